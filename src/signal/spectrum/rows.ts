// Amplitude spectra and densities, as rows that each average one or more frames.
import { badInput, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { reportProgress } from "../../base/progress";
import { powerToDb, SpectrumFrames } from "./frames";
import { findPeak } from "./peak";
import type { Samples } from "../filter/sections";
import type { WindowName } from "../windows";

export interface SpectrumOptions {
  /** `amplitude` by default. It and `density` give one row for a whole signal; the other two follow it through time. */
  analysis?: "amplitude" | "density" | "frames" | "spectrogram";
  /** Samples in a frame. */
  size?: number;
  /** Of one frame with the next, in percent; 50 by default. */
  overlap?: number;
  window?: WindowName;
  /** By default `db` for frames and spectrograms, and else `linear`. */
  scale?: "linear" | "db";
  /** By default for a density alone, as in scipy's `welch`. */
  removeMean?: "yes" | "no";
  maxFrequency?: number;
  /** The most rows of a spectrogram: a longer signal's frames are averaged down to this many. */
  maxFrames?: number;
}

export interface Spectra {
  /** The rows, one after another. */
  values: Float64Array;
  rowCount: number;
  binCount: number;
  unit: "amplitude" | "dB" | "power/Hz" | "dB/Hz";
  binWidthHz: number;
  /** The frequency and amplitude of each row's peak, one after another. */
  peaks: Float64Array;
  /** The peak of all rows together. */
  peak: { frequency: number; amplitude: number };
  /** From the start of the signal to the middle of the first row, and from one row to the next. */
  firstSeconds: number;
  stepSeconds: number;
}

export const DEFAULT_FRAME_SIZE = 1024;
/** The amplitude spectrum of a longer signal is the mean power of frames this long. */
const LONGEST_SINGLE_FRAME = 65_536;
const MIN_SAMPLES = 4;
/** The rows of a whole signal may take 400 MB. */
const MAX_VALUES = 50_000_000;
const [ROW_OVERHEAD_BYTES, TRANSFORM_BYTES] = [200, 300];
const PROGRESS_SAMPLES = 1 << 18;

function hopOf(size: number, overlap = 50): number {
  return size - Math.floor((size * overlap) / 100);
}

/** Collects the rows of a signal that comes in pieces. */
export class SpectrumRows {
  readonly frames: SpectrumFrames;
  private rows: Float64Array[] = [];
  private rowsTaken = 0;

  constructor(
    private readonly options: SpectrumOptions & { size: number },
    private readonly framesPerRow = 1,
  ) {
    const { analysis, size, overlap, window, removeMean = analysis === "density" ? "yes" : "no" } = options;
    this.frames = new SpectrumFrames({ size, hop: hopOf(size, overlap), window, removeMean: removeMean === "yes" });
  }

  get rowCount(): number {
    return this.rows.length;
  }

  process(samples: Samples): void {
    const { frames, framesPerRow } = this;
    frames.process(samples, (power) => {
      const earlier = (frames.count - 1) % framesPerRow;
      if (earlier === 0) return void this.rows.push(power.slice());
      const mean = this.rows[this.rows.length - 1];
      for (let k = 0; k < mean.length; k++) mean[k] += (power[k] - mean[k]) / (earlier + 1);
    });
  }

  /** Gives the rows so far, of which there must be one or more, and forgets them. */
  take(sampleRateHz: number): Spectra {
    const { rows, frames, framesPerRow } = this;
    const { analysis = "amplitude", window = "hann", size, maxFrequency = Infinity } = this.options;
    const isDb =
      (this.options.scale ?? (analysis === "frames" || analysis === "spectrogram" ? "db" : "linear")) === "db";
    const isDensity = analysis === "density";
    const binWidthHz = sampleRateHz / size;
    const binCount = Math.min(rows[0].length, Math.floor(maxFrequency / binWidthHz) + 1);
    const peakOf = (power: Float64Array): [number, number] => {
      const { bin, amplitude } = findPeak(power, size, window, binCount);
      return [bin * binWidthHz, amplitude];
    };
    const values = new Float64Array(rows.length * binCount);
    const peaks = new Float64Array(2 * rows.length);
    const mean = new Float64Array(rows[0].length);
    rows.forEach((power, row) => {
      peaks.set(peakOf(power), 2 * row);
      for (let k = 0; k < power.length; k++) mean[k] += power[k] / rows.length;
      for (let k = 0; k < binCount; k++) {
        // A sine's power is half its squared amplitude. The first and last bin hold no sine, but a constant size.
        const level = isDensity
          ? power[k] / ((k === 0 || 2 * k === size ? 1 : 2) * frames.noiseBins * binWidthHz)
          : power[k];
        values[row * binCount + k] = isDb ? powerToDb(level) : isDensity ? level : Math.sqrt(level);
      }
    });
    const [frequency, amplitude] = peakOf(mean);
    const firstSample = (this.rowsTaken * framesPerRow + (framesPerRow - 1) / 2) * frames.hop + size / 2;
    this.rowsTaken += rows.length;
    this.rows = [];
    return {
      values,
      rowCount: rows.length,
      binCount,
      unit: isDensity ? (isDb ? "dB/Hz" : "power/Hz") : isDb ? "dB" : "amplitude",
      binWidthHz,
      peaks,
      peak: { frequency, amplitude },
      firstSeconds: firstSample / sampleRateHz,
      stepSeconds: (framesPerRow * frames.hop) / sampleRateHz,
    };
  }
}

/** The spectrum of a whole signal with no missing values. A frame longer than the signal is cut down to it. */
export function spectrum(samples: Samples, sampleRateHz: number, options: SpectrumOptions = {}): Spectra {
  const { analysis = "amplitude", maxFrames = Infinity } = options;
  if (samples.length < MIN_SAMPLES)
    throw badInput(`A spectrum needs ${MIN_SAMPLES} or more samples, but got ${samples.length}.`);
  const size = Math.min(
    samples.length,
    options.size ?? (analysis === "amplitude" ? LONGEST_SINGLE_FRAME : DEFAULT_FRAME_SIZE),
  );
  const frameCount = Math.floor((samples.length - size) / hopOf(size, options.overlap)) + 1;
  const rowCount = Math.min(
    frameCount,
    { amplitude: 1, density: 1, frames: Infinity, spectrogram: maxFrames }[analysis],
  );
  if (rowCount * Math.max(64, size / 2) > MAX_VALUES) {
    throw overLimit(
      `${counted(rowCount, "frame")} of ${size} samples are too many at once. Use less overlap, or send the signal in parts.`,
    );
  }
  // Each row is held as powers and as levels, and a transform of a length that is no power of two takes far more.
  const bytes = rowCount * (8 * size + ROW_OVERHEAD_BYTES) + TRANSFORM_BYTES * size;
  requireMemory(
    bytes,
    `A spectrum in ${counted(rowCount, "frame")} of ${size} samples`,
    "Use less overlap or shorter frames.",
  );
  const rows = new SpectrumRows({ ...options, size }, Math.ceil(frameCount / rowCount));
  for (let from = 0; from < samples.length; from += PROGRESS_SAMPLES) {
    rows.process(samples.subarray(from, from + PROGRESS_SAMPLES));
    reportProgress(from / samples.length);
  }
  return rows.take(sampleRateHz);
}
