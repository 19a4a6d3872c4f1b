// The resample node's work on a whole signal, from source to result in one trip to a worker.
import { badInput, badSetting, describe } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { columnsOf, mapColumns, requireOneColumn } from "../../src/payload/columns";
import { withUnit } from "../../src/payload/derived";
import { decode, type SignalSource } from "../../src/payload/read";
import {
  asFloat64,
  asPoints,
  lengthOf,
  type PointSignal,
  type SampleSignal,
  type Signal,
} from "../../src/payload/signal";
import { encode, type EncodedSignal } from "../../src/payload/write";
import { gridOver, gridRange, resample, resampleOnto } from "../../src/signal/resample/grid";
import { type IntervalMethod, isIntervalMethod } from "../../src/signal/resample/interval-methods";
import {
  clockIntervals,
  evenIntervals,
  type IntervalRange,
  intervalsOver,
  inUnitsOf,
  intervalStarts,
  summarizeIntervals,
} from "../../src/signal/resample/intervals";
import { type PathMethod, smoothPath } from "../../src/signal/resample/path";
import { convertedLength, convertRate } from "../../src/signal/resample/rate-converter";
import type { Method } from "../../src/signal/resample/spline";
import { checkLength, ramp, type Series, sorted, withoutMissing } from "../../src/signal/series";
import { ownRows, pickRows } from "../../src/signal/sparse";
import { clockOrigin, isPath, type ResampleSettings, targetRateHz } from "./settings";
import { checkResultSize, type Target, targetOf } from "./target";

/** The rate of a result whose points lie `spacing` apart, where x is known to be a time. */
function rateOf(signal: Signal, spacing: number, { unitMs }: Target, settings: ResampleSettings): number | undefined {
  if (signal.kind === "samples")
    return signal.sampleRateHz && (targetRateHz(settings) ?? signal.sampleRateHz / spacing);
  const isTime = signal.axis.isKnown || typeof settings.step === "object";
  return settings.rate ?? (isTime && unitMs ? 1000 / unitMs / spacing : undefined);
}

/** Does `work` on each column and channel, whose results all lie at `x`. */
function mapValues(
  signal: Signal,
  x: Float64Array,
  work: (y: Float32Array | Float64Array) => Float64Array,
  relabel?: (label: NonNullable<Signal["label"]>) => Signal["label"],
): Signal {
  return mapColumns(signal, (column): Signal => {
    const label = column.label && relabel ? relabel(column.label) : column.label;
    if (column.kind === "points") return { ...column, label, x, y: work(column.y) };
    return { ...column, label, channels: column.channels.map(work) };
  });
}

function intervalsOf(
  signal: Signal,
  { first, last, step, unitMs = 1 }: Target,
  settings: ResampleSettings,
): IntervalRange {
  const { count, method, timeZone, align } = settings;
  if (step !== undefined) {
    const isDate = signal.kind === "points" && (signal.axis.isDate || signal.axis.isEpoch);
    if (!isDate) return intervalsOver(evenIntervals(step), first, last);
    const stepMs = Number((step * unitMs).toPrecision(14));
    return intervalsOver(inUnitsOf(unitMs, clockIntervals(stepMs, first * unitMs, timeZone, align)), first, last);
  }
  if (count === undefined) throw badSetting(`The ${method} is taken over intervals. Set a step, such as "10 min".`);
  // A sample stands for the time up to the next.
  const span = last - first + (signal.kind === "samples" ? 1 : 0);
  if (span === 0) throw badInput("The points all have the same x, so there are no intervals to count. Use a step.");
  return { intervals: evenIntervals(span / count, first), from: 0, count };
}

function summarize(signal: Signal, method: IntervalMethod, settings: ResampleSettings): Signal {
  const target = targetOf(signal, settings);
  const range = intervalsOf(signal, target, settings);
  checkResultSize(range.count, signal, target, settings);
  const x = signal.kind === "points" ? signal.x : undefined;
  const result = mapValues(
    signal,
    intervalStarts(range),
    (y) => summarizeIntervals({ x, y }, range, method),
    (label) => (method === "count" ? withUnit(label, undefined) : label),
  );
  const spacing = target.step ?? range.intervals.startOf(1) - target.first;
  // A sum or a count does not fit the range of whole-number audio.
  const depth = result.kind === "samples" && (method === "sum" || method === "count") && { depth: "f32" as const };
  return { ...result, ...depth, sampleRateHz: rateOf(signal, spacing, target, settings) };
}

/** One sensor with too few values does not cost the others theirs: its column stays empty, with a warning. */
function warnOfEmptyColumns(signal: Signal): Signal {
  const { readAs } = signal;
  if (!readAs || !signal.others?.length) return signal;
  const isEmpty = ({ values }: { values: Float64Array }): boolean => values.every(Number.isNaN);
  const warnings = columnsOf(signal)
    .filter(isEmpty)
    .map(({ name }) => `The column ${describe(name)} is empty: it has too few values to resample.`);
  return { ...signal, readAs: { ...readAs, warnings: [...readAs.warnings, ...warnings] } };
}

function interpolateOnGrid(signal: Signal, method: Method | undefined, settings: ResampleSettings): Signal {
  const { count, align, antiAlias, timeZone } = settings;
  const target = targetOf(signal, settings);
  const { first, last, step, maxGap } = target;
  const isAligned = align && signal.kind === "points";
  const origin = isAligned ? (signal.axis.isDate ? clockOrigin(first, timeZone) : 0) : first;
  const [from, to] = step === undefined ? [1, count ?? lengthOf(signal)] : gridRange(first, last, step, origin);
  if (to < from) throw badInput(`No whole step of ${step} lies between x = ${first} and ${last}. Use a smaller step.`);
  checkResultSize(to - from + 1, signal, target, settings);

  const length = lengthOf(signal);
  // For each point: its x, its value as a double, a copy without the missing ones, and what a spline's solver keeps.
  requireMemory(48 * length, `Resampling ${counted(length, "value")}`, "Send them in parts.");
  const x = signal.kind === "points" ? signal.x : ramp(length);
  const hasGrid = step !== undefined || count !== undefined;
  const grid = hasGrid ? gridOver(first, last, { count, step, origin }) : sorted({ x, y: x }).x;
  const options = { method, maxGap, antiAlias, step };
  const ofColumn = (column: Series): Float64Array => {
    if (!signal.others?.length) return hasGrid ? resampleOnto(column, grid, options) : resample(column, options).y;
    const all = sorted(column);
    if (withoutMissing(all).x.length < 2) return hasGrid ? grid.map(() => NaN) : all.y;
    if (!hasGrid) return resample(all, options).y;
    const rows = ownRows(all);
    return resampleOnto({ x: pickRows(all.x, rows), y: pickRows(all.y, rows) }, grid, options);
  };
  const result = warnOfEmptyColumns(mapValues(signal, grid, (y) => ofColumn({ x, y: asFloat64(y) })));
  if (!hasGrid) return result;
  return { ...result, sampleRateHz: rateOf(signal, step ?? (last - first) / (grid.length - 1), target, settings) };
}

/** Audio is band-limited, unless that is turned off, or a method is chosen and the rate does not fall. */
function convertAudio(signal: Signal, settings: ResampleSettings): SampleSignal | undefined {
  const { count, method, antiAlias } = settings;
  const fromHz = signal.sampleRateHz;
  if (signal.kind !== "samples" || signal.form !== "audio" || fromHz === undefined || !antiAlias) return undefined;
  const length = lengthOf(signal);
  const toHz = count === undefined ? (targetRateHz(settings) ?? fromHz) : (fromHz * count) / length;
  if (toHz === fromHz) return signal;
  if (method !== undefined && toHz > fromHz) return undefined;
  const total = signal.channels.length * convertedLength(length, fromHz, toHz);
  checkLength(total, "Use a lower rate.");
  if (settings.output !== "same" && settings.output !== "wav")
    checkResultSize(total / signal.channels.length, signal, targetOf(signal, settings), settings);
  // As floats, and again in the file.
  requireMemory(8 * total, `Audio of ${counted(total, "sample")}`, "Use a lower rate, or send it in parts.");
  return { ...signal, sampleRateHz: toHz, channels: signal.channels.map((y) => convertRate(y, fromHz, toHz)) };
}

function resamplePath(signal: Signal, method: PathMethod, settings: ResampleSettings): PointSignal {
  const { count, closed } = settings;
  if (count === undefined) throw badSetting("A path is resampled to a number of points. Set the count.");
  requireOneColumn(signal, "A path");
  const length = lengthOf(signal);
  requireMemory(100 * length, `A path through ${counted(length, "point")}`, "Send fewer.");
  const points = asPoints(signal);
  checkResultSize(count, points, targetOf(points, settings), settings);
  const [x, y, z] = smoothPath(points.z ? [points.x, points.y, points.z] : [points.x, points.y], method, count, closed);
  return { ...points, x, y, z, sampleRateHz: undefined };
}

/** A bound on the length of the result, to judge how much work it is. */
export function mostOutputs(source: SignalSource, settings: ResampleSettings): number {
  const { count, step, rate } = settings;
  if (step === undefined && rate === undefined) return count ?? 0;
  if (source.kind !== "points" && source.kind !== "samples") return Infinity;
  // A long source is much work whatever its result, and even finding its span would take a while.
  if (lengthOf(source) > 100_000) return Infinity;
  const target = targetOf(source, settings);
  return ((target.last - target.first) / (target.step ?? 1)) * (1 + (source.others?.length ?? 0));
}

export async function resampleSource(source: SignalSource, settings: ResampleSettings): Promise<EncodedSignal> {
  const signal = await decode(source);
  const { method, output } = settings;
  if (isPath(method)) return encode(resamplePath(signal, method.slice("path-".length) as PathMethod, settings), output);
  if (isIntervalMethod(method)) return encode(summarize(signal, method, settings), output);
  return encode(convertAudio(signal, settings) ?? interpolateOnGrid(signal, method, settings), output);
}
