// Decodes a JPEG one restart interval at a time. Webcams pad their intervals, which the decoder allows only at a file's end.
import type { Size } from "./picture";

const BLOCK_SIDE = 8;
const END_OF_IMAGE = Buffer.of(0xff, 0xd9);

/** The coded data between the restart markers of a single scan. */
function intervalsOf(data: Buffer): Buffer[] {
  const intervals: Buffer[] = [];
  let start = 0;
  for (let at = data.indexOf(0xff); at >= 0; at = data.indexOf(0xff, at + 1)) {
    if (data[at + 1] === 0 || data[at + 1] === 0xff) continue;
    intervals.push(data.subarray(start, at));
    if (data[at + 1] >> 3 !== 0xd0 >> 3) break;
    start = at + 2;
  }
  return intervals;
}

/**
 * @param frame the body of the frame's header.
 * @param scan from the scan's header on.
 * @param unitsEach how many minimum coded units an interval has.
 * @param decode gives the RGBA pixels of a scan, as a picture of that size.
 */
export function decodeByIntervals(
  frame: Buffer,
  scan: Buffer,
  unitsEach: number,
  decode: (scan: Buffer, size: Size) => Uint8Array,
): Uint8Array {
  const [width, height] = [frame.readUInt16BE(3), frame.readUInt16BE(1)];
  // The first component is the most finely sampled. Alone, it is coded block by block.
  const sampling = frame[5] === 1 ? 0x11 : frame[7];
  const [unitWidth, unitHeight] = [BLOCK_SIDE * (sampling >> 4), BLOCK_SIDE * (sampling & 15)];
  const unitsAcross = Math.ceil(width / unitWidth);
  const unitCount = unitsAcross * Math.ceil(height / unitHeight);
  const header = scan.subarray(0, 2 + scan.readUInt16BE(2));
  const intervals = intervalsOf(scan.subarray(header.length)).slice(0, Math.ceil(unitCount / unitsEach));
  if (intervals.length * unitsEach < unitCount) throw new Error("a part of it is missing");

  const rgba = new Uint8Array(4 * width * height);
  intervals.forEach((interval, index) => {
    const count = Math.min(unitsEach, unitCount - index * unitsEach);
    const strip = decode(Buffer.concat([header, interval, END_OF_IMAGE]), {
      width: unitWidth,
      height: count * unitHeight,
    });
    for (let row = 0; row < count * unitHeight; row++) {
      const unit = index * unitsEach + Math.floor(row / unitHeight);
      const [x, y] = [
        (unit % unitsAcross) * unitWidth,
        Math.floor(unit / unitsAcross) * unitHeight + (row % unitHeight),
      ];
      const start = 4 * row * unitWidth;
      if (y < height) rgba.set(strip.subarray(start, start + 4 * Math.min(unitWidth, width - x)), 4 * (y * width + x));
    }
  });
  return rgba;
}
