import type { AudioHistory } from "./audio-history";
import { FadingGauge } from "./fading";
import type { Keying } from "./modes";
import { type Lock, SymbolSampler, TINY } from "./sampler";
import { misfit, SequenceDetector } from "./sequence";

/** What every receiver of one stream shares. */
export interface ReceiverInput {
  history: AudioHistory;
  keying: Keying;
  sampleRateHz: number;
  symbolSamples: number;
}

/** A signal that was found. */
export interface DetectedSignal extends Lock {
  /** The power of what cannot be predicted. */
  noise: number;
}

const LEVEL_LEAK = 1 / 64;
/** No real signal is predicted better than this share of its power. */
const MIN_NOISE_SHARE = 0.002;
/** The frequency loop's gains: for the frequency itself, and for its drift. */
const FREQUENCY_GAIN = 0.02;
const DRIFT_GAIN = 1e-4;
/** Between what noise scores by chance and what the weakest readable signal does. */
const EVIDENCE_BIAS = { 2: 0.35, 4: 0.45 };
/** More is asked of a signal until it has first been heard, so that the squelch does not open early. */
const FIRST_DOUBT = 0.15;
/** No single symbol is trusted for more, so that a crash of static opens no squelch. */
const MAX_EVIDENCE = 1;
const MIN_EVIDENCE = -2;
/** The evidence that it takes to believe that a signal has come or gone. */
export const CONVICTION = 6;

/** Adds evidence to a belief, which is never so firm that `CONVICTION` would not undo it. */
export function believe(belief: number, evidence: number): number {
  return Math.max(-CONVICTION, Math.min(CONVICTION, belief + evidence));
}

/** Turns one signal into bits, follows its frequency, and weighs at each symbol whether it is still there. */
export class Receiver {
  readonly sampler: SymbolSampler;
  readonly detector: SequenceDetector;
  /** The power of the last symbol. */
  symbolPower = 0;
  /** How much of that power the bits explain, less a charge for unlikely bits. */
  fit = 0;
  /** Above 0 where the last symbol speaks for a signal, below where it speaks for noise. */
  evidence = 0;
  /** The same for the recent past. */
  belief = -CONVICTION;
  /** The symbols in a row whose phase moved by less than 45°, whatever bits they are taken for. */
  steadyFor = 0;
  power: number;
  noise: number;
  /** In turns a sample, each symbol. */
  private drift = 0;
  private doubt = FIRST_DOUBT;
  private readonly gauge: FadingGauge;

  constructor(
    private readonly source: ReceiverInput,
    signal: DetectedSignal,
    from: number,
  ) {
    this.sampler = new SymbolSampler(source.history, source.symbolSamples, signal, from);
    this.detector = new SequenceDetector(source.keying);
    this.gauge = new FadingGauge(source.keying.phases);
    this.power = signal.power;
    this.noise = signal.noise;
  }

  get frequencyHz(): number {
    return this.sampler.carrier * this.source.sampleRateHz;
  }

  /** Takes the next symbol, or gives false where its audio has not arrived yet. */
  next(): boolean {
    const { sampler, detector } = this;
    const { re: lastRe, im: lastIm } = sampler;
    if (!sampler.next()) return false;
    const { re, im } = sampler;
    this.steadyFor = re * lastRe + im * lastIm > Math.abs(im * lastRe - re * lastIm) ? this.steadyFor + 1 : 0;
    const noise = this.noise + MIN_NOISE_SHARE * this.power + TINY;
    detector.observe(re, im, noise, this.gauge.observe(re, im));
    this.symbolPower = re * re + im * im;
    this.fit = this.symbolPower - detector.residual - noise * (detector.surprise - misfit(detector.residual / noise));
    // A ratio, so that it holds whatever a receiver's gain control does to the level.
    const explained = Math.log((this.symbolPower + noise) / (detector.residual + noise));
    const evidence = explained - EVIDENCE_BIAS[this.source.keying.phases] - this.doubt;
    this.evidence = Math.max(MIN_EVIDENCE, Math.min(MAX_EVIDENCE, evidence));
    this.belief = believe(this.belief, this.evidence);
    if (this.belief === CONVICTION) this.doubt = 0;
    this.noise += LEVEL_LEAK * (Math.min(detector.residual, 6 * noise) - this.noise);
    if (this.belief > 0) {
      this.power += LEVEL_LEAK * (this.symbolPower - this.power);
      this.steer();
    }
    sampler.carrier += this.drift;
    return true;
  }

  /** Weighted by power, so the wild phase of a deep fade moves the frequency little. */
  private steer(): void {
    const radians = this.detector.spin / (Math.max(this.power, this.symbolPower / 2) + TINY);
    const error = radians / (2 * Math.PI * this.source.symbolSamples);
    this.sampler.carrier += FREQUENCY_GAIN * error;
    this.drift += DRIFT_GAIN * error;
  }
}
