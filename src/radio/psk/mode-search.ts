// Which baud rates the demodulator searches, and which keyings it weighs against each other at each.
import { type Keying, keyingOf, modeName, type ModeOptions, type PskMode, STANDARD_BAUD } from "./modes";

export interface ReceiveModeOptions extends Omit<ModeOptions, "mode"> {
  /** BPSK31 by default. "auto" reads BPSK31, 63 and 125, and QPSK31 and 63 on either sideband. */
  mode?: PskMode | "auto";
}

export interface NamedKeying extends Keying {
  /** Such as "QPSK31". */
  mode: string;
  /** Undefined for BPSK, which is the same on both sidebands. */
  reverse: boolean | undefined;
  /** The others are followed only so that they are not misread as a wanted one. */
  isWanted: boolean;
}

const AUTO_BAUDS = [STANDARD_BAUD, 2 * STANDARD_BAUD, 4 * STANDARD_BAUD];
const AUTO_MODES: string[] = ["BPSK31", "BPSK63", "BPSK125", "QPSK31", "QPSK63"] satisfies PskMode[];
const FAMILIES = [
  { mode: "BPSK31", reverse: undefined },
  { mode: "QPSK31", reverse: false },
  { mode: "QPSK31", reverse: true },
] as const;

/** The slowest first. */
export function baudsOf({ mode, baud }: ReceiveModeOptions): number[] {
  if (mode !== "auto") return [keyingOf({ mode, baud }).baud];
  return baud === undefined ? AUTO_BAUDS : [baud];
}

/** BPSK and both senses of QPSK at one baud rate, the wanted first. */
export function keyingsAt(baud: number, options: ReceiveModeOptions): NamedKeying[] {
  const isCustom = options.baud !== undefined;
  const keyings = FAMILIES.map((family) => {
    const keying = keyingOf({ ...family, baud });
    const mode = isCustom ? modeName({ ...family, baud }) : `${family.mode.slice(0, 4)}${Math.round(baud)}`;
    const isWanted =
      options.mode === "auto"
        ? isCustom || AUTO_MODES.includes(mode)
        : keying.phases === keyingOf({ mode: options.mode }).phases &&
          (family.reverse === undefined || family.reverse === (options.reverse ?? false));
    return { ...keying, mode, reverse: family.reverse, isWanted };
  });
  return keyings.sort((a, b) => Number(b.isWanted) - Number(a.isWanted));
}
