// What a scope holds, and the frames that it cuts from that for each browser.
import * as v from "valibot";
import { overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { inSlices, pacer } from "../../base/pace";
import { TraceHistory } from "./history";
import { indexFrom, indicesAcross, type DisplaySeries, thin } from "./series";

const MAX_TRACES = 16;
const MAX_SIGNAL_POINTS = 30_000_000;
/** Shared among the traces. It is what a pause or a download gets, and about what a spreadsheet opens. */
const MAX_FRAME_POINTS = 1_000_000;
const SLICE_POINTS = 50_000;

/** What x is: the time of live readings, a date, seconds into a signal, a frequency, or a bare number. */
export type AxisKind = "live" | "date" | "seconds" | "hertz" | "plain";

const finite = v.pipe(v.number(), v.finite());
const REQUEST = v.object({
  /** Buckets across the view. Each gives two points at most. */
  columns: v.pipe(finite, v.minValue(1)),
  /** The zoom. A live view keeps its length and moves with the newest reading. */
  view: v.optional(v.object({ from: finite, to: finite })),
  /** What the browser has for this same zoom. */
  have: v.optional(v.array(v.object({ revision: finite, bucket: finite, lastX: finite })), []),
});
export type ScopeRequest = v.InferInput<typeof REQUEST>;

export interface ViewRange {
  from: number;
  to: number;
}

export interface TraceHead {
  topic: string;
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
}

export interface ScopeFrame {
  axis: AxisKind;
  /** All that there is, and the part that this frame covers. */
  extent: ViewRange;
  view: ViewRange;
  traces: TraceHead[];
  /** For each trace in turn its x values, then its y values. */
  data: Float64Array;
}

export interface Trace {
  unit: string;
  revision: number;
  source: TraceHistory | { series: DisplaySeries };
}

interface Piece {
  x: Float64Array;
  y: Float64Array;
}

interface Cut {
  head: Omit<TraceHead, "count">;
  pieces: Piece[];
}

/** The points from `start` to `end`: thinned, or with no bucket all of them. */
function take(series: DisplaySeries, start: number, end: number, bucket: number | undefined): Piece {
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

function pack(cuts: Cut[]): Pick<ScopeFrame, "traces" | "data"> {
  const traces = cuts.map(({ head, pieces }) => ({ ...head, count: pieces.reduce((sum, { x }) => sum + x.length, 0) }));
  const data = new Float64Array(traces.reduce((sum, { count }) => sum + 2 * count, 0));
  let offset = 0;
  for (const values of cuts.flatMap(({ pieces }) => [...pieces.map(({ x }) => x), ...pieces.map(({ y }) => y)])) {
    data.set(values, offset);
    offset += values.length;
  }
  return { traces, data };
}

async function cut(
  topic: string,
  trace: Trace,
  view: ViewRange,
  columns: number,
  have: ScopeRequest["have"],
): Promise<Cut> {
  const { unit, revision, source } = trace;
  const isLive = source instanceof TraceHistory;
  const { series } = source;
  const last = series.y.length - 1;
  // Rounded, or the float error in the length of a moving view would make every frame's buckets new ones.
  const bucket = Number(((view.to - view.from) / columns).toPrecision(3));
  const head: Cut["head"] = {
    topic,
    unit,
    revision,
    bucket,
    lastX: series.xAt(last),
    lastY: series.y[last],
    exact: false,
  };
  const [start, end] = indicesAcross(series, view.from, view.to);

  const drawn = have?.find((other) => other.revision === revision && other.bucket === bucket);
  if (drawn && !isLive) return { head: { ...head, keepBefore: Number.MAX_VALUE }, pieces: [] };
  if (drawn) {
    // The last bucket was not full yet, so it is sent again.
    head.keepBefore = Math.floor(drawn.lastX / bucket) * bucket;
    return { head, pieces: [take(series, Math.max(start, indexFrom(series, head.keepBefore)), end, bucket)] };
  }

  const fits = end - start <= 2 * columns;
  head.exact = fits && !(isLive && source.thinnedUntilMs > view.from);
  const pieces: Piece[] = [];
  const takeSlice = (from: number, to: number): void =>
    void pieces.push(take(series, start + from, start + to, fits ? undefined : bucket));
  // A history is short, and moves under a reader that pauses.
  if (isLive) takeSlice(0, end - start);
  else await inSlices(end - start, SLICE_POINTS, takeSlice);
  return { head, pieces };
}

export class Scope {
  private axis: AxisKind = "live";
  private lastRevision = 0;

  /** @param traces by topic. The owner may delete from it. */
  constructor(
    private readonly traces: Map<string, Trace>,
    private readonly spanMs: number,
  ) {}

  addReading(topic: string, unit: string, timeMs: number, value: number): void {
    const trace = this.traces.get(topic);
    if (trace?.source instanceof TraceHistory) {
      if (unit) trace.unit = unit;
      if (!trace.source.add(timeMs, value)) trace.revision = ++this.lastRevision;
      return;
    }
    const history = new TraceHistory(this.spanMs);
    history.add(timeMs, value);
    this.put(topic, unit, "live", history);
  }

  /** Shows a whole signal, which must not be empty, in place of the topic's last. */
  showSignal(topic: string, unit: string, axis: Exclude<AxisKind, "live">, series: DisplaySeries): void {
    let total = series.y.length;
    for (const [other, { source }] of this.traces) {
      if (other !== topic && axis === this.axis) total += source.series.y.length;
    }
    if (total > MAX_SIGNAL_POINTS) {
      const most = counted(MAX_SIGNAL_POINTS, "point");
      throw overLimit(`A scope holds at most ${most}. Resample the signal first, or send msg.reset.`);
    }
    this.put(topic, unit, axis, { series });
  }

  async frame(request: unknown): Promise<ScopeFrame> {
    const { axis } = this;
    const { view: zoom, have, ...wanted } = v.parse(REQUEST, request);
    const columns = Math.min(wanted.columns, MAX_FRAME_POINTS / 2 / this.traces.size);
    const extent = this.extent();
    const view = zoom ? this.fit(zoom, extent) : extent;
    const cuts: Cut[] = [];
    const pause = pacer();
    for (const [topic, trace] of [...this.traces]) {
      cuts.push(await cut(topic, trace, view, columns, have));
      await pause();
    }
    return { axis, extent, view, ...pack(cuts) };
  }

  /** Traces share their x axis, so one that needs another kind starts the picture anew. */
  private put(topic: string, unit: string, axis: AxisKind, source: Trace["source"]): void {
    if (axis !== this.axis) this.traces.clear();
    if (this.traces.size >= MAX_TRACES && !this.traces.has(topic)) {
      throw overLimit(`A scope shows at most ${MAX_TRACES} traces. Use fewer topics, or send msg.reset.`);
    }
    this.axis = axis;
    this.traces.set(topic, { unit, source, revision: ++this.lastRevision });
  }

  private extent(): ViewRange {
    const all = [...this.traces.values()].map(({ source }) => source.series);
    if (all.length === 0) return { from: 0, to: 1 };
    const to = Math.max(...all.map(({ xAt, y }) => xAt(y.length - 1)));
    const from = this.axis === "live" ? to - this.spanMs : Math.min(...all.map(({ xAt }) => xAt(0)));
    return from < to ? { from, to } : { from: from - 1, to: to + 1 };
  }

  private fit({ from, to }: ViewRange, extent: ViewRange): ViewRange {
    if (!(from < to)) return extent;
    if (this.axis === "live") return { from: Math.max(extent.from, extent.to - (to - from)), to: extent.to };
    return from < extent.to && to > extent.from ? { from, to } : extent;
  }
}
