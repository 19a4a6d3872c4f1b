// Cuts an axis into intervals [start, end), and gives one value for each, as pandas' `resample` does.
import { MS_PER_UNIT } from "../../base/duration";
import { DAY_MS, fromWallTime, toWallTime } from "../../base/time-zone";
import { ramp, risingOrder, roundingOf, type Series } from "../series";
import { checkStep } from "./grid";
import type { IntervalMethod } from "./interval-methods";
import { IntervalSummary } from "./interval-summary";

/** Intervals that follow each other without end, numbered by whole numbers. */
export interface Intervals {
  indexOf(x: number): number;
  startOf(index: number): number;
}

/** Each `step` long, with one starting at `origin`. */
export function evenIntervals(step: number, origin = 0): Intervals {
  return {
    indexOf(x) {
      checkStep(step, x, origin);
      // 0.3 starts an interval of 0.1, though the doubles say otherwise.
      return Math.floor((x - origin + 2 * roundingOf(x, origin)) / step);
    },
    startOf: (index) => origin + index * step,
  };
}

/**
 * Intervals that count from the midnight before `firstMs`. Whole days end at midnight, so one can have 23 or 25 hours.
 * @param followsClock keeps intervals of several hours on the same hours of the day too, after a change of clocks.
 */
export function clockIntervals(stepMs: number, firstMs: number, zone: string, followsClock = false): Intervals {
  const midnight = Math.floor(toWallTime(firstMs, zone) / DAY_MS) * DAY_MS;
  const isByClock = stepMs % DAY_MS === 0 || (followsClock && stepMs > MS_PER_UNIT.h);
  if (!isByClock) return evenIntervals(stepMs, fromWallTime(midnight, zone));
  const startOf = (index: number): number => fromWallTime(midnight + index * stepMs, zone);
  const indexOf = (timeMs: number): number => {
    const index = Math.floor((toWallTime(timeMs, zone) - midnight) / stepMs);
    // Around a change of clocks, the wall time can point to a neighbour.
    return timeMs < startOf(index) ? index - 1 : timeMs >= startOf(index + 1) ? index + 1 : index;
  };
  return { indexOf, startOf };
}

/** The same intervals along an x whose unit is so many ms. */
export function inUnitsOf(unitMs: number, inMs: Intervals): Intervals {
  // Dividing by a million is exact where multiplying by its reciprocal is not.
  const perMs = Math.round(1 / unitMs);
  return {
    indexOf: (x) => inMs.indexOf(unitMs >= 1 ? x * unitMs : x / perMs),
    startOf: (index) => (unitMs >= 1 ? inMs.startOf(index) / unitMs : inMs.startOf(index) * perMs),
  };
}

/** The intervals from the one that holds `first` to the one that holds `last`. */
export interface IntervalRange {
  intervals: Intervals;
  from: number;
  count: number;
}

export function intervalsOver(intervals: Intervals, first: number, last: number): IntervalRange {
  const from = intervals.indexOf(first);
  return { intervals, from, count: intervals.indexOf(last) - from + 1 };
}

export function intervalStarts({ intervals, from, count }: IntervalRange): Float64Array {
  return ramp(count, 1, from).map((index) => intervals.startOf(index));
}

/**
 * A value for each interval of the range, from points in any order. Missing values are left out, and points that share
 * an x each count. A point past the range counts for its last interval.
 * @param points with no x where they are samples, which then count themselves.
 */
export function summarizeIntervals(
  { x, y }: { x?: Series["x"]; y: Float32Array | Float64Array },
  { intervals, from, count }: IntervalRange,
  method: IntervalMethod,
): Float64Array {
  const order = x && risingOrder(x);
  const summary = new IntervalSummary(method);
  const results = new Float64Array(count).fill(summary.result());
  let open = 0;
  /** Before this x, a point is in the open interval whatever rounding does. */
  let surelyOpen = -Infinity;
  for (let i = 0; i < y.length; i++) {
    const row = order ? order[i] : i;
    if (Number.isNaN(y[row])) continue;
    const position = x ? x[row] : row;
    if (position >= surelyOpen) {
      const index = Math.min(count - 1, intervals.indexOf(position) - from);
      if (index !== open) {
        results[open] = summary.result();
        summary.reset();
        open = index;
      }
      const end = intervals.startOf(from + index + 1);
      surelyOpen = end - 8 * roundingOf(end, intervals.startOf(0));
    }
    summary.add(position, y[row]);
  }
  results[open] = summary.result();
  return results;
}
