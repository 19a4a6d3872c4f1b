// Filters over the last so many samples: a weighted mean, and the median. Both work in place and keep their state.
import FFT from "fft.js";
import { multiplyComplex, nextPowerOfTwo } from "../fft";
import { indexAtOrBefore } from "../series";

/** Up to this many weights, or outputs, plain sums are faster than the FFT. */
const MAX_DIRECT = 48;
const MIN_BLOCK_SAMPLES = 4096;

/** Convolves by FFT. The real and the imaginary part each carry a block of the signal. */
function fastConvolver(weights: Float64Array, size: number): (input: Float64Array, output: Float64Array) => void {
  const fft = new FFT(size);
  const [work, spectrum, response] = Array.from({ length: 3 }, () => new Float64Array(2 * size));
  weights.forEach((weight, i) => (work[2 * (weights.length - 1 - i)] = weight));
  fft.transform(response, work);
  const overlap = weights.length - 1;
  const half = size - overlap;
  return (input, output) => {
    work.fill(0);
    for (let i = 0; i < size && i < input.length; i++) work[2 * i] = input[i];
    for (let i = 0; half + i < input.length; i++) work[2 * i + 1] = input[half + i];
    fft.transform(spectrum, work);
    multiplyComplex(spectrum, response);
    fft.inverseTransform(work, spectrum);
    for (let i = 0; i < output.length; i++)
      output[i] = i < half ? work[2 * (overlap + i)] : work[2 * (overlap + i - half) + 1];
  };
}

/** A weighted sum of the last so many samples. The first weight is for the oldest. */
export class MovingMean {
  private readonly fftSize: number;
  /** The samples before the block, and then the block. It grows to the longest block so far. */
  private recent: Float64Array;
  private convolveFast: ReturnType<typeof fastConvolver> | undefined;

  constructor(private readonly weights: Float64Array) {
    this.fftSize = nextPowerOfTwo(Math.max(MIN_BLOCK_SAMPLES, 2 * weights.length));
    this.recent = new Float64Array(weights.length);
  }

  /** Sets the state as if the input had always been at `level`. */
  reset(level = 0): this {
    this.recent.fill(level);
    return this;
  }

  process(data: Float64Array): Float64Array {
    const overlap = this.weights.length - 1;
    const blockSamples = Math.min(data.length, 2 * (this.fftSize - overlap));
    if (this.recent.length < overlap + blockSamples) {
      const earlier = this.recent.subarray(0, overlap);
      (this.recent = new Float64Array(overlap + blockSamples)).set(earlier);
    }
    for (let from = 0; from < data.length; from += blockSamples) {
      const block = data.subarray(from, from + blockSamples);
      const input = this.recent.subarray(0, overlap + block.length);
      input.set(block, overlap);
      if (Math.min(overlap, block.length) <= MAX_DIRECT) this.convolveDirect(input, block);
      else (this.convolveFast ??= fastConvolver(this.weights, this.fftSize))(input, block);
      input.copyWithin(0, block.length);
    }
    return data;
  }

  private convolveDirect(input: Float64Array, output: Float64Array): void {
    const { weights } = this;
    for (let i = 0; i < output.length; i++) {
      let sum = 0;
      for (let k = 0; k < weights.length; k++) sum += weights[k] * input[i + k];
      output[i] = sum;
    }
  }
}

/** The median of an even number of samples is the mean of the middle two. */
export class MovingMedian {
  private readonly byAge: Float64Array;
  private readonly byValue: Float64Array;
  private oldest = 0;

  constructor(size: number) {
    this.byAge = new Float64Array(size);
    this.byValue = new Float64Array(size);
  }

  /** Sets the state as if the input had always been at `level`. */
  reset(level = 0): this {
    this.byAge.fill(level);
    this.byValue.fill(level);
    return this;
  }

  process(data: Float64Array): Float64Array {
    const { byAge, byValue } = this;
    const size = byAge.length;
    for (let i = 0; i < data.length; i++) {
      const value = data[i];
      const hole = indexAtOrBefore(byValue, byAge[this.oldest]);
      let place = indexAtOrBefore(byValue, value);
      // Only the values between the one that leaves and the one that comes have to move.
      if (place < hole && byValue[place] <= value) place++;
      if (place < hole) byValue.copyWithin(place + 1, place, hole);
      else byValue.copyWithin(hole, hole + 1, place + 1);
      byValue[place] = byAge[this.oldest] = value;
      this.oldest = (this.oldest + 1) % size;
      data[i] = (byValue[(size - 1) >> 1] + byValue[size >> 1]) / 2;
    }
    return data;
  }
}
