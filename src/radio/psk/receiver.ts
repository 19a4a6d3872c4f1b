import type { Audio } from "./audio-history";
import { BitHistory } from "./bit-history";
import { INTACT } from "./gain-control";
import { KeyingRace } from "./keying-race";
import type { NamedKeying } from "./mode-search";
import { type Lock, SymbolSampler, TINY } from "./sampler";
import { robustMetric, type SequenceDetector } from "./sequence";

/** What every receiver of one stream and one baud rate shares. */
export interface ReceiverInput {
  history: Audio;
  baud: number;
  /** Those that a signal may have, the likeliest first. */
  keyings: readonly NamedKeying[];
  sampleRateHz: number;
  symbolSamples: number;
}

/** A signal that was found. */
export interface DetectedSignal extends Lock {
  /** The power of what cannot be predicted. */
  noise: number;
}

const LEVEL_LEAK = 1 / 64;
/** A mean that is this many times its short-term value is out of date, as when a receiver turns its gain down. */
const STALE_NOISE = { ratio: 4, leak: 1 / 6 };
const STALE_POWER = { ratio: 8, leak: 1 / 16 };
/** A symbol adds no more than this many times the noise to its mean, so that static does not raise it much. */
const NOISE_CAP = 4;
/** No real signal is predicted better than this share of its power. */
const MIN_NOISE_SHARE = 0.002;
/** Blanking a part of a symbol upsets the share that its neighbours have in it. */
const BLANKING_NOISE_SHARE = 0.15;
/** The frequency loop's gains: for the frequency itself, and for its drift. */
const FREQUENCY_GAIN = 0.02;
const DRIFT_GAIN = 1e-4;
/** Between what noise scores by chance and what the weakest readable signal does. */
const EVIDENCE_BIAS = { 2: 0.35, 4: 0.45 };
/** More is asked of a signal until it has first been heard, so that the squelch does not open early. */
const FIRST_BIAS = 0.15;
/** No single symbol is trusted for more, so that a crash of static opens no squelch. */
const MAX_EVIDENCE = 1;
const MIN_EVIDENCE = -2;
/** The bound on the log-odds that a signal is there. It takes this much evidence to open or close the squelch. */
export const MAX_LOG_ODDS = 6;
/** Past this mean stray power at its reversals a signal is no PSK. Noise has 0.3, and the weakest readable signal 0.1. */
const STRAY = { limit: 0.22, leak: 1 / 10 };
/** Text has a reversal every few symbols. This is longer than it takes to notice a postamble. */
const MAX_SYMBOLS_BETWEEN_REVERSALS = 40;
/** The most evidence that a symbol gives while the signal does not have the shape of PSK. */
const MISSHAPEN_EVIDENCE = -0.5;
/** The last age at which the detector keeps a bit's rivals. Its certainty is taken then, and it goes into the history. */
export const CERTAINTY_AGE = 11;

/** A bounded cumulative sum (Page's CUSUM), so that no length of signal or of noise delays the next change. */
export function addEvidence(logOdds: number, evidence: number): number {
  return Math.max(-MAX_LOG_ODDS, Math.min(MAX_LOG_ODDS, logOdds + evidence));
}

/** Turns one signal into bits, follows its frequency, and weighs at each symbol whether it is still there. */
export class Receiver {
  readonly sampler: SymbolSampler;
  readonly bitHistory = new BitHistory();
  /** The power of the last symbol, as it was in the audio. */
  symbolPower = 0;
  /** How much of that power the bits explain, less a charge for unlikely bits. */
  fit = 0;
  /** Above 0 where the last symbol speaks for a signal, below where it speaks for noise. */
  evidence = 0;
  /** The same for the recent past. */
  logOdds = -MAX_LOG_ODDS;
  /** The probability that the bit of `CERTAINTY_AGE` is right. */
  certainty = 0;
  /** The mean power of a symbol, and of what cannot be predicted, after the gain control. */
  power: number;
  noise: number;
  private recentPower: number;
  private recentNoise: number;
  /** The symbols in a row with the log-odds above 0. */
  private presentFor = 0;
  /** In turns a sample, each symbol. */
  private drift = 0;
  private firstBias = FIRST_BIAS;
  private meanStray = 0;
  private sinceReversal = 0;
  private readonly race: KeyingRace;

  constructor(
    private readonly source: ReceiverInput,
    signal: DetectedSignal,
    from: number,
    keyings = source.keyings,
  ) {
    this.sampler = new SymbolSampler(source.history, source.symbolSamples, signal, from);
    this.race = new KeyingRace(keyings);
    this.power = this.recentPower = signal.power;
    this.noise = this.recentNoise = signal.noise;
  }

  get frequencyHz(): number {
    return this.sampler.carrier * this.source.sampleRateHz;
  }

  /** The keying that fits best so far, and its detector. */
  get keying(): NamedKeying {
    return this.race.leader.keying;
  }

  get detector(): SequenceDetector {
    return this.race.leader.detector;
  }

  /** Takes the next symbol, or gives false where its audio has not arrived yet. A blanked one gives only its bit. */
  next(): boolean {
    const { sampler, race } = this;
    if (!sampler.next(this.keying.phases, Math.max(this.power, this.recentPower))) return false;
    const { re, im, weight, gain } = sampler;
    const power = re * re + im * im;
    const level = Math.max(this.power, weight * power);
    const noise = this.noise / weight + (MIN_NOISE_SHARE + BLANKING_NOISE_SHARE * (1 - weight)) * level + TINY;
    race.observe(re, im, noise, weight);
    this.fit = this.evidence = 0;
    if (weight >= INTACT) {
      if (this.logOdds > 0 || race.leastResidual < power / 8) race.score();
      const { residual, metric } = this.detector;
      this.symbolPower = power / gain ** 2;
      this.fit = (power - residual - noise * (metric - robustMetric(residual / noise))) / gain ** 2;
      this.followShape();
      this.weigh(power, residual, noise);
      this.followLevels(power, Math.min(residual, NOISE_CAP * noise));
      if (this.logOdds > 0) this.steer(power);
    }
    sampler.carrier += this.drift;
    const bit = (this.detector.bits >>> CERTAINTY_AGE) & 1;
    this.certainty = this.detector.certainty(CERTAINTY_AGE);
    this.bitHistory.add(
      sampler.position / this.source.symbolSamples,
      this.presentFor > CERTAINTY_AGE / 2 ? bit : undefined,
      this.certainty,
    );
    return true;
  }

  private get hasShape(): boolean {
    return this.meanStray < STRAY.limit && this.sinceReversal < MAX_SYMBOLS_BETWEEN_REVERSALS;
  }

  /** The mean stops just past its limit, so that a signal which comes out of the noise is not kept waiting. */
  private followShape(): void {
    const { stray } = this.sampler;
    this.sinceReversal = stray === undefined ? this.sinceReversal + 1 : 0;
    if (stray === undefined) return;
    this.meanStray = Math.min(1.15 * STRAY.limit, this.meanStray + STRAY.leak * (stray - this.meanStray));
  }

  /** The evidence is a ratio, so that it holds at any level. */
  private weigh(power: number, residual: number, noise: number): void {
    const explained = Math.log((power + noise) / (residual + noise));
    const evidence = explained - EVIDENCE_BIAS[this.keying.phases] - this.firstBias;
    this.evidence = Math.max(MIN_EVIDENCE, Math.min(this.hasShape ? MAX_EVIDENCE : MISSHAPEN_EVIDENCE, evidence));
    this.logOdds = addEvidence(this.logOdds, this.evidence);
    this.presentFor = this.logOdds > 0 ? this.presentFor + 1 : 0;
    if (this.logOdds === MAX_LOG_ODDS) this.firstBias = 0;
  }

  private followLevels(power: number, residual: number): void {
    this.recentNoise += STALE_NOISE.leak * (residual - this.recentNoise);
    this.noise = Math.min(this.noise + LEVEL_LEAK * (residual - this.noise), STALE_NOISE.ratio * this.recentNoise);
    if (this.logOdds <= 0) return;
    this.recentPower += STALE_POWER.leak * (power - this.recentPower);
    this.power = Math.min(this.power + LEVEL_LEAK * (power - this.power), STALE_POWER.ratio * this.recentPower);
  }

  /** Weighted by power, so the wild phase of a deep fade moves the frequency little. */
  private steer(power: number): void {
    const radians = this.detector.phaseError / (Math.max(this.power, power / 2) + TINY);
    const error = radians / (2 * Math.PI * this.source.symbolSamples);
    this.sampler.carrier += FREQUENCY_GAIN * error;
    this.drift += DRIFT_GAIN * error;
  }
}
