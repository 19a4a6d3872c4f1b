import { DAY_MS, fromWallTime, toWallTime } from "../../base/time-zone";
import { clockIntervals, intervalsOver, intervalStarts } from "../../signal/resample/intervals";
import { floorTo } from "./schema";
import type { TimeSpan } from "./summaries";

const WEEK_MS = 7 * DAY_MS;
/** 5 January 1970. */
const FIRST_MONDAY_MS = 4 * DAY_MS;

function mondayNoonBefore(timeMs: number, zone: string): number {
  const monday = FIRST_MONDAY_MS + floorTo(toWallTime(timeMs, zone) - FIRST_MONDAY_MS, WEEK_MS);
  return fromWallTime(monday + DAY_MS / 2, zone);
}

/**
 * The edges of the intervals that cover a span, one more than there are intervals. They count from the midnight before
 * it, or for whole weeks from the Monday. Steps that divide a day stay on their hours across a change of clocks.
 */
export function intervalEdges({ from, to }: TimeSpan, stepMs: number, zone: string): Float64Array {
  const firstMs = stepMs % WEEK_MS === 0 ? mondayNoonBefore(from, zone) : from;
  const range = intervalsOver(clockIntervals(stepMs, firstMs, zone, DAY_MS % stepMs === 0), from, to);
  const edges = intervalStarts({ ...range, count: range.count + 1 });
  // The span's end is not in it, and starts no interval.
  return edges.length > 2 && edges[edges.length - 2] >= to ? edges.slice(0, -1) : edges;
}
