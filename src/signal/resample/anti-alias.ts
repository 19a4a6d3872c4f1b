// The low-pass that goes before a drop in rate: a Kaiser-windowed sinc, worked out only where an output is wanted.
// It is flat to 68% of the new Nyquist frequency and 75 dB down from that frequency up. Its reach is finite, so a live
// stream gets the same values as a whole signal.
import { reportProgress } from "../../base/progress";
import { besselI0 } from "./rate-design";
import { indexAtOrBefore, ramp, type Series, stretches, within } from "../series";

/** How far the kernel reaches to either side, in steps of the output. */
export const REACH_STEPS = 16;
/** In cycles for each step of the output. */
const CUTOFF = 0.42;
const KAISER_BETA = 7.6;
const TABLE_PER_STEP = 512;
/** A hole up to this many samples wide is bridged with a straight line. A wider one ends the signal for the low-pass. */
const BRIDGED_SAMPLES = 32;

/** A drop by twice this ratio or more is made in two stages, the second by about this. They differ from one by under 10⁻⁷. */
const LAST_STAGE_RATIO = 64;

let table: Float64Array | undefined;

function kernelAt(steps: number): number {
  if (steps >= REACH_STEPS) return 0;
  const angle = 2 * Math.PI * CUTOFF * steps;
  // Less its pedestal, the window ends at zero: a sample then counts alike whichever side of the end rounding puts it.
  return (
    (angle ? Math.sin(angle) / angle : 1) * (besselI0(KAISER_BETA * Math.sqrt(1 - (steps / REACH_STEPS) ** 2)) - 1)
  );
}

/** A sample at any index. Past its ends the signal is turned about its end points, which carries a trend on. */
function extended(y: Float64Array, index: number): number {
  const last = y.length - 1;
  const turns = Math.floor((index + last) / (2 * last));
  const folded = index - 2 * last * turns;
  return (folded >= 0 ? y[folded] : 2 * y[0] - y[-folded]) + 2 * turns * (y[last] - y[0]);
}

function weightedMean(y: Float64Array, centre: number, ratio: number, kernel: Float64Array): number {
  const end = Math.floor(centre + REACH_STEPS * ratio);
  const scale = TABLE_PER_STEP / ratio;
  // Summing differences keeps a constant exact, and a large offset from costing digits.
  const level = y[Math.round(centre)];
  let sum = 0;
  let weights = 0;
  for (let i = Math.ceil(centre - REACH_STEPS * ratio); i <= end; i++) {
    const place = Math.abs(i - centre) * scale;
    const entry = place | 0;
    const weight = kernel[entry] + (place - entry) * (kernel[entry + 1] - kernel[entry]);
    sum += weight * ((i >= 0 && i < y.length ? y[i] : extended(y, i)) - level);
    weights += weight;
  }
  return level + sum / weights;
}

/**
 * The signal at every `factor`th sample, from `padding` such steps before its start to as many after its end. Each
 * sample is shared among its four neighbours by cubic Lagrange weights, so that a kernel which is smooth over a step
 * gives the same sum on these as on all samples.
 */
function condensed(y: Float64Array, factor: number, padding: number): Float64Array {
  const shares = ramp(4 * factor).map((at) => {
    const [t, node] = [Math.floor(at / 4) / factor, (at % 4) - 1];
    return [-1, 0, 1, 2].reduce(
      (share, other) => (other === node ? share : (share * (t - other)) / (node - other)),
      1 / factor,
    );
  });
  const coarse = new Float64Array(Math.ceil(y.length / factor) + 2 * padding);
  const level = y[0];
  for (let step = 1; step < coarse.length - 2; step++) {
    const first = (step - padding) * factor;
    for (let i = first, at = 0; i < first + factor; i++, at += 4) {
      const value = (i >= 0 && i < y.length ? y[i] : extended(y, i)) - level;
      coarse[step - 1] += shares[at] * value;
      coarse[step] += shares[at + 1] * value;
      coarse[step + 1] += shares[at + 2] * value;
      coarse[step + 2] += shares[at + 3] * value;
    }
  }
  return coarse.map((value) => value + level);
}

/** Puts samples on a straight line where an even signal has lost some. */
function bridged(series: Series, inputStep: number): Series {
  const { x, y } = series;
  const slots = (i: number): number => Math.max(1, Math.round((x[i] - x[i - 1]) / inputStep));
  let count = 1;
  for (let i = 1; i < x.length; i++) count += slots(i);
  if (count === x.length) return series;
  const filled = { x: new Float64Array(count).fill(x[0]), y: new Float64Array(count).fill(y[0]) };
  for (let i = 1, at = 1; i < x.length; i++) {
    for (let back = slots(i) - 1; back >= 0; back--, at++) {
      filled.x[at] = x[i] - (back / slots(i)) * (x[i] - x[i - 1]);
      filled.y[at] = y[i] - (back / slots(i)) * (y[i] - y[i - 1]);
    }
  }
  return filled;
}

/**
 * Overwrites `target.y` with the low-passed signal wherever that has samples, and leaves it alone across wide holes.
 * @param points about `inputStep` apart, with none missing.
 */
export function lowPassOnto(points: Series, inputStep: number, outputStep: number, target: Series): void {
  table ??= ramp(REACH_STEPS * TABLE_PER_STEP + 2, 1 / TABLE_PER_STEP).map(kernelAt);
  const span = target.x[target.x.length - 1] - target.x[0];
  for (const stretch of stretches(points, (BRIDGED_SAMPLES + 0.5) * inputStep)) {
    const part = within(target, stretch.x);
    if (stretch.x.length < 3 || part.x.length === 0) continue;
    const { x, y } = bridged(stretch, inputStep);
    // A stretch shorter than a step comes out as a straight line, and a wider kernel would only take longer.
    const ratio = Math.min(outputStep / inputStep, x.length);
    const factor = part.x.length > REACH_STEPS ? Math.max(1, Math.floor(ratio / LAST_STAGE_RATIO)) : 1;
    const padding = factor > 1 ? Math.ceil((REACH_STEPS * ratio) / factor) + 5 : 0;
    const samples = factor > 1 ? condensed(y, factor, padding) : y;
    for (let k = 0; k < part.x.length; k++) {
      const i = Math.min(x.length - 2, indexAtOrBefore(x, part.x[k]));
      const centre = i + Math.max(0, Math.min(1, (part.x[k] - x[i]) / (x[i + 1] - x[i])));
      part.y[k] = weightedMean(samples, padding + centre / factor, ratio / factor, table);
      reportProgress((part.x[k] - target.x[0]) / span);
    }
  }
}
