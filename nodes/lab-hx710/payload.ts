// Lines that arrive as messages, from MQTT or another serial node.
import { badInput, describe, type LabError, overLimit } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import { parseJson } from "../../src/base/store";
import { readText } from "../../src/base/text";
import { isBlank, isBytes, isRecord, type MaybePromise } from "../../src/base/values";
import type { Decoded, LineDecoder } from "../../src/device/hx71x/decoder";
import type { Instrument, InstrumentListener } from "../../src/device/hx71x/instrument";
import { printedFields } from "../../src/device/hx71x/sketch/fields";
import { celsiusOf, isTemperature } from "../../src/device/hx71x/sketch/labels";
import { isPlausibleTemperature } from "../../src/device/hx71x/thermometer";
import { physicalUnit } from "../../src/device/hx71x/units";
import { LineSplitter, splitLines } from "../../src/device/serial/lines";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";
import { EVENTS, readingMessage, showEvent, showReading } from "./outputs";

const MAX_PAYLOAD_BYTES = 4e6;
const CHARACTERS_A_SLICE = 1024;

/** More than the largest message can hold of the firmware's lines, each with a temperature or a `lost` event. */
const MAX_WAITING_ITEMS = 450_000;
const MAX_JSON_CHARACTERS = 16_384;

/** The lines of one topic, and the instrument that they feed. */
export interface LineSource {
  instrument: Instrument;
  decoder: LineDecoder;
  splitter?: LineSplitter;
}

/** An object as one line of JSON, so that it reads the same whether or not `mqtt in` has parsed it. */
function jsonLine(object: Record<string, unknown>): string {
  let line: string;
  try {
    line = JSON.stringify(object);
  } catch {
    throw badInput("Expected an object of plain values, such as JSON gives, but this one cannot be written as JSON.");
  }
  if (line.length > MAX_JSON_CHARACTERS)
    throw overLimit(
      `An object holds at most ${formatBytes(MAX_JSON_CHARACTERS)} of JSON. Send the sensor's part alone.`,
    );
  return line;
}

/** The payload as one line, where it is an object, or JSON that is too long for a line or spread over several. */
function wholeJson(payload: unknown): string | undefined {
  if (isRecord(payload)) {
    const line = jsonLine(payload);
    if (/[:[]"?-?\d/.test(line)) return line;
    throw badInput(`Expected a sensor's reading, but got an object with no number in it: ${describe(line)}.`);
  }
  if (typeof payload !== "string" || !payload.startsWith("{") || payload.length > MAX_JSON_CHARACTERS) return undefined;
  const parsed =
    payload.length > CHARACTERS_A_SLICE || payload.trimEnd().includes("\n") ? parseJson(payload) : undefined;
  return isRecord(parsed) ? jsonLine(parsed) : undefined;
}

function celsiusIn(given: unknown): number | undefined {
  if (typeof given === "number") return given;
  const text = isRecord(given) ? jsonLine(given) : typeof given === "string" || isBytes(given) ? readText(given) : "";
  const fields = text.length > MAX_JSON_CHARACTERS ? [] : printedFields(text.trim());
  const found = fields.length > 1 ? fields.filter(isTemperature) : fields;
  return found.length === 1 ? celsiusOf(found[0]) : undefined;
}

/** In °C, from a number, from text such as "70.2 °F", or from JSON that holds one temperature. */
export function temperatureOf(given: unknown): number {
  const celsius = celsiusIn(given);
  if (celsius !== undefined && isPlausibleTemperature(celsius)) return celsius;
  throw badInput(`Expected one temperature, from −60 to 125 °C, but got ${describe(given)}. Check the thermometer.`);
}

function contentOf({ payload }: Message): string | Uint8Array {
  if (typeof payload === "number" && Number.isFinite(payload)) return `${payload}\n`;
  if (typeof payload !== "string" && !isBytes(payload)) {
    throw badInput(
      `Expected a sensor's lines, as text, a Buffer, a number or an object, but got ${describe(payload)}.`,
    );
  }
  if (payload.length <= MAX_PAYLOAD_BYTES) return payload;
  throw overLimit(`A message holds at most ${formatBytes(MAX_PAYLOAD_BYTES)} of lines. Send one line a message.`);
}

/** The firmware's lines are all decoded before any is measured, so that the device's clock is set by the last one. */
async function readLong(
  content: string | Uint8Array,
  splitter: LineSplitter,
  decode: (lines: string[]) => Decoded[],
  take: (items: Decoded[]) => void,
  signal: AbortSignal,
): Promise<void> {
  const waiting: Decoded[][] = [];
  let waitingItems = 0;
  const decodeSlice = (start: number, end: number): void => {
    const items = decode(splitter.push(content.slice(start, end)));
    if (waiting.length === 0 && !items.some((item) => "clock" in item)) return take(items);
    waiting.push(items);
    waitingItems += items.length;
    if (waitingItems > MAX_WAITING_ITEMS)
      throw overLimit("This log of labkit's firmware holds too many other lines. Send it in parts.");
  };
  await inSlices(content.length, CHARACTERS_A_SLICE, decodeSlice, signal);
  await inSlices(waiting.length, 1, (at) => take(waiting[at]), signal);
}

function arrivalOf({ timestamp }: Message): number {
  if (isBlank(timestamp)) return Date.now();
  const ms = typeof timestamp === "number" ? timestamp : new Date(timestamp as string).getTime();
  if (Number.isFinite(ms)) return ms;
  throw badInput(`msg.timestamp must be ms since the epoch, an ISO time or a Date, not ${describe(timestamp)}.`);
}

/**
 * Sends the readings in a message. A line that cannot be read fails the message, once the others have been sent.
 * @param marks further properties for each reading.
 */
export function readPayload(
  msg: Message,
  { instrument, decoder, splitter }: LineSource,
  job: Job,
  marks?: Message,
): MaybePromise<Message | undefined> {
  const arrivalMs = arrivalOf(msg);
  const json = splitter && !isRecord(msg.payload) ? undefined : wholeJson(msg.payload);
  const content = json ?? contentOf(msg);
  const unit = typeof msg.unit === "string" ? physicalUnit(msg.unit) : undefined;
  const decode = (lines: string[]): Decoded[] => decoder.decode(lines, arrivalMs, unit);
  // A bad temperature costs no reading. The instrument tells when it has had none for long.
  if (!isBlank(msg.temperature)) instrument.thermometer.set(celsiusIn(msg.temperature) ?? NaN);
  // The last reading leaves on the message itself, which spares the usual single line a copy.
  let last: Message | undefined;
  let failure: LabError | undefined;
  const flush = (): void => {
    if (last) job.send(last);
    last = undefined;
  };
  const listener: InstrumentListener = {
    onReading(reading) {
      flush();
      showReading(job.node, reading, instrument.field);
      last = Object.assign(readingMessage(reading), marks);
    },
    onEvent(event) {
      flush();
      if (event.event === "text" && !instrument.latest) job.status(`no reading in: ${event.message}`, "waiting");
      showEvent(job.node, event);
      job.send({ payload: event }, EVENTS);
    },
    onError: (error) => void (failure ??= error),
  };
  const finish = (): Message | undefined => {
    if (!failure) return last;
    flush();
    throw failure;
  };
  if (json !== undefined || content.length <= CHARACTERS_A_SLICE) {
    const lines = json === undefined ? (splitter?.push(content) ?? splitLines(readText(content))) : [json];
    instrument.take(decode(lines), listener);
    return finish();
  }
  return readLong(
    splitter ? content : `${readText(content)}\n`,
    splitter ?? new LineSplitter(),
    decode,
    (items) => instrument.take(items, listener),
    job.signal,
  ).then(finish);
}
