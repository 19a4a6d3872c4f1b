// Readings that come one at a time: how fast they come, and a filter that finds that out for itself.
import { StreamFilter } from "./apply";
import { type FilterDesign, isMoving, type PolynomialDesign } from "./design";
import { PolynomialFit } from "./polynomial";
import { ramp } from "../series";

const REMEMBERED = 256;
/** A silence this many times the usual step, and at least this long, is an outage and no part of the rate. */
const OUTAGE_STEPS = 10;
const MIN_OUTAGE_MS = 1000;

/** Measures a stream's rate over its last readings. It takes the mean, which holds when they arrive in bursts. */
export class RateMeter {
  /** Undefined until two readings have had different times. */
  rateHz: number | undefined;
  private timesMs: number[] = [];
  private sinceOutage = Infinity;

  add(timeMs: number): void {
    const { timesMs, rateHz } = this;
    const stepMs = timeMs - (timesMs.at(-1) ?? timeMs);
    const usualMs = rateHz === undefined ? Infinity : 1000 / rateHz;
    if (Math.abs(stepMs) > Math.max(MIN_OUTAGE_MS, OUTAGE_STEPS * usualMs)) {
      // Moving the earlier times along closes the break. Silences that keep coming are the stream's real pace.
      if (stepMs < 0 || this.sinceOutage > REMEMBERED) this.timesMs = timesMs.map((time) => time + stepMs - usualMs);
      this.sinceOutage = 0;
    }
    this.sinceOutage++;
    if (this.timesMs.push(timeMs) > REMEMBERED) this.timesMs.shift();
    const spanMs = timeMs - this.timesMs[0];
    if (spanMs > 0) this.rateHz = (1000 * (this.timesMs.length - 1)) / spanMs;
  }
}

/** A measured rate must move by this share before the filter is designed anew. */
const RATE_TOLERANCE = 0.02;

/** Filters readings at a stated rate, or else at the rate that their times show. */
export class ReadingFilter {
  /** The rate that the filter is designed for. */
  rateHz: number | undefined;
  private readonly rateMeter = new RateMeter();
  private readonly recent: number[] = [];
  private filter: StreamFilter | undefined;

  constructor(private readonly design: FilterDesign) {
    if (isMoving(design)) this.filter = new StreamFilter(design);
  }

  process(value: number, timeMs: number, statedRateHz?: number): number {
    if (!isMoving(this.design)) this.follow(value, timeMs, statedRateHz);
    if (this.filter) return this.filter.process(Float64Array.of(value))[0];
    // With no rate yet, the input counts as steady.
    return this.design.kind === "highpass" || this.design.kind === "bandpass" ? 0 : value;
  }

  /** Designs the filter when the rate is first known or has moved, and runs it up on the readings before this one. */
  private follow(value: number, timeMs: number, statedRateHz: number | undefined): void {
    const { recent } = this;
    this.rateMeter.add(timeMs);
    if (recent.push(value) > REMEMBERED) recent.shift();
    const rateHz = statedRateHz ?? this.rateMeter.rateHz;
    const tolerance = statedRateHz === undefined ? RATE_TOLERANCE : 0;
    if (rateHz === undefined || Math.abs(rateHz / (this.rateHz ?? NaN) - 1) <= tolerance) return;
    this.filter = new StreamFilter(this.design, rateHz);
    this.rateHz = rateHz;
    const earlier = recent.slice(0, -1);
    // Once the start of the stream is forgotten, the mean is a better guess at what came before than one reading.
    if (recent.length === REMEMBERED) earlier.unshift(recent.reduce((sum, each) => sum + each) / REMEMBERED);
    this.filter.process(Float64Array.from(earlier));
  }
}

/** Readings that come closer together than this, in a stream that is slower, were held up on their way. */
const BURST_MS = 2;

/** Savitzky–Golay for readings: the polynomial through the last so many, taken at the newest, so with no delay. */
export class ReadingPolynomial {
  /** Undefined: the readings are fitted at their own times. */
  readonly rateHz = undefined;
  private readonly rateMeter = new RateMeter();
  private readonly timesMs: number[] = [];
  private readonly values: number[] = [];
  private fit: PolynomialFit | undefined;

  constructor(private readonly design: PolynomialDesign) {}

  /** A derivative is for each second. It is NaN until the window is full and time has passed. */
  process(value: number, timeMs: number, statedRateHz?: number): number {
    const { timesMs, values } = this;
    const { size, degree, derivative = 0 } = this.design;
    this.rateMeter.add(timeMs);
    timesMs.push(timeMs);
    if (values.push(value) <= size) this.fit = undefined;
    else for (const column of [timesMs, values]) column.shift();
    if (derivative > 0 && values.length < size) return NaN;
    const x = this.positionsMs(statedRateHz);
    if (!x && derivative > 0) return NaN;
    const positions = x ?? ramp(values.length);
    this.fit ??= new PolynomialFit(values.length, degree);
    return (
      this.fit
        .place(positions)
        .fit(values)
        .valueAt(positions[values.length - 1], derivative) *
      1000 ** derivative
    );
  }

  /** The readings' own times. Where those come in bursts or go back, they count as even at the stream's mean rate. */
  private positionsMs(statedRateHz: number | undefined): ArrayLike<number> | undefined {
    const { timesMs } = this;
    const rateHz = statedRateHz ?? this.rateMeter.rateHz;
    if (rateHz === undefined) return undefined;
    if (statedRateHz !== undefined) {
      // A resampled stream states its rate, and still leaves out the steps in which the sensor was silent.
      const steps = timesMs.slice(1).map((time, i) => ((time - timesMs[i]) * rateHz) / 1000);
      const isOnGrid = steps.every((count) => count > 0.5 && Math.abs(count - Math.round(count)) < 1e-3);
      return isOnGrid ? timesMs : ramp(timesMs.length, 1000 / rateHz);
    }
    const shortestMs = Math.min(BURST_MS, 500 / rateHz);
    const isSpread = timesMs.every((time, i) => i === 0 || time - timesMs[i - 1] > shortestMs);
    return isSpread ? timesMs : ramp(timesMs.length, 1000 / rateHz);
  }
}
