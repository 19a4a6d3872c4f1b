// Decides which traces share an axis, and which axes share a panel.
import { badSetting, describe } from "../../base/errors";
import { extremes } from "../../signal/series";
import type { Trace } from "./traces";

export type Layout = "together" | "by-unit" | "separate";

/** The traces of the left axis, and those of the right one where there is one. */
export type Panel = Trace[][];

/** Traces with no unit get axes of their own where one is this many times the size of the other. */
const SIZE_RATIO = 10;

function sizeOf({ y }: Trace): number {
  return y.length === 0 ? 0 : Math.max(...extremes(y).map(Math.abs));
}

function byAxis(traces: Trace[]): Trace[][] {
  const axes: { unit: string; size: number; traces: Trace[] }[] = [];
  for (const trace of traces) {
    const size = trace.unit === "" ? sizeOf(trace) : 0;
    const isAlike = (other: number): boolean => size * other === 0 || Math.max(size / other, other / size) < SIZE_RATIO;
    const shared = axes.find((axis) => axis.unit === trace.unit && isAlike(axis.size));
    if (shared) {
      shared.traces.push(trace);
      shared.size ||= size;
    } else axes.push({ unit: trace.unit, size, traces: [trace] });
  }
  return axes.map((axis) => axis.traces);
}

function inPairs(axes: Trace[][]): Panel[] {
  return Array.from({ length: Math.ceil(axes.length / 2) }, (_, index) => axes.slice(2 * index, 2 * index + 2));
}

/** @param rightAxis the names of the traces for the first panel's right axis, with commas between them. */
export function panelsOf(traces: Trace[], layout: Layout, rightAxis = ""): Panel[] {
  if (traces.length === 0) return [[[]]];
  if (layout === "separate") return traces.map((trace) => [[trace]]);
  if (layout === "by-unit") return byAxis(traces).map((axis) => [axis]);
  const names = rightAxis.split(",").flatMap((name) => name.trim() || []);
  const right = traces.filter(({ name }) => names.includes(name));
  if (names.length > 0 && right.length === 0) {
    const known = traces.map(({ name }) => describe(name)).join(", ");
    throw badSetting(`The right axis is for ${describe(rightAxis)}, but the columns are ${known}. Name one of those.`);
  }
  const [first, ...others] = byAxis(traces.filter((trace) => !right.includes(trace)));
  if (right.length === 0) return inPairs([first, ...others]);
  return first ? [[first, right], ...inPairs(others)] : [[right]];
}
