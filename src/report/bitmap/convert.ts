// The steps of a conversion, in order: read, turn, resize, dither, write.
import { badInput, type LabError } from "../../base/errors";
import { asBuffer } from "../../base/values";
import type { ScaleOptions } from "../colour-scale";
import { isBmp, readBmp, writeBmp, writeMonoBmp } from "./bmp";
import { bitmapHeader } from "./c-header";
import { ditherColours, type MonoOptions, toMono } from "./dither";
import { type ValueGrid, paintGrid } from "./grid";
import { isJpeg, readJpeg } from "./jpeg";
import { reservePixels } from "./memory";
import { packMono, readMonoPixels } from "./mono";
import {
  isMono,
  isOpaque,
  type MonoFormat,
  paletteColours,
  type Picture,
  type PixelFormat,
  type Size,
} from "./picture";
import { isPng, readPng, writeMonoPng, writePng } from "./png";
import { type RawLayout, type RawPixels, readRaw, writeRaw } from "./raw";
import { ORIENTATIONS, oriented, resized, type Resizing } from "./transform";

/** Copies of the colours, the packed rows, and a file made of those. */
const WRITING_BYTES_A_PIXEL = 14;
/** Formats that we know by their first bytes, and refuse by name. */
const OTHER_FORMATS: Record<string, RegExp> = {
  GIF: /^GIF8[79]a/,
  WebP: /^RIFF[^]{4}WEBP/,
  "HEIC or AVIF": /^[^]{4}ftyp(hei|mif|avi)/,
  TIFF: /^(II\*\0|MM\0\*)/,
  SVG: /^[^<]{0,8}<(\?xml|svg)/,
};

type AnyLayout = Omit<RawLayout, "pixelFormat"> & { pixelFormat: PixelFormat | MonoFormat };

export type BitmapSource =
  | { file: Uint8Array }
  | { pixels: Uint8Array; layout: AnyLayout & { width: number; height?: number; palette?: Uint8Array } }
  | { grid: ValueGrid; scale: ScaleOptions };

/**
 * Without a `pixelFormat`, the source's own is kept where it can be. A file takes nothing else of the layout.
 * `background` is red, green and blue, shown where the source has alpha and the target has none.
 */
export interface BitmapTarget extends Partial<AnyLayout>, MonoOptions, Resizing {
  container: "png" | "bmp" | "raw" | "c-header";
  /** Degrees clockwise. */
  rotation?: keyof typeof ORIENTATIONS;
  /** What a header's array is named after. */
  name?: string;
}

/** What a result is: its size, the layout of raw pixels, and the ends of the scale for values. */
export type BitmapDescription = Size & Partial<AnyLayout> & { palette?: string[]; min?: number; max?: number };

export interface ConvertedBitmap {
  /** A header is in ASCII. */
  bytes: Buffer;
  description: BitmapDescription;
  /** The size of the file or the pixels, without a header's text. */
  dataBytes: number;
  /** Where a picture came out all lit or all dark in one bit, the setting that is most likely the cause. */
  blankedBy?: "background" | "threshold";
}

export function isImageFile(bytes: Uint8Array): boolean {
  return isPng(bytes) || isBmp(bytes) || isJpeg(bytes);
}

export function notAnImage(bytes: Uint8Array): LabError {
  const head = asBuffer(bytes).toString("latin1", 0, 16);
  const name = Object.keys(OTHER_FORMATS).find((format) => OTHER_FORMATS[format].test(head));
  if (name) return badInput(`This is a picture in ${name}, which labkit does not read. Save it as PNG, BMP or JPEG.`);
  if (head.startsWith("\xFF\xD8\xFF")) return badInput("The JPEG file is cut off. Copy or export it again.");
  return badInput("The Buffer is neither a PNG nor a BMP nor a JPEG. For raw pixels, set their format and width.");
}

function read(source: BitmapSource): { picture: Picture; min?: number; max?: number } {
  if ("grid" in source) return paintGrid(source.grid, source.scale);
  if ("file" in source)
    return { picture: (isBmp(source.file) ? readBmp : isJpeg(source.file) ? readJpeg : readPng)(source.file) };
  const { pixels, layout } = source;
  const { pixelFormat } = layout;
  if (isMono(pixelFormat)) return { picture: readMonoPixels(pixels, { ...layout, pixelFormat }) };
  return { picture: readRaw(pixels, { ...layout, pixelFormat }) };
}

function asFile(bytes: Buffer, { width, height }: Size): ConvertedBitmap {
  return { bytes, dataBytes: bytes.length, description: { width, height } };
}

function asPixels(
  pixels: RawPixels,
  { width, height }: Size,
  layout: AnyLayout,
  target: BitmapTarget,
): ConvertedBitmap {
  const { bytes, stride, palette } = pixels;
  const isHeader = target.container === "c-header";
  return {
    bytes: isHeader ? bitmapHeader(pixels, { width, height }, layout.pixelFormat, target.name ?? "") : asBuffer(bytes),
    dataBytes: bytes.length,
    description: { width, height, ...layout, stride, ...(palette && { palette: paletteColours(palette) }) },
  };
}

function writeMono(
  picture: Picture,
  pixelFormat: MonoFormat,
  target: BitmapTarget,
  original: Picture,
): ConvertedBitmap {
  const mono = toMono(picture, target);
  const { container, stride } = target;
  const result =
    container === "png" || container === "bmp"
      ? asFile((container === "png" ? writeMonoPng : writeMonoBmp)(mono), mono)
      : asPixels(packMono(mono, { pixelFormat, stride }), mono, { pixelFormat }, target);
  const isBlanked =
    !mono.bits.includes(1 - mono.bits[0]) && original.rgba.some((byte, at, rgba) => byte !== rgba[at & 3]);
  return isBlanked ? { ...result, blankedBy: isOpaque(original.rgba) ? "threshold" : "background" } : result;
}

function writeColours(undithered: Picture, format: PixelFormat | undefined, target: BitmapTarget): ConvertedBitmap {
  const { container, background, dither = "none", stride } = target;
  const picture = format ? ditherColours(undithered, format, dither, background) : undithered;
  if (container === "png" || container === "bmp") {
    return asFile((container === "png" ? writePng : writeBmp)(picture, format, background), picture);
  }
  const { channelOrder = "rgb", byteOrder = "little", alpha = "straight" } = target;
  const layout = { pixelFormat: format ?? picture.format, channelOrder, byteOrder, alpha };
  return asPixels(writeRaw(picture, { ...layout, stride }, background), picture, layout, target);
}

export function convertBitmap(source: BitmapSource, target: BitmapTarget): ConvertedBitmap {
  const { picture: original, ...ends } = read(source);
  const picture = resized(oriented(original, ORIENTATIONS[target.rotation ?? 0]), target);
  reservePixels(picture, WRITING_BYTES_A_PIXEL);
  const ownFormat = "layout" in source ? source.layout.pixelFormat : undefined;
  const format = target.pixelFormat ?? (isMono(ownFormat) ? ownFormat : undefined);
  const result = isMono(format) ? writeMono(picture, format, target, original) : writeColours(picture, format, target);
  return { ...result, description: { ...result.description, ...ends } };
}
