import { hexColour } from "../../base/colour-map";
import { escapeMarkup } from "../../base/escape";
import { formatNumber } from "../../base/format";
import { scaleColour, scaleEnds } from "../colour-scale";
import { drawLabel, fitLabel, FONT, px, wholeLabel } from "./label";
import { type Box, type Group, layOutTreemap, type LayoutOptions, type Tile } from "./layout";
import type { Tree } from "./tree";

const MARGIN = 4;
const LINE_HEIGHT = 14;
const ASCENT = 11;
const TAG_HEIGHT = 16;
const LEGEND_HEIGHT = 38;
const LEGEND_WIDTH = 260;
const LEGEND_BAR_HEIGHT = 12;
const LEGEND_STEPS = 52;
const TILES_PER_JOIN = 256;
const INK = "#222";

export interface TreemapOptions extends LayoutOptions {
  /** Follows each value. */
  unit?: string;
  /** Names the second value in the legend and the tooltips. */
  colourTitle?: string;
}

type Area = Pick<Box, "x" | "y" | "width" | "height">;
type Tag = Area & { svg: string };

/** Edges are rounded, not sizes, so that neighbours still meet exactly. */
function placeOf({ x, y, width, height }: Area): string {
  return `x="${px(x)}" y="${px(y)}" width="${px(px(x + width) - px(x))}" height="${px(px(y + height) - px(y))}"`;
}

/** Black or white, whichever has more contrast by WCAG's relative luminance. */
function inkOn(colour: string): string {
  const linear = (at: number): number => (parseInt(colour.slice(at, at + 2), 16) / 255) ** 2.2;
  return 0.2126 * linear(1) + 0.7152 * linear(3) + 0.0722 * linear(5) > 0.179 ? "#000" : "#fff";
}

function valueText(value: number, { unit }: TreemapOptions): string {
  return formatNumber(value, 6) + (unit ? ` ${unit}` : "");
}

function drawTile(tile: Tile, options: TreemapOptions): string {
  const { path, label, value, colourValue, colour, width, height } = tile;
  const share = px((100 * width * height) / (options.width * options.height)) || "under 0.01";
  const name = path.length > 0 ? `${path.join(" › ")} › ${label}` : label;
  let tooltip = `${name}\n${valueText(value, options)} (${share}%)`;
  if (colourValue !== undefined) tooltip += `\n${options.colourTitle ?? "colour"}: ${formatNumber(colourValue, 6)}`;
  // A full border would bleach small tiles.
  const border = Math.min(width, height) < 12 ? ` stroke-width="${px(Math.min(width, height) / 12)}"` : "";
  return `<rect ${placeOf(tile)} fill="${colour}"${border}><title>${escapeMarkup(tooltip)}</title></rect>\n`;
}

/** Joins a few at a time into flat strings. The pieces then die young, and the garbage collector need not copy them. */
function drawEach(tiles: Tile[], draw: (tile: Tile, at: number) => string): string {
  let svg = "";
  for (let start = 0; start < tiles.length; start += TILES_PER_JOIN) {
    svg += tiles
      .slice(start, start + TILES_PER_JOIN)
      .map((tile, at) => draw(tile, start + at))
      .join("");
  }
  return svg;
}

/** The label and, where there is room, the value. They move down for a group's tag. */
function drawTileText(tile: Tile, tag: Area | undefined, options: TreemapOptions): string {
  const isUnderTag = tag && tile.x < tag.x + tag.width && tile.y < tag.y + tag.height;
  const top = (isUnderTag ? tag.y + tag.height : tile.y) + MARGIN / 2;
  const lines = Math.floor((tile.y + tile.height - top) / LINE_HEIGHT);
  const room = tile.width - 2 * MARGIN;
  const label = lines >= 1 && room > 0 ? fitLabel(tile.label, room) : undefined;
  if (!label) return "";
  const value = lines >= 2 ? wholeLabel(valueText(tile.value, options), room) : undefined;
  const [x, ink] = [tile.x + MARGIN, inkOn(tile.colour)];
  return `${drawLabel(label, x, top + ASCENT, ink)}${value ? drawLabel(value, x, top + LINE_HEIGHT + ASCENT, ink) : ""}\n`;
}

/** A group's name lies over its tiles: a header would take area from them, and areas would no longer compare. */
function tagOf(group: Box): Tag | undefined {
  const label = group.height >= 2 * TAG_HEIGHT ? fitLabel(group.label, group.width - 2 * MARGIN) : undefined;
  if (!label) return undefined;
  const area = { x: group.x, y: group.y, width: label.width + 2 * MARGIN, height: TAG_HEIGHT };
  const plate = `<path d="M${px(area.x)} ${px(area.y)}h${px(area.width)}v${TAG_HEIGHT}H${px(area.x)}z" fill="#fff"/>`;
  return { ...area, svg: `${plate}${drawLabel(label, area.x + MARGIN, area.y + ASCENT + 1, INK)}\n` };
}

function drawOutline({ x, y, width, height, depth }: Group): string {
  const thickness = Math.min(depth === 1 ? 3 : 2, Math.min(width, height) / 8);
  return `<path d="M${px(x)} ${px(y)}h${px(width)}v${px(height)}H${px(x)}z" stroke-width="${px(thickness)}"/>\n`;
}

/** Steps, not a gradient: that would need an id, which two treemaps in one page would share. */
function drawLegend([min, max]: [number, number], top: number, options: TreemapOptions): string {
  const width = Math.min(LEGEND_WIDTH, options.width - 2 * MARGIN);
  const barTop = top + 2 * MARGIN;
  const parts = [`<path d="M0 ${top}h${options.width}v${LEGEND_HEIGHT}H0z" fill="#fff"/>`];
  for (let step = 0; step < LEGEND_STEPS; step++) {
    const fill = hexColour(scaleColour(min === max ? 0.5 : step / (LEGEND_STEPS - 1), options.colourMap));
    const left = px(MARGIN + (width * step) / LEGEND_STEPS);
    parts.push(`<path d="M${left} ${barTop}H${MARGIN + width}v${LEGEND_BAR_HEIGHT}H${left}z" fill="${fill}"/>`);
  }
  for (const along of min === max ? [0.5] : [0, 0.5, 1]) {
    const tick = wholeLabel(formatNumber(min * (1 - along) + max * along), width / 3);
    const baseline = barTop + LEGEND_BAR_HEIGHT + ASCENT + 2;
    if (tick) parts.push(drawLabel(tick, MARGIN + along * (width - tick.width), baseline, INK));
  }
  const title = fitLabel(options.colourTitle ?? "", options.width - width - 4 * MARGIN);
  if (title) parts.push(drawLabel(title, width + 3 * MARGIN, barTop + ASCENT - 1, INK));
  return `<g class="legend">${parts.join("")}</g>\n`;
}

/** An SVG of the given size, legend included. Each item is one `<rect>`, with its tooltip; nothing else is. */
export function drawTreemap(tree: Tree, options: TreemapOptions): string {
  const { width, height } = options;
  const ends = height >= 2 * LEGEND_HEIGHT ? scaleEnds(tree.colourValues, options) : undefined;
  const map = { ...options, height: ends ? height - LEGEND_HEIGHT : height };
  const { tiles, groups } = layOutTreemap(tree, map);
  const tags: Tag[] = [];
  const tagOver = new Array<Tag | undefined>(tiles.length);
  for (const group of groups) {
    const tag = group.depth === 1 ? tagOf(group) : undefined;
    if (!tag) continue;
    tags.push(tag);
    tagOver.fill(tag, ...group.tileRange);
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ${FONT}>\n`,
    `<g stroke="#fff">\n${drawEach(tiles, (tile) => drawTile(tile, map))}</g>\n`,
    // What lies over the tiles must not catch the pointer, or their tooltips would not show.
    `<g pointer-events="none">\n<g fill="none" stroke="#fff">\n${groups.map(drawOutline).join("")}</g>\n`,
    drawEach(tiles, (tile, at) => drawTileText(tile, tagOver[at], map)),
    `${tags.map(({ svg }) => svg).join("")}</g>\n`,
    ends ? drawLegend(ends, map.height, options) : "",
    "</svg>",
  ].join("");
}
