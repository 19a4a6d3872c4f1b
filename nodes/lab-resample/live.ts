// The node's interpolated streams: readings, and chunks of raw PCM.
import type { PcmFormat } from "../../src/audio/formats/pcm";
import { formatDuration } from "../../src/base/duration";
import { overLimit } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import type { MaybePromise } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { chunkResult, Streams } from "../../src/runtime/node/signals";
import { RawStream } from "../../src/payload/raw";
import type { Reading } from "../../src/payload/reading";
import { RateConverter } from "../../src/signal/resample/rate-converter";
import { LiveResampler } from "../../src/signal/resample/live";
import type { Series } from "../../src/signal/series";
import type { Method } from "../../src/signal/resample/spline";
import { clockOrigin, inMs, rateOfStream, type ResampleJob, type ResampleSettings, SLICE_MESSAGES } from "./settings";

interface Stream {
  /** Sends what the stream still holds, with these further properties. */
  flush(job: ResampleJob, about: Message): MaybePromise<void>;
}

/** A user who waits longer than this for the first value takes the node for broken. */
const LONG_WAIT_MS = 60_000;
/** A chunk is converted on the main thread, where a slice of it must not swell without bound. */
const MAX_RAW_RATIO = 100;

export class LiveStreams extends Streams<Stream> {
  addReading(
    msg: Message,
    { value, timeMs }: Reading,
    settings: ResampleSettings,
    job: ResampleJob,
  ): MaybePromise<void> {
    const sampleRate = rateOfStream(settings);
    const { antiAlias, lookahead, align, timeZone } = settings;
    const options = {
      step: inMs(settings.step) ?? 1000 / sampleRate,
      method: settings.method as Method | undefined,
      maxGap: inMs(settings.maxGap),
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
    const { delay, dropped, hasGiven, lowPassDelay } = resampler;
    const late = dropped > 0 ? `, ${counted(dropped, "late reading")} dropped` : "";
    if (!hasGiven && lowPassDelay >= LONG_WAIT_MS)
      job.status(() => `anti-aliasing waits ${formatDuration(lowPassDelay)}; the method "mean" does not`, "waiting");
    else if (!hasGiven) job.status("collecting readings", "waiting");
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
}
