// The colours of a chart and its page.

export type Theme = "auto" | "light" | "dark";

export interface Palette {
  paper: string;
  ink: string;
  muted: string;
  grid: string;
  /** Each stands out from the paper by 3 to 1 or more, and the first four differ for the colour-blind too. */
  traces: string[];
}

export const LIGHT: Palette = {
  paper: "#ffffff",
  ink: "#1d232a",
  muted: "#59636e",
  grid: "#e2e6ea",
  traces: ["#0b6bb5", "#d1570a", "#0c8a6a", "#b0479a", "#8a6d00", "#5b55d6", "#c42b3d", "#59636e"],
};

export const DARK: Palette = {
  paper: "#15191e",
  ink: "#e6eaee",
  muted: "#9da7b1",
  grid: "#2d343c",
  traces: ["#5ab0f5", "#ff9d4d", "#3fcfa5", "#ea8fd5", "#e3c84b", "#a5a0ff", "#ff7b85", "#b4bdc6"],
};

/** Past the last colour, traces are told apart by their dashes. */
const DASHES = ["", "7 4", "1 4", "9 4 1 4"];
export const MAX_TRACES = LIGHT.traces.length * DASHES.length;

/**
 * The attributes that colour the parts of a chart. They hold plain colours, for viewers that read no CSS; with the
 * `auto` theme, a style sheet overrides them by their classes.
 */
export class Paint {
  readonly palette: Palette;

  constructor(readonly theme: Theme) {
    this.palette = theme === "dark" ? DARK : LIGHT;
  }

  fill(part: "paper" | "ink" | "muted"): string {
    return `class="${part}" fill="${this.palette[part]}"`;
  }

  stroke(part: "grid" | "muted"): string {
    return `class="${part}-line" stroke="${this.palette[part]}" fill="none"`;
  }

  /** For a group whose children paint with `currentColor`. */
  trace(index: number): string {
    const colour = index % LIGHT.traces.length;
    return `class="trace${colour}" color="${this.palette.traces[colour]}"`;
  }

  dashes(index: number): string {
    const pattern = DASHES[Math.floor(index / LIGHT.traces.length)];
    return pattern ? ` stroke-dasharray="${pattern}"` : "";
  }

  /** The rules name the chart's own class, since they hold for the whole of a page that the SVG is put in. */
  styleSheet(): string {
    if (this.theme !== "auto") return "";
    const rules = [
      ...(["paper", "ink", "muted"] as const).map((part) => `.${part}{fill:${DARK[part]}}`),
      ...(["grid", "muted"] as const).map((part) => `.${part}-line{stroke:${DARK[part]}}`),
      ...DARK.traces.map((colour, index) => `.trace${index}{color:${colour}}`),
    ];
    return `<style>@media (prefers-color-scheme:dark){${rules.map((rule) => `.lab-chart-auto ${rule}`).join("")}}</style>`;
  }
}
