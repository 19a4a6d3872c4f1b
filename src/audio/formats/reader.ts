// The one reader of audio files: WAV, AIFF, FLAC, MP3, Ogg Vorbis, Opus and M4A. Samples run from −1 to 1.
import { badInput, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { asBuffer, isBytes } from "../../base/values";
import { pcmInAiff } from "./aiff-source";
import { openFlac } from "./flac-source";
import { afterId3, isMp3 } from "./mp3-frames";
import { openMp3 } from "./mp3-source";
import { openMp4 } from "./mp4-source";
import { openOgg } from "./ogg-source";
import { type Pcm, type PcmFormat, pcmSource } from "./pcm";
import { type AudioInfo, monoOf, type AudioSource } from "./source";
import { isWav } from "./wav-chunks";
import { openWav, pcmInWav } from "./wav-source";

export type { AudioInfo };

/** What is read whole may take 1 GB. Reading by blocks has no limit. */
const MAX_WHOLE_SAMPLES = 250_000_000;

export interface AudioFileType {
  mimeType: string;
  /** The endings of its files' names, the usual one first. */
  extensions: string[];
}

interface Container extends AudioFileType {
  open(content: Buffer): AudioSource;
}

const WAV: Container = { mimeType: "audio/wav", extensions: ["wav"], open: openWav };
const MP3: Container = { mimeType: "audio/mpeg", extensions: ["mp3"], open: openMp3 };
/** By their first bytes. Each decoder loads only when a file of its kind is decoded. */
const CONTAINERS: [RegExp, Container][] = [
  [/^fLaC[\0\x80]/, { mimeType: "audio/flac", extensions: ["flac"], open: openFlac }],
  [/^OggS\0/, { mimeType: "audio/ogg", extensions: ["ogg", "opus", "oga"], open: openOgg }],
  [/^\0[^]{3}ftyp/, { mimeType: "audio/mp4", extensions: ["m4a", "m4b", "mp4", "mov", "3gp"], open: openMp4 }],
  [
    /^FORM[^]{4}AIF[FC]/,
    { mimeType: "audio/aiff", extensions: ["aiff", "aif", "aifc"], open: (file) => pcmSource(pcmInAiff(file)) },
  ],
];

/** Formats that we know by their first bytes, and refuse by name. No pattern fits text. */
const OTHER_FORMATS: Record<string, RegExp> = {
  AAC: /^\xFF[\xF0\xF1\xF8\xF9]/,
  "WebM or Matroska": /^.E\xDF\xA3/,
  WMA: /^0&\xB2u\x8Ef/,
  AMR: /^#!AMR/,
  AU: /^\.snd\0/,
  CAF: /^caff\0/,
  Wave64: /^riff\.\x91/,
  WavPack: /^wvpk[^]{3}\0/,
  MIDI: /^MThd\0/,
};

/** A tagger may have put an ID3 tag before any format. */
function identify(file: Buffer): { content: Buffer; container?: Container; otherName?: string } {
  const content = file.subarray(afterId3(file, 0));
  const head = content.toString("latin1", 0, 12);
  const container = isWav(content) ? WAV : CONTAINERS.find(([pattern]) => pattern.test(head))?.[1];
  if (container) return { content, container };
  const otherName = Object.keys(OTHER_FORMATS).find((name) => OTHER_FORMATS[name].test(head));
  return { content: file, container: !otherName && isMp3(file) ? MP3 : undefined, otherName };
}

export function notAudio(payload: unknown): never {
  const cure = typeof payload === "string" ? ' Set the node that reads the file to give "a single Buffer object".' : "";
  throw badInput(`Expected an audio file, such as WAV or MP3, in a Buffer, but got ${describe(payload)}.${cure}`);
}

function containerOf(file: Buffer): { content: Buffer; container: Container } {
  const { container, content, otherName } = identify(file);
  if (container) return { content, container };
  if (!otherName) notAudio(file);
  throw badInput(`This is ${otherName} audio, which labkit does not read. Convert it: ffmpeg -i yourfile out.wav`);
}

function openFile(file: Buffer): AudioSource {
  const { container, content } = containerOf(file);
  return container.open(content);
}

/** Opens a file, or a whole recording of bare PCM in the format `raw`, and refuses whatever is no readable audio. */
export function openAudio(payload: unknown, raw?: PcmFormat): AudioSource {
  if (!isBytes(payload)) notAudio(payload);
  const source = raw ? pcmSource({ data: payload, format: raw }) : openFile(asBuffer(payload));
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

/** Whether a payload is an audio file. That includes formats such as WMA, which the reader then refuses by name. */
export function isAudio(payload: unknown): payload is Uint8Array {
  if (!isBytes(payload)) return false;
  const { container, otherName } = identify(asBuffer(payload));
  return (container ?? otherName) !== undefined;
}

/** How to name and serve a file that the reader takes. */
export function audioFileType(file: Uint8Array): AudioFileType {
  const { mimeType, extensions } = containerOf(asBuffer(file)).container;
  return { mimeType, extensions };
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
  const samples = counted(sampleCount, "sample");
  if (sampleCount > MAX_WHOLE_SAMPLES) {
    throw overLimit(
      `The audio has ${samples}, and the limit is ${counted(MAX_WHOLE_SAMPLES, "sample")}. Send it in parts.`,
    );
  }
  requireMemory(sampleCount * Float32Array.BYTES_PER_ELEMENT, `Audio of ${samples}`, "Send it in parts.");
}

/** One channel of a source, counted from 1, or else the mean of all. */
export async function wholeMono(source: AudioSource, channel?: number): Promise<Float32Array> {
  checkWholeSize(source.frameCount);
  const samples = new Float32Array(source.frameCount);
  let done = 0;
  for await (const block of source.blocks()) {
    monoOf(block, channel, samples.subarray(done, done + block.frameCount));
    done += block.frameCount;
  }
  return samples.subarray(0, done);
}

/** Decodes a whole file: one channel, counted from 1, or else the mean of all. */
export async function readMono(payload: unknown, channel?: number): Promise<AudioInfo & { samples: Float32Array }> {
  const source = openAudio(payload);
  const samples = await wholeMono(source, channel);
  const { sampleRateHz, channelCount, depth } = source;
  return { sampleRateHz, channelCount, frameCount: samples.length, depth, samples };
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
