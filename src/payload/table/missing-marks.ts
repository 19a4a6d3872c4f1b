// Numbers and letters that instruments write where they have no value.
import { kindOfCell } from "./cells";

/** SCPI's marks for an overload, 9.9E+37, and for no number, 9.91E+37, with room for a float's rounding. */
const OVERLOAD = [9.89e37, 9.92e37];
/** What loggers and weather services write. Each could be a reading too, so it counts only far from all others. */
const FILL_VALUES = new Set([-999, -999.9, -999.99, -888.88, -6999, -7999, -9900, -9999, -9999.9, -9999.99, -99_999]);

/** A weather service's M or MM, and a logic analyser's X. Each could be a name or a label too. */
const LETTER_MARK = /^(M|MM|X)$/;

/** The mark that a column has wherever it has no number, if it has such a one. */
export function letterMarkIn(cells: unknown[]): string | undefined {
  const mark = cells.find((cell): cell is string => typeof cell === "string" && LETTER_MARK.test(cell));
  if (mark === undefined) return undefined;
  const kinds = cells.filter((cell) => cell !== mark).map(kindOfCell);
  return kinds.includes("number") && !kinds.includes("text") ? mark : undefined;
}

export function isFillValue(value: number): boolean {
  return FILL_VALUES.has(value);
}

/** Turns such marks into NaN. Gives the fill value, where it found one. */
export function blankMissingMarks(values: Float64Array): number | undefined {
  let lowest = Infinity;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > OVERLOAD[0] && size < OVERLOAD[1]) values[i] = NaN;
    else if (values[i] < lowest) lowest = values[i];
  }
  if (!FILL_VALUES.has(lowest) || values.some((value) => value > lowest && value < lowest / 5)) return undefined;
  for (let i = 0; i < values.length; i++) if (values[i] === lowest) values[i] = NaN;
  return lowest;
}
