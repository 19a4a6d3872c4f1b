// Reads a table that is held in JavaScript values: rows, pairs or columns. It never holds the event loop.
import { types } from "node:util";
import { badInput, describe } from "../../base/errors";
import { inSlices } from "../../base/pace";
import { isRecord } from "../../base/values";
import { checkLength } from "../../signal/series";
import type { PointSignal, ReadOptions, Signal } from "../signal";
import { type RowCells, TableReader } from "./reader";
import { MAX_COLUMNS } from "./scanner";

const SLICE_CELLS = 2048;
/** The columns are chosen by about this many cells, in runs of rows spread from the first to the last. */
const SAMPLE_CELLS = 600;
const RUN_COUNT = 4;
const [MIN_RUN_ROWS, MAX_RUN_ROWS] = [2, 25];

export type List = ArrayLike<unknown>;

export function isList(value: unknown): value is List {
  return Array.isArray(value) || types.isTypedArray(value);
}

export interface ValueTable {
  names?: string[];
  width: number;
  rowCount: number;
  cell(row: number, column: number): unknown;
  form: PointSignal["form"];
}

function sampledRows(rowCount: number, runRows: number): number[] {
  if (rowCount <= RUN_COUNT * runRows) return Array.from({ length: rowCount }, (_, row) => row);
  const startOf = (run: number): number => Math.floor((run * (rowCount - runRows)) / (RUN_COUNT - 1));
  return Array.from({ length: RUN_COUNT * runRows }, (_, i) => startOf(Math.floor(i / runRows)) + (i % runRows));
}

/** @param first the first item that is not empty. */
export function tableOfItems(items: unknown[], first: object): ValueTable {
  const isPairs = isList(first);
  const fits = isPairs ? isList : isRecord;
  // The csv node leaves empty cells out, so no one row need have every column.
  const sampled = [first, ...sampledRows(items.length, MAX_RUN_ROWS).map((row) => items[row])].filter(fits) as object[];
  const names = isPairs ? undefined : [...new Set(sampled.flatMap((item) => Object.keys(item)))].slice(0, MAX_COLUMNS);
  const width = names?.length ?? Math.max(...sampled.map((item) => (item as List).length));
  if (width > MAX_COLUMNS) throw badInput("The items are too long for points. Send [[x, y], …] or {x: […], y: […]}.");
  const cell = (row: number, column: number): unknown => {
    const item = items[row];
    if (item === null || item === undefined) return undefined;
    if (typeof item === "object" && (Array.isArray(item) ? isPairs : !isPairs || isList(item))) {
      return (item as Record<string | number, unknown>)[names ? names[column] : column];
    }
    throw badInput(`Item ${row} is ${describe(item)}, unlike the first. Give all points the same form.`);
  };
  return { names, width, rowCount: items.length, cell, form: isPairs ? "pairs" : "objects" };
}

export function tableOfColumns(payload: Record<string, unknown>): ValueTable | undefined {
  const names = Object.keys(payload)
    .slice(0, MAX_COLUMNS)
    .filter((name) => isList(payload[name]));
  const columns = names.map((name) => payload[name] as List);
  if (names.length === 0) return undefined;
  const rowCount = columns[0].length;
  const odd = columns.findIndex(({ length }) => length !== rowCount);
  if (odd >= 0) {
    throw badInput(
      `${describe(names[0])} has ${rowCount} values, but ${describe(names[odd])} has ${columns[odd].length}. Give both as many.`,
    );
  }
  return { names, width: names.length, rowCount, cell: (row, column) => columns[column][row], form: "columns" };
}

/** @param about what the message says of the table: `msg.units`, and the rate. */
export async function readValues(
  table: ValueTable,
  options: ReadOptions,
  { units, sampleRateHz }: { units: unknown; sampleRateHz: number | undefined },
  abort?: AbortSignal,
): Promise<Signal> {
  const { names, width, rowCount, form } = table;
  checkLength(rowCount, "Send it in parts.");
  const runRows = Math.max(MIN_RUN_ROWS, Math.min(MAX_RUN_ROWS, Math.floor(SAMPLE_CELLS / RUN_COUNT / width)));
  const sample = sampledRows(rowCount, runRows).map((row) =>
    Array.from({ length: width }, (_, column) => table.cell(row, column)),
  );
  const labels = names?.map((name) => {
    const unit = isRecord(units) ? units[name] : undefined;
    return { name, unit: typeof unit === "string" ? unit : undefined };
  });
  const place = (row: number): string => `Item ${row}`;
  const reader = new TableReader(
    { labels, sample, rowCount, place, form, sampleRateHz, isPositional: form === "pairs" },
    options,
  );
  let row = 0;
  const cells: RowCells = {
    value: (column) => table.cell(row, column),
    text(column) {
      const cell = table.cell(row, column);
      return typeof cell === "string" || typeof cell === "number" ? String(cell).trim() : "";
    },
  };
  const addSlice = (start: number, end: number): void => {
    for (row = start; row < end; row++) {
      const problem = reader.add(cells, row);
      if (problem) reader.skip(problem);
    }
  };
  await inSlices(rowCount, Math.ceil(SLICE_CELLS / reader.indexes.length), addSlice, abort);
  return reader.finish();
}
