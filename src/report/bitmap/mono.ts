// One bit for each pixel, in the layouts of small displays and their libraries. A set bit is a lit pixel.
import { badInput, badSetting } from "../../base/errors";
import { counted } from "../../base/format";
import { reservePixels } from "./memory";
import { indexedPicture, type MonoFormat, type Picture, type Size } from "./picture";

export const MONO_PALETTE = Uint8Array.of(0, 0, 0, 255, 255, 255, 255, 255);

/** A byte of 0 or 1 for each pixel, top row first. */
export interface MonoPicture extends Size {
  bits: Uint8Array;
}

export interface MonoLayout {
  pixelFormat: MonoFormat;
  /** Bytes from one row to the next, or from one page of eight rows to the next. By default there is no padding. */
  stride?: number;
}

function strideOf(width: number, { pixelFormat, stride }: MonoLayout): number {
  const least = pixelFormat === "mono-pages" ? width : Math.ceil(width / 8);
  if (stride === undefined || stride >= least) return stride ?? least;
  throw badSetting(`A stride of ${stride} bytes is too short: ${width} pixels of ${pixelFormat} take ${least}.`);
}

/** Calls `visit` with each pixel's number, the place of its byte, and its bit in that byte. */
function eachBit(
  { width, height }: Size,
  format: MonoFormat,
  stride: number,
  visit: (pixel: number, byte: number, mask: number) => void,
): void {
  const [isPaged, isHighFirst] = [format === "mono-pages", format === "mono-msb"];
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      if (isPaged) visit(pixel, (y >> 3) * stride + x, 1 << (y & 7));
      else visit(pixel, y * stride + (x >> 3), isHighFirst ? 0x80 >> (x & 7) : 1 << (x & 7));
    }
  }
}

/** The bits that fill the last byte of a row, or the last page, are 0. */
export function packMono(picture: MonoPicture, layout: MonoLayout): { bytes: Uint8Array; stride: number } {
  const stride = strideOf(picture.width, layout);
  const lineCount = layout.pixelFormat === "mono-pages" ? Math.ceil(picture.height / 8) : picture.height;
  reservePixels({ width: stride, height: lineCount }, 1);
  const bytes = new Uint8Array(stride * lineCount);
  eachBit(picture, layout.pixelFormat, stride, (pixel, byte, mask) => {
    if (picture.bits[pixel]) bytes[byte] |= mask;
  });
  return { bytes, stride };
}

/** Without a height, the buffer's length gives it. */
export function readMonoPixels(bytes: Uint8Array, layout: MonoLayout & { width: number; height?: number }): Picture {
  const { pixelFormat, width } = layout;
  const stride = strideOf(width, layout);
  const rowsEach = pixelFormat === "mono-pages" ? 8 : 1;
  const size = { width, height: layout.height ?? rowsEach * Math.max(1, Math.ceil(bytes.length / stride)) };
  reservePixels(size, 5);
  const length = stride * Math.ceil(size.height / rowsEach);
  if (bytes.length !== length) {
    const wanted = `${width} × ${size.height} pixels of ${pixelFormat} take ${counted(length, "byte")}`;
    throw badInput(`${wanted}, but the buffer has ${bytes.length}. Check the size, the pixel format and the stride.`);
  }
  const bits = new Uint8Array(width * size.height);
  eachBit(size, pixelFormat, stride, (pixel, byte, mask) => {
    if (bytes[byte] & mask) bits[pixel] = 1;
  });
  return indexedPicture(size, bits, MONO_PALETTE);
}
