// What a message holds, as readings for the log: one number, an object of numbers, or a table.
import { badInput, describe, overLimit } from "../base/errors";
import { counted } from "../base/format";
import { requireMemory } from "../base/memory";
import { asBuffer, isBlank, isBytes, isRecord } from "../base/values";
import { bareNameOf, columnsOf } from "../payload/columns";
import { decode, type SignalSource } from "../payload/read";
import type { ReadAs } from "../payload/read-as";
import { readingOf, timeOf } from "../payload/reading";
import { type ReadOptions, type Signal, withDates } from "../payload/signal";
import { type Batch, ReadingQueue, type SeriesName } from "./batch";

type Message = Record<string, unknown>;

const DEFAULT_TOPIC = "value";
const MAX_NAME_LENGTH = 200;
const MAX_LINE_LENGTH = 1000;
const MAX_FIELDS = 1000;
const MAX_DEPTH = 4;
const TIME_KEY = /^(_?time|timestamp|ts|dt|date_?time|date|created_at)$/i;
/** As seconds these are 2001 to 2096. As ms they would be a month of 1970. */
const EPOCH_SECONDS = [1e9, 4e9];
/** The years 1 to 9999, which SQLite and spreadsheets can write as dates. */
const TIME_RANGE_MS = [-62_135_596_800_000, 253_402_214_400_000];

export interface NamedReading extends SeriesName {
  value: number;
}

export interface Naming {
  /** `msg.topic`, or the setting in its place. */
  topic: string;
  /** Whether the topic goes before the name of a field or a column. */
  isPrefixed: boolean;
  unit: string | undefined;
}

/** What a message says of its table. */
export interface TableNotes {
  /** The start of a table that has no dates. */
  timestamp: unknown;
  /** Of a lone column, and of each by its name. */
  unit: string | undefined;
  units: Map<string, string>;
}

export function tableNotesOf({ timestamp, unit, units }: Message): TableNotes {
  const named = Object.entries(isRecord(units) ? units : {});
  return {
    timestamp,
    unit: typeof unit === "string" ? unit : undefined,
    units: new Map(named.filter((entry): entry is [string, string] => typeof entry[1] === "string")),
  };
}

/** In order of time. A missing value is NaN. */
export interface LogTable {
  time: Float64Array;

  columns: (SeriesName & { values: Float64Array })[];
  readingCount: number;
  readAs?: ReadAs;
}

/** SQLite ends text at a NUL, and UTF-8 has no place for half a surrogate pair. */
function checked(text: string, what: string): string {
  if (text.length <= MAX_NAME_LENGTH && !/[\0\p{Surrogate}]/u.test(text)) return text;
  throw badInput(`The ${what} ${describe(text)} must be plain text of at most ${MAX_NAME_LENGTH} characters.`);
}

function seriesName(topic: string, unit: unknown): SeriesName {
  return {
    topic: checked(topic || DEFAULT_TOPIC, "topic"),
    unit: typeof unit === "string" ? checked(unit, "unit") : "",
  };
}

function joined({ topic, isPrefixed }: Naming, name: string): string {
  return topic && isPrefixed && topic !== name ? `${topic}/${name}` : name;
}

function isEpochSeconds(time: number): boolean {
  return time >= EPOCH_SECONDS[0] && time < EPOCH_SECONDS[1];
}

function checkedTime(timeMs: number): number {
  if (timeMs >= TIME_RANGE_MS[0] && timeMs < TIME_RANGE_MS[1]) return timeMs;
  throw badInput(`The time ${timeMs} lies outside the years 1 to 9999. Give it in ms since 1970.`);
}

/** Undefined where the message has none, so that the time of arrival holds. */
function stampOf(msg: Message, options: ReadOptions): number | undefined {
  if (isBlank(msg.timestamp)) return undefined;
  const timeMs = timeOf(msg, options);
  if (!isEpochSeconds(timeMs)) return checkedTime(timeMs);
  throw badInput(`msg.timestamp must be in ms since 1970, and ${timeMs} looks like seconds. Multiply it by 1000.`);
}

/** A switch is logged as 1 or 0. */
function valueOf(payload: unknown): number | undefined {
  if (typeof payload === "boolean") return Number(payload);
  if (typeof payload === "string" && /^(on|off|true|false)$/i.test(payload))
    return Number(/^(on|true)$/i.test(payload));
  return readingOf({ payload })?.value;
}

/** A short payload of one line, as text. MQTT and serial nodes may give it as a Buffer. */
function lineOf(payload: unknown): string | undefined {
  const isShort = (typeof payload === "string" || isBytes(payload)) && payload.length < MAX_LINE_LENGTH;
  const text = !isShort ? undefined : typeof payload === "string" ? payload : asBuffer(payload).toString();
  return text === undefined || /[\r\n]/.test(text.trim()) ? undefined : text.trim();
}

function noReading(line: string): Error {
  const advice = /^[[{]/.test(line)
    ? "Put a json node before this one."
    : "Send the number alone, or a table with dates.";
  return badInput(`${describe(line)} is no reading. ${advice}`);
}

/** For s, ms, µs or ns since 1970. Undefined for any other number, such as an uptime. */
function epochMs(number: number): number | undefined {
  const perMs = [1e-3, 1, 1e3, 1e6].find((factor) => isEpochSeconds(number / factor / 1000));
  return perMs === undefined ? undefined : perMs < 1 ? number * 1000 : number / perMs;
}

/** The time in a field such as `time`. A time of day alone is none. */
function dateIn(value: unknown, options: ReadOptions): number | undefined {
  const number = typeof value === "boolean" || Number.isNaN(value) ? 0 : valueOf(value);
  if (number !== undefined) return epochMs(number);
  if (isRecord(value)) return undefined;
  try {
    return isBlank(value) ? undefined : checkedTime(timeOf({ timestamp: value }, options));
  } catch (error) {
    if (typeof value === "string" && /^\d+:\d+(:\d+)?$/.test(value)) return undefined;
    throw badInput(`The field with the time holds ${describe(value)}, which is no date. ${(error as Error).message}`);
  }
}

function fieldsOf(object: Message, prefix: string, depth: number, found: [name: string, value: number][]): void {
  for (const [key, item] of Object.entries(object)) {
    if (typeof item === "number" && !Number.isFinite(item)) continue;
    const value = valueOf(item);
    if (value !== undefined && TIME_KEY.test(key) && epochMs(value) !== undefined) continue;
    if (value !== undefined) found.push([prefix + key, value]);
    else if (isRecord(item) && depth < MAX_DEPTH) fieldsOf(item, `${prefix}${key}/`, depth + 1, found);
    if (found.length > MAX_FIELDS) throw overLimit(`An object can have ${counted(MAX_FIELDS, "number")}. Send fewer.`);
  }
}

function isTable(object: Message): boolean {
  const values = Object.values(object);
  const isList = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);
  return values.some(isList) && !values.some((value) => typeof value === "number" || isRecord(value));
}

/** The readings of one number or one object, which share a time; none for null. Undefined for any other payload. */
export function readingsOf(
  msg: Message,
  naming: Naming,
  options: ReadOptions,
): { readings: NamedReading[]; timeMs: number | undefined } | undefined {
  const { payload } = msg;
  if (payload === null) return { readings: [], timeMs: undefined };
  const line = lineOf(payload);
  const single = valueOf(line ?? payload);
  if (single === undefined && line !== undefined) throw noReading(line);
  if (single !== undefined) {
    const { topic, unit } = seriesName(naming.topic, naming.unit ?? msg.unit);
    return { readings: [{ topic, unit, value: single }], timeMs: stampOf(msg, options) };
  }
  if (!isRecord(payload) || isTable(payload)) return undefined;
  const fields: [string, number][] = [];
  fieldsOf(payload, "", 1, fields);
  if (fields.length === 0) throw badInput("The object holds no number to log.");
  const units = isRecord(msg.units) ? msg.units : {};
  // One unit for the whole message can only be that of a lone number.
  const loneUnit = fields.length === 1 ? (msg.unit ?? payload.unit) : undefined;
  const readings = fields.map(([name, value]) => ({
    ...seriesName(joined(naming, name), naming.unit ?? units[name] ?? loneUnit),
    value,
  }));
  const timeKeys = Object.keys(payload).filter((key) => TIME_KEY.test(key));
  return { readings, timeMs: rowTime(payload, timeKeys, options) ?? stampOf(msg, options) };
}

function rowTime(row: Message, keys: string[], options: ReadOptions): number | undefined {
  const cells = keys.map((key) => row[key]);
  const timeOfDay = cells.find((cell) => typeof cell === "string" && /^\d+:\d+/.test(cell)) as string | undefined;
  const day = cells.find((cell) => typeof cell === "string" && /^\d+[-./]\d+[-./]\d+$/.test(cell)) as
    string | undefined;
  if (day && timeOfDay) return dateIn(`${day} ${timeOfDay}`, options);
  return cells.map((cell) => dateIn(cell, options)).find((timeMs) => timeMs !== undefined);
}

function timesOf(signal: Signal, startMs: number | undefined): Float64Array {
  if (signal.kind === "points") {
    const { x, axis } = signal;
    if (axis.isDate) return x;
    if (axis.isKnown && startMs !== undefined) return x.map((each) => startMs + 1000 * axis.seconds * each);
    const column = signal.xLabel ? `the column ${describe(signal.xLabel.name)}` : "x";
    const advice = `Name the column of dates in "X column", or set "Unit of x" and give the start in msg.timestamp.`;
    throw badInput(`A log needs a date for each row, and ${column} holds none. ${advice}`);
  }
  const { sampleRateHz, channels } = signal;
  if (sampleRateHz === undefined || startMs === undefined)
    throw badInput("These values have no times. Send rows with a date, or set msg.sampleRate and msg.timestamp.");
  return new Float64Array(channels[0].length).map((_, at) => startMs + (1000 * at) / sampleRateHz);
}

/** A long file is work for a worker. */
export async function logTableOf(source: SignalSource, naming: Naming, about: TableNotes): Promise<LogTable> {
  const signal = withDates(await decode(source));
  const isDated = signal.kind === "points" && signal.axis.isDate;
  const time = timesOf(signal, isDated ? undefined : stampOf({ timestamp: about.timestamp }, {}));
  time.forEach(checkedTime);
  const all = columnsOf(signal);
  const bareNames = all.map(bareNameOf);
  const columns = all.map((column, at) => {
    const isUnique = bareNames.indexOf(bareNames[at]) === bareNames.lastIndexOf(bareNames[at]);
    const name = isUnique ? bareNames[at] : column.name;
    const isUnnamed = all.length === 1 && /^(y|_?value|payload|(column )?\d+)$/i.test(name);
    const topic = isUnnamed ? naming.topic : joined(naming, name);
    return {
      ...seriesName(
        topic,
        naming.unit ?? column.unit ?? about.units.get(name) ?? (all.length === 1 ? about.unit : undefined),
      ),
      values: column.values,
    };
  });
  let readingCount = 0;
  for (const { values } of columns) for (const value of values) if (!Number.isNaN(value)) readingCount++;
  return { ...inOrderOfTime(time, columns), readingCount, readAs: signal.readAs };
}

function inOrderOfTime(time: Float64Array, columns: LogTable["columns"]): Pick<LogTable, "time" | "columns"> {
  if (time.every((each, at) => at === 0 || each >= time[at - 1])) return { time, columns };
  requireMemory(8 * time.length * (columns.length + 3), "Sorting the table", "Import it in parts.");
  const order = new Uint32Array(time.length).map((_, at) => at).sort((a, b) => time[a] - time[b] || a - b);
  const sorted = (values: Float64Array): Float64Array => values.map((_, at) => values[order[at]]);
  return { time: sorted(time), columns: columns.map((column) => ({ ...column, values: sorted(column.values) })) };
}

/** Rows of one time are numbered in their order, so that the same table gives the same readings again. */
export function* batchesOf({ time, columns }: LogTable, size: number): Generator<Batch> {
  const queue = new ReadingQueue();
  const take = (): Batch => {
    const batch = queue.peek(queue.length);
    queue.drop(queue.length);
    return batch;
  };
  for (const column of columns) {
    let [previous, seq] = [NaN, 0];
    for (let row = 0; row < time.length; row++) {
      if (Number.isNaN(column.values[row])) continue;
      seq = time[row] === previous ? seq + 1 : 0;
      previous = time[row];
      queue.push(column, time[row], seq, column.values[row], NaN);
      if (queue.length >= size) yield take();
    }
  }
  if (queue.length > 0) yield take();
}
