import type { LogAnswer } from "./query";

/** Each column at the times of its own readings. In a table of readings, an empty cell is only another topic's time. */
export function ownPoints({
  time,
  columns,
}: Pick<LogAnswer, "time" | "columns">): { x: Float64Array; y: Float64Array }[] {
  return columns.map(({ values }) => {
    const count = values.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
    const [x, y] = [new Float64Array(count), new Float64Array(count)];
    for (let row = 0, at = 0; at < count; row++) {
      if (Number.isNaN(values[row])) continue;
      x[at] = time[row];
      y[at++] = values[row];
    }
    return { x, y };
  });
}
