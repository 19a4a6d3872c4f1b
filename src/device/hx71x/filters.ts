// What a stream of counts passes through: spike rejection, averaging, and the test for a steady reading.

/** The newest numbers of a stream. */
class Recent {
  length = 0;
  private readonly values: number[] = [];
  private newest = -1;

  constructor(readonly capacity: number) {}

  push(value: number): void {
    this.newest = (this.newest + 1) % this.capacity;
    this.values[this.newest] = value;
    this.length = this.values.length;
  }

  /** Age 0 is the newest. */
  at(age: number): number {
    return this.values[age <= this.newest ? this.newest - age : this.newest - age + this.capacity];
  }

  countAtLeast(bound: number): number {
    let count = 0;
    for (const value of this.values) if (value >= bound) count++;
    return count;
  }
}

const NOISE_STEPS = 21;
const LEAST_NOISE_STEPS = 4;

/** How far a stream usually moves between samples: the median step, which no spike or real step disturbs. */
class Noise {
  last: number | undefined;
  private readonly steps = new Recent(NOISE_STEPS);

  get isKnown(): boolean {
    return this.steps.length >= LEAST_NOISE_STEPS;
  }

  get lastStep(): number {
    return this.steps.length > 0 ? this.steps.at(0) : 0;
  }

  push(value: number): void {
    if (this.last !== undefined) this.steps.push(Math.abs(value - this.last));
    this.last = value;
  }

  /** Whether a distance is more than so many usual steps. Counting spares a sort for the median. */
  exceeds(distance: number, usualSteps: number): boolean {
    return distance !== 0 && 2 * this.steps.countAtLeast(Math.abs(distance) / usualSteps) < this.steps.length;
  }
}

const SPIKE_STEPS = 8;
const MAX_HELD = 3;
/** A noisy or moving signal hardly ever hits 2ⁿ−1 exactly, so such a value is believed only this near a neighbour. */
const GLITCH_REACH = 256;
/** Before the noise is known, smaller numbers of the form 2ⁿ−1 are too likely to be real. */
const LEAST_EARLY_GLITCH = 1023;

/** 2ⁿ−1: what a sketch reads when the chip powers down in mid-read and leaves its data line high. */
function looksLikeGlitch(counts: number): boolean {
  const bits = counts & 0x7fffff;
  return Number.isInteger(counts) && (bits & (bits + 1)) === 0;
}

/**
 * Removes samples that jump away and straight back. Others pass unchanged, and at once unless they jump: the first
 * sample of a real step waits for the next to bear it out, and never for more than three.
 */
export class SpikeFilter<Sample extends { counts: number }> {
  private readonly noise = new Noise();
  private held: Sample[] = [];

  constructor(
    private readonly pass: (sample: Sample) => void,
    private readonly reject: (sample: Sample) => void,
  ) {}

  /** Whether a jump is waiting to be judged. */
  get isHolding(): boolean {
    return this.held.length > 0;
  }

  push(sample: Sample): void {
    const { counts } = sample;
    // One glitch must not bear out another, so it waits in line for a sample that can.
    if (looksLikeGlitch(counts) && this.jumps(counts)) {
      this.held.push(sample);
      if (this.held.length > MAX_HELD) this.judgeWithoutWitness();
      return;
    }
    if (this.held.length > 0) this.judge(counts);
    if (this.jumps(counts)) this.held.push(sample);
    else this.accept(sample);
  }

  /** Drops what waits, as when the stream breaks off. */
  interrupt(): void {
    this.held = [];
  }

  private jumps(counts: number): boolean {
    const { isKnown, last } = this.noise;
    if (isKnown && last !== undefined) return this.isFar(counts, last);
    return counts >= LEAST_EARLY_GLITCH && counts !== last && looksLikeGlitch(counts);
  }

  private isFar(counts: number, neighbour: number): boolean {
    const distance = Math.abs(counts - neighbour);
    return (distance > GLITCH_REACH && looksLikeGlitch(counts)) || this.noise.exceeds(distance, SPIKE_STEPS);
  }

  /** A held sample is a spike if it lies far beyond both the last good one and the witness. */
  private judge(witness: number): void {
    for (const sample of this.held.splice(0)) {
      const { counts } = sample;
      const last = this.noise.last ?? witness;
      const beyond = Math.max(counts - Math.max(last, witness), Math.min(last, witness) - counts, 0);
      // The top of a quick peak lies beyond both too, but by less than the signal has just been moving.
      const movement = Math.max(Math.abs(witness - last), this.noise.lastStep);
      const isSpike = looksLikeGlitch(counts)
        ? this.isFar(counts, witness)
        : beyond > movement && this.noise.exceeds(beyond, SPIKE_STEPS / 2);
      if (isSpike) this.reject(sample);
      else this.accept(sample);
    }
  }

  /** The oldest has waited long enough. It is real if it looks real, or if the signal has stayed there. */
  private judgeWithoutWitness(): void {
    const [oldest, ...rest] = this.held.splice(0);
    const hasStayed = rest.every(({ counts }) => Math.abs(counts - oldest.counts) <= GLITCH_REACH);
    if (hasStayed || !looksLikeGlitch(oldest.counts)) this.accept(oldest);
    else this.reject(oldest);
    for (const sample of rest) this.push(sample);
  }

  private accept(sample: Sample): void {
    this.noise.push(sample.counts);
    this.pass(sample);
  }
}

export class MovingAverage {
  private readonly recent: Recent;
  private sum = 0;
  private pushes = 0;

  constructor(length: number) {
    this.recent = new Recent(length);
  }

  push(value: number): number {
    const { recent } = this;
    this.sum += value - (recent.length === recent.capacity ? recent.at(recent.length - 1) : 0);
    recent.push(value);
    // Summing afresh once a window keeps rounding errors from adding up over months.
    if (++this.pushes % recent.capacity === 0) {
      this.sum = 0;
      for (let age = 0; age < recent.length; age++) this.sum += recent.at(age);
    }
    return this.sum / recent.length;
  }
}

/** Ten samples of pure noise span less than this many usual steps, and ten of a steady slope span nine. */
const STEADY_STEPS = 7;
const LEVEL_SAMPLES = 16;
/** Nearer than this to another calibration point, a level differs from it by noise alone. */
const SAME_LEVEL_STEPS = 3;

/** Where a stream stands, and whether it stands still. */
export class Steadiness {
  private readonly noise = new Noise();
  private readonly recent: Recent;

  constructor(private readonly samples: number) {
    this.recent = new Recent(Math.max(samples, LEVEL_SAMPLES));
  }

  push(counts: number): void {
    this.noise.push(counts);
    this.recent.push(counts);
  }

  /** Whether the last samples lie within a band, or without one, within what their noise explains. */
  isStable(bandCounts?: number): boolean {
    if (this.recent.length < this.samples) return false;
    let [least, most] = [Infinity, -Infinity];
    for (let age = 0; age < this.samples; age++) {
      least = Math.min(least, this.recent.at(age));
      most = Math.max(most, this.recent.at(age));
    }
    return bandCounts === undefined ? !this.noise.exceeds(most - least, STEADY_STEPS) : most - least <= bandCounts;
  }

  /** The mean of the samples since the last change of load. */
  level(): number | undefined {
    const { recent, noise } = this;
    if (!noise.isKnown) return noise.last;
    let [sum, count] = [0, 0];
    const most = Math.min(recent.length, LEVEL_SAMPLES);
    while (count < most && !noise.exceeds(recent.at(count) - recent.at(0), STEADY_STEPS)) sum += recent.at(count++);
    return sum / count;
  }

  isWithinNoise(distance: number): boolean {
    return distance === 0 || (this.noise.isKnown && !this.noise.exceeds(distance, SAME_LEVEL_STEPS));
  }
}
