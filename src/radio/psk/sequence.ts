// Finds the likeliest run of bits. Each candidate carries its own estimate of the channel (per-survivor processing), so
// detection is coherent without a carrier loop that could slip, and QPSK's code is decoded in the same search.
import * as tracker from "./channel-tracker";
import * as modes from "./modes";
import * as sampler from "./sampler";
import { CONTEXT_BITS, varicodeCosts } from "./varicode-costs";

// As local constants, the compiler folds these into the loops.
const { SLOPE_DECAY, STEP_IM, STEP_RE } = tracker;
const { STEP_REGISTER_MASK } = modes;
const { POSTCURSOR } = sampler;

const MAX_PATHS = 48;
/** A path that is this much less likely than the best, in nats, is dropped. */
const BEAM_WIDTH = { 2: 14, 4: 30 };
const OUTLIER = 8;
const TAIL = 2;
const CONTEXT_MASK = (2 << CONTEXT_BITS) - 1;
/** Paths that agree in these last bits have much the same future, so only the better one is kept. */
const MERGE_MASK = (1 << 12) - 1;

// Scratch space for one step, which all detectors share.
const branchCosts = new Float64Array(2 * MAX_PATHS);
const branchByEnding = new Int16Array(MERGE_MASK + 1).fill(-1);

/**
 * The cost of an error with this many times the noise power. Past what noise explains it grows only slowly, or one crash
 * of static would leave a single, wrong path.
 */
export function robustMetric(ratio: number): number {
  return ratio < OUTLIER ? ratio : OUTLIER + TAIL * Math.log1p((ratio - OUTLIER) / TAIL);
}

/** Candidates side by side. A gain is the next symbol's predicted value, should the phase not step. */
class Paths {
  count = 1;
  /** The last 32 bits, the newest lowest. */
  readonly bits = new Int32Array(MAX_PATHS);
  readonly cost = new Float64Array(MAX_PATHS);
  readonly re = new Float64Array(MAX_PATHS);
  readonly im = new Float64Array(MAX_PATHS);
  readonly slopeRe = new Float64Array(MAX_PATHS);
  readonly slopeIm = new Float64Array(MAX_PATHS);
}

export class SequenceDetector {
  /** The last 32 bits of the best path, the newest lowest. */
  bits = 0;
  /** The power of the last symbol that the best path did not predict. */
  residual = 0;
  /** The branch metric: what the last symbol added to the cost of the best path, in nats. */
  metric = 0;
  /** How far the best path's gain turned, in radians, times its power. */
  phaseError = 0;
  private paths = new Paths();
  private spare = new Paths();
  private readonly priors = varicodeCosts();

  constructor(private readonly keying: modes.Keying) {}

  /** @param noise the expected power of what no path can predict. */
  observe(re: number, im: number, noise: number, gains: tracker.TrackerGains): void {
    const best = this.branch(re, im, noise);
    this.merge();
    const { paths, spare } = this;
    const limit = this.costLimit(branchCosts[best]);
    this.metric = branchCosts[best];
    spare.count = 0;
    this.extend(best, re, im, gains, true);
    for (let branch = 0; branch < 2 * paths.count && spare.count < MAX_PATHS; branch++) {
      if (branch !== best && branchCosts[branch] < limit) this.extend(branch, re, im, gains, false);
    }
    this.paths = spare;
    this.spare = paths;
  }

  /** The posterior probability that the best path's bit of this age is right. Merging keeps rivals only to age 11. */
  certainty(age: number): number {
    const { bits, cost, count } = this.paths;
    let agreeing = 1;
    let all = 1;
    for (let path = 1; path < count; path++) {
      const likelihood = Math.exp(-cost[path]);
      all += likelihood;
      if ((((bits[path] ^ this.bits) >>> age) & 1) === 0) agreeing += likelihood;
    }
    return agreeing / all;
  }

  /** The bits of a branch. Branch 2i + b is path i followed by bit b. */
  private bitsOf(branch: number): number {
    return (this.paths.bits[branch >> 1] << 1) | (branch & 1);
  }

  /** Costs both continuations of each path, and gives the cheapest. */
  private branch(re: number, im: number, noise: number): number {
    const { paths, priors } = this;
    const { steps } = this.keying;
    let best = 0;
    for (let branch = 0; branch < 2 * paths.count; branch++) {
      const path = branch >> 1;
      const bits = this.bitsOf(branch);
      const step = steps[bits & STEP_REGISTER_MASK];
      const shapeRe = STEP_RE[step] + POSTCURSOR;
      const shapeIm = STEP_IM[step];
      const errorRe = re - (paths.re[path] * shapeRe - paths.im[path] * shapeIm);
      const errorIm = im - (paths.re[path] * shapeIm + paths.im[path] * shapeRe);
      branchCosts[branch] =
        paths.cost[path] + robustMetric((errorRe * errorRe + errorIm * errorIm) / noise) + priors[bits & CONTEXT_MASK];
      if (branchCosts[branch] < branchCosts[best]) best = branch;
    }
    return best;
  }

  private merge(): void {
    const count = 2 * this.paths.count;
    for (let branch = 0; branch < count; branch++) {
      const ending = this.bitsOf(branch) & MERGE_MASK;
      const rival = branchByEnding[ending];
      if (rival >= 0 && branchCosts[rival] <= branchCosts[branch]) {
        branchCosts[branch] = Infinity;
        continue;
      }
      if (rival >= 0) branchCosts[rival] = Infinity;
      branchByEnding[ending] = branch;
    }
    for (let branch = 0; branch < count; branch++) branchByEnding[this.bitsOf(branch) & MERGE_MASK] = -1;
  }

  /** Narrows the beam until the paths within it fit. */
  private costLimit(bestCost: number): number {
    for (let width = BEAM_WIDTH[this.keying.phases]; ; width *= 0.85) {
      let count = 0;
      for (let branch = 0; branch < 2 * this.paths.count; branch++) if (branchCosts[branch] < bestCost + width) count++;
      if (count <= MAX_PATHS || width < 1) return bestCost + width;
    }
  }

  /** Makes a branch a path, with its gain corrected by the symbol and turned by the step. */
  private extend(branch: number, re: number, im: number, gains: tracker.TrackerGains, isBest: boolean): void {
    const { paths, spare } = this;
    const path = branch >> 1;
    const bits = this.bitsOf(branch);
    const step = this.keying.steps[bits & STEP_REGISTER_MASK];
    const turnRe = STEP_RE[step];
    const turnIm = STEP_IM[step];
    const gainRe = paths.re[path] * turnRe - paths.im[path] * turnIm;
    const gainIm = paths.re[path] * turnIm + paths.im[path] * turnRe;
    const errorRe = re - gainRe - POSTCURSOR * paths.re[path];
    const errorIm = im - gainIm - POSTCURSOR * paths.im[path];
    const slopeRe = SLOPE_DECAY * (paths.slopeRe[path] * turnRe - paths.slopeIm[path] * turnIm) + gains.beta * errorRe;
    const slopeIm = SLOPE_DECAY * (paths.slopeRe[path] * turnIm + paths.slopeIm[path] * turnRe) + gains.beta * errorIm;
    const at = spare.count++;
    spare.bits[at] = bits;
    spare.cost[at] = branchCosts[branch] - this.metric;
    spare.slopeRe[at] = slopeRe;
    spare.slopeIm[at] = slopeIm;
    spare.re[at] = gainRe + gains.alpha * errorRe + slopeRe;
    spare.im[at] = gainIm + gains.alpha * errorIm + slopeIm;
    if (!isBest) return;
    this.bits = bits;
    this.residual = errorRe * errorRe + errorIm * errorIm;
    this.phaseError = spare.im[at] * gainRe - spare.re[at] * gainIm;
  }
}
