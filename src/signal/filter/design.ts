// What a filter's settings come to. Bundled into the editor too, for the response plot.
import { badSetting } from "../../base/errors";
import { type BandType, butterworth, notch } from "./butterworth";
import type { Section } from "./sections";
import { symmetricWindow, type WindowName } from "../windows";

/** A filter whose frequencies are in Hz, so that it needs a sample rate. */
export interface RecursiveDesign {
  kind: BandType | "notch";
  order: number;
  frequencyHz: number;
  upperFrequencyHz?: number;
  /** A notch's frequency over its width. */
  quality?: number;
  /** How many multiples of its frequency a notch takes out, the frequency itself included. */
  harmonics?: number;
}

/** A filter over so many samples, whatever their rate. */
export interface MovingDesign {
  kind: "window" | "median";
  size: number;
  window?: WindowName;
}

export type FilterDesign = RecursiveDesign | MovingDesign;

/** Nearer to zero than this share of the sample rate, rounding moves the poles by more than a part in a thousand. */
const MIN_RELATIVE_CUTOFF = 1e-7;

export function isMoving(design: FilterDesign): design is MovingDesign {
  return design.kind === "window" || design.kind === "median";
}

export function sectionsOf(design: RecursiveDesign, sampleRateHz: number | undefined): Section[] {
  const { kind, frequencyHz, quality = 10, harmonics = 1 } = design;
  if (sampleRateHz === undefined) {
    throw badSetting('A filter in Hz needs the rate of the samples. Set msg.sampleRate, or "Sample rate" in the node.');
  }
  if (frequencyHz < MIN_RELATIVE_CUTOFF * sampleRateHz) {
    throw badSetting(`${frequencyHz} Hz is too low to filter at this sample rate. Resample to a lower rate first.`);
  }
  if (kind !== "notch") return butterworth({ ...design, kind }, sampleRateHz);
  // The higher notches widen with their frequency, as the wander of the mains does.
  return Array.from({ length: harmonics }, (_, index) => (index + 1) * frequencyHz)
    .filter((hz, index) => index === 0 || hz < sampleRateHz / 2)
    .map((hz) => notch(hz, quality, sampleRateHz));
}

/** The window, scaled to a sum of 1. */
export function weightsOf({ window = "hann", size }: MovingDesign): Float64Array {
  const weights = symmetricWindow(window, size);
  const sum = weights.reduce((total, weight) => total + weight, 0);
  if (sum < 0.01) throw badSetting(`A ${window} window of ${size} samples is empty. Make it longer.`);
  return weights.map((weight) => weight / sum);
}
