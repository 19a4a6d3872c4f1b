// Chooses the axes for a table and for the traces of a panel.
import { MS_PER_UNIT } from "../../base/duration";
import { badInput, badSetting } from "../../base/errors";
import { headingOf } from "../../payload/columns";
import { type AxisOptions, type ChartAxis, exactAxis, matchingAxis, roundAxis } from "./number-axis";
import type { Panel } from "./panels";
import { textWidth } from "./text";
import { formatPeriod, hoursAxis, timeAxis } from "./time-axis";
import type { ChartTable } from "./table";
import type { Trace } from "./traces";

export interface ScaleSettings {
  logX?: boolean;
  /** These three are for the left axis. */
  logY?: boolean;
  yMin?: number;
  yMax?: number;
  timeZone: string;
}

export type TitledAxis = ChartAxis & { title: string };

const Y_TICK_PX = 48;
const X_TICK_PX = 70;
/** How far below its peak a level in dB is shown. The nulls of a spectrum go down to rounding noise. */
const DECIBEL_RANGE = 160;

/** The lowest and highest value that an axis can show. */
function rangeOf(columns: Float64Array[], isLog = false): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const values of columns) {
    for (let i = 0; i < values.length; i++) {
      if (isLog && values[i] <= 0) continue;
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
  }
  if (low > high && columns.some(({ length }) => length > 0))
    throw badInput("A logarithmic axis needs values above 0, and there are none. Use a linear one.");
  return [low, high];
}

function titled(name: string, unit = ""): string {
  return name ? headingOf({ name, unit }) : unit;
}

/** With fewer ticks where their labels would touch. */
function fittingAxis(range: [number, number], widthPx: number, isLog = false): ChartAxis {
  for (let count = Math.max(2, Math.floor(widthPx / X_TICK_PX)); ; count--) {
    const axis = exactAxis(range, count, { isLog });
    const widest = Math.max(...axis.ticks.map(({ label }) => textWidth(label)));
    if (count === 1 || (widest + 10) * axis.ticks.length <= widthPx) return axis;
  }
}

export function xAxisOf(table: ChartTable, widthPx: number, { logX, timeZone }: ScaleSettings): TitledAxis {
  const { xKind, xName, xUnit, period = [] } = table;
  const x = xKind === "date" ? Float64Array.of(...period, ...table.x.subarray(0, 1), ...table.x.subarray(-1)) : table.x;
  if (x.length === 0) return { min: 0, max: 1, isLog: false, ticks: [], title: "" };
  const range = rangeOf([x], logX && xKind !== "date");
  if (xKind === "date") return { ...timeAxis(range, widthPx, timeZone), title: formatPeriod(range, timeZone) };
  if (xKind === "number") return { ...fittingAxis(range, widthPx, logX), title: titled(xName, xUnit) };
  const longestMs = Math.max(...range.map(Math.abs)) || 1;
  if (!logX && range[0] >= 0 && range[1] > Math.max(range[0], MS_PER_UNIT.h) && range[1] <= 3 * MS_PER_UNIT.d) {
    const axis = hoursAxis(range, widthPx);
    return { ...axis, title: titled(xName, axis.unit) };
  }
  const [unit, ms] = Object.entries(MS_PER_UNIT).findLast(([, each]) => longestMs >= 3 * each) ?? ["ns", 1e-6];
  const { min, max, isLog, ticks } = fittingAxis([range[0] / ms, range[1] / ms], widthPx, logX);
  const inMs = ticks.map(({ value, label }) => ({ value: value * ms, label }));
  return { min: min * ms, max: max * ms, isLog, ticks: inMs, title: titled(xName, unit) };
}

function valueRange(traces: Trace[], isLog?: boolean): [number, number] {
  const [low, high] = rangeOf(
    traces.flatMap(({ y, band }) => (band ? [y, band.low, band.high] : [y])),
    isLog,
  );
  return [traces[0]?.unit.startsWith("dB") ? Math.max(low, high - DECIBEL_RANGE) : low, high];
}

function checkEnds({ isLog, min = NaN, max = NaN }: AxisOptions): void {
  if (min >= max) throw badSetting(`The axis's minimum (${min}) must be below its maximum (${max}).`);
  if (isLog && (min <= 0 || max <= 0)) throw badSetting("The ends of a logarithmic axis must be above 0.");
}

/** The left axis, and the right one where the panel has it. An axis with no values has no ticks. */
export function yAxesOf(panel: Panel, heightPx: number, { logY, yMin, yMax }: ScaleSettings): TitledAxis[] {
  const options = { isLog: logY, min: yMin, max: yMax };
  checkEnds(options);
  const count = Math.max(2, Math.round(heightPx / Y_TICK_PX));
  const left = roundAxis(valueRange(panel[0], logY), count, options);
  const endsOnTicks = !logY && left.ticks[0]?.value === left.min && left.ticks.at(-1)?.value === left.max;
  const right = (range: [number, number]): ChartAxis =>
    endsOnTicks && left.ticks.length > 2 ? matchingAxis(range, left.ticks.length - 1) : roundAxis(range, count, {});
  return panel.map((traces, side) => {
    const axis = side === 0 ? left : right(valueRange(traces));
    const units = [...new Set(traces.map(({ unit }) => unit))].filter(Boolean).join(", ");
    const title = traces.length === 1 ? titled(traces[0].name, units) : units;
    return { ...axis, ticks: traces.some(({ x }) => x.length > 0) ? axis.ticks : [], title };
  });
}
