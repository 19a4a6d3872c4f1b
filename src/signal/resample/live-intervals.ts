// One value for each interval of a stream of readings. It knows only their times: the node watches the real clock.
import { overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import type { IntervalMethod } from "./interval-methods";
import { IntervalSummary } from "./interval-summary";
import type { Intervals } from "./intervals";
import { LATE_TO_RESTART, MAX_FILLED_STEPS } from "./live";

export interface LiveIntervalOptions {
  method: IntervalMethod;
  step: number;
  /** How long past its end an interval stays open, for readings that come out of order. */
  wait?: number;
  /** A sum or count is given as 0 for empty intervals, but not through a longer silence than this. */
  maxGap?: number;
}

export interface IntervalValue {
  start: number;
  value: number;
}

/** The median of this many takes some 20 ms to find, on the main thread. */
const MAX_MEDIAN_READINGS = 1_000_000;
const MAX_OPEN = 1000;

export class LiveIntervals {
  /** Readings that were dropped because their interval had been given. */
  dropped = 0;
  /** The time of the newest reading. */
  newest = -Infinity;
  private intervals: Intervals | undefined;
  private readonly open = new Map<number, IntervalSummary>();
  /** Intervals before this one are closed. */
  private next = -Infinity;
  private lastGiven = NaN;
  /** The readings that were late since the last that was not. They start the stream anew if they go on. */
  private late: [x: number, y: number][] = [];
  private readonly wait: number;
  private readonly maxGap: number;

  /** @param intervalsFrom gives the intervals for a stream that starts at a time. */
  constructor(
    private readonly options: LiveIntervalOptions,
    private readonly intervalsFrom: (first: number) => Intervals,
  ) {
    const { method, step, wait = 0, maxGap = Infinity } = options;
    if (wait > MAX_OPEN * step)
      throw overLimit(`A stream can wait for late readings up to ${counted(MAX_OPEN, "step")}. Wait less long.`);
    this.wait = wait;
    this.maxGap = method === "sum" || method === "count" ? Math.min(maxGap, MAX_FILLED_STEPS * step) : -Infinity;
  }

  /** The time at which the next value is due, if no reading comes. Undefined where none will be. */
  get dueAt(): number | undefined {
    const index = this.upcoming(this.newest + this.maxGap);
    return index === Infinity ? undefined : (this.intervals as Intervals).startOf(index + 1) + this.wait;
  }

  /** Takes a reading, and gives the intervals that its time ends. */
  process(x: number, y: number): IntervalValue[] {
    const intervals = this.intervals ?? this.intervalsFrom(x);
    const index = intervals.indexOf(x);
    this.intervals = intervals;
    if (index < this.next) return this.processLate(x, y, index);
    this.late.length = 0;
    const ended = this.close(intervals.indexOf(x - this.wait), x - this.newest > this.maxGap ? -Infinity : Infinity);
    let summary = this.open.get(index);
    if (!summary) this.open.set(index, (summary = new IntervalSummary(this.options.method)));
    if (this.options.method === "median" && summary.count >= MAX_MEDIAN_READINGS) {
      const most = counted(MAX_MEDIAN_READINGS, "reading");
      throw overLimit(`A live median takes up to ${most} in an interval. Use a shorter step, or the mean.`);
    }
    summary.add(x, y);
    this.newest = Math.max(this.newest, x);
    return ended;
  }

  /** Gives the value that `dueAt` is for. */
  closeDue(): IntervalValue[] {
    const index = this.upcoming(this.newest + this.maxGap);
    return index === Infinity ? [] : this.close(index + 1, this.newest + this.maxGap);
  }

  /** Ends the stream and gives its open intervals. The next reading starts a new one. */
  flush(): IntervalValue[] {
    const rest = this.close(Math.max(-Infinity, ...this.open.keys()) + 1, Infinity);
    this.intervals = undefined;
    this.next = this.newest = -Infinity;
    this.lastGiven = NaN;
    this.late = [];
    return rest;
  }

  /** The first interval that has a value to give: one with readings, or an empty one that starts by `zerosUntil`. */
  private upcoming(zerosUntil: number): number {
    const { intervals, next, open } = this;
    if (!intervals) return Infinity;
    const first = Math.min(...open.keys());
    const givesZeros = this.maxGap > -Infinity && this.lastGiven === next - 1;
    return givesZeros && intervals.startOf(next) <= zerosUntil ? next : first;
  }

  private close(end: number, zerosUntil: number): IntervalValue[] {
    const ended: IntervalValue[] = [];
    if (end <= this.next) return ended;
    for (let index = this.upcoming(zerosUntil); index < end; index = this.upcoming(zerosUntil)) {
      ended.push({ start: (this.intervals as Intervals).startOf(index), value: this.open.get(index)?.result() ?? 0 });
      this.open.delete(index);
      this.lastGiven = index;
      this.next = index + 1;
    }
    this.next = end;
    return ended;
  }

  /** Readings that have just missed their interval are only dropped. Many that lie further back mean a clock set back. */
  private processLate(x: number, y: number, index: number): IntervalValue[] {
    this.dropped++;
    if (this.late.length === 0 && index === this.next - 1) return [];
    if (this.late.push([x, y]) < LATE_TO_RESTART) return [];
    const { late } = this;
    this.dropped -= late.length;
    return [...this.flush(), ...late.flatMap((reading) => this.process(...reading))];
  }
}
