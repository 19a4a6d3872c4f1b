// pngjs unfilters and de-interlaces. Around it, this file bounds what may inflate, and keeps palettes, which pngjs
// can neither write nor hand back as indices.
import zlib from "node:zlib";
import { PNG } from "pngjs";
import { badInput, type LabError, messageOf } from "../../base/errors";
import { asBuffer } from "../../base/values";
import { reservePixels } from "./memory";
import { type MonoPicture, packMono } from "./mono";
import { BYTES_PER_PIXEL, grayPicture, indexedPicture, type Picture, type Size } from "./picture";
import { readRaw, writeRaw } from "./raw";

const SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
const HEADER_BYTES = 13;
const [GRAY, RGB, PALETTE, GRAY_ALPHA, RGBA] = [0, 2, 3, 4, 6];
const CHANNELS: Partial<Record<number, number>> = { [GRAY]: 1, [RGB]: 3, [PALETTE]: 1, [GRAY_ALPHA]: 2, [RGBA]: 4 };
const COLOUR_TYPES = { gray8: GRAY, gray16: GRAY, indexed8: PALETTE, rgb888: RGB, rgba8888: RGBA };
/** Where each pass of an interlaced image starts, and its steps: x, y, x step, y step. */
// prettier-ignore
const ADAM7 = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
const [NO_FILTER, SUB_FILTER] = [0, 1];

type Chunk = [type: string, data: Uint8Array];

/** What zlib gives with `info`, and Node's types do not say. */
interface Inflated {
  buffer: Buffer;
  engine: zlib.Zlib;
}

export function isPng(bytes: Uint8Array): boolean {
  return SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length));
}

function damaged(why: string): LabError {
  return badInput(`The PNG file is damaged: ${why}. Copy or export it again.`);
}

function assemble(chunks: Chunk[]): Buffer {
  const parts = [...chunks, ["IEND", Buffer.alloc(0)] satisfies Chunk].flatMap(([type, data]) => {
    const [head, tail] = [Buffer.from(`....${type}`), Buffer.alloc(4)];
    head.writeUInt32BE(data.length);
    tail.writeUInt32BE(data.length > 0 ? zlib.crc32(data, zlib.crc32(type)) : zlib.crc32(type));
    return [head, data, tail];
  });
  return Buffer.concat([SIGNATURE, ...parts]);
}

/** The data of the chunks that make the pixels, with those of one type joined. */
function disassemble(file: Buffer): Record<"IHDR" | "PLTE" | "tRNS" | "IDAT", Buffer> {
  const found = new Map(["IHDR", "PLTE", "tRNS", "IDAT"].map((type): [string, Buffer[]] => [type, []]));
  for (let at = SIGNATURE.length; file.toString("latin1", at + 4, at + 8) !== "IEND";) {
    const end = at + 8 + (at + 8 <= file.length ? file.readUInt32BE(at) : 0);
    if (end + 4 > file.length) throw damaged("it is cut off");
    const parts = found.get(file.toString("latin1", at + 4, at + 8));
    if (parts && zlib.crc32(file.subarray(at + 4, end)) !== file.readUInt32BE(end))
      throw damaged("a checksum is wrong");
    parts?.push(file.subarray(at + 8, end));
    at = end + 4;
  }
  const join = (type: string): Buffer => Buffer.concat(found.get(type) ?? []);
  return { IHDR: join("IHDR"), PLTE: join("PLTE"), tRNS: join("tRNS"), IDAT: join("IDAT") };
}

function inflatedLength({ width, height }: Size, pixelBits: number, isInterlaced: boolean): number {
  return (isInterlaced ? ADAM7 : [[0, 0, 1, 1]]).reduce((sum, [x, y, xStep, yStep]) => {
    const [columns, rows] = [Math.ceil((width - x) / xStep), Math.ceil((height - y) / yStep)];
    return columns > 0 && rows > 0 ? sum + rows * (1 + Math.ceil((columns * pixelBits) / 8)) : sum;
  }, 0);
}

/** Four samples a pixel: bytes, or with `keepDepth` the file's own numbers. */
function decode(chunks: Chunk[], compressed: Buffer, length: number, keepDepth: boolean): Uint8Array | Uint16Array {
  try {
    const { buffer, engine } = zlib.inflateSync(compressed, {
      maxOutputLength: length,
      info: true,
    }) as unknown as Inflated;
    if (buffer.length < length) throw new Error("rows are missing");
    // Some writers leave bytes after the end of the compressed stream, on which pngjs fails.
    const file = assemble([...chunks, ["IDAT", compressed.subarray(0, engine.bytesWritten)]]);
    return PNG.sync.read(file, { skipRescale: keepDepth, checkCRC: false }).data;
  } catch (error) {
    throw damaged(error instanceof RangeError ? "it holds more pixels than it declares" : messageOf(error));
  }
}

export function readPng(bytes: Uint8Array): Picture {
  const { IHDR: header, PLTE: colours, tRNS: transparency, IDAT: compressed } = disassemble(asBuffer(bytes));
  const [depth, colourType, , , interlace] = header.subarray(8);
  const channels = CHANNELS[colourType];
  if (header.length !== HEADER_BYTES || !channels || depth > (colourType === PALETTE ? 8 : 16)) {
    throw damaged("its header is invalid");
  }
  const size = { width: header.readUInt32BE(0), height: header.readUInt32BE(4) };
  // pngjs holds the inflated rows several times over, and four samples for each pixel.
  reservePixels(size, (depth * channels) / 2 + (depth === 16 ? 18 : 9));
  const length = inflatedLength(size, depth * channels, interlace === 1);
  const pixelCount = size.width * size.height;

  if (colourType === PALETTE || (colourType === GRAY && depth === 16 && transparency.length === 0)) {
    // Read as gray and unscaled, indices come out as they are.
    header[9] = GRAY;
    const samples = decode([["IHDR", header]], compressed, length, true);
    if (colourType === GRAY)
      return grayPicture(
        size,
        new Uint16Array(pixelCount).map((_, at) => samples[4 * at]),
      );
    const palette = new Uint8Array(4 * Math.min(256, Math.floor(colours.length / 3))).map((_, at) =>
      at % 4 === 3 ? (transparency[at >> 2] ?? 255) : colours[at - (at >> 2)],
    );
    return indexedPicture(
      size,
      new Uint8Array(pixelCount).map((_, at) => samples[4 * at]),
      palette,
    );
  }
  const chunks: Chunk[] = [["IHDR", header]];
  if (transparency.length > 0) chunks.push(["tRNS", transparency]);
  const rgba = new Uint8Array(decode(chunks, compressed, length, false));
  const hasAlpha = colourType >= GRAY_ALPHA || transparency.length > 0;
  return { ...size, format: hasAlpha ? "rgba8888" : colourType === GRAY ? "gray8" : "rgb888", rgba };
}

/** Rows as differences from the pixel to the left, which compress better, but for indices. */
function filterRows(bytes: Uint8Array, rowBytes: number, pixelBytes: number, filter: number): Uint8Array {
  const filtered = new Uint8Array(bytes.length + bytes.length / rowBytes);
  for (let from = 0, to = 1; from < bytes.length; from += rowBytes, to += rowBytes + 1) {
    filtered[to - 1] = filter;
    filtered.set(bytes.subarray(from, from + rowBytes), to);
    if (filter === SUB_FILTER)
      for (let at = pixelBytes; at < rowBytes; at++) filtered[to + at] -= bytes[from + at - pixelBytes];
  }
  return filtered;
}

function headerChunk({ width, height }: Size, depth: number, colourType: number): Chunk {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  header.set([depth, colourType], 8);
  return ["IHDR", header];
}

export function writeMonoPng(picture: MonoPicture): Buffer {
  const { bytes, stride } = packMono(picture, { pixelFormat: "mono-msb" });
  return assemble([headerChunk(picture, 1, GRAY), ["IDAT", zlib.deflateSync(filterRows(bytes, stride, 1, NO_FILTER))]]);
}

/** A format that PNG lacks, such as RGB565, is stored as the colours that it shows. */
export function writePng(picture: Picture, format = picture.format, background?: number[]): Buffer {
  const { width, height } = picture;
  const layout = { pixelFormat: format, byteOrder: "big" } as const;
  const { bytes, stride, palette } = writeRaw(picture, layout, background);
  if (!(format in COLOUR_TYPES)) {
    return writePng(readRaw(bytes, { ...layout, width, height }), format === "argb1555" ? "rgba8888" : "rgb888");
  }
  const chunks = [
    headerChunk(picture, format === "gray16" ? 16 : 8, COLOUR_TYPES[format as keyof typeof COLOUR_TYPES]),
  ];
  if (palette) {
    chunks.push(["PLTE", palette.filter((_, at) => at % 4 !== 3)]);
    const alphas = palette.filter((_, at) => at % 4 === 3);
    if (alphas.some((alpha) => alpha < 255)) chunks.push(["tRNS", alphas]);
  }
  const filtered = filterRows(bytes, stride, BYTES_PER_PIXEL[format], palette ? NO_FILTER : SUB_FILTER);
  return assemble([...chunks, ["IDAT", zlib.deflateSync(filtered)]]);
}
