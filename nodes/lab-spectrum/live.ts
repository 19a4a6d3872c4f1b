// The node's streams, whose frames roll on from one message to the next.
import { badInput, overLimit } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { pacer } from "../../src/base/pace";
import type { MaybePromise } from "../../src/base/values";
import type { Samples } from "../../src/signal/filter/sections";
import { SpectrumRows } from "../../src/signal/spectrum/rows";
import { sendSpectra, type SpectrumSettings, type SpectrumJob } from "./messages";

/** A stream's frames are worked out on the main thread, and the rows of its picture are scaled there at once. */
const MAX_LIVE_SIZE = 16_384;
const MAX_LIVE_PICTURE = 2 ** 19;

export function startRows(settings: SpectrumSettings, defaultSize: number): SpectrumRows {
  const { size = defaultSize, analysis, maxFrames } = settings;
  if (size > MAX_LIVE_SIZE)
    throw overLimit(`A stream's frame can have up to ${counted(MAX_LIVE_SIZE, "sample")}. Use a shorter one.`);
  if (analysis === "spectrogram" && (size / 2) * maxFrames > MAX_LIVE_PICTURE) {
    throw overLimit(
      `A stream's spectrogram can have up to ${counted(MAX_LIVE_PICTURE, "value")}. Use fewer or shorter frames.`,
    );
  }
  return new SpectrumRows({ ...settings, size });
}

export function sendIfDue(
  rows: SpectrumRows,
  rateHz: number | undefined,
  settings: SpectrumSettings,
  job: SpectrumJob,
): MaybePromise<void> {
  const wanted = settings.analysis === "spectrogram" ? settings.maxFrames : 1;
  if (rows.frames.count < wanted) return job.status("collecting samples", "waiting");
  if (rows.rowCount < wanted) return undefined;
  const spectra = rows.take(rateHz ?? 1);
  if (rateHz === undefined)
    throw badInput("The readings all have the same time, so their rate is unknown. Set msg.sampleRate.");
  return sendSpectra(spectra, settings, job);
}

/** Feeds a stream `length` samples, a hop at a time. */
export async function feed(
  rows: SpectrumRows,
  rateHz: number,
  length: number,
  samples: (from: number, to: number) => Samples,
  settings: SpectrumSettings,
  job: SpectrumJob,
): Promise<void> {
  const pause = pacer(job.signal);
  for (let from = 0; from < length; from += rows.frames.hop) {
    rows.process(samples(from, from + rows.frames.hop));
    await sendIfDue(rows, rateHz, settings, job);
    await pause();
  }
}
