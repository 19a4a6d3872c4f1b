// A single reading, and the properties of a message that describe its payload.
import { badInput, describe } from "../base/errors";
import { isBlank } from "../base/values";
import { kindOfCell } from "./table/cells";
import { MAX_VALUE } from "./table/number-column";
import { TimeColumn } from "./table/time-column";
import { PLAIN_NUMBER } from "./table/numbers";
import type { ReadOptions } from "./signal";

type Message = Record<string, unknown>;

export interface Reading {
  value: number;
  /** In ms since the epoch. */
  timeMs: number;
}

/** The furthest from 1970 that a Date can be. */
const MAX_TIME_MS = 8.64e15;

function numberIn(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  return typeof value === "string" && value.length < 100 && PLAIN_NUMBER.test(value.trim()) ? Number(value) : undefined;
}

/** `msg.timestamp` as a number, a Date or a date in text; else now. */
export function timeOf({ timestamp }: Message, options: ReadOptions = {}): number {
  if (isBlank(timestamp)) return Date.now();
  let timeMs = numberIn(timestamp);
  if (timeMs === undefined && kindOfCell(timestamp) === "time") {
    const column = new TimeColumn(options, () => "msg.timestamp", 1);
    column.add(timestamp, 0);
    [timeMs] = column.finish();
  }
  if (timeMs !== undefined && Math.abs(timeMs) <= MAX_TIME_MS) return timeMs;
  throw badInput(`msg.timestamp must be ms since 1970, a Date or an ISO time, not ${describe(timestamp)}.`);
}

/** The reading of a message whose payload is one number, or such a number as text. Undefined for any other. */
export function readingOf(msg: Message, options?: ReadOptions): Reading | undefined {
  const value = numberIn(msg.payload);
  if (value === undefined) return undefined;
  if (!(Math.abs(value) <= MAX_VALUE))
    throw badInput(`The reading ${value} cannot be used. Send a finite number, or leave it out.`);
  return { value, timeMs: timeOf(msg, options) };
}

/** `msg.sampleRate`, which always describes the payload; else the node's own setting. */
export function sampleRateOf({ sampleRate }: Message, options: ReadOptions = {}): number | undefined {
  if (isBlank(sampleRate)) return options.sampleRate;
  const rateHz = numberIn(sampleRate) ?? NaN;
  if (rateHz > 1 / MAX_VALUE && rateHz < MAX_VALUE) return rateHz;
  throw badInput(`msg.sampleRate must be a number above 0 (Hz), not ${describe(sampleRate)}.`);
}
