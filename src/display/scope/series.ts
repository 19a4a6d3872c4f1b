// Ordered points, and their thinning for display. Bundled into the scope too, so it uses nothing of Node.

/** Points in order of x. A long signal is evenly spaced and holds no x values, hence the function. */
export interface DisplaySeries {
  xAt(this: void, index: number): number;
  y: ArrayLike<number>;
}

export interface Points {
  x: number[];
  y: number[];
}

export function seriesOf(x: ArrayLike<number>, y: ArrayLike<number>): DisplaySeries {
  return { xAt: (index) => x[index], y };
}

/** The index of the first point at or beyond `x`; the length where there is none. */
export function indexFrom({ xAt, y }: DisplaySeries, x: number): number {
  let [low, high] = [0, y.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (xAt(middle) < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the first point beyond `x`; the length where there is none. */
export function indexAfter(series: DisplaySeries, x: number): number {
  let index = indexFrom(series, x);
  while (index < series.y.length && series.xAt(index) === x) index++;
  return index;
}

/** The index of the point nearest to `x`, in a series that is not empty. */
export function indexNear(series: DisplaySeries, x: number): number {
  const after = Math.min(indexFrom(series, x), series.y.length - 1);
  return after > 0 && x - series.xAt(after - 1) < series.xAt(after) - x ? after - 1 : after;
}

/** The start and end of the points that draw a line across `from`…`to`: those inside, and one on either side. */
export function indicesAcross(series: DisplaySeries, from: number, to: number): [start: number, end: number] {
  return [Math.max(0, indexFrom(series, from) - 1), Math.min(series.y.length, indexAfter(series, to) + 1)];
}

/**
 * The lowest and the highest point of each bucket, so that no spike is lost and no point is made up.
 * Buckets start at multiples of `width`: they stay put while a trace scrolls, and it does not shimmer.
 */
export function thin(series: DisplaySeries, start: number, end: number, width: number): Points {
  const kept: Points = { x: [], y: [] };
  const { xAt, y } = series;
  while (start < end) {
    const edge = (Math.floor(xAt(start) / width) + 1) * width;
    const stop = Math.max(start + 1, Math.min(end, indexFrom(series, edge)));
    let [lowest, highest] = [start, start];
    for (let at = start + 1; at < stop; at++) {
      if (y[at] < y[lowest]) lowest = at;
      // The last of equals, so that a level stretch keeps both its ends.
      if (y[at] >= y[highest]) highest = at;
    }
    const [first, second] = lowest < highest ? [lowest, highest] : [highest, lowest];
    kept.x.push(xAt(first));
    kept.y.push(y[first]);
    if (second !== first) {
      kept.x.push(xAt(second));
      kept.y.push(y[second]);
    }
    start = stop;
  }
  return kept;
}
