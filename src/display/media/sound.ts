// Makes a sound file ready to show and play.
import { audioInfo, channelBlocks, readChannels } from "../../audio/formats/reader";
import { writeWavChannels } from "../../audio/formats/wav-writer";
import { spareMemoryBytes } from "../../base/memory";
import { asBuffer } from "../../base/values";
import { convertRate } from "../../signal/resample/rate-converter";

const OUTLINE_COLUMNS = 1200;
/** Longer than a cycle of a radio's audio, and much shorter than a symbol of PSK31. */
const ENVELOPE_SECONDS = 0.002;
const MAX_ENVELOPE_COLUMNS = 100_000;
/** An outline is a block where this share of its columns reach this share of its peak. */
const BLOCK_SHARE = 0.75;
/** The rates that every browser plays. */
const [MIN_RATE_HZ, MAX_RATE_HZ] = [8000, 96_000];
/** A longer file is left as it is, for the browser to try. */
const MAX_CONVERTED_SAMPLES = 30_000_000;

export interface Sound {
  sampleRateHz: number;
  channelCount: number;
  seconds: number;
  /** The lowest and the highest sample of each column in turn, from −127 to 127. */
  outline: number[];
  /**
   * Where the outline is a mere block, as that of PSK is: the peak of each few milliseconds, from 0 to 255 for the
   * loudest, in base 64.
   */
  envelope?: string;
}

export interface PreparedSound {
  sound: Sound;
  /** A plain WAV copy of what some browser would refuse, such as AIFF, ADPCM or a low rate. */
  playable?: Uint8Array;
}

function isBlock(peaks: Float32Array, loudest: number): boolean {
  return loudest > 0 && peaks.filter((peak) => peak >= BLOCK_SHARE * loudest).length >= BLOCK_SHARE * peaks.length;
}

/** Undefined where the outline shows enough, and where the envelope would show no more. */
function closeUp(outline: Float32Array, peaks: Float32Array): string | undefined {
  const highs = outline.filter((_level, at) => at % 2 === 1);
  const loudest = peaks.reduce((most, peak) => Math.max(most, peak), 0);
  const dipCount = peaks.filter((peak) => peak < loudest / 2).length;
  if (peaks.length <= OUTLINE_COLUMNS || !isBlock(highs, loudest) || dipCount < 0.05 * peaks.length) return undefined;
  return Buffer.from(Uint8Array.from(peaks, (peak) => (255 * peak) / loudest)).toString("base64");
}

async function measure(file: Uint8Array): Promise<Sound> {
  const { sampleRateHz, channelCount, frameCount } = audioInfo(file);
  const perColumn = Math.max(1, frameCount / OUTLINE_COLUMNS);
  const outline = new Float32Array(2 * OUTLINE_COLUMNS).map((_, at) => (at % 2 ? -1 : 1));
  const perPeak = Math.max(1, ENVELOPE_SECONDS * sampleRateHz, frameCount / MAX_ENVELOPE_COLUMNS);
  const peaks = new Float32Array(Math.ceil(frameCount / perPeak));
  let done = 0;
  for await (const channels of channelBlocks(file)) {
    for (const samples of channels) {
      for (let at = 0; at < samples.length; at++) {
        const low = 2 * Math.floor((done + at) / perColumn);
        if (samples[at] < outline[low]) outline[low] = samples[at];
        if (samples[at] > outline[low + 1]) outline[low + 1] = samples[at];
        const column = Math.floor((done + at) / perPeak);
        if (Math.abs(samples[at]) > peaks[column]) peaks[column] = Math.abs(samples[at]);
      }
    }
    done += channels[0].length;
  }
  const filled = outline.subarray(0, 2 * (Math.floor((done - 1) / perColumn) + 1));
  const levels = Array.from(filled, (level) => Math.round(127 * Math.max(-1, Math.min(1, level))));
  return {
    sampleRateHz,
    channelCount,
    seconds: done / sampleRateHz,
    outline: levels,
    envelope: closeUp(filled, peaks),
  };
}

/** Whether this is the plainest kind of WAV: whole, little-endian PCM of 8 or 16 bits. */
function isPlainWav(file: Buffer): boolean {
  const isWhole =
    /^RIFF[^]{4}WAVEfmt /.test(file.toString("latin1", 0, 16)) && file.readUInt32LE(4) === file.length - 8;
  return isWhole && file.readUInt16LE(20) === 1 && file.readUInt16LE(34) <= 16;
}

export async function prepareSound(file: Uint8Array, mayBeRefused: boolean): Promise<PreparedSound> {
  const sound = await measure(file);
  const { sampleRateHz, channelCount, seconds } = sound;
  const rateHz = Math.max(MIN_RATE_HZ, Math.min(MAX_RATE_HZ, sampleRateHz));
  const playsAsItIs = !mayBeRefused || (rateHz === sampleRateHz && channelCount <= 2 && isPlainWav(asBuffer(file)));
  if (playsAsItIs || seconds * Math.max(rateHz, sampleRateHz) * channelCount > MAX_CONVERTED_SAMPLES) return { sound };
  // The samples as they are and at the new rate, and the copy's bytes twice. Without room, the browser gets the file.
  if (seconds * channelCount * (4 * sampleRateHz + 8 * rateHz) > spareMemoryBytes()) return { sound };
  const { channels } = await readChannels(file);
  const converted = channels.map((samples) =>
    rateHz === sampleRateHz ? samples : convertRate(samples, sampleRateHz, rateHz),
  );
  return { sound, playable: writeWavChannels(converted, rateHz) };
}
