import { badInput } from "../../base/errors";

const WINDOW_SECONDS = 0.01;
const MIN_WINDOW_SAMPLES = 8;
/** Rounding leaves this much power in a constant signal. */
const NO_POWER = 1e-14;
/** The share of a recording with pauses that is taken to be its background noise. */
const QUIET_SHARE = 0.1;
/** As ratios of power: how far above the noise silence ends, and how far below the loudest moment at the least. */
const [ABOVE_NOISE, BELOW_LOUDEST] = [4, 0.01];
/** A stretch that never gets this much louder than silence is a breath, and one of fewer windows is a click. */
const [SOUND_ABOVE_SILENCE, MIN_SOUND_WINDOWS] = [4, 4];
/** Keeps the soft start and end of a word, such as an "f". */
const MARGIN_WINDOWS = 3;

export interface SampleRange {
  first: number;
  length: number;
}

/** Finds where the sound in a recording starts and ends. It measures variance, so an offset counts as silence. */
export class SilenceFinder {
  private readonly powers: number[] = [];
  private readonly windowLength: number;
  private length = 0;
  private sum = 0;
  private sumOfSquares = 0;

  /** @param thresholdDb below the loudest window, as a negative number. */
  constructor(
    sampleRateHz: number,
    private readonly thresholdDb: number,
  ) {
    this.windowLength = Math.max(MIN_WINDOW_SAMPLES, Math.round(WINDOW_SECONDS * sampleRateHz));
  }

  process(samples: Float32Array): void {
    for (let at = 0; at < samples.length;) {
      const count = Math.min(samples.length - at, this.windowLength - (this.length % this.windowLength));
      let { sum, sumOfSquares } = this;
      for (const end = at + count; at < end; at++) {
        sum += samples[at];
        sumOfSquares += samples[at] * samples[at];
      }
      this.sum = sum;
      this.sumOfSquares = sumOfSquares;
      this.length += count;
      if (this.length % this.windowLength === 0) this.closeWindow(this.windowLength);
    }
  }

  /** Ends the recording. The range keeps one quiet window on each side, in which a fade takes nothing away. */
  sound(): SampleRange {
    const { powers } = this;
    const threshold = this.finish() * 10 ** (this.thresholdDb / 10);
    const isSound = (power: number): boolean => power >= threshold;
    return this.rangeOf(powers.findIndex(isSound) - 1, powers.findLastIndex(isSound) + 2);
  }

  /** Ends the recording, and gives each sound between pauses. Steady background noise counts as silence too. */
  sounds(pauseSamples: number): SampleRange[] {
    const loudest = this.finish();
    const noise = Float64Array.from(this.powers).sort()[Math.floor(QUIET_SHARE * this.powers.length)];
    const aboveNoise = Math.min(ABOVE_NOISE * noise, BELOW_LOUDEST * loudest);
    const threshold = Math.max(loudest * 10 ** (this.thresholdDb / 10), aboveNoise);
    const pauseWindows = pauseSamples / this.windowLength;
    const runs: { first: number; end: number; peak: number; count: number }[] = [];
    this.powers.forEach((power, at) => {
      if (power < threshold) return;
      if (at - (runs.at(-1)?.end ?? -Infinity) >= pauseWindows) runs.push({ first: at, end: at, peak: 0, count: 0 });
      const run = runs[runs.length - 1];
      Object.assign(run, { end: at + 1, peak: Math.max(run.peak, power), count: run.count + 1 });
    });
    const margin = Math.min(MARGIN_WINDOWS, Math.floor(pauseWindows / 2));
    return runs
      .filter(
        ({ peak, count }) => peak >= Math.min(loudest, SOUND_ABOVE_SILENCE * threshold) && count >= MIN_SOUND_WINDOWS,
      )
      .map(({ first, end }) => this.rangeOf(first - margin, end + margin));
  }

  /** Gives the power of the loudest window. */
  private finish(): number {
    if (this.length % this.windowLength > 0) this.closeWindow(this.length % this.windowLength);
    const loudest = this.powers.reduce((most, power) => Math.max(most, power), 0);
    if (loudest < NO_POWER) throw badInput("The recording is silent, so nothing is left of it. Check the recording.");
    return loudest;
  }

  private rangeOf(firstWindow: number, endWindow: number): SampleRange {
    const first = Math.max(0, firstWindow) * this.windowLength;
    return { first, length: Math.min(this.length, endWindow * this.windowLength) - first };
  }

  private closeWindow(count: number): void {
    this.powers.push(this.sumOfSquares / count - (this.sum / count) ** 2);
    this.sum = this.sumOfSquares = 0;
  }
}
