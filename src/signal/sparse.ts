// Where several sensors share a table, a column is empty in the rows of the others. Such a cell is no missing value.
import { hasMissing, type Series, typicalStep, withoutMissing } from "./series";

/** A step this many times the usual one is a hole in a column that fills most rows, and an outage in any. */
export const [HOLE_STEPS, OUTAGE_STEPS] = [1.5, 5];

/** Whether most of a column's values lie in the row after the one before. */
export function fillsRows(values: Float64Array): boolean {
  let [known, neighbours] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    known++;
    if (row > 0 && !Number.isNaN(values[row - 1])) neighbours++;
  }
  return 2 * neighbours >= known - 1;
}

/** The rows of a sorted column that are its own: those with a value, and the empty ones where it misses its pace. */
export function ownRows(column: Series): Uint32Array {
  const { x, y } = column;
  const rows = new Uint32Array(x.length).map((_, row) => row);
  if (!hasMissing(y)) return rows;
  const longestStep = typicalStep(withoutMissing(column).x) * (fillsRows(y) ? HOLE_STEPS : OUTAGE_STEPS);
  let [count, previous] = [0, -1];
  for (let row = 0; row < x.length; row++) {
    if (Number.isNaN(y[row])) continue;
    const isHole = previous >= 0 && x[row] - x[previous] > longestStep;
    for (let kept = isHole ? previous + 1 : row; kept <= row; kept++) rows[count++] = kept;
    previous = row;
  }
  return rows.subarray(0, count);
}

/** The values of some rising rows. With all of them, it is the array itself. */
export function pickRows(values: Float64Array, rows: Uint32Array): Float64Array {
  if (rows.length === values.length) return values;
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}
