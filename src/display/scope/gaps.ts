// Tells an outage from the usual wait between readings.
import type { ViewRange } from "./frame";
import type { DisplaySeries } from "./series";

/** A wait is an outage where it is this many times those around it. */
const OUTAGE_FACTOR = 5;
/** Shorter waits come of buffers and busy networks. */
const SHORTEST_OUTAGE_MS = 2000;
/** How many waits are looked at on either side. */
const NEIGHBOURS = 5;

/** Groups of readings, in order of time. A group is one reading, or the bucket of a log. */
export interface ReadingGroups {
  length: number;
  firstAt(this: void, index: number): number;
  lastAt(this: void, index: number): number;
  countAt(this: void, index: number): number;
}

export interface GapRule {
  /** Waits up to this are too short to be seen. */
  bucketMs: number;
  /** Any longer wait is an outage. Undefined judges each by its neighbours. */
  maxGapMs: number | undefined;
}

/** The readings of a series from `start` on. */
export function singleReadings({ xAt, y }: DisplaySeries, start = 0): ReadingGroups {
  const timeAt = (index: number): number => xAt(start + index);
  return { length: y.length - start, firstAt: timeAt, lastAt: timeAt, countAt: () => 1 };
}

export function joinGroups(early: ReadingGroups, late: ReadingGroups): ReadingGroups {
  const either =
    (key: "firstAt" | "lastAt" | "countAt") =>
    (index: number): number =>
      index < early.length ? early[key](index) : late[key](index - early.length);
  const length = early.length + late.length;
  return { length, firstAt: either("firstAt"), lastAt: either("lastAt"), countAt: either("countAt") };
}

/** The waits between readings from group `index` on, in one direction. Within a group they count as even. */
function waitsFrom({ length, firstAt, lastAt, countAt }: ReadingGroups, index: number, direction: 1 | -1): number[] {
  const waits: number[] = [];
  for (let at = index; waits.length < NEIGHBOURS; at += direction) {
    const inner = countAt(at) - 1;
    for (let i = 0; i < inner && waits.length < NEIGHBOURS; i++) waits.push((lastAt(at) - firstAt(at)) / inner);
    const next = at + direction;
    if (next < 0 || next >= length || waits.length === NEIGHBOURS) break;
    waits.push(direction > 0 ? firstAt(next) - lastAt(at) : firstAt(at) - lastAt(next));
  }
  return waits;
}

/** Both sides have a say, so that a sensor that changes its pace is not taken to have failed. */
function isOutage(groups: ReadingGroups, index: number, waitMs: number): boolean {
  const isQuicker = (waits: number[]): boolean =>
    3 * waits.filter((other) => OUTAGE_FACTOR * other >= waitMs).length <= waits.length;
  const before = waitsFrom(groups, index - 1, -1);
  if (!isQuicker(before)) return false;
  const after = waitsFrom(groups, index, 1);
  return isQuicker(after) && before.length + after.length >= 2;
}

/** The outages that end at the groups from `start` to `end`. */
export function findGaps(
  groups: ReadingGroups,
  start: number,
  end: number,
  { bucketMs, maxGapMs }: GapRule,
): ViewRange[] {
  const gaps: ViewRange[] = [];
  const shortestMs = Math.max(bucketMs, maxGapMs ?? SHORTEST_OUTAGE_MS);
  for (let index = Math.max(1, start); index < end; index++) {
    const from = groups.lastAt(index - 1);
    const to = groups.firstAt(index);
    if (to - from > shortestMs && (maxGapMs !== undefined || isOutage(groups, index, to - from)))
      gaps.push({ from, to });
  }
  return gaps;
}
