// Fourier transforms of any length, on top of fft.js, which takes powers of two only.
import FFT from "fft.js";

/**
 * Gives bins 0 to size / 2 of `size` real samples, unscaled, as pairs of real and imaginary part.
 * The next call overwrites the result.
 */
export type RealTransform = (samples: Float64Array) => Float64Array;

export function nextPowerOfTwo(atLeast: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(1, atLeast)));
}

/** Multiplies interleaved complex numbers in place. */
export function multiplyComplex(target: Float64Array, factors: Float64Array): void {
  for (let i = 0; i < target.length; i += 2) {
    const re = target[i] * factors[i] - target[i + 1] * factors[i + 1];
    target[i + 1] = target[i] * factors[i + 1] + target[i + 1] * factors[i];
    target[i] = re;
  }
}

/**
 * Transforms the even and the odd samples at once, as the two parts of a complex signal of half the length, and then
 * parts their spectra by symmetry. That takes a third less time than fft.js's own real transform.
 */
function powerOfTwoTransform(size: number): RealTransform {
  const fft = new FFT(size / 2);
  const bins = new Float64Array(size + 2);
  const twiddles = new Float64Array(size / 2 + 2).map((_, at) =>
    at % 2 === 0 ? Math.cos((Math.PI * at) / size) : -Math.sin((Math.PI * (at - 1)) / size),
  );
  return (samples) => {
    fft.transform(bins, samples);
    bins[size] = bins[0];
    bins[size + 1] = bins[1];
    for (let low = 0, high = size; low <= high; low += 2, high -= 2) {
      const evenRe = (bins[low] + bins[high]) / 2;
      const evenIm = (bins[low + 1] - bins[high + 1]) / 2;
      const oddRe = (bins[low + 1] + bins[high + 1]) / 2;
      const oddIm = (bins[high] - bins[low]) / 2;
      const turnedRe = oddRe * twiddles[low] - oddIm * twiddles[low + 1];
      const turnedIm = oddRe * twiddles[low + 1] + oddIm * twiddles[low];
      bins[low] = evenRe + turnedRe;
      bins[low + 1] = evenIm + turnedIm;
      bins[high] = evenRe - turnedRe;
      bins[high + 1] = turnedIm - evenIm;
    }
    return bins;
  };
}

/** Bluestein's method: the transform as a convolution with a chirp, done at a power of two. */
function chirpTransform(size: number): RealTransform {
  const binCount = (size >> 1) + 1;
  const padded = nextPowerOfTwo(Math.max(4, size + binCount));
  const fft = new FFT(padded);
  const chirp = new Float64Array(2 * size);
  const [work, spectrum, kernel] = Array.from({ length: 3 }, () => new Float64Array(2 * padded));
  for (let n = 0; n < size; n++) {
    const angle = (Math.PI * ((n * n) % (2 * size))) / size;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    chirp.set([cos, -sin], 2 * n);
    if (n < binCount) work.set([cos, sin], 2 * n);
    if (n > 0) work.set([cos, sin], 2 * (padded - n));
  }
  fft.transform(kernel, work);
  const bins = work.subarray(0, 2 * binCount);
  return (samples) => {
    for (let i = 0; i < 2 * size; i++) work[i] = samples[i >> 1] * chirp[i];
    fft.transform(spectrum, work.fill(0, 2 * size));
    multiplyComplex(spectrum, kernel);
    fft.inverseTransform(work, spectrum);
    multiplyComplex(bins, chirp);
    return bins;
  };
}

/** Prepares the transform of one size. Powers of two are several times faster than other sizes. */
export function realTransform(size: number): RealTransform {
  return size >= 4 && size === nextPowerOfTwo(size) ? powerOfTwoTransform(size) : chirpTransform(size);
}
