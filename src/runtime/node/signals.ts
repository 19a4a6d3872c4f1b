// How a node reads the signal of a message and writes its result, without holding the event loop.
import type { PcmFormat } from "../../audio/formats/pcm";
import { counted, formatNumber } from "../../base/format";
import { encodeRaw } from "../../payload/raw";
import { decode, effortOf, gather, type SignalSource } from "../../payload/read";
import { type ReadAs, summarize } from "../../payload/read-as";
import type { ReadOptions, Signal } from "../../payload/signal";
import { deliver, encode, type Output, type EncodedSignal } from "../../payload/write";
import type { Message } from "./context";
import type { Job } from "./job";
import type { Fields } from "../settings/spec";
import { topicOf, Topics } from "./topics";

/** Work on this many samples takes a few milliseconds at most, which is less than a trip to a worker. */
const INLINE_EFFORT = 4000;

/** For `job.run`. @param extra the work that does not show in the source's size, counted in samples. */
export function whereToRun(source: SignalSource, extra = 0): { inline: boolean } {
  return { inline: effortOf(source) + extra <= INLINE_EFFORT };
}

/** The whole signal of a message, in any shape but a reading or raw PCM. A long file is decoded in a worker. */
export async function readSignal<F extends Fields>(msg: Message, options: ReadOptions, job: Job<F>): Promise<Signal> {
  const source = await gather(msg, options, job.signal);
  return job.run(decode, [source], "effort" in source ? whereToRun(source) : { inline: true });
}

/**
 * Shows a result as the status, followed by how its table was read, and gives the properties that say so.
 * @param read an `EncodedSignal`, or `{ readAs: signal.readAs, units: unitsOf(signal) }`.
 */
export function reportReading<F extends Fields>(
  result: string,
  { readAs, units }: { readAs?: ReadAs; units?: Record<string, string> },
  job: Job<F>,
): Message {
  const summary = readAs && summarize(readAs);
  job.status(summary ? `${result}: ${summary}` : result, readAs?.warnings.length ? "warning" : "ok");
  for (const warning of readAs?.warnings ?? []) job.node.raw.warn(warning);
  return { ...(readAs && { readAs }), ...(units && { units }) };
}

/** The properties that carry a result. It shows the result's size as the status. */
export async function signalResult<F extends Fields>(parcel: EncodedSignal, job: Job<F>): Promise<Message> {
  const { length, sampleRateHz } = parcel;
  const payload = await deliver(parcel, job.signal);
  const noun = parcel.form === "csv" || parcel.form === "table" ? "row" : "x" in parcel ? "point" : "sample";
  const size = counted(length, noun) + (sampleRateHz ? ` at ${formatNumber(sampleRateHz)} Hz` : "");
  return { payload, sampleRate: sampleRateHz, ...reportReading(size, parcel, job) };
}

/** The properties that carry a piece of a raw PCM stream, or nothing where the piece is empty. */
export async function chunkResult<F extends Fields>(
  channels: Float32Array[],
  format: PcmFormat,
  output: Output,
  job: Job<F>,
): Promise<Message | undefined> {
  const { sampleRateHz } = format;
  if (channels[0].length === 0) return undefined;
  job.status(() => `streaming at ${formatNumber(sampleRateHz)} Hz`);
  const where = { inline: channels[0].length <= 10 * INLINE_EFFORT };
  const payload =
    output === "same"
      ? await job.run(encodeRaw, [channels, format], where)
      : await deliver(
          await job.run(encode, [{ kind: "samples", channels, sampleRateHz, form: "audio" }, output], where),
          job.signal,
        );
  return { payload, sampleRate: sampleRateHz };
}

/** A stream for each topic. One starts anew when what it was made from changes, as when a message brings a cutoff. */
export class Streams<Stream> {
  private readonly topics = new Topics<{ recipe?: string; stream?: Stream }>();

  /** @param recipe plain data from which `create` makes the stream. Equal recipes must give the same class. */
  of<S extends Stream>(msg: Message, recipe: unknown, create: () => S): S {
    const slot = this.topics.of(msg, () => ({}));
    const text = JSON.stringify(recipe);
    if (slot.recipe !== text) [slot.stream, slot.recipe] = [create(), text];
    return slot.stream as S;
  }

  /** The stream of the message's topic, or all where it has none. */
  addressed(msg: Message): [topic: string, stream: Stream][] {
    const wanted = topicOf(msg);
    return [...this.topics.states].flatMap(([topic, { stream }]): [string, Stream][] =>
      stream && (wanted === "" || topic === wanted) ? [[topic, stream]] : [],
    );
  }

  /** As `Topics.reset`. */
  reset(msg: Message): boolean {
    return this.topics.reset(msg);
  }
}
