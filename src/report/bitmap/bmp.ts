// Windows bitmap files. Offsets count from the start of the file.
import { badInput, badSetting, type LabError } from "../../base/errors";
import { asBuffer } from "../../base/values";
import { reservePixels } from "./memory";
import { MONO_PALETTE, type MonoPicture, packMono } from "./mono";
import { BYTES_PER_PIXEL, indexedPicture, isOpaque, type Picture, type PixelFormat, type Size } from "./picture";
import { GRAY_PALETTE, type Masks, masksOf, over, type RawLayout, type Rows, unpackColours, writeRaw } from "./raw";

const FILE_HEADER_BYTES = 14;
/** The second header's length tells its version. */
const [CORE_HEADER, INFO_HEADER, V3_HEADER, V4_HEADER] = [12, 40, 56, 108];
const HEADER_LENGTHS = [CORE_HEADER, INFO_HEADER, 52, V3_HEADER, 64, V4_HEADER, 124];
const [PLAIN, RLE8, RLE4, BITFIELDS, ALPHA_BITFIELDS] = [0, 1, 2, 3, 6];
const DEPTHS: Partial<Record<number, number[]>> = {
  [PLAIN]: [1, 2, 4, 8, 16, 24, 32],
  [RLE8]: [8],
  [RLE4]: [4],
  [BITFIELDS]: [16, 32],
  [ALPHA_BITFIELDS]: [16, 32],
};
const MASKS_AT = 54;
const PIXELS_PER_METRE = 3780;

interface Header extends Size {
  headerBytes: number;
  pixelsAt: number;
  isTopDown: boolean;
  bits: number;
  compression: number;
}

export function isBmp(bytes: Uint8Array): boolean {
  const file = asBuffer(bytes);
  return file.length >= 18 && file.toString("latin1", 0, 2) === "BM" && HEADER_LENGTHS.includes(file.readUInt32LE(14));
}

function cutOff(): LabError {
  return badInput("The BMP file is cut off. Copy or export it again.");
}

function strideOf(width: number, bits: number): number {
  return 4 * Math.ceil((width * bits) / 32);
}

/** BMP keeps the bytes of a pixel blue first, and 16-bit pixels with red in the high bits. */
function layoutOf(pixelFormat: PixelFormat): RawLayout {
  return { pixelFormat, channelOrder: BYTES_PER_PIXEL[pixelFormat] > 2 ? "bgr" : "rgb" };
}

/** The length of the colour table. Some writers leave it out of the pixels' offset, though the file holds it. */
function tableBytes(file: Buffer, headerBytes: number, bits: number): number {
  if (bits > 8) return 0;
  return headerBytes === CORE_HEADER ? 3 * 2 ** bits : 4 * (file.readUInt32LE(46) || 2 ** bits);
}

function readHeader(file: Buffer): Header {
  const [statedAt, headerBytes] = [file.readUInt32LE(10), file.readUInt32LE(14)];
  if (statedAt < FILE_HEADER_BYTES + headerBytes || file.length <= statedAt) throw cutOff();
  const [width, height, bits, compression] =
    headerBytes === CORE_HEADER
      ? [file.readUInt16LE(18), file.readUInt16LE(20), file.readUInt16LE(24), PLAIN]
      : [file.readInt32LE(18), file.readInt32LE(22), file.readUInt16LE(28), file.readUInt32LE(30)];
  if (!DEPTHS[compression]?.includes(bits)) {
    throw badInput(
      `A BMP of ${bits} bits with compression ${compression} cannot be read. Save it uncompressed, or as PNG.`,
    );
  }
  const pixelsAt =
    statedAt === FILE_HEADER_BYTES + headerBytes ? statedAt + tableBytes(file, headerBytes, bits) : statedAt;
  return { headerBytes, pixelsAt, width, height: Math.abs(height), isTopDown: height < 0, bits, compression };
}

/** Entries that the file leaves out are black, as other readers have it. */
function readColourTable(file: Buffer, { headerBytes, pixelsAt, bits }: Header, usedCount: number): Uint8Array {
  const entryBytes = headerBytes === CORE_HEADER ? 3 : 4;
  const table = file.subarray(FILE_HEADER_BYTES + headerBytes, pixelsAt);
  const count = Math.max(usedCount, Math.min(2 ** bits, Math.floor(table.length / entryBytes)));
  return new Uint8Array(4 * count).map((_, at) =>
    at % 4 === 3 ? 255 : (table[entryBytes * (at >> 2) + 2 - (at % 4)] ?? 0),
  );
}

/** The index of pixel `x` in a row that starts at `at`. */
function indexAt(file: Buffer, at: number, x: number, bits: number): number {
  return (file[at + ((x * bits) >> 3)] >> (8 - bits - ((x * bits) & 7))) & (2 ** bits - 1);
}

function unpackRuns(file: Buffer, { width, height, pixelsAt, bits, isTopDown }: Header): Uint8Array {
  const [END_OF_ROW, END_OF_IMAGE, JUMP] = [0, 1, 2];
  const indices = new Uint8Array(width * height);
  let [x, y] = [0, 0];
  const put = (index: number): void => {
    if (x < width) indices[(isTopDown ? y : height - 1 - y) * width + x] = index;
    x++;
  };
  for (let at = pixelsAt; y < height; at += 2) {
    if (at + 2 > file.length) throw cutOff();
    const [count, code] = [file[at], file[at + 1]];
    if (count > 0) for (let n = 0; n < count; n++) put(indexAt(file, at + 1, n % (8 / bits), bits));
    else if (code === END_OF_IMAGE) break;
    else if (code === END_OF_ROW) [x, y] = [0, y + 1];
    else if (code === JUMP) [x, y, at] = [x + (file[at + 2] ?? 0), y + (file[at + 3] ?? 0), at + 2];
    else {
      for (let n = 0; n < code; n++) put(indexAt(file, at + 2, n, bits));
      at += 2 * Math.ceil((code * bits) / 16);
    }
  }
  return indices;
}

function unpackIndices(file: Buffer, { width, height, start, stride }: Rows, bits: number): Uint8Array {
  const indices = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) indices[y * width + x] = indexAt(file, start + y * stride, x, bits);
  }
  return indices;
}

function rowsOf(file: Buffer, { width, height, pixelsAt, bits, isTopDown }: Header): Rows {
  const stride = strideOf(width, bits);
  const lastRowAt = pixelsAt + (height - 1) * stride;
  if (file.length < lastRowAt + Math.ceil((width * bits) / 8)) throw cutOff();
  return {
    width,
    height,
    start: isTopDown ? pixelsAt : lastRowAt,
    stride: isTopDown ? stride : -stride,
    pixelBytes: bits / 8,
  };
}

function readMasks(file: Buffer, { headerBytes, pixelsAt, bits, compression }: Header): Masks {
  if (compression === PLAIN) return masksOf(layoutOf(bits === 16 ? "rgb555" : bits === 24 ? "rgb888" : "rgba8888"));
  const count = headerBytes >= V3_HEADER || compression === ALPHA_BITFIELDS ? 4 : 3;
  if (pixelsAt < MASKS_AT + 4 * count) throw cutOff();
  return [0, 1, 2, 3].map((channel) => (channel < count ? file.readUInt32LE(MASKS_AT + 4 * channel) : 0)) as Masks;
}

export function readBmp(bytes: Uint8Array): Picture {
  const file = asBuffer(bytes);
  const header = readHeader(file);
  const { width, height, bits, compression } = header;
  reservePixels(header, 5);
  if (bits <= 8) {
    const indices = compression === PLAIN ? unpackIndices(file, rowsOf(file, header), bits) : unpackRuns(file, header);
    const usedCount = 1 + indices.reduce((greatest, index) => Math.max(greatest, index));
    return indexedPicture({ width, height }, indices, readColourTable(file, header, usedCount));
  }
  const masks = readMasks(file, header);
  const rgba = unpackColours(file, rowsOf(file, header), masks);
  // Without masks the fourth byte is alpha to some writers, and left at zero by the others.
  if (compression === PLAIN && !rgba.some((byte, at) => at % 4 === 3 && byte > 0)) {
    for (let at = 3; at < rgba.length; at += 4) rgba[at] = 255;
  }
  const isSameMasks = (format: PixelFormat): boolean => masksOf(layoutOf(format)).join() === masks.join();
  const short = (["rgb555", "argb1555", "rgb565"] as const).find(isSameMasks);
  return { width, height, format: short ?? (isOpaque(rgba) ? "rgb888" : "rgba8888"), rgba };
}

function nearestFormat({ format, rgba }: Picture): PixelFormat {
  if (format === "gray16") return "gray8";
  return format === "indexed8" && !isOpaque(rgba) ? "rgba8888" : format;
}

/** The oldest header that can describe the format, since small devices' readers know no other. */
export function writeBmp(picture: Picture, format = nearestFormat(picture), background = [0, 0, 0]): Buffer {
  if (format === "gray16") throw badSetting("BMP cannot hold 16-bit gray. Choose PNG, or 8-bit gray.");
  const bits = 8 * BYTES_PER_PIXEL[format];
  const layout = { ...layoutOf(format), stride: strideOf(picture.width, bits) };
  const { bytes, palette } = writeRaw(picture, layout, background);
  const colours = palette ? over(palette, background) : format === "gray8" ? GRAY_PALETTE : new Uint8Array(0);
  const hasAlpha = format === "argb1555" || format === "rgba8888";
  const masks = hasAlpha || format === "rgb565" ? masksOf(layout).slice(0, hasAlpha ? 4 : 3) : [];
  return assemble(picture, bits, bytes, colours, masks);
}

export function writeMonoBmp(picture: MonoPicture): Buffer {
  const { bytes } = packMono(picture, { pixelFormat: "mono-msb", stride: strideOf(picture.width, 1) });
  return assemble(picture, 1, bytes, MONO_PALETTE, []);
}

/** @param bytes the padded rows, from the top. */
function assemble(
  { width, height }: Size,
  bits: number,
  bytes: Uint8Array,
  colours: Uint8Array,
  masks: number[],
): Buffer {
  const stride = strideOf(width, bits);
  const hasAlpha = masks.length === 4;
  const headerBytes = hasAlpha ? V4_HEADER : INFO_HEADER;
  const pixelsAt = FILE_HEADER_BYTES + headerBytes + (hasAlpha ? 0 : 4 * masks.length) + colours.length;

  const file = Buffer.alloc(pixelsAt + bytes.length);
  file.write("BM");
  const planesAndBits = 1 | (bits << 16);
  const compression = masks.length > 0 ? BITFIELDS : PLAIN;
  const fields = [file.length, 0, pixelsAt, headerBytes, width, height, planesAndBits, compression, bytes.length];
  fields.push(PIXELS_PER_METRE, PIXELS_PER_METRE, colours.length / 4, 0, ...masks);
  fields.forEach((field, at) => file.writeUInt32LE(field, 2 + 4 * at));
  // The colour space, "sRGB" as a little-endian number.
  if (hasAlpha) file.write("BGRs", MASKS_AT + 16);
  file.set(
    colours.map((_, at) => (at % 4 === 3 ? 0 : colours[at + 2 - 2 * (at % 4)])),
    pixelsAt - colours.length,
  );
  for (let y = 0; y < height; y++)
    file.set(bytes.subarray(y * stride, (y + 1) * stride), file.length - (y + 1) * stride);
  return file;
}
