import type { PcmFormat } from "../../src/audio/formats/pcm";
import { formatNumber } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { chunkResult, signalResult, Streams, whereToRun } from "../../src/runtime/node/signals";
import { filterSource, extraEffort } from "./work";
import { RawStream } from "../../src/payload/raw";
import { gather } from "../../src/payload/read";
import { type Reading, readingOf, sampleRateOf } from "../../src/payload/reading";
import { asFloat64 } from "../../src/payload/signal";
import { encode } from "../../src/payload/write";
import { StreamFilter } from "../../src/signal/filter/apply";
import { ReadingFilter } from "../../src/signal/filter/readings";
import { designOf, type FilterSettings } from "./design";
import spec from "./spec";

type FilterJob = Job<typeof spec.settings>;

const SLICE_SAMPLES = 1024;

export default defineStatefulNode(spec, () => {
  const streams = new Streams<object>();

  function filterReading(msg: Message, { value, timeMs }: Reading, settings: FilterSettings, job: FilterJob): Message {
    const design = designOf(settings);
    const filter = streams.of(msg, ["readings", design], () => new ReadingFilter(design));
    const payload = filter.process(value, timeMs, sampleRateOf(msg, settings));
    job.status(() => formatNumber(payload) + (filter.rateHz ? ` at ${formatNumber(filter.rateHz, 3)} Hz` : ""));
    return { payload };
  }

  async function filterChunk(
    msg: Message,
    format: PcmFormat,
    settings: FilterSettings,
    job: FilterJob,
  ): Promise<Message | undefined> {
    const design = designOf(settings);
    const stream = streams.of(
      msg,
      ["raw", design, format, settings.channel],
      () =>
        new RawStream(format, settings.channel, () => {
          const filter = new StreamFilter(design, format.sampleRateHz);
          return { process: (samples) => filter.process(asFloat64(samples)) };
        }),
    );
    return chunkResult(await stream.process(msg.payload as Uint8Array, job.signal), format, settings.output, job);
  }

  async function filterSignal(msg: Message, settings: FilterSettings, job: FilterJob): Promise<Message> {
    const design = designOf(settings);
    const source = await gather(msg, settings, job.signal);
    if (!settings.continuous || source.kind !== "samples") {
      const where = whereToRun(source, extraEffort(source, design, settings));
      return signalResult(await job.run(filterSource, [source, design, settings], where), job);
    }
    const filter = streams.of(
      msg,
      ["arrays", design, source.sampleRateHz],
      () => new StreamFilter(design, source.sampleRateHz),
    );
    const samples = asFloat64(source.channels[0]);
    await inSlices(
      samples.length,
      SLICE_SAMPLES,
      (start, end) => filter.process(samples.subarray(start, end)),
      job.signal,
    );
    const result = { ...source, channels: [samples] };
    return signalResult(await job.run(encode, [result, settings.output], whereToRun(source)), job);
  }

  return {
    input(msg, settings, job) {
      if (streams.reset(msg)) return job.status("reset", "idle");
      const reading = readingOf(msg, settings);
      if (reading) return filterReading(msg, reading, settings, job);
      const format = rawFormatOf(msg, settings);
      return format ? filterChunk(msg, format, settings, job) : filterSignal(msg, settings, job);
    },
  };
});
