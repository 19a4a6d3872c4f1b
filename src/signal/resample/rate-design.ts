// Plans a rate conversion as a chain of polyphase filters, each a Kaiser-windowed sinc.

/** The flat band ends at this share of the lower rate's Nyquist frequency, and the stopband starts at the whole. */
const PASSBAND = 0.9;
const STOPBAND_DB = 110;
/** The kernel takes 16 taps a turn. */
const TAP_GROUP = 16;
/** With this many, interpolating between two phases is as exact as the stopband is deep. */
const MAX_PHASES = 640;
/** A larger step is made in several stages, which keeps each filter short. */
const MAX_DECIMATION = 32;
/** The stages together do the least work where about this much is left to the last one. */
const LAST_RATIO = 1.7;
const MAX_CACHED_PLANS = 8;

/** One filter. Its output steps through the input by `step / phases` samples. */
export interface Stage {
  /** `phases + 1` rows of `taps`. Row p gives the signal `p / phases` of a sample after tap `taps / 2 − 1`. */
  table: Float32Array;
  taps: number;
  phases: number;
  /** A whole number where the rates are in a simple ratio. Otherwise outputs fall between two rows. */
  step: number;
}

/** The modified Bessel function of order 0, which shapes a Kaiser window. */
export function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

function phasesAndStep(ratio: number): Pick<Stage, "phases" | "step"> {
  for (let phases = 1; phases <= MAX_PHASES; phases++) {
    const step = Math.round(ratio * phases);
    if (Math.abs(ratio * phases - step) < 1e-14 * step) return { phases, step };
  }
  return { phases: MAX_PHASES, step: ratio * MAX_PHASES };
}

/** The length and β come from Kaiser's formulas. */
function designStage(fromHz: number, toHz: number, passHz: number, stopHz: number): Stage {
  const { phases, step } = phasesAndStep(fromHz / toHz);
  const transition = (2 * Math.PI * (stopHz - passHz)) / fromHz;
  const taps = TAP_GROUP * Math.ceil((STOPBAND_DB - 7.95) / (2.285 * transition) / TAP_GROUP);
  const beta = 0.1102 * (STOPBAND_DB - 8.7);
  const cutoff = (Math.PI * (passHz + stopHz)) / fromHz;
  const table = new Float32Array((phases + 1) * taps);
  const row = new Float64Array(taps);
  for (let phase = 0; 2 * phase <= phases; phase++) {
    let sum = 0;
    for (let tap = 0; tap < taps; tap++) {
      const time = tap - (taps / 2 - 1) - phase / phases;
      const window = besselI0(beta * Math.sqrt(1 - ((2 * time) / taps) ** 2));
      sum += row[tap] = window * (time === 0 ? cutoff : Math.sin(cutoff * time) / time);
    }
    // The filter is symmetric, so the table reads the same from its end.
    for (let tap = 0, at = phase * taps; tap < taps; tap++, at++) {
      table[at] = table[table.length - 1 - at] = row[tap] / sum;
    }
  }
  return { table, taps, phases, step };
}

/** Short filters first divide the rate by whole numbers, so that the steep one runs on few samples. */
function designStages(fromHz: number, toHz: number): Stage[] {
  const nyquistHz = Math.min(fromHz, toHz) / 2;
  const factor = Math.min(MAX_DECIMATION, Math.floor(fromHz / toHz / LAST_RATIO));
  if (factor < 2) return [designStage(fromHz, toHz, PASSBAND * nyquistHz, nyquistHz)];
  const nextHz = fromHz / factor;
  return [designStage(fromHz, nextHz, PASSBAND * nyquistHz, nextHz - nyquistHz), ...designStages(nextHz, toHz)];
}

const plans = new Map<string, Stage[]>();

/** The filters that take one rate to another; none where the two are equal. Streams of the same rates share them. */
export function planStages(fromHz: number, toHz: number): Stage[] {
  if (fromHz === toHz) return [];
  const key = `${fromHz} ${toHz}`;
  let plan = plans.get(key);
  if (!plan) {
    if (plans.size >= MAX_CACHED_PLANS) plans.clear();
    plans.set(key, (plan = designStages(fromHz, toHz)));
  }
  return plan;
}
