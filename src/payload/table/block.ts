// Finds the block of data in the first rows of a file, and the names and units above it.
import { badInput, describe } from "../../base/errors";
import type { ColumnLabel } from "../signal";
import { type CellKind, isComment, isValue, kindOfCell, kindOfColumn } from "./cells";
import { spread } from "./delimiter";
import { isUnit, kindOfName, unitInName } from "./names";
import { SPACES } from "./scanner";
import { withUpperNames, wordsAbove } from "./stacked-names";

const BODY_ROWS = 60;
/** Of so few rows all count, since one odd row would be half of the later ones. */
const FEW_ROWS = 4;
/** Names, units and a line such as "Avg" can stand over a column. */
const MAX_HEADER_ROWS = 3;
/** So many rows of numbers above a heading are settings, not data. */
const MAX_SETTING_ROWS = 2;

/** Rows may leave out the cell of such a last column. */
const REMARKS = /note|comment|remark|event|mark/i;

/** A row that is not blank. */
export interface Row {
  cells: string[];
  line: number;
  offset: number;
  /** It starts with a quote. */
  isQuoted: boolean;
}

export interface Block {
  /** The rows above the data. */
  heading: Row[];
  labels: ColumnLabel[] | undefined;
  /** The number of cells in a usual row. */
  width: number;
  /** The columns that hold numbers or times. */
  valueColumns: number[];
  /** Where the names may stand over other columns than their own. */
  warning?: string;
}

type Names = Pick<Block, "labels" | "warning">;

function filledWidth({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** Of rows that are alike in width and in their first cell, those with the most values and the fewest words. */
function likeliestData(rows: Row[]): Row[] {
  const groups = new Map<string, { rows: Row[]; score: number }>();
  for (const row of rows) {
    const kinds = row.cells.map(kindOfCell);
    const count = (kind: CellKind): number => kinds.filter((each) => each === kind).length;
    const shape = `${kinds.length} ${kinds[0] === "text"}`;
    const group = groups.get(shape) ?? { rows: [], score: 0 };
    group.rows.push(row);
    group.score += Math.sqrt((count("number") + count("time")) / (1 + count("text")));
    groups.set(shape, group);
  }
  return [...groups.values()].sort((a, b) => b.score - a.score)[0]?.rows ?? [];
}

/** A line such as "-----" or "=====". */
function isRule({ cells }: Row): boolean {
  return /^[-=_*+|: ]{3,}$/.test(cells.join(""));
}

function withoutBrackets(unit: string): string {
  return unit.replace(/^\((.*)\)$|^\[(.*)\]$/, "$1$2").trim();
}

/** A heading may have another delimiter than the rows. It differs from a title in that it starts with a time or a unit. */
function namesInOneCell(line: string, width: number): string[] {
  const ways = [/\s*[,;]\s*/, /\s{2,}/, / (?![([/])/].map((between) => line.split(between));
  const startsWell = ([name]: string[]): boolean => kindOfName({ name }) === "time" || isUnit(unitInName(name) ?? "");
  return ways.find((names) => names.length === width && startsWell(names)) ?? [line];
}

/** The cells of a header, without the mark of a comment. Between spaces, a name may be several words. */
function headerCells({ cells }: Row, body: Body, delimiter: string): string[] {
  const { width, isDateAndClock } = body;
  if (body.lacksRowName(cells)) return ["", ...cells];
  const [first, ...others] = cells;
  const unmarked = first.replace(/^(#+|\/\/|[!%])\s*/, "");
  // The line of names may be one of the notes, with a key in front: "#Columns, time, U".
  const isKeyed = /^[#;%!]/.test(first) && others.length === width && kindOfName({ name: others[0] }) === "time";
  if (isKeyed) return others;
  if (delimiter !== SPACES && others.length === 0) return namesInOneCell(unmarked || first, width);
  if (delimiter !== SPACES) return [unmarked || first, ...others];
  const words = unmarked === "" && cells.length !== width ? others : [unmarked || first, ...others];
  // "Range = 10 m" is a note, however many words it has.
  if (words.some((word) => /^[=:]/.test(word))) return [];
  const line = words.join(" ");
  const ways = [line.split(/\s*[,;]\s*/), line.split(/ (?![([/])(?<!\/ )/), words];
  const fitting = ways.find(({ length }) => length === width);
  if (fitting) return fitting;
  const short =
    isDateAndClock && kindOfName({ name: words[0] ?? "" }).startsWith("time")
      ? ways.find(({ length }) => length === width - 1)
      : undefined;
  return short ? [short[0], "time of day", ...short.slice(1)] : [];
}

/** The shape that the rows of data have, taken from the later rows. */
class Body {
  readonly width: number;
  readonly columns: number[];
  readonly kinds: CellKind[];
  readonly isDateAndClock: boolean;
  private readonly startsBlank: boolean;
  private readonly filled: [least: number, most: number];
  private readonly isQuoted: boolean;
  /** The first column counts the rows, or has another word for each. */
  private readonly hasRowNames: boolean;

  constructor(rows: Row[]) {
    const withValues = rows.filter(({ cells }) => !isComment(cells[0]) && cells.some((cell) => /\p{Nd}/u.test(cell)));
    const later = spread(withValues.slice(Math.max(0, withValues.length - FEW_ROWS) >> 1), BODY_ROWS).filter(
      ({ cells }) => cells.some(isValue),
    );
    const usual = likeliestData(later);
    this.width = usual[0]?.cells.length ?? 0;
    const kinds = Array.from({ length: this.width }, (_, index) =>
      kindOfColumn(usual.map(({ cells }) => cells[index])),
    );
    this.columns = kinds.flatMap((kind, index) => (kind === "number" || kind === "time" ? [index] : []));
    this.kinds = kinds;
    this.isQuoted = usual.every(({ isQuoted }) => isQuoted);
    const firsts = withValues.filter(({ cells }) => cells.length === this.width).map(({ cells }) => cells[0]);
    const counts = firsts.filter((cell, row) => Number(cell) === Number(firsts[row - 1]) + 1).length;
    this.hasRowNames =
      kinds[0] === "text" ? new Set(firsts).size === firsts.length : counts > 0 && counts >= (firsts.length - 1) / 2;
    this.startsBlank = kinds[0] === "missing";
    this.isDateAndClock = kinds[0] === "time" && kinds[1] === "time";
    this.filled = [Math.min(...usual.map(filledWidth)), Math.max(...usual.map(filledWidth))];
    if (this.columns.length > 0) return;
    const example = describe(rows.at(-1)?.cells.join(" ") ?? "");
    throw badInput(`Found no numbers in ${example}. Send CSV with a column of numbers.`);
  }

  count(cells: string[], ...kinds: CellKind[]): number {
    return this.columns.filter((index) => kinds.includes(kindOfCell(cells[index]))).length;
  }

  /** Whether a header leaves out the name of the first column, which names the rows. R's write.table does. */
  lacksRowName(cells: string[]): boolean {
    const { width, kinds, hasRowNames, filled } = this;
    if (!hasRowNames || cells.length !== width - 1 || filled[1] !== width || isComment(cells[0])) return false;
    if (cells.some((cell) => kindOfCell(cell) !== "text")) return false;
    const nameKind = kindOfName({ name: cells[0] });
    // R quotes the names of rows. Without that, only the name of a time shows where it belongs.
    return (nameKind.startsWith("time") && kinds[1] === "time") || (this.isQuoted && nameKind !== "counter");
  }

  /** Warns where the names are more or fewer than the cells, so that nothing shows which belongs to which. */
  matched(labels: ColumnLabel[]): Names {
    const nameCount = labels.findLastIndex(({ name }) => name !== "" && !REMARKS.test(name)) + 1;
    const valueCount = this.columns[this.columns.length - 1] + 1;
    if (labels.length >= valueCount && nameCount <= this.width) return { labels };
    const counts = `the heading has ${nameCount}, but the rows have ${nameCount > this.width ? this.width : this.filled[1]} cells`;
    return { labels, warning: `Names may be shifted: ${counts}. They were matched from the left.` };
  }

  /** For a last line of words with too few cells to count as names. They do count where the first is that of an x. */
  matchedShort(cells: string[] = []): Names {
    const isShort = cells.length > 1 && cells.length < this.filled[1] && cells.length > this.filled[1] / 2;
    if (!isShort || cells.some((cell) => kindOfCell(cell) !== "text")) return { labels: undefined };
    if (/^x$/i.test(cells[0]) || kindOfName({ name: cells[0] }).startsWith("time"))
      return this.matched(cells.map((name) => ({ name })));
    const counts = `the heading has ${cells.length}, but the rows have ${this.filled[1]} cells`;
    return { labels: undefined, warning: `Names not used: ${counts}. Name each column, or choose them by number.` };
  }

  startsWithValue({ cells }: Row): boolean {
    const isNote = isComment(cells[0]) || (this.startsBlank && kindOfCell(cells[0]) === "text");
    return !isNote && isValue(cells[this.columns[0]]);
  }

  /** Whether a row has the shape of a row of data, starts with digits as that does, and has a value after its first cell. */
  resembles({ cells }: Row, data: Row): boolean {
    const startsAlike = [cells[0], data.cells[0]].every((cell) => /^\d+[-/.:]\d+[-/.:]\d/.test(cell));
    const [first, ...others] = this.columns;
    return (
      startsAlike &&
      first === 0 &&
      cells.length === this.width &&
      others.some((index) => kindOfCell(cells[index]) === "number")
    );
  }

  /** A date alone on a line may be part of the title, so a row of data has two values where it can. */
  fits(row: Row): boolean {
    const { cells } = row;
    if (!this.startsWithValue(row) || this.count(cells, "number", "time") < Math.min(2, this.columns.length))
      return false;
    // A far wider row belongs to another table.
    const isAsWide =
      cells.length === this.width || (filledWidth(row) >= this.filled[0] && filledWidth(row) <= 2 * this.width + 2);
    return isAsWide && this.count(cells, "text") <= this.columns.length / 4 && (this.width > 1 || cells.length === 1);
  }
}

/** Whether nearly all that a row has over the values is a unit. */
function isUnitRow(cells: string[], columns: number[]): boolean {
  const filled = columns.map((index) => cells[index] ?? "").filter(Boolean);
  const units = filled.filter(
    (cell) => /^[([].*[)\]]$/.test(cell) || isUnit(cell) || /^[#-]$|^(yyyy|hh:|dd[./-])/i.test(cell),
  );
  return filled.length > 0 && units.length > 0.6 * filled.length;
}

/**
 * @param headers the cells of the rows of words above the data, the nearest last.
 * @param cellsAbove gives what stands over the cells of one of those.
 */
function labelsOf(headers: string[][], body: Body, cellsAbove?: (at: number) => string[]): ColumnLabel[] | undefined {
  const { columns } = body;
  // The first column may go unnamed, as an index does. Channels may be named by their numbers, and values by their time.
  const isName = (cell: string | undefined, index: number): boolean =>
    Boolean(cell) && (!isValue(cell) || /^\d{1,3}$/.test(cell ?? "") || kindOfCell(cell) !== body.kinds[index]);
  const isNames = (cells: string[]): boolean =>
    columns.slice(1).filter((index) => isName(cells[index], index)).length >= 0.8 * (columns.length - 1) &&
    body.count(cells, "text") > 0;
  const unitsAt = headers.findLastIndex((cells) => isUnitRow(cells, columns));
  const distinct = (cells: string[]): number => new Set(columns.map((index) => cells[index])).size;
  const last = headers[headers.length - 1];
  const hasUnits =
    unitsAt > 0 &&
    isNames(headers[unitsAt - 1]) &&
    (headers[unitsAt] === last || !isNames(last) || distinct(last) < distinct(headers[unitsAt - 1]));
  const names = hasUnits ? headers[unitsAt - 1] : headers.findLast(isNames);
  const units = hasUnits ? headers[unitsAt] : [];
  if (!names) return undefined;
  const labels = names.map((name, index) => ({
    name,
    unit: withoutBrackets(units[index] ?? "").replace(/^[#-]$/, "") || undefined,
  }));
  const at = headers.indexOf(names);
  const named = names.flatMap((name, index) => (name && body.kinds[index] !== "time" ? [index] : []));
  return at > 0 && cellsAbove ? withUpperNames(labels, cellsAbove(at), named) : labels;
}

/** Whether the heading ends in a list of settings and a title, such as "Mode,Detail" and "Data", and so has no names. */
function endsInSettings(heading: Row[], body: Body): boolean {
  const [title, ...above] = heading.slice(-MAX_HEADER_ROWS - 2).toReversed();
  const isSetting = ({ cells }: Row): boolean =>
    cells.some((cell) => /\p{L} ?= ?[-+]?\d/u.test(cell)) ||
    (kindOfCell(cells[0]) === "text" && /^[-+]?\d/.test(cells[1] ?? ""));
  const namesX = ({ cells }: Row): boolean =>
    !isSetting({ ...title, cells }) && (/^x$/i.test(cells[0]) || kindOfName({ name: cells[0] }).startsWith("time"));
  return (
    body.columns.length > 1 &&
    above.length > 1 &&
    filledWidth(title) === 1 &&
    above.filter(isSetting).length >= above.length / 4 &&
    !above
      .slice(0, MAX_HEADER_ROWS - 1)
      .some((row) => namesX(row) || isUnitRow(row.cells, body.columns) || body.count(row.cells, "text") > 2)
  );
}

/**
 * @param rows the first rows of the file.
 * @param lineOf gives a row as it is written.
 */
export function findBlock(rows: Row[], delimiter: string, lineOf: (row: Row) => string): Block {
  const body = new Body(rows);
  const { width, columns } = body;
  const cellsOf = (row: Row): string[] => headerCells(row, body, delimiter);
  const isWords = (row: Row): boolean =>
    !body.startsWithValue(row) && row.cells.some((cell) => kindOfCell(cell) === "text");
  const isOnlyWords = (row: Row): boolean =>
    isWords(row) && (isComment(row.cells[0]) || body.count(row.cells, "number", "time") === 0);
  const isTellingHeader = (row: Row): boolean =>
    isOnlyWords(row) &&
    columns.length > 1 &&
    body.count(cellsOf(row), "text") === columns.length &&
    cellsOf(row).some((name) => ["time", "timelike"].includes(kindOfName({ name })));

  let start = rows.findIndex((row) => body.fits(row));
  if (start < 0) start = rows.findIndex((row) => body.startsWithValue(row));
  const next = rows.slice(start, start + MAX_SETTING_ROWS + 2).findIndex(isTellingHeader);
  if (next > 0 && !rows.slice(0, start).some(isTellingHeader)) {
    const later = rows.findIndex((row, at) => at > start + next && body.fits(row));
    start = Math.max(start, later);
  }
  // Rows of data with a cell that cannot be read are no notes: they must be counted.
  while (start > 0 && body.resembles(rows[start - 1], rows[start])) start--;
  const above = rows.slice(0, start);
  // Below a header of words, a row with a number in it is data with a mistake. Without one, it is a note.
  const lastWords = above.findLastIndex(isOnlyWords);
  const isFull =
    lastWords >= 0 &&
    above
      .slice(0, lastWords + 1)
      .some((row) => isOnlyWords(row) && body.count(cellsOf(row), "text") >= Math.max(1, columns.length - 1));
  const strays = above.slice(lastWords + 1).filter(isWords).length;
  const lastNote = isFull && strays <= 1 ? lastWords : above.findLastIndex(isWords);
  const heading = above.slice(0, Math.max(lastNote, above.findLastIndex(isRule)) + 1);
  const headerRows = heading.filter((row) => !isRule(row)).slice(-MAX_HEADER_ROWS);
  const headers = headerRows.map(cellsOf);
  const cellsAbove = (at: number): string[] => {
    const cells =
      delimiter === SPACES ? wordsAbove(lineOf(headerRows[at - 1]), lineOf(headerRows[at])) : headers[at - 1];
    return delimiter !== SPACES || cells.length === headers[at].length ? cells : [];
  };
  const labels = headers.length > 0 && !endsInSettings(heading, body) ? labelsOf(headers, body, cellsAbove) : undefined;
  // A header may stand above some lines of remarks.
  const earlier = labels ? undefined : heading.findLast(isTellingHeader);
  const found = earlier ? labelsOf([cellsOf(earlier)], body) : labels;
  return {
    heading,
    width,
    valueColumns: columns,
    ...(found ? body.matched(found) : body.matchedShort(headers.at(-1))),
  };
}
