// Moves a whole series onto an even grid, or fills its missing values in place.
import { badInput, badSetting } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { lowPassOnto } from "./anti-alias";
import {
  checkLength,
  evenStep,
  extremes,
  ramp,
  roundingOf,
  type Series,
  sorted,
  stretches,
  typicalStep,
  within,
  withoutMissing,
} from "../series";
import { interpolate, type Method } from "./spline";

export interface Interpolation {
  /** Natural cubic by default. */
  method?: Method;
  /** Neighbours further apart than this, in the unit of x, are not joined: what lies between them stays missing. */
  maxGap?: number;
  /** Low-passes evenly sampled input before going down in rate. On by default. */
  antiAlias?: boolean;
}

/** With neither `count` nor `step`, x stays as it is and missing values are filled. */
export interface Grid {
  /** Points from the first x to the last. */
  count?: number;
  step?: number;
  /** Puts the points at this x plus whole steps. Without it they start at the first x. */
  origin?: number;
}

/** These promise to stay within their data, so the low-pass must not ring past it either. */
const BOUNDED: Method[] = ["pchip", "linear", "previous"];

/** Whether a grid is coarser than the samples by more than the error in measuring them. */
export function isCoarser(outputStep: number, inputStep: number | undefined): inputStep is number {
  return inputStep !== undefined && outputStep > 1.01 * inputStep;
}

/** Refuses a step that the doubles between `first` and `last` are too coarse for. */
export function checkStep(step: number, first: number, last: number): void {
  if (step > roundingOf(first, last)) return;
  const largest = Math.abs(first) > Math.abs(last) ? first : last;
  throw badSetting(`A step of ${formatNumber(step)} is lost in rounding beside an x of ${largest}. Use a larger one.`);
}

/** The numbers of the first and last point, of those at `origin` plus whole steps, that lie in a span. */
export function gridRange(first: number, last: number, step: number, origin: number): [from: number, to: number] {
  checkStep(step, first, last);
  const slack = roundingOf(first, last);
  return [Math.ceil((first - origin - slack) / step), Math.floor((last - origin + slack) / step)];
}

export const LARGER_STEP = "Use a larger step or a lower rate, and check the unit of x.";

/** The points numbered `from` to `to`. */
export function gridPoints(from: number, to: number, step: number, origin: number): Float64Array {
  checkLength(to - from + 1, LARGER_STEP);
  const x = new Float64Array(Math.max(0, to - from + 1));
  for (let i = 0; i < x.length; i++) x[i] = origin + (from + i) * step;
  return x;
}

export function gridOver(first: number, last: number, { count = 0, step, origin = first }: Grid): Float64Array {
  if (step !== undefined) return gridPoints(...gridRange(first, last, step, origin), step, origin);
  checkLength(count, "Ask for fewer.");
  return ramp(count, (last - first) / (count - 1), first).fill(last, -1);
}

/**
 * The values at rising `x` of points that are sorted and complete. Nothing is extrapolated.
 * @param lowPass the steps of the points and of `x`, where the points are to be low-passed first.
 */
export function valuesAt(
  points: Series,
  x: Float64Array,
  { method = "natural", maxGap = Infinity }: Interpolation,
  lowPass?: { inputStep: number; outputStep: number; bounds: [number, number] },
): Float64Array {
  const y = new Float64Array(x.length).fill(NaN);
  for (const stretch of stretches(points, maxGap)) {
    const target = within({ x, y }, stretch.x);
    if (!lowPass) {
      interpolate(stretch, method, target);
      continue;
    }
    lowPassOnto(stretch, lowPass.inputStep, lowPass.outputStep, target);
    // The curve is needed only across holes that are too wide for the low-pass.
    if (!target.y.some(Number.isNaN)) continue;
    const curve = { x: target.x, y: new Float64Array(target.x.length).fill(NaN) };
    interpolate(stretch, method, curve);
    for (let i = 0; i < curve.y.length; i++) if (Number.isNaN(target.y[i])) target.y[i] = curve.y[i];
  }
  if (!lowPass || !BOUNDED.includes(method)) return y;
  const [lowest, highest] = lowPass.bounds;
  return y.map((value) => Math.max(lowest, Math.min(highest, value)));
}

function knownPoints(all: Series): Series {
  const known = withoutMissing(all);
  if (known.x.length >= 2) return known;
  throw badInput(`Resampling needs values at two or more different x, but got ${counted(known.x.length, "value")}.`);
}

function valuesOnGrid(all: Series, known: Series, x: Float64Array, options: Grid & Interpolation): Float64Array {
  const outputStep = options.step ?? x[1] - x[0];
  const inputStep = options.antiAlias === false ? undefined : evenStep(all.x);
  const isLowPassed = x.length > 1 && isCoarser(outputStep, inputStep);
  return valuesAt(known, x, options, isLowPassed ? { inputStep, outputStep, bounds: extremes(known.y) } : undefined);
}

/** As `resample`, onto an even grid that several series share. */
export function resampleOnto(
  series: Series,
  x: Float64Array,
  options: Pick<Grid, "step"> & Interpolation,
): Float64Array {
  const all = sorted(series);
  return valuesOnGrid(all, knownPoints(all), x, options);
}

/** Takes points in any order. Those that share an x count as their mean, and missing values are NaN. */
export function resample(series: Series, options: Grid & Interpolation): Series {
  const all = sorted(series);
  const known = knownPoints(all);
  if (options.count === undefined && options.step === undefined) {
    return { x: all.x, y: known === all ? all.y : valuesAt(known, all.x, options) };
  }
  const x = gridOver(all.x[0], all.x[all.x.length - 1], options);
  return { x, y: valuesOnGrid(all, known, x, options) };
}

/** Points whose x strays from an even grid by less than this many steps are taken as they are. */
const JITTER_STEPS = 0.25;

/** Whether no x strays from an even grid by more than so many steps. */
export function isEven(x: Float64Array, jitterSteps: number): boolean {
  const step = (x[x.length - 1] - x[0]) / (x.length - 1);
  return x.length < 3 || x.every((position, i) => Math.abs(position - x[0] - i * step) <= jitterSteps * step);
}

/** Sorted points as even samples: they themselves where they are even, or else interpolated at their usual step. */
export function asEven(points: Series): Series & { step: number } {
  const { x } = points;
  const span = x[x.length - 1] - x[0];
  const step = span / (x.length - 1);
  if (isEven(x, JITTER_STEPS)) return { ...points, step };
  const count = Math.round(span / typicalStep(x)) + 1;
  if (count > 100 * x.length) {
    throw badInput("The points are too uneven to have a sample rate. Put them on a grid with the resample node first.");
  }
  // The grid, its values, and a copy of both without the missing ones.
  requireMemory(32 * count, `An even grid of ${counted(count, "point")}`, "Resample to a larger step first.");
  return { ...resample(points, { count, method: "pchip", antiAlias: false }), step: span / (count - 1) };
}
