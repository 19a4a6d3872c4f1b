// CSV that a spreadsheet opens: RFC 4180, a heading with units, ISO 8601 times, and an empty cell for a missing value.
import { csvCell } from "../base/escape";
import { requireMemory } from "../base/memory";
import { isoTime } from "../base/time-zone";
import { headingOf } from "./columns";
import type { ValueColumn } from "./signal";

/** A double at its longest, or a time, with its comma. */
const CELL_BYTES = 26;
const PIECE_CHARACTERS = 1 << 16;
/** Dates end in the year 9999. */
const LAST_DATE_MS = 253_402_214_400_000;

export interface CsvColumn extends ValueColumn {
  /** Set for dates in ms, which are then written as the clocks of this zone show them. */
  timeZone?: string;
}

/** The fewest decimals of a second that keep every time. */
function decimalsOf(times: Float64Array): 0 | 3 | 6 {
  const areWhole = (unitMs: number): boolean =>
    times.every((time) => !(Math.abs(time - unitMs * Math.round(time / unitMs)) >= 0.0005));
  return areWhole(1000) ? 0 : areWhole(1) ? 3 : 6;
}

/** A mean of 21.599999999999998 is written as 21.6. Any other number keeps every digit. */
function numberCell(value: number): string {
  const text = csvCell(value);
  const isRoundedOff = text.length > 16 && /\.\d*(0{7}|9{7})\d\d?(e|$)/.test(text);
  return isRoundedOff ? String(Number(value.toPrecision(15))) : text;
}

function cellWriter({ values, timeZone }: CsvColumn): (row: number) => string {
  if (timeZone === undefined) return (row) => numberCell(values[row]);
  const decimals = decimalsOf(values);
  return (row) => (Math.abs(values[row]) < LAST_DATE_MS ? isoTime(values[row], timeZone, decimals) : "");
}

/** The file's bytes, in UTF-8. A long one is work for a worker. */
export function writeCsv(columns: CsvColumn[]): Buffer {
  const rowCount = columns[0].values.length;
  requireMemory(2 * CELL_BYTES * rowCount * columns.length, "The CSV", "Ask for fewer rows or columns.");
  const heading = columns.map((column) => csvCell(headingOf(column))).join(",");
  const writers = columns.map(cellWriter);
  const pieces: Buffer[] = [];
  // Excel takes a file for UTF-8 only where it starts with a byte-order mark.
  let text = `${/[^\p{ASCII}]/u.test(heading) ? "\uFEFF" : ""}${heading}\r\n`;
  for (let row = 0; row < rowCount; row++) {
    // A blank line would be taken for no row at all.
    text += `${writers.map((write) => write(row)).join(",") || '""'}\r\n`;
    if (text.length < PIECE_CHARACTERS) continue;
    pieces.push(Buffer.from(text));
    text = "";
  }
  return Buffer.concat([...pieces, Buffer.from(text)]);
}
