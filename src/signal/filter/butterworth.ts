// Designs recursive filters as second-order sections. Bundled into the editor too, for the response plot.
import { badSetting } from "../../base/errors";
import { formatNumber } from "../../base/format";
import type { Section } from "./sections";

export type BandType = "lowpass" | "highpass" | "bandpass" | "bandstop";

export interface ButterworthDesign {
  kind: BandType;
  /** As in scipy, a band-pass or band-stop has twice this many poles. */
  order: number;
  /** The −3 dB point; the lower one of a band. */
  frequencyHz: number;
  upperFrequencyHz?: number;
}

/** A polynomial of the analogue frequency s, highest power first. */
type Quadratic = [number, number, number];

function checkFrequency(name: string, frequencyHz: number, sampleRateHz: number): void {
  if (frequencyHz > 0 && frequencyHz < sampleRateHz / 2) return;
  if (!(frequencyHz > 0)) throw badSetting(`${name} ${frequencyHz} Hz must be above zero.`);
  throw badSetting(
    `${name} ${formatNumber(frequencyHz, 6)} Hz must be below half the sample rate ` +
      `(${formatNumber(sampleRateHz / 2, 6)} Hz). Lower it, or resample first.`,
  );
}

/** The analogue frequency that the bilinear transform moves to a cutoff. */
function prewarp(cutoffHz: number, sampleRateHz: number): number {
  checkFrequency("Cutoff", cutoffHz, sampleRateHz);
  return Math.tan((Math.PI * cutoffHz) / sampleRateHz);
}

/** The bilinear transform, s = (z − 1) / (z + 1), of a ratio of first or second order. */
function bilinear(numerator: Quadratic, denominator: Quadratic): Section {
  const transform = ([p2, p1, p0]: Quadratic): Quadratic =>
    denominator[0] === 0 ? [p1 + p0, p0 - p1, 0] : [p2 + p1 + p0, 2 * (p0 - p2), p2 - p1 + p0];
  const [b0, b1, b2] = transform(numerator);
  const [a0, a1, a2] = transform(denominator);
  return { b0: b0 / a0, b1: b1 / a0, b2: b2 / a0, a1: a1 / a0, a2: a2 / a0 };
}

/** How far each pair of the prototype's poles lies from the imaginary axis, in radians, best damped first. */
function poleAngles(order: number): number[] {
  return Array.from({ length: order >> 1 }, (_, pair) => (Math.PI * (2 * pair + 1)) / (2 * order)).reverse();
}

function oneCutoff(isLow: boolean, order: number, w: number): Section[] {
  const pairs = poleAngles(order).map((angle) =>
    bilinear(isLow ? [0, 0, w * w] : [1, 0, 0], [1, 2 * w * Math.sin(angle), w * w]),
  );
  return order % 2 ? [bilinear(isLow ? [0, 0, w] : [0, 1, 0], [0, 1, w]), ...pairs] : pairs;
}

function twoCutoffs(isPass: boolean, order: number, lower: number, upper: number): Section[] {
  const width = upper - lower;
  const centreSquared = lower * upper;
  const numerator: Quadratic = isPass ? [0, width, 0] : [1, 0, centreSquared];
  const pairs = poleAngles(order).flatMap((angle) => {
    // A prototype pole p becomes the roots of s² − p·width·s + centre². The smaller root comes from their product,
    // which keeps its digits in a wide band.
    const [re, im] = [(-Math.sin(angle) * width) / 2, (Math.cos(angle) * width) / 2];
    const [squareRe, squareIm] = [re * re - im * im - centreSquared, 2 * re * im];
    const radius = Math.sqrt(Math.hypot(squareRe, squareIm));
    const phase = Math.atan2(squareIm, squareRe) / 2;
    const [poleRe, poleIm] = [re - radius * Math.cos(phase), im - radius * Math.sin(phase)];
    const sizeSquared = poleRe * poleRe + poleIm * poleIm;
    const ratio = centreSquared / sizeSquared;
    return [
      bilinear(numerator, [1, -2 * poleRe, sizeSquared]),
      bilinear(numerator, [1, -2 * poleRe * ratio, centreSquared * ratio]),
    ];
  });
  return order % 2 ? [bilinear(numerator, [1, width, centreSquared]), ...pairs] : pairs;
}

/** The same filter as `scipy.signal.butter`. */
export function butterworth(design: ButterworthDesign, sampleRateHz: number): Section[] {
  const { kind, order, frequencyHz, upperFrequencyHz } = design;
  const cutoff = prewarp(frequencyHz, sampleRateHz);
  if (kind === "lowpass" || kind === "highpass") return oneCutoff(kind === "lowpass", order, cutoff);
  if (upperFrequencyHz === undefined || upperFrequencyHz <= frequencyHz) {
    throw badSetting(`A band needs an upper frequency above its lower one (${formatNumber(frequencyHz, 6)} Hz).`);
  }
  return twoCutoffs(kind === "bandpass", order, cutoff, prewarp(upperFrequencyHz, sampleRateHz));
}

/** The same filter as `scipy.signal.iirnotch`: its −3 dB width is `frequencyHz / quality`. */
export function notch(frequencyHz: number, quality: number, sampleRateHz: number): Section {
  checkFrequency("The notch at", frequencyHz, sampleRateHz);
  const angle = (2 * Math.PI * frequencyHz) / sampleRateHz;
  const gain = 1 / (1 + Math.tan(angle / quality / 2));
  const middle = -2 * gain * Math.cos(angle);
  return { b0: gain, b1: middle, b2: gain, a1: middle, a2: 2 * gain - 1 };
}
