// What a scope holds, and the frames that it cuts from that for each browser.
import * as v from "valibot";
import { messageOf, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { pacer } from "../../base/pace";
import { DAY_MS } from "../../base/time-zone";
import { EARLIEST_CLOCK_MS } from "../../log/clock";
import { floorTo, SUMMARY_STEPS_MS } from "../../log/engine/schema";
import type { SeriesInfo } from "../../log/query";
import type { LogStore } from "../../log/store";
import { cutEnvelope, type CutPlan, cutSignal, type PastCut, withRecent } from "./cut";
import { type AxisKind, packCuts, SCOPE_REQUEST, type ScopeFrame, type TraceCut, type ViewRange } from "./frame";
import { TraceHistory } from "./history";
import type { DisplaySeries } from "./series";

const MAX_TRACES = 16;
const MAX_SIGNAL_POINTS = 30_000_000;
/** Shared among the traces. It is what a pause or a download gets, and about what a spreadsheet opens. */
const MAX_FRAME_POINTS = 1_000_000;
/** A span of the log leaves its end out, and a view does not. */
const INSTANT_MS = 0.001;

export interface ScopeOptions {
  /** How far back live readings are shown. */
  spanMs: number;
  /** Undefined tells an outage by the waits around it. */
  maxGapMs?: number;
  /** For traces of the log that have none. */
  unit?: string;
  log?: { store: LogStore; topics: string | undefined };
}

/** One column of a whole signal, which must not be empty. */
export interface SignalTrace {
  topic: string;
  name: string;
  /** The name of its column. Live readings of that topic continue it too. */
  column?: string;
  unit: string;
  series: DisplaySeries;
  /** Set where the signal's own rows show what a gap is. */
  maxGapMs?: number;
}

interface Trace {
  topic: string;
  name: string;
  unit: string;
  revision: number;
  /** `owner` is the topic of the message that brought it. */
  signal?: SignalTrace & { owner: string };
  logged?: SeriesInfo;
  recent?: TraceHistory;
}

function isTimeOfDay(axis: AxisKind): boolean {
  return axis === "live" || axis === "date";
}

function tooManyTraces(): Error {
  return overLimit(`A scope shows at most ${MAX_TRACES} traces. Use fewer topics or columns, or send msg.reset.`);
}

/** Buckets of a log are whole summaries, so that a frame can go on where the last one ended. */
function bucketFor({ from, to }: ViewRange, columns: number, isLogged: boolean): number {
  // Rounded, or the float error in the length of a moving view would make every frame's buckets new ones.
  const bucket = Number(((to - from) / columns).toPrecision(3));
  const stepMs = isLogged ? SUMMARY_STEPS_MS.findLast((step) => step <= bucket) : undefined;
  return stepMs ? floorTo(bucket, stepMs) : bucket;
}

export class Scope {
  /** That of the whole signals. Live readings go with dates. */
  private signalAxis: AxisKind = "date";
  private lastRevision = 0;
  private readonly traces = new Map<string, Trace>();
  /** By series, the revision that stands for a state of the log and of the live readings. */
  private readonly loggedRevisions = new Map<number, { state: string; revision: number }>();

  constructor(private readonly options: ScopeOptions) {}

  /** Clears what came under a topic, or with none everything. The log stays. */
  clear(topic: string): void {
    for (const [key, { signal }] of this.traces)
      if (topic === "" || key === topic || signal?.owner === topic) this.traces.delete(key);
  }

  addReading(topic: string, unit: string, timeMs: number, value: number): void {
    if (this.signalAxis !== "date") this.startAnew("date");
    const trace = this.traces.get(topic) ?? this.traceFor(topic);
    if (unit) trace.unit = unit;
    const isFirst = !trace.recent;
    // After a signal, every reading stays: dropping the older ones would open a gap that never was.
    trace.recent ??= new TraceHistory(trace.signal ? Infinity : this.options.spanMs);
    if (!trace.recent.add(timeMs, value) || isFirst) trace.revision = ++this.lastRevision;
  }

  /** Shows the columns of a message in place of those that its topic brought last. */
  showSignals(owner: string, axis: Exclude<AxisKind, "live">, signals: SignalTrace[]): void {
    const continued = (signal: SignalTrace): Trace | undefined => {
      const named = signal.column === undefined ? undefined : this.traces.get(signal.column);
      return this.traces.get(signal.topic) ?? (named?.signal ? undefined : named);
    };
    const isKept = axis === this.signalAxis;
    const replaced = signals.map((signal) => (isKept ? continued(signal) : undefined));
    const others = [...this.traces.values()].filter((trace) => isKept && !replaced.includes(trace));
    const staying = others.filter(({ signal, recent }) => recent !== undefined || signal?.owner !== owner);
    if (staying.length + signals.length > MAX_TRACES) throw tooManyTraces();
    const all = [...signals, ...staying.map(({ signal }) => signal)];
    if (all.reduce((sum, signal) => sum + (signal?.series.y.length ?? 0), 0) > MAX_SIGNAL_POINTS) {
      const most = counted(MAX_SIGNAL_POINTS, "point");
      throw overLimit(`A scope holds at most ${most}. Resample the signal first, or send msg.reset.`);
    }
    if (!isKept) this.startAnew(axis);
    for (const trace of others) if (!staying.includes(trace)) this.traces.delete(trace.topic);
    signals.forEach((signal, at) => {
      const { topic, name, unit, series } = signal;
      const old = replaced[at];
      if (old && old.topic !== topic) this.traces.delete(old.topic);
      const recent = old?.recent?.after(series.xAt(series.y.length - 1));
      const revision = ++this.lastRevision;
      this.traces.set(topic, {
        topic,
        name,
        unit: unit || (recent && old?.unit) || "",
        revision,
        signal: { ...signal, owner },
        recent,
      });
    });
  }

  async frame(request: unknown): Promise<ScopeFrame> {
    const { view: zoom, isHeld, have, ...wanted } = v.parse(SCOPE_REQUEST, request);
    const { traces, notice, isLogged } = await this.shownTraces();
    const isLive = isLogged || traces.length === 0 || traces.some(({ recent }) => recent);
    const axis = isLive ? "live" : this.signalAxis;
    const columns = Math.min(wanted.columns, MAX_FRAME_POINTS / 2 / traces.length);
    const extent = this.extentOf(traces, isLive);
    const homeLength = isLogged ? this.options.spanMs : undefined;
    const home = homeLength ? { from: extent.to - homeLength, to: extent.to } : extent;
    const view = zoom && zoom.from < zoom.to ? fit(zoom, extent, isLive && !isHeld) : home;

    const plans = traces.map(({ revision, signal, logged, recent }): CutPlan => {
      const bucket = bucketFor(view, columns, logged !== undefined);
      const drawn = have.find((other) => other.revision === revision && other.bucket === bucket);
      // The last bucket was not full yet, so it is sent again. A whole signal alone never grows.
      const keepBefore = drawn && (logged || recent ? floorTo(drawn.lastX, bucket) : Number.MAX_VALUE);
      const maxGapMs = this.options.maxGapMs ?? (recent ? undefined : signal?.maxGapMs);
      return {
        view,
        columns,
        bucket,
        keepBefore,
        gapRule: isTimeOfDay(axis) ? { bucketMs: bucket, maxGapMs } : undefined,
      };
    });
    const pasts = await this.cutPasts(traces, plans);
    const cuts: TraceCut[] = [];
    const pause = pacer();
    for (const [at, { topic, name, unit, revision, logged, recent }] of traces.entries()) {
      const { pieces, ...rest } = withRecent(pasts[at], recent, plans[at]);
      const { bucket, keepBefore } = plans[at];
      const exact = rest.exact && keepBefore === undefined;
      // A log may reach beyond the view, and still grow within it.
      const lastX = logged ? Math.min(rest.lastX, view.to) : rest.lastX;
      cuts.push({ head: { topic, name, unit, revision, bucket, keepBefore, ...rest, lastX, exact }, pieces });
      await pause();
    }
    return { axis, extent, view, homeLength, notice, ...packCuts(cuts) };
  }

  /** Traces share their x axis, so one that needs another kind starts the picture anew. */
  private startAnew(axis: AxisKind): void {
    this.traces.clear();
    this.signalAxis = axis;
  }

  private traceFor(topic: string): Trace {
    for (const trace of this.traces.values()) if (trace.signal?.column === topic) return trace;
    if (this.traces.size >= MAX_TRACES) throw tooManyTraces();
    const trace = { topic, name: topic || "value", unit: "", revision: 0 };
    this.traces.set(topic, trace);
    return trace;
  }

  /** Copies of the traces, which do not change while a frame is cut. Those of the log come first. */
  private async shownTraces(): Promise<{ traces: Trace[]; notice?: string; isLogged: boolean }> {
    const { log } = this.options;
    const own = (): Trace[] => [...this.traces.values()].map((trace) => ({ ...trace }));
    if (!log || (this.traces.size > 0 && this.signalAxis !== "date")) return { traces: own(), isLogged: false };
    const logRevision = log.store.revision;
    let series: SeriesInfo[];
    try {
      series = await log.store.series(log.topics);
    } catch (error) {
      return { traces: own(), notice: messageOf(error), isLogged: false };
    }
    const sent = new Map(own().map((trace) => [trace.name, trace]));
    const fromLog = series.map((logged): Trace => {
      const { id, name } = logged;
      const live = sent.get(name);
      sent.delete(name);
      if (live?.signal) return live;
      // Readings in another unit are not what the log holds, and stay a trace of their own.
      const recent =
        live && live.unit && logged.unit && live.unit !== logged.unit ? void sent.set(name, live) : live?.recent;
      const state = `${logRevision} ${live?.revision}`;
      let known = this.loggedRevisions.get(id);
      if (known?.state !== state) this.loggedRevisions.set(id, (known = { state, revision: ++this.lastRevision }));
      const unit = logged.unit || live?.unit || this.options.unit || "";
      return { topic: `log ${id}`, name, unit, revision: known.revision, logged, recent };
    });
    const room = MAX_TRACES - sent.size;
    const notice =
      fromLog.length > room
        ? `This shows ${room} of the log's ${fromLog.length} topics. Choose some in "Topics".`
        : undefined;
    return { traces: [...fromLog.slice(0, room), ...sent.values()], notice, isLogged: true };
  }

  private async cutPasts(traces: Trace[], plans: CutPlan[]): Promise<(PastCut | undefined)[]> {
    const requests = traces.flatMap(({ logged }, at) => {
      const { view, bucket, columns, keepBefore } = plans[at];
      if (!logged) return [];
      const to = Math.min(view.to, logged.lastTime) + INSTANT_MS;
      const from = Math.min(to, Math.max(view.from, keepBefore ?? -Infinity));
      return { id: logged.id, from, to, bucketMs: bucket, maxReadings: keepBefore === undefined ? 2 * columns : 0 };
    });
    const envelopes = (requests.length > 0 && (await this.options.log?.store.envelopes(requests))) || [];
    const pasts: (PastCut | undefined)[] = [];
    let next = 0;
    for (const [at, { signal, logged }] of traces.entries()) {
      if (logged) pasts.push(await cutEnvelope(envelopes[next++], logged, plans[at]));
      else pasts.push(signal && (await cutSignal(signal.series, plans[at])));
    }
    return pasts;
  }

  private extentOf(traces: Trace[], isLive: boolean): ViewRange {
    if (traces.length === 0) return { from: 0, to: 1 };
    const lastOf = ({ xAt, y }: DisplaySeries): number => xAt(y.length - 1);
    // One logged reading with a date far ahead must not hold the view there.
    const nowMs = Date.now();
    const believable = (timeMs: number): number =>
      nowMs >= EARLIEST_CLOCK_MS && timeMs > nowMs + DAY_MS ? nowMs : timeMs;
    const ends = traces.flatMap(({ signal, logged, recent }) => [
      signal && lastOf(signal.series),
      logged && believable(logged.lastTime),
      recent && lastOf(recent.series),
    ]);
    const to = Math.max(...ends.filter((end) => end !== undefined));
    const starts = traces.map(({ signal, logged }) => signal?.series.xAt(0) ?? logged?.firstTime ?? Infinity);
    const from = Math.min(isLive ? to - this.options.spanMs : Infinity, ...starts);
    return from < to ? { from, to } : { from: from - 1, to: to + 1 };
  }
}

function fit({ from, to }: ViewRange, extent: ViewRange, isFollowing: boolean): ViewRange {
  if (isFollowing) return { from: Math.max(extent.from, extent.to - (to - from)), to: extent.to };
  return from < extent.to && to > extent.from ? { from, to } : extent;
}
