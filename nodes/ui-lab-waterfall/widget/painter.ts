import { colourAt, type ColourMap } from "../../../src/base/colour-map";
import type { WaterfallFrame } from "../../../src/display/waterfall/rows";
import { element } from "../../../src/runtime/dashboard/widget/dom";
import type { Received } from "../../../src/runtime/dashboard/widget/link";

/** Paints rows at the top of a canvas, and moves the older ones down. */
export class Painter {
  readonly canvas = element("canvas");
  /** Each shade as one opaque pixel. */
  private readonly palette: Uint32Array;
  private image = new ImageData(1, 1);

  constructor(map: ColourMap) {
    const channels = Array.from({ length: 256 }, (_, shade) => [...colourAt(shade / 255, map), 255]);
    this.palette = new Uint32Array(Uint8Array.from(channels.flat()).buffer);
  }

  paint({ data, columns, height }: Received<WaterfallFrame>, isFromScratch: boolean): void {
    const shades = new Uint8Array(data);
    if (shades.length === 0 && !isFromScratch) return;
    if (this.image.width !== columns || this.image.height !== height) {
      this.image = new ImageData(columns, height);
      Object.assign(this.canvas, { width: columns, height });
      isFromScratch = true;
    }
    const pixels = new Uint32Array(this.image.data.buffer);
    if (isFromScratch) pixels.fill(this.palette[0]);
    else pixels.copyWithin(shades.length, 0);
    for (let at = 0; at < shades.length; at++) pixels[at] = this.palette[shades[at]];
    this.canvas.getContext("2d")?.putImageData(this.image, 0, 0);
  }
}
