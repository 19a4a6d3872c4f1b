// A web page around a chart. It has no script and loads nothing from elsewhere, so any host can serve it.
import { escapeMarkup } from "../../base/escape";
import { zoneName } from "../../base/time-zone";
import { withMinusSign } from "./number-axis";
import { type ChartOptions, drawChart } from "./svg";
import { FONT_FAMILY } from "./text";
import { DARK, LIGHT, type Palette, type Theme } from "./theme";
import { formatInstant } from "./time-axis";
import type { ChartTable, LatestReading } from "./table";
import type { Trace } from "./traces";

export interface PageOptions extends ChartOptions {
  /** Plain text. A blank line starts a paragraph. */
  note?: string;
  /** These stand in for the last rows, which may be the means of long intervals. */
  latest: LatestReading[];
  /** Paths from the page's own folder. */
  csvPath?: string;
  linkedPaths: string[];
}

/** Scaled down to a phone, a wide chart's text would be too small to read, so the page holds a narrow one as well. */
const NARROW = { width: 360, height: 300, upToPx: 600 };
const RECENT_VALUES = 200;

function variables({ paper, ink, muted, grid, traces }: Palette): string {
  const colours = traces.map((colour, index) => `--trace${index}:${colour}`).join(";");
  return `:root{--paper:${paper};--ink:${ink};--muted:${muted};--grid:${grid};${colours}}`;
}

function styleSheet(theme: Theme, widthPx: number): string {
  return `${variables(theme === "dark" ? DARK : LIGHT)}
${theme === "auto" ? `@media (prefers-color-scheme:dark){${variables(DARK)}}` : ""}
html{color-scheme:${theme === "auto" ? "light dark" : theme};background:var(--paper);color:var(--ink);font:16px/1.45 ${FONT_FAMILY}}
body{max-width:${widthPx}px;margin:0 auto;padding:16px 8px 32px;overflow-wrap:anywhere}
h1,p,dl,ul,figure{margin:0 8px 16px}
h1{font-size:1.5rem;line-height:1.2}
p{white-space:pre-line}
a{color:var(--trace0)}
dl{display:grid;grid-template-columns:repeat(auto-fill,minmax(145px,1fr));gap:14px 10px}
dl div{border-left:4px solid;padding-left:10px}
dd{margin:0}
dd b{font-size:1.6rem;font-weight:600;line-height:1.2}
time,figcaption,footer{color:var(--muted);font-size:.8rem}
time{display:block}
.chart{margin-bottom:16px}
.chart>svg{display:block;width:100%;height:auto}
.narrow{display:none}
@media (max-width:${NARROW.upToPx}px){.wide{display:none}.narrow{display:block}}
ul{padding:0;list-style:none}
li a{display:inline-block;padding:6px 0}
audio,img{display:block;max-width:100%}
audio{width:420px}`;
}

/** To four digits or else a hundredth of the recent range, with no more decimals than the data has. */
function formatLatest(value: number, y: Float64Array): string {
  const recent = [...y.subarray(-RECENT_VALUES), value];
  const size = Math.max(...recent.map(Math.abs));
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return withMinusSign(value.toPrecision(4));
  const range = Math.max(...recent) - Math.min(...recent) || Infinity;
  const most = Math.min(10, Math.max(3 - Math.floor(Math.log10(size)), Math.round(2 - Math.log10(range))));
  let decimals = 0;
  while (decimals < most && recent.some((each) => Number(each.toFixed(decimals)) !== each)) decimals++;
  return withMinusSign(value.toFixed(decimals));
}

function latestValues(traces: Trace[], { latest, timeZone: zone }: PageOptions): string {
  const entries = traces.map(({ name, unit, x, y }, index) => {
    const { timeMs, value: newest } = latest.find((each) => each.name === name) ?? {
      timeMs: x.at(-1),
      value: y[y.length - 1],
    };
    const value =
      timeMs === undefined
        ? "<b>–</b><time>no data</time>"
        : `<b>${formatLatest(newest, y)}</b> ${escapeMarkup(unit)}` +
          `<time datetime="${new Date(timeMs).toISOString()}">${formatInstant(timeMs, zone)}</time>`;
    const colour = `var(--trace${index % LIGHT.traces.length})`;
    return `<div style="border-color:${colour}"><dt>${escapeMarkup(name || "Latest")}</dt><dd>${value}</dd></div>`;
  });
  return entries.length > 0 ? `<dl>${entries.join("")}</dl>` : "";
}

/** Encoded, a name can be no URL of another scheme or host. */
function urlOf(path: string): string {
  // Half a surrogate pair has no encoding, and the trip through UTF-8 replaces it.
  return escapeMarkup(Buffer.from(path).toString().split("/").filter(Boolean).map(encodeURIComponent).join("/"));
}

function linkTo(path: string, text = path, attributes = ""): string {
  return `<a href="${urlOf(path)}"${attributes}>${escapeMarkup(text)}</a>`;
}

/** A player for a sound, and a picture as it is. Undefined for other files. */
function embedded(path: string): string | undefined {
  const figure = (content: string): string => `<figure>${content}<figcaption>${linkTo(path)}</figcaption></figure>`;
  if (/\.(wav|mp3|ogg|opus|flac|m4a)$/i.test(path))
    return figure(`<audio controls preload="none" src="${urlOf(path)}"></audio>`);
  if (/\.(png|jpe?g|gif|svg|webp|bmp)$/i.test(path))
    return figure(`<img src="${urlOf(path)}" alt="${escapeMarkup(path)}">`);
  return undefined;
}

export function drawPage(table: ChartTable, traces: Trace[], options: PageOptions): string {
  const { note = "", csvPath, linkedPaths, theme, width, timeZone } = options;
  const title = options.title || traces.flatMap(({ name }) => name || []).join(", ") || "Chart";
  const chart = (kind: string, size: object): string =>
    `<div class="chart ${kind}">${drawChart(table, traces, { ...options, ...size, title: undefined })}</div>`;
  const paragraphs = note.split(/\r?\n\s*\n/).filter((text) => text.trim() !== "");
  const links = [
    ...(csvPath === undefined ? [] : [linkTo(csvPath, "Download the data (CSV)", " download")]),
    ...linkedPaths.filter((path) => !embedded(path)).map((path) => linkTo(path)),
  ];
  const isDated = table.xKind === "date" && (table.x.length > 0 || options.latest.length > 0);
  const lines = [
    "<!doctype html>",
    '<html lang="en">',
    '<head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">',
    `<title>${escapeMarkup(title)}</title><link rel="icon" href="data:,">`,
    `<style>${styleSheet(theme, Math.max(width, NARROW.upToPx))}</style></head>`,
    `<body><main><h1>${escapeMarkup(title)}</h1>`,
    ...paragraphs.map((text) => `<p>${escapeMarkup(text.trim())}</p>`),
    isDated ? latestValues(traces, options) : "",
    chart("wide", {}),
    chart("narrow", { width: NARROW.width, height: NARROW.height }),
    ...linkedPaths.map((path) => embedded(path) ?? ""),
    links.length > 0 ? `<ul>${links.map((link) => `<li>${link}</li>`).join("")}</ul>` : "",
    "</main>",
    isDated ? `<footer><p>Times are in ${escapeMarkup(zoneName(timeZone))}.</p></footer>` : "",
    "</body></html>",
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}
