import * as v from "valibot";
import { badInput, badSetting, describe } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import { isBlank, isBytes } from "../../src/base/values";
import { binWidthOf } from "../../src/display/waterfall/spectra";
import { fileRows } from "../../src/display/waterfall/spectrogram";
import { Waterfall } from "../../src/display/waterfall/rows";
import { RowMaker } from "../../src/display/waterfall/input";
import type { Message } from "../../src/runtime/node/context";
import { defineWidget } from "../../src/runtime/dashboard/define";
import type { Job } from "../../src/runtime/node/job";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { topicOf } from "../../src/runtime/node/topics";
import { gather } from "../../src/payload/read";
import spec from "./spec";

const ROWS = 6;
const TUNING = v.object({ frequency: v.nullable(v.pipe(v.number(), v.finite(), v.minValue(0))) });

function frequencyOf({ frequency }: Message): number {
  const frequencyHz = typeof frequency === "string" && !isBlank(frequency) ? Number(frequency) : frequency;
  if (typeof frequencyHz === "number" && Number.isFinite(frequencyHz)) return frequencyHz;
  throw badInput(
    `Expected audio, a spectrum, or text with msg.frequency in Hz, but msg.frequency is ${describe(frequency)}.`,
  );
}

export default defineWidget(spec, ROWS, (node, changed) => {
  const { minFrequency, maxFrequency, resolution, history, range, floor } = node.settings;
  if (maxFrequency !== undefined && minFrequency >= maxFrequency) {
    throw badSetting(`"From" (${minFrequency} Hz) must be below "To" (${maxFrequency} Hz).`);
  }
  const analysis = { minFrequency, maxFrequency, resolution, history };
  const waterfall = new Waterfall(range, floor);
  const rows = new RowMaker(analysis, (row) => waterfall.add(row));
  let topic = "";

  async function showSound(
    msg: Message,
    settings: SettingsOf<typeof spec>,
    job: Job<typeof spec.settings>,
  ): Promise<void> {
    const { payload } = msg;
    const [rawFormat, binWidthHz] = [rawFormatOf(msg, settings), binWidthOf(msg)];
    if (isBytes(payload)) {
      if (rawFormat) return rows.pcm(payload, rawFormat, settings.channel, job.signal);
      return rows.finished(await job.run(fileRows, [payload, analysis, settings.channel]), job.signal);
    }
    if (binWidthHz) return rows.spectra(payload, binWidthHz, msg.spectrumUnit, job.signal);
    const signal = await gather(msg, {}, job.signal);
    if (signal.kind !== "samples" || !signal.sampleRateHz) {
      throw badInput("Send samples with msg.sampleRate, or a spectrum with msg.binWidth. Resample points first.");
    }
    await rows.samples(signal.channels[0], signal.sampleRateHz, job.signal);
  }

  function tune(request: unknown, origin: object): void {
    const { frequency } = v.parse(TUNING, request);
    waterfall.tunedHz = frequency ?? undefined;
    node.send({ ...origin, frequency, ...(topic && { topic }) });
    changed();
  }

  return {
    answers: { frame: (request) => waterfall.frame(request), tune },
    async input(msg, settings, job) {
      const { payload, frequency, snr, reset } = msg;
      if (reset) {
        waterfall.clear();
        rows.reset();
        job.status("cleared", "idle");
        changed();
        if (isBlank(payload)) return;
      }
      const isText = typeof payload === "string";
      if (payload === undefined) {
        waterfall.tunedHz = frequency === null ? undefined : frequencyOf(msg);
      } else if (isText && (frequency !== undefined || settings.rawFormat === "none")) {
        waterfall.hear(frequencyOf(msg), payload, Number.isFinite(snr) ? (snr as number) : undefined);
      } else {
        topic = topicOf(msg);
        // The exec node gives a chunk of raw PCM as text where its bytes happen to be valid UTF-8.
        await showSound(isText ? { ...msg, payload: Buffer.from(payload) } : msg, settings, job);
        const { band } = waterfall;
        if (band) job.status(`${formatNumber(band.fromHz)}–${formatNumber(band.toHz)} Hz`);
      }
      changed();
    },
  };
});
