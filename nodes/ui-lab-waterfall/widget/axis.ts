import type { FrequencyBand } from "../../../src/display/waterfall/spectrogram";
import { element } from "../../../src/runtime/dashboard/widget/dom";

const TICK_SPACING_PX = 64;
/** A number nearer to an end than this would hang over it. */
const MARGIN_PX = 16;

/** The least of 1, 2, 5, 10, 20… times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

export function roundTo(value: number, step: number): number {
  return Number((Math.round(value / step) * step).toPrecision(12));
}

export function positionInBand(frequencyHz: number, { fromHz, toHz }: FrequencyBand): number {
  return (frequencyHz - fromHz) / (toHz - fromHz);
}

/** The marks of a frequency axis. The last names the unit. */
export function ticks(band: FrequencyBand, widthPx: number): HTMLElement[] {
  const hzPerPx = (band.toHz - band.fromHz) / widthPx;
  const stepHz = roundStep(TICK_SPACING_PX * hzPerPx);
  const [divisor, unit] = band.toHz > 10_000 ? [1000, "kHz"] : [1, "Hz"];
  const first = Math.ceil((band.fromHz + MARGIN_PX * hzPerPx) / stepHz);
  const last = Math.floor((band.toHz - 2 * MARGIN_PX * hzPerPx) / stepHz);
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => {
    const frequencyHz = (first + at) * stepHz;
    const text = `${roundTo(frequencyHz / divisor, stepHz / divisor)}${first + at === last ? ` ${unit}` : ""}`;
    return element("span", { style: `left: ${100 * positionInBand(frequencyHz, band)}%` }, text);
  });
}
