// The quick way through the rows that make up nearly all of a long file: the usual number of cells, and a plain number
// in each that is read. Any other row ends a run, and is left to the scanner. So are all where WebAssembly is missing.
import path from "node:path";
import { type Kernel, loadKernel } from "../../base/wasm";
import type { NumberList } from "./number-list";
import { MAX_COLUMNS, type RowScanner } from "./scanner";

const LF = 10;
/** The part of the file that the kernel holds at a time, and the most rows of a run. */
const WINDOW_BYTES = 1 << 17;
const RUN_ROWS = 2048;
/** Loading the kernel takes as long as reading this much without it. */
const MIN_FILE_BYTES = 1 << 14;
/** Where rows are not plain, trying after each would only cost time. */
const RETRY_LINES = 16;

interface Exports {
  readRows(
    start: number,
    end: number,
    separator: number,
    mark: number,
    targets: number,
    width: number,
    most: number,
  ): number;
  stopAddress(): number;
}

let loaded: { kernel: Kernel<Exports> | undefined } | undefined;

/** It takes the kernel's memory for itself, so a file has to be read in one go. */
export class PlainRows {
  /** The offsets in the file of what the kernel holds. */
  private window = { start: 0, end: 0 };
  private retryLine = 0;
  private readonly text: Uint8Array;
  private readonly targets: Uint32Array;
  private readonly outputs: Float64Array[];

  /** @param columns the list that each column fills, by the column's index. */
  static create(bytes: Uint8Array, scanner: RowScanner, columns: Map<number, NumberList>): PlainRows | undefined {
    if (bytes.length < MIN_FILE_BYTES) return undefined;
    const { kernel } = (loaded ??= { kernel: loadKernel<Exports>(path.join(__dirname, "plain-rows.wasm")) });
    return kernel && new PlainRows(kernel, bytes, scanner, columns);
  }

  private constructor(
    private readonly kernel: Kernel<Exports>,
    private readonly bytes: Uint8Array,
    private readonly scanner: RowScanner,
    private readonly columns: Map<number, NumberList>,
  ) {
    const outputBytes = 8 * RUN_ROWS * columns.size;
    const targetCount = scanner.skippedColumns + MAX_COLUMNS;
    const { buffer, address } = kernel.scratch(outputBytes + WINDOW_BYTES + 4 * targetCount);
    this.outputs = [...columns].map((_, i) => new Float64Array(buffer, address + 8 * RUN_ROWS * i, RUN_ROWS));
    this.text = new Uint8Array(buffer, address + outputBytes, WINDOW_BYTES);
    this.targets = new Uint32Array(buffer, address + outputBytes + WINDOW_BYTES, targetCount).fill(0);
    for (const [i, index] of [...columns.keys()].entries())
      this.targets[scanner.skippedColumns + index] = this.outputs[i].byteOffset;
  }

  /** Adds the plain rows that follow the scanner's to the lists, moves the scanner past them, and gives their number. */
  read(width: number): number {
    const { scanner, text, kernel } = this;
    if (scanner.line < this.retryLine || [...this.columns.keys()].some((index) => index >= width)) return 0;
    if (scanner.offset >= this.window.end) this.load(scanner.offset);
    const base = text.byteOffset - this.window.start;
    const separator = scanner.delimiter.charCodeAt(0);
    const mark = scanner.decimalMark === separator ? -1 : scanner.decimalMark;
    const [start, end, cellCount] = [base + scanner.offset, base + this.window.end, scanner.skippedColumns + width];
    const count = kernel.exports.readRows(start, end, separator, mark, this.targets.byteOffset, cellCount, RUN_ROWS);
    for (const [i, list] of [...this.columns.values()].entries()) list.append(this.outputs[i].subarray(0, count));
    scanner.skipTo(kernel.exports.stopAddress() - base, count);
    if (count === 0) this.retryLine = Math.max(this.retryLine, scanner.line + RETRY_LINES);
    return count;
  }

  private load(start: number): void {
    const part = this.bytes.subarray(start, start + WINDOW_BYTES);
    const length = part.lastIndexOf(LF) + 1;
    this.text.set(part.subarray(0, length));
    this.window = { start, end: start + length };
    // Lines that end in a carriage return alone are all left to the scanner.
    if (length === 0) this.retryLine = Infinity;
  }
}
