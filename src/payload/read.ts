// The one reader of whole signals. It has two halves: JavaScript values cannot cross to a worker in good time, so
// `gather` reads them where they are, a slice at a time; files cross easily, so `decode` reads them in the worker.
import { types } from "node:util";
import { audioInfo, isAudio, readChannels, readMono } from "../audio/formats/reader";
import { badInput, describe, overLimit } from "../base/errors";
import { formatBytes } from "../base/format";
import { requireMemory } from "../base/memory";
import { inSlices } from "../base/pace";
import { isBytes, isRecord } from "../base/values";
import { checkLength } from "../signal/series";
import { NumberColumn } from "./table/number-column";
import { readCsv } from "./table/csv";
import { sampleRateOf } from "./reading";
import { lengthOf, type ReadOptions, type SampleSignal, type Signal } from "./signal";
import { TextFile } from "./table/text-file";
import { isList, type List, readValues, tableOfColumns, tableOfItems } from "./table/values";

const MAX_CSV_BYTES = 250_000_000;
/** A character of CSV is this many samples' work, most of it in finding the layout. */
const CSV_EFFORT = 32;
const SLICE_ITEMS = 1024;
const SLICE_CHARACTERS = 1 << 18;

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

async function gatherSamples(
  list: List,
  options: ReadOptions,
  abort?: AbortSignal,
): Promise<Omit<SampleSignal, "sampleRateHz">> {
  const column = new NumberColumn(options.decimal, (index) => `Item ${index}`, list.length);
  const addSlice = (start: number, end: number): void => {
    for (let i = start; i < end; i++) if (!column.add(list[i], i)) throw column.refusal(list[i], i);
  };
  await inSlices(list.length, SLICE_ITEMS, addSlice, abort);
  // Results do not fit an array of whole numbers, so those come back as doubles.
  const form = Array.isArray(list) ? "array" : types.isFloat32Array(list) ? "float32" : "float64";
  return { kind: "samples", channels: [column.finish()], form };
}

/** A long string would cross to the worker in one piece, and bytes do not. */
async function asUtf8(text: string, abort?: AbortSignal): Promise<Buffer> {
  // A slice must not end between the two halves of a character.
  const boundary = (at: number): number => (/[\uDC00-\uDFFF]/.test(text.charAt(at)) ? at + 1 : at);
  const eachSlice = (take: (slice: string) => void): Promise<void> =>
    inSlices(text.length, SLICE_CHARACTERS, (start, end) => take(text.slice(boundary(start), boundary(end))), abort);
  let [length, filled] = [0, 0];
  await eachSlice((slice) => (length += Buffer.byteLength(slice)));
  requireMemory(length, "A working copy of the text", "Send it in parts.");
  const bytes = Buffer.alloc(length);
  await eachSlice((slice) => (filled += bytes.write(slice, filled)));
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
    content: isLongText ? await asUtf8(content, abort) : content,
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
  const about = { units: msg.units, sampleRateHz };
  if ((typeof payload === "string" || isBytes(payload)) && payload.length > 0)
    return gatherFile(payload, options, sampleRateHz, abort);
  if (isList(payload) && payload.length > 0) {
    checkLength(payload.length, "Send it in parts.");
    const first: unknown = Array.isArray(payload) ? payload.find((item) => item !== null && item !== undefined) : 0;
    if (!isList(first) && !isRecord(first)) return { ...(await gatherSamples(payload, options, abort)), sampleRateHz };
    return readValues(tableOfItems(payload as unknown[], first), options, about, abort);
  }
  const table = isRecord(payload) ? tableOfColumns(payload) : undefined;
  if (table) return readValues(table, options, about, abort);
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
  const file = new TextFile(content);
  const start = file.text(0, 1024).replace(/^\uFEFF/, "");
  if (/^RIFF[^]{2,4}WAVE/.test(start))
    throw badInput('This WAV file was read as text. Set the node that reads it to give "a single Buffer object".');
  if (/^(PK..|ÐÏ.à)[^]*\0/.test(start))
    throw badInput("This is a spreadsheet or an archive, not CSV. Save the sheet as CSV.");
  // Some loggers end each line with a zero byte, and a power cut leaves a run of them.
  if (/\0[^\0]/.test(start.replace(/(?<=[^\0]{4})\0+(?=[\r\n])|(?<=\n)\0+/g, "")))
    throw badInput(`Expected CSV, WAV or MP3, but got ${describe(content)}. For PCM with no header, set "Raw input".`);
  if (/^\s*(\[\s*([[{"\]]|-?[\d.e+-]+\s*(,|\]\s*$))|\{\s*")/.test(start))
    throw badInput("This is JSON as text. Put a json node before this one.");
  return readCsv(file, options, sampleRateHz);
}

/** The second half. A file is decoded in one go, so call it in a worker unless `effortOf` is small. */
export async function decode(source: SignalSource): Promise<Signal> {
  const signal = "effort" in source ? await decodeFile(source) : source;
  const first = signal.kind === "points" ? signal.y : signal.channels[0];
  if ([first, ...(signal.others ?? []).map(({ values }) => values)].every((values) => values.every(Number.isNaN)))
    throw badInput("The signal has no values: all are missing. Check the columns and the source.");
  return signal;
}
