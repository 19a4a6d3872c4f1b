// The one writer of whole signals, in two halves like the reader: `encode` for the worker, `deliver` for the main thread.
import { getHeapStatistics } from "node:v8";
import { writeWavChannels } from "../audio/formats/wav-writer";
import { badInput, badSetting, overLimit } from "../base/errors";
import { counted } from "../base/format";
import { inSlices } from "../base/pace";
import type { Samples } from "../signal/filter/sections";
import { evenStep, hasMissing } from "../signal/series";
import { asFloat64, asPoints, lengthOf, mixed, type PointSignal, type SampleSignal, type Signal } from "./signal";

/** `same` is the shape that came in. */
export type Output = "same" | "samples" | "points" | "pairs" | "columns" | "wav";

/** Making a longer array holds the event loop, and so does each copy that Node-RED makes of it. */
const MAX_ITEMS = 10_000_000;
/** What an item takes of the heap: a number, a boxed number, and an object with its numbers. */
const ITEM_BYTES = { plain: 8, boxed: 24, point: 120 };
const SLICE_ITEMS = 4096;

/** A signal on its way out. */
export type EncodedSignal = { length: number; sampleRateHz: number | undefined } & (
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

export function encode(signal: Signal, output: Output = "same"): EncodedSignal {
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
): Promise<Item[]> {
  const items = [filler];
  items.length = length;
  const fillSlice = (start: number, end: number): void => {
    for (let i = start; i < end; i++) items[i] = item(i);
  };
  await inSlices(length, SLICE_ITEMS, fillSlice, abort);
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

/** The payload. It never holds the event loop. */
export async function deliver(parcel: EncodedSignal, abort?: AbortSignal): Promise<unknown> {
  if (parcel.form === "binary") return parcel.data;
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
