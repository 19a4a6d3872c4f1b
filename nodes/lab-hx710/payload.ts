// Lines that arrive as messages, from MQTT or another serial node.
import { badInput, describe, type LabError, overLimit } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import { readText } from "../../src/base/text";
import { isBlank, isBytes, type MaybePromise } from "../../src/base/values";
import type { Decoded } from "../../src/device/hx71x/decoder";
import type { Instrument, InstrumentListener } from "../../src/device/hx71x/instrument";
import { LineSplitter, splitLines } from "../../src/device/serial/lines";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";
import { EVENTS, readingMessage, showEvent, showReading } from "./outputs";

const MAX_PAYLOAD_BYTES = 4e6;
const CHARACTERS_A_SLICE = 1024;

function contentOf({ payload }: Message): string | Uint8Array {
  if (typeof payload === "number" && Number.isFinite(payload)) return `${payload}\n`;
  if (typeof payload !== "string" && !isBytes(payload)) {
    throw badInput(`Expected a sensor's lines, as text, a Buffer or a number, but got ${describe(payload)}.`);
  }
  if (payload.length <= MAX_PAYLOAD_BYTES) return payload;
  throw overLimit(`A message holds at most ${formatBytes(MAX_PAYLOAD_BYTES)} of lines. Send one line a message.`);
}

/** Decodes all before it measures any, so that the device's clock is set by the last line. */
async function readLong(
  content: string | Uint8Array,
  splitter: LineSplitter,
  decode: (lines: string[]) => Decoded[],
  take: (items: Decoded[]) => void,
  signal: AbortSignal,
): Promise<void> {
  const slices: Decoded[][] = [];
  const decodeSlice = (start: number, end: number): void =>
    void slices.push(decode(splitter.push(content.slice(start, end))));
  await inSlices(content.length, CHARACTERS_A_SLICE, decodeSlice, signal);
  await inSlices(slices.length, 1, (at) => take(slices[at]), signal);
}

function arrivalOf({ timestamp }: Message): number {
  if (isBlank(timestamp)) return Date.now();
  const ms = typeof timestamp === "number" ? timestamp : new Date(timestamp as string).getTime();
  if (Number.isFinite(ms)) return ms;
  throw badInput(`msg.timestamp must be ms since the epoch, an ISO time or a Date, not ${describe(timestamp)}.`);
}

/** Sends the readings in a message. A line that cannot be read fails the message, once the others have been sent. */
export function readPayload(
  msg: Message,
  instrument: Instrument,
  splitter: LineSplitter | undefined,
  job: Job,
): MaybePromise<Message | undefined> {
  const arrivalMs = arrivalOf(msg);
  const content = contentOf(msg);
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
      showReading(job.node, reading);
      last = readingMessage(reading);
    },
    onEvent(event) {
      flush();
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
  if (content.length <= CHARACTERS_A_SLICE) {
    instrument.read(splitter?.push(content) ?? splitLines(readText(content)), arrivalMs, listener);
    return finish();
  }
  return readLong(
    splitter ? content : `${readText(content)}\n`,
    splitter ?? new LineSplitter(),
    (lines) => instrument.decoder.decode(lines, arrivalMs),
    (items) => instrument.take(items, listener),
    job.signal,
  ).then(finish);
}
