import { clamp, element } from "../../../src/runtime/dashboard/widget/dom";

const SVG = "http://www.w3.org/2000/svg";
/** At 2 ms each, some twenty symbols of PSK31. */
const CLOSE_UP_COLUMNS = 320;

/**
 * A shape that stretches to any size.
 * @param outline the lowest and the highest level of each column in turn, from −127 to 127.
 */
export function waveform(outline: number[], className: string): SVGElement {
  const columns = outline.length / 2;
  const edge = (side: number): string[] =>
    Array.from(
      { length: columns },
      (_, at) => `${(at * columns) / Math.max(1, columns - 1)},${-outline[2 * at + side]}`,
    );
  const shape = document.createElementNS(SVG, "polygon");
  shape.setAttribute("points", [...edge(1), ...edge(0).reverse()].join(" "));
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", `0 -130 ${columns} 260`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.setAttribute("class", className);
  picture.append(shape);
  return picture;
}

/** The envelope around the playing position, for a sound whose whole outline is a mere block. */
export class CloseUp {
  readonly root: HTMLElement;
  private readonly peaks: Uint8Array;

  constructor(
    envelope: string,
    private readonly seconds: number,
  ) {
    this.peaks = Uint8Array.from(atob(envelope), (character) => character.charCodeAt(0));
    const title = `${((seconds * CLOSE_UP_COLUMNS) / this.peaks.length).toFixed(1)} s around the position`;
    this.root = element("div", { class: "labkit-close-up", title });
  }

  show(positionSeconds: number): void {
    const { peaks } = this;
    const middle = Math.round((peaks.length * positionSeconds) / this.seconds);
    const start = clamp(middle - CLOSE_UP_COLUMNS / 2, 0, peaks.length - CLOSE_UP_COLUMNS);
    const outline = [...peaks.subarray(start, start + CLOSE_UP_COLUMNS)].flatMap((peak) => [-peak / 2, peak / 2]);
    this.root.replaceChildren(waveform(outline, "labkit-ahead"));
  }
}
