// How likely each bit is after those before it, from the varicode alone: no language, no words.
import { VARICODE } from "./varicode";

/** The longest code and the two zeros before it. */
export const CONTEXT_BITS = 14;

/** Shares of all characters. */
const BY_LENGTH = 0.55;
const ANY_PRINTABLE = 0.4;
const ANY_BYTE = 0.05;
const POSTAMBLE = 1e-3;
const NO_CODE = 1e-3;
/** The chance of another zero after two, three, and four or more: a sender who has paused tends to go on pausing. */
const IDLING = [0.03, 0.6, 0.85];
const CARRIER_GOES_ON = 0.95;

let costs: Float32Array | undefined;

/** The share of all characters that starts with each run of bits, closing zeros included. Each run starts with a 1. */
function sharesByPrefix(): Float64Array {
  const isPrintable = (byte: number): boolean => (byte >= 32 && byte < 127) || byte === 10 || byte === 13;
  const printable = VARICODE.filter((_, byte) => isPrintable(byte));
  const lengthSum = printable.reduce((sum, code) => sum + 2 ** -code.length, 0);
  const shares = new Float64Array(1 << CONTEXT_BITS).map((_, prefix) => NO_CODE / (prefix + 1));
  const add = (bits: string, share: number): void => {
    for (let prefix = parseInt(bits, 2); prefix > 0; prefix >>= 1) shares[prefix] += share;
  };
  VARICODE.forEach((code, byte) => {
    const extra = (BY_LENGTH * 2 ** -code.length) / lengthSum + ANY_PRINTABLE / printable.length;
    add(`${code}00`, ANY_BYTE / VARICODE.length + (isPrintable(byte) ? extra : 0));
  });
  add("1".repeat(CONTEXT_BITS), POSTAMBLE);
  return shares;
}

function chanceOfZero(context: number, shares: Float64Array): number {
  let sinceGap = 0;
  while (((context >> sinceGap) & 0b11) !== 0) sinceGap++;
  if (sinceGap === 0) return IDLING[context & 0b100 ? 0 : context & 0b1000 ? 1 : 2];
  if (sinceGap === CONTEXT_BITS) return (context & 0xfff) === 0xfff ? 1 - CARRIER_GOES_ON : 0.5;
  const code = context & ((1 << sinceGap) - 1);
  return shares[2 * code] / (shares[2 * code] + shares[2 * code + 1]);
}

/** −ln of the chance of the lowest bit of an index, given the `CONTEXT_BITS` above it. */
export function varicodeCosts(): Float32Array {
  if (costs) return costs;
  const shares = sharesByPrefix();
  costs = new Float32Array(2 << CONTEXT_BITS);
  for (let context = 0; context < 1 << CONTEXT_BITS; context++) {
    const zero = chanceOfZero(context, shares);
    costs[2 * context] = -Math.log(zero);
    costs[2 * context + 1] = -Math.log(1 - zero);
  }
  return costs;
}
