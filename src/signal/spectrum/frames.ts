import { realTransform, type RealTransform } from "../fft";
import { periodicWindow, type WindowName } from "../windows";

export interface FrameOptions {
  /** Samples in a frame. Bin k lies at k · sampleRate / size. */
  size: number;
  /** Samples from the start of one frame to the start of the next; half a frame by default. */
  hop?: number;
  window?: WindowName;
  /** Takes each frame's mean out first, so that an offset does not leak into the lowest bins. */
  removeMean?: boolean;
}

/** The level given to silence, which has none in decibels. */
const FLOOR_DB = -300;

/** A power, or a squared amplitude, in decibels. */
export function powerToDb(power: number): number {
  return Math.max(FLOOR_DB, 10 * Math.log10(power));
}

/** Cuts a stream of samples into windowed frames, and gives the spectrum of each. */
export class SpectrumFrames {
  readonly size: number;
  readonly hop: number;
  /** The window's equivalent noise bandwidth, in bins. */
  readonly noiseBins: number;
  /** Frames given since the last reset. */
  count = 0;
  private readonly removeMean: boolean;
  private readonly window: Float64Array;
  private readonly transform: RealTransform;
  private readonly pending: Float64Array;
  private readonly windowed: Float64Array;
  private readonly power: Float64Array;
  /** Negative while samples between two frames are still to be skipped. */
  private filled = 0;

  constructor({ size, hop = Math.ceil(size / 2), window = "hann", removeMean = false }: FrameOptions) {
    const shape = periodicWindow(window, size);
    const sum = shape.reduce((total, weight) => total + weight, 0);
    this.size = size;
    this.hop = hop;
    this.removeMean = removeMean;
    this.window = shape.map((weight) => weight / sum);
    this.noiseBins = size * this.window.reduce((total, weight) => total + weight * weight, 0);
    this.transform = realTransform(size);
    this.pending = new Float64Array(size);
    this.windowed = new Float64Array(size);
    this.power = new Float64Array((size >> 1) + 1);
  }

  /**
   * Calls `onFrame` for each frame that these samples complete, with the squared amplitude of bins 0 to size / 2:
   * a sine of amplitude 1 reads 1, which is 0 dB. The next frame overwrites the array.
   */
  process(samples: Float32Array | Float64Array, onFrame: (power: Float64Array) => void): void {
    const { size, hop, pending } = this;
    for (let at = 0; at < samples.length;) {
      const taken = Math.min(samples.length - at, this.filled < 0 ? -this.filled : size - this.filled);
      if (this.filled >= 0) pending.set(samples.subarray(at, at + taken), this.filled);
      this.filled += taken;
      at += taken;
      if (this.filled < size) continue;
      this.analyse();
      pending.copyWithin(0, hop);
      this.filled -= hop;
      this.count++;
      onFrame(this.power);
    }
  }

  reset(): void {
    this.filled = this.count = 0;
  }

  private analyse(): void {
    const { size, pending, window, windowed, power } = this;
    let sum = 0;
    if (this.removeMean) for (let i = 0; i < size; i++) sum += pending[i];
    const mean = sum / size;
    for (let i = 0; i < size; i++) windowed[i] = (pending[i] - mean) * window[i];
    const bins = this.transform(windowed);
    // A sine's amplitude is split between a bin and its mirror image. Bins 0 and size / 2 have no mirror.
    for (let k = 0; k < power.length; k++) power[k] = 4 * (bins[2 * k] ** 2 + bins[2 * k + 1] ** 2);
    power[0] /= 4;
    if (size % 2 === 0) power[size / 2] /= 4;
  }
}
