import { badInput } from "../../base/errors";

const WINDOW_SECONDS = 0.01;
const MIN_WINDOW_SAMPLES = 8;
/** Rounding leaves this much power in a constant signal. */
const NO_POWER = 1e-14;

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
  sound(): { first: number; length: number } {
    const { powers, windowLength } = this;
    if (this.length % windowLength > 0) this.closeWindow(this.length % windowLength);
    const loudest = powers.reduce((most, power) => Math.max(most, power), 0);
    if (loudest < NO_POWER) throw badInput("The recording is silent, so trimming leaves nothing. Check the recording.");
    const isSound = (power: number): boolean => power >= loudest * 10 ** (this.thresholdDb / 10);
    const first = Math.max(0, powers.findIndex(isSound) - 1) * windowLength;
    return { first, length: Math.min(this.length, (powers.findLastIndex(isSound) + 2) * windowLength) - first };
  }

  private closeWindow(count: number): void {
    this.powers.push(this.sumOfSquares / count - (this.sum / count) ** 2);
    this.sum = this.sumOfSquares = 0;
  }
}
