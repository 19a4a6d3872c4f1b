// The node's streams: readings, and chunks of raw PCM.
import type { PcmFormat } from "../../src/audio/formats/pcm";
import { badSetting, overLimit } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { inSlices, pacer } from "../../src/base/pace";
import type { MaybePromise } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";
import { chunkResult, Streams } from "../../src/runtime/node/signals";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { RawStream } from "../../src/payload/raw";
import type { Reading } from "../../src/payload/reading";
import { clockOrigin, isPath, targetRateHz } from "./work";
import { RateConverter } from "../../src/signal/resample/rate-converter";
import { LiveResampler } from "../../src/signal/resample/live";
import type { Series } from "../../src/signal/series";
import type spec from "./spec";

export type ResampleSettings = SettingsOf<typeof spec>;
export type ResampleJob = Job<(typeof spec)["settings"]>;

interface Stream {
  /** Sends what the stream still holds, with these further properties. */
  flush(job: ResampleJob, about: Message): MaybePromise<void>;
}

const SLICE_MESSAGES = 64;
/** A chunk is converted on the main thread, where a slice of it must not swell without bound. */
const MAX_RAW_RATIO = 100;

function rateOfStream(settings: ResampleSettings): number {
  const rateHz = targetRateHz(settings);
  if (rateHz === undefined || isPath(settings.method)) {
    throw badSetting("A live stream needs a step or a rate, and no path method. Set one, or send a whole array.");
  }
  return rateHz;
}

export class LiveStreams extends Streams<Stream> {
  addReading(
    msg: Message,
    { value, timeMs }: Reading,
    settings: ResampleSettings,
    job: ResampleJob,
  ): MaybePromise<void> {
    const sampleRate = rateOfStream(settings);
    const { step = 1000 / sampleRate, maxGap, antiAlias, lookahead, align, timeZone } = settings;
    const options = {
      step,
      method: isPath(settings.method) ? undefined : settings.method,
      maxGap,
      antiAlias,
      lookahead,
    };
    const send = ({ x, y }: Series, newestMs: number, sender: ResampleJob, about: Message): MaybePromise<void> => {
      const sendSlice = (start: number, end: number): void => {
        for (let i = start; i < end; i++)
          sender.send({ ...about, payload: y[i], timestamp: x[i], sampleRate, lag: newestMs - x[i] });
      };
      return x.length > SLICE_MESSAGES
        ? inSlices(x.length, SLICE_MESSAGES, sendSlice, sender.signal)
        : sendSlice(0, x.length);
    };
    const { resampler } = this.of(msg, [options, align, timeZone], () => {
      const created = new LiveResampler({ ...options, origin: align ? clockOrigin(timeMs, timeZone) : undefined });
      const flush: Stream["flush"] = (sender, about) => {
        const { newest } = created;
        return send(created.flush(), newest, sender, about);
      };
      return { resampler: created, flush };
    });
    const points = resampler.process(timeMs, value);
    const { delay, dropped, hasGiven } = resampler;
    const late = dropped > 0 ? `, ${counted(dropped, "late reading")} dropped` : "";
    if (!hasGiven) job.status("collecting readings", "waiting");
    else
      job.status(
        () => `${formatNumber(sampleRate)} Hz, ${formatNumber(delay / 1000, 2)} s behind${late}`,
        late ? "warning" : "ok",
      );
    return send(points, resampler.newest, job, { reset: undefined });
  }

  async addChunk(
    msg: Message,
    format: PcmFormat,
    settings: ResampleSettings,
    job: ResampleJob,
  ): Promise<Message | undefined> {
    const { channel, output } = settings;
    const converted = { ...format, sampleRateHz: rateOfStream(settings) };
    if (converted.sampleRateHz > MAX_RAW_RATIO * format.sampleRateHz) {
      throw overLimit(
        `A raw stream can go up to ${MAX_RAW_RATIO} times its rate. Use a lower rate, or send a WAV file.`,
      );
    }
    const { raw } = this.of(msg, [format, converted, channel], () => {
      const created = new RawStream(
        format,
        channel,
        () => new RateConverter(format.sampleRateHz, converted.sampleRateHz),
      );
      const flush = async (sender: ResampleJob, about: Message): Promise<void> => {
        const rest = await chunkResult(created.flush(), converted, output, sender);
        if (rest) sender.send({ ...about, ...rest });
      };
      return { raw: created, flush };
    });
    return chunkResult(await raw.process(msg.payload as Uint8Array, job.signal), converted, output, job);
  }

  async flush(msg: Message, job: ResampleJob): Promise<void> {
    const pause = pacer(job.signal);
    for (const [topic, stream] of this.addressed(msg)) {
      // Left on the results, the command would flush the next node at each of them.
      await stream.flush(job, { topic: topic || msg.topic, command: undefined });
      await pause();
    }
    job.status("flushed", "idle");
  }
}
