// Decides whether a hump in the spectrum is a PSK signal, and finds its exact carrier and timing.
import { Receiver, type DetectedSignal, type ReceiverInput } from "./receiver";
import { type Lock, MatchedFilter } from "./sampler";

const TURN = 2 * Math.PI;
/** The fewest and the most symbols to judge by. */
const MIN_SYMBOLS = 28;
const MAX_SYMBOLS = 72;
/** Frequencies that the search for the carrier's line tries. */
const LINE_STEPS = 256;
/** The line's power over its mean in noise, below which nothing is decoded on trial. */
const MIN_LINE = 5;
/** Keying makes the power ripple by a third of its mean or more, where a steady tone has no ripple. */
const MIN_RIPPLE = 0.1;
/** How far from the hump the carrier may lie, in symbol rates. */
const REACH = 0.55;
/** The evidence that proves a signal. Noise seldom reaches a third of it. */
const PROOF = 20;
/** The share of the power that a trial starts by taking for noise. */
const GUESSED_NOISE = 0.25;
/** Fewer reversals than this are a steady carrier. */
const MIN_ZEROS = 10;
/** This many reversals in a row are a preamble. */
const PREAMBLE_MASK = 0xffff;

export interface Acquired extends DetectedSignal {
  /** Whether the signal was idling, as at the start of a transmission. */
  hasPreamble: boolean;
}

interface Line {
  phases: number;
  /** In turns a symbol. */
  turns: number;
  /** Its power over the mean of all frequencies. */
  prominence: number;
}

interface Trial {
  signal: Acquired;
  /** The sum of the symbols' fits. */
  fit: number;
  isProven: boolean;
}

function findTiming(filter: MatchedFilter, symbolSamples: number, from: number, count: number): Lock {
  const quarters = [0, 0, 0, 0];
  for (let at = 0; at < 4 * count; at++) quarters[at & 3] += filter.measure(from + (at * symbolSamples) / 4);
  const [along, across] = [quarters[0] - quarters[2], quarters[1] - quarters[3]];
  const position = from + symbolSamples * ((Math.atan2(across, along) / TURN + 1) % 1);
  return {
    carrier: filter.carrier,
    position,
    power: (quarters[0] + quarters[1] + quarters[2] + quarters[3]) / (4 * count),
    ripple: Math.hypot(along, across) / count,
  };
}

/**
 * Multiplying each symbol's phase by the number of phases strips the data, and leaves a line at that multiple of the
 * tuning error.
 */
function findLine(filter: MatchedFilter, symbolSamples: number, phases: number, first: number, count: number): Line {
  const re = new Float64Array(count);
  const im = new Float64Array(count);
  let energy = 0;
  for (let at = 0; at < count; at++) {
    const position = Math.round(first + at * symbolSamples);
    const power = filter.measure(position);
    const phase = Math.atan2(filter.im, filter.re) - TURN * filter.carrier * (position - first);
    re[at] = Math.sqrt(power) * Math.cos(phases * phase);
    im[at] = Math.sqrt(power) * Math.sin(phases * phase);
    energy += power;
  }
  const line = { phases, turns: 0, prominence: 0 };
  for (let step = 0; step < LINE_STEPS; step++) {
    const cos = Math.cos((TURN * step) / LINE_STEPS);
    const sin = Math.sin((TURN * step) / LINE_STEPS);
    let sumRe = 0;
    let sumIm = 0;
    for (let at = 0; at < count; at++) {
      const turnedRe = sumRe * cos - sumIm * sin;
      sumIm = sumRe * sin + sumIm * cos + im[at];
      sumRe = turnedRe + re[at];
    }
    const prominence = (sumRe * sumRe + sumIm * sumIm) / energy;
    if (prominence > line.prominence) Object.assign(line, { turns: step / LINE_STEPS, prominence });
  }
  return line;
}

function decodeOnTrial(source: ReceiverInput, guess: DetectedSignal, from: number): Trial {
  const receiver = new Receiver(source, guess, from);
  const { detector } = receiver;
  let [fit, evidence, mostEvidence, zeros, hasPreamble] = [0, 0, 0, 0, false];
  for (let count = 1; receiver.next(); count++) {
    fit += receiver.fit;
    evidence = Math.max(0, evidence + receiver.evidence);
    mostEvidence = Math.max(mostEvidence, evidence);
    if (receiver.belief <= 0) continue;
    if ((detector.bits & 0b10) === 0) zeros++;
    if (count > 16 && (detector.bits & PREAMBLE_MASK) === 0) hasPreamble = true;
  }
  const signal = { ...guess, noise: Math.min(guess.noise * 2, receiver.noise), hasPreamble };
  return { signal, fit, isProven: mostEvidence >= PROOF && zeros >= MIN_ZEROS };
}

/**
 * Looks for a signal near a frequency in the newest audio, back to the position `notBefore` at most.
 * The line leaves the carrier open by a half or a quarter of the symbol rate, so each choice is decoded on trial.
 */
export function acquire(source: ReceiverInput, nearHz: number, notBefore: number): Acquired | undefined {
  const { history, symbolSamples, sampleRateHz, keying } = source;
  const from = Math.max(notBefore, history.end - (MAX_SYMBOLS + 3) * symbolSamples);
  const count = Math.floor((history.end - from) / symbolSamples) - 3;
  if (count < MIN_SYMBOLS) return undefined;
  const filter = new MatchedFilter(history, symbolSamples).tune(nearHz / sampleRateHz);
  const lock = findTiming(filter, symbolSamples, from, count);
  // QPSK's preamble has two phases, and that line is far clearer in a weak signal.
  const lines = (keying.phases === 2 ? [2] : [2, 4]).map((phases) =>
    findLine(filter, symbolSamples, phases, lock.position, count),
  );
  const { phases, turns, prominence } = lines.reduce((a, b) => (b.prominence > a.prominence ? b : a));
  if (prominence < MIN_LINE || lock.ripple < MIN_RIPPLE * lock.power) return undefined;

  let best: Trial | undefined;
  for (let alias = -phases; alias < phases; alias++) {
    const offset = (turns + alias) / phases;
    if (Math.abs(offset) > REACH) continue;
    const guess = { ...lock, carrier: lock.carrier + offset / symbolSamples, noise: GUESSED_NOISE * lock.power };
    const trial = decodeOnTrial(source, guess, from);
    if (!best || trial.fit > best.fit) best = trial;
  }
  return best?.isProven ? best.signal : undefined;
}
