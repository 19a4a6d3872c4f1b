// Lays a chart out from the top down, and writes it as SVG: a title, then each panel with its legend, then the x axis's title.
import { escapeMarkup } from "../../base/escape";
import { type ScaleSettings, type TitledAxis, xAxisOf, yAxesOf } from "./axes";
import { marksOf, type Projection, type TraceStyle } from "./marks";
import { projection } from "./number-axis";
import { type Layout, type Panel, panelsOf } from "./panels";
import { drawText, fitted, FONT_FAMILY, FONT_PX, tenths, textWidth } from "./text";
import { Paint, type Theme } from "./theme";
import type { ChartTable } from "./table";
import type { Trace } from "./traces";

export interface ChartOptions extends ScaleSettings {
  title?: string;
  width: number;
  /** Of a chart with one panel. Each further panel adds its own. */
  height: number;
  theme: Theme;
  layout: Layout;
  rightAxis?: string;
  style?: TraceStyle;
}

const EDGE_PX = 8;
const ROW_PX = 20;
const TITLE_PX = 15;
const KEY_PX = 22;
const TICK_PX = 4;
const MIN_PLOT_PX = 60;
/** Points further off the plot are drawn here: viewers drop a path with a huge coordinate. */
const FAR_PX = 10_000;
/** The height of a panel among several, as a share of the height of a chart with one. */
const STACKED_SHARE = 0.6;

interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

interface LegendEntry {
  trace: Trace;
  label: string;
  x: number;
  row: number;
}

/** Where each axis has one trace, its title names that, and no legend is needed. */
function legendOf(panel: Panel, widthPx: number): LegendEntry[] {
  if (panel.every(({ length }) => length <= 1)) return [];
  const entries: LegendEntry[] = [];
  let [x, row] = [EDGE_PX, 0];
  for (const trace of panel.flat()) {
    const notes = [panel[1]?.includes(trace) && "right", trace.x.length === 0 && "no data"].filter(Boolean).join(", ");
    const suffix = notes && ` (${notes})`;
    const label = fitted(trace.name, widthPx - 2 * EDGE_PX - KEY_PX - textWidth(suffix)) + suffix;
    const entryPx = KEY_PX + textWidth(label);
    if (x > EDGE_PX && x + entryPx > widthPx - EDGE_PX) [x, row] = [EDGE_PX, row + 1];
    entries.push({ trace, label, x, row });
    x += entryPx + 12;
  }
  return entries;
}

function rowsOf(legend: LegendEntry[]): number {
  return (legend.at(-1)?.row ?? -1) + 1;
}

/** A line one pixel wide is sharp in the middle of a pixel. */
function sharp(position: number): number {
  return Math.floor(position) + 0.5;
}

class Drawing {
  private readonly paint: Paint;

  constructor(
    private readonly traces: Trace[],
    private readonly options: ChartOptions,
  ) {
    this.paint = new Paint(options.theme);
  }

  legend(entries: LegendEntry[], top: number): string {
    const drawEntry = ({ trace, label, x, row }: LegendEntry): string => {
      const [index, middle] = [this.traces.indexOf(trace), top + (row + 0.5) * ROW_PX];
      const key = `d="M${tenths(x)},${middle}h16" stroke="currentColor" stroke-width="3"${this.paint.dashes(index)}`;
      return `<path ${this.paint.trace(index)} ${key}/>${drawText(label, x + KEY_PX, middle + 4, this.paint.fill("ink"))}`;
    };
    return entries.map(drawEntry).join("");
  }

  xAxis(axis: TitledAxis, { left, right, top, bottom }: Box): string {
    const toX = projection(axis, left, right);
    const grid = axis.ticks.map(({ value }) => `M${sharp(toX(value))},${top}V${bottom}`).join("");
    const marks = axis.ticks.map(({ value }) => `M${sharp(toX(value))},${bottom}v${TICK_PX}`).join("");
    const labels = axis.ticks.map(({ value, label }) => {
      const half = textWidth(label) / 2;
      return drawText(label, Math.max(half, Math.min(this.options.width - half, toX(value))), bottom + ROW_PX - 2);
    });
    return (
      `<path ${this.paint.stroke("grid")} d="${grid}"/>` +
      `<path ${this.paint.stroke("muted")} d="M${left},${sharp(bottom)}H${right}${marks}"/>` +
      `<g ${this.paint.fill("muted")} text-anchor="middle">${labels.join("")}</g>`
    );
  }

  /** The title stands above the axis, where it takes no width. With two axes, that of one trace has its colour. */
  yAxis(axis: TitledAxis, panel: Panel, side: number, { left, right, top, bottom }: Box): string {
    const { paint, options } = this;
    const toY = projection(axis, bottom, top);
    const isLeft = side === 0;
    const lines = axis.ticks.map(({ value }) => `M${isLeft ? left : right + TICK_PX},${sharp(toY(value))}H${right}`);
    const labels = axis.ticks.map(({ value, label }) => drawText(label, isLeft ? left - 6 : right + 7, toY(value) + 4));
    const isColoured = panel.length > 1 && panel[side].length === 1;
    const colour = (plain: "ink" | "muted"): string =>
      isColoured ? `${paint.trace(this.traces.indexOf(panel[side][0]))} fill="currentColor"` : paint.fill(plain);
    const title = fitted(axis.title, options.width / panel.length - 2 * EDGE_PX);
    const [titleX, anchor] = isLeft ? [EDGE_PX, "start"] : [options.width - EDGE_PX, "end"];
    return (
      `<path ${paint.stroke("grid")} d="${lines.join("")}"/>` +
      `<g ${colour("muted")} text-anchor="${isLeft ? "end" : "start"}">${labels.join("")}</g>` +
      (title && drawText(title, titleX, top - 12, `${colour("ink")} text-anchor="${anchor}" font-weight="600"`))
    );
  }

  /** A nested `svg` clips what lies past the ends of an axis, and needs no id that could clash within a page. */
  plot(panel: Panel, xAxis: TitledAxis, yAxes: TitledAxis[], { left, right, top, bottom }: Box): string {
    if (panel.flat().every(({ x }) => x.length === 0)) {
      const attributes = `${this.paint.fill("muted")} text-anchor="middle" font-size="${TITLE_PX}"`;
      return drawText("No data", (left + right) / 2, (top + bottom) / 2, attributes);
    }
    const toX = projection(xAxis, left, right);
    const drawn = panel.flatMap((traces, side) => {
      const toY = projection(yAxes[side], bottom, top);
      const to: Projection = {
        x: (value) => Math.max(-FAR_PX, toX(value)),
        y: (value) => Math.max(-FAR_PX, Math.min(bottom + FAR_PX, toY(value))),
        shows: (x, y) => x > left - 1 && y > top - 1 && y < bottom + 1,
      };
      return traces.map((trace) => ({ trace, ...marksOf(trace, to, this.options.style) }));
    });
    const bands: string[] = [];
    const lines: string[] = [];
    for (const { trace, line, dots, band } of drawn.sort((a, b) => b.travelPx - a.travelPx || 0)) {
      const index = this.traces.indexOf(trace);
      const stroke = `${this.paint.trace(index)} stroke="currentColor"`;
      if (band) bands.push(`<path ${stroke} fill="currentColor" opacity="0.22" d="${band}"/>`);
      if (line) lines.push(`<path ${stroke} stroke-width="1.5"${this.paint.dashes(index)} d="${line}"/>`);
      if (dots) lines.push(`<path ${stroke} stroke-width="${trace.x.length > 100 ? 3 : 6}" d="${dots}"/>`);
    }
    const [x, y, width, height] = [left - 3, top - 3, right - left + 6, bottom - top + 6];
    const frame = `x="${x}" y="${y}" width="${width}" height="${height}" viewBox="${x} ${y} ${width} ${height}"`;
    return `<svg ${frame} fill="none" stroke-linejoin="round" stroke-linecap="round">${bands.join("")}${lines.join("")}</svg>`;
  }

  /** The whole document around its parts. */
  document(parts: string[], xTitle: string, height: number): string {
    const { paint, traces } = this;
    const { title, width, theme } = this.options;
    const names = traces.map(({ name }) => name).filter(Boolean);
    const description = title || ["Chart", names.join(", ")].filter(Boolean).join(" of ");
    const heading = `${paint.fill("ink")} font-size="${TITLE_PX}" font-weight="600"`;
    const footing = `${paint.fill("muted")} text-anchor="middle"`;
    return [
      `<svg xmlns="http://www.w3.org/2000/svg" class="lab-chart-${theme}" role="img" width="${width}" height="${height}"`,
      ` viewBox="0 0 ${width} ${height}" font-family="${FONT_FAMILY}" font-size="${FONT_PX}">`,
      `<title>${escapeMarkup(description)}</title>${paint.styleSheet()}`,
      `<rect ${paint.fill("paper")} width="${width}" height="${height}"/>`,
      title ? drawText(fitted(title, width - 2 * EDGE_PX, TITLE_PX), EDGE_PX, EDGE_PX + TITLE_PX, heading) : "",
      ...parts,
      xTitle && drawText(fitted(xTitle, width - EDGE_PX), width / 2, height - EDGE_PX, footing),
      "</svg>",
    ].join("");
  }
}

/** The room beside the plots that the labels of one side need. */
function marginOf(axes: (TitledAxis | undefined)[]): number {
  const widths = axes.flatMap((axis) => axis?.ticks.map(({ label }) => textWidth(label) + 6) ?? []);
  return Math.ceil(EDGE_PX + Math.max(EDGE_PX, ...widths));
}

export function drawChart(table: ChartTable, traces: Trace[], options: ChartOptions): string {
  const { width, height, title, layout, rightAxis } = options;
  const panels = panelsOf(traces, layout, rightAxis);
  const legends = panels.map((panel) => legendOf(panel, width));
  const headPx = EDGE_PX + (title ? ROW_PX + 6 : 0);
  const footPx = ROW_PX + 4;
  // Above each plot stand the titles of its axes, and below it the labels of x.
  const [abovePx, belowPx] = [ROW_PX + 6, ROW_PX + 4];
  const alonePx = height - headPx - footPx - abovePx - belowPx - ROW_PX * rowsOf(legends[0]);
  const plotPx = Math.max(MIN_PLOT_PX, Math.round(panels.length === 1 ? alonePx : STACKED_SHARE * height - abovePx));

  const yAxes = panels.map((panel) => yAxesOf(panel, plotPx, options));
  const left = marginOf(yAxes.map((axes) => axes[0]));
  const right = Math.max(left + MIN_PLOT_PX, width - marginOf(yAxes.map((axes) => axes[1])));
  const xAxis = xAxisOf(table, right - left, options);

  const drawing = new Drawing(traces, options);
  const parts: string[] = [];
  let y = headPx;
  for (const [index, panel] of panels.entries()) {
    const top = y + ROW_PX * rowsOf(legends[index]) + abovePx;
    const box = { left, right, top, bottom: top + plotPx };
    parts.push(
      drawing.legend(legends[index], y),
      ...yAxes[index].map((axis, side) => drawing.yAxis(axis, panel, side, box)),
      drawing.xAxis(xAxis, box),
      drawing.plot(panel, xAxis, yAxes[index], box),
    );
    y = box.bottom + belowPx;
  }
  return drawing.document(parts, xAxis.title, y + footPx);
}
