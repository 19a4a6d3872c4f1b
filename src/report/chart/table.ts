// What a chart is drawn from, and how each shape of signal becomes that.
import { badInput, badSetting, describe } from "../../base/errors";
import { columnsOf, joinColumns, splitColumns } from "../../payload/columns";
import {
  asFloat64,
  asPoints,
  lengthOf,
  type PointSignal,
  type Signal,
  type ValueColumn,
  withDates,
} from "../../payload/signal";
import { ramp } from "../../signal/series";

/** Columns along one x. A missing value is NaN, and a column that nothing names has an empty name. */
export interface ChartTable {
  x: Float64Array;
  /** `date` is ms since the epoch, and `duration` is ms. */
  xKind: "date" | "duration" | "number";
  xName: string;
  xUnit?: string;
  /** Dates that the axis shows even where they have no rows. */
  period?: [fromMs: number, toMs: number];
  columns: ValueColumn[];
}

export interface LatestReading {
  name: string;
  timeMs: number;
  value: number;
}

/** What a message says of its payload. */
export interface PayloadNotes {
  topic: string;
  unit?: string;
  units: Record<string, string>;
  /** For bare points that another node made from a table: what that called x and y. */
  xName?: string;
  yName?: string;
  /** From a log query: the time that was asked for, and the newest reading of each topic. */
  period?: ChartTable["period"];
  latest: LatestReading[];
  /** Set for the results of the spectrum node. */
  spectrum?: { binWidthHz: number; unit: string };
}

/** The furthest from 1970 that a date on an axis may be: about the year 9900. */
export const MAX_DATE_MS = 2.5e14;

/** The names that the reader gives a column which has none. */
const PLACEHOLDER = /^(x|y|column \d+)$/;

function valueColumns(signal: Signal, { topic, unit, units, yName }: PayloadNotes): ValueColumn[] {
  if (signal.kind === "samples" && signal.channels.length > 1)
    return signal.channels.map((samples, index) => ({ name: `channel ${index + 1}`, values: asFloat64(samples) }));
  const columns = columnsOf(signal);
  return columns.map((column) => {
    const name = columns.length === 1 && PLACEHOLDER.test(column.name) ? (yName ?? topic) : column.name;
    return { ...column, name, unit: Object.hasOwn(units, name) ? units[name] : (column.unit ?? unit) };
  });
}

/** Several tables as one, on the x of them all. A name that comes again is numbered: "mean", "mean 2". */
export function joinTables(signals: Signal[]): Signal {
  if (signals.length === 1) return signals[0];
  const counts = new Map<string, number>();
  const parts: PointSignal[] = [];
  for (const part of signals.flatMap((signal) => splitColumns(withDates(asPoints(signal))))) {
    const name = part.label?.name ?? "y";
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    parts.push({ ...part, label: { ...part.label, name: count === 1 ? name : `${name} ${count}` } });
  }
  const joined = joinColumns(parts);
  const yColumns = columnsOf(joined).map(({ name }) => name);
  const leftOut = signals.flatMap(({ readAs }) => readAs?.leftOut ?? []);
  const warnings = signals.flatMap(({ readAs }) => readAs?.warnings ?? []);
  return { ...joined, readAs: joined.readAs && { ...joined.readAs, yColumns, leftOut, warnings } };
}

export function tableOfSignal(signal: Signal, notes: PayloadNotes): ChartTable {
  const { spectrum } = notes;
  const columns = valueColumns(signal, notes);
  if (spectrum) {
    const x = signal.kind === "points" ? signal.x : ramp(lengthOf(signal), spectrum.binWidthHz);
    const unit = spectrum.unit === "amplitude" ? notes.unit : spectrum.unit;
    const name = notes.topic || (spectrum.unit.endsWith("/Hz") ? "Power density" : "Amplitude");
    return { x, xKind: "number", xName: "Frequency", xUnit: "Hz", columns: [{ ...columns[0], name, unit }] };
  }
  if (signal.kind === "samples") {
    const { sampleRateHz } = signal;
    const x = ramp(lengthOf(signal), sampleRateHz ? 1000 / sampleRateHz : 1);
    return {
      x,
      columns,
      ...(sampleRateHz ? { xKind: "duration", xName: "Time" } : { xKind: "number", xName: "Sample" }),
    };
  }
  const { x, axis, xLabel } = withDates(signal);
  const xName = xLabel && !PLACEHOLDER.test(xLabel.name) ? xLabel.name : (notes.xName ?? "");
  const strayDate = axis.isDate ? x.find((timeMs) => Math.abs(timeMs) > MAX_DATE_MS) : undefined;
  if (strayDate !== undefined)
    throw badInput(`The time ${strayDate} is thousands of years away. Send times as ms since 1970.`);
  if (axis.isDate) return { x, xKind: "date", xName, columns, period: notes.period };
  // A guessed unit is not shown as a fact.
  if (!axis.isKnown) return { x, xKind: "number", xName, xUnit: xLabel?.unit, columns };
  return { x: x.map((value) => value * 1000 * axis.seconds), xKind: "duration", xName: "Time", columns };
}

/** Gives columns the units of a setting: "kg" for all that have none, or "hive: kg, air: °C" by name. */
export function withUnits(table: ChartTable, setting = ""): ChartTable {
  const named = new Map<string, string>();
  let fallback: string | undefined;
  for (const entry of setting.split(",").filter((text) => text.trim() !== "")) {
    const colon = entry.lastIndexOf(":");
    if (colon >= 0) named.set(entry.slice(0, colon).trim(), entry.slice(colon + 1).trim());
    else if (fallback === undefined) fallback = entry.trim();
    else throw badSetting(`Give one unit, or name the columns as in "hive: kg, air: °C", not ${describe(setting)}.`);
  }
  const unitOf = ({ name, unit }: ValueColumn): string | undefined =>
    named.get(name) ?? named.get(name.replace(/ (min|max)$/, "")) ?? (unit || fallback);
  return { ...table, columns: table.columns.map((column) => ({ ...column, unit: unitOf(column) })) };
}
