import { seededRandom } from "../../base/random";

/** A peak below this, −84 dB, is the noise of a silent file or of the filters: raising it would only make hiss. */
const SILENT_PEAK = 2 ** -14;
/** The same recording always gives the same bytes, so that a header in version control stays still. */
const DITHER_SEED = 1;

export interface Quantising {
  /** Scales the peak to the highest level that does not clip. */
  normalize?: boolean;
  /** Adds triangular noise, which turns the distortion of quiet passages into an even hiss. */
  dither?: boolean;
  /** Feeds each rounding error into the next sample, which moves the noise towards half the sample rate. */
  noiseShaping?: boolean;
}

export interface Quantised {
  /** Signed, within the range of the bits. */
  levels: Int16Array;
  /** How many samples were past that range. */
  clipped: number;
}

function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (let at = 0; at < samples.length; at++) {
    const size = Math.abs(samples[at]);
    if (size > peak) peak = size;
  }
  return peak;
}

/** Rounds samples that are known to stay in range. Moved above zero, they round by truncation, which is fastest. */
function roundInRange(samples: Float32Array, gain: number, levels: Int16Array): Int16Array {
  for (let at = 0; at < levels.length; at++) levels[at] = ((samples[at] * gain + 32768.5) | 0) - 32768;
  return levels;
}

/** @param levels where the result goes. It may start at the same byte as `samples`, which it then overwrites. */
export function quantise(
  samples: Float32Array,
  bits: 8 | 16,
  { normalize, dither, noiseShaping }: Quantising,
  levels: Int16Array = new Int16Array(samples.length),
): Quantised {
  const fullScale = 2 ** (bits - 1);
  // Dither moves a sample by up to one level, and the error that is fed back by up to that and a half more.
  const headroom = (dither ? 1 : 0) + (noiseShaping ? (dither ? 1.5 : 0.5) : 0);
  const peak = peakOf(samples);
  const gain = normalize && peak > SILENT_PEAK ? (fullScale - 1 - headroom) / peak : fullScale;
  if (headroom === 0 && peak * gain < fullScale - 0.5)
    return { levels: roundInRange(samples, gain, levels), clipped: 0 };

  const random = seededRandom(DITHER_SEED);
  let clipped = 0;
  let error = 0;
  for (let at = 0; at < samples.length; at++) {
    const wanted = samples[at] * gain - error;
    const level = Math.floor(wanted + (dither ? random() - random() : 0) + 0.5);
    // Clipping stays out of the feedback, where it would build up.
    if (noiseShaping) error = level - wanted;
    if (level >= -fullScale && level < fullScale) {
      levels[at] = level;
    } else {
      levels[at] = level < 0 ? -fullScale : fullScale - 1;
      // Exactly full scale is the top of a wave that is as loud as can be, not a fault.
      if (level !== fullScale) clipped++;
    }
  }
  return { levels, clipped };
}
