// What the PSK modulator and demodulator agree on. Bundled into the editor too, so it uses nothing of Node.
import { badSetting } from "../../base/errors";
import { formatNumber } from "../../base/format";

export const STANDARD_BAUD = 31.25;

const PSK_MODES = {
  BPSK31: { phases: 2, baud: STANDARD_BAUD },
  BPSK63: { phases: 2, baud: 62.5 },
  BPSK125: { phases: 2, baud: 125 },
  BPSK250: { phases: 2, baud: 250 },
  QPSK31: { phases: 4, baud: STANDARD_BAUD },
  QPSK63: { phases: 4, baud: 62.5 },
} as const;

export type PskMode = keyof typeof PSK_MODES;

export interface ModeOptions {
  /** BPSK31 by default. */
  mode?: PskMode;
  /** Symbols a second, in place of the mode's own rate. */
  baud?: number;
  /** The other sideband, which swaps QPSK's steps of ±90°. */
  reverse?: boolean;
}

/** How bits become phase steps. */
export interface Keying {
  phases: 2 | 4;
  baud: number;
  /** The step in quarter turns, for each value of the last five bits with the newest lowest. */
  steps: Uint8Array;
}

export const STEP_REGISTER_MASK = 0b11111;

/** QPSK31's convolutional code, and the step for each pair of its parities. */
const QPSK_POLYNOMIALS = [0x19, 0x17];
const QPSK_STEPS = [2, 3, 0, 1];

export function parity(bits: number): number {
  let odd = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) odd ^= 1;
  return odd;
}

export function keyingOf({ mode = "BPSK31", baud, reverse = false }: ModeOptions): Keying {
  const { phases, baud: modeBaud } = PSK_MODES[mode];
  const steps = Uint8Array.from({ length: STEP_REGISTER_MASK + 1 }, (_, register) => {
    if (phases === 2) return register & 1 ? 0 : 2;
    const step = QPSK_STEPS[2 * parity(register & QPSK_POLYNOMIALS[0]) + parity(register & QPSK_POLYNOMIALS[1])];
    return reverse ? -step & 3 : step;
  });
  return { phases, baud: baud ?? modeBaud, steps };
}

/** "BPSK31", or "BPSK 3 baud" at a custom rate. */
export function modeName({ mode = "BPSK31", baud }: ModeOptions): string {
  return baud === undefined ? mode : `${mode.slice(0, 4)} ${baud} baud`;
}

/** Refuses a carrier whose sidebands, `halfWidthHz` each way, would fold over at 0 Hz or at half the sample rate. */
export function checkCarrier(frequencyHz: number, halfWidthHz: number, sampleRateHz: number): void {
  const highestHz = sampleRateHz / 2 - halfWidthHz;
  if (frequencyHz >= halfWidthHz && frequencyHz <= highestHz) return;
  const cure =
    highestHz > halfWidthHz
      ? `Choose a frequency from ${formatNumber(halfWidthHz)} to ${formatNumber(highestHz)} Hz, or a higher sample rate.`
      : "Choose a slower mode, or a higher sample rate.";
  throw badSetting(
    `A signal ${formatNumber(2 * halfWidthHz)} Hz wide at ${frequencyHz} Hz does not fit audio sampled at ` +
      `${sampleRateHz} Hz. ${cure}`,
  );
}
