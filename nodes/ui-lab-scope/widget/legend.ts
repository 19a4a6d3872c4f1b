import type { DrawnTrace } from "../../../src/display/scope/picture";
import { indexNear } from "../../../src/display/scope/series";
import { element, setText } from "../../../src/runtime/dashboard/widget/dom";
import { withUnit } from "./format";
import type { Line } from "./plot";

/** After the theme's own colour. Each is of middle lightness, to show on a light and on a dark theme. */
const COLOURS = ["#e8710a", "#2fa65a", "#d6459b", "#8a6fe8", "#b8960c", "#e04b43", "#12a5a0", "#8a94a0"];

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
    const topics = JSON.stringify(traces.map(({ topic }) => topic));
    if (topics !== this.topics) this.rebuild(traces);
    this.topics = topics;
    traces.forEach(({ series, unit, lastY }, at) => {
      if (cursorX === undefined) return setText(this.values[at], isLive ? withUnit(lastY, unit) : "");
      const reaches = series.xAt(0) <= cursorX && cursorX <= series.xAt(series.y.length - 1);
      setText(this.values[at], reaches ? withUnit(series.y[indexNear(series, cursorX)], unit) : "–");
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
