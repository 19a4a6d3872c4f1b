// Turns the columns of a table into what a chart draws: a trace for each quantity, with its band and its gaps.
import { risingOrder, typicalStep } from "../../signal/series";
import { fillsRows, HOLE_STEPS, OUTAGE_STEPS, pickRows } from "../../signal/sparse";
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
  /** Each value holds until the next, however long that is. */
  isHeld: boolean;
}

/** How many steps to either side show the pace there, and how many are needed to know it. */
const NEARBY_STEPS = 4;
const MIN_STEPS_TO_JUDGE = 3;
/** A list of edges has a row at the start and the end of the capture too. */
const EDGE_SHARE = 0.9;
const MIN_EDGES = 8;

function isSorted(x: Float64Array, direction: 1 | -1): boolean {
  for (let i = 1; i < x.length; i++) if (direction * (x[i] - x[i - 1]) < 0) return false;
  return true;
}

/** Dates are put in order, and so is any x that only falls. Other points stay as they came. */
export function inOrder(table: ChartTable): ChartTable {
  const { x, xKind, columns } = table;
  const order = xKind === "date" || isSorted(x, -1) ? risingOrder(x) : undefined;
  if (!order) return table;
  const ordered = (values: Float64Array): Float64Array => values.map((_, at) => values[order[at]]);
  return { ...table, x: ordered(x), columns: columns.map((column) => ({ ...column, values: ordered(column.values) })) };
}

/** The upper quartile of the steps around the one that ends at `x[at]`. Undefined where they are too few to tell. */
function paceAround(x: Float64Array, at: number): number | undefined {
  const steps: number[] = [];
  for (let i = Math.max(1, at - NEARBY_STEPS); i < Math.min(x.length, at + NEARBY_STEPS + 1); i++) {
    if (i !== at) steps.push(Math.abs(x[i] - x[i - 1]));
  }
  if (steps.length < MIN_STEPS_TO_JUDGE) return undefined;
  return steps.sort((a, b) => a - b)[Math.floor(0.75 * (steps.length - 1))];
}

/**
 * An empty cell is a gap in a column that has a value in most rows. Where sensors take turns in the rows, or report
 * less often than there are rows, it is none, and only a long silence is.
 * @param rows where each point lies among the column's `values`.
 */
function findGaps(table: ChartTable, values: Float64Array, x: Float64Array, rows: Uint32Array): Uint8Array {
  const isAlone = table.columns.length === 1;
  const isDense = fillsRows(values) || (isAlone && x.length <= 2 * NEARBY_STEPS);
  const usual = typicalStep(x);
  const gapBefore = new Uint8Array(x.length);
  for (let i = 1; i < x.length; i++) {
    const step = Math.abs(x[i] - x[i - 1]);
    const skipsRows = rows[i] > rows[i - 1] + 1;
    const isHole = isDense && skipsRows && (isAlone || step > HOLE_STEPS * usual);
    const isSilence = (skipsRows || table.xKind === "date") && step > OUTAGE_STEPS * usual;
    // Where the steps nearby are as long, the sensor has only changed its pace.
    gapBefore[i] = Number(isHole || (isSilence && step > OUTAGE_STEPS * (paceAround(x, i) ?? Infinity)));
  }
  return gapBefore;
}

/** Whether a table is a list of edges, as a logic analyser writes it: all is 0 or 1, and nearly each row changes one. */
function isEdgeList({ x, columns }: ChartTable): boolean {
  if (x.length < MIN_EDGES || !columns.every(({ values }) => values.every((value) => value === 0 || value === 1)))
    return false;
  let edges = 0;
  for (let row = 1; row < x.length; row++) if (columns.some(({ values }) => values[row] !== values[row - 1])) edges++;
  return edges >= EDGE_SHARE * (x.length - 1);
}

function gapsOver(maxGap: number, x: Float64Array): Uint8Array {
  return new Uint8Array(x.length).map((_, i) => Number(Math.abs(x[i] - x[i - 1]) > maxGap));
}

function rowsWithValues(values: Float64Array): Uint32Array {
  const rows = new Uint32Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) rows[count++] = row;
  return rows.subarray(0, count);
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
  const isHeld = isRising && isEdgeList(table);
  return table.columns
    .filter(({ name }) => !isBound(name))
    .map(({ name, unit = "", values }) => {
      const rows = rowsWithValues(values);
      const [x, y] = [pickRows(table.x, rows), pickRows(values, rows)];
      const bound = (suffix: string): Float64Array =>
        pickRows(byName.get(`${name} ${suffix}`)?.values ?? values, rows).map((value, i) =>
          Number.isFinite(value) ? value : y[i],
        );
      const band = hasBand(name) ? { low: bound("min"), high: bound("max") } : undefined;
      const gapBefore =
        maxGap === undefined && !isHeld ? findGaps(table, values, x, rows) : gapsOver(maxGap ?? Infinity, x);
      return { name, unit, x, y, band, gapBefore, isRising, isHeld };
    });
}
