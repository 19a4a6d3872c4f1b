// Turns the cells of one column into numbers. "1,234" can be read in two ways: other cells of the table settle
// which, and where none does the user is asked.
import { badInput, describe, type LabError } from "../../base/errors";
import type { ReadOptions } from "../signal";
import { MAX_CELL_LENGTH } from "./cells";
import { NumberList } from "./number-list";
import { isMissingText, readNumber, readSwitch } from "./numbers";

/** Larger values are damage, and their squares would overflow. */
export const MAX_VALUE = 1e100;
/** So many numbers with no unit show that their column is written so. */
const PLAIN_NUMBERS = 20;

/** Names a row in an error. */
export type Place = (row: number) => string;

export function cellError(place: string, cell: unknown, problem: string): LabError {
  return badInput(`${place}: ${describe(cell)} ${problem}`);
}

export interface CellReader {
  /** False, with nothing added, where the cell is not of the column's kind. */
  add(cell: unknown, row: number): boolean;
  /** Takes back the cells from `length` on. */
  truncate(length: number): void;
  /** Says why `add` refused a cell. */
  refusal(cell: unknown, row: number): LabError;
}

export class NumberColumn implements CellReader {
  /** What followed each number, such as "°C". */
  unit: string | undefined;
  /** Whether a cell could be read only with a decimal point, and whether one only with a decimal comma. */
  readonly proven = { point: false, comma: false };
  readonly values: NumberList;
  /** The index and the reading with a comma of each cell that can be read in both ways, one after the other. */
  private readonly undecided = new NumberList();
  private firstUndecided = { text: "", row: 0 };

  constructor(
    private readonly decimal: ReadOptions["decimal"],
    private readonly place: Place,
    capacity: number,
    private readonly words: { isSwitch?: boolean; missingMark?: string } = {},
  ) {
    this.values = new NumberList(capacity);
  }

  add(cell: unknown, row: number): boolean {
    const value = typeof cell === "number" ? cell : this.read(cell, row);
    if (value === undefined) return false;
    if (Math.abs(value) > MAX_VALUE)
      throw cellError(this.place(row), cell, "is too large. Leave a missing value empty or null.");
    this.values.push(value);
    return true;
  }

  truncate(length: number): void {
    const { values, undecided } = this;
    values.length = Math.min(length, values.length);
    while (undecided.at(undecided.length - 2) >= length) undecided.length -= 2;
  }

  refusal(cell: unknown, row: number): LabError {
    return cellError(this.place(row), cell, "is not a number. Correct it, or leave it empty if the value is missing.");
  }

  /** @param commaHint whether the rest of the table has decimal commas, where it shows. */
  finish(commaHint?: boolean): Float64Array {
    const values = this.values.view();
    const undecided = this.undecided.view();
    if (undecided.length > 0 && this.hasDecimalCommas(commaHint)) {
      for (let i = 0; i < undecided.length; i += 2) values[undecided[i]] = undecided[i + 1];
    }
    return values;
  }

  private hasDecimalCommas(commaHint: boolean | undefined): boolean {
    const { point, comma } = this.proven;
    if (point !== comma) return comma;
    const { text, row } = this.firstUndecided;
    if (!point && (commaHint !== undefined || !text.includes(","))) return commaHint ?? false;
    const problem = 'is ambiguous: it could be a decimal or thousands. Set "Decimal separator" to say which.';
    throw cellError(this.place(row), text, problem);
  }

  private read(cell: unknown, row: number): number | undefined {
    if (cell === null || cell === undefined) return NaN;
    const state = this.words.isSwitch ? readSwitch(cell) : undefined;
    if (state !== undefined || typeof cell !== "string") return state;
    const text = cell.trim();
    if (text.length > MAX_CELL_LENGTH) return undefined;
    if (text === this.words.missingMark || isMissingText(text)) return NaN;
    const { readings, unit } = readNumber(text);
    const [withPoint, withComma] = readings;
    if (Number.isNaN(withPoint) && Number.isNaN(withComma)) return undefined;
    if (unit !== "" && this.unit === undefined && this.hasNoUnit()) return undefined;
    if (unit !== "" && unit !== (this.unit ??= unit))
      throw cellError(this.place(row), text, "has another unit than the numbers before it. Use one throughout.");
    if (this.decimal === undefined) return this.choose(withPoint, withComma, text, row);
    const value = this.decimal === "comma" ? withComma : withPoint;
    if (!Number.isNaN(value)) return value;
    throw cellError(this.place(row), text, `has no decimal ${this.decimal}. Change "Decimal separator".`);
  }

  /** After many plain numbers, letters behind one are damage and no unit. A bare 0 shows nothing. */
  private hasNoUnit(): boolean {
    let count = 0;
    for (let i = 0; i < this.values.length && count < PLAIN_NUMBERS; i++) if (this.values.at(i)) count++;
    return count === PLAIN_NUMBERS;
  }

  private choose(withPoint: number, withComma: number, text: string, row: number): number {
    if (Number.isNaN(withPoint)) {
      this.proven.comma = true;
      return withComma;
    }
    if (Number.isNaN(withComma)) this.proven.point = true;
    else if (withPoint !== withComma) {
      if (this.undecided.length === 0) this.firstUndecided = { text, row };
      this.undecided.push(this.values.length);
      this.undecided.push(withComma);
    }
    return withPoint;
  }
}
