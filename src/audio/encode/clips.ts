// From recordings to what goes into a microcontroller's flash.
import { badInput } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import { readWavMetadata, type WavMetadata } from "../formats/wav-metadata";
import { cHeader, tableSize } from "./c-header";
import type { Dialect } from "./c-reader";
import { checkClipCount } from "./clip-folder";
import { uniqueNames } from "./clip-names";
import { checkShaping, MAX_SAMPLES, shapeClip, type ShapedClip, type Shaping } from "./clip-shaping";
import { type FlashUse, flashUse, type FlashSpace } from "./flash-use";
import { type Bits, packRaw, packWav, rawSize, wavSize } from "./packing";
import { quantise, type Quantising } from "./quantise";
import { naming, openRecording, type Recording } from "./recording";
import { markersOf, splitRecording, type Splitting } from "./split";

export interface ClipEncoding extends Shaping, Quantising {
  format: "c-header" | "wav" | "raw";
  bits: Bits;
  dialect?: Dialect;
  /** A C identifier that starts every name in a header. */
  prefix?: string;
  /** The memory to compare the result with. */
  flash?: FlashSpace;
  split?: Splitting;
}

export interface ClipReport {
  /** As in the header's table. */
  name: string;
  samples: number;
  /** In seconds. */
  duration: number;
  bytes: number;
  /** The bytes of all clips before it, which is where it starts in raw output. */
  offset: number;
  /** How many samples were too loud. */
  clipped: number;
  /** Where it starts in a recording that was split, in seconds. */
  start?: number;
  /** How many markers a recording has that was not split. */
  markers?: number;
  /** Those of a WAV file. */
  tags?: WavMetadata["tags"];
}

export interface Encoded {
  /** The header in ASCII, the raw bytes of all clips, or a WAV file for each. */
  output: Buffer | Buffer[];
  bytes: number;
  duration: number;
  clips: ClipReport[];
  flash: FlashUse | undefined;
}

interface PackedClip {
  name: string;
  bytes: Buffer;
  sampleCount: number;
  clipped: number;
  /** From `ShapedClip`. */
  seconds: number;
  notes: Pick<ClipReport, "start" | "markers" | "tags">;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function pack({ samples, seconds }: ShapedClip, encoding: ClipEncoding): Omit<PackedClip, "name" | "notes"> {
  const { format, bits, sampleRateHz } = encoding;
  const inPlace = new Int16Array(samples.buffer, samples.byteOffset, samples.length);
  const { levels, clipped } = quantise(samples, bits === 8 ? 8 : 16, encoding, inPlace);
  const bytes = format === "wav" ? packWav(levels, bits, sampleRateHz) : packRaw(levels, bits);
  return { bytes, sampleCount: levels.length, clipped, seconds };
}

/** Sound that can be read is worth encoding, whatever the state of its tags. */
async function notesOf(metadata: Uint8Array[]): Promise<PackedClip["notes"]> {
  const { markers = [], tags = {} } = (await readWavMetadata(metadata).catch(() => undefined)) ?? {};
  return { ...(markers.length > 0 && { markers: markers.length }), ...(Object.keys(tags).length > 0 && { tags }) };
}

/** The clips of one recording. Among several recordings, one with no markers stays whole. */
async function encodeRecording(
  recording: Recording,
  encoding: ClipEncoding,
  { room, isAlone, onProgress }: { room: number; isAlone: boolean; onProgress: (done: number) => void },
): Promise<PackedClip[]> {
  const { split } = encoding;
  const opened = await openRecording(recording);
  const notes = await notesOf(opened.metadata);
  const markers = split?.at === "markers" ? await markersOf(recording, opened, split.labels) : [];
  const lacksMarkers = split?.at === "markers" && markers.length === 0;
  if (lacksMarkers && isAlone) {
    throw badInput('The recording has no markers. Set "Split" to "at silences", or paste a label track into "Labels".');
  }
  if (!split || lacksMarkers) {
    const shaped = await shapeClip(opened.source, encoding, { room, onProgress });
    return [{ name: recording.name, notes, ...pack(shaped, encoding) }];
  }
  const parts = await splitRecording(recording.name, opened, markers, split, encoding);
  const shaping = { ...encoding, channel: undefined, fromSeconds: undefined, toSeconds: undefined };
  const clips: PackedClip[] = [];
  for (const part of parts) {
    const { source } = await openRecording(part);
    const clip = pack(await shapeClip(source, shaping, { room }).catch(naming(part.name)), encoding);
    clips.push({
      name: part.name,
      notes: { start: part.startSeconds, ...(notes.tags && { tags: notes.tags }) },
      ...clip,
    });
    room -= clip.sampleCount;
    onProgress(clips.length / parts.length);
  }
  return clips;
}

/** Encodes one or more recordings, each on its own, into one output. */
export async function encodeAudio(recordings: readonly Recording[], encoding: ClipEncoding): Promise<Encoded> {
  const { format, bits, sampleRateHz, dialect = "avr", prefix = "audio" } = encoding;
  checkShaping(encoding);
  const packedClips: PackedClip[] = [];
  let sampleCount = 0;
  for (const [index, recording] of recordings.entries()) {
    const isAlone = recordings.length === 1;
    const onProgress = (done: number): void => reportProgress((index + done) / recordings.length);
    const work = encodeRecording(recording, encoding, { room: MAX_SAMPLES - sampleCount, isAlone, onProgress });
    const added = await (isAlone && !("file" in recording) ? work : work.catch(naming(recording.name)));
    checkClipCount(packedClips.push(...added));
    sampleCount += sum(added.map((clip) => clip.sampleCount));
  }

  const names = uniqueNames(packedClips.map(({ name }) => name));
  const packed = packedClips.map(({ bytes }) => bytes);
  const clips: ClipReport[] = [];
  let byteCount = 0;
  for (const [at, { bytes, sampleCount: samples, clipped, notes }] of packedClips.entries()) {
    const duration = samples / sampleRateHz;
    clips.push({ name: names[at], samples, duration, bytes: bytes.length, offset: byteCount, clipped, ...notes });
    byteCount += bytes.length;
  }

  const sizeAt = (rateHz: number): number => {
    const lengths = packedClips.map(({ seconds }) => Math.max(1, Math.round(seconds * rateHz)));
    const sizes = lengths.map((length) => (format === "wav" ? wavSize(length, bits, rateHz) : rawSize(length, bits)));
    return sum(sizes) + (format === "c-header" ? tableSize(names) : 0);
  };
  const outputs = {
    wav: () => packed,
    raw: () => (packed.length === 1 ? packed[0] : Buffer.concat(packed)),
    "c-header": () =>
      cHeader(
        clips.map(({ name, samples }, at) => ({ name, sampleCount: samples, bytes: packed[at] })),
        { dialect, prefix, bits, sampleRateHz },
      ),
  };
  return {
    output: outputs[format](),
    bytes: byteCount,
    duration: sampleCount / sampleRateHz,
    clips,
    flash: encoding.flash && flashUse(encoding.flash, byteCount, sampleRateHz, sizeAt),
  };
}
