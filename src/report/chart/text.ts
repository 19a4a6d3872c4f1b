// Text in a chart. An SVG cannot measure it, so room is made by the widths of Verdana, than which few fonts are wider.
import measure from "anafanafo";
import { shorten } from "../../base/errors";
import { escapeMarkup } from "../../base/escape";

export const FONT_PX = 12;
export const FONT_FAMILY = "system-ui,-apple-system,Segoe UI,Roboto,Helvetica,Arial,sans-serif";

export function textWidth(text: string, sizePx = FONT_PX): number {
  return (measure(text, { font: "11px Verdana" }) * sizePx) / 11;
}

/** On one line, and cut short with an ellipsis where it would not fit. */
export function fitted(written: string, roomPx: number, sizePx = FONT_PX): string {
  const characters = [...shorten(written.replace(/\s+/g, " ").trim(), Math.max(2, Math.floor(roomPx / 2)))];
  let text = characters.join("");
  while (characters.length > 1 && textWidth(text, sizePx) > roomPx) {
    characters.pop();
    text = `${characters.join("").trimEnd()}…`;
  }
  return text;
}

/** A length with no more digits than show. */
export function tenths(length: number): number {
  return Math.round(10 * length) / 10;
}

export function drawText(text: string, x: number, baseline: number, attributes = ""): string {
  return `<text x="${tenths(x)}" y="${tenths(baseline)}"${attributes && ` ${attributes}`}>${escapeMarkup(text)}</text>`;
}
