// Makes a sound file ready to show and play.
import { audioInfo, channelBlocks, readChannels } from "../../audio/formats/reader";
import { writeWavChannels } from "../../audio/formats/wav-writer";
import { asBuffer } from "../../base/values";
import { convertRate } from "../../signal/resample/rate-converter";

const OUTLINE_COLUMNS = 1200;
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
}

export interface PreparedSound {
  sound: Sound;
  /** A plain WAV copy of what some browser would refuse, such as AIFF, ADPCM or a low rate. */
  playable?: Uint8Array;
}

async function measure(file: Uint8Array): Promise<Sound> {
  const { sampleRateHz, channelCount, frameCount } = audioInfo(file);
  const perColumn = Math.max(1, frameCount / OUTLINE_COLUMNS);
  const outline = new Float32Array(2 * OUTLINE_COLUMNS).map((_, at) => (at % 2 ? -1 : 1));
  let done = 0;
  for await (const channels of channelBlocks(file)) {
    for (const samples of channels) {
      for (let at = 0; at < samples.length; at++) {
        const low = 2 * Math.floor((done + at) / perColumn);
        if (samples[at] < outline[low]) outline[low] = samples[at];
        if (samples[at] > outline[low + 1]) outline[low + 1] = samples[at];
      }
    }
    done += channels[0].length;
  }
  const filled = outline.subarray(0, 2 * (Math.floor((done - 1) / perColumn) + 1));
  const levels = Array.from(filled, (level) => Math.round(127 * Math.max(-1, Math.min(1, level))));
  return { sampleRateHz, channelCount, seconds: done / sampleRateHz, outline: levels };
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
  const { channels } = await readChannels(file);
  const converted = channels.map((samples) =>
    rateHz === sampleRateHz ? samples : convertRate(samples, sampleRateHz, rateHz),
  );
  return { sound, playable: writeWavChannels(converted, rateHz) };
}
