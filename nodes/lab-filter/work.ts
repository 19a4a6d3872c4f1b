// The filter node's work on a whole signal, from source to result in one trip to a worker.
import { badInput } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { mapColumns } from "../../src/payload/columns";
import { withUnit } from "../../src/payload/derived";
import { decode, effortOf, type SignalSource } from "../../src/payload/read";
import { warnOfGuessedHertz } from "../../src/payload/read-as";
import { asFloat64, lengthOf, type PointSignal, type Signal } from "../../src/payload/signal";
import { encode, type EncodedSignal } from "../../src/payload/write";
import { filterWhole, forEachRun, reachOf, type WholeOptions } from "../../src/signal/filter/apply";
import { type FilterDesign, isMoving, type PolynomialDesign } from "../../src/signal/filter/design";
import { filterUneven } from "../../src/signal/filter/polynomial";
import { asEven, isEven, valuesAt } from "../../src/signal/resample/grid";
import { type Series, sorted, withoutMissing } from "../../src/signal/series";
import { ownRows, pickRows } from "../../src/signal/sparse";
import { derivativeOf, type FilterSettings, perTime } from "./design";

/** Points that stray from an even grid by less than this many steps get the weights of even samples. */
const POLYNOMIAL_JITTER_STEPS = 0.01;
/** For each value: itself as a double, a padded copy, and its place in the result. A point may be sorted and regridded. */
const [SAMPLE_BYTES, POINT_BYTES] = [20, 80];

/** Derivatives are for each unit of x. */
function fitPolynomials({ x, y }: Series, design: PolynomialDesign, options: WholeOptions): Float64Array {
  const perUnit = (x.length - 1) / (x[x.length - 1] - x[0]) || 1;
  if (isEven(x, POLYNOMIAL_JITTER_STEPS)) return filterWhole(y, design, perUnit, options);
  const isCentred = options.zeroPhase !== false;
  forEachRun(y, (run, start) => {
    filterUneven({ x: x.subarray(start, start + run.length), y: run }, design, isCentred);
    const [before, after] = reachOf(design);
    if (isCentred && options.extent === "valid") run.fill(NaN, 0, before).fill(NaN, Math.max(0, run.length - after));
  });
  return y;
}

/** Uneven points are filtered on an even grid, and the result is read back at their own x. */
function filterSorted(signal: PointSignal, design: FilterDesign, options: WholeOptions): PointSignal {
  const { x, y, axis } = signal;
  if (design.kind === "savitzky-golay") return { ...signal, y: fitPolynomials(signal, design, options) };
  if (isMoving(design)) return { ...signal, y: filterWhole(y, design, undefined, options) };
  if (x.length < 2) throw badInput("A filter in Hz needs points at two or more different x, to know their rate.");
  const even = asEven({ x, y });
  const rateHz = 1 / axis.seconds / even.step;
  filterWhole(even.y, design, rateHz, options);
  if (even.x === x) return { ...signal, sampleRateHz: axis.isKnown ? rateHz : undefined };
  const filtered = valuesAt(withoutMissing(even), x, { method: "pchip" });
  return { ...signal, y: filtered.map((value, i) => (Number.isNaN(y[i]) ? NaN : value)) };
}

/** A column among several is filtered at its own pace, whatever rows the others add. */
function filterAmongOthers(column: PointSignal, design: FilterDesign, options: WholeOptions): PointSignal {
  const rows = ownRows(column);
  if (rows.length === column.x.length) return filterSorted(column, design, options);
  const y = column.y.map(() => NaN);
  const isTooShort = isMoving(design) ? options.extent === "valid" && rows.length < design.size : rows.length < 2;
  if (isTooShort || rows.length === 0) return { ...column, y };
  const own = filterSorted({ ...column, x: pickRows(column.x, rows), y: pickRows(column.y, rows) }, design, options);
  rows.forEach((row, i) => (y[row] = own.y[i]));
  return { ...column, y };
}

/** Cuts off the ends where a centred window did not fit. An even window has its middle between two points. */
function trimmed(signal: Signal, before: number, after: number): Signal {
  const end = lengthOf(signal) - after;
  if (signal.kind === "samples") return { ...signal, channels: signal.channels.map((y) => y.slice(before, end)) };
  const x = signal.x.slice(before, end).map((position, i) => (position + signal.x[after + i]) / 2);
  return { ...signal, x, y: signal.y.slice(before, end) };
}

/** Scales a derivative, in place, to the unit of time that is asked for, and gives it that unit. */
export function asRateOfChange<S extends Signal>(signal: S, settings: FilterSettings): { signal: S; suffix: string } {
  const order = derivativeOf(settings);
  if (order === 0) return { signal, suffix: "" };
  const isTime = signal.kind === "points" ? signal.axis.isKnown : signal.sampleRateHz !== undefined;
  const unitSeconds = signal.kind === "points" ? signal.axis.seconds : 1;
  const other = signal.kind === "points" ? (signal.xLabel?.unit ?? "x") : "sample";
  const { factor, suffix } = perTime(settings, isTime ? unitSeconds : other);
  for (const values of signal.kind === "points" ? [signal.y] : signal.channels)
    for (let i = 0; i < values.length; i++) values[i] *= factor;
  const { label } = signal;
  // A slope does not fit the range of whole-number audio.
  const depth = signal.kind === "samples" && { depth: "f32" };
  return { signal: { ...signal, ...depth, label: label?.unit ? withUnit(label, label.unit + suffix) : label }, suffix };
}

/** The work that a filter takes beyond one quick pass, counted in samples. */
export function extraEffort(source: SignalSource, design: FilterDesign, { edges }: WholeOptions): number {
  // Each run between missing values is padded by a window, and uneven points may need a much finer grid.
  if (design.kind === "savitzky-golay") return (effortOf(source) + 1) * design.size;
  if (isMoving(design)) return (effortOf(source) * design.size) / 8 + design.size;
  if (edges === "gustafsson") return Infinity;
  return source.kind === "points" ? 20 * effortOf(source) : 0;
}

function checkMemory(signal: Signal): void {
  const columnCount = (signal.kind === "samples" ? signal.channels.length : 1) + (signal.others?.length ?? 0);
  const count = lengthOf(signal) * columnCount;
  const bytes = SAMPLE_BYTES * count + (signal.kind === "points" ? POINT_BYTES * signal.x.length : 0);
  requireMemory(bytes, `Filtering ${counted(count, "value")}`, "Send them in parts.");
}

/** `unitSuffix` is what a derivative adds to the unit of the values, such as "/s". */
export async function filterSource(
  source: SignalSource,
  design: FilterDesign,
  settings: FilterSettings,
): Promise<EncodedSignal & { unitSuffix: string }> {
  const whole = await decode(source);
  checkMemory(whole);
  const filterPoints = whole.others?.length ? filterAmongOthers : filterSorted;
  const isTrimmed = isMoving(design) && settings.extent === "valid" && settings.zeroPhase;
  let unitSuffix = "";
  const result = mapColumns(whole, (column) => {
    const filtered: Signal =
      column.kind === "points"
        ? filterPoints({ ...column, ...sorted({ x: column.x, y: column.y }) }, design, settings)
        : {
            ...column,
            channels: column.channels.map((y) => filterWhole(asFloat64(y), design, column.sampleRateHz, settings)),
          };
    const { signal, suffix } = asRateOfChange(filtered, settings);
    unitSuffix = suffix;
    return isTrimmed ? trimmed(signal, ...reachOf(design)) : signal;
  });
  const readAs = isMoving(design) ? result.readAs : warnOfGuessedHertz(result.readAs);
  return { ...encode({ ...result, readAs }, settings.output), unitSuffix };
}
