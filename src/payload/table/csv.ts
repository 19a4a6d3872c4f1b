// Reads a file of text as instruments, loggers and people save it. The steps, and where each is:
//   1. Make a table of a log or an odd layout     log-lines.ts, layouts.ts
//   2. Find the delimiter                         delimiter.ts
//   3. Find the block of data and its headings    block.ts, stacked-names.ts, notes.ts, layouts.ts
//   4. Work out what each column is, and choose   profile.ts, x-choice.ts, clocks.ts, select.ts, doubts.ts
//   5. Read the rows, and find the time base      csv-rows.ts, reader.ts, x-reader.ts, sensors.ts
import { badInput } from "../../base/errors";
import type { ReadOptions, Signal } from "../signal";
import { type Block, findBlock, type Row } from "./block";
import { isComment, isValue, kindOfCell } from "./cells";
import { readRows } from "./csv-rows";
import { chooseDelimiter } from "./delimiter";
import { findLayout } from "./layouts";
import { findLogRewrite } from "./log-lines";
import { readNotes } from "./notes";
import { readNumber } from "./numbers";
import { TableReader } from "./reader";
import { MAX_COLUMNS, RowScanner, SPACES } from "./scanner";
import type { TextFile } from "./text-file";

/** The layout is worked out from this much of the file's start. */
const HEAD_BYTES = 1 << 18;
const HEAD_LINES = 1000;
const HEAD_LINE_LENGTH = 4096;
/** The columns are chosen by the first rows, and by runs of rows from further places. */
const FIRST_ROWS = 120;
const RUN_ROWS = 20;
const RUN_COUNT = 8;
/** More rows of numbers than this above the data are no notes. */
const FEW_NOTES = 5;

function headOf(file: TextFile): string[] {
  if (file.nextLine(0) > HEAD_BYTES)
    throw badInput("The first line is too long for CSV. Put each point on a line of its own.");
  const lines: string[] = [];
  let length = 0;
  for (const line of file.lines()) {
    length += line.length;
    if (length > HEAD_BYTES || lines.push(line.slice(0, HEAD_LINE_LENGTH)) === HEAD_LINES) break;
  }
  return lines;
}

/** The next rows that are not blank. */
function takeRows(scanner: RowScanner, count: number, end = Infinity): Row[] {
  const rows: Row[] = [];
  const last = Math.min(end, scanner.offset + HEAD_BYTES);
  while (rows.length < count && scanner.offset < last && scanner.next()) {
    const cells = scanner.cells();
    if (cells.some(Boolean))
      rows.push({ cells, line: scanner.line, offset: scanner.start, isQuoted: scanner.startsWithQuote });
  }
  return rows;
}

/** Runs of rows from after the first. @param data the rows of data in the file's head. */
function furtherRows(file: TextFile, data: Row[], scannerAt: (offset: number) => RowScanner): Row[] {
  const first = data.slice(0, FIRST_ROWS);
  const from = data.at(FIRST_ROWS)?.offset ?? file.nextLine(first[first.length - 1].offset);
  const runBytes = Math.ceil((RUN_ROWS * (from - first[0].offset)) / first.length);
  const stride = Math.max(runBytes, Math.floor((file.bytes.length - runBytes - from) / RUN_COUNT));
  const rows: Row[] = [];
  for (let at = stride === runBytes ? from : from + stride; at < file.bytes.length; at += stride)
    rows.push(...takeRows(scannerAt(file.nextLine(at - 1)), HEAD_LINES, at + runBytes));
  return rows;
}

/** The cells of those rows that look like data. */
function sampleOf(rows: Row[], { width, valueColumns }: Block): string[][] {
  const isData = (cells: string[]): boolean =>
    !isComment(cells[0]) &&
    valueColumns.some((index) => isValue(cells[index])) &&
    !cells.slice(width + 1).some(isValue);
  const sample = rows.map(({ cells }) => cells).filter(isData);
  const usual = sample.filter(({ length }) => length >= width);
  return usual.length > 0.8 * sample.length ? usual : sample;
}

/** Whether the numbers have decimal commas. Undefined where they have commas that could be thousands. */
function hasDecimalCommas(sample: string[][], delimiter: string): boolean | undefined {
  const marked = sample.flat().filter((cell) => /[.,]/.test(cell));
  if (!marked.some((cell) => cell.includes(",") && kindOfCell(cell) === "number")) return false;
  const readings = marked.map((cell) => readNumber(cell).readings.map(Number.isFinite));
  const [onlyPoint, onlyComma] = [0, 1].map((way) => readings.some((fits) => fits[way] && !fits[1 - way]));
  if (onlyPoint !== onlyComma) return onlyComma;
  // Semicolons go with decimal commas.
  return !onlyPoint && delimiter === ";" ? true : undefined;
}

/** Reads a file whole: call it in a worker unless the file is short. */
export function readCsv(original: TextFile, options: ReadOptions, sampleRateHz?: number): Signal {
  let file = original;
  let head = headOf(file);
  const layout = findLayout(head);
  const { rewrite, noteColumns = 0 } = layout ?? {};
  if (rewrite) {
    file = file.rewritten(function* (lines) {
      for (const line of lines) yield rewrite(line);
    });
    head = headOf(file);
  }
  let delimiter = chooseDelimiter(head, options);
  const log = layout?.read ? undefined : findLogRewrite(head, delimiter, options);
  if (log) [file, delimiter] = [file.rewritten(log.rewrite), "\t"];

  const whole = takeRows(new RowScanner(file, delimiter, 0, 1 - (log?.addedLines ?? 0)), HEAD_LINES);
  const headers = whole.filter(({ cells }) => layout?.headerCell !== undefined && cells.includes(layout.headerCell));
  const rows = whole
    .filter(({ line, cells }) => line < (headers.at(1)?.line ?? Infinity) && cells.length > noteColumns)
    .map((row) => ({ ...row, cells: row.cells.slice(noteColumns) }));
  const block = findBlock(rows, delimiter, ({ offset }) => file.text(offset, file.nextLine(offset)));
  const noteRows = (noteColumns > 0 ? whole.slice(0, FIRST_ROWS) : block.heading).map(({ cells }) => cells);
  const facts = layout?.read?.({ ...block, notes: noteRows }) ?? {};
  const labels = facts.labels ?? block.labels;
  const data = rows.slice(block.heading.length);
  if (block.width >= Math.min(MAX_COLUMNS, 10 * data.length) && !labels)
    throw badInput("The values run along the lines. Put each point on a line of its own.");

  const scannerAt = (offset: number, line = 1): RowScanner =>
    new RowScanner(file, delimiter, offset, line, noteColumns);
  // Tables further on may have other columns.
  const further = layout?.headerCell === undefined ? furtherRows(file, data, scannerAt) : [];
  const sample = sampleOf([...data.slice(0, FIRST_ROWS), ...further], block).map((cells) =>
    cells.map((cell, index) => (facts.ignored?.includes(index) ? "" : cell)),
  );
  const commaHint = options.decimal ? options.decimal === "comma" : hasDecimalCommas(sample, delimiter);
  const lastOffset = data[data.length - 1].offset;
  const bytesPerRow = (file.nextLine(lastOffset) - data[0].offset) / data.length;
  const table = new TableReader(
    {
      ...facts,
      ...{ labels, sample, sampleRateHz, commaHint, form: "objects", layout: layout?.name },
      notes: { ...readNotes(noteRows), ...facts.notes },
      mayBeSamples: log !== undefined,
      rowCount: (1.02 * (file.bytes.length - data[0].offset)) / bytesPerRow,
      place: (line) => `Row ${line}`,
    },
    options,
  );
  if (block.warning && !layout?.read) table.warnings.push(block.warning);
  const scanner = scannerAt(data[0].offset, data[0].line);
  if (commaHint !== undefined) scanner.decimalMark = (commaHint ? "," : ".").charCodeAt(0);
  if (
    block.heading.filter(({ cells }) => cells.length > 1 && cells.every((cell) => cell === "" || isValue(cell)))
      .length > FEW_NOTES
  )
    table.warnings.push(`An earlier table was passed over: the numbers above row ${data[0].line} have other columns.`);
  return readRows(file, scanner, table, { ...block, labels, isSpaced: log?.isSpaced ?? delimiter === SPACES }, sample);
}
