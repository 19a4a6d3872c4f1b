// A whole signal, whatever shape it came in. It is plain data, so it can go to a worker and back.
import type { WavDepth } from "../audio/formats/wav-writer";
import type { Samples } from "../signal/filter/sections";
import { ramp, typicalStep } from "../signal/series";
import type { ReadAs } from "./read-as";

/** How to read a message. Each has a setting of the same name. */
export interface ReadOptions {
  /** Columns of a table, by name or counted from 1. */
  xColumn?: string;
  /** Also several, with commas between them, or `*` for every measurement. */
  yColumn?: string;
  zColumn?: string;
  /** Reads a third coordinate where the points have one. */
  withZ?: boolean;
  decimal?: "point" | "comma";
  dateOrder?: "day-first" | "month-first" | "year-first";
  /** For times that do not name their zone: see base/time-zone.ts. Local by default. */
  timeZone?: string;
  xUnit?: TimeUnit;
  /** How many lines that are no data a table may have. A few by default. */
  skipLines?: "few" | "any" | "none";
  /** One channel of audio, counted from 1. */
  channel?: number;
  /** The rate of samples whose message has no `sampleRate`. */
  sampleRate?: number;
}

export interface ColumnLabel {
  /** The heading as it was written, which may hold the unit too. No two columns of a signal share one. */
  name: string;
  unit?: string;
}

export interface ValueColumn extends ColumnLabel {
  values: Float64Array;
}

/** What a signal keeps of the table that it came from. columns.ts has the functions that work with it. */
export interface TableParts {
  xLabel?: ColumnLabel;
  /** Of y, or of the only channel. */
  label?: ColumnLabel;
  /** The columns after the first, where several were asked for. They are as long as the first. */
  others?: ValueColumn[];
  readAs?: ReadAs;
}

/** Evenly spaced values. A missing one is NaN. Audio has a channel or more, and anything else has one. */
export interface SampleSignal extends TableParts {
  kind: "samples";
  channels: Samples[];
  sampleRateHz: number | undefined;
  /** `table` is CSV or rows with no x. */
  form: "array" | "float32" | "float64" | "table" | "audio";
  depth?: WavDepth;
}

/** What x means. */
export interface Axis {
  /** The length of a unit of x, where x is a time. */
  seconds: number;
  /** False where that is a guess from the numbers alone. */
  isKnown: boolean;
  /** x is in ms since the epoch. */
  isDate: boolean;
  /** x counts another unit than ms since the epoch. It keeps that unit, until `withDates` changes it. */
  isEpoch?: boolean;
  /** The zone in which dates are written out. Local by default. */
  timeZone?: string;
}

/** Points in the order in which they came. A missing y is NaN; a point with no x is left out. */
export interface PointSignal extends TableParts {
  kind: "points";
  x: Float64Array;
  y: Float64Array;
  z?: Float64Array;
  axis: Axis;
  form: "objects" | "pairs" | "columns";
  /** Set where the message or a node says that the points are even. */
  sampleRateHz?: number;
}

export type Signal = SampleSignal | PointSignal;

export const SECONDS = { ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1, min: 60, h: 3600, d: 86_400 };
export type TimeUnit = keyof typeof SECONDS;

/** 1973 to 5138 in ms, and 2001 to 2096 in the other units. */
const EPOCH_RANGES: [TimeUnit, low: number, high: number][] = [
  ["s", 1e9, 4e9],
  ["ms", 1e11, 1e14],
  ["us", 1e15, 4e15],
  ["ns", 1e18, 4e18],
];

/** The unit in which a number is as large as the time since 1970, where there is one. */
export function epochUnitOf(value: number): TimeUnit | undefined {
  return EPOCH_RANGES.find(([, low, high]) => value >= low && value < high)?.[0];
}

export function unitOfAxis({ seconds, isDate }: Axis): string | undefined {
  return isDate ? "date" : Object.entries(SECONDS).find(([, length]) => length === seconds)?.[0];
}

interface AxisHints {
  isDate?: boolean;
  /** x is known to be something else, such as a frequency. */
  isNoTime?: boolean;
  unit?: TimeUnit;
  sampleRateHz?: number;
}

/**
 * Works out what x means. With nothing else to go by it is in ms, as all times here are, unless the points lie less
 * than 1 apart: nobody logs in fractions of a millisecond, but every oscilloscope writes seconds.
 */
export function axisOf(x: Float64Array, hints: AxisHints): Axis {
  const epochUnit = hints.isNoTime ? undefined : epochUnitOf(x.find((value) => !Number.isNaN(value)) ?? NaN);
  // Times written with too few digits mostly repeat.
  const step = typicalStep(x) || Math.abs(x[x.length - 1] - x[0]) / (x.length - 1);
  const known = (seconds: number): Axis => ({ seconds, isKnown: true, isDate: false });
  if (hints.isDate || (epochUnit === "ms" && (hints.unit ?? "ms") === "ms"))
    return { ...known(SECONDS.ms), isDate: true };
  // A count of µs or ms since a board started reaches 10⁹ too, but then its steps are large.
  const isUptime = epochUnit === "s" && hints.sampleRateHz !== undefined && step * hints.sampleRateHz > 100;
  if (epochUnit && !isUptime && (hints.unit ?? epochUnit) === epochUnit)
    return { ...known(SECONDS[epochUnit]), isEpoch: true };
  if (hints.unit) return known(SECONDS[hints.unit]);
  if (hints.sampleRateHz && step > 0) {
    const seconds = 1 / (hints.sampleRateHz * step);
    // Rounded or jittered times give a step that is a little off, and still mean a round unit.
    return known(Object.values(SECONDS).find((unit) => Math.abs(seconds / unit - 1) < 0.1) ?? seconds);
  }
  return { seconds: step > 0 && step < 0.999 ? SECONDS.s : SECONDS.ms, isKnown: false, isDate: false };
}

/** Points whose x counts s, µs or ns since 1970, with x in ms like any other date. Other signals come back as they are. */
export function withDates<S extends Signal>(signal: S): S {
  if (signal.kind !== "points" || !signal.axis.isEpoch) return signal;
  const { seconds, timeZone } = signal.axis;
  const perMs = Math.round(SECONDS.ms / seconds);
  const x = signal.x.map((value) => (perMs > 0 ? value / perMs : 1000 * value));
  const xLabel = signal.xLabel && { name: signal.xLabel.unit ? "time" : signal.xLabel.name };
  return { ...signal, x, xLabel, axis: { seconds: SECONDS.ms, isKnown: true, isDate: true, timeZone } };
}

export function asFloat64(samples: Samples): Float64Array {
  return samples instanceof Float64Array ? samples : new Float64Array(samples);
}

/** The mean of the channels. */
export function mixed({ channels }: SampleSignal): Samples {
  if (channels.length === 1) return channels[0];
  const mean = new Float64Array(channels[0].length);
  for (const channel of channels) for (let i = 0; i < mean.length; i++) mean[i] += channel[i] / channels.length;
  return mean;
}

/** Any signal as points. The x of samples is in ms from the first, or counts them where they have no rate. */
export function asPoints(signal: Signal): PointSignal {
  if (signal.kind === "points") return signal;
  const { sampleRateHz, label, others, readAs } = signal;
  const y = asFloat64(mixed(signal));
  const x = sampleRateHz ? ramp(y.length, 1000 / sampleRateHz) : ramp(y.length);
  const axis = { seconds: SECONDS.ms, isKnown: sampleRateHz !== undefined, isDate: false };
  return { kind: "points", x, y, axis, form: "objects", sampleRateHz, label, others, readAs };
}

export function lengthOf(signal: Signal): number {
  return signal.kind === "points" ? signal.x.length : signal.channels[0].length;
}
