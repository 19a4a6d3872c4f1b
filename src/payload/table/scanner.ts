// Splits a file into rows and cells where it lies, and makes text only of the cells that need it.
import { parseDecimal } from "./decimal";
import type { TextFile } from "./text-file";

/** Any run of spaces and tabs. */
export const SPACES = " ";
/** For a file of one column. */
export const NO_DELIMITER = "\x1F";
/** Cells beyond these are not looked at. */
export const MAX_COLUMNS = 256;

const NUL = 0;
const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const BANG = 33;
const QUOTE = 34;
const HASH = 35;
const PERCENT = 37;
const SLASH = 47;

export class RowScanner {
  /** The number of cells in the row. */
  count = 0;
  /** The line on which the row starts, from 1, and its offset. */
  line = 0;
  start = 0;
  /** The byte with which `value` reads decimals by itself. With -1 it reads only whole numbers. */
  decimalMark = -1;
  private readonly bytes: Buffer;
  private readonly separator: number;
  private readonly starts = new Int32Array(MAX_COLUMNS);
  private readonly ends = new Int32Array(MAX_COLUMNS);
  private linesInRow = 1;

  /** @param offset the start of a line, whose number is `line`. @param skippedColumns at the left, which are passed over. */
  constructor(
    private readonly file: TextFile,
    readonly delimiter: string,
    public offset = 0,
    line = 1,
    readonly skippedColumns = 0,
  ) {
    this.bytes = file.bytes;
    this.separator = delimiter.charCodeAt(0);
    this.line = line - 1;
  }

  /** Moves to the next row. A blank line is a row too. */
  next(): boolean {
    const { bytes, separator, starts, ends } = this;
    const { length } = bytes;
    let at = (this.start = this.offset);
    if (at >= length) return false;
    this.line += this.linesInRow;
    this.linesInRow = 1;
    if (bytes[at] === NUL || bytes[at] === 0xef) at = this.afterDebris(at);
    const alternative = separator === SPACE ? TAB : separator;
    let count = 0 - this.skippedColumns;
    for (;;) {
      while (at < length && (bytes[at] === SPACE || (separator === SPACE && bytes[at] === TAB))) at++;
      let start = at;
      let end = at < length && bytes[at] === QUOTE ? this.closingQuote(at) : -1;
      if (end >= 0) {
        start++;
        at = end + 1;
      }
      for (; at < length; at++) {
        const byte = bytes[at];
        if (byte === separator || (byte <= CR && (byte === LF || byte === CR || byte === alternative))) break;
      }
      const isTrailingSpace = separator === SPACE && at === start && count > 0;
      if (end < 0) end = at;
      if (count < 0) count++;
      else if (count < MAX_COLUMNS && !isTrailingSpace) {
        starts[count] = start;
        ends[count++] = end;
      }
      if (at >= length || bytes[at] === LF || bytes[at] === CR) break;
      at++;
    }
    this.count = Math.max(0, count);
    this.offset = this.file.afterLineEnd(at);
    return true;
  }

  /** Goes on at an offset, so many lines further on. */
  skipTo(offset: number, lines: number): void {
    this.offset = offset;
    this.line += lines;
  }

  /** Whether the row is blank, or starts as a comment does. A lone "" is a missing value. */
  get mayBeRemark(): boolean {
    const { bytes, starts, ends, count } = this;
    let first = 0;
    while (first < count && starts[first] === ends[first]) first++;
    if (first === count) return count !== 1 || bytes[starts[0]] !== QUOTE;
    const byte = bytes[starts[0]];
    return byte === HASH || byte === SLASH || byte === BANG || byte === PERCENT;
  }

  get startsWithQuote(): boolean {
    return this.bytes[this.start] === QUOTE;
  }

  /** A cell as a number where it is a plain one, and else as text. */
  value(index: number): number | string | undefined {
    if (index >= this.count) return undefined;
    const number = parseDecimal(this.bytes, this.starts[index], this.ends[index], this.decimalMark);
    return Number.isNaN(number) ? this.text(index) : number;
  }

  text(index: number): string {
    if (index >= this.count || this.starts[index] === this.ends[index]) return "";
    const text = this.file.text(this.starts[index], this.ends[index]).trim();
    return this.bytes[this.starts[index] - 1] === QUOTE && text.includes('"') ? text.replaceAll('""', '"') : text;
  }

  cells(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.text(index));
  }

  /** A logger that appends may start each line with a byte-order mark, and a power cut leaves zero bytes. */
  private afterDebris(offset: number): number {
    const { bytes } = this;
    let at = offset;
    while (bytes[at] === NUL) at++;
    return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf ? at + 3 : at;
  }

  /** -1 where the quote does not close at the end of a cell, as in a line that was cut off. It is then plain text. */
  private closingQuote(opening: number): number {
    const { bytes, separator } = this;
    let lineEnds = 0;
    for (let at = opening + 1; at < bytes.length; at++) {
      if (bytes[at] === LF) lineEnds++;
      if (bytes[at] !== QUOTE) continue;
      let after = at + 1;
      if (bytes[after] === QUOTE) {
        at = after;
        continue;
      }
      while (bytes[after] === SPACE && separator !== SPACE) after++;
      const byte = after < bytes.length ? bytes[after] : LF;
      if (byte !== separator && byte !== LF && byte !== CR && byte !== TAB) return -1;
      this.linesInRow += lineEnds;
      return at;
    }
    return -1;
  }
}
