// Turns the columns of a table into what a chart draws: a trace for each quantity, with its band and its gaps.
import { typicalStep } from "../../signal/series";
import type { ChartTable } from "./table";

/** The rows in which a column has a value. */
export interface Trace {
  name: string;
  unit: string;
  x: Float64Array;
  y: Float64Array;
  band?: { low: Float64Array; high: Float64Array };
  /** 1 for each point that is not joined to the one before it. */
  gapBefore: Uint8Array;
  /** False where x goes back and forth, as in a hysteresis loop or a scatter plot. */
  isRising: boolean;
}

/** A step this many times the steps around it is an outage. */
const OUTAGE_STEPS = 5;
/** How many steps to either side show the pace there, and how many are needed to know it. */
const NEARBY_STEPS = 4;
const MIN_STEPS_TO_JUDGE = 3;

function isSorted(x: Float64Array, direction: 1 | -1): boolean {
  for (let i = 1; i < x.length; i++) if (direction * (x[i] - x[i - 1]) < 0) return false;
  return true;
}

/** Dates are put in order, and so is any x that only falls. Other points stay as they came. */
export function inOrder(table: ChartTable): ChartTable {
  const { x, xKind, columns } = table;
  if (isSorted(x, 1) || (xKind !== "date" && !isSorted(x, -1))) return table;
  const order = new Uint32Array(x.length).map((_, row) => row).sort((a, b) => x[a] - x[b] || a - b);
  const ordered = (values: Float64Array): Float64Array => values.map((_, at) => values[order[at]]);
  return { ...table, x: ordered(x), columns: columns.map((column) => ({ ...column, values: ordered(column.values) })) };
}

/** The upper quartile of the steps around the one that ends at `x[at]`, so that a change of pace is no outage. */
function paceAround(x: Float64Array, at: number): number {
  const steps: number[] = [];
  for (let i = Math.max(1, at - NEARBY_STEPS); i < Math.min(x.length, at + NEARBY_STEPS + 1); i++) {
    if (i !== at) steps.push(x[i] - x[i - 1]);
  }
  if (steps.length < MIN_STEPS_TO_JUDGE) return Infinity;
  return steps.sort((a, b) => a - b)[Math.floor(0.75 * (steps.length - 1))];
}

/**
 * An empty cell is a gap in a column that has a value in most rows. Where sensors take turns in the rows it is none,
 * and only a long silence is.
 * @param rows where each point lies in the table.
 */
function findGaps(table: ChartTable, x: Float64Array, rows: Uint32Array, maxGap: number | undefined): Uint8Array {
  const gapBefore = new Uint8Array(x.length);
  let neighbours = 0;
  for (let i = 1; i < x.length; i++) if (rows[i] === rows[i - 1] + 1) neighbours++;
  const fillsRows = table.columns.length === 1 || neighbours >= (x.length - 1) / 2;
  const usual = typicalStep(x);
  for (let i = 1; i < x.length; i++) {
    const step = Math.abs(x[i] - x[i - 1]);
    const skipsRows = fillsRows && rows[i] > rows[i - 1] + 1;
    const isGap =
      maxGap === undefined
        ? (skipsRows && (table.columns.length === 1 || step > 1.5 * usual || x.length <= MIN_STEPS_TO_JUDGE)) ||
          (table.xKind === "date" && step > OUTAGE_STEPS * usual && step > OUTAGE_STEPS * paceAround(x, i))
        : step > maxGap;
    gapBefore[i] = Number(isGap);
  }
  return gapBefore;
}

function rowsWithValues(values: Float64Array): Uint32Array {
  const rows = new Uint32Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) rows[count++] = row;
  return rows.subarray(0, count);
}

function pick(values: Float64Array, rows: Uint32Array): Float64Array {
  if (rows.length === values.length) return values;
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/**
 * Columns named "air min" and "air max" beside "air" become its band.
 * @param table in order.
 * @param maxGap in the unit of x. Without it, gaps are found from the pace of each column.
 */
export function tracesOf(table: ChartTable, maxGap?: number): Trace[] {
  const byName = new Map(table.columns.map((column) => [column.name, column]));
  const hasBand = (name: string): boolean => [name, `${name} min`, `${name} max`].every((each) => byName.has(each));
  const isBound = (name: string): boolean => / (min|max)$/.test(name) && hasBand(name.slice(0, -" min".length));
  const isRising = isSorted(table.x, 1);
  return table.columns
    .filter(({ name }) => !isBound(name))
    .map(({ name, unit = "", values }) => {
      const rows = rowsWithValues(values);
      const [x, y] = [pick(table.x, rows), pick(values, rows)];
      const bound = (suffix: string): Float64Array =>
        pick(byName.get(`${name} ${suffix}`)?.values ?? values, rows).map((value, i) =>
          Number.isFinite(value) ? value : y[i],
        );
      const band = hasBand(name) ? { low: bound("min"), high: bound("max") } : undefined;
      return { name, unit, x, y, band, gapBefore: findGaps(table, x, rows, maxGap), isRising };
    });
}
