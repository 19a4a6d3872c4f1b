// What can be asked of a log, and what it answers. Plain data, which crosses to the log's thread and back.
import type { SeriesName } from "./batch";

/** `range` is the mean, the minimum and the maximum. */
export type LogMethod = "mean" | "range" | "min" | "max" | "median" | "sum" | "count" | "last";

/** Which readings. Times are in ms; the span holds `from`, but not `to`. A missing end is the log's own. */
export interface LogSelection {
  /** A name or a pattern with `*` on each line, or with commas between them. All topics where there is none. */
  topics?: string;
  from?: number;
  to?: number;
}

export interface LogQuery extends LogSelection {
  /** Without it, the readings as they were logged. */
  stepMs?: number;
  method: LogMethod;
  timeZone: string;
  /** The most values that the asker has room for. */
  maxValues: number;
}

export interface LogColumn {
  name: string;
  unit?: string;
  /** NaN where there is no reading. */
  values: Float64Array;
}

export interface LatestReading {
  time: number;
  value: number;
}

export interface LogAnswer {
  /** The span that was read. Undefined where it is open, and the log has no reading to end it. */
  span: { from: number; to: number } | undefined;
  time: Float64Array;
  columns: LogColumn[];
  /** The newest reading of each topic, whatever the span. */
  latest: [name: string, reading: LatestReading][];
  warnings: string[];
}

/** A series under the name of its column, with all the time that it covers. */
export interface SeriesInfo extends SeriesName {
  id: number;
  name: string;
  firstTime: number;
  lastTime: number;
  lastValue: number;
}

/** A series cut down for drawing: `ENVELOPE_WIDTH` numbers for each reading, or for each bucket that has several. */
export interface Envelope {
  /** The first time, the last time, the count, the minimum, the maximum and the last value. */
  data: Float64Array;
  /** Whether it holds every reading singly. */
  isExact: boolean;
}
export const ENVELOPE_WIDTH = 6;

export interface EnvelopeRequest {
  id: number;
  from: number;
  to: number;
  /** Buckets start at multiples of this. */
  bucketMs: number;
  /** Up to this many readings are given singly. */
  maxReadings: number;
}
