// Brings a whole signal into the form that a scope draws.
import { decode, type SignalSource } from "../../payload/read";
import { asFloat64, mixed } from "../../payload/signal";
import type { Samples } from "../../signal/filter/sections";
import { hasMissing, ramp, type Series as Columns, withoutMissing } from "../../signal/series";
import type { AxisKind } from "./traces";
import { type DisplaySeries, seriesOf } from "./series";

/** Plain data, which can come back from a worker. `x` is the step of an even signal, or else its every value. */
export interface Plottable {
  axis: Exclude<AxisKind, "live">;
  x: number | Float64Array;
  y: Samples;
}

/** Points that share an x all stay: their mean would hide a spike. */
function inOrder({ x, y }: Columns): Columns {
  if (x.every((value, at) => at === 0 || value >= x[at - 1])) return { x, y };
  const order = new Uint32Array(x.length).map((_, at) => at).sort((a, b) => x[a] - x[b] || a - b);
  return { x: x.map((_, at) => x[order[at]]), y: y.map((_, at) => y[order[at]]) };
}

/** @param binWidthHz marks the signal as a spectrum. */
export async function plottable(source: SignalSource, binWidthHz: number | undefined): Promise<Plottable> {
  const signal = await decode(source);
  if (signal.kind === "points") {
    const { x, y } = inOrder(withoutMissing(signal));
    const { isDate, isKnown, seconds } = signal.axis;
    if (binWidthHz) return { axis: "hertz", x, y };
    if (isDate || !isKnown) return { axis: isDate ? "date" : "plain", x, y };
    return { axis: "seconds", x: x.map((value) => value * seconds), y };
  }
  const { sampleRateHz } = signal;
  const axis = sampleRateHz ? "seconds" : binWidthHz ? "hertz" : "plain";
  const step = sampleRateHz ? 1 / sampleRateHz : (binWidthHz ?? 1);
  const y = mixed(signal);
  return hasMissing(y)
    ? { axis, ...withoutMissing({ x: ramp(y.length, step), y: asFloat64(y) }) }
    : { axis, x: step, y };
}

export function seriesFrom({ x, y }: Plottable): DisplaySeries {
  if (typeof x !== "number") return seriesOf(x, y);
  // Dividing by a whole rate gives 0.3 where multiplying by its step gives 0.30000000000000004.
  const rate = 1 / x;
  return { xAt: (index) => index / rate, y };
}
