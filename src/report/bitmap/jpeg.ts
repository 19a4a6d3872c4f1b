// jpeg-js decodes. Around it, this file checks the size first, and does what it leaves out.
import { createRequire } from "node:module";
import type * as JpegJs from "jpeg-js";
import { badInput, messageOf, toLabError } from "../../base/errors";
import { requireHeap } from "../../base/memory";
import { asBuffer } from "../../base/values";
import { decodeByIntervals } from "./jpeg-intervals";
import { reservePixels } from "./memory";
import type { Picture, Size } from "./picture";
import { oriented } from "./transform";

const [PROGRESSIVE, HUFFMAN_TABLES, START_OF_SCAN, RESTART_INTERVAL] = [0xc2, 0xc4, 0xda, 0xdd];
const [JFIF, EXIF, ADOBE] = [0xe0, 0xe1, 0xee];
/** With more, an interval is too tall to be a picture of its own. */
const MAX_STRIP_UNITS = 2047;
const MAX_SEGMENTS = 10_000;
const ORIENTATION_TAG = 0x112;
/** For each pixel and colour component: the decoder keeps every block of 8 × 8 as an array of its own. */
const [BYTES_A_SAMPLE, HEAP_BYTES_A_SAMPLE] = [10, 3];

interface Segment {
  marker: number;
  /** With its marker and its length. */
  bytes: Buffer;
  body: Buffer;
}

/** The segments before the first scan, and the rest of the file from there. */
function readSegments(file: Buffer): { segments: Segment[]; scans: Buffer } {
  const segments: Segment[] = [];
  let at = 2;
  for (
    let count = 0;
    at >= 0 && at + 4 <= file.length && file[at + 1] !== START_OF_SCAN && count < MAX_SEGMENTS;
    count++
  ) {
    // A marker may follow any number of fill bytes, and some cameras leave other bytes too.
    const length = file[at + 1] === 0xff || file[at + 1] === 0 ? 1 : 2 + file.readUInt16BE(at + 2);
    const bytes = file.subarray(at, at + length);
    if (length > 1) segments.push({ marker: file[at + 1], bytes, body: bytes.subarray(4) });
    at = file.indexOf(0xff, at + length);
  }
  return { segments, scans: file.subarray(at < 0 ? file.length : at) };
}

function isFrameHeader({ marker, body }: Segment): boolean {
  return (
    marker >> 4 === 0xc &&
    ![HUFFMAN_TABLES, 0xc8, 0xcc].includes(marker) &&
    body.length > 6 &&
    body.length === 6 + 3 * body[5]
  );
}

function sizeOf({ body }: Segment): Size {
  return { width: body.readUInt16BE(3), height: body.readUInt16BE(1) };
}

/** Raw pixels can start with the same three bytes, so the frame's header must follow too. */
export function isJpeg(bytes: Uint8Array): boolean {
  const file = asBuffer(bytes);
  return file.toString("hex", 0, 3) === "ffd8ff" && readSegments(file).segments.some(isFrameHeader);
}

/** A phone stores a picture as its sensor saw it, and notes which way was up. */
function orientationOf(segments: Segment[]): number {
  const exif = segments.find(({ marker, body }) => marker === EXIF && body.toString("latin1", 0, 5) === "Exif\0");
  if (!exif || exif.body.length < 16) return 1;
  const tiff = new DataView(exif.body.buffer, exif.body.byteOffset + 6, exif.body.length - 6);
  const isLittle = tiff.getUint8(0) === 0x49;
  const directory = tiff.getUint32(4, isLittle);
  const count = directory + 2 <= tiff.byteLength ? tiff.getUint16(directory, isLittle) : 0;
  for (let entry = 0, at = directory + 2; entry < count && at + 12 <= tiff.byteLength; entry++, at += 12) {
    if (tiff.getUint16(at, isLittle) === ORIENTATION_TAG) return tiff.getUint16(at + 8, isLittle);
  }
  return 1;
}

function adobeSegment(segments: Segment[]): Segment | undefined {
  return segments.find(({ marker, body }) => marker === ADOBE && body.toString("latin1", 0, 5) === "Adobe");
}

/** Whether three components are red, green and blue, and not brightness and two colour differences. */
function isPlainRgb(segments: Segment[], frame: Buffer): boolean {
  if (segments.some(({ marker }) => marker === JFIF)) return false;
  const adobe = adobeSegment(segments);
  return adobe ? adobe.body[11] === 0 : String.fromCharCode(frame[6], frame[9], frame[12]) === "RGB";
}

/** @param scans from the first scan's header on. */
function decode(segments: Segment[], frame: Segment, scans: Buffer): Uint8Array {
  const jpeg = createRequire(__filename)("jpeg-js") as typeof JpegJs;
  // A webcam leaves the Huffman tables out of its frames, and means the standard ones. The encoder writes those.
  const sample = jpeg.encode({ width: 1, height: 1, data: Buffer.alloc(4) }).data;
  const standard = readSegments(sample).segments.filter(({ marker }) => marker === HUFFMAN_TABLES);
  // The decoder fails on segments that it does not know, so it gets only those that it needs.
  const adobe = adobeSegment(segments);
  const needed = segments.filter((segment) => segment !== frame && (segment.marker < JFIF || segment === adobe));
  const tables = Buffer.concat([sample.subarray(0, 2), ...[...standard, ...needed].map(({ bytes }) => bytes)]);
  const colorTransform = frame.body[5] === 3 && isPlainRgb(segments, frame.body) ? false : undefined;
  const options = { useTArray: true, colorTransform, maxMemoryUsageInMB: Infinity } as const;
  const decodeAs = (data: Buffer, { width, height }: Size): Uint8Array => {
    const header = Buffer.from(frame.bytes);
    header.writeUInt16BE(height, 5);
    header.writeUInt16BE(width, 7);
    return jpeg.decode(Buffer.concat([tables, header, data]), options).data;
  };
  try {
    return decodeAs(scans, sizeOf(frame));
  } catch (error) {
    const unitsEach = segments.findLast(({ marker }) => marker === RESTART_INTERVAL)?.body.readUInt16BE();
    const isSingleScan = frame.marker !== PROGRESSIVE && scans[4] === frame.body[5];
    if (!unitsEach || unitsEach > MAX_STRIP_UNITS || !isSingleScan) throw error;
    return decodeByIntervals(frame.body, scans, unitsEach, decodeAs);
  }
}

export function readJpeg(bytes: Uint8Array): Picture {
  const { segments, scans } = readSegments(asBuffer(bytes));
  const [frame] = segments.filter(isFrameHeader);
  if (frame.marker > PROGRESSIVE || frame.body[0] !== 8) {
    throw badInput(
      "A JPEG that is lossless, arithmetic-coded or of 12 bits cannot be read. Save it as a usual JPEG, or as PNG.",
    );
  }
  const size = sizeOf(frame);
  const componentCount = frame.body[5];
  reservePixels(size, 4 + BYTES_A_SAMPLE * componentCount);
  const subject = `A JPEG of ${size.width} × ${size.height}`;
  requireHeap(HEAP_BYTES_A_SAMPLE * componentCount * size.width * size.height, subject, "Scale it down first.");
  if (!scans.includes("ffd9", 0, "hex")) throw badInput("The JPEG file is cut off. Copy or export it again.");

  let rgba: Uint8Array;
  try {
    rgba = decode(segments, frame, scans);
  } catch (error) {
    if (toLabError(error).code === "LAB_LIMIT") throw error;
    throw badInput(`The JPEG file is damaged: ${messageOf(error)}. Copy or export it again.`);
  }
  return oriented({ ...size, format: componentCount === 1 ? "gray8" : "rgb888", rgba }, orientationOf(segments));
}
