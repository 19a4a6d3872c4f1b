import { indexAfter, indexFrom, type DisplaySeries, seriesOf, thin } from "./series";

/** Readings kept for a topic: 3.2 MB. Beyond that the older half is thinned, so the history still spans its time. */
const MAX_READINGS = 200_000;
const THINNED_BUCKETS = 10_000;

/** The recent readings of one topic, in order of time. */
export class TraceHistory {
  /** Readings before this time have been thinned. */
  thinnedUntilMs = -Infinity;
  private times = new Float64Array(256);
  private values = new Float64Array(256);
  private length = 0;

  constructor(
    private readonly spanMs: number,
    private readonly capacity = MAX_READINGS,
  ) {}

  /** Valid until the next reading. It may start earlier than the span needs. */
  get series(): DisplaySeries {
    return seriesOf(this.times, this.values.subarray(0, this.length));
  }

  /** Gives false where the reading did not simply extend the history, so that what was drawn is out of date. */
  add(timeMs: number, value: number): boolean {
    const lateMs = this.length > 0 ? this.times[this.length - 1] - timeMs : 0;
    // The clock was set back, or a recording is played again.
    if (lateMs > this.spanMs) [this.length, this.thinnedUntilMs] = [0, -Infinity];
    if (this.length === this.times.length) this.makeRoom();
    const at = lateMs > 0 ? indexFrom(this.series, timeMs) : this.length;
    if (at < this.length) for (const array of [this.times, this.values]) array.copyWithin(at + 1, at, this.length);
    this.times[at] = timeMs;
    this.values[at] = value;
    this.length++;
    return lateMs <= 0;
  }

  /** The readings after a time, in a history that drops none from then on. Undefined where there are none. */
  after(timeMs: number): TraceHistory | undefined {
    const later = new TraceHistory(Infinity, this.capacity);
    later.thinnedUntilMs = this.thinnedUntilMs;
    for (let at = indexAfter(this.series, timeMs); at < this.length; at++) later.add(this.times[at], this.values[at]);
    return later.length > 0 ? later : undefined;
  }

  private makeRoom(): void {
    // One reading from before the span stays, to lead the line in.
    this.replaceOldest(Math.max(0, indexFrom(this.series, this.times[this.length - 1] - this.spanMs) - 1), [], []);
    if (this.length <= 0.75 * this.times.length) return;
    if (this.times.length < this.capacity) {
      const size = Math.min(this.capacity, 2 * this.times.length);
      const [times, values] = [new Float64Array(size), new Float64Array(size)];
      times.set(this.times);
      values.set(this.values);
      [this.times, this.values] = [times, values];
      return;
    }
    const half = this.length >> 1;
    const buckets = Math.min(THINNED_BUCKETS, this.capacity / 20);
    const spanMs = Math.min(this.spanMs, this.times[this.length - 1] - this.times[0]) || 1;
    const { x, y } = thin(this.series, 0, half, spanMs / buckets);
    this.thinnedUntilMs = this.times[half];
    this.replaceOldest(half, x, y);
  }

  private replaceOldest(count: number, times: number[], values: number[]): void {
    this.times.copyWithin(times.length, count, this.length).set(times);
    this.values.copyWithin(values.length, count, this.length).set(values);
    this.length += times.length - count;
  }
}
