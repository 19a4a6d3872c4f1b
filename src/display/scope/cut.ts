// Cuts one trace down to a view. A trace has a past, which is a whole signal or a log, and live readings after that.
import { inSlices } from "../../base/pace";
import { type Envelope, ENVELOPE_WIDTH } from "../../log/query";
import type { TraceCut, TracePiece, ViewRange } from "./frame";
import { findGaps, type GapRule, joinGroups, type ReadingGroups, singleReadings } from "./gaps";
import type { TraceHistory } from "./history";
import { type DisplaySeries, indexAfter, indexFrom, indicesAcross, seriesOf, thin } from "./series";

const SLICE_POINTS = 50_000;

/** What is wanted of a trace. */
export interface CutPlan {
  view: ViewRange;
  columns: number;
  bucket: number;
  /** The browser has the points before this. */
  keepBefore: number | undefined;
  /** Undefined where x is no time of day. */
  gapRule: GapRule | undefined;
}

/** A trace's past, cut to the view. */
export interface PastCut {
  pieces: TracePiece[];
  gaps: ViewRange[];
  isExact: boolean;
  /** Its last point, wherever the view is. */
  lastX: number;
  lastY: number;
  /** Its last readings, where the view reaches them: they tell whether the live ones follow on. */
  tail: ReadingGroups | undefined;
}

/** The points from `start` to `end`: thinned, or with no bucket all of them. */
function take(series: DisplaySeries, start: number, end: number, bucket: number | undefined): TracePiece {
  if (bucket !== undefined) {
    const { x, y } = thin(series, start, end, bucket);
    return { x: new Float64Array(x), y: new Float64Array(y) };
  }
  const [x, y] = [new Float64Array(end - start), new Float64Array(end - start)];
  for (let at = start; at < end; at++) {
    x[at - start] = series.xAt(at);
    y[at - start] = series.y[at];
  }
  return { x, y };
}

/** The indices to send, and whether they go unthinned. */
function rangeOf(series: DisplaySeries, { view, columns, keepBefore }: CutPlan, first = 0): [number, number, boolean] {
  const [across, end] = indicesAcross(series, view.from, view.to);
  const start = Math.max(first, across, keepBefore === undefined ? 0 : indexFrom(series, keepBefore));
  return [start, Math.max(start, end), keepBefore === undefined && end - start <= 2 * columns];
}

export async function cutSignal(series: DisplaySeries, plan: CutPlan): Promise<PastCut> {
  const [start, end, isExact] = rangeOf(series, plan);
  const groups = singleReadings(series);
  const pieces: TracePiece[] = [];
  const gaps: ViewRange[] = [];
  await inSlices(end - start, SLICE_POINTS, (from, to) => {
    pieces.push(take(series, start + from, start + to, isExact ? undefined : plan.bucket));
    if (plan.gapRule) gaps.push(...findGaps(groups, start + from, start + to, plan.gapRule));
  });
  const last = series.y.length - 1;
  return { pieces, gaps, isExact, lastX: series.xAt(last), lastY: series.y[last], tail: groups };
}

export async function cutEnvelope(
  { data, isExact }: Envelope,
  { lastTime, lastValue }: { lastTime: number; lastValue: number },
  { keepBefore = -Infinity, gapRule }: CutPlan,
): Promise<PastCut> {
  const field = (offset: number) => (index: number) => data[ENVELOPE_WIDTH * index + offset];
  const [firstAt, lastAt, countAt, minAt, maxAt, lastValueAt] = [0, 1, 2, 3, 4, 5].map(field);
  const starts: DisplaySeries = { xAt: firstAt, y: { length: data.length / ENVELOPE_WIDTH } };
  // Readings that came after `lastTime` was asked for are left to the next frame.
  const groups = { length: indexAfter(starts, lastTime), firstAt, lastAt, countAt };
  const start = Math.min(groups.length, indexFrom(starts, keepBefore));
  const pieces: TracePiece[] = [];
  const gaps: ViewRange[] = [];
  await inSlices(groups.length - start, SLICE_POINTS, (from, to) => {
    const [x, y]: number[][] = [[], []];
    for (let at = start + from; at < start + to; at++) {
      // A bucket does not say where in it the extremes lie, so the one nearer to its last value goes last.
      const isRising = maxAt(at) - lastValueAt(at) <= lastValueAt(at) - minAt(at);
      if (countAt(at) > 1) {
        x.push(firstAt(at));
        y.push(isRising ? minAt(at) : maxAt(at));
      }
      x.push(lastAt(at));
      y.push(isRising ? maxAt(at) : minAt(at));
    }
    pieces.push({ x: new Float64Array(x), y: new Float64Array(y) });
    if (gapRule) gaps.push(...findGaps(groups, start + from, start + to, gapRule));
  });
  const reachesEnd = groups.length > 0 && lastAt(groups.length - 1) >= lastTime;
  return { pieces, gaps, isExact, lastX: lastTime, lastY: lastValue, tail: reachesEnd ? groups : undefined };
}

/** Adds the live readings that are newer than the past. They change at any moment, so this does not pause. */
export function withRecent(
  past: PastCut | undefined,
  recent: TraceHistory | undefined,
  plan: CutPlan,
): Pick<TraceCut, "pieces"> & Pick<TraceCut["head"], "gaps" | "exact" | "lastX" | "lastY"> {
  const series = recent?.series ?? seriesOf([], []);
  const first = past ? indexAfter(series, past.lastX) : 0;
  const { pieces = [], gaps = [], isExact = true, lastX = NaN, lastY = NaN, tail } = past ?? {};
  if (!recent || first === series.y.length) return { pieces, gaps, exact: isExact, lastX, lastY };
  const last = series.y.length - 1;
  const newest = { lastX: series.xAt(last), lastY: series.y[last] };
  if (past && past.lastX > plan.view.to) return { pieces, gaps, exact: isExact, ...newest };

  const [start, end, fits] = rangeOf(series, plan, first);
  const live = singleReadings(series, first);
  const offset = (tail?.length ?? 0) - first;
  const groups = tail ? joinGroups(tail, live) : live;
  return {
    pieces: [...pieces, take(series, start, end, fits ? undefined : plan.bucket)],
    gaps: plan.gapRule ? gaps.concat(findGaps(groups, start + offset, end + offset, plan.gapRule)) : gaps,
    exact: isExact && fits && recent.thinnedUntilMs <= Math.max(plan.view.from, past?.lastX ?? -Infinity),
    ...newest,
  };
}
