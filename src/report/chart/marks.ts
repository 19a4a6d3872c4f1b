// The SVG paths of a trace. Their size follows the width of the chart, not the number of points.
import { area, curveLinear, curveStepAfter, line } from "d3-shape";
import type { Trace } from "./traces";

export type TraceStyle = "line" | "steps" | "dots";
type Pixel = [x: number, y: number];
type Span = [x: number, low: number, high: number];

export interface Projection {
  x: (value: number) => number;
  y: (value: number) => number;
  /** Whether a pixel lies in the plot. */
  shows: (x: number, y: number) => boolean;
}

/** The `d` of each path, or empty text. `dots` is drawn with a wide, round stroke. */
export interface Marks {
  line: string;
  dots: string;
  band: string;
  /** How far the line goes up and down in all. A trace with much of that would hide those beneath it. */
  travelPx: number;
}

/** A run of points narrower than this would hardly show as a line, so it gets a dot. */
const MIN_RUN_PX = 1.5;
/** Dots nearer than this hide each other. */
const DOT_CELL_PX = 2;
/** Points that go back and forth are a scatter plot, not a curve, where they jump this far on average or are this many. */
const SCATTER_JUMP_PX = 60;
const MAX_CURVE_POINTS = 20_000;

/** The indices at which the line is lifted, with 0 and the length. A gap of less than a pixel could not show. */
function runBounds({ x, gapBefore }: Trace, to: Projection): number[] {
  const bounds = [0];
  for (let i = gapBefore.indexOf(1); i >= 0; i = gapBefore.indexOf(1, i + 1)) {
    if (Math.abs(to.x(x[i]) - to.x(x[i - 1])) >= 1) bounds.push(i);
  }
  return [...bounds, x.length];
}

/** The ranges of rising points that share a column of pixels. */
function* pixelColumns(x: Float64Array, from: number, end: number, to: Projection): Generator<[number, number]> {
  for (let start = from; start < end;) {
    const column = Math.floor(to.x(x[start]));
    let next = start + 1;
    while (next < end && Math.floor(to.x(x[next])) === column) next++;
    yield [start, next];
    start = next;
  }
}

function extremeIndices(values: Float64Array, start: number, end: number): [lowest: number, highest: number] {
  let [lowest, highest] = [start, start];
  for (let i = start + 1; i < end; i++) {
    if (values[i] < values[lowest]) lowest = i;
    else if (values[i] > values[highest]) highest = i;
  }
  return [lowest, highest];
}

/** M4 thinning: the first, lowest, highest and last point of each column of pixels draw the same line as all do. */
function thinned({ x, y }: Trace, from: number, end: number, to: Projection): Pixel[] {
  return [...pixelColumns(x, from, end, to)].flatMap(([start, next]) => {
    const kept = new Set([start, ...extremeIndices(y, start, next).sort((a, b) => a - b), next - 1]);
    return [...kept].map((i): Pixel => [to.x(x[i]), to.y(y[i])]);
  });
}

function spans({ x, band }: Trace, from: number, end: number, to: Projection): Span[] {
  if (!band) return [];
  return [...pixelColumns(x, from, end, to)].map(([start, next]) => [
    to.x(x[start]),
    to.y(band.low[extremeIndices(band.low, start, next)[0]]),
    to.y(band.high[extremeIndices(band.high, start, next)[1]]),
  ]);
}

function dotAt([x, y]: Pixel): string {
  return `M${Number(x.toFixed(1))},${Number(y.toFixed(1))}h0`;
}

/** One dot for each cell of a grid that holds a point. Dots above each other make one stroke. */
function dotsOf({ x, y }: Trace, to: Projection): string {
  const columns = new Map<number, Map<number, Pixel>>();
  for (let i = 0; i < x.length; i++) {
    const [left, top] = [to.x(x[i]), to.y(y[i])];
    if (!to.shows(left, top)) continue;
    const [column, row] = [Math.round(left / DOT_CELL_PX), Math.round(top / DOT_CELL_PX)];
    const cells = columns.get(column) ?? new Map<number, Pixel>();
    if (cells.size === 0) columns.set(column, cells);
    if (!cells.has(row)) cells.set(row, [left, top]);
  }
  let path = "";
  for (const [column, cells] of columns) {
    for (const [row, pixel] of cells) {
      if (cells.has(row - 1)) continue;
      let length = 0;
      while (cells.has(row + length + 1)) length++;
      path += length === 0 ? dotAt(pixel) : `M${column * DOT_CELL_PX},${row * DOT_CELL_PX}v${length * DOT_CELL_PX}`;
    }
  }
  return path;
}

/** The runs of a curve that doubles back, less the points that do not move it. Undefined for a scatter plot. */
function curveRuns({ x, y, gapBefore }: Trace, to: Projection): Pixel[][] | undefined {
  const runs: Pixel[][] = [];
  let [count, travelPx] = [0, 0];
  for (let i = 0; i < x.length && count <= MAX_CURVE_POINTS; i++) {
    if (i === 0 || gapBefore[i]) runs.push([]);
    const run = runs[runs.length - 1];
    const pixel: Pixel = [to.x(x[i]), to.y(y[i])];
    const [lastX, lastY] = run.at(-1) ?? pixel;
    const jumpPx = Math.hypot(pixel[0] - lastX, pixel[1] - lastY);
    if (run.length > 0 && jumpPx < 1) continue;
    run.push(pixel);
    count++;
    travelPx += jumpPx;
  }
  return count > MAX_CURVE_POINTS || travelPx > SCATTER_JUMP_PX * count ? undefined : runs;
}

/** @param style where it is not given, scattered points are dots, a list of edges is steps, and all else is a line. */
export function marksOf(trace: Trace, to: Projection, style?: TraceStyle): Marks {
  if (trace.x.length === 0) return { line: "", dots: "", band: "", travelPx: 0 };
  const curve = style === "steps" || (!style && trace.isHeld) ? curveStepAfter : curveLinear;
  const bounds = trace.isRising ? runBounds(trace, to) : [];
  const ranges = bounds.slice(1).map((end, index) => [bounds[index], end]);
  const drawBand = area<Span>(
    ([x]) => x,
    ([, low]) => low,
    ([, , high]) => high,
  );
  const band = ranges.map(([from, end]) => drawBand.curve(curve).digits(1)(spans(trace, from, end, to))).join("");
  const runs = trace.isRising ? ranges.map(([from, end]) => thinned(trace, from, end, to)) : curveRuns(trace, to);
  if (style === "dots" || !runs) return { line: "", dots: dotsOf(trace, to), band, travelPx: Infinity };
  const isTiny = (run: Pixel[]): boolean =>
    run.every(([x, y]) => Math.hypot(x - run[0][0], y - run[0][1]) < MIN_RUN_PX);
  const drawLine = line().curve(curve).digits(1);
  return {
    line: runs.map((run) => (isTiny(run) ? "" : drawLine(run))).join(""),
    dots: runs.map((run) => (isTiny(run) ? dotAt(run[0]) : "")).join(""),
    band,
    travelPx: runs.flat().reduce((sum, [, y], i, all) => sum + Math.abs(y - (all[i - 1]?.[1] ?? y)), 0),
  };
}
