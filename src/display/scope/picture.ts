// A browser's copy of a scope's traces, built up from frames. Bundled into the scope, so it uses nothing of Node.
import type { ScopeFrame, TraceHead } from "./traces";
import { indexFrom, type DisplaySeries, seriesOf } from "./series";

export interface DrawnTrace extends TraceHead {
  name: string;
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
    const old = before?.traces.find(({ revision }) => revision === head.revision);
    if (old && head.keepBefore !== undefined) {
      const start = Math.max(0, indexFrom(old.series, frame.view.from) - 1);
      const end = indexFrom(old.series, head.keepBefore);
      [x, y] = [joined(old.x.subarray(start, end), x), joined(old.series.y.subarray(start, end), y)];
    }
    return { ...head, name: head.topic || "value", x, series: { ...seriesOf(x, y), y } };
  });
  return { axis: frame.axis, extent: frame.extent, view: frame.view, traces };
}
