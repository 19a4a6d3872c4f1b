import { asBuffer } from "../../base/values";
import type { ScaleOptions } from "../colour-scale";
import { isBmp, readBmp, writeBmp } from "./bmp";
import { type ValueGrid, paintGrid } from "./grid";
import { paletteColours, type Picture, type Size } from "./picture";
import { isPng, readPng, writePng } from "./png";
import { type RawLayout, readRaw, writeRaw } from "./raw";

export type BitmapSource =
  | { file: Uint8Array }
  | { pixels: Uint8Array; layout: Parameters<typeof readRaw>[1] }
  | { grid: ValueGrid; scale: ScaleOptions };

/** Without a `pixelFormat`, the source's own is kept where it can be. A file takes nothing else of the layout. */
export interface Target extends Partial<RawLayout> {
  container: "png" | "bmp" | "raw";
  /** Red, green and blue, shown where the source has alpha and the target has none. */
  background?: number[];
}

/** What a result is: its size, the layout of raw pixels, and the ends of the scale for values. */
export type Description = Size & Partial<RawLayout> & { palette?: string[]; min?: number; max?: number };

export function isImageFile(bytes: Uint8Array): boolean {
  return isPng(bytes) || isBmp(bytes);
}

function read(source: BitmapSource): { picture: Picture; min?: number; max?: number } {
  if ("grid" in source) return paintGrid(source.grid, source.scale);
  if ("pixels" in source) return { picture: readRaw(source.pixels, source.layout) };
  return { picture: isBmp(source.file) ? readBmp(source.file) : readPng(source.file) };
}

export function convertBitmap(source: BitmapSource, target: Target): { bytes: Buffer; description: Description } {
  const { picture, ...ends } = read(source);
  const description = { width: picture.width, height: picture.height, ...ends };
  if (target.container !== "raw") {
    const write = target.container === "png" ? writePng : writeBmp;
    return { bytes: write(picture, target.pixelFormat, target.background), description };
  }
  const { pixelFormat = picture.format, channelOrder = "rgb", byteOrder = "little", alpha = "straight" } = target;
  const layout = { pixelFormat, channelOrder, byteOrder, alpha };
  const { bytes, stride, palette } = writeRaw(picture, { ...layout, stride: target.stride }, target.background);
  return {
    bytes: asBuffer(bytes),
    description: { ...description, ...layout, stride, ...(palette && { palette: paletteColours(palette) }) },
  };
}
