import type { DrawnTrace } from "../../../src/display/scope/picture";
import { indexNear } from "../../../src/display/scope/series";
import { element, setText } from "../../../src/runtime/dashboard/widget/dom";
import { formatValue } from "./format";
import type { Line } from "./plot";

/** After the theme's own colour. Each is of middle lightness, to show on a light and on a dark theme. */
const COLOURS = ["#e8710a", "#2fa65a", "#d6459b", "#8a6fe8", "#b8960c", "#e04b43", "#12a5a0", "#8a94a0"];

const ranges = new WeakMap<DrawnTrace, number>();

/** From the lowest value to the highest. It is asked for at each move of the pointer. */
function rangeOf(trace: DrawnTrace): number {
  let range = ranges.get(trace);
  if (range === undefined) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of trace.series.y) [low, high] = [Math.min(low, value), Math.max(high, value)];
    ranges.set(trace, (range = high - low));
  }
  return range;
}

/** Undefined beyond the trace's ends, and in an outage. */
function valueAt({ series, gaps }: DrawnTrace, x: number): number | undefined {
  const reaches = series.xAt(0) <= x && x <= series.xAt(series.y.length - 1);
  return reaches && !gaps.some(({ from, to }) => from < x && x < to) ? series.y[indexNear(series, x)] : undefined;
}

/** Names the traces with their values. A click on one hides or shows it. */
export class Legend {
  readonly root = element("div", { class: "labkit-legend" });
  private readonly hidden = new Set<string>();
  private values: HTMLElement[] = [];
  private colours: string[] = [];
  private topics = "";

  constructor(private readonly onToggle: () => void) {}

  /** Shows each trace's value at the cursor or else its latest, where it has one, and gives the lines to draw. */
  show(traces: DrawnTrace[], cursorX: number | undefined, isLive: boolean): Line[] {
    const topics = JSON.stringify(traces.map(({ topic, name }) => [topic, name]));
    if (topics !== this.topics) this.rebuild(traces);
    this.topics = topics;
    traces.forEach((trace, at) => {
      const value = cursorX === undefined ? trace.lastY : valueAt(trace, cursorX);
      const text = value === undefined ? "–" : `${formatValue(value, rangeOf(trace))} ${trace.unit}`.trimEnd();
      setText(this.values[at], cursorX === undefined && !isLive ? "" : text);
    });
    return traces.map((trace, at) => ({ trace, colour: this.colours[at] })).filter(({ trace }) => this.shows(trace));
  }

  shows({ topic }: DrawnTrace): boolean {
    return !this.hidden.has(topic);
  }

  private rebuild(traces: DrawnTrace[]): void {
    const palette = [`rgb(${getComputedStyle(this.root).getPropertyValue("--v-theme-primary")})`, ...COLOURS];
    this.colours = traces.map((_trace, at) => palette[at % palette.length]);
    this.values = traces.map(() => element("b"));
    const entries = traces.map((trace, at) => {
      const swatch = element("i", { style: `background: ${this.colours[at]}` });
      const pressed = { type: "button", "aria-pressed": String(this.shows(trace)) };
      const entry = element("button", pressed, swatch, element("span", {}, trace.name), " ", this.values[at]);
      entry.addEventListener("click", () => {
        if (!this.hidden.delete(trace.topic)) this.hidden.add(trace.topic);
        entry.ariaPressed = String(this.shows(trace));
        this.onToggle();
      });
      return entry;
    });
    this.root.replaceChildren(...entries);
  }
}
