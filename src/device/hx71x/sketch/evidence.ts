// How likely a printed number is to be the reading.
import { physicalUnit, unitFactor } from "../units";
import { isLibraryLabel, isSetting, isTemperature, type PrintedField } from "./labels";

/** From no evidence up. Of a sketch's numbers, the one with the best is read. */
export const RANK = {
  never: 0,
  otherUnit: 1,
  unknownLabel: 2,
  bare: 3,
  libraryLabel: 4,
  chipLabel: 5,
  unit: 6,
  wantedUnit: 7,
};

/** So many even steps show that a number counts lines or time. */
const COUNTER_STEPS = 6;
/** The jitter of a loop's period. */
const COUNTER_JITTER = 0.2;
/** In hPa: the air, from 1,500 m up to the highest at sea level. */
const AIR_PRESSURE = { least: 830, most: 1090 };
/** Two quantities in turn: for so many lines, each is this much nearer to the last but one, and so many digits apart. */
const ALTERNATION = { lines: 12, ratio: 8, digits: 100 };

/** @param wantedUnit the unit of the readings, where it is set. */
export function rankOf(field: PrintedField, wantedUnit: string | undefined): number {
  const { name, unit } = field;
  if (isSetting(field) || isTemperature(field)) return RANK.never;
  if (unit !== undefined) {
    if (!physicalUnit(unit)) return /^([mu]?s|sec|min)$/.test(unit) ? RANK.never : RANK.otherUnit;
    return wantedUnit !== undefined && unitFactor(unit, wantedUnit) ? RANK.wantedUnit : RANK.unit;
  }
  if (isLibraryLabel(name)) return /hx71\w+(\.|:\d+\])/i.test(name) ? RANK.chipLabel : RANK.libraryLabel;
  return name === "" ? RANK.bare : RANK.unknownLabel;
}

/** Hives and weather stations print a barometer's number beside the weight, so its unit is no evidence. */
export function isAirPressure({ unit, value }: PrintedField): boolean {
  return (unit === "hPa" || unit === "mbar") && value >= AIR_PRESSURE.least && value <= AIR_PRESSURE.most;
}

/** As in "Load_cell 1 output val" and "Load_cell 2 output val": each is a load, whichever is wanted. */
export function areNumberedCells(fields: PrintedField[]): boolean {
  const names = fields.map(({ name }) => name);
  const stems = new Set(names.map((name) => name.replace(/\d+/g, "")));
  return stems.size === 1 && new Set(names).size === names.length && names.every((name) => isLibraryLabel(name));
}

/** Whether two numbers are one quantity in two units, as far as their digits tell. */
export function isSameQuantity(a: PrintedField, b: PrintedField): boolean {
  const factor = a.unit && b.unit && a.unit !== b.unit ? unitFactor(b.unit, a.unit) : undefined;
  if (!factor) return false;
  // In "1 kg 250 g" or "2 lb 3 oz", the second is the rest of the first.
  const isRest = factor < 1 && b.name === "" && a.resolution === undefined && b.value > 0 && factor * b.value < 1;
  if (isRest && a.value !== 0) return false;
  // Sketches often read the chip again for each unit.
  const slack = (a.resolution ?? 1) + factor * (b.resolution ?? 1) + 0.05 * Math.abs(a.value);
  return Math.abs(a.value - factor * b.value) <= slack;
}

/** Watches whether a number rises in even, whole steps, as a line's number or `millis()` does. */
export class CounterWatch {
  private last = NaN;
  private step = NaN;
  private evenSteps = 0;
  private hasWavered = false;

  get isCounter(): boolean {
    return this.evenSteps >= COUNTER_STEPS;
  }

  /** Firmer evidence: a load that rises evenly was at rest before, but this has only ever risen or restarted. */
  get hasOnlyCounted(): boolean {
    return this.isCounter && !this.hasWavered;
  }

  push({ value, resolution }: PrintedField): void {
    const step = value - this.last;
    if (step <= 0 && !this.isCounter) this.hasWavered = true;
    const isEven = Math.abs(step - this.step) <= COUNTER_JITTER * step;
    // Once known, a counter may pause or skip. One that falls or stands still is no counter, or has restarted.
    if (!(step > 0) || resolution !== undefined) this.evenSteps = 0;
    else if (!this.isCounter) this.evenSteps = isEven ? this.evenSteps + 1 : 1;
    this.last = value;
    this.step = step;
  }
}

/** Watches whether lines that look alike hold two quantities in turn, such as a time and a weight. */
export class AlternationWatch {
  private last = NaN;
  private lastButOne = NaN;
  private lines = 0;

  get isAlternating(): boolean {
    return this.lines >= ALTERNATION.lines;
  }

  push({ value, resolution = 1 }: PrintedField): void {
    const least = Math.max(ALTERNATION.ratio * Math.abs(value - this.lastButOne), ALTERNATION.digits * resolution);
    this.lines = Math.abs(value - this.last) > least ? this.lines + 1 : 0;
    this.lastButOne = this.last;
    this.last = value;
  }
}
