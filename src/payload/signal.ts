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

const SECONDS = { ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1, min: 60, h: 3600, d: 86_400 };
export type TimeUnit = keyof typeof SECONDS;

const UNIT_NAMES: Record<TimeUnit, RegExp> = {
  ns: /^(ns(ec)?|nanos(econds?)?)$/,
  us: /^([uµμ]s(ec)?|micros(econds?)?)$/,
  ms: /^(ms(ec)?|millis(econds?)?)$/,
  s: /^(s|secs?|seconds?)$/,
  min: /^(mins?|minutes?)$/,
  h: /^(h|hrs?|hours?)$/,
  d: /^days?$/,
};

/** The unit of time that ends a column's name, as in "Time (s)", "t/ms", "uptimeMs" or "millis". */
export function unitInName(name: string): TimeUnit | undefined {
  const words =
    name
      .replace(/(\p{Ll})(\p{Lu}\p{Ll})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  // A lone letter is a symbol, such as h for height.
  if (name.trim().length < 2) return undefined;
  return (Object.keys(UNIT_NAMES) as TimeUnit[]).find((unit) => UNIT_NAMES[unit].test(words.at(-1) ?? ""));
}

/** 1973 to 5138 in ms, and 2001 to 2096 in seconds. */
const EPOCH_MS = [1e11, 1e14];
const EPOCH_SECONDS = [1e9, 4e9];

/**
 * Works out what x means. With nothing else to go by it is in ms, as all times here are, unless the points lie less
 * than 1 apart: nobody logs in fractions of a millisecond, but every oscilloscope writes seconds.
 */
export function axisOf(x: Float64Array, hints: { isDate?: boolean; unit?: TimeUnit; sampleRateHz?: number }): Axis {
  const startsIn = ([low, high]: number[]): boolean => x[0] >= low && x[0] < high;
  const step = typicalStep(x);
  const known = (seconds: number): Axis => ({ seconds, isKnown: true, isDate: false });
  if (hints.isDate || (startsIn(EPOCH_MS) && (hints.unit ?? "ms") === "ms"))
    return { ...known(SECONDS.ms), isDate: true };
  if (hints.unit) return known(SECONDS[hints.unit]);
  if (hints.sampleRateHz && step > 0) {
    const seconds = 1 / (hints.sampleRateHz * step);
    // Rounded or jittered times give a step that is a little off, and still mean a round unit.
    return known(Object.values(SECONDS).find((unit) => Math.abs(seconds / unit - 1) < 0.1) ?? seconds);
  }
  const isSeconds = startsIn(EPOCH_SECONDS) || (step > 0 && step < 0.999);
  return { seconds: isSeconds ? SECONDS.s : SECONDS.ms, isKnown: false, isDate: false };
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
