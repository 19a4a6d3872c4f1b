// WSPR's three message types, and the 50 bits of each. Bundled into the editor too, so it uses nothing of Node.
import { badInput, describe } from "../../base/errors";
import { isBlank } from "../../base/values";

/** What a beacon says. A call in angle brackets asks for the type 3 message alone. */
export interface WsprStation {
  call?: unknown;
  locator?: unknown;
  /** In dBm. */
  power?: unknown;
}

export interface WsprMessage {
  type: 1 | 2 | 3;
  call: string;
  /** As a receiver prints it. */
  text: string;
  /** The first 28 bits: the call, or in type 3 the locator. */
  head: number;
  /** The other 22 bits. */
  tail: number;
}

const POWERS_DBM = [0, 3, 7, 10, 13, 17, 20, 23, 27, 30, 33, 37, 40, 43, 47, 50, 53, 57, 60];
const ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ";
const PLAIN_CALL = /^([A-Z]|[A-Z][A-Z\d]|\d[A-Z])(\d[A-Z]{1,3})$/;
const SUFFIX = /^([A-Z\d]|[1-9]\d)$/;
const PREFIX = /^[A-Z\d]{1,3}$/;
const FIRST_SUFFIX_CODE = 60_000;
const HASH_SEED = 146;

/** Only ASCII changes case: "ß" must not turn into the "SS" of another station. */
function normalise(value: unknown): string {
  return typeof value === "string" ? value.trim().replace(/[a-z]/g, (letter) => letter.toUpperCase()) : "";
}

function withoutBrackets(call: string): string {
  return call.replace(/^<(.*)>$/, "$1");
}

/** Six characters whose third is a digit and whose last three are letters or spaces. */
function packSix(characters: string): number {
  const [first, second, digit, ...letters] = Array.from(characters, (character) => ALPHABET.indexOf(character));
  return letters.reduce((code, letter) => 27 * code + letter - 10, (36 * first + second) * 10 + digit);
}

function packPlainCall(call: string): number {
  const match = PLAIN_CALL.exec(call);
  if (match) return packSix(match[1].padStart(2) + match[2].padEnd(4));
  throw badInput(
    `WSPR cannot carry the call ${describe(call)}. It takes one or two characters with a letter among them, ` +
      "a digit, and one to three letters, as in K1ABC or 9H1ZZ.",
  );
}

/** The call proper, and the code of its prefix or suffix where it has one. */
function packCall(call: string): { base: number; affix?: number } {
  const parts = call.split("/");
  if (parts.length === 1) return { base: packPlainCall(call) };
  const [left, right] = parts;
  if (parts.length === 2 && PLAIN_CALL.test(left) && SUFFIX.test(right)) {
    const code = right.length === 1 ? ALPHABET.indexOf(right) : 26 + Number(right);
    return { base: packPlainCall(left), affix: FIRST_SUFFIX_CODE + code };
  }
  if (parts.length === 2 && PREFIX.test(left) && PLAIN_CALL.test(right)) {
    const affix = Array.from(left.padStart(3)).reduce((code, character) => 37 * code + ALPHABET.indexOf(character), 0);
    return { base: packPlainCall(right), affix };
  }
  throw badInput(
    `WSPR cannot carry the call ${describe(call)}. Beside a plain call it takes either a prefix of up to three ` +
      "characters (PJ4/K1ABC), or a suffix of one character or a number from 10 to 99 (K1ABC/P).",
  );
}

/** 15 bits of Bob Jenkins's lookup3 hash. A call fits its one last block of 12 bytes. */
function hashCall(call: string): number {
  const words = new Int32Array(3).fill(0xdeadbeef + call.length + HASH_SEED);
  for (let at = 0; at < call.length; at++) words[at >> 2] += call.charCodeAt(at) << (8 * (at & 3));
  [14, 11, 25, 16, 4, 14, 24].forEach((turn, round) => {
    const source = words[(round + 1) % 3];
    const target = (round + 2) % 3;
    words[target] = (words[target] ^ source) - ((source << turn) | (source >>> (32 - turn)));
  });
  return words[2] & 0x7fff;
}

function packSquare(locator: string): number {
  const [field, square] = [locator.slice(0, 2), locator.slice(2)];
  const index = (axis: number): number => 10 * (field.charCodeAt(axis) - 65) + Number(square[axis]);
  return 180 * (179 - index(0)) + index(1);
}

function readLocator(value: unknown): string | undefined {
  if (isBlank(value)) return undefined;
  const locator = normalise(value);
  if (/^[A-R]{2}\d\d([A-X]{2})?$/.test(locator)) return locator;
  throw badInput(
    `The locator must be two letters from A to R, two digits and perhaps two letters from A to X, ` +
      `as in FN42 or FN42AX, not ${describe(value)}.`,
  );
}

function readPower(value: unknown): number {
  const dbm = typeof value === "string" && /^\s*[+-]?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;
  if (typeof dbm === "number" && POWERS_DBM.includes(dbm)) return dbm;
  throw badInput(
    `The power must be from 0 to 60 dBm and end in 0, 3 or 7 (23 is 200 mW, 37 is 5 W), not ${describe(value)}.`,
  );
}

/** Splits "K1ABC FN42 37" or "PJ4/K1ABC 37" into its parts, which `wsprMessages` checks. */
export function parseStation(text: string): WsprStation {
  const words = text.trim().split(/\s+/, 4);
  if (words.length === 3) return { call: words[0], locator: words[1], power: words[2] };
  if (words.length === 2) return { call: words[0], power: words[1] };
  throw badInput(`Expected a call, a locator and a power in dBm, as in "K1ABC FN42 37", but got ${describe(text)}.`);
}

/** The one message that says it all, or the two to send in turn. Nothing is ever altered to fit. */
export function wsprMessages(station: WsprStation): WsprMessage[] {
  const written = normalise(station.call);
  if (!written) throw badInput(`Expected a call sign, but got ${describe(station.call)}.`);
  const call = withoutBrackets(written);
  const { base, affix } = packCall(call);
  const power = readPower(station.power);
  const locator = readLocator(station.locator);
  const messages: WsprMessage[] = [];

  if (call !== written) {
    if (locator?.length !== 6) throw badInput(`The hashed call ${written} needs a locator of six characters.`);
  } else if (affix === undefined) {
    if (!locator) throw badInput(`The call ${call} needs a locator, as in "${call} FN42 ${power}".`);
    const square = locator.slice(0, 4);
    const tail = 128 * packSquare(square) + 64 + power;
    messages.push({ type: 1, call, text: `${call} ${square} ${power}`, head: base, tail });
  } else {
    if (locator?.length === 4) {
      throw badInput(`WSPR cannot send ${call} with a locator of four characters. Give all six, or none.`);
    }
    // The affix's top bit travels in the gaps between the valid powers.
    const tail = 128 * (affix & 0x7fff) + 64 + power + 1 + (affix >> 15);
    messages.push({ type: 2, call, text: `${call} ${power}`, head: base, tail });
  }
  if (locator?.length === 6) {
    const head = packSix(locator.slice(1) + locator[0]);
    messages.push({
      type: 3,
      call,
      text: `<${call}> ${locator} ${power}`,
      head,
      tail: 128 * hashCall(call) + 63 - power,
    });
  }
  return messages;
}

function passes(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

export function isWsprCall(text: string): boolean {
  return passes(() => packCall(withoutBrackets(normalise(text))));
}

export function isWsprLocator(text: string): boolean {
  return passes(() => readLocator(text));
}

export function isWsprPower(text: string): boolean {
  return passes(() => readPower(text));
}
