import type { Pcm, PcmFormat } from "../../src/audio/formats/pcm";
import { plainPcm } from "../../src/audio/formats/reader";
import { badSetting } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import { isBytes } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { chunkResult, signalResult, Streams, whereToRun } from "../../src/runtime/node/signals";
import { StreamedBytes } from "../../src/runtime/workers/streamed-bytes";
import { requireOneColumn } from "../../src/payload/columns";
import { RawStream } from "../../src/payload/raw";
import { gather } from "../../src/payload/read";
import { type Reading, readingOf, sampleRateOf } from "../../src/payload/reading";
import { asFloat64 } from "../../src/payload/signal";
import { encode } from "../../src/payload/write";
import { StreamFilter } from "../../src/signal/filter/apply";
import { isMoving } from "../../src/signal/filter/design";
import { ReadingFilter, ReadingPolynomial } from "../../src/signal/filter/readings";
import { derivativeOf, designOf, type FilterSettings, perTime } from "./design";
import spec from "./spec";
import { filterWav } from "./wav";
import { asRateOfChange, extraEffort, filterSource } from "./work";

type FilterJob = Job<typeof spec.settings>;

const SLICE_SAMPLES = 1024;
const LONG_WAV_BYTES = 1 << 16;

/** The samples of a WAV file that can be filtered a piece at a time. */
function longPcm({ payload }: Message, { output, zeroPhase, edges }: FilterSettings): Pcm | undefined {
  const isSuited = (output === "same" || output === "wav") && (!zeroPhase || edges === "pad");
  const pcm = isSuited && isBytes(payload) ? plainPcm(payload) : undefined;
  return pcm && pcm.data.length >= LONG_WAV_BYTES ? pcm : undefined;
}

/** The units that came with a message do not hold for its rate of change. */
function unitWith(suffix: string, { unit }: Message): Message {
  return suffix ? { units: undefined, ...(typeof unit === "string" && { unit: unit + suffix }) } : {};
}

export default defineStatefulNode(spec, () => {
  const streams = new Streams<object>();

  function filterReading(msg: Message, reading: Reading, settings: FilterSettings, job: FilterJob): Message | void {
    const design = designOf(settings);
    const filter = streams.of(msg, ["readings", design], () =>
      design.kind === "savitzky-golay" ? new ReadingPolynomial(design) : new ReadingFilter(design),
    );
    const { factor, suffix } = perTime(settings, 1);
    const payload = factor * filter.process(reading.value, reading.timeMs, sampleRateOf(msg, settings));
    if (Number.isNaN(payload)) return job.status("collecting readings", "waiting");
    job.status(
      () => formatNumber(payload) + suffix + (filter.rateHz ? ` at ${formatNumber(filter.rateHz, 3)} Hz` : ""),
    );
    return { payload, ...unitWith(suffix, msg) };
  }

  async function filterChunk(
    msg: Message,
    format: PcmFormat,
    settings: FilterSettings,
    job: FilterJob,
  ): Promise<Message | undefined> {
    const design = designOf(settings);
    if (derivativeOf(settings) > 0)
      throw badSetting("A rate of change does not fit the range of raw PCM. Send a WAV file or arrays of numbers.");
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
    const pcm = longPcm(msg, settings);
    if (pcm && !isMoving(design)) {
      const streamed = { data: new StreamedBytes(pcm.data), format: pcm.format };
      return signalResult(await job.run(filterWav, [streamed, design, settings]), job);
    }
    const source = await gather(msg, settings, job.signal);
    if (!settings.continuous || source.kind !== "samples") {
      const where = whereToRun(source, extraEffort(source, design, settings));
      const result = await job.run(filterSource, [source, design, settings], where);
      return { ...unitWith(result.unitSuffix, msg), ...(await signalResult(result, job)) };
    }
    requireOneColumn(source, "A stream of arrays");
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
    const { signal, suffix } = asRateOfChange({ ...source, channels: [samples] }, settings);
    const result = await job.run(encode, [signal, settings.output], whereToRun(source));
    return { ...unitWith(suffix, msg), ...(await signalResult(result, job)) };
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
