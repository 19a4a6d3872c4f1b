// Values along an axis, as the splines and filters want them.
import { overLimit } from "../base/errors";
import { counted } from "../base/format";

/** Two columns of equal length. A missing value is NaN. */
export interface Series {
  x: Float64Array;
  y: Float64Array;
}

/** The most values that a signal may have as 64-bit numbers, which then take 800 MB. */
const MAX_VALUES = 100_000_000;
/** Steps within this share of each other count as even. It admits 80 Hz stamped in whole milliseconds. */
const EVEN_TOLERANCE = 0.1;
/** An even signal may have lost a few samples. */
const STRAY_SHARE = 0.1;
const TYPICAL_STEP_PROBES = 1001;

export function checkLength(count: number, cure: string): void {
  if (count <= MAX_VALUES) return;
  throw overLimit(
    `The signal would have ${counted(count, "value")}; the limit is ${counted(MAX_VALUES, "value")}. ${cure}`,
  );
}

/** `start`, `start + step` and so on. */
export function ramp(count: number, step = 1, start = 0): Float64Array {
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = start + i * step;
  return values;
}

/** For finite values and NaN. A NaN carries through a sum, which is twice as fast as looking at each value. */
export function hasMissing(values: Float64Array | Float32Array): boolean {
  let sum = 0;
  let i = values.length - 1;
  for (; i >= 3; i -= 4) sum += values[i] + values[i - 1] + (values[i - 2] + values[i - 3]);
  for (; i >= 0; i--) sum += values[i];
  return Number.isNaN(sum);
}

export function withoutMissing(series: Series): Series {
  if (!hasMissing(series.y)) return series;
  const [x, y] = [series.x.slice(), series.y.slice()];
  let count = 0;
  for (let i = 0; i < y.length; i++) {
    if (Number.isNaN(y[i])) continue;
    x[count] = x[i];
    y[count++] = y[i];
  }
  return { x: x.subarray(0, count), y: y.subarray(0, count) };
}

function isRising(x: Float64Array): boolean {
  for (let i = 1; i < x.length; i++) if (x[i] <= x[i - 1]) return false;
  return true;
}

/** The rows in rising order of x. Those that share an x keep their order. Undefined where all are in order already. */
export function risingOrder(x: Float64Array): Uint32Array | undefined {
  let i = 1;
  while (i < x.length && x[i] >= x[i - 1]) i++;
  if (i >= x.length) return undefined;
  return new Uint32Array(x.length).map((_, row) => row).sort((a, b) => x[a] - x[b] || a - b);
}

/** Puts the points in rising order of x. Those that share an x become one, with the mean of their values. */
export function sorted(series: Series): Series {
  const { x, y } = series;
  if (isRising(x)) return series;
  const order = risingOrder(x) ?? new Uint32Array(x.length).map((_, row) => row);
  const merged = { x: new Float64Array(x.length), y: new Float64Array(x.length) };
  let count = 0;
  for (let at = 0; at < order.length; count++) {
    const position = (merged.x[count] = x[order[at]]);
    let [sum, known] = [0, 0];
    for (; at < order.length && x[order[at]] === position; at++) {
      if (Number.isNaN(y[order[at]])) continue;
      sum += y[order[at]];
      known++;
    }
    merged.y[count] = sum / known;
  }
  return { x: merged.x.subarray(0, count), y: merged.y.subarray(0, count) };
}

/** The median distance between neighbours; of a sample of them where there are many. */
export function typicalStep(x: Float64Array): number {
  const count = Math.min(x.length - 1, TYPICAL_STEP_PROBES);
  if (count < 1) return NaN;
  const steps = ramp(count, (x.length - 1) / count).map((at) => Math.abs(x[Math.floor(at) + 1] - x[Math.floor(at)]));
  return steps.sort()[(count - 1) >> 1];
}

/** The step of rising x that is evenly sampled, give or take rounding and a few lost samples. Else undefined. */
export function evenStep(x: Float64Array, mostStrays = STRAY_SHARE * (x.length - 1)): number | undefined {
  const typical = typicalStep(x);
  let sum = 0;
  let strays = 0;
  for (let i = 1; i < x.length; i++) {
    const step = x[i] - x[i - 1];
    if (Math.abs(step - typical) <= EVEN_TOLERANCE * typical) sum += step;
    else if (++strays > mostStrays) return undefined;
  }
  return sum > 0 ? sum / (x.length - 1 - strays) : undefined;
}

/** The index of the last of the rising `x` that is not above `position`, or 0 where there is none. */
export function indexAtOrBefore(x: ArrayLike<number>, position: number): number {
  let [low, high] = [0, x.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (x[middle] <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** How far rounding can move a number as large as these two. A point of a grid that near a sample lies on it. */
export function roundingOf(first: number, last: number): number {
  return 2 * Number.EPSILON * Math.max(Math.abs(first), Math.abs(last));
}

/** Cuts a series wherever neighbours lie more than `longestGap` apart. The pieces share its memory. */
export function* stretches({ x, y }: Series, longestGap: number): Generator<Series> {
  const limit = longestGap + roundingOf(x[0], x[x.length - 1]);
  for (let start = 0; start < x.length;) {
    const end = limit === Infinity ? x.length : stretchEnd(x, start, limit);
    yield { x: x.subarray(start, end), y: y.subarray(start, end) };
    start = end;
  }
}

function stretchEnd(x: Float64Array, start: number, limit: number): number {
  let end = start + 1;
  while (end < x.length && x[end] - x[end - 1] <= limit) end++;
  return end;
}

/** The part of `target` whose x lies within the span of `x`. It shares the target's memory. */
export function within(target: Series, x: Float64Array): Series {
  const slack = roundingOf(x[0], x[x.length - 1]);
  const [first, last] = [x[0] - slack, x[x.length - 1] + slack];
  let [from, to] = [indexAtOrBefore(target.x, first), indexAtOrBefore(target.x, last)];
  if (target.x[from] < first) from++;
  if (target.x[to] <= last) to++;
  return { x: target.x.subarray(from, to), y: target.y.subarray(from, to) };
}

export function extremes(values: Float64Array): [lowest: number, highest: number] {
  let lowest = Infinity;
  let highest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < lowest) lowest = values[i];
    if (values[i] > highest) highest = values[i];
  }
  return [lowest, highest];
}
