// The spectrum node's work on a whole signal, from source to rows in one trip to a worker.
import { badInput, badSetting } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { asEven } from "../../src/signal/resample/grid";
import type { Samples } from "../../src/signal/filter/sections";
import { hasMissing, sorted, withoutMissing } from "../../src/signal/series";
import { type Spectra, spectrum, type SpectrumOptions } from "../../src/signal/spectrum/rows";
import { requireOneColumn } from "../../src/payload/columns";
import { decode, type SignalSource } from "../../src/payload/read";
import { type ReadAs, warnOfGuessedHertz } from "../../src/payload/read-as";
import { asPoints, lengthOf, mixed, type Signal } from "../../src/payload/signal";

export function requireRate(sampleRateHz: number | undefined): number {
  if (sampleRateHz !== undefined) return sampleRateHz;
  throw badSetting('A spectrum in Hz needs the rate of the samples. Set msg.sampleRate, or "Sample rate" in the node.');
}

/** One channel with no missing values, and its rate. Uneven points and holes are interpolated. */
function evenSamples(signal: Signal): [Samples, number] {
  const length = lengthOf(signal);
  const need = (bytes: number): void =>
    requireMemory(bytes * length, `A spectrum of ${counted(length, "value")}`, "Send them in parts.");
  if (signal.kind === "samples") {
    if (signal.channels.length > 1) need(8);
    const [samples, rateHz] = [mixed(signal), requireRate(signal.sampleRateHz)];
    if (!hasMissing(samples)) return [samples, rateHz];
  }
  // As points, sorted, and without the missing ones.
  need(52);
  const points = asPoints(signal);
  const known = withoutMissing(sorted(points));
  if (known.x.length < 2) throw badInput("A spectrum needs values at several different x, but got one.");
  const { y, step } = asEven(known);
  return [y, 1 / points.axis.seconds / step];
}

export async function spectrumOfSource(
  source: SignalSource,
  options: SpectrumOptions,
): Promise<Spectra & { readAs?: ReadAs }> {
  const signal = await decode(source);
  requireOneColumn(signal, "A spectrum");
  return { ...spectrum(...evenSamples(signal), options), readAs: warnOfGuessedHertz(signal.readAs) };
}
