// Turns the cells of one column into numbers. "1,234" and 05/01/2024 can each be read in two ways: other cells of the
// column settle which, and where none does the user is asked.
import { types } from "node:util";
import { badInput, describe, type LabError } from "../../base/errors";
import { DAY_MS, zoneOffsetMs } from "../../base/time-zone";
import { readTime, type TimeText } from "./dates";
import { isMissingText, readNumber, type TwoReadings } from "./numbers";
import type { ReadOptions } from "../signal";

/** Larger values are damage, and their squares would overflow. */
export const MAX_VALUE = 1e100;
/** No number or date is written longer. */
const MAX_CELL_LENGTH = 100;
const HOUR_MS = 3_600_000;

export type CellKind = "number" | "time" | "missing" | "text";

function fits([first, second]: TwoReadings): boolean {
  return !Number.isNaN(first) || !Number.isNaN(second);
}

export function kindOfCell(cell: unknown): CellKind {
  if (cell === null || cell === undefined) return "missing";
  if (typeof cell === "number") return Number.isNaN(cell) ? "missing" : "number";
  if (typeof cell !== "string") return types.isDate(cell) ? "time" : "text";
  const text = cell.trim();
  if (text.length > MAX_CELL_LENGTH) return "text";
  if (isMissingText(text)) return "missing";
  return fits(readNumber(text).readings) ? "number" : fits(readTime(text, "utc").readings) ? "time" : "text";
}

export class Column {
  /** Whether the cells were dates or times of day, which become ms. */
  timeKind: "date" | "clock" | undefined;
  /** What followed each number, such as "°C". */
  unit: string | undefined;
  /** Whether a cell could be read only in the first way (decimal point, day first), or only in the second. */
  readonly proven = [false, false];
  private values: Float64Array;
  private length = 0;
  private isLocal = false;
  /** The index and second reading of each cell that can be read in both ways, one after the other. */
  private readonly undecided: number[] = [];
  private firstUndecided = { text: "", row: 0 };

  /** @param place names a row in an error. */
  constructor(
    private readonly options: ReadOptions & { takesTimes: boolean },
    private readonly place: (row: number) => string,
    capacity = 1024,
  ) {
    this.values = new Float64Array(Math.max(1, capacity));
  }

  add(cell: unknown, row: number): void {
    const value = typeof cell === "number" ? cell : this.read(cell, row);
    if (Math.abs(value) > MAX_VALUE)
      throw this.refusal(cell, row, "is too large. Leave a missing value empty or null.");
    if (this.length === this.values.length) {
      const full = this.values;
      (this.values = new Float64Array(2 * full.length)).set(full);
    }
    this.values[this.length++] = value;
  }

  /** @param commaHint whether the rest of the file has decimal commas, where it shows. */
  finish(commaHint?: boolean): Float64Array {
    const values = this.values.subarray(0, this.length);
    const { undecided } = this;
    if (undecided.length > 0 && this.takesSecondWay(commaHint)) {
      for (let i = 0; i < undecided.length; i += 2) values[undecided[i]] = undecided[i + 1];
    }
    if (this.timeKind === "clock") passMidnights(values);
    else if (this.isLocal) passRepeatedHours(values, this.options.timeZone);
    return values;
  }

  private takesSecondWay(commaHint: boolean | undefined): boolean {
    const [first, second] = this.proven;
    if (first !== second) return second;
    const { text, row } = this.firstUndecided;
    if (this.timeKind) {
      throw this.refusal(
        text,
        row,
        'is ambiguous: it could have the day or the month first. Set "Date order" to say which.',
      );
    }
    if (!first && (commaHint !== undefined || !text.includes(","))) return commaHint ?? false;
    throw this.refusal(
      text,
      row,
      'is ambiguous: it could be a decimal or thousands. Set "Decimal separator" to say which.',
    );
  }

  private read(cell: unknown, row: number): number {
    const { takesTimes } = this.options;
    if (cell === null || cell === undefined) return NaN;
    if (takesTimes && types.isDate(cell)) {
      this.timeKind = "date";
      return cell.getTime();
    }
    if (typeof cell === "string" && cell.trim().length <= MAX_CELL_LENGTH) {
      const text = cell.trim();
      if (isMissingText(text)) return NaN;
      const number = this.timeKind ? undefined : readNumber(text);
      if (number && fits(number.readings)) return this.takeNumber(text, row, number.readings, number.unit);
      const time = takesTimes && this.unit === undefined ? readTime(text, this.options.timeZone) : undefined;
      if (time && fits(time.readings)) return this.takeTime(text, row, time);
    }
    if (this.timeKind) throw this.refusal(cell, row, "is not a date or time. Write it like 2024-01-31 14:05:00.");
    const wanted = takesTimes && this.length === 0 ? "a number or a date" : "a number";
    throw this.refusal(cell, row, `is not ${wanted}. Correct it, or leave it empty if the value is missing.`);
  }

  private takeNumber(text: string, row: number, readings: TwoReadings, unit: string): number {
    if (unit !== (this.unit ??= unit))
      throw this.refusal(text, row, "has another unit than the numbers before it. Use one throughout.");
    const { decimal } = this.options;
    const value = this.choose(text, row, readings, decimal && decimal === "comma");
    if (Number.isNaN(value)) throw this.refusal(text, row, `has no decimal ${decimal}. Change "Decimal separator".`);
    return value;
  }

  private takeTime(text: string, row: number, { readings, kind }: TimeText): number {
    const timeKind = kind === "clock" ? "clock" : "date";
    if (timeKind !== (this.timeKind ??= timeKind))
      throw this.refusal(text, row, "is not written like the times before it. Give each its date.");
    this.isLocal ||= kind === "local";
    const { dateOrder } = this.options;
    const value = this.choose(text, row, readings, dateOrder && dateOrder === "month-first");
    if (Number.isNaN(value)) throw this.refusal(text, row, `is no ${dateOrder} date. Change "Date order".`);
    return value;
  }

  /** @param isSecondWay the user's setting, where there is one. */
  private choose(text: string, row: number, [first, second]: TwoReadings, isSecondWay: boolean | undefined): number {
    if (isSecondWay !== undefined) return isSecondWay ? second : first;
    if (Number.isNaN(first)) {
      this.proven[1] = true;
      return second;
    }
    if (Number.isNaN(second)) this.proven[0] = true;
    else if (first !== second) {
      if (this.undecided.length === 0) this.firstUndecided = { text, row };
      this.undecided.push(this.length, second);
    }
    return first;
  }

  private refusal(cell: unknown, row: number, problem: string): LabError {
    return badInput(`${this.place(row)}: ${describe(cell)} ${problem}`);
  }
}

/** Times of day that fall back by more than half a day have gone on into the next. */
function passMidnights(times: Float64Array): void {
  for (let i = 0, previous = NaN, days = 0; i < times.length; i++) {
    if (Number.isNaN(times[i])) continue;
    if (times[i] < previous - DAY_MS / 2) days++;
    previous = times[i];
    times[i] += days * DAY_MS;
  }
}

/** A log in local time shows one hour twice when summer time ends. Where it steps back there, that is the second. */
function passRepeatedHours(times: Float64Array, zone?: string): void {
  const offsetAt = (time: number): number => -zoneOffsetMs(time, zone) / 60_000;
  if (!(times[times.length - 1] > times[0])) return;
  for (let i = 1; i < times.length; i++) {
    if (times[i] <= times[i - 1] && offsetAt(times[i] + HOUR_MS) === offsetAt(times[i]) + 60) times[i] += HOUR_MS;
  }
}
