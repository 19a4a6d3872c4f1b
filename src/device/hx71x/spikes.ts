// Removes lone glitches from a stream, and leaves its real steps and peaks alone.
import { RingBuffer } from "./filters";

export interface SpikeSample {
  counts: number;
  timestamp?: number;
  /** One step of the last printed digit, for a number with decimals or a unit. Undefined for a converter's counts. */
  resolution?: number;
  /** It may be the first of a run from a dead sensor. */
  isSuspect?: boolean;
}

const LEAST_STEPS = 4;
const AVERAGED_STEPS = 32;
/** A step counts as at most this many usual ones, so that a change of load hardly moves the mean. */
const CLIPPED_STEPS = 4;
/** A usual step is 1.13 σ, so Gaussian noise gets this far beyond both neighbours less than once in 10⁸ samples. */
const SPIKE_STEPS = 6;
/** A quiet stream flickers in its last digit, and some sketches round that to 2 or 5. */
const SPIKE_DIGITS = 10;
/** A sketch may round to a step of up to this many last digits, as in 250.00, 250.50. */
const MAX_QUANTUM_DIGITS = 100;
/** A coarse converter flickers by one of its steps: small jumps, as a share of the level, and each like the last. */
const FLICKER = { share: 0.05, likeness: 0.1, times: 3 };
/** How many times the signal's own movement a sample must stand out: where it goes with that movement, and against it. */
const PEAK_RATIO = { along: 10, against: 3 };
const MAX_HELD = 3;
/** A noisy or moving signal hardly ever hits 2ⁿ−1 exactly, so such a value is believed only this near a neighbour. */
const GLITCH_REACH = 256;
/** Before the noise is known, smaller numbers of the form 2ⁿ−1 are too likely to be real. */
const LEAST_EARLY_GLITCH = 1023;

/** How far a stream usually moves between samples: a running mean of clipped steps, started from their median. */
class StepSize {
  last: number | undefined;
  usual = 0;
  /** The newest steps, with their signs. */
  readonly recent = new RingBuffer(LEAST_STEPS);
  private count = 0;
  private smallest = Infinity;
  private flicker = { size: 0, times: 0 };
  private readonly first = new RingBuffer(LEAST_STEPS);

  get isKnown(): boolean {
    return this.count >= LEAST_STEPS;
  }

  /** Undefined unless the stream has flickered. */
  get converterStep(): number | undefined {
    return this.flicker.times >= FLICKER.times ? this.flicker.size : undefined;
  }

  push(value: number, resolution: number): void {
    const { last } = this;
    this.last = value;
    if (last === undefined) return;
    this.recent.push(value - last);
    const step = Math.abs(value - last);
    if (step > 0 && step < this.smallest) this.smallest = step;
    if (++this.count <= LEAST_STEPS) {
      this.first.push(step);
      this.usual = this.first.median();
    } else {
      const clipped = Math.min(step, CLIPPED_STEPS * this.usual + resolution);
      this.usual += (clipped - this.usual) / Math.min(this.count, AVERAGED_STEPS);
    }
  }

  /** Learns a converter's step from what was taken for spikes, where corrected values hide it in their last digits. */
  pushSpike({ counts, resolution = 1 }: SpikeSample): void {
    const { last = NaN, flicker } = this;
    const size = Math.abs(counts - last);
    if (!(size <= Math.min(MAX_QUANTUM_DIGITS * resolution, FLICKER.share * Math.abs(last)))) return;
    const isAlike = Math.abs(size - flicker.size) <= FLICKER.likeness * size;
    this.flicker = { size, times: isAlike ? flicker.times + 1 : 1 };
  }

  /** The largest distance that noise or rounding explains. It is wider while the mean rests on few steps. */
  tolerance(resolution: number): number {
    const rounding = this.smallest <= MAX_QUANTUM_DIGITS * resolution ? this.smallest : 0;
    const quantum = Math.max(rounding, this.converterStep ?? 0);
    const doubt = 1 + (AVERAGED_STEPS / 2 / this.count) ** 2;
    return Math.max(SPIKE_STEPS * this.usual * doubt, SPIKE_DIGITS * resolution, 1.5 * quantum);
  }
}

/** 2ⁿ−1: what a sketch reads when the chip powers down in mid-read and leaves its data line high. */
function looksLikeGlitch({ counts, resolution, isSuspect }: SpikeSample): boolean {
  if (isSuspect) return true;
  const bits = counts & 0x7fffff;
  return resolution === undefined && counts !== 0 && Number.isInteger(counts) && (bits & (bits + 1)) === 0;
}

/**
 * Removes samples that jump away and straight back. Others pass unchanged, and at once unless they jump: the first
 * sample of a real step waits for the next to bear it out, and never for more than three.
 */
export class SpikeFilter<Sample extends SpikeSample> {
  private readonly steps = new StepSize();
  private held: Sample[] = [];
  private lastMs = NaN;

  /** @param maxWaitMs where samples are further apart than this, a jump passes at once unless it is of the form 2ⁿ−1. */
  constructor(
    private readonly pass: (sample: Sample) => void,
    private readonly reject: (sample: Sample) => void,
    private readonly maxWaitMs = Infinity,
  ) {}

  /** Whether a jump is waiting to be judged. */
  get isHolding(): boolean {
    return this.held.length > 0;
  }

  push(sample: Sample): void {
    const { timestamp = NaN } = sample;
    const isSlow = timestamp - this.lastMs > this.maxWaitMs;
    this.lastMs = timestamp;
    this.take(sample, isSlow);
  }

  /** Drops what waits, as when the stream breaks off. */
  interrupt(): void {
    this.held = [];
  }

  private take(sample: Sample, isSlow: boolean): void {
    // One glitch must not bear out another, so it waits in line for a sample that can.
    if (looksLikeGlitch(sample) && this.jumps(sample)) {
      this.held.push(sample);
      if (this.held.length > MAX_HELD) this.judgeWithoutWitness();
      return;
    }
    if (this.held.length > 0) this.judge(sample.counts);
    if (!isSlow && this.jumps(sample)) this.held.push(sample);
    else this.accept(sample);
  }

  private jumps(sample: Sample): boolean {
    const { counts } = sample;
    const { isKnown, last } = this.steps;
    if (isKnown && last !== undefined) return this.isFar(sample, last);
    const isSuspect = counts >= LEAST_EARLY_GLITCH || (counts === -1 && last === undefined);
    return isSuspect && counts !== last && looksLikeGlitch(sample);
  }

  private isFar(sample: Sample, neighbour: number): boolean {
    const distance = Math.abs(sample.counts - neighbour);
    if (distance > GLITCH_REACH && looksLikeGlitch(sample)) return true;
    return this.steps.isKnown && distance > this.steps.tolerance(sample.resolution ?? 1);
  }

  private judge(witness: number): void {
    for (const sample of this.held.splice(0)) {
      if (looksLikeGlitch(sample) ? this.isFar(sample, witness) : this.standsOut(sample, witness)) {
        this.steps.pushSpike(sample);
        this.reject(sample);
      } else this.accept(sample);
    }
  }

  /** Whether a sample lies beyond both neighbours by more than noise, and by more than the top of a real peak would. */
  private standsOut({ counts, resolution = 1 }: Sample, witness: number): boolean {
    const { last = witness, usual, recent } = this.steps;
    const beyond = Math.max(counts - Math.max(last, witness), Math.min(last, witness) - counts);
    if (beyond <= this.steps.tolerance(resolution)) return false;
    const direction = Math.sign(counts - last);
    return [witness - last, ...Array.from({ length: recent.length }, (_, age) => recent.at(age))].every((step) => {
      const movement = Math.abs(step) - 2 * usual;
      return beyond > movement * (Math.sign(step) === direction ? PEAK_RATIO.along : PEAK_RATIO.against);
    });
  }

  /** The oldest has waited long enough. It is real if it looks real, or if the signal has stayed there. */
  private judgeWithoutWitness(): void {
    const [oldest, ...rest] = this.held.splice(0);
    const hasStayed = rest.every(({ counts }) => Math.abs(counts - oldest.counts) <= GLITCH_REACH);
    if (hasStayed || !looksLikeGlitch(oldest)) this.accept(oldest);
    else this.reject(oldest);
    for (const sample of rest) this.take(sample, false);
  }

  private accept(sample: Sample): void {
    this.steps.push(sample.counts, sample.resolution ?? 1);
    // Stability must allow for the flicker too.
    const { converterStep } = this.steps;
    this.pass(converterStep === undefined ? sample : { ...sample, resolution: converterStep });
  }
}
