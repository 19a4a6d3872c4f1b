import { ECHO } from "./sampler";

/** The phasor of each step, by its quarter turns. */
export const STEP_RE = Float64Array.of(1, 0, -1, 0);
export const STEP_IM = Float64Array.of(0, 1, 0, -1);

/** An alpha-beta filter for the channel's complex gain: how much of an error goes to the gain, and to its slope. */
export interface Agility {
  gain: number;
  slope: number;
}

/** From a steady path, averaged over a second, to flutter. */
const AGILITIES: readonly Agility[] = [
  { gain: 0.06, slope: 0 },
  { gain: 0.14, slope: 0.003 },
  { gain: 0.26, slope: 0.02 },
  { gain: 0.42, slope: 0.07 },
  { gain: 0.65, slope: 0.22 },
  { gain: 0.9, slope: 0.55 },
];
export const SLOPE_DECAY = 0.95;
const ERROR_LEAK = 1 / 48;

/** Predicts the channel's gain from its own decisions, and keeps the score of how well. */
class Predictor {
  error = 0;
  private re = 0;
  private im = 0;
  private slopeRe = 0;
  private slopeIm = 0;

  constructor(readonly agility: Agility) {}

  /** @param stride 2 where only half turns occur. */
  observe(symbolRe: number, symbolIm: number, stride: number): void {
    const { re, im, slopeRe, slopeIm, agility } = this;
    const ownRe = symbolRe - ECHO * re;
    const ownIm = symbolIm - ECHO * im;
    const along = ownRe * re + ownIm * im;
    const across = ownIm * re - ownRe * im;
    const step = stride === 1 && Math.abs(across) > Math.abs(along) ? (across > 0 ? 1 : 3) : along >= 0 ? 0 : 2;
    const turnRe = STEP_RE[step];
    const turnIm = STEP_IM[step];
    const turnedRe = re * turnRe - im * turnIm;
    const turnedIm = re * turnIm + im * turnRe;
    const errorRe = ownRe - turnedRe;
    const errorIm = ownIm - turnedIm;
    this.error += ERROR_LEAK * (errorRe * errorRe + errorIm * errorIm - this.error);
    this.slopeRe = SLOPE_DECAY * (slopeRe * turnRe - slopeIm * turnIm) + agility.slope * errorRe;
    this.slopeIm = SLOPE_DECAY * (slopeRe * turnIm + slopeIm * turnRe) + agility.slope * errorIm;
    this.re = turnedRe + agility.gain * errorRe + this.slopeRe;
    this.im = turnedIm + agility.gain * errorIm + this.slopeIm;
  }
}

/** Finds how fast the channel changes, by racing predictors of every agility against each other. */
export class FadingGauge {
  private readonly predictors = AGILITIES.map((agility) => new Predictor(agility));

  constructor(private readonly phases: number) {}

  /** Takes a symbol, and gives the agility that has lately predicted best. */
  observe(re: number, im: number): Agility {
    let best = this.predictors[0];
    for (const predictor of this.predictors) {
      predictor.observe(re, im, 4 / this.phases);
      if (predictor.error < best.error) best = predictor;
    }
    return best.agility;
  }
}
