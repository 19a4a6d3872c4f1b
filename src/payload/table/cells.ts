// What a single cell holds, be it text from a file or a JavaScript value.
import { types } from "node:util";
import { readTime } from "./dates";
import { isMissingText, readNumber } from "./numbers";

/** No number or date is written longer. */
export const MAX_CELL_LENGTH = 100;

export type CellKind = "number" | "time" | "missing" | "text";

export function kindOfCell(cell: unknown): CellKind {
  if (cell === null || cell === undefined) return "missing";
  if (typeof cell === "number") return Number.isNaN(cell) ? "missing" : "number";
  if (typeof cell !== "string") return types.isDate(cell) ? "time" : "text";
  const text = cell.trim();
  if (text.length > MAX_CELL_LENGTH) return "text";
  if (isMissingText(text)) return "missing";
  if (!/\p{Nd}/u.test(text)) return "text";
  return !readNumber(text).readings.every(Number.isNaN) ? "number" : readTime(text) ? "time" : "text";
}

export function isValue(cell: unknown): boolean {
  const kind = kindOfCell(cell);
  return kind === "number" || kind === "time";
}

/** What most of a column's cells are, of those that hold anything. */
export function kindOfColumn(cells: unknown[]): CellKind {
  const counts = { number: 0, time: 0, text: 0, missing: 0 };
  for (const cell of cells) counts[kindOfCell(cell)]++;
  const { number, time, text } = counts;
  if (number + time + text === 0) return "missing";
  return text > number + time ? "text" : time > number ? "time" : "number";
}

/** A line of notes. A spreadsheet's #N/A and #DIV/0! are none. */
export function isComment(firstCell: string): boolean {
  return /^\s*(#(?!N\/A|NV$|[A-Z/0]+[!?]$)|\/\/|[!%])/.test(firstCell);
}
