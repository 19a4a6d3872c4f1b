// What a filter's settings come to. Bundled into the editor too, for the response plot.
import { badSetting } from "../../base/errors";
import { type BandType, butterworth, notch } from "./butterworth";
import { polynomialWeights } from "./polynomial";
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

/** Savitzky–Golay: the value, or a derivative, of the polynomial that best fits so many samples. */
export interface PolynomialDesign {
  kind: "savitzky-golay";
  size: number;
  degree: number;
  /** 0 smooths, 1 gives the slope and 2 the curvature: for each second, or each sample where there is no rate. */
  derivative?: number;
}

export type FilterDesign = RecursiveDesign | MovingDesign | PolynomialDesign;

/** Nearer to zero than this share of the sample rate, rounding moves the poles by more than a part in a thousand. */
const MIN_RELATIVE_CUTOFF = 1e-7;

export function isMoving(design: FilterDesign): design is MovingDesign | PolynomialDesign {
  return design.kind === "window" || design.kind === "median" || design.kind === "savitzky-golay";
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

/** The weights of a centred window, oldest sample first. Unless they give a derivative, their sum is 1. */
export function weightsOf(design: MovingDesign | PolynomialDesign): Float64Array {
  if (design.kind === "savitzky-golay") return polynomialWeights(design, (design.size - 1) / 2);
  const { window = "hann", size } = design;
  const weights = symmetricWindow(window, size);
  const sum = weights.reduce((total, weight) => total + weight, 0);
  if (sum < 0.01) throw badSetting(`A ${window} window of ${size} samples is empty. Make it longer.`);
  return weights.map((weight) => weight / sum);
}
