// Feeds the rows of a file to the reader, and decides what becomes of those that are no data: a remark, a heading
// written again, a second table, a stray line, or one that was cut off.
import { badInput, describe, type LabError } from "../../base/errors";
import { counted } from "../../base/format";
import { reportProgress } from "../../base/progress";
import type { Signal } from "../signal";
import type { Block } from "./block";
import { isComment, isValue, kindOfCell } from "./cells";
import { PlainRows } from "./plain-rows";
import { FEW_LINES, type RowCells, type TableReader } from "./reader";
import type { RowScanner } from "./scanner";
import type { TextFile } from "./text-file";
import { columnsOf } from "./x-choice";

/** So many numbers with the same decimals show that a logger always writes those. */
const FIXED_FORMAT_ROWS = 8;

interface FileBlock extends Block {
  /** Spaces part the cells, so an empty one leaves no trace. */
  isSpaced: boolean;
}

function decimalsOf(cell = ""): number {
  return /[.,](\d+)$/.exec(cell)?.[1].length ?? 0;
}

class RowFeeder {
  /** Lines skipped since the last row of data. */
  footerLines = 0;
  /** Those of them that have several values. */
  private footerRows = 0;
  /** The lines of spaced rows that lack a value, where nothing shows which. */
  private readonly short = { count: 0, firstLine: 0 };
  /** The row as the reader sees it, which differs from the file's where a later heading has another order. */
  private cells: RowCells;
  private width: number;
  /** The most cells that can hold values. */
  private maxWidth: number;
  private readonly headingStarts: Set<string>;
  /** A line of words that may be the heading of another table. The row after it tells. */
  private newHeading: { cells: string[]; line: number } | undefined;

  constructor(
    private readonly file: TextFile,
    private readonly scanner: RowScanner,
    private readonly table: TableReader,
    private readonly block: FileBlock,
    private readonly sample: string[][],
  ) {
    this.cells = scanner;
    this.width = block.width;
    this.maxWidth = Math.max(block.width, block.labels?.length ?? 0);
    this.headingStarts = new Set(block.heading.map(({ cells }) => cells.find(Boolean) ?? ""));
  }

  feed(): void {
    const { scanner, table, file } = this;
    const { length } = file.bytes;
    const lists = table.numberLists;
    const plainRows = lists && PlainRows.create(file.bytes, scanner, lists);
    while (scanner.next()) {
      reportProgress(scanner.offset / length);
      const isUsual =
        scanner.count === this.width && scanner.offset < length && !this.newHeading && !scanner.mayBeRemark;
      if (isUsual && !table.add(this.cells, scanner.line)) this.footerLines = 0;
      else if (!this.takeUnusual()) return;
      if (plainRows && isUsual && this.footerLines === 0 && this.cells === scanner)
        table.length += plainRows.read(this.width);
    }
    const { count, firstLine } = this.short;
    if (count > 0)
      table.warnings.push(
        `Values may be shifted: cells are lacking in ${counted(count, "row")}, first in row ${firstLine}, and spaces do not show which. Write NaN for a missing value.`,
      );
    if (this.footerLines > 0 && this.footerRows > FEW_LINES)
      table.warnings.push(`The end was skipped: the last ${this.footerLines} lines are no rows of this table.`);
  }

  /** False where another table starts. */
  private takeUnusual(): boolean {
    const { scanner, table, newHeading } = this;
    const cells = scanner.cells();
    const first = cells.find(Boolean);
    if (first === undefined || isComment(cells[0])) return true;
    const hasValues = cells.some(isValue);
    if (!hasValues && cells.filter(Boolean).length > 1 && this.followHeading(cells)) return true;
    // A logger that restarts writes its heading again.
    if (this.headingStarts.has(first) && !isValue(first) && !isValue(cells[table.indexes[0]])) return true;
    if (newHeading && hasValues) {
      this.newHeading = undefined;
      if (
        cells.length !== this.width &&
        Math.abs(cells.length - newHeading.cells.length) <= 1 &&
        cells.filter(isValue).length > 1
      ) {
        table.warnings.push(`Only the first table was read: another starts in row ${newHeading.line}.`);
        return false;
      }
    }
    const problem = this.shapeProblem(cells) ?? table.add(this.cells, scanner.line);
    this.footerLines = problem ? this.footerLines + 1 : 0;
    if (problem) table.skip(problem);
    else if (this.mayBeShifted(cells)) {
      this.short.count++;
      this.short.firstLine ||= scanner.line;
    }
    if (this.footerLines <= 1) this.footerRows = 0;
    if (problem && cells.filter(isValue).length > 1) this.footerRows++;
    if (problem && !hasValues && cells.length > 1) this.newHeading = { cells, line: scanner.line };
    return true;
  }

  /** Whether a spaced row lacks a value, so that one which is read may be that of a later column. */
  private mayBeShifted({ length }: string[]): boolean {
    const { isSpaced, valueColumns } = this.block;
    if (!isSpaced || length > valueColumns[valueColumns.length - 1]) return false;
    return this.table.choice.y.some(({ index }) => index < length);
  }

  /** Takes a heading that has the columns which are read, in whatever order, as InfluxDB writes one for each table. */
  private followHeading(cells: string[]): boolean {
    const { scanner, block } = this;
    const { x, y, keys } = this.table.choice;
    const places = (block.labels ?? []).map(({ name }, index) => (cells[index] === name ? index : cells.indexOf(name)));
    if (![...columnsOf(x), ...y].every(({ index }) => places[index] >= 0)) return false;
    const isSame = [...columnsOf(x), ...y, ...keys].every(({ index }) => places[index] === index);
    const place = (column: number): number => (places[column] >= 0 ? places[column] : Infinity);
    this.cells = isSame
      ? scanner
      : { value: (column) => scanner.value(place(column)), text: (column) => scanner.text(place(column)) };
    if (cells.length !== places.length) this.width = this.maxWidth = cells.length;
    return true;
  }

  private shapeProblem(cells: string[]): (() => LabError) | undefined {
    const { line, delimiter } = this.scanner;
    const problem = (text: string) => (): LabError =>
      badInput(`Row ${line}: ${describe(cells.join(delimiter))} ${text}`);
    if (cells.slice(this.maxWidth).some(isValue))
      return problem(
        `has more cells than the ${this.maxWidth} columns. Put quotes around a number with a comma in it.`,
      );
    if (cells.length < this.width && !cells.some(isValue)) return problem("is not a row of the table.");
    return this.isCutOff(cells) ? problem("is cut off.") : undefined;
  }

  private isCutOff(cells: string[]): boolean {
    const { file, scanner, table, width, sample } = this;
    const last = cells[cells.length - 1];
    // An x alone that follows the one before is a row with its values missing.
    if (cells.length === 1 && width > 1) return kindOfCell(last) !== "number" || !(Number(last) > table.lastX);
    if (scanner.offset < file.bytes.length || file.endsWithLineEnd) return false;
    const earlier = sample.slice(0, -1);
    if (cells.length < width) return earlier.every(({ length }) => length >= width);
    if (earlier.length < FIXED_FORMAT_ROWS || !table.indexes.includes(width - 1) || !isValue(last)) return false;
    // It ends before the place where all others have their decimal mark.
    if (!/[.,]/.test(last) && earlier.every((row) => row[width - 1]?.search(/[.,]/) > last.length)) return true;
    const decimals = decimalsOf(earlier[0][width - 1]);
    const isFixed = earlier.every((row) => decimalsOf(row[width - 1]) === decimals);
    // Numbers that keep a final zero are written to a fixed length.
    const keepsZeros = earlier.some((row) => row[width - 1]?.endsWith("0"));
    return isFixed && keepsZeros && decimalsOf(last) < decimals;
  }
}

/** @param scanner stands before the first row of data. */
export function readRows(
  file: TextFile,
  scanner: RowScanner,
  table: TableReader,
  block: FileBlock,
  sample: string[][],
): Signal {
  const feeder = new RowFeeder(file, scanner, table, block, sample);
  feeder.feed();
  return table.finish(feeder.footerLines);
}
