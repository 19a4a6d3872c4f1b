import { bytesPerFrame, PcmDecoder, type PcmFormat } from "../../src/audio/formats/pcm";
import { badInput } from "../../src/base/errors";
import type { MaybePromise } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { Streams, whereToRun } from "../../src/runtime/node/signals";
import { requireOneColumn } from "../../src/payload/columns";
import { effortOf, gather } from "../../src/payload/read";
import { type Reading, readingOf, sampleRateOf } from "../../src/payload/reading";
import { requireRate, spectrumOfSource } from "./work";
import { RateMeter } from "../../src/signal/filter/readings";
import { hasMissing } from "../../src/signal/series";
import { DEFAULT_FRAME_SIZE } from "../../src/signal/spectrum/rows";
import { feed, sendIfDue, startRows } from "./live";
import { sendSpectra, type SpectrumSettings, type SpectrumJob } from "./messages";
import spec from "./spec";

/** Readings come slowly, and a long frame would take minutes to fill. */
const READINGS_FRAME_SIZE = 256;

export default defineStatefulNode(spec, () => {
  const streams = new Streams<object>();

  function addReading(
    msg: Message,
    { value, timeMs }: Reading,
    settings: SpectrumSettings,
    job: SpectrumJob,
  ): MaybePromise<void> {
    const statedRateHz = sampleRateOf(msg, settings);
    const { rows, rateMeter } = streams.of(msg, ["readings", settings], () => ({
      rows: startRows(settings, READINGS_FRAME_SIZE),
      rateMeter: new RateMeter(),
    }));
    rateMeter.add(timeMs);
    rows.process(Float64Array.of(value));
    return sendIfDue(rows, statedRateHz ?? rateMeter.rateHz, settings, job);
  }

  function addChunk(msg: Message, format: PcmFormat, settings: SpectrumSettings, job: SpectrumJob): Promise<void> {
    const { rows, decoder } = streams.of(msg, ["raw", settings, format], () => ({
      rows: startRows(settings, DEFAULT_FRAME_SIZE),
      decoder: new PcmDecoder(format, settings.channel),
    }));
    const [chunk, bytes] = [msg.payload as Uint8Array, bytesPerFrame(format)];
    return feed(
      rows,
      format.sampleRateHz,
      chunk.length / bytes,
      (from, to) => decoder.process(chunk.subarray(from * bytes, to * bytes)),
      settings,
      job,
    );
  }

  async function addSignal(msg: Message, settings: SpectrumSettings, job: SpectrumJob): Promise<void> {
    const source = await gather(msg, settings, job.signal);
    if (settings.analysis !== "frames" || source.kind !== "samples") {
      const passes = (source.kind === "points" ? 2000 : 200) / (100 - settings.overlap);
      return sendSpectra(
        await job.run(spectrumOfSource, [source, settings], whereToRun(source, passes * effortOf(source))),
        settings,
        job,
      );
    }
    requireOneColumn(source, "A spectrum");
    const [[samples], rateHz] = [source.channels, requireRate(source.sampleRateHz)];
    if (hasMissing(samples))
      throw badInput("Rolling frames cannot take missing values. Fill them with the resample node first.");
    const rows = streams.of(msg, ["arrays", settings, rateHz], () => startRows(settings, DEFAULT_FRAME_SIZE));
    return feed(rows, rateHz, samples.length, (from, to) => samples.subarray(from, to), settings, job);
  }

  return {
    input(msg, settings, job) {
      if (streams.reset(msg)) return job.status("reset", "idle");
      const reading = readingOf(msg, settings);
      if (reading) return addReading(msg, reading, settings, job);
      const format = rawFormatOf(msg, settings);
      return format ? addChunk(msg, format, settings, job) : addSignal(msg, settings, job);
    },
  };
});
