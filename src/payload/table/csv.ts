// CSV as people save it: any usual delimiter, with a title, notes or a row of units above the data.
import { CsvError, type Options, parse } from "csv-parse/sync";
import { badInput, describe } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import { type CellKind, kindOfCell } from "./column";
import { type ReadOptions, type Signal, unitInName } from "../signal";
import { kindOfColumn, TableReader } from "./select";

/** The layout is worked out from this much of the file's start. */
const SAMPLE_CHARACTERS = 65_536;
const SAMPLE_ROWS = 400;
const SPACES = " ";
/** For a file of one column. */
const NO_DELIMITER = "\x1F";

interface Row {
  cells: string[];
  line: number;
}

function forEachRow(written: string, delimiter: string, visit: (row: Row) => void, more: Options = {}): void {
  const text = delimiter === SPACES ? written.replace(/[ \t]+/g, " ").replace(/^ | $/gm, "") : written;
  const take = (cells: string[], line: number): null => {
    if (cells.some((cell) => cell.trim() !== "")) visit({ cells, line });
    return null;
  };
  if (text.includes('"')) {
    const ltrim = delimiter !== SPACES && delimiter !== "\t";
    const options = { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, ltrim, ...more };
    parse(text, { ...options, on_record: (cells: string[], { lines }) => take(cells, lines) });
    return;
  }
  // Long logs have no quotes, and splitting them is several times faster than parsing.
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf("\n", start) + 1 || text.length + 1;
    take(text.slice(start, end - 1).split(delimiter), line);
    start = end;
  }
}

function sampleRows(head: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  forEachRow(head, delimiter, (row) => rows.push(row), { skip_records_with_error: true });
  return rows.slice(0, SAMPLE_ROWS);
}

function isValue(cell: string | undefined): boolean {
  return ["number", "time"].includes(kindOfCell(cell));
}

/** A spreadsheet's #N/A and #DIV/0! are no comments. */
function isComment({ cells }: Row): boolean {
  return /^\s*(#(?!N\/A|NV$|[A-Z/0]+[!?]$)|\/\/)/.test(cells[0]);
}

/** The later rows, which are data if anything is. */
function bodyOf(rows: Row[]): Row[] {
  const withValues = rows.filter((row) => !isComment(row) && row.cells.some(isValue));
  return withValues.slice(withValues.length >> 2);
}

function usualWidth(rows: Row[]): number {
  return rows.map(({ cells }) => cells.length).sort((a, b) => a - b)[rows.length >> 1] ?? 0;
}

function chooseDelimiter(head: string, { decimal }: ReadOptions): string {
  const splits = (delimiter: string): boolean => {
    const rows = sampleRows(head, delimiter).filter((row) => !isComment(row) && /\d/.test(row.cells.join("")));
    const later = rows.slice(rows.length >> 1);
    const split = later.filter(({ cells }) => cells.length > 1 && cells.some(isValue));
    return split.length > 0 && split.length >= later.length / 2;
  };
  const delimiter = ["\t", ";", "|"].find((each) => head.includes(each) && splits(each));
  if (delimiter) return delimiter;
  const lines = sampleRows(head, NO_DELIMITER).map(({ cells }) => cells[0].trim());
  const later = lines.slice(lines.length >> 1);
  if (
    later.every((line) => /^\S+( +\S+)+$/.test(line) && line.split(/ +/).every((cell) => kindOfCell(cell) === "number"))
  )
    return SPACES;
  if (!splits(","))
    return later.every((line) => kindOfCell(line) !== "text") || !splits(SPACES) ? NO_DELIMITER : SPACES;
  // Lines such as "21,5" are one column or two. A header with a comma, or the setting, tells which.
  const headers = lines.filter((line) => kindOfCell(line) === "text");
  const isOneOrTwo = later.every((line) => /^[+-]?\d+(,\d+)?$/.test(line)) && !headers.at(-1)?.includes(",");
  if (!isOneOrTwo || decimal === "point") return ",";
  if (decimal === "comma") return NO_DELIMITER;
  if (headers.length === 0 && later.every((line) => line.includes(","))) return ",";
  const example = describe(later.find((line) => line.includes(",")));
  throw badInput(`${example} is ambiguous: it could be one number or two. Set "Decimal separator" to say which.`);
}

interface Layout {
  names: string[] | undefined;
  /** The rows above the data. */
  heading: Row[];
}

function isUnitRow({ cells }: Row): boolean {
  const filled = cells.map((cell) => cell.trim()).filter(Boolean);
  return (
    filled.every((cell) => /^[([].*[)\]]$/.test(cell)) ||
    (filled.every((cell) => cell.length <= 7) && filled.some((cell) => unitInName(`(${cell})`)))
  );
}

/** The columns that hold numbers or times. */
function valueColumns(rows: Row[]): number[] {
  const body = bodyOf(rows);
  const columns = Array.from({ length: usualWidth(body) }, (_, index) => index).filter((index) =>
    ["number", "time"].includes(kindOfColumn(body.map(({ cells }) => cells[index]))),
  );
  if (columns.length > 0) return columns;
  throw badInput(`Found no numbers in ${describe(rows[0]?.cells.join(" ") ?? "")}. Send CSV with a column of numbers.`);
}

function namesOf(header: Row, units?: Row): string[] {
  return header.cells.map((cell, index) => {
    const name = index === 0 ? cell.trim().replace(/^(#|\/\/)\s*(?=\S)/, "") : cell.trim();
    const unit = units?.cells[index]?.trim().replace(/^[([]|[)\]]$/g, "");
    return unit ? `${name} (${unit})` : name;
  });
}

/** The header is the last row above the data that has words over its columns of values. */
function findLayout(rows: Row[]): Layout {
  const columns = valueColumns(rows);
  const count = ({ cells }: Row, ...kinds: CellKind[]): number =>
    columns.filter((index) => kinds.includes(kindOfCell(cells[index]))).length;
  const values = (row: Row): number => count(row, "number", "time");
  const startsWithValue = (row: Row): boolean => !isComment(row) && isValue(row.cells[columns[0]]);
  // A date alone on a line may be part of the title, so the data starts with a fuller row where there is one.
  const firstFull = rows.findIndex((row) => startsWithValue(row) && values(row) >= Math.min(2, columns.length));
  const above = rows.slice(0, firstFull < 0 ? rows.findIndex(startsWithValue) : firstFull);
  const isWords = (row: Row): boolean => count(row, "text") > 0 && !startsWithValue(row);
  // The first column may go unnamed, as an index does.
  const isHeader = (row: Row): boolean => isWords(row) && columns.slice(1).every((index) => row.cells[index]?.trim());
  // Columns may be named by numbers. Below a header of words, though, such a row is data with a mistake in it.
  let at = above.findLastIndex((row) => isHeader(row) && values(row) === 0);
  if (at < 0) at = above.findLastIndex(isHeader);
  const lastNote = above.findLastIndex((row) => isWords(row) && (at < 0 || values(row) === 0));
  const heading = above.slice(0, Math.max(at, lastNote) + 1);
  if (at < 0) return { names: undefined, heading };
  const hasUnits = at > 0 && isUnitRow(above[at]) && count(above[at - 1], "text") === columns.length;
  return { names: hasUnits ? namesOf(above[at - 1], above[at]) : namesOf(above[at]), heading };
}

/** Reads CSV text, whole: call it in a worker unless the text is short. */
export function readCsv(written: string, options: ReadOptions, sampleRateHz?: number): Signal {
  // Ctrl-Z ends files from DOS, and zero bytes end those of a logger that lost its power.
  let end = written.length;
  while ("\0\x1A".includes(written[end - 1] ?? " ")) end--;
  const text = written.slice(0, end).replace(/\r+\n?/g, "\n");
  const head = text.length > SAMPLE_CHARACTERS ? text.slice(0, text.lastIndexOf("\n", SAMPLE_CHARACTERS) + 1) : text;
  if (head === "" && text !== "")
    throw badInput("The first line is too long for CSV. Put each point on a line of its own.");
  try {
    const delimiter = chooseDelimiter(head, options);
    const rows = sampleRows(head, delimiter);
    const { names, heading } = findLayout(rows);
    // A logger that restarts writes its heading again.
    const isRepeat = ({ cells }: Row): boolean =>
      heading.some((row) => row.cells[0] === cells[0] && row.cells.join() === cells.join());
    const isData = (row: Row): boolean => row.line > (heading.at(-1)?.line ?? 0) && !isComment(row) && !isRepeat(row);
    const sample = rows.filter(isData).map(({ cells }) => cells);
    const width = Math.max(names?.length ?? 0, usualWidth(rows.filter(isData)));
    const table = new TableReader(names, sample, options, (line) => `Row ${line}`);
    const lineCount = (text.length / head.length) * head.split("\n").length;
    forEachRow(text, delimiter, (row) => {
      if (!isData(row)) return;
      const { cells, line } = row;
      if (cells.length > width && cells.slice(width).some(isValue)) {
        throw badInput(
          `Row ${line}: ${describe(cells.join(delimiter))} has more cells than the ${width} columns. Put quotes around a number with a comma in it.`,
        );
      }
      table.add((column) => cells[column], line);
      reportProgress(Math.min(1, line / lineCount));
    });
    return table.finish("objects", sampleRateHz, delimiter === ";" ? semicolonHint(sample) : undefined);
  } catch (error) {
    throw error instanceof CsvError ? badInput(`The CSV is damaged: ${error.message}. Check its quotes.`) : error;
  }
}

/** Semicolons go with decimal commas, unless the file has no comma at all. */
function semicolonHint(sample: string[][]): boolean {
  return sample.some((cells) => cells.some((cell) => cell.includes(",") && kindOfCell(cell) === "number"));
}
