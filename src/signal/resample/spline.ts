// Interpolation through points with rising x. Every cubic method comes down to a slope at each point.
// Only differences of x enter the arithmetic, so timestamps lose no precision.
import { indexAtOrBefore, roundingOf, type Series } from "../series";

export type Method = "natural" | "not-a-knot" | "pchip" | "akima" | "linear" | "previous";

/** One end's equation for a spline's slopes: own · (slope at the end) + next · (its neighbour's) = value. */
interface EndCondition {
  own: number;
  next: number;
  value: number;
}

/** The width and gradient of the outermost interval at one end, and of the one beside it. */
type EndIntervals = [width: number, gradient: number, nextWidth: number, nextGradient: number];

function endIntervals({ x, y }: Series): [EndIntervals, EndIntervals] {
  const interval = (i: number): [number, number] => [x[i + 1] - x[i], (y[i + 1] - y[i]) / (x[i + 1] - x[i])];
  return [
    [...interval(0), ...interval(1)],
    [...interval(x.length - 2), ...interval(x.length - 3)],
  ];
}

/** No curvature at the end. */
function naturalEnd([, gradient]: EndIntervals): EndCondition {
  return { own: 2, next: 1, value: 3 * gradient };
}

/** The two outermost intervals are one cubic. */
function notAKnotEnd([h0, d0, h1, d1]: EndIntervals): EndCondition {
  return { own: h1, next: h0 + h1, value: ((3 * h0 + 2 * h1) * h1 * d0 + h0 * h0 * d1) / (h0 + h1) };
}

/** The outermost interval is a parabola: what not-a-knot comes to with three points. */
function parabolaEnd([, gradient]: EndIntervals): EndCondition {
  return { own: 1, next: 1, value: 2 * gradient };
}

/** The slopes that make the curvature continuous: a tridiagonal system, solved by Thomas's method as it is built. */
function splineSlopes(series: Series, condition: (end: EndIntervals) => EndCondition): Float64Array {
  const { x, y } = series;
  const last = x.length - 1;
  const [start, end] = endIntervals(series).map(condition);
  const slopes = new Float64Array(x.length);
  const uppers = new Float64Array(last);
  let upper = (uppers[0] = start.next / start.own);
  let slope = (slopes[0] = start.value / start.own);
  let left = x[1] - x[0];
  let leftGradient = (y[1] - y[0]) / left;
  for (let i = 1; i < last; i++) {
    const right = x[i + 1] - x[i];
    const rightGradient = (y[i + 1] - y[i]) / right;
    const scale = 1 / (2 * (left + right) - right * upper);
    uppers[i] = upper = left * scale;
    slopes[i] = slope = (3 * (right * leftGradient + left * rightGradient) - right * slope) * scale;
    left = right;
    leftGradient = rightGradient;
  }
  slopes[last] = slope = (end.value - end.next * slope) / (end.own - end.next * upper);
  for (let i = last - 1; i >= 0; i--) slopes[i] = slope = slopes[i] - uppers[i] * slope;
  return slopes;
}

/** A three-point estimate, held back where it would overshoot. */
function pchipEnd([h0, d0, h1, d1]: EndIntervals): number {
  const slope = ((2 * h0 + h1) * d0 - h0 * d1) / (h0 + h1);
  if (Math.sign(slope) !== Math.sign(d0)) return 0;
  return Math.abs(slope) > 3 * Math.abs(d0) ? 3 * d0 : slope;
}

/** Fritsch and Butland: a weighted harmonic mean of the gradients on either side, and level at a peak. */
function pchipSlopes(series: Series): Float64Array {
  const { x, y } = series;
  const slopes = new Float64Array(x.length);
  for (let i = 1; i < x.length - 1; i++) {
    const h0 = x[i] - x[i - 1];
    const h1 = x[i + 1] - x[i];
    const d0 = (y[i] - y[i - 1]) / h0;
    const d1 = (y[i + 1] - y[i]) / h1;
    if (Math.sign(d0) * Math.sign(d1) > 0) slopes[i] = (3 * (h0 + h1)) / ((2 * h1 + h0) / d0 + (h1 + 2 * h0) / d1);
  }
  [slopes[0], slopes[x.length - 1]] = endIntervals(series).map(pchipEnd);
  return slopes;
}

/** As in scipy, a bend below this share of the sharpest is rounding noise. */
const AKIMA_STRAIGHT = 1e-9;

/** Akima: of the gradients on either side, the one on the straighter side counts more. */
function akimaSlopes({ x, y }: Series): Float64Array {
  const n = x.length;
  // Two more gradients at each end continue the trend of the real ones.
  const d = new Float64Array(n + 3);
  for (let i = 0; i < n - 1; i++) d[i + 2] = (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
  for (const i of [1, 0]) d[i] = 2 * d[i + 1] - d[i + 2];
  for (const i of [n + 1, n + 2]) d[i] = 2 * d[i - 1] - d[i - 2];
  const bend = (i: number): number => Math.abs(d[i + 1] - d[i]);
  let sharpest = 0;
  for (let i = 0; i < n; i++) sharpest = Math.max(sharpest, bend(i) + bend(i + 2));
  const slopes = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const total = bend(i) + bend(i + 2);
    const isStraight = total <= AKIMA_STRAIGHT * sharpest;
    slopes[i] = isStraight ? (d[i] + d[i + 3]) / 2 : (bend(i + 2) * d[i + 1] + bend(i) * d[i + 2]) / total;
  }
  return slopes;
}

const SLOPES = {
  natural: (series: Series) => splineSlopes(series, naturalEnd),
  "not-a-knot": (series: Series) => splineSlopes(series, series.x.length === 3 ? parabolaEnd : notAKnotEnd),
  pchip: pchipSlopes,
  akima: akimaSlopes,
};

/** Fills `target.y` from the cubics that have these slopes at the points. `target.x` rises, within their span. */
export function hermite({ x, y }: Series, slopes: Float64Array, { x: at, y: out }: Series): void {
  const lastInterval = x.length - 2;
  let i = Math.min(lastInterval, indexAtOrBefore(x, at[0]));
  for (let k = 0; k < at.length; k++) {
    const position = at[k];
    while (i < lastInterval && x[i + 1] <= position) i++;
    const width = x[i + 1] - x[i];
    const t = (position - x[i]) / width;
    const rise = y[i + 1] - y[i];
    const before = slopes[i] * width - rise;
    const after = rise - slopes[i + 1] * width;
    out[k] = t === 1 ? y[i + 1] : y[i] + t * (rise + (1 - t) * (before + t * (after - before)));
  }
}

function straight({ x, y }: Series, isHeld: boolean, { x: at, y: out }: Series): void {
  const last = x.length - 1;
  const slack = isHeld ? roundingOf(x[0], x[last]) : 0;
  let i = indexAtOrBefore(x, at[0]);
  for (let k = 0; k < at.length; k++) {
    while (i < last && x[i + 1] <= at[k] + slack) i++;
    out[k] = isHeld || i === last ? y[i] : y[i] + ((at[k] - x[i]) / (x[i + 1] - x[i])) * (y[i + 1] - y[i]);
  }
}

/** Fills `target.y`. `target.x` rises, within the span of the points, none of which is missing. Time is linear. */
export function interpolate(points: Series, method: Method, target: Series): void {
  if (target.x.length === 0) return;
  if (method === "linear" || method === "previous" || points.x.length < 3) {
    straight(points, method === "previous", target);
  } else hermite(points, SLOPES[method](points), target);
}
