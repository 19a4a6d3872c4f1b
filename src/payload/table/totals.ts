// Meters' exports may end in a row of totals that is dated like any other, with the start of the whole period.

/** With fewer rows, a sum is matched by chance. */
const MIN_ROWS = 5;
/** The rows are rounded, and their total may not be. */
const TOLERANCE = 1e-3;

/** Whether the last row goes back to the first one's x, and holds the sum of each column. */
export function endsInTotals(x: Float64Array, columns: Float64Array[]): boolean {
  const last = x.length - 1;
  if (last < MIN_ROWS || x[last] !== x[0] || !(x[last - 1] > x[0])) return false;
  const sums = columns.map((values) => values.subarray(0, last).reduce((sum, value) => sum + (value || 0), 0));
  const isSum = (sum: number, at: number): boolean => Math.abs(sum - columns[at][last]) <= TOLERANCE * Math.abs(sum);
  return sums.some((sum) => sum !== 0) && sums.every(isSum);
}
