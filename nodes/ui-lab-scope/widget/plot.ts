// Draws a picture. uPlot does the scales, axes and grid; the lines are ours, because each trace has its own x values.
import uPlot from "uplot";
import type { AxisKind, ViewRange } from "../../../src/display/scope/frame";
import { type DrawnTrace, stretchesOf } from "../../../src/display/scope/picture";
import { indicesAcross, type Points, thin } from "../../../src/display/scope/series";
import { formatTime, isTime, tickLabels, X_UNITS } from "./format";

const FONT = "12px system-ui, sans-serif";
const CHARACTER_PX = 7;
/** Points at least this far apart are marked with dots. */
const DOT_SPACING_PX = 12;
/** A line that moves this many pixels up and down for each across fills an area. */
const DENSE_TRAVEL = 6;

export interface Line {
  trace: DrawnTrace;
  colour: string;
}

export interface Bounds {
  yMin: number | undefined;
  yMax: number | undefined;
}

function paddedRange(min: number | null, max: number | null, { yMin, yMax }: Partial<Bounds>): uPlot.Range.MinMax {
  const [low, high] = [yMin ?? min ?? 0, yMax ?? max ?? 1];
  const [lower, upper] = uPlot.rangeNum(Math.min(low, high), Math.max(low, high), 0.1, true);
  // With one bound set, all the values may lie beyond it.
  const [bottom, top] = [yMin ?? lower ?? low, yMax ?? upper ?? high];
  return bottom < top ? [bottom, top] : [yMin ?? top - 1, yMax ?? bottom + 1];
}

function extremes(stretches: Points[]): (number | null)[] {
  const y = stretches.flatMap((stretch) => stretch.y);
  return y.length > 0 ? [Math.min(...y), Math.max(...y)] : [null, null];
}

/** @param stretches each a list of [left, top] in device pixels. */
function strokeTrace(ctx: CanvasRenderingContext2D, stretches: number[][][], widthPx: number): void {
  const pixels = stretches.flat();
  const travelPx = pixels.reduce((sum, [, top], at) => sum + Math.abs(top - pixels[Math.max(0, at - 1)][1]), 0);
  // Browsers draw a line of one device pixel many times faster than a wider one, and a dense trace needs no more.
  ctx.lineWidth = travelPx > DENSE_TRAVEL * widthPx ? 1 : 1.5 * uPlot.pxRatio;
  ctx.beginPath();
  for (const stretch of stretches) {
    ctx.moveTo(stretch[0][0], stretch[0][1]);
    for (const [left, top] of stretch) ctx.lineTo(left, top);
  }
  ctx.stroke();
  for (const stretch of stretches) {
    const lengthPx = stretch[stretch.length - 1][0] - stretch[0][0];
    const isSparse = lengthPx >= (stretch.length - 1) * DOT_SPACING_PX * uPlot.pxRatio;
    // A stretch that is too short for a line would not show at all.
    for (const [left, top] of isSparse ? stretch : lengthPx < uPlot.pxRatio ? stretch.slice(0, 1) : []) {
      ctx.beginPath();
      ctx.arc(left, top, (isSparse ? 2.5 : 1.25) * uPlot.pxRatio, 0, 2 * Math.PI);
      ctx.fill();
    }
  }
}

export class Plot {
  private chart: uPlot | undefined;
  private layout = "";
  private size = { width: 300, height: 150 };
  private lines: (Line & { stretches: Points[] })[] = [];

  constructor(
    private readonly host: HTMLElement,
    /** Laid exactly over the traces. */
    private readonly overlay: HTMLElement,
    private readonly bounds: Bounds,
  ) {}

  resize(width: number, height: number): void {
    this.size = { width, height };
    this.chart?.setSize(this.size);
  }

  close(): void {
    this.chart?.destroy();
    this.chart = undefined;
  }

  draw(axis: AxisKind, view: ViewRange, lines: Line[]): void {
    const bucket = Number(((view.to - view.from) / this.size.width).toPrecision(3));
    this.lines = lines.map((line) => {
      const { series, gaps } = line.trace;
      const points = thin(series, ...indicesAcross(series, view.from, view.to), bucket);
      const visibleGaps = gaps.filter(({ from, to }) => to - from > bucket && to > view.from && from < view.to);
      // What lies wholly outside the view must not stretch its scale.
      const isInView = ({ x }: Points): boolean => x[0] <= view.to && x[x.length - 1] >= view.from;
      return { ...line, stretches: stretchesOf(points, visibleGaps).filter(isInView) };
    });
    const layout = JSON.stringify([axis, lines.map(({ trace }) => trace.unit)]);
    if (!this.chart || layout !== this.layout) {
      this.close();
      this.layout = layout;
      this.chart = new uPlot(this.options(axis), undefined, this.host);
      this.chart.over.append(this.overlay);
    }
    // uPlot sees only the corners of each trace, which is all that it needs to choose the scales.
    this.chart.setData([[view.from, view.to], ...this.lines.map(({ stretches }) => extremes(stretches))]);
  }

  private options(axis: AxisKind): uPlot.Options {
    const ink = (): string => getComputedStyle(this.host).color;
    const rule = { stroke: () => ink().replace(/rgba?\((\d+, \d+, \d+).*/, "rgba($1, 0.13)"), width: 1 };
    const style: uPlot.Axis = {
      stroke: ink,
      font: FONT,
      labelFont: FONT,
      grid: rule,
      ticks: { ...rule, size: 4 },
      gap: 3,
    };
    // Traces with the same unit share a scale. The first two scales get the left and the right axis.
    const units = [...new Set(this.lines.map(({ trace }) => trace.unit))];
    const scales = units.map((_unit, at): [string, uPlot.Scale] => [
      `y${at}`,
      { range: (_chart, min, max) => paddedRange(min, max, at === 0 ? this.bounds : {}) },
    ]);
    const yAxes = units.slice(0, 2).map((unit, at): uPlot.Axis => ({
      ...style,
      scale: `y${at}`,
      side: at === 0 ? 3 : 1,
      grid: { ...rule, show: at === 0 },
      ...(unit && { label: unit, labelSize: 16 }),
      values: (_chart, ticks, _axis, _space, step) => tickLabels(ticks, step),
      size: (_chart, labels: string[] | null) =>
        10 + CHARACTER_PX * Math.max(3, ...(labels ?? []).map((text) => text.length)),
    }));
    const xAxis: uPlot.Axis = {
      ...style,
      size: axis === "date" ? 38 : 24,
      space: isTime(axis) ? 85 : 65,
      values: (_chart, ticks, _axis, _space, step) =>
        isTime(axis)
          ? ticks.map((tick) => formatTime(tick, step, axis === "date").replace(" ", "\n"))
          : tickLabels(ticks, step).map((label) => label + (X_UNITS[axis] ?? "")),
    };
    return {
      ...this.size,
      ms: 1,
      padding: [8, units.length > 1 ? 0 : 26, 0, units.length > 0 ? 0 : 26],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: isTime(axis), range: (_chart, min, max) => [min, max] }, ...Object.fromEntries(scales) },
      axes: [xAxis, ...yAxes],
      series: [
        {},
        ...this.lines.map(({ trace }) => ({
          scale: `y${units.indexOf(trace.unit)}`,
          paths: () => null,
          points: { show: false },
        })),
      ],
      hooks: { draw: [(chart) => this.strokeLines(chart)] },
    };
  }

  private strokeLines(chart: uPlot): void {
    const { ctx, bbox } = chart;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.lineJoin = "bevel";
    this.lines.forEach(({ stretches, colour }, index) => {
      const { scale = "" } = chart.series[index + 1];
      const pixelsOf = ({ x, y }: Points): number[][] =>
        x.map((_x, at) => [chart.valToPos(x[at], "x", true), chart.valToPos(y[at], scale, true)]);
      ctx.strokeStyle = ctx.fillStyle = colour;
      strokeTrace(ctx, stretches.map(pixelsOf), bbox.width);
    });
    ctx.restore();
  }
}
