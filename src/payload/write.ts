// The one writer of whole signals, in two halves like the reader: `encode` for the worker, `deliver` for the main thread.
import { StringDecoder } from "node:string_decoder";
import { getHeapStatistics } from "node:v8";
import { writeWavChannels } from "../audio/formats/wav-writer";
import { badInput, badSetting, overLimit } from "../base/errors";
import { counted } from "../base/format";
import { requireHeap } from "../base/memory";
import { inSlices } from "../base/pace";
import type { Samples } from "../signal/filter/sections";
import { evenStep, hasMissing } from "../signal/series";
import { columnsOf, requireOneColumn, unitsOf } from "./columns";
import type { ReadAs } from "./read-as";
import { type CsvColumn, writeCsv } from "./write-csv";
import {
  asFloat64,
  asPoints,
  lengthOf,
  mixed,
  type PointSignal,
  type SampleSignal,
  type Signal,
  type ValueColumn,
  withDates,
} from "./signal";

/** `same` is the shape that came in. */
export type Output = "same" | "samples" | "points" | "pairs" | "columns" | "rows" | "csv" | "wav";

/** Making a longer array holds the event loop, and so does each copy that Node-RED makes of it. */
const MAX_ITEMS = 10_000_000;
/** What an item takes of the heap: a number, a boxed number, and an object with its numbers. */
const ITEM_BYTES = { plain: 8, boxed: 24, point: 120 };
const SLICE_ITEMS = 4096;
const SLICE_BYTES = 1 << 18;
/** V8 makes no longer string on a 32-bit machine. */
const MAX_TEXT_BYTES = 250_000_000;

/** A signal on its way out. */
export type EncodedSignal = {
  length: number;
  sampleRateHz: number | undefined;
  readAs?: ReadAs;
  units?: Record<string, string>;
} & (
  | { form: "csv"; data: Uint8Array }
  | { form: "table"; shape: "rows" | "pairs" | "columns"; columns: ValueColumn[] }
  | { form: "binary"; data: Uint8Array | Samples }
  | { form: "array"; y: Float64Array; hasGaps: boolean }
  | { form: PointSignal["form"]; x: Float64Array; y: Float64Array; z?: Float64Array; hasGaps: boolean }
);

function asSamples(signal: Signal): SampleSignal {
  if (signal.kind === "samples") return signal;
  const step = signal.axis.isKnown ? evenStep(signal.x) : undefined;
  const sampleRateHz = signal.sampleRateHz ?? (step && 1 / (step * signal.axis.seconds));
  return { kind: "samples", channels: [signal.y], sampleRateHz, form: "array" };
}

function asWav({ channels, sampleRateHz, depth = "f32" }: SampleSignal): Uint8Array {
  if (sampleRateHz === undefined)
    throw badSetting(
      "A WAV file needs evenly spaced samples and their rate. Set msg.sampleRate, or resample to a rate.",
    );
  if (channels.some(hasMissing))
    throw badInput(
      "A WAV file cannot hold missing values. Fill them with the resample node, or choose another output.",
    );
  return writeWavChannels(channels, Math.round(sampleRateHz), depth);
}

/** The columns of a signal, x first. Samples have an x, in ms, only where they have a rate. */
function tableOf(signal: Signal): CsvColumn[] {
  const columns = columnsOf(signal);
  if (signal.kind === "samples" && signal.form === "audio" && signal.channels.length > 1)
    columns.splice(0, 1, ...signal.channels.map((y, i) => ({ name: `channel ${i + 1}`, values: asFloat64(y) })));
  if (signal.kind === "samples" && !signal.sampleRateHz) return columns;
  const { x, z, axis, xLabel } = withDates(asPoints(signal));
  const label =
    xLabel ?? (signal.kind === "samples" ? { name: "time", unit: "ms" } : { name: axis.isDate ? "time" : "x" });
  let { name } = label;
  while (columns.some((column) => column.name === name)) name += "_";
  const first = axis.isDate ? { name, values: x, timeZone: axis.timeZone ?? "local" } : { ...label, name, values: x };
  return [first, ...columns, ...(z ? [{ name: "z", values: z }] : [])];
}

function encodeTable(signal: Signal, output: Output): EncodedSignal {
  const about = { length: lengthOf(signal), sampleRateHz: signal.sampleRateHz };
  const wanted =
    output === "same" ? (signal.form === "pairs" || signal.form === "columns" ? signal.form : "rows") : output;
  if (wanted === "points" || wanted === "samples") requireOneColumn(signal, `The output "${wanted}"`);
  if (wanted === "wav") {
    const samples = { ...asSamples(signal), channels: columnsOf(signal).map(({ values }) => values) };
    return { form: "binary", data: asWav(samples), ...about, sampleRateHz: samples.sampleRateHz };
  }
  const columns = tableOf(signal);
  if (wanted === "csv") return { form: "csv", data: writeCsv(columns), ...about };
  const units = Object.fromEntries(columns.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
  const shape = wanted === "pairs" || wanted === "columns" ? wanted : "rows";
  return { form: "table", shape, columns, ...about, units: Object.keys(units).length > 0 ? units : undefined };
}

/** Several columns come out as rows, unless they came as pairs or columns, or another output is asked for. */
export function encode(signal: Signal, output: Output = "same"): EncodedSignal {
  const isTable = output === "rows" || output === "csv" || Boolean(signal.others?.length);
  const parcel = isTable ? encodeTable(signal, output) : encodeColumn(signal, output);
  return { readAs: signal.readAs, units: unitsOf(signal), ...parcel };
}

function encodeColumn(signal: Signal, output: Output): EncodedSignal {
  const length = lengthOf(signal);
  const own = { audio: "wav", table: "points", objects: "points" } as Record<string, string | undefined>;
  const form = output === "same" ? (own[signal.form] ?? signal.form) : output;
  if (form === "points" || form === "pairs" || form === "columns") {
    const { x, y, z, sampleRateHz } = asPoints(signal);
    return { form: form === "points" ? "objects" : form, x, y, z, hasGaps: hasMissing(y), length, sampleRateHz };
  }
  const samples = asSamples(signal);
  const about = { length, sampleRateHz: samples.sampleRateHz };
  if (form === "wav") return { form: "binary", data: asWav(samples), ...about };
  if (form === "float32") return { form: "binary", data: new Float32Array(mixed(samples)), ...about };
  const y = asFloat64(mixed(samples));
  return form === "float64"
    ? { form: "binary", data: y, ...about }
    : { form: "array", y, hasGaps: hasMissing(y), ...about };
}

/** Running out of heap would end Node-RED, so a result that could is refused. */
export function checkRoom(length: number, itemBytes = ITEM_BYTES.plain): void {
  // Asking V8 costs more than making a short array.
  const room = length < SLICE_ITEMS ? Infinity : getHeapStatistics().total_available_size / 2 / itemBytes;
  const limit = Math.floor(Math.min(MAX_ITEMS, room));
  if (length <= limit) return;
  throw overLimit(
    `The result has ${counted(length, "value")}, and an array can have ${counted(limit, "value")} here. Ask for fewer, or for WAV output.`,
  );
}

/** Builds an array a slice at a time. `filler` is of the kind of its items, so that V8 never has to convert it. */
async function build<Item>(
  length: number,
  filler: Item,
  item: (index: number) => Item,
  abort?: AbortSignal,
  sliceItems = SLICE_ITEMS,
): Promise<Item[]> {
  const items = [filler];
  items.length = length;
  const fillSlice = (start: number, end: number): void => {
    for (let i = start; i < end; i++) items[i] = item(i);
  };
  await inSlices(length, sliceItems, fillSlice, abort);
  return items;
}

function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** Numbers as a plain array, with null for each that is missing. */
export function toArray(values: Float64Array, hasGaps = false, abort?: AbortSignal): Promise<(number | null)[]> {
  checkRoom(values.length, hasGaps ? ITEM_BYTES.boxed : ITEM_BYTES.plain);
  return hasGaps ? build(values.length, null, (i) => orNull(values[i]), abort) : buildNumbers(values, abort);
}

/** A loop of its own: one that has stored objects makes V8 box every number. */
async function buildNumbers(values: Float64Array, abort?: AbortSignal): Promise<number[]> {
  const items = [0.5];
  items.length = values.length;
  const fillSlice = (start: number, end: number): void => {
    for (let i = start; i < end; i++) items[i] = values[i];
  };
  await inSlices(values.length, SLICE_ITEMS, fillSlice, abort);
  return items;
}

export function toPoints({ x, y, z }: Pick<PointSignal, "x" | "y" | "z">, abort?: AbortSignal): Promise<unknown[]> {
  checkRoom(x.length, ITEM_BYTES.point);
  return build<unknown>(
    x.length,
    null,
    (i) => (z ? { x: x[i], y: orNull(y[i]), z: z[i] } : { x: x[i], y: orNull(y[i]) }),
    abort,
  );
}

/** An object for each row, with null for a missing value. */
export function toRows(columns: ValueColumn[], abort?: AbortSignal): Promise<unknown[]> {
  const { length } = columns[0].values;
  checkRoom(length, ITEM_BYTES.point + 2 * ITEM_BYTES.boxed * Math.max(0, columns.length - 2));
  // A copy has each name as a property of its own, even "__proto__".
  const blank = Object.fromEntries(columns.map(({ name }): [string, number | null] => [name, null]));
  const row = (i: number): unknown => {
    const cells = { ...blank };
    for (const { name, values } of columns) cells[name] = orNull(values[i]);
    return cells;
  };
  return build(length, null, row, abort, Math.ceil(SLICE_ITEMS / columns.length));
}

async function toTable({ shape, columns }: EncodedSignal & { form: "table" }, abort?: AbortSignal): Promise<unknown> {
  if (shape === "rows") return toRows(columns, abort);
  const { length } = columns[0].values;
  checkRoom(length, ITEM_BYTES.point + ITEM_BYTES.boxed * columns.length);
  const row = (i: number): unknown => columns.map(({ values }) => orNull(values[i]));
  if (shape === "pairs") return build(length, null, row, abort, Math.ceil(SLICE_ITEMS / columns.length));
  const entries: [string, unknown][] = [];
  for (const { name, values } of columns) entries.push([name, await toArray(values, hasMissing(values), abort)]);
  return Object.fromEntries(entries);
}

/** The text of a file that `writeCsv` made. */
export async function toText(bytes: Uint8Array, abort?: AbortSignal): Promise<string> {
  const advice = "Ask for fewer rows or columns.";
  if (bytes.length > MAX_TEXT_BYTES) throw overLimit(`The CSV is too long for one message. ${advice}`);
  // Text that starts with a byte-order mark takes two bytes a character.
  requireHeap((bytes[0] === 0xef ? 3 : 2) * bytes.length, "The CSV", advice);
  const decoder = new StringDecoder();
  let text = "";
  await inSlices(bytes.length, SLICE_BYTES, (start, end) => (text += decoder.write(bytes.subarray(start, end))), abort);
  return text;
}

/** The payload. It never holds the event loop. */
export async function deliver(parcel: EncodedSignal, abort?: AbortSignal): Promise<unknown> {
  if (parcel.form === "binary") return parcel.data;
  if (parcel.form === "csv") return toText(parcel.data, abort);
  if (parcel.form === "table") return toTable(parcel, abort);
  if (parcel.form === "array") return toArray(parcel.y, parcel.hasGaps, abort);
  const { x, y, z, hasGaps } = parcel;
  if (parcel.form === "objects") return toPoints(parcel, abort);
  if (parcel.form === "columns") {
    const columns = { x: await toArray(x, false, abort), y: await toArray(y, hasGaps, abort) };
    return z ? { ...columns, z: await toArray(z, false, abort) } : columns;
  }
  checkRoom(x.length, ITEM_BYTES.point);
  return build<unknown>(x.length, null, (i) => (z ? [x[i], orNull(y[i]), z[i]] : [x[i], orNull(y[i])]), abort);
}
