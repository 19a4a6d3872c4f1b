// What the chart takes besides the signals that every node reads: one reading, no data, and the answers of InfluxDB.
import { badInput } from "../../src/base/errors";
import { pacer } from "../../src/base/pace";
import { isBlank, isRecord } from "../../src/base/values";
import { gather, type SignalSource } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import type { ReadOptions } from "../../src/payload/signal";
import type { LatestReading, PayloadNotes } from "../../src/report/chart/table";
import type { Message } from "../../src/runtime/node/context";
import { topicOf } from "../../src/runtime/node/topics";

const SLICE_ROWS = 1024;
/** The furthest from 1970 that a date on an axis may be: the year 9999. */
const MAX_TIME_MS = 2.5e14;

function isTime(value: unknown): value is number {
  return typeof value === "number" && Math.abs(value) < MAX_TIME_MS;
}

function periodOf({ span }: Message): PayloadNotes["period"] {
  return isRecord(span) && isTime(span.from) && isTime(span.to) ? [span.from, span.to] : undefined;
}

function latestOf({ latest }: Message): LatestReading[] {
  return Object.entries(isRecord(latest) ? latest : {}).flatMap(([name, reading]) => {
    const { time, value } = isRecord(reading) ? reading : {};
    return isTime(time) && Number.isFinite(value) ? [{ name, timeMs: time, value: value as number }] : [];
  });
}

export function notesOf(msg: Message): PayloadNotes {
  const { unit, units, binWidth, spectrumUnit } = msg;
  const named = Object.entries(isRecord(units) ? units : {}).filter(([, each]) => typeof each === "string");
  const isSpectrum = typeof binWidth === "number" && binWidth > 0 && typeof spectrumUnit === "string";
  const xColumn = isRecord(msg.readAs) ? msg.readAs.xColumn : undefined;
  const yNames = named.map(([name]) => name).filter((name) => name !== xColumn);
  return {
    xName: named.find(([name]) => name === xColumn)?.[0],
    yName: yNames.length === 1 ? yNames[0] : undefined,
    topic: topicOf(msg),
    unit: typeof unit === "string" ? unit : undefined,
    units: Object.fromEntries(named) as Record<string, string>,
    period: periodOf(msg),
    latest: latestOf(msg),
    spectrum: isSpectrum ? { binWidthHz: binWidth, unit: spectrumUnit } : undefined,
  };
}

function hasNoValue(row: unknown): boolean {
  if (!isRecord(row)) return isBlank(row);
  const cells = Object.entries(row);
  return cells.length > 0 && cells.every(([name, cell]) => isBlank(cell) || /^(_?time|x)$/.test(name));
}

async function isEmpty(rows: unknown[], abort: AbortSignal): Promise<boolean> {
  const pause = pacer(abort);
  for (let end = rows.length; end > 0; end -= SLICE_ROWS) {
    if (!rows.slice(Math.max(0, end - SLICE_ROWS), end).every(hasNoValue)) return false;
    await pause();
  }
  return true;
}

/** InfluxDB answers several statements with an array of rows for each. */
function isListOfTables(payload: unknown[]): boolean {
  return payload.length <= 100 && payload.every((rows) => Array.isArray(rows) && (!rows.length || isRecord(rows[0])));
}

/** Undefined for a query that found nothing: that is a chart which says so, and no error. */
export async function sourceOf(
  msg: Message,
  options: ReadOptions,
  abort: AbortSignal,
): Promise<SignalSource | undefined> {
  const reading = readingOf(msg, options);
  if (reading) {
    const [x, y] = [Float64Array.of(reading.timeMs), Float64Array.of(reading.value)];
    return { kind: "points", x, y, axis: { seconds: 1e-3, isKnown: true, isDate: true }, form: "objects" };
  }
  let { payload } = msg;
  if (Array.isArray(payload)) {
    const rows = isListOfTables(payload) ? ([] as unknown[]).concat(...(payload as unknown[][])) : payload;
    if (await isEmpty(rows, abort)) return undefined;
    if (notesOf(msg).spectrum && Array.isArray(rows[0]))
      throw badInput("A spectrogram is a picture, not a chart. Send it to the bitmap node, or chart a spectrum.");
    payload = rows;
  }
  return gather({ ...msg, payload }, { ...options, yColumn: options.yColumn ?? "*" }, abort);
}
