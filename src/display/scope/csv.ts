// Bundled into the scope, so it uses nothing of Node.
import { csvCell } from "../../base/escape";
import type { AxisKind, ViewRange } from "./frame";
import { indexFrom, type DisplaySeries } from "./series";

const X_TITLES: Record<AxisKind, string> = {
  live: "time",
  date: "time",
  seconds: "time (s)",
  hertz: "frequency (Hz)",
  plain: "x",
};

/** ISO 8601 in UTC, with microseconds where readings come faster than one a millisecond. */
function isoTime(timeMs: number): string {
  const wholeMs = Math.floor(timeMs + 5e-4);
  const microseconds = Math.round(1000 * (timeMs - wholeMs));
  const text = new Date(wholeMs).toISOString();
  return microseconds > 0 ? text.replace("Z", `${String(microseconds).padStart(3, "0")}Z`) : text;
}

/** The lines of a table with a column for each trace, and a row for each x in view at which any has a point. */
export function csvLines(
  axis: AxisKind,
  view: ViewRange,
  traces: { name: string; unit: string; series: DisplaySeries }[],
): string[] {
  const titles = traces.map(({ name, unit }) => csvCell(unit ? `${name} (${unit})` : name));
  const lines = [`${[X_TITLES[axis], ...titles].join(",")}\r\n`];
  const next = traces.map(({ series }) => indexFrom(series, view.from));
  for (;;) {
    const heads = traces.map(({ series }, at) => (next[at] < series.y.length ? series.xAt(next[at]) : Infinity));
    const x = Math.min(...heads);
    if (x > view.to) return lines;
    const cells = traces.map(({ series }, at) => (heads[at] === x ? csvCell(series.y[next[at]++]) : ""));
    lines.push(`${axis === "live" || axis === "date" ? isoTime(x) : x},${cells.join(",")}\r\n`);
  }
}
