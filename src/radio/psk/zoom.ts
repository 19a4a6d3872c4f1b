// Cuts a narrow band out of the newest audio, and gives it at a far lower sample rate (a fast-convolution
// down-converter). One transform of the audio serves every band, so a trial costs little more than its symbols do.
import FFT from "fft.js";
import { nextPowerOfTwo, realTransform, type RealTransform } from "../../signal/fft";
import type { Audio } from "./audio-history";
import type { ReceiverInput } from "./receiver";

/** The band is half this many symbol rates wide, or more. */
const MIN_SYMBOL_SAMPLES = 16;
/** The share of the band at each edge over which it is faded out. */
const EDGE_SHARE = 1 / 8;

function fade(share: number): number {
  return share >= 1 ? 1 : Math.sin((Math.PI / 2) * share) ** 2;
}

/** A narrow band, as a stream of its own. */
export interface ZoomedInput extends ReceiverInput {
  /** What a frequency of the band has to be raised by, to be that of the audio. */
  offsetHz: number;
  /** The samples of audio to each of its own. */
  decimation: number;
}

export function unzoomed(source: ReceiverInput): ZoomedInput {
  return { ...source, offsetHz: 0, decimation: 1 };
}

export class Zoom {
  private readonly decimation: number;
  private readonly transform: RealTransform;
  private readonly inverse: FFT;
  private readonly frame: Float64Array;
  private readonly band: Float64Array;
  private readonly analytic: Float64Array;
  private spectrum: Float64Array | undefined;
  /** The position at which the transformed audio ends. */
  private end = 0;

  /** @param length the samples of audio that it has to reach back. */
  constructor(
    private readonly source: ReceiverInput,
    private readonly length: number,
  ) {
    this.decimation = Math.max(1, 2 ** Math.floor(Math.log2(source.symbolSamples / MIN_SYMBOL_SAMPLES)));
    this.frame = new Float64Array(nextPowerOfTwo(length + this.decimation));
    this.transform = realTransform(this.frame.length);
    this.inverse = new FFT(this.frame.length / this.decimation);
    this.band = new Float64Array(2 * this.inverse.size);
    this.analytic = new Float64Array(2 * this.inverse.size);
  }

  /** Makes the next call of `around` take the newest audio. */
  refresh(): void {
    this.spectrum = undefined;
  }

  around(frequencyHz: number): ZoomedInput {
    const { source, decimation, frame, band, analytic, inverse } = this;
    if (decimation === 1) return unzoomed(source);
    const spectrum = (this.spectrum ??= this.analyse());
    const width = inverse.size / 2;
    const first = Math.round((frequencyHz / source.sampleRateHz) * frame.length - width / 2);
    band.fill(0);
    for (let bin = Math.max(0, -first); bin < Math.min(width, spectrum.length / 2 - first); bin++) {
      const weight = (2 / decimation) * fade(Math.min(bin, width - bin) / (EDGE_SHARE * width));
      band[2 * bin] = weight * spectrum[2 * (first + bin)];
      band[2 * bin + 1] = weight * spectrum[2 * (first + bin) + 1];
    }
    inverse.inverseTransform(analytic, band);
    const samples = new Float32Array(inverse.size);
    for (let at = 0; at < samples.length; at++) samples[at] = analytic[2 * at];
    const end = this.end / decimation;
    const history: Audio = {
      samples,
      origin: end - samples.length,
      end: end - source.symbolSamples / decimation / 2,
      gainAround: (position, halfWidth) => source.history.gainAround(position * decimation, halfWidth * decimation),
    };
    return {
      ...source,
      history,
      sampleRateHz: source.sampleRateHz / decimation,
      symbolSamples: source.symbolSamples / decimation,
      offsetHz: (first / frame.length) * source.sampleRateHz,
      decimation,
    };
  }

  /** The ends are faded, or a strong signal would click there. */
  private analyse(): Float64Array {
    const { frame, length, decimation } = this;
    const { history, symbolSamples } = this.source;
    this.end = history.end - (history.end % decimation);
    const start = frame.length - length;
    frame.set(history.samples.subarray(this.end - length - history.origin, this.end - history.origin), start);
    for (let at = 0; at < symbolSamples; at++) {
      frame[start + at] *= fade(at / symbolSamples);
      frame[frame.length - 1 - at] *= fade(at / symbolSamples);
    }
    return this.transform(frame);
  }
}
