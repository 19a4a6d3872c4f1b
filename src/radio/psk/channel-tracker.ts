// Chooses how fast the estimate of the channel's complex gain may move.
import { INTACT } from "./gain-control";
import * as sampler from "./sampler";

const { POSTCURSOR } = sampler;

/** The phasor of each step, by its quarter turns. */
export const STEP_RE = Float64Array.of(1, 0, -1, 0);
export const STEP_IM = Float64Array.of(0, 1, 0, -1);

/** An alpha-beta filter: the share of a prediction error that goes to the channel's gain, and to its slope. */
export interface TrackerGains {
  alpha: number;
  beta: number;
}

/** From a steady path, averaged over a second, to flutter. */
const TRACKER_GAINS: readonly TrackerGains[] = [
  { alpha: 0.06, beta: 0 },
  { alpha: 0.14, beta: 0.003 },
  { alpha: 0.26, beta: 0.02 },
  { alpha: 0.42, beta: 0.07 },
  { alpha: 0.65, beta: 0.22 },
  { alpha: 0.9, beta: 0.55 },
];
export const SLOPE_DECAY = 0.95;
const ERROR_LEAK = 1 / 48;

/** Predicts the channel's gain from its own hard decisions, and keeps its mean squared error. */
class Predictor {
  meanSquaredError = 0;
  private re = 0;
  private im = 0;
  private slopeRe = 0;
  private slopeIm = 0;

  constructor(readonly gains: TrackerGains) {}

  observe(symbolRe: number, symbolIm: number, phases: number): void {
    const { re, im, slopeRe, slopeIm, gains } = this;
    const ownRe = symbolRe - POSTCURSOR * re;
    const ownIm = symbolIm - POSTCURSOR * im;
    const along = ownRe * re + ownIm * im;
    const across = ownIm * re - ownRe * im;
    const step = phases === 4 && Math.abs(across) > Math.abs(along) ? (across > 0 ? 1 : 3) : along >= 0 ? 0 : 2;
    const turnRe = STEP_RE[step];
    const turnIm = STEP_IM[step];
    const turnedRe = re * turnRe - im * turnIm;
    const turnedIm = re * turnIm + im * turnRe;
    const errorRe = ownRe - turnedRe;
    const errorIm = ownIm - turnedIm;
    this.meanSquaredError += ERROR_LEAK * (errorRe * errorRe + errorIm * errorIm - this.meanSquaredError);
    this.slopeRe = SLOPE_DECAY * (slopeRe * turnRe - slopeIm * turnIm) + gains.beta * errorRe;
    this.slopeIm = SLOPE_DECAY * (slopeRe * turnIm + slopeIm * turnRe) + gains.beta * errorIm;
    this.re = turnedRe + gains.alpha * errorRe + this.slopeRe;
    this.im = turnedIm + gains.alpha * errorIm + this.slopeIm;
  }
}

/** Multiple-model estimation: predictors of every bandwidth run side by side, and the best lends its gains. */
export class TrackerBank {
  private readonly predictors = TRACKER_GAINS.map((gains) => new Predictor(gains));
  private best = this.predictors[0];

  constructor(private readonly phases: number) {}

  /**
   * Takes a symbol, and gives the gains that have lately predicted best.
   * @param weight below 1 where static has made the symbol unreliable. The estimate then coasts.
   */
  observe(re: number, im: number, weight: number): TrackerGains {
    if (weight < INTACT) return { alpha: weight * this.best.gains.alpha, beta: weight * this.best.gains.beta };
    let best = this.predictors[0];
    for (const predictor of this.predictors) {
      predictor.observe(re, im, this.phases);
      if (predictor.meanSquaredError < best.meanSquaredError) best = predictor;
    }
    this.best = best;
    return best.gains;
  }
}
