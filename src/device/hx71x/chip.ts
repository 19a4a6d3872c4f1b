// What the datasheets say of the converters. Bundled into the editor too, so it uses nothing of Node.
import { badInput, badSetting, describe } from "../../base/errors";

export const HIGHEST_COUNT = 2 ** 23 - 1;
export const LOWEST_COUNT = -(2 ** 23);

/** A read of this many clock pulses selects a chip's first mode; one or two more select the others. */
export const FIRST_MODE_PULSES = 25;

export const CHIP_MODES = {
  HX710A: ["10Hz", "temperature", "40Hz"],
  HX710B: ["10Hz", "supply", "40Hz"],
  HX711: ["A128", "B32", "A64"],
} as const;

export type Chip = keyof typeof CHIP_MODES;
export type Mode = (typeof CHIP_MODES)[Chip][number];
export type CountEncoding = "signed" | "offset-binary" | "unsigned";

/** What a mode measures. Modes with the same input share a calibration. */
export interface Input {
  name: string;
  /** Only an input for a bridge has one. */
  gain?: number;
}

const BRIDGE: Input = { name: "A128", gain: 128 };

export const INPUTS: Record<Mode, Input> = {
  "10Hz": BRIDGE,
  "40Hz": BRIDGE,
  A128: BRIDGE,
  A64: { name: "A64", gain: 64 },
  B32: { name: "B32", gain: 32 },
  temperature: { name: "temperature" },
  supply: { name: "supply" },
};

export function parseMode(chip: Chip, name: unknown): Mode {
  const modes: readonly Mode[] = CHIP_MODES[chip];
  const mode = modes.find((known) => typeof name === "string" && known.toLowerCase() === name.trim().toLowerCase());
  if (!mode) throw badSetting(`The ${chip} has no mode ${describe(name)}. Choose one of ${modes.join(", ")}.`);
  return mode;
}

export function pulsesOf(chip: Chip, mode: Mode): number {
  return FIRST_MODE_PULSES + CHIP_MODES[chip].findIndex((known) => known === mode);
}

/** Full scale is half the reference voltage, divided by the gain. */
export function millivoltsPerVolt(counts: number, gain: number): number {
  return (500 * counts) / gain / 2 ** 23;
}

/** The signed counts of a number that a sketch printed. */
export function toCounts(printed: number, encoding: CountEncoding): number {
  const lowest = encoding === "signed" ? LOWEST_COUNT : 0;
  if (printed < lowest || printed >= lowest + 2 ** 24) {
    const cure = encoding !== "signed" ? "signed" : "offset binary if the sketch prints zero as 8388608";
    throw badInput(`${printed} is no 24-bit ${encoding} number. Check the field, or set the encoding to ${cure}.`);
  }
  if (encoding === "offset-binary") return printed + LOWEST_COUNT;
  return encoding === "unsigned" && printed > HIGHEST_COUNT ? printed - 2 ** 24 : printed;
}
