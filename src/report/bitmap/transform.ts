// Turns, scales and crops a picture.
import { reservePixels } from "./memory";
import { isOpaque, type Picture, type Size, wholePixels } from "./picture";
import { type Rectangle, scaleSmoothly } from "./scale";

export interface Resizing {
  /** With one of the two, the other keeps the picture's shape. */
  width?: number;
  height?: number;
  /** As in CSS. `inside` is `contain` without the margins. */
  fit?: "contain" | "cover" | "fill" | "inside";
  scaling?: "smooth" | "nearest";
}

/** A place in no picture, which gives a transparent pixel. */
const OUTSIDE = -(2 ** 30);

function gather<Values extends Uint8Array | Uint16Array | Uint32Array>(
  source: Values,
  columns: Int32Array,
  rows: Int32Array,
  target: Values,
): Values {
  let at = 0;
  for (const row of rows) {
    for (let x = 0; x < columns.length; x++, at++) if (row + columns[x] >= 0) target[at] = source[row + columns[x]];
  }
  return target;
}

/** A picture whose pixel (x, y) is the source's pixel number `columns[x] + rows[y]`. */
function rearranged(picture: Picture, columns: Int32Array, rows: Int32Array): Picture {
  const size = { width: columns.length, height: rows.length };
  reservePixels(size, 7);
  const count = size.width * size.height;
  const { levels, indexed } = picture;
  const hasMargin = columns.includes(OUTSIDE) || rows.includes(OUTSIDE);
  return {
    ...picture,
    ...size,
    rgba: new Uint8Array(gather(wholePixels(picture.rgba), columns, rows, new Uint32Array(count)).buffer),
    levels: levels && gather(levels, columns, rows, new Uint16Array(count)),
    indexed: hasMargin
      ? undefined
      : indexed && { ...indexed, indices: gather(indexed.indices, columns, rows, new Uint8Array(count)) },
  };
}

function places(length: number, placeOf: (at: number) => number): Int32Array {
  return new Int32Array(length).map((_, at) => placeOf(at));
}

/** The Exif orientation that turns a picture clockwise by so many degrees. */
export const ORIENTATIONS = { 0: 1, 90: 6, 180: 3, 270: 8 };

/** Shows a picture as its Exif orientation, from 1 to 8, asks. */
export function oriented(picture: Picture, orientation: number): Picture {
  if (!(orientation >= 2 && orientation <= 8)) return picture;
  const { width, height } = picture;
  const xs = places(width, (x) => ([2, 3, 7, 8].includes(orientation) ? width - 1 - x : x));
  const ys = places(height, (y) => width * ([3, 4, 6, 7].includes(orientation) ? height - 1 - y : y));
  return orientation <= 4 ? rearranged(picture, xs, ys) : rearranged(picture, ys, xs);
}

/** The part of the source that is shown, the size that it gets, and the size of the result around it. */
function plan(
  source: Size,
  { width, height, fit = "contain" }: Resizing,
): { part: Rectangle; size: Size; canvas: Size } {
  const whole = { x: 0, y: 0, width: source.width, height: source.height };
  const factors = [width && width / source.width, height && height / source.height].filter(
    (factor) => factor !== undefined,
  );
  if (width && height && (fit === "fill" || fit === "cover")) {
    const factor = Math.max(...factors);
    const [partWidth, partHeight] = [Math.min(source.width, width / factor), Math.min(source.height, height / factor)];
    const middle = {
      x: (source.width - partWidth) / 2,
      y: (source.height - partHeight) / 2,
      width: partWidth,
      height: partHeight,
    };
    return { part: fit === "fill" ? whole : middle, size: { width, height }, canvas: { width, height } };
  }
  const scaled = (length: number): number => Math.max(1, Math.round(length * Math.min(...factors)));
  const size = { width: scaled(source.width), height: scaled(source.height) };
  return { part: whole, size, canvas: width && height && fit === "contain" ? { width, height } : size };
}

function scaleToNearest(picture: Picture, part: Rectangle, { width, height }: Size): Picture {
  const columns = places(width, (x) => Math.floor(part.x + ((x + 0.5) * part.width) / width));
  const rows = places(height, (y) => picture.width * Math.floor(part.y + ((y + 0.5) * part.height) / height));
  return rearranged(picture, columns, rows);
}

/** In the middle of transparent margins. */
function centred(picture: Picture, canvas: Size): Picture {
  const along = (length: number, own: number, step: number): Int32Array =>
    places(length, (at) => {
      const place = at - Math.floor((length - own) / 2);
      return place >= 0 && place < own ? place * step : OUTSIDE;
    });
  return rearranged(
    picture,
    along(canvas.width, picture.width, 1),
    along(canvas.height, picture.height, picture.width),
  );
}

export function resized(picture: Picture, resizing: Resizing): Picture {
  if (resizing.width === undefined && resizing.height === undefined) return picture;
  const { part, size, canvas } = plan(picture, resizing);
  reservePixels(canvas, 7);
  // A picture that is only cropped stays sharp, though its middle may lie between two pixels.
  const isCopy = Math.abs(part.width - size.width) < 1e-6 && Math.abs(part.height - size.height) < 1e-6;
  const scale = isCopy || resizing.scaling === "nearest" ? scaleToNearest : scaleSmoothly;
  const scaled = scale(picture, part, size);
  const result = canvas.width === size.width && canvas.height === size.height ? scaled : centred(scaled, canvas);
  if (result.format !== "indexed8" || result.indexed) return result;
  return { ...result, format: isOpaque(picture.rgba) ? "rgb888" : "rgba8888" };
}
