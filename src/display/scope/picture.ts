// A browser's copy of a scope's traces, built up from frames. Bundled into the scope, so it uses nothing of Node.
import type { ScopeFrame, TraceHead, ViewRange } from "./frame";
import { indexFrom, type DisplaySeries, type Points, seriesOf } from "./series";

export interface DrawnTrace extends TraceHead {
  series: DisplaySeries & { y: Float64Array };
  x: Float64Array;
}

export interface ScopePicture extends Omit<ScopeFrame, "traces" | "data"> {
  traces: DrawnTrace[];
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The picture after a frame. What has scrolled out of view is dropped, so it never grows. */
export function nextPicture(
  before: ScopePicture | undefined,
  frame: Omit<ScopeFrame, "data">,
  data: Float64Array,
): ScopePicture {
  let offset = 0;
  const read = (count: number): Float64Array => data.subarray(offset, (offset += count));
  const traces = frame.traces.map((head): DrawnTrace => {
    let [x, y] = [read(head.count), read(head.count)];
    let { gaps } = head;
    const old = before?.traces.find(({ revision }) => revision === head.revision);
    if (old && head.keepBefore !== undefined) {
      const start = Math.max(0, indexFrom(old.series, frame.view.from) - 1);
      const end = indexFrom(old.series, head.keepBefore);
      [x, y] = [joined(old.x.subarray(start, end), x), joined(old.series.y.subarray(start, end), y)];
      const { keepBefore } = head;
      gaps = [...old.gaps.filter(({ to }) => to > frame.view.from && to < keepBefore), ...gaps];
    }
    return { ...head, gaps, x, series: { ...seriesOf(x, y), y } };
  });
  const { axis, extent, view, homeLength, notice } = frame;
  return { axis, extent, view, homeLength, notice, traces };
}

/** Points cut into the stretches that are drawn as one line. */
export function stretchesOf({ x, y }: Points, gaps: ViewRange[]): Points[] {
  const middles = gaps.map(({ from, to }) => (from + to) / 2);
  const edges = [0, ...middles.map((middle) => indexFrom(seriesOf(x, y), middle)), x.length];
  const stretches = edges.slice(1).map((end, at) => ({ x: x.slice(edges[at], end), y: y.slice(edges[at], end) }));
  return stretches.filter((stretch) => stretch.x.length > 0);
}
