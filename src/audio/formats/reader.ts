// The one reader of audio files: WAV in all its variants, and MP3. Samples run from −1 to 1.
import { badInput, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { asBuffer, isBytes } from "../../base/values";
import { afterId3, isMp3 } from "./mp3-frames";
import { openMp3 } from "./mp3-source";
import { type Pcm, type PcmFormat, pcmSource } from "./pcm";
import { type AudioInfo, monoOf, type AudioSource } from "./source";
import { isWav } from "./wav-chunks";
import { openWav, pcmInWav } from "./wav-source";

export type { AudioInfo };

/** What is read whole may take 1 GB. Reading by blocks has no limit. */
const MAX_WHOLE_SAMPLES = 250_000_000;

/** Formats that we know by their first bytes, and refuse by name. No pattern fits text. */
const OTHER_FORMATS: Record<string, RegExp> = {
  Ogg: /^OggS\0/,
  FLAC: /^fLaC[\0\x80]/,
  "M4A or MP4": /^\0[^]{3}ftyp/,
  AAC: /^\xFF[\xF0\xF1\xF8\xF9]/,
  AIFF: /^FORM[^]{4}AIF[FC]/,
  "WebM or Matroska": /^.E\xDF\xA3/,
  WMA: /^0&\xB2u\x8Ef/,
  AMR: /^#!AMR/,
  AU: /^\.snd\0/,
  CAF: /^caff\0/,
  Wave64: /^riff\.\x91/,
  WavPack: /^wvpk[^]{3}\0/,
  MIDI: /^MThd\0/,
};

/** Gives the function that opens the file, or undefined where it is no audio. */
function opener(file: Buffer): (() => AudioSource) | undefined {
  const content = file.subarray(afterId3(file, 0));
  if (isWav(content)) return () => openWav(content);
  const head = content.toString("latin1", 0, 12);
  const other = Object.keys(OTHER_FORMATS).find((name) => OTHER_FORMATS[name].test(head));
  if (other) {
    return () => {
      throw badInput(`This is ${other} audio, and labkit reads WAV and MP3. Convert it: ffmpeg -i yourfile out.wav`);
    };
  }
  return isMp3(file) ? () => openMp3(file) : undefined;
}

export function notAudio(payload: unknown): never {
  const cure = typeof payload === "string" ? ' Set the node that reads the file to give "a single Buffer object".' : "";
  throw badInput(`Expected a WAV or MP3 file in a Buffer, but got ${describe(payload)}.${cure}`);
}

/** Opens a file, or a whole recording of bare PCM in the format `raw`, and refuses whatever is no readable audio. */
export function openAudio(payload: unknown, raw?: PcmFormat): AudioSource {
  if (!isBytes(payload)) notAudio(payload);
  const source = raw ? pcmSource({ data: payload, format: raw }) : (opener(asBuffer(payload))?.() ?? notAudio(payload));
  if (source.frameCount === 0) throw badInput("The audio holds no samples. Check the recording.");
  return source;
}

/** Finds uncompressed samples without reading them. Undefined for all else, faults included: `openAudio` names those. */
export function plainPcm(audio: Uint8Array, raw?: PcmFormat): Pcm | undefined {
  if (raw) return { data: audio, format: raw };
  try {
    return isWav(asBuffer(audio)) ? pcmInWav(asBuffer(audio)) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a payload is an audio file. That includes formats such as FLAC, which the reader then refuses by name. */
export function isAudio(payload: unknown): payload is Uint8Array {
  return isBytes(payload) && opener(asBuffer(payload)) !== undefined;
}

/** Describes a file without decoding it. */
export function audioInfo(payload: unknown): AudioInfo {
  const { sampleRateHz, channelCount, frameCount, depth } = openAudio(payload);
  return { sampleRateHz, channelCount, frameCount, depth };
}

/**
 * Decodes a file a piece at a time, each in a new array, so that a long one needs little memory.
 * @param channel counted from 1; without it the channels are mixed.
 */
export async function* monoBlocks(payload: unknown, channel?: number): AsyncGenerator<Float32Array> {
  for await (const block of openAudio(payload).blocks()) yield monoOf(block, channel);
}

/** As `monoBlocks`, with an array for each channel. */
export async function* channelBlocks(payload: unknown): AsyncGenerator<Float32Array[]> {
  for await (const block of openAudio(payload).blocks()) {
    yield Array.from({ length: block.channelCount }, (_, index) => monoOf(block, index + 1));
  }
}

function checkWholeSize(sampleCount: number): void {
  if (sampleCount <= MAX_WHOLE_SAMPLES) return;
  throw overLimit(
    `The audio has ${counted(sampleCount, "sample")}, and the limit is ${counted(MAX_WHOLE_SAMPLES, "sample")}. ` +
      "Send it in parts.",
  );
}

/** Decodes a whole file: one channel, counted from 1, or else the mean of all. */
export async function readMono(payload: unknown, channel?: number): Promise<AudioInfo & { samples: Float32Array }> {
  const info = audioInfo(payload);
  checkWholeSize(info.frameCount);
  const samples = new Float32Array(info.frameCount);
  let frameCount = 0;
  for await (const block of monoBlocks(payload, channel)) {
    samples.set(block, frameCount);
    frameCount += block.length;
  }
  return { ...info, frameCount, samples: samples.subarray(0, frameCount) };
}

/** Decodes a whole file, with an array for each channel. */
export async function readChannels(payload: unknown): Promise<AudioInfo & { channels: Float32Array[] }> {
  const info = audioInfo(payload);
  checkWholeSize(info.frameCount * info.channelCount);
  const channels = Array.from({ length: info.channelCount }, () => new Float32Array(info.frameCount));
  let frameCount = 0;
  for await (const block of channelBlocks(payload)) {
    block.forEach((samples, index) => channels[index].set(samples, frameCount));
    frameCount += block[0].length;
  }
  return { ...info, frameCount, channels: channels.map((samples) => samples.subarray(0, frameCount)) };
}
