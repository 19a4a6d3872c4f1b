// Bundled into the editor too, so it uses nothing of Node.
import { badInput, overLimit } from "../../base/errors";
import { counted } from "../../base/format";

export const MAX_PIXELS = 64e6;
export const MAX_SIDE = 1e6;

export const BYTES_PER_PIXEL = {
  gray8: 1,
  gray16: 2,
  indexed8: 1,
  rgb555: 2,
  argb1555: 2,
  rgb565: 2,
  rgb888: 3,
  rgbx8888: 4,
  rgba8888: 4,
};

export type PixelFormat = keyof typeof BYTES_PER_PIXEL;

/** Rows with the left pixel in a byte's highest or lowest bit, or pages of eight rows with the top pixel in the lowest. */
export type MonoFormat = "mono-msb" | "mono-lsb" | "mono-pages";

export function isMono(format: unknown): format is MonoFormat {
  return typeof format === "string" && format.startsWith("mono-");
}

export interface Size {
  width: number;
  height: number;
}

/** An image between reading and writing, top row first. Colours are bytes of red, green, blue and straight alpha. */
export interface Picture extends Size {
  /** A format that holds it without loss. */
  format: PixelFormat;
  rgba: Uint8Array;
  /** Where the source has them: gray levels from 0 to 65,535, which `rgba` is too coarse for. */
  levels?: Uint16Array;
  /** The 256 colours that show `levels`, where those are not gray. */
  ramp?: Uint8Array;
  /** Where the source has them, so that its palette keeps its order. */
  indexed?: Indexed;
}

export interface Indexed {
  indices: Uint8Array;
  palette: Uint8Array;
}

export function checkSize({ width, height }: Size): void {
  if (width < 1 || height < 1) throw badInput(`An image needs at least one pixel, but this is ${width} × ${height}.`);
  if (width * height > MAX_PIXELS || Math.max(width, height) > MAX_SIDE) {
    const most = `${counted(MAX_PIXELS, "pixel")}, and ${counted(MAX_SIDE, "pixel")} a side`;
    throw overLimit(`The image is ${width} × ${height}, but the limit is ${most}. Scale it down or split it.`);
  }
}

export function isOpaque(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 255) return false;
  return true;
}

/** Each colour as one number, for copying and comparing. The bytes must start on a multiple of four. */
export function wholePixels(rgba: Uint8Array): Uint32Array {
  return new Uint32Array(rgba.buffer, rgba.byteOffset, rgba.length / 4);
}

export function indexedPicture(size: Size, indices: Uint8Array, palette: Uint8Array): Picture {
  const colours = wholePixels(new Uint8Array(palette));
  const pixels = new Uint32Array(indices.length);
  for (let at = 0; at < indices.length; at++) {
    if (indices[at] >= colours.length) {
      throw badInput(
        `A pixel has the index ${indices[at]}, but the palette has only ${counted(colours.length, "colour")}.`,
      );
    }
    pixels[at] = colours[indices[at]];
  }
  const isGrayRamp = palette.length === 1024 && palette.every((byte, at) => byte === (at % 4 === 3 ? 255 : at >> 2));
  const rgba = new Uint8Array(pixels.buffer);
  return { ...size, format: isGrayRamp ? "gray8" : "indexed8", rgba, indexed: { indices, palette } };
}

export function grayPicture(size: Size, levels: Uint16Array): Picture {
  const rgba = new Uint8Array(4 * levels.length).fill(255);
  for (let at = 0; at < levels.length; at++) {
    rgba[4 * at] = rgba[4 * at + 1] = rgba[4 * at + 2] = Math.round(levels[at] / 257);
  }
  return { ...size, format: "gray16", rgba, levels };
}

/** 256 opaque colours along a scale. */
export function rampPalette(colourAt: (fraction: number) => number[]): Uint8Array {
  return Uint8Array.from(Array.from({ length: 256 }, (_, index) => [...colourAt(index / 255), 255]).flat());
}

/** The four bytes of "#rgb", "#rrggbb", "#rrggbbaa", `[r, g, b]` or `[r, g, b, a]`. */
export function readColour(value: unknown): number[] | undefined {
  const digits = typeof value === "string" ? /^#([\da-f]{3}|[\da-f]{6}|[\da-f]{8})$/i.exec(value.trim())?.[1] : "";
  const pairs = digits?.length === 3 ? digits.replace(/./g, "$&$&") : digits;
  const bytes: unknown = pairs ? pairs.match(/../g)?.map((pair) => parseInt(pair, 16)) : value;
  if (!Array.isArray(bytes) || bytes.length < 3 || bytes.length > 4) return undefined;
  const colour: unknown[] = [...(bytes as unknown[]), 255].slice(0, 4);
  return colour.every((byte): byte is number => typeof byte === "number" && byte === (byte & 255)) ? colour : undefined;
}

/** From a list of up to 256 colours, or the same as text. */
export function readPalette(value: unknown): Uint8Array | undefined {
  const list = typeof value === "string" ? value.match(/[^\s,]+/g) : value;
  if (!Array.isArray(list) || list.length === 0 || list.length > 256) return undefined;
  const colours = Array.from(list, readColour);
  return colours.every((colour) => colour !== undefined) ? Uint8Array.from(colours.flat()) : undefined;
}

/** The list that `readPalette` reads. */
export function paletteColours(palette: Uint8Array): string[] {
  const hex = Array.from(palette, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return Array.from(hex.match(/.{8}/g) ?? [], (colour) => `#${colour.replace(/ff$/, "")}`);
}
