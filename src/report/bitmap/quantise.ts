// Finds a palette of 256 colours for any picture.
import { type Indexed, wholePixels } from "./picture";

const MAX_COLOURS = 256;
/** Five bits of each colour channel, and three of alpha. */
const CELLS = 1 << 18;

interface Cell {
  id: number;
  count: number;
  /** The mean of its pixels. */
  colour: number[];
}

interface Box {
  cells: Cell[];
  colour: number[];
  /** The channel in which its pixels differ most from their mean, and their summed squared error in it. */
  channel: number;
  error: number;
}

function exactly(rgba: Uint8Array): Indexed | undefined {
  const pixels = wholePixels(rgba);
  const indices = new Uint8Array(pixels.length);
  const known = new Map<number, number>();
  for (let at = 0; at < pixels.length; at++) {
    const index = known.get(pixels[at]) ?? known.size;
    if (index === MAX_COLOURS) return undefined;
    if (index === known.size) known.set(pixels[at], index);
    indices[at] = index;
  }
  return { indices, palette: new Uint8Array(Uint32Array.from(known.keys()).buffer) };
}

function cellOf(rgba: Uint8Array, at: number): number {
  return ((rgba[at] >> 3) << 13) | ((rgba[at + 1] >> 3) << 8) | ((rgba[at + 2] >> 3) << 3) | (rgba[at + 3] >> 5);
}

function usedCells(rgba: Uint8Array): Cell[] {
  const counts = new Uint32Array(CELLS);
  const sums = new Float64Array(4 * CELLS);
  for (let at = 0; at < rgba.length; at += 4) {
    const id = cellOf(rgba, at);
    counts[id]++;
    for (let channel = 0; channel < 4; channel++) sums[4 * id + channel] += rgba[at + channel];
  }
  const cells: Cell[] = [];
  counts.forEach((count, id) => {
    if (count > 0)
      cells.push({ id, count, colour: Array.from(sums.subarray(4 * id, 4 * id + 4), (sum) => sum / count) });
  });
  return cells;
}

function boxOf(cells: Cell[]): Box {
  const total = (term: (cell: Cell) => number): number => cells.reduce((sum, cell) => sum + cell.count * term(cell), 0);
  const count = total(() => 1);
  const colour = [0, 1, 2, 3].map((channel) => total((cell) => cell.colour[channel]) / count);
  const errors = colour.map((mean, channel) => total((cell) => (cell.colour[channel] - mean) ** 2));
  const error = Math.max(...errors);
  return { cells, colour, channel: errors.indexOf(error), error };
}

/** Keeps up to 256 colours exactly. More are merged, by cutting the worst box of colours at its mean, over and over. */
export function quantiseColours(rgba: Uint8Array): Indexed & { isExact: boolean } {
  const exact = exactly(rgba);
  if (exact) return { ...exact, isExact: true };
  const boxes = [boxOf(usedCells(rgba))];
  while (boxes.length < MAX_COLOURS) {
    const { cells, colour, channel } = boxes.sort((a, b) => b.error - a.error)[0];
    const lower = cells.filter((cell) => cell.colour[channel] < colour[channel]);
    const upper = cells.filter((cell) => cell.colour[channel] >= colour[channel]);
    if (lower.length === 0 || upper.length === 0) break;
    boxes.splice(0, 1, boxOf(lower), boxOf(upper));
  }
  const indexOfCell = new Uint8Array(CELLS);
  boxes.forEach(({ cells }, index) => cells.forEach(({ id }) => (indexOfCell[id] = index)));
  return {
    isExact: false,
    indices: new Uint8Array(rgba.length / 4).map((_, at) => indexOfCell[cellOf(rgba, 4 * at)]),
    palette: Uint8Array.from(boxes.flatMap(({ colour }) => colour.map(Math.round))),
  };
}
