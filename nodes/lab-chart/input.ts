// What the chart takes besides the signals that every node reads: one reading, no data, and the answers of InfluxDB.
import { badInput } from "../../src/base/errors";
import { isBlank, isRecord } from "../../src/base/values";
import { gather, type SignalSource } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import type { ReadOptions } from "../../src/payload/signal";
import type { PayloadNotes } from "../../src/report/chart/table";
import type { Message } from "../../src/runtime/node/context";
import { topicOf } from "../../src/runtime/node/topics";

/** So many rows are looked at for a value. A longer table with none is left to the reader, which refuses it. */
const MAX_EMPTY_ROWS = 20_000;

export function notesOf(msg: Message): PayloadNotes {
  const { unit, units, binWidth, spectrumUnit } = msg;
  const named = Object.entries(isRecord(units) ? units : {}).filter(([, each]) => typeof each === "string");
  const isSpectrum = typeof binWidth === "number" && binWidth > 0 && typeof spectrumUnit === "string";
  return {
    topic: topicOf(msg),
    unit: typeof unit === "string" ? unit : undefined,
    units: Object.fromEntries(named) as Record<string, string>,
    spectrum: isSpectrum ? { binWidthHz: binWidth, unit: spectrumUnit } : undefined,
  };
}

function hasNoValue(row: unknown): boolean {
  if (!isRecord(row)) return isBlank(row);
  const cells = Object.entries(row);
  return cells.length > 0 && cells.every(([name, cell]) => isBlank(cell) || /^(_?time|x)$/.test(name));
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
    if (rows.length <= MAX_EMPTY_ROWS && rows.every(hasNoValue)) return undefined;
    if (notesOf(msg).spectrum && Array.isArray(rows[0]))
      throw badInput("A spectrogram is a picture, not a chart. Send it to the bitmap node, or chart a spectrum.");
    payload = rows;
  }
  return gather({ ...msg, payload }, { ...options, yColumn: options.yColumn ?? "*" }, abort);
}
