// Turns sound into the rows of a waterfall.
import { audioInfo, monoBlocks } from "../../audio/formats/reader";
import { badSetting } from "../../base/errors";
import { formatNumber } from "../../base/format";
import { reportProgress } from "../../base/progress";
import { nextPowerOfTwo } from "../../signal/fft";
import { powerToDb, SpectrumFrames } from "../../signal/spectrum/frames";

/** The rows that a waterfall holds and shows. */
export const ROWS = 400;
const COLUMNS = 2048;
/** With no resolution set, the band gets at least this many bins. */
const BINS_IN_BAND = 1000;
const [MIN_FFT_SIZE, MAX_FFT_SIZE] = [64, 65_536];

export interface FrequencyBand {
  fromHz: number;
  toHz: number;
}

export interface Analysis {
  minFrequency: number;
  maxFrequency: number | undefined;
  /** In Hz. */
  resolution: number | undefined;
  /** The seconds that fill the waterfall. */
  history: number;
}

/** A spectrum in dB, in equal columns across a band. */
export interface WaterfallRow {
  band: FrequencyBand;
  levelsDb: Float32Array;
}

/** The part of the wanted band that a source with no frequency above `highestHz` has. */
export function bandOf({ minFrequency, maxFrequency = Infinity }: Analysis, highestHz: number): FrequencyBand {
  if (minFrequency >= highestHz) {
    const highest = `${formatNumber(highestHz)} Hz`;
    throw badSetting(`The waterfall starts at ${minFrequency} Hz, but its input ends at ${highest}. Start it lower.`);
  }
  return { fromHz: minFrequency, toHz: Math.min(maxFrequency, highestHz) };
}

/**
 * Spreads the values from position `from` to `to` over columns; value k lies at position k. A column takes the
 * highest of its values, so that a narrow carrier stays visible, and where it has none it interpolates.
 */
export function toColumns(values: ArrayLike<number>, from: number, to: number, columns: number): Float32Array {
  const result = new Float32Array(columns);
  const step = (to - from) / columns;
  const last = values.length - 1;
  for (let column = 0; column < columns; column++) {
    const left = from + column * step;
    const middle = Math.max(0, Math.min(last, left + step / 2));
    const below = Math.floor(middle);
    let level = values[below] + (middle - below) * (values[Math.min(last, below + 1)] - values[below]);
    for (let at = Math.max(0, Math.ceil(left)); at < left + step && at <= last; at++)
      level = Math.max(level, values[at]);
    result[column] = level;
  }
  return result;
}

/** The row for a spectrum whose bin k lies at k · `binWidthHz`. */
export function rowOf(binsDb: ArrayLike<number>, binWidthHz: number, band: FrequencyBand): WaterfallRow {
  return { band, levelsDb: toColumns(binsDb, band.fromHz / binWidthHz, band.toHz / binWidthHz, COLUMNS) };
}

/** Each row is the mean power of overlapping frames, so that no sound falls between two rows. */
export class Spectrogram {
  private readonly band: FrequencyBand;
  private readonly frames: SpectrumFrames;
  private readonly framesInRow: number;
  private readonly power: Float64Array;

  constructor(
    readonly sampleRateHz: number,
    analysis: Analysis,
  ) {
    this.band = bandOf(analysis, sampleRateHz / 2);
    const resolutionHz = analysis.resolution ?? (this.band.toHz - this.band.fromHz) / BINS_IN_BAND;
    const size = nextPowerOfTwo(Math.max(MIN_FFT_SIZE, Math.min(MAX_FFT_SIZE, Math.ceil(sampleRateHz / resolutionHz))));
    const samplesInRow = (analysis.history * sampleRateHz) / ROWS;
    this.framesInRow = Math.ceil(samplesInRow / (size / 2));
    this.frames = new SpectrumFrames({ size, hop: Math.ceil(samplesInRow / this.framesInRow), removeMean: true });
    this.power = new Float64Array(size / 2 + 1);
  }

  /** The samples that cost one transform. */
  get hop(): number {
    return this.frames.hop;
  }

  /** The samples that fill a waterfall. */
  get reach(): number {
    return ROWS * this.framesInRow * this.hop + this.frames.size;
  }

  process(samples: Float32Array | Float64Array): WaterfallRow[] {
    const rows: WaterfallRow[] = [];
    this.frames.process(samples, (power) => {
      for (let bin = 0; bin < power.length; bin++) this.power[bin] += power[bin];
      if (this.frames.count % this.framesInRow === 0) rows.push(this.takeRow(this.framesInRow));
    });
    return rows;
  }

  /** The row that a finished signal has begun. One that is shorter than a frame is filled up with silence. */
  flush(): WaterfallRow[] {
    const rows: WaterfallRow[] = [];
    while (this.frames.count === 0) rows.push(...this.process(new Float32Array(this.hop)));
    const begun = this.frames.count % this.framesInRow;
    return begun > 0 ? [...rows, this.takeRow(begun)] : rows;
  }

  private takeRow(frameCount: number): WaterfallRow {
    const binsDb = this.power.map((sum) => powerToDb(sum / frameCount));
    this.power.fill(0);
    return rowOf(binsDb, this.sampleRateHz / this.frames.size, this.band);
  }
}

/** The rows of a WAV or MP3 file. One that is longer than the history is squeezed, so that all of it shows. */
export async function fileRows(
  file: Uint8Array,
  analysis: Analysis,
  channel: number | undefined,
): Promise<WaterfallRow[]> {
  const { sampleRateHz, frameCount } = audioInfo(file);
  const history = Math.max(analysis.history, frameCount / sampleRateHz);
  const spectrogram = new Spectrogram(sampleRateHz, { ...analysis, history });
  const rows: WaterfallRow[] = [];
  let done = 0;
  for await (const samples of monoBlocks(file, channel)) {
    rows.push(...spectrogram.process(samples));
    reportProgress((done += samples.length) / frameCount);
  }
  return [...rows, ...spectrogram.flush()];
}
