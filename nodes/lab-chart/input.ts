// What the chart takes besides the signals that every node reads: one reading, no data, and the answers of InfluxDB.
import { badInput } from "../../src/base/errors";
import { pacer } from "../../src/base/pace";
import { isBlank, isRecord } from "../../src/base/values";
import { gather, type SignalSource } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import type { ReadOptions } from "../../src/payload/signal";
import { type LatestReading, MAX_DATE_MS, type PayloadNotes } from "../../src/report/chart/table";
import type { Message } from "../../src/runtime/node/context";
import { topicOf } from "../../src/runtime/node/topics";

const SLICE_ROWS = 1024;
const MAX_STATEMENTS = 100;

function isTime(value: unknown): value is number {
  return typeof value === "number" && Math.abs(value) < MAX_DATE_MS;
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
  return (
    payload.length <= MAX_STATEMENTS &&
    payload.every((rows) => Array.isArray(rows) && (!rows.length || isRecord(rows[0])))
  );
}

/** Each column of a log query is a measurement, even one with a name such as "t" or "count" that `*` would leave out. */
function allColumns(msg: Message, payload: unknown): string {
  const first: unknown = Array.isArray(payload) ? payload[0] : undefined;
  if (!periodOf(msg) || !isRecord(first) || !("time" in first)) return "*";
  const names = Object.keys(first).filter((name) => name !== "time");
  return names.join("\n") || "*";
}

/** A source for each table. A query that found nothing has none: that is a chart which says so, and no error. */
export async function sourcesOf(msg: Message, options: ReadOptions, abort: AbortSignal): Promise<SignalSource[]> {
  const reading = readingOf(msg, options);
  if (reading) {
    const [x, y] = [Float64Array.of(reading.timeMs), Float64Array.of(reading.value)];
    return [{ kind: "points", x, y, axis: { seconds: 1e-3, isKnown: true, isDate: true }, form: "objects" }];
  }
  const whole: unknown = msg.payload;
  if (Array.isArray(whole) && Array.isArray(whole[0]) && notesOf(msg).spectrum)
    throw badInput("A spectrogram is a picture, not a chart. Send it to the bitmap node, or chart a spectrum.");
  const sources: SignalSource[] = [];
  for (const payload of Array.isArray(whole) && isListOfTables(whole) ? (whole as unknown[]) : [whole]) {
    if (Array.isArray(payload) && (await isEmpty(payload, abort))) continue;
    sources.push(
      await gather({ ...msg, payload }, { ...options, yColumn: options.yColumn ?? allColumns(msg, payload) }, abort),
    );
  }
  return sources;
}
