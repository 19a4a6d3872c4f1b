// Bicubic scaling. To shrink, the kernel is widened, so that every pixel of the source counts and nothing aliases.
import { overLimit } from "../../base/errors";
import { MAX_PIXELS, type Picture, type Size, wholePixels } from "./picture";
import { GRAY_PALETTE } from "./raw";

export interface Rectangle extends Size {
  x: number;
  y: number;
}

/** For each pixel along one side of the result, the run of source pixels that make it. */
interface Taps {
  firsts: Int32Array;
  counts: Int32Array;
  /** `most` places for each pixel. */
  weights: Float32Array;
  most: number;
}

/** The Catmull-Rom spline. */
function cubic(distance: number): number {
  const x = Math.abs(distance);
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

function tapsOf(sourceLength: number, start: number, span: number, length: number): Taps {
  const widening = Math.max(1, span / length);
  const most = Math.ceil(4 * widening) + 1;
  const taps = {
    firsts: new Int32Array(length),
    counts: new Int32Array(length),
    weights: new Float32Array(most * length),
    most,
  };
  for (let at = 0; at < length; at++) {
    const centre = start + ((at + 0.5) * span) / length;
    const first = Math.max(0, Math.round(centre - 2 * widening));
    const count = Math.min(sourceLength, Math.round(centre + 2 * widening)) - first;
    const weights = new Float64Array(count).map((_, tap) => cubic((first + tap + 0.5 - centre) / widening));
    const total = weights.reduce((sum, weight) => sum + weight);
    taps.weights.set(
      weights.map((weight) => weight / total),
      at * most,
    );
    taps.firsts[at] = first;
    taps.counts[at] = count;
  }
  return taps;
}

/** Colours count by their alpha, so that what is invisible does not bleed into the edges. Levels take the place of red. */
function addRow({ rgba, levels, width }: Picture, y: number, weight: number, sums: Float32Array): void {
  for (let at = 0, pixel = y * width; at < sums.length; at += 4, pixel++) {
    const share = weight * rgba[4 * pixel + 3];
    sums[at] += share * (levels ? levels[pixel] : rgba[4 * pixel]);
    sums[at + 1] += share * rgba[4 * pixel + 1];
    sums[at + 2] += share * rgba[4 * pixel + 2];
    sums[at + 3] += share;
  }
}

/** Values are scaled before they are coloured, so that every colour of the result is on their scale. */
export function scaleSmoothly(picture: Picture, part: Rectangle, { width, height }: Size): Picture {
  if (height * picture.width > 4 * MAX_PIXELS) {
    throw overLimit(
      `${picture.width} × ${picture.height} is too far from ${width} × ${height} to scale smoothly. Choose "nearest".`,
    );
  }
  const across = tapsOf(picture.width, part.x, part.width, width);
  const down = tapsOf(picture.height, part.y, part.height, height);
  const clamped = new Uint8ClampedArray(4 * width * height);
  const rgba = new Uint8Array(clamped.buffer);
  const levels = picture.levels && new Uint16Array(width * height);
  const [pixels, ramp] = [wholePixels(rgba), wholePixels(picture.ramp ?? GRAY_PALETTE)];
  const sums = new Float32Array(4 * picture.width);
  for (let y = 0, pixel = 0; y < height; y++) {
    sums.fill(0);
    for (let tap = 0; tap < down.counts[y]; tap++)
      addRow(picture, down.firsts[y] + tap, down.weights[y * down.most + tap], sums);
    for (let x = 0; x < width; x++, pixel++) {
      let red = 0;
      let green = 0;
      let blue = 0;
      let alpha = 0;
      for (let tap = 0, at = 4 * across.firsts[x]; tap < across.counts[x]; tap++, at += 4) {
        const weight = across.weights[x * across.most + tap];
        red += weight * sums[at];
        green += weight * sums[at + 1];
        blue += weight * sums[at + 2];
        alpha += weight * sums[at + 3];
      }
      if (alpha < 0.5) continue;
      if (levels) {
        levels[pixel] = Math.max(0, Math.min(65_535, Math.round(red / alpha)));
        pixels[pixel] = ramp[Math.round(levels[pixel] / 257)];
      } else {
        clamped[4 * pixel] = red / alpha;
        clamped[4 * pixel + 1] = green / alpha;
        clamped[4 * pixel + 2] = blue / alpha;
      }
      clamped[4 * pixel + 3] = alpha;
    }
  }
  return { width, height, format: picture.format, rgba, levels, ramp: picture.ramp };
}
