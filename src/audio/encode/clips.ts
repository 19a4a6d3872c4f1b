// From recordings to what goes into a microcontroller's flash.
import { LabError, shorten } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import type { ByteStream } from "../../base/values";
import { cHeader, tableSize } from "./c-header";
import type { Dialect } from "./c-reader";
import { readClip } from "./clip-folder";
import { uniqueNames } from "./clip-names";
import { checkShaping, MAX_SAMPLES, shapeClip, type Shaping } from "./clip-shaping";
import { type FlashUse, flashUse, type FlashSpace } from "./flash-use";
import { type Bits, packRaw, packWav, rawSize, wavSize } from "./packing";
import { type Pcm, type PcmFormat, pcmSource } from "../formats/pcm";
import { quantise, type Quantising } from "./quantise";
import { openAudio } from "../formats/reader";
import type { AudioSource } from "../formats/source";

/** A recording: the bytes of a WAV or MP3 file, or of bare PCM in the format `raw`; a stream of PCM; or a file to read. */
export type Recording = { name: string } & (
  { audio: Uint8Array; raw?: PcmFormat } | Pcm<ByteStream> | { file: string }
);

export interface ClipEncoding extends Shaping, Quantising {
  format: "c-header" | "wav" | "raw";
  bits: Bits;
  dialect?: Dialect;
  /** A C identifier that starts every name in a header. */
  prefix?: string;
  /** The memory to compare the result with. */
  flash?: FlashSpace;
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
}

export interface Encoded {
  /** The header in ASCII, the raw bytes of all clips, or a WAV file for each. */
  output: Buffer | Buffer[];
  bytes: number;
  duration: number;
  clips: ClipReport[];
  flash: FlashUse | undefined;
}

/** Says in an error which of several recordings it is about. */
function naming(name: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof LabError ? new LabError(error.code, `${shorten(name, 80)}: ${error.message}`) : error;
  };
}

async function open(recording: Recording): Promise<AudioSource> {
  if ("file" in recording) return openAudio(await readClip(recording.file));
  return "audio" in recording ? openAudio(recording.audio, recording.raw) : pcmSource(recording);
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Encodes one or more recordings, each on its own, into one output. */
export async function encodeAudio(recordings: readonly Recording[], encoding: ClipEncoding): Promise<Encoded> {
  const { format, bits, sampleRateHz, dialect = "avr", prefix = "audio" } = encoding;
  checkShaping(encoding);
  const names = uniqueNames(recordings.map(({ name }) => name));
  const clips: ClipReport[] = [];
  const packed: Buffer[] = [];
  const exactSeconds: number[] = [];
  let sampleCount = 0;
  let byteCount = 0;
  for (const [index, recording] of recordings.entries()) {
    const isFile = "file" in recording;
    const shaped = open(recording).then((source) =>
      shapeClip(source, encoding, {
        room: MAX_SAMPLES - sampleCount,
        onProgress: (done) => reportProgress((index + done) / recordings.length),
      }),
    );
    const { samples, seconds } = await (isFile || recordings.length > 1
      ? shaped.catch(naming(recording.name))
      : shaped);
    const inPlace = new Int16Array(samples.buffer, samples.byteOffset, samples.length);
    const { levels, clipped } = quantise(samples, bits === 8 ? 8 : 16, encoding, inPlace);
    const bytes = format === "wav" ? packWav(levels, bits, sampleRateHz) : packRaw(levels, bits);
    const duration = levels.length / sampleRateHz;
    clips.push({
      name: names[index],
      samples: levels.length,
      duration,
      bytes: bytes.length,
      offset: byteCount,
      clipped,
    });
    packed.push(bytes);
    exactSeconds.push(seconds);
    sampleCount += levels.length;
    byteCount += bytes.length;
  }

  const sizeAt = (rateHz: number): number => {
    const lengths = exactSeconds.map((seconds) => Math.max(1, Math.round(seconds * rateHz)));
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
