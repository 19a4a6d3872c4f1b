import { MS_PER_UNIT } from "../../src/base/duration";
import { badSetting } from "../../src/base/errors";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type { FilterDesign } from "../../src/signal/filter/design";
import { checkPolynomial } from "../../src/signal/filter/polynomial";
import type spec from "./spec";

export type FilterSettings = SettingsOf<typeof spec>;

/** The filter that the settings describe, for the runtime and for the form's plot. */
export function designOf(settings: FilterSettings): FilterDesign {
  const { kind, size, window, order, frequency, upperFrequency, quality, harmonics } = settings;
  if (kind === "window" || kind === "median") return { kind, size, window };
  if (kind === "savitzky-golay") {
    const design = { kind, size, degree: settings.polynomialDegree, derivative: derivativeOf(settings) };
    checkPolynomial(design);
    return design;
  }
  if (frequency === undefined) throw badSetting("The filter has no frequency. Set it in the node.");
  return { kind, order, frequencyHz: frequency, upperFrequencyHz: upperFrequency, quality, harmonics };
}

/** 0 where the filter gives values, and not their rate of change. */
export function derivativeOf({ kind, derivative }: FilterSettings): number {
  return kind === "savitzky-golay" ? Number(derivative) : 0;
}

/**
 * What makes a derivative one for the unit of time that is asked for, and what that adds to its unit: "/min".
 * @param xUnit in seconds, for which the derivative was taken; or the name of an x that is no time, which then stays.
 */
export function perTime(settings: FilterSettings, xUnit: number | string): { factor: number; suffix: string } {
  const [order, { derivativePer }] = [derivativeOf(settings), settings];
  if (order === 0) return { factor: 1, suffix: "" };
  const power = ["", "²", "³"][order - 1];
  if (typeof xUnit === "number") {
    const unit = derivativePer ?? "s";
    return { factor: (MS_PER_UNIT[unit] / 1000 / xUnit) ** order, suffix: `/${unit}${power}` };
  }
  if (derivativePer === undefined) return { factor: 1, suffix: `/${xUnit}${power}` };
  throw badSetting(`A change for each ${derivativePer} needs to know the time. Set msg.sampleRate, or "Unit of x".`);
}
