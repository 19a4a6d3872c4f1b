// A 2D array of values, such as a spectrogram or a thermal camera's frame, as a picture.
import { types } from "node:util";
import { badInput, describe } from "../../base/errors";
import { counted } from "../../base/format";
import { inSlices } from "../../base/pace";
import { scaleColour, scaleEnds, type ScaleOptions } from "../colour-scale";
import { finiteNumber, fractionOf } from "../numbers";
import { reservePixels } from "./memory";
import { indexedPicture, type Picture, rampPalette, type Size } from "./picture";

/** Each value here and in the worker, and its level, index and colour. */
const BYTES_A_VALUE = 23;
const VALUES_PER_STEP = 16_384;

export interface ValueGrid extends Size {
  /** Top row first. NaN is a gap. */
  values: Float64Array;
}

/** `rows`: the first array is the top row. `columns`: it is the left column, from the bottom up. */
export type Orientation = "rows" | "columns";

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || types.isTypedArray(value);
}

function readCell(cell: unknown, line: number, place: number): number {
  const value = cell === null || cell === undefined ? NaN : finiteNumber(cell);
  if (value !== undefined) return value;
  throw badInput(`payload[${line}][${place}] is ${describe(cell)}, but must be a number, or null for a gap.`);
}

export async function readGrid(lines: unknown[], orientation: Orientation, signal?: AbortSignal): Promise<ValueGrid> {
  if (!isList(lines[0]))
    throw badInput(`Expected an array of arrays of numbers, but got ${describe(lines)} of other things.`);
  const { length } = lines[0];
  const [width, height] = orientation === "rows" ? [length, lines.length] : [lines.length, length];
  reservePixels({ width, height }, BYTES_A_VALUE);
  const values = new Float64Array(width * height);
  const copyLine = (at: number): void => {
    const line = lines[at];
    if (!isList(line) || line.length !== length) {
      throw badInput(`payload[${at}] is ${describe(line)}, but must hold ${counted(length, "value")} like the first.`);
    }
    const [start, step] = orientation === "rows" ? [at * width, 1] : [(height - 1) * width + at, -width];
    for (let place = 0; place < length; place++) {
      const cell = line[place];
      values[start + place * step] = typeof cell === "number" ? cell : readCell(cell, at, place);
    }
  };
  const copyLines = (start: number, end: number): void => {
    for (let at = start; at < end; at++) copyLine(at);
  };
  await inSlices(lines.length, Math.ceil(VALUES_PER_STEP / length), copyLines, signal);
  return { width, height, values };
}

/** Gaps are transparent. Written as gray, the picture holds the values' own levels, not the map's brightness. */
export function paintGrid(
  { width, height, values }: ValueGrid,
  scale: ScaleOptions,
): { picture: Picture; min: number; max: number } {
  const ends = scaleEnds(values, scale);
  if (!ends) throw badInput("There is nothing to draw: no value is a finite number.");
  const [min, max] = ends;
  const levels = new Uint16Array(values.length);
  const indices = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) {
    levels[at] = Math.round(65_535 * fractionOf(values[at], min, max));
    indices[at] = Math.round(levels[at] / 257);
  }
  const palette = rampPalette((fraction) => scaleColour(fraction, scale.colourMap));
  const picture: Picture = { ...indexedPicture({ width, height }, indices, palette), levels, ramp: palette };
  for (let at = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) continue;
    picture.rgba.fill(0, 4 * at, 4 * at + 4);
    picture.format = "rgba8888";
    picture.indexed = undefined;
  }
  return { picture, min, max };
}
