// Reduces a picture to fewer shades, with patterns of dots for the shades between.
import type { MonoPicture } from "./mono";
import type { Indexed, Picture, Size } from "./picture";
import { quantiseColours } from "./quantise";
import { over, writeRaw } from "./raw";

export type Dither = "none" | "floyd-steinberg" | "atkinson" | "ordered";

/** Where a pixel's error goes: steps to the right, steps down, and the share. Atkinson's drops a quarter, for contrast. */
// prettier-ignore
const DIFFUSION = {
  "floyd-steinberg": [[1, 0, 7 / 16], [-1, 1, 3 / 16], [0, 1, 5 / 16], [1, 1, 1 / 16]],
  atkinson: [[1, 0, 1 / 8], [2, 0, 1 / 8], [-1, 1, 1 / 8], [0, 1, 1 / 8], [1, 1, 1 / 8], [0, 2, 1 / 8]],
};
const [MARGIN, ERROR_ROWS] = [2, 3];
/** Bayer's 8 × 8 matrix, as offsets between −½ and ½ of a step. */
const BAYER = Float32Array.from({ length: 64 }, (_, at) => {
  const [x, y] = [at & 7, at >> 3];
  let rank = 0;
  for (let bit = 0; bit < 3; bit++) rank = 4 * rank + 2 * (((x ^ y) >> bit) & 1) + ((y >> bit) & 1);
  return (rank + 0.5) / 64 - 0.5;
});
/** About the distance between neighbours in a palette of 256 colours. */
const PALETTE_STEP = 24;

/** The shades that a result can have. */
interface Shades {
  /** For each channel that is dithered, the distance from one shade to the next. */
  steps: number[];
  /** Replaces a pixel's channels by the nearest shade. */
  snap(colour: Float32Array, pixel: number): void;
}

/** Works in place, on the first channels of each pixel. */
function dither(samples: Uint8Array, { width, height }: Size, method: Exclude<Dither, "none">, shades: Shades): void {
  const { steps } = shades;
  const [channels, pixelBytes] = [steps.length, samples.length / (width * height)];
  const kernel = method === "ordered" ? [] : DIFFUSION[method];
  const rowLength = channels * (width + 2 * MARGIN);
  const errors = new Float32Array(ERROR_ROWS * rowLength);
  const offsets = Int32Array.from(kernel, ([right, down]) => down * rowLength + right * channels);
  const shares = Float32Array.from(kernel, ([, , share]) => share);
  const [wanted, shown] = [new Float32Array(channels), new Float32Array(channels)];
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0, at = MARGIN * channels; x < width; x++, pixel++, at += channels) {
      const bias = method === "ordered" ? BAYER[8 * (y & 7) + (x & 7)] : 0;
      for (let channel = 0; channel < channels; channel++) {
        const value = samples[pixel * pixelBytes + channel] + errors[at + channel] + bias * steps[channel];
        shown[channel] = wanted[channel] = Math.max(0, Math.min(255, value));
      }
      shades.snap(shown, pixel);
      for (let channel = 0; channel < channels; channel++) {
        samples[pixel * pixelBytes + channel] = shown[channel];
        const error = wanted[channel] - shown[channel];
        for (let tap = 0; tap < offsets.length; tap++) errors[at + channel + offsets[tap]] += shares[tap] * error;
      }
    }
    errors.copyWithin(0, rowLength).fill(0, -rowLength);
  }
}

export interface MonoOptions {
  dither?: Dither;
  /** Without dithering, the least brightness that is lit, from 1 to 255. */
  threshold?: number;
  /** Sets the bits of dark pixels instead. */
  invert?: boolean;
  background?: number[];
}

export function toMono(picture: Picture, options: MonoOptions): MonoPicture {
  const { dither: method = "none", invert = false, background } = options;
  const { width, height } = picture;
  const gray = writeRaw(picture, { pixelFormat: "gray8" }, background).bytes;
  const snap = (shade: Float32Array): void => {
    shade[0] = shade[0] < 127.5 ? 0 : 255;
  };
  if (method !== "none") dither(gray, picture, method, { steps: [255], snap });
  const threshold = options.threshold ?? 128;
  for (let at = 0; at < gray.length; at++) gray[at] = Number(gray[at] >= threshold !== invert);
  return { width, height, bits: gray };
}

/** To the colours that fields of these many bits show, which `writeRaw` then keeps exactly. */
function fieldShades(fieldBits: number[]): Shades {
  const tables = fieldBits.map((bits) =>
    Uint8Array.from({ length: 256 }, (_, value) => {
      const field = Math.round((value * (2 ** bits - 1)) / 255);
      return (field << (8 - bits)) | (field >> (2 * bits - 8));
    }),
  );
  const snap = (colour: Float32Array): void => {
    for (let channel = 0; channel < 3; channel++) colour[channel] = tables[channel][Math.round(colour[channel])];
  };
  return { steps: fieldBits.map((bits) => 255 / (2 ** bits - 1)), snap };
}

/** Fills in `indices`. A pixel that is not opaque keeps the entry that it has. */
function paletteShades({ indices, palette }: Indexed): Shades {
  /** For each colour at six bits a channel, its nearest entry once that has been looked for. */
  const nearest = new Int16Array(1 << 18).fill(-1);
  const search = (colour: Float32Array): number => {
    let [best, least] = [0, Infinity];
    for (let at = 0; at < palette.length; at += 4) {
      const distance =
        (palette[at] - colour[0]) ** 2 + (palette[at + 1] - colour[1]) ** 2 + (palette[at + 2] - colour[2]) ** 2;
      if (palette[at + 3] === 255 && distance < least) [best, least] = [at / 4, distance];
    }
    return best;
  };
  const snap = (colour: Float32Array, pixel: number): void => {
    if (palette[4 * indices[pixel] + 3] < 255) return;
    const cell = ((colour[0] >> 2) << 12) | ((colour[1] >> 2) << 6) | (colour[2] >> 2);
    if (nearest[cell] < 0) nearest[cell] = search(colour);
    indices[pixel] = nearest[cell];
    for (let channel = 0; channel < 3; channel++) colour[channel] = palette[4 * nearest[cell] + channel];
  };
  return { steps: Array<number>(3).fill(PALETTE_STEP), snap };
}

/** For 16-bit colour and for a palette. Other formats have shades enough, and get the picture as it is. */
export function ditherColours(
  picture: Picture,
  format: Picture["format"],
  method: Dither,
  background = [0, 0, 0],
): Picture {
  if (method === "none") return picture;
  if (format === "indexed8") {
    if (picture.indexed) return picture;
    const { isExact, ...indexed } = quantiseColours(picture.rgba);
    if (!isExact) dither(new Uint8Array(picture.rgba), picture, method, paletteShades(indexed));
    return { ...picture, indexed };
  }
  if (!/5[56]5/.test(format)) return picture;
  const rgba = new Uint8Array(format === "argb1555" ? picture.rgba : over(picture.rgba, background));
  if (format !== "argb1555") for (let at = 3; at < rgba.length; at += 4) rgba[at] = 255;
  dither(rgba, picture, method, fieldShades([5, format === "rgb565" ? 6 : 5, 5]));
  return { width: picture.width, height: picture.height, format, rgba };
}
