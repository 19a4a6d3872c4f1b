// IMA ADPCM: each sample is a 4-bit code for its difference from the one before, in steps that adapt to the signal.

export const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

export function clamp16(value: number): number {
  return Math.max(-32768, Math.min(32767, value));
}

/** The shifts drop the same low bits as the standard's decoder does. */
export function nextSample(sample: number, stepIndex: number, code: number): number {
  const step = IMA_STEPS[stepIndex];
  const change = (step >> 3) + (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0);
  return clamp16(code & 8 ? sample - change : sample + change);
}

export function nextStepIndex(stepIndex: number, code: number): number {
  return code & 4 ? Math.min(IMA_STEPS.length - 1, stepIndex + 2 * (code & 3) + 2) : Math.max(0, stepIndex - 1);
}

/** How many later samples weigh in the choice of a code. A third would triple the work for about 0.3 dB. */
const LOOKAHEAD = 2;

/** The code that the standard's encoder picks: the one that lands nearest. */
function nearestCode(difference: number, stepIndex: number): number {
  return (difference < 0 ? 8 : 0) | Math.min(7, (4 * Math.abs(difference)) / IMA_STEPS[stepIndex]);
}

/** Chooses codes for 16-bit levels, and follows the state that they leave the decoder in. */
export class ImaEncoder {
  sample = 0;
  stepIndex = 0;
  private bestCode = 0;

  constructor(private readonly levels: Int16Array) {}

  /** The code for the level at `at`. Past the end lies silence. */
  encode(at: number): number {
    this.leastError(at, this.sample, this.stepIndex, LOOKAHEAD);
    const code = this.bestCode;
    this.sample = nextSample(this.sample, this.stepIndex, code);
    this.stepIndex = nextStepIndex(this.stepIndex, code);
    return code;
  }

  /** A code also sets the next step, so a neighbour of the nearest one often serves the samples after it better. */
  private leastError(at: number, sample: number, stepIndex: number, lookahead: number): number {
    const wanted = at < this.levels.length ? this.levels[at] : 0;
    const nearest = nearestCode(wanted - sample, stepIndex);
    if (lookahead === 0) return (wanted - nextSample(sample, stepIndex, nearest)) ** 2;
    let least = Infinity;
    let best = nearest;
    for (let code = Math.max(nearest & 8, nearest - 1); code <= Math.min(nearest | 7, nearest + 1); code++) {
      const next = nextSample(sample, stepIndex, code);
      let error = (wanted - next) ** 2;
      if (error < least) error += this.leastError(at + 1, next, nextStepIndex(stepIndex, code), lookahead - 1);
      if (error >= least) continue;
      least = error;
      best = code;
    }
    this.bestCode = best;
    return least;
  }
}
