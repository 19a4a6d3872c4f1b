// The first rows of a file as a node would read them, for the sample file of a form.
import { isoTime } from "../base/time-zone";
import { columnsOf, headingOf } from "./columns";
import { decode, type SignalSource } from "./read";
import type { ReadAs } from "./read-as";
import { lengthOf, withDates } from "./signal";

const SHOWN_ROWS = 5;

export interface TablePreview {
  /** x comes first, where there is one. */
  headings: string[];
  /** The first rows and the last, as text. */
  rows: string[][];
  rowCount: number;
  readAs?: ReadAs;
}

function numberText(value: number): string {
  return Number.isNaN(value) ? "" : String(Number(value.toPrecision(12)));
}

export async function previewOf(source: SignalSource): Promise<TablePreview> {
  const signal = withDates(await decode(source));
  const rowCount = lengthOf(signal);
  const columns = columnsOf(signal).map((column) => ({ ...column, show: numberText }));
  if (signal.kind === "points") {
    const { x, xLabel = { name: "x" }, axis } = signal;
    const dateText = (ms: number): string => isoTime(ms, axis.timeZone, ms % 1000 === 0 ? 0 : 3);
    columns.unshift({ ...xLabel, values: x, show: axis.isDate ? dateText : numberText });
  }
  const shown = Array.from({ length: Math.min(SHOWN_ROWS, rowCount) }, (_, i) =>
    i < SHOWN_ROWS - 1 ? i : rowCount - 1,
  );
  const rows = shown.map((row) => columns.map(({ values, show }) => show(values[row])));
  return { headings: columns.map(headingOf), rows, rowCount, readAs: signal.readAs };
}
