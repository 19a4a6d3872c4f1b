// Everything between a recording and the quantiser: cut, trim, change of rate and speed, high-pass and fade.
import { badInput, badSetting, overLimit } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { butterworth } from "../../signal/filter/butterworth";
import { convertedLength, RateConverter } from "../../signal/resample/rate-converter";
import { SectionFilter } from "../../signal/filter/sections";
import { SilenceFinder } from "./silence";
import { monoOf, type AudioSource } from "../formats/source";

/** 400 MB while it is worked on: 37 minutes at 44.1 kHz. */
export const MAX_SAMPLES = 100_000_000;
/** As a float, then packed, then joined with the other clips. */
const BYTES_A_SAMPLE = 8;
const HIGH_PASS_ORDER = 4;

export interface Shaping {
  sampleRateHz: number;
  /** Counted from 1. Without it the channels are mixed. */
  channel?: number;
  fromSeconds?: number;
  toSeconds?: number;
  /** Drops what is this far below the loudest moment from both ends. */
  trimDb?: number;
  /** As on a tape, the pitch changes with it. */
  speed?: number;
  highPassHz?: number;
  fadeMs?: number;
}

export interface ShapedClip {
  samples: Float32Array;
  /** The length before it was rounded to whole samples, from which the length at any other rate follows. */
  seconds: number;
}

/** The samples from frame `first` up to frame `end`, in an array that is used again. What follows is never decoded. */
async function* range(source: AudioSource, first: number, end: number, channel?: number): AsyncGenerator<Float32Array> {
  let samples = new Float32Array(0);
  let at = 0;
  for await (const block of source.blocks()) {
    if (samples.length !== block.frameCount) samples = new Float32Array(block.frameCount);
    if (at + block.frameCount > first)
      yield monoOf(block, channel, samples).subarray(Math.max(0, first - at), end - at);
    at += block.frameCount;
    if (at >= end) return;
  }
}

/** A raised cosine, so that the clip starts and ends at rest. */
function fadeEnds(samples: Float32Array, fadeLength: number): void {
  const length = Math.min(fadeLength, samples.length >> 1);
  for (let at = 0; at < length; at++) {
    const gain = 0.5 - 0.5 * Math.cos((Math.PI * at) / length);
    samples[at] *= gain;
    samples[samples.length - 1 - at] *= gain;
  }
}

export function checkShaping({ sampleRateHz, highPassHz = 0, fromSeconds = 0, toSeconds = Infinity }: Shaping): void {
  if (highPassHz >= sampleRateHz / 2) {
    throw badSetting(
      `The high-pass at ${highPassHz} Hz must be below half the sample rate (${sampleRateHz / 2} Hz). ` +
        "Lower it, or set it to 0.",
    );
  }
  if (toSeconds <= fromSeconds) {
    throw badSetting(`The cut ends at ${toSeconds} s, which is not after its start at ${fromSeconds} s.`);
  }
}

/**
 * Reads a recording a block at a time, so that only the result is ever whole in memory.
 * @param room how many samples the result may have.
 */
export async function shapeClip(
  source: AudioSource,
  shaping: Shaping,
  { room = MAX_SAMPLES, onProgress }: { room?: number; onProgress?: (done: number) => void } = {},
): Promise<ShapedClip> {
  const { sampleRateHz, fromSeconds = 0, toSeconds = Infinity, speed = 1, highPassHz = 0, fadeMs = 0 } = shaping;
  const playedHz = source.sampleRateHz * speed;
  const first = Math.round(fromSeconds * source.sampleRateHz);
  const end = Math.min(source.frameCount, Math.round(toSeconds * source.sampleRateHz));
  const longest = convertedLength(Math.max(0, end - first), playedHz, sampleRateHz);
  if (longest > room) {
    throw overLimit(`The result would have over ${counted(MAX_SAMPLES, "sample")}. Lower the rate, or cut a part out.`);
  }
  requireMemory(
    BYTES_A_SAMPLE * longest,
    `A clip of ${counted(longest, "sample")}`,
    "Lower the rate, or cut a part out.",
  );

  const converter = new RateConverter(playedHz, sampleRateHz);
  const silence = shaping.trimDb === undefined ? undefined : new SilenceFinder(source.sampleRateHz, shaping.trimDb);
  const converted = new Float32Array(longest);
  let taken = 0;
  let filled = 0;
  const append = (piece: Float32Array): void => {
    converted.set(piece, filled);
    filled += piece.length;
  };
  for await (const block of range(source, first, end, shaping.channel)) {
    silence?.process(block);
    converter.feed(block, append);
    taken += block.length;
    onProgress?.(taken / (end - first));
  }
  append(converter.flush());
  if (taken === 0) {
    const lasts = formatNumber(source.frameCount / source.sampleRateHz);
    throw badInput(`No sound is left from ${fromSeconds} s on: the recording lasts ${lasts} s. Check the cut.`);
  }
  // The filter runs at the new rate, where it costs least, and before the trim, so that it settles in the silence.
  if (highPassHz > 0) {
    const sections = butterworth({ kind: "highpass", order: HIGH_PASS_ORDER, frequencyHz: highPassHz }, sampleRateHz);
    new SectionFilter(sections).reset(converted[0]).process(converted);
  }

  const sound = silence?.sound() ?? { first: 0, length: taken };
  const length = convertedLength(sound.length, playedHz, sampleRateHz);
  const start = Math.min(filled - length, Math.round((sound.first * sampleRateHz) / playedHz));
  const samples = converted.subarray(start, start + length);
  fadeEnds(samples, Math.round((fadeMs * sampleRateHz) / 1000));
  return { samples, seconds: sound.length / playedHz };
}
