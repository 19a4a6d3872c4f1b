import { formatNumber } from "../../src/base/format";
import { pacer } from "../../src/base/pace";
import type { Job } from "../../src/runtime/node/job";
import { reportReading } from "../../src/runtime/node/signals";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type { ReadAs } from "../../src/payload/read-as";
import { checkRoom, toArray, toPoints } from "../../src/payload/write";
import { ramp } from "../../src/signal/series";
import type { Spectra } from "../../src/signal/spectrum/rows";
import type spec from "./spec";

export type SpectrumSettings = SettingsOf<typeof spec>;
export type SpectrumJob = Job<(typeof spec)["settings"]>;

/** Sends a message for each row, or all rows as one spectrogram. */
export async function sendSpectra(
  spectra: Spectra & { readAs?: ReadAs },
  { analysis }: SpectrumSettings,
  job: SpectrumJob,
): Promise<void> {
  const { values, rowCount, binCount, binWidthHz, peaks, peak, firstSeconds, stepSeconds, readAs } = spectra;
  // The payload is no longer samples, and a reset that came with the input must not clear the next node at each frame.
  const about = {
    binWidth: binWidthHz,
    spectrumUnit: spectra.unit,
    sampleRate: undefined,
    reset: undefined,
    ...(readAs && { readAs }),
  };
  const timing = (row: number): object => ({ frameTime: firstSeconds + row * stepSeconds, frameStep: stepSeconds });
  const pause = pacer(job.signal);
  const picture: unknown[] = [];
  if (analysis === "spectrogram") checkRoom(values.length);
  for (let row = 0; row < rowCount; row++) {
    const y = values.subarray(row * binCount, (row + 1) * binCount);
    const own = { ...about, peak: { frequency: peaks[2 * row], amplitude: peaks[2 * row + 1] } };
    if (analysis === "spectrogram") picture.push(await toArray(y, false, job.signal));
    else if (analysis === "frames") job.send({ ...own, ...timing(row), payload: await toArray(y, false, job.signal) });
    else job.send({ ...own, payload: await toPoints({ x: ramp(binCount, binWidthHz), y }, job.signal) });
    await pause();
  }
  if (analysis === "spectrogram") job.send({ ...about, ...timing(0), peak, payload: picture });
  const describePeak = (): string => `peak ${formatNumber(peak.amplitude, 3)} at ${formatNumber(peak.frequency, 5)} Hz`;
  if (readAs) reportReading(describePeak(), { readAs }, job);
  else job.status(describePeak);
}
