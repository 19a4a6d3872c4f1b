// The one reader of whole signals. It has two halves: JavaScript values cannot cross to a worker in good time, so
// `gather` reads them where they are, a slice at a time; files cross easily, so `decode` reads them in the worker.
import { types } from "node:util";
import { audioInfo, isAudio, readChannels, readMono } from "../audio/formats/reader";
import { badInput, describe, overLimit } from "../base/errors";
import { formatBytes } from "../base/format";
import { inSlices } from "../base/pace";
import { readText } from "../base/text";
import { isBytes, isRecord } from "../base/values";
import { checkLength } from "../signal/series";
import { Column } from "./table/column";
import { readCsv } from "./table/csv";
import { sampleRateOf } from "./reading";
import { lengthOf, type ReadOptions, type SampleSignal, type Signal } from "./signal";
import { TableReader } from "./table/select";

const MAX_CSV_BYTES = 250_000_000;
/** A character of CSV is this many samples' work, most of it in finding the layout. */
const CSV_EFFORT = 32;
const SLICE_ITEMS = 1024;
const SLICE_CHARACTERS = 1 << 18;
/** Rows by which the columns of a table are chosen, and the most columns that are looked at. */
const SAMPLE_ROWS = 16;
const MAX_COLUMNS = 256;

/** A file that is still to be decoded. */
interface Encoded {
  kind: "audio" | "csv";
  content: Uint8Array | string;
  options: ReadOptions;
  sampleRateHz: number | undefined;
  /** The work of decoding it, counted in samples of audio. */
  effort: number;
}

/** Plain data that owns its arrays, but for the bytes of a file, which must not be written to. */
export type SignalSource = Signal | Encoded;

type List = ArrayLike<unknown>;

function isList(value: unknown): value is List {
  return Array.isArray(value) || types.isTypedArray(value);
}

async function gatherSamples(
  list: List,
  options: ReadOptions,
  abort?: AbortSignal,
): Promise<Omit<SampleSignal, "sampleRateHz">> {
  const column = new Column({ ...options, takesTimes: false }, (index) => `Item ${index}`, list.length);
  const addSlice = (start: number, end: number): void => {
    for (let i = start; i < end; i++) column.add(list[i], i);
  };
  await inSlices(list.length, SLICE_ITEMS, addSlice, abort);
  // Results do not fit an array of whole numbers, so those come back as doubles.
  const form = Array.isArray(list) ? "array" : types.isFloat32Array(list) ? "float32" : "float64";
  return { kind: "samples", channels: [column.finish()], form };
}

/** A table held in JavaScript values. */
interface Table {
  names?: string[];
  width: number;
  rowCount: number;
  cell(row: number, column: number): unknown;
  form: "objects" | "pairs" | "columns";
}

/** Row numbers spread from the first to the last. */
function spread(rowCount: number): number[] {
  const count = Math.min(rowCount, SAMPLE_ROWS);
  return Array.from({ length: count }, (_, i) => Math.round((i * (rowCount - 1)) / Math.max(1, count - 1)));
}

function tableOfItems(items: unknown[], first: object): Table {
  const isPairs = isList(first);
  const fits = isPairs ? isList : isRecord;
  // The csv node leaves empty cells out, so no one row need have every column.
  const sampled = [first, ...spread(items.length).map((row) => items[row])].filter(fits) as object[];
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

function tableOfColumns(payload: Record<string, unknown>): Table | undefined {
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

async function gatherTable(
  table: Table,
  options: ReadOptions,
  sampleRateHz?: number,
  abort?: AbortSignal,
): Promise<Signal> {
  const { names, width, rowCount, form } = table;
  checkLength(rowCount, "Send it in parts.");
  const sample = spread(rowCount).map((row) => Array.from({ length: width }, (_, column) => table.cell(row, column)));
  const reader = new TableReader(names, sample, options, (row) => `Item ${row}`, rowCount);
  let row = 0;
  const cell = (column: number): unknown => table.cell(row, column);
  const addSlice = (start: number, end: number): void => {
    for (row = start; row < end; row++) reader.add(cell, row);
  };
  await inSlices(rowCount, SLICE_ITEMS, addSlice, abort);
  return reader.finish(form, sampleRateHz);
}

/** A long string would cross to the worker in one piece, and bytes do not. UTF-16 can be cut anywhere. */
async function asUtf16(text: string, abort?: AbortSignal): Promise<Buffer> {
  const bytes = Buffer.alloc(2 + 2 * text.length);
  bytes.writeUInt16LE(0xfeff);
  await inSlices(
    text.length,
    SLICE_CHARACTERS,
    (start, end) => bytes.write(text.slice(start, end), 2 + 2 * start, "utf16le"),
    abort,
  );
  return bytes;
}

async function gatherFile(
  file: Uint8Array | string,
  options: ReadOptions,
  sampleRateHz?: number,
  abort?: AbortSignal,
): Promise<Encoded> {
  if (isAudio(file)) {
    const { frameCount, channelCount } = audioInfo(file);
    const effort = frameCount * (options.channel ? 1 : channelCount);
    checkLength(effort, "Send it in parts.");
    return { kind: "audio", content: file, options, sampleRateHz, effort };
  }
  const content = file as Uint8Array | string;
  if (content.length > MAX_CSV_BYTES) {
    throw overLimit(
      `The CSV has ${formatBytes(content.length)}, and the limit is ${formatBytes(MAX_CSV_BYTES)}. Send it in parts.`,
    );
  }
  const isLongText = typeof content === "string" && content.length > SLICE_CHARACTERS;
  return {
    kind: "csv",
    content: isLongText ? await asUtf16(content, abort) : content,
    options,
    sampleRateHz,
    effort: CSV_EFFORT * content.length,
  };
}

/** The first half of reading a message's signal. It never holds the event loop. */
export async function gather(
  msg: Record<string, unknown>,
  options: ReadOptions = {},
  abort?: AbortSignal,
): Promise<SignalSource> {
  const { payload } = msg;
  const sampleRateHz = sampleRateOf(msg, options);
  if ((typeof payload === "string" || isBytes(payload)) && payload.length > 0)
    return gatherFile(payload, options, sampleRateHz, abort);
  if (isList(payload) && payload.length > 0) {
    checkLength(payload.length, "Send it in parts.");
    const first: unknown = Array.isArray(payload) ? payload.find((item) => item !== null && item !== undefined) : 0;
    if (!isList(first) && !isRecord(first)) return { ...(await gatherSamples(payload, options, abort)), sampleRateHz };
    return gatherTable(tableOfItems(payload as unknown[], first), options, sampleRateHz, abort);
  }
  const table = isRecord(payload) ? tableOfColumns(payload) : undefined;
  if (table) return gatherTable(table, options, sampleRateHz, abort);
  throw badInput(
    `Expected a number, an array of numbers or points, CSV, or a WAV or MP3 file, but got ${describe(payload)}.`,
  );
}

/** How much work a source is, counted in samples. */
export function effortOf(source: SignalSource): number {
  return "effort" in source ? source.effort : lengthOf(source);
}

async function decodeFile({ kind, content, options, sampleRateHz }: Encoded): Promise<Signal> {
  if (kind === "audio") {
    const sound = options.channel ? await readMono(content, options.channel) : await readChannels(content);
    const channels = "samples" in sound ? [sound.samples] : sound.channels;
    return { kind: "samples", channels, sampleRateHz: sound.sampleRateHz, form: "audio", depth: sound.depth };
  }
  const text = readText(content);
  const start = text.slice(0, 1024);
  if (/^RIFF[^]{2,4}WAVE/.test(start))
    throw badInput('This WAV file was read as text. Set the node that reads it to give "a single Buffer object".');
  if (/^(PK..|ÐÏ.à)[^]*\0/.test(start))
    throw badInput("This is a spreadsheet or an archive, not CSV. Save the sheet as CSV.");
  if (/\0[^\0]/.test(start))
    throw badInput(`Expected CSV, WAV or MP3, but got ${describe(content)}. For PCM with no header, set "Raw input".`);
  if (/^\s*(\[\s*[-\d[{"\]]|\{\s*")/.test(start))
    throw badInput("This is JSON as text. Put a json node before this one.");
  return readCsv(text, options, sampleRateHz);
}

/** The second half. A file is decoded in one go, so call it in a worker unless `effortOf` is small. */
export async function decode(source: SignalSource): Promise<Signal> {
  const signal = "effort" in source ? await decodeFile(source) : source;
  const values = signal.kind === "points" ? signal.y : signal.channels[0];
  if (values.every(Number.isNaN))
    throw badInput("The signal has no values: all are missing. Check the columns and the source.");
  return signal;
}
