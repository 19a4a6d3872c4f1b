// A signal of several named columns. A node works on one column at a time, and these put the table together again.
import { badSetting, shorten } from "../base/errors";
import { indexAtOrBefore } from "../signal/series";
import { asFloat64, type ColumnLabel, mixed, type PointSignal, type Signal, type ValueColumn } from "./signal";

/** Every column of values, the first included. One that has no name is called "y". Audio is mixed to one. */
export function columnsOf(signal: Signal): ValueColumn[] {
  const values = signal.kind === "points" ? signal.y : asFloat64(mixed(signal));
  return [{ name: "y", ...signal.label, values }, ...(signal.others ?? [])];
}

/** A signal for each column, with its `label`. They share x. */
export function splitColumns<S extends Signal>(signal: S): S[] {
  const { others = [] } = signal;
  if (others.length === 0) return [signal];
  const first = { ...signal, others: undefined };
  const rest = others.map(({ values, ...label }) => ({
    ...first,
    label,
    ...(signal.kind === "points" ? { y: values } : { channels: [values] }),
  }));
  return [first, ...rest];
}

function isSame(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && a.every((value, i) => value === b[i]));
}

/**
 * The first row of each distinct x, and last the number of rows. An x gets as many rows as any part has at it.
 * @param places for each part, which of the distinct x each of its points has.
 */
function firstRows(places: Uint32Array[], distinctCount: number): Uint32Array {
  const starts = new Uint32Array(distinctCount + 1);
  for (const part of places) {
    const counts = new Uint32Array(distinctCount);
    for (const place of part) starts[place + 1] = Math.max(starts[place + 1], ++counts[place]);
  }
  for (let place = 1; place <= distinctCount; place++) starts[place] += starts[place - 1];
  return starts;
}

/** The parts on every x that any of them has, in rising order. */
function onSharedX(parts: PointSignal[]): PointSignal[] {
  if (parts.every(({ x }) => isSame(x, parts[0].x))) return parts;
  const all = new Float64Array(parts.reduce((sum, { x }) => sum + x.length, 0));
  let filled = 0;
  for (const { x } of parts) {
    all.set(x, filled);
    filled += x.length;
  }
  const distinct = all.sort().filter((value, i) => i === 0 || value !== all[i - 1]);
  const places = parts.map((part) =>
    new Uint32Array(part.x.length).map((_, i) => indexAtOrBefore(distinct, part.x[i])),
  );
  const starts = firstRows(places, distinct.length);
  const x = new Float64Array(starts[distinct.length]);
  distinct.forEach((position, place) => x.fill(position, starts[place], starts[place + 1]));
  return parts.map((part, index) => {
    const y = new Float64Array(x.length).fill(NaN);
    const nextRows = starts.slice();
    places[index].forEach((place, i) => (y[nextRows[place]++] = part.y[i]));
    return { ...part, x, y, sampleRateHz: part.x.length === x.length ? part.sampleRateHz : undefined };
  });
}

/** The reverse of `splitColumns`. Where the parts differ in x, each is missing at the x that only others have. */
export function joinColumns<S extends Signal>(parts: S[]): S {
  if (parts.length === 1) return parts[0];
  const [first, ...rest] = parts[0].kind === "points" ? (onSharedX(parts as PointSignal[]) as S[]) : parts;
  return { ...first, others: rest.flatMap(columnsOf) };
}

/** Does `work` on each column in turn. Its result keeps the column's name and unit if it spreads the signal it got. */
export function mapColumns<S extends Signal, Result extends Signal>(signal: S, work: (column: S) => Result): Result {
  return joinColumns(splitColumns(signal).map((column) => work(column)));
}

/** For work that has one result. @param subject starts the sentence, as in "A fit". */
export function requireOneColumn(signal: Signal, subject: string): void {
  if (!signal.others?.length) return;
  const names = shorten(columnsOf(signal).map(headingOf).join(", "), 200);
  throw badSetting(`${subject} takes one column, not several (${names}). Name one in "Y columns".`);
}

/** A column's name with its unit, which is added where the name does not hold it: "Weight (kg)". */
export function headingOf({ name, unit }: ColumnLabel): string {
  if (!unit) return name;
  const isNamed = name.includes(`(${unit})`) || name.includes(`[${unit}]`) || name.split(/[\s_/,]+/).includes(unit, 1);
  return isNamed ? name : `${name} (${unit})`;
}

/** The reverse of `headingOf`: "Weight" for "Weight (kg)". */
export function bareNameOf({ name, unit }: ColumnLabel): string {
  const suffix = [`(${unit})`, `[${unit}]`].find((each) => unit && name.endsWith(each));
  return (suffix && name.slice(0, -suffix.length).trim()) || name;
}

/** The units of the columns that have one, by name: `msg.units`. Undefined where none has. */
export function unitsOf({ label, xLabel, others = [] }: Signal): Record<string, string> | undefined {
  const entries = [xLabel, label, ...others].flatMap((each) => (each?.unit ? [[each.name, each.unit] as const] : []));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
