// Brings a whole signal into the form that a scope draws.
import { requireMemory } from "../../base/memory";
import { bareNameOf, columnsOf } from "../../payload/columns";
import { decode, type SignalSource } from "../../payload/read";
import type { ReadAs } from "../../payload/read-as";
import {
  asFloat64,
  type ColumnLabel,
  mixed,
  type PointSignal,
  type SampleSignal,
  withDates,
} from "../../payload/signal";
import type { Samples } from "../../signal/filter/sections";
import { hasMissing, ramp, type Series as Columns, typicalStep, withoutMissing } from "../../signal/series";
import type { AxisKind } from "./frame";
import { type DisplaySeries, seriesOf } from "./series";

export interface PlottableColumn {
  /** Absent where the column has no name of its own. */
  name?: string;
  unit?: string;
  /** The step of an even signal, or else its every x. */
  x: number | Float64Array;
  y: Samples;
  maxGapMs?: number;
}

/** Plain data, which can come back from a worker. */
export interface Plottable {
  axis: Exclude<AxisKind, "live">;
  columns: PlottableColumn[];
  readAs?: ReadAs;
}

/** Points that share an x all stay: their mean would hide a spike. */
function inOrder({ x, y }: Columns): Columns {
  if (x.every((value, at) => at === 0 || value >= x[at - 1])) return { x, y };
  const order = new Uint32Array(x.length).map((_, at) => at).sort((a, b) => x[a] - x[b] || a - b);
  return { x: x.map((_, at) => x[order[at]]), y: y.map((_, at) => y[order[at]]) };
}

function labelOf(label: ColumnLabel | undefined): Pick<PlottableColumn, "name" | "unit"> {
  return { name: label && label.name !== "y" ? bareNameOf(label) : undefined, unit: label?.unit };
}

/** In rows at even times, an empty cell is a gap. In a column that is mostly empty it is only a slower sensor. */
function maxGapOf(x: Float64Array, presentCount: number): number | undefined {
  if (presentCount === x.length || 2 * presentCount <= x.length) return undefined;
  const step = typicalStep(x);
  // Days differ by an hour at a change of clocks.
  return x.every((time, at) => at === 0 || Math.abs(time - x[at - 1] - step) < step / 4) ? 1.5 * step : undefined;
}

function plottablePoints(signal: PointSignal, binWidthHz: number | undefined): Plottable {
  const { isDate, isKnown, seconds } = signal.axis;
  const isHertz = binWidthHz !== undefined || signal.xLabel?.unit === "Hz";
  const axis = isHertz ? "hertz" : isDate ? "date" : isKnown ? "seconds" : "plain";
  const x = axis === "seconds" ? signal.x.map((value) => value * seconds) : signal.x;
  const columns = columnsOf(signal).map((column) => {
    const points = inOrder(withoutMissing({ x, y: column.values }));
    return { ...labelOf(column), ...points, maxGapMs: isDate ? maxGapOf(x, points.x.length) : undefined };
  });
  return { axis, columns };
}

function plottableSamples(signal: SampleSignal, binWidthHz: number | undefined): Plottable {
  const { sampleRateHz, label, others = [] } = signal;
  const axis = sampleRateHz ? "seconds" : binWidthHz ? "hertz" : "plain";
  const step = sampleRateHz ? 1 / sampleRateHz : (binWidthHz ?? 1);
  const column = (y: Samples, its: ColumnLabel | undefined): PlottableColumn => ({
    ...labelOf(its),
    ...(hasMissing(y) ? withoutMissing({ x: ramp(y.length, step), y: asFloat64(y) }) : { x: step, y }),
  });
  return { axis, columns: [column(mixed(signal), label), ...others.map((other) => column(other.values, other))] };
}

/** A column with no value at all is left out. @param binWidthHz marks the signal as a spectrum. */
export async function plottable(source: SignalSource, binWidthHz: number | undefined): Promise<Plottable> {
  const signal = withDates(await decode(source));
  // Each column may need x and y once without its missing values, and once more in order.
  if (signal.kind === "points")
    requireMemory(32 * signal.x.length * columnsOf(signal).length, "Plotting the table", "Show fewer columns or rows.");
  const { axis, columns } =
    signal.kind === "points" ? plottablePoints(signal, binWidthHz) : plottableSamples(signal, binWidthHz);
  return { axis, columns: columns.filter(({ y }) => y.length > 0), readAs: signal.readAs };
}

export function seriesFrom({ x, y }: PlottableColumn): DisplaySeries {
  if (typeof x !== "number") return seriesOf(x, y);
  // Dividing by a whole rate gives 0.3 where multiplying by its step gives 0.30000000000000004.
  const rate = 1 / x;
  return { xAt: (index) => index / rate, y };
}
