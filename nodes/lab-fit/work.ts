// The fit node's work, from source to result in one trip to a worker.
import { badSetting, overLimit } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { type Fit, fitExponential, type FitOptions, fittedValue } from "../../src/signal/fit/decay";
import { extremes, ramp, type Series } from "../../src/signal/series";
import { requireOneColumn } from "../../src/payload/columns";
import { decode, type SignalSource } from "../../src/payload/read";
import type { ReadAs } from "../../src/payload/read-as";
import { asPoints, type Axis, lengthOf } from "../../src/payload/signal";
import type { Span } from "../../src/runtime/settings/duration-fields";

const MAX_POINTS = 10_000_000;
/** The solver keeps a dozen columns of doubles, and makes new ones at each step. */
const POINT_BYTES = 200;

export interface FitSettings extends Omit<FitOptions, "x0"> {
  curvePoints: number;
  /** How far past the last x the extrapolation goes; as far again as the data by default. */
  extrapolate?: Span;
}

export interface FitResult {
  /** The time constants come in seconds too, where the unit of x is known. */
  fit: Fit & { tauSeconds?: number; tau2Seconds?: number };
  curve: Series;
  extrapolation: Series;
  readAs?: ReadAs;
}

function inUnitsOfX(span: Span, { seconds, isKnown }: Axis): number {
  if (typeof span === "number") return span;
  if (isKnown) return span.ms / 1000 / seconds;
  throw badSetting('The extrapolation is a time, and x is a plain number. Give it with no unit, or set "Unit of x".');
}

export async function fitSource(source: SignalSource, settings: FitSettings): Promise<FitResult> {
  const signal = await decode(source);
  const length = lengthOf(signal);
  requireOneColumn(signal, "A fit");
  if (length > MAX_POINTS)
    throw overLimit(`A fit takes up to ${counted(MAX_POINTS, "point")}. Resample to fewer first.`);
  requireMemory(POINT_BYTES * length, `A fit of ${counted(length, "point")}`, "Resample to fewer first.");
  const points = asPoints(signal);
  const { seconds, isKnown, isDate } = points.axis;
  const [first, last] = extremes(points.x);
  const { model, offset, minRSquared, curvePoints, extrapolate = last - first } = settings;
  // The value of a curve in 1970 is of no use, even where it does not overflow.
  const fit = fitExponential(points, { model, offset, minRSquared, x0: isDate ? first : undefined });
  const along = (from: number, span: number): Series => {
    const x = ramp(span > 0 ? curvePoints : 0, span / (curvePoints - 1), from).fill(from + span, -1);
    return { x, y: x.map((each) => fittedValue(fit, each)) };
  };
  const inSeconds = isKnown && { tauSeconds: fit.tau * seconds, ...(fit.tau2 && { tau2Seconds: fit.tau2 * seconds }) };
  return {
    fit: { ...fit, ...inSeconds },
    curve: along(first, last - first),
    extrapolation: along(last, inUnitsOfX(extrapolate, points.axis)),
    readAs: signal.readAs,
  };
}
