// What a browser asks of a scope, and the frame that it gets.
import * as v from "valibot";

/** What x is: the time of live readings, a date, seconds into a signal, a frequency, or a bare number. */
export type AxisKind = "live" | "date" | "seconds" | "hertz" | "plain";

const finite = v.pipe(v.number(), v.finite());
export const SCOPE_REQUEST = v.object({
  /** Buckets across the view. Each gives two points at most. */
  columns: v.pipe(finite, v.minValue(1)),
  /** The zoom. A live view keeps its length and moves with the newest reading, unless it `isHeld`. */
  view: v.optional(v.object({ from: finite, to: finite })),
  isHeld: v.optional(v.boolean(), false),
  /** What the browser has for this same zoom. */
  have: v.optional(v.array(v.object({ revision: finite, bucket: finite, lastX: finite })), []),
});
export type ScopeRequest = v.InferInput<typeof SCOPE_REQUEST>;

export interface ViewRange {
  from: number;
  to: number;
}

export interface TraceHead {
  topic: string;
  /** What the legend calls it. */
  name: string;
  unit: string;
  /** Changes whenever the trace does other than grow at its end. No two traces share one. */
  revision: number;
  bucket: number;
  lastX: number;
  lastY: number;
  /** How many points of `data` are this trace's. */
  count: number;
  /** Where set, the browser keeps the points that it has before this x. */
  keepBefore?: number;
  /** Whether every point in view is there. */
  exact: boolean;
  /** The outages, in order: from the last reading before each to the first after it. */
  gaps: ViewRange[];
}

export interface ScopeFrame {
  axis: AxisKind;
  /** All that there is, and the part that this frame covers. */
  extent: ViewRange;
  view: ViewRange;
  /** Set where the traces come from a log: how much of it is shown with no zoom. */
  homeLength?: number;
  /** What the viewer should know, such as that the log cannot be read. */
  notice?: string;
  traces: TraceHead[];
  /** For each trace in turn its x values, then its y values. */
  data: Float64Array;
}

export interface TracePiece {
  x: Float64Array;
  y: Float64Array;
}

/** One trace's share of a frame. */
export interface TraceCut {
  head: Omit<TraceHead, "count">;
  pieces: TracePiece[];
}

export function packCuts(cuts: TraceCut[]): Pick<ScopeFrame, "traces" | "data"> {
  const traces = cuts.map(({ head, pieces }) => ({ ...head, count: pieces.reduce((sum, { x }) => sum + x.length, 0) }));
  const data = new Float64Array(traces.reduce((sum, { count }) => sum + 2 * count, 0));
  let offset = 0;
  for (const values of cuts.flatMap(({ pieces }) => [...pieces.map(({ x }) => x), ...pieces.map(({ y }) => y)])) {
    data.set(values, offset);
    offset += values.length;
  }
  return { traces, data };
}
