import { DAY_MS, fromWallTime, toWallTime, zoneOffsetMs } from "../../base/time-zone";
import { floorTo } from "./schema";
import type { TimeSpan } from "./summaries";

const HOUR_MS = 3_600_000;
/** 5 January 1970, from which weeks are counted. */
const FIRST_MONDAY_MS = 4 * DAY_MS;

/**
 * The edges of the intervals that cover a span, one more than there are intervals. Whole days, and steps of several
 * hours that divide a day, follow the zone's clocks: they start at its midnight, also across a change of clocks.
 */
export function intervalEdges({ from, to }: TimeSpan, stepMs: number, zone: string): Float64Array {
  const followsClocks = stepMs % DAY_MS === 0 || (stepMs > HOUR_MS && DAY_MS % stepMs === 0);
  const originMs = stepMs % (7 * DAY_MS) === 0 ? FIRST_MONDAY_MS : 0;
  const firstWall = originMs + floorTo(toWallTime(from, zone) - originMs, stepMs);
  const offsetMs = zoneOffsetMs(from, zone);
  const edgeAt = (index: number): number =>
    followsClocks ? fromWallTime(firstWall + index * stepMs, zone) : firstWall + index * stepMs - offsetMs;
  let first = 0;
  while (edgeAt(first) > from) first--;
  while (edgeAt(first + 1) <= from) first++;
  const edges = [edgeAt(first)];
  for (let index = first + 1; edges[edges.length - 1] < to; index++) {
    const edge = edgeAt(index);
    if (edge > edges[edges.length - 1]) edges.push(edge);
  }
  return Float64Array.from(edges);
}
