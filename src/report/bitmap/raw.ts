// Pixels as they lie in a frame buffer. The PNG and BMP files keep their rows in such layouts too.
import { badInput, badSetting, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { reservePixels } from "./memory";
import {
  BYTES_PER_PIXEL,
  grayPicture,
  indexedPicture,
  isOpaque,
  MAX_PIXELS,
  type Picture,
  type PixelFormat,
  rampPalette,
  type Size,
} from "./picture";
import { quantiseColours } from "./quantise";

export interface RawLayout {
  pixelFormat: PixelFormat;
  /** Bytes from the start of one row to the start of the next. By default rows have no padding. */
  stride?: number;
  /** Of the bytes in memory, for 24 and 32 bits. For 16 bits, whether red or blue has the high bits. */
  channelOrder?: "rgb" | "bgr" | "rgba" | "bgra" | "argb" | "abgr";
  /** Of 16-bit pixels. */
  byteOrder?: "little" | "big";
  alpha?: "straight" | "premultiplied";
}

/** For red, green, blue and alpha, the bits of a pixel that hold it, with the pixel's bytes read as one number. */
export type Masks = [number, number, number, number];

const MAX_BYTES = 8 * MAX_PIXELS;
export const GRAY_PALETTE = rampPalette((fraction) => Array<number>(3).fill(Math.round(255 * fraction)));

export function masksOf({ pixelFormat, channelOrder = "rgb" }: RawLayout): Masks {
  const isBlueFirst = channelOrder.includes("bgr");
  const ordered = (first: number, green: number, last: number, alpha: number): Masks =>
    isBlueFirst ? [last, green, first, alpha] : [first, green, last, alpha];
  if (pixelFormat === "rgb565") return ordered(0xf800, 0x7e0, 0x1f, 0);
  if (BYTES_PER_PIXEL[pixelFormat] === 2) return ordered(0x7c00, 0x3e0, 0x1f, pixelFormat === "argb1555" ? 0x8000 : 0);
  const alpha = pixelFormat === "rgba8888" ? 0xff : 0;
  return pixelFormat !== "rgb888" && channelOrder.startsWith("a")
    ? ordered(0xff00, 0xff0000, 0xff000000, alpha)
    : ordered(0xff, 0xff00, 0xff0000, alpha * 2 ** 24);
}

function fieldOf(mask: number): { shift: number; bits: number } {
  const shift = mask === 0 ? 0 : 31 - Math.clz32(mask & -mask);
  return { shift, bits: 32 - Math.clz32(mask >>> shift) };
}

/** How pixels of one to four bytes are spread over a buffer. A negative stride goes up from `start`. */
export interface Rows extends Size {
  start: number;
  stride: number;
  pixelBytes: number;
  isBigEndian?: boolean;
}

function readRow(
  bytes: Uint8Array,
  { start, stride, pixelBytes, isBigEndian }: Rows,
  y: number,
  row: Uint32Array,
): void {
  for (let x = 0, at = start + y * stride; x < row.length; x++, at += pixelBytes) {
    let word = 0;
    for (let byte = 0; byte < pixelBytes; byte++) word |= bytes[at + byte] << (8 * (isBigEndian ? 1 - byte : byte));
    row[x] = word;
  }
}

/** Widens a short field by repeating its bits, so that its greatest value becomes 255. No field at all gives 255. */
function wideningTable(bits: number): Uint8Array {
  if (bits === 0) return Uint8Array.of(255);
  const widen = (value: number): number => parseInt(value.toString(2).padStart(bits, "0").repeat(8).slice(0, 8), 2);
  return new Uint8Array(1 << bits).map((_, value) => widen(value));
}

export function unpackColours(bytes: Uint8Array, rows: Rows, masks: Masks): Uint8Array {
  const { width, height } = rows;
  const rgba = new Uint8Array(4 * width * height);
  const row = new Uint32Array(width);
  const channels = masks.map(fieldOf).map(({ shift, bits }) => ({
    shift: shift + Math.max(0, bits - 8),
    table: wideningTable(Math.min(8, bits)),
  }));
  for (let y = 0; y < height; y++) {
    readRow(bytes, rows, y, row);
    channels.forEach(({ shift, table }, channel) => {
      const greatest = table.length - 1;
      for (let x = 0, at = 4 * y * width + channel; x < width; x++, at += 4)
        rgba[at] = table[(row[x] >>> shift) & greatest];
    });
  }
  return rgba;
}

function unpackWords<Words extends Uint8Array | Uint16Array>(bytes: Uint8Array, rows: Rows, words: Words): Words {
  const row = new Uint32Array(rows.width);
  for (let y = 0; y < rows.height; y++) {
    readRow(bytes, rows, y, row);
    words.set(row, y * rows.width);
  }
  return words;
}

function rowsOf({ width, height }: Size, { pixelFormat, stride, byteOrder }: RawLayout): Rows {
  const pixelBytes = BYTES_PER_PIXEL[pixelFormat];
  const rowBytes = width * pixelBytes;
  if (stride !== undefined && stride < rowBytes) {
    throw badSetting(`A stride of ${stride} bytes is too short: ${width} pixels of ${pixelFormat} take ${rowBytes}.`);
  }
  const isBigEndian = pixelBytes === 2 && byteOrder === "big";
  return { width, height, start: 0, stride: stride ?? rowBytes, pixelBytes, isBigEndian };
}

/** Without a height, the buffer's length gives it. */
export function readRaw(
  bytes: Uint8Array,
  layout: RawLayout & { width: number; height?: number; palette?: Uint8Array },
): Picture {
  const { pixelFormat: format, width } = layout;
  const { stride, pixelBytes } = rowsOf({ width, height: 0 }, layout);
  const size = { width, height: layout.height ?? Math.max(1, Math.ceil(bytes.length / stride)) };
  reservePixels(size, 6);
  // The last row may lack its padding. Any other length means a wrong setting, which would shear the picture.
  const fullLength = size.height * stride;
  if (bytes.length > fullLength || bytes.length < fullLength - stride + width * pixelBytes) {
    const wanted = `${width} × ${size.height} pixels of ${format} take ${counted(fullLength, "byte")}`;
    throw badInput(`${wanted}, but the buffer has ${bytes.length}. Check the size, the pixel format and the stride.`);
  }
  const rows = rowsOf(size, layout);
  const pixelCount = width * size.height;
  if (format === "gray16") return grayPicture(size, unpackWords(bytes, rows, new Uint16Array(pixelCount)));
  if (pixelBytes === 1) {
    const palette = format === "gray8" ? GRAY_PALETTE : layout.palette;
    if (!palette) throw badSetting('Indexed pixels need a palette. Set "Palette".');
    return indexedPicture(size, unpackWords(bytes, rows, new Uint8Array(pixelCount)), palette);
  }
  const rgba = unpackColours(bytes, rows, masksOf(layout));
  if (layout.alpha === "premultiplied") scaleByAlpha(rgba, (colour, alpha) => alpha && (255 * colour) / alpha);
  return { ...size, format, rgba };
}

/** Changes the colour of each pixel that is not opaque, in place. */
function scaleByAlpha(rgba: Uint8Array, scale: (colour: number, alpha: number, channel: number) => number): Uint8Array {
  for (let at = 0; at < rgba.length; at += 4) {
    const alpha = rgba[at + 3];
    if (alpha === 255) continue;
    for (let channel = 0; channel < 3; channel++) {
      rgba[at + channel] = Math.min(255, Math.round(scale(rgba[at + channel], alpha, channel)));
    }
  }
  return rgba;
}

/** The colours as they look in front of a background. Their alpha is left as it was. */
export function over(rgba: Uint8Array, background: number[]): Uint8Array {
  if (isOpaque(rgba)) return rgba;
  const blend = (colour: number, alpha: number, channel: number): number =>
    (colour * alpha + background[channel] * (255 - alpha)) / 255;
  return scaleByAlpha(new Uint8Array(rgba), blend);
}

/** Fills `row` with the words of the pixels that begin at `first`. */
type RowPacker = (row: Uint32Array, first: number) => void;

/** Gray is luma by BT.601, unless the source has levels of its own. */
function grayPacker(rgba: Uint8Array, levels: Uint16Array | undefined, divisor: number): RowPacker {
  const luma = (at: number): number => 257 * (0.299 * rgba[at] + 0.587 * rgba[at + 1] + 0.114 * rgba[at + 2]);
  return (row, first) => {
    for (let x = 0; x < row.length; x++)
      row[x] = Math.round((levels ? levels[first + x] : luma(4 * (first + x))) / divisor);
  };
}

/** A short field keeps the high bits, as display libraries do, so that colours equal their constants. */
function colourPacker(rgba: Uint8Array, layout: RawLayout): RowPacker {
  const masks = masksOf(layout);
  const fields = masks.map(fieldOf);
  // An unused byte is set, so that a reader which takes it for alpha sees the picture.
  const filler = layout.pixelFormat === "rgbx8888" ? ~(masks[0] | masks[1] | masks[2]) : 0;
  return (row, first) => {
    row.fill(filler);
    fields.forEach(({ shift, bits }, channel) => {
      for (let x = 0, at = 4 * first + channel; x < row.length; x++, at += 4)
        row[x] |= (rgba[at] >> (8 - bits)) << shift;
    });
  };
}

export interface RawPixels {
  bytes: Uint8Array;
  stride: number;
  palette?: Uint8Array;
}

function coloursFor({ rgba }: Picture, { pixelFormat, alpha }: RawLayout, background: number[]): Uint8Array {
  if (pixelFormat !== "rgba8888" && pixelFormat !== "argb1555") return over(rgba, background);
  if (alpha !== "premultiplied") return rgba;
  const isOneBit = pixelFormat === "argb1555";
  return scaleByAlpha(new Uint8Array(rgba), (colour, opacity) => colour * (isOneBit ? opacity >> 7 : opacity / 255));
}

/** @param background shows through where the picture has alpha and the format has none. */
export function writeRaw(picture: Picture, layout: RawLayout, background = [0, 0, 0]): RawPixels {
  const { width, height, stride, pixelBytes, isBigEndian } = rowsOf(picture, layout);
  if (stride * height > MAX_BYTES) {
    throw overLimit(`${height} rows of ${stride} bytes are more than ${formatBytes(MAX_BYTES)}. Lower the stride.`);
  }
  requireMemory(stride * height, `${height} rows of ${stride} bytes`, "Lower the stride or the size.");
  const { pixelFormat } = layout;
  const indexed = pixelFormat === "indexed8" ? (picture.indexed ?? quantiseColours(picture.rgba)) : undefined;
  let pack: RowPacker;
  if (indexed) pack = (row, first) => row.set(indexed.indices.subarray(first, first + width));
  else if (!pixelFormat.startsWith("gray")) pack = colourPacker(coloursFor(picture, layout, background), layout);
  else pack = grayPacker(over(picture.rgba, background), picture.levels, pixelBytes === 1 ? 257 : 1);

  const bytes = new Uint8Array(stride * height);
  const row = new Uint32Array(width);
  for (let y = 0; y < height; y++) {
    pack(row, y * width);
    for (let byte = 0; byte < pixelBytes; byte++) {
      const shift = 8 * (isBigEndian ? 1 - byte : byte);
      for (let x = 0, at = y * stride + byte; x < width; x++, at += pixelBytes) bytes[at] = row[x] >>> shift;
    }
  }
  return { bytes, stride, palette: indexed?.palette };
}
