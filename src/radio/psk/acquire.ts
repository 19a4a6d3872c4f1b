// Decides whether a peak in the spectrum is a PSK signal, and finds its exact carrier and timing.
import FFT from "fft.js";
import type { BandScope } from "./band";
import type { BitHistory } from "./bit-history";
import { cancellable, receiveFilter, type Rejection } from "./canceller";
import type { ReceiveFilter } from "./matched-filter";
import { STANDARD_BAUD } from "./modes";
import { Receiver, type DetectedSignal, type ReceiverInput } from "./receiver";
import { type Lock, SAMPLER_DELAY, SymbolSampler, TINY } from "./sampler";
import type { ZoomedInput } from "./zoom";

const TURN = 2 * Math.PI;
/** The fewest symbols to judge by, and the most at 31 baud. */
const MIN_SYMBOLS = 28;
const TRIAL_SYMBOLS = 75 + SAMPLER_DELAY;
/** Frequencies that the search for the carrier's line tries. */
const LINE_STEPS = 256;
/** The line's power over its mean in noise, below which nothing is decoded on trial. */
const MIN_LINE = 5;
/** Keying makes the amplitude ripple by a tenth of its mean or more, where a steady tone has no ripple. */
const MIN_RIPPLE = 0.04;
/** A signal shows this many reversals at least, with no more than this mean stray power at them. */
const MIN_REVERSALS = 10;
const MAX_MEAN_STRAY = { slow: 0.18, fast: 0.12 };
/** Two tones of other stations can pass for noisy PSK for a moment. So QPSK or a fast mode has to be this clean, or last this long. */
const CLEAN_STRAY = 0.025;
const LASTING_SYMBOLS = 44;
/** A stretch has no more say for being louder than this many times the median power. */
const LOUD = 4;
/** How far from the peak the carrier may lie, in symbol rates. */
const REACH = 0.55;
/** The evidence that proves a signal. Noise seldom reaches a third of it. */
const PROOF = 20;
/** The share of the power that a trial starts by taking for noise. */
const GUESSED_NOISE = 0.25;
/** Each character ends in two reversals. A carrier has none, and a slower mode never has two in a row. */
const MIN_GAPS = 5;
const MIN_CLEAN_GAPS = 3;
/** A line of two phases that holds this share of the power is not QPSK's text. */
const PLAIN_BPSK = 0.6;
/** This many reversals in a row are a preamble. */
const PREAMBLE_MASK = 0xffff;

export interface Acquired extends DetectedSignal {
  /** Whether the signal was idling, as at the start of a transmission. */
  hasPreamble: boolean;
  bitHistory: BitHistory;
  /** Where distortion is to be expected, a signal has to be both. */
  isLasting: boolean;
  isClean: boolean;
}

type Timing = Omit<Lock, "rejection">;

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

const lineFft = new FFT(LINE_STEPS);
const [lineInput, lineSpectrum] = [new Float64Array(2 * LINE_STEPS), new Float64Array(2 * LINE_STEPS)];

/** Faster modes are judged by more symbols, since the signals that imitate them hold a tone for as many. */
export function trialScale(baud: number): number {
  return Math.max(1, Math.min(2.5, (baud / STANDARD_BAUD) ** 0.66));
}

export function trialSamples({ baud, symbolSamples }: ReceiverInput): number {
  return trialScale(baud) * TRIAL_SYMBOLS * symbolSamples;
}

function median(values: Float64Array): number {
  return values.toSorted()[values.length >> 1];
}

/** The phase of the amplitude's ripple at the symbol rate (Oerder and Meyr). */
function findTiming(filter: ReceiveFilter, symbolSamples: number, from: number, count: number): Timing {
  const powers = new Float64Array(4 * count);
  const means = new Float64Array(count);
  for (let at = 0; at < powers.length; at++) {
    powers[at] = filter.measure(from + (at * symbolSamples) / 4);
    means[at >> 2] += powers[at] / 4;
  }
  // A signal that has only just begun fills less than half of the window.
  const loud = LOUD * Math.max(median(means), median(means.subarray(-MIN_SYMBOLS))) + TINY;
  const quarters = [0, 0, 0, 0];
  let power = 0;
  for (let at = 0; at < powers.length; at++) {
    const limited = means[at >> 2] > loud ? (powers[at] * loud) / means[at >> 2] : powers[at];
    quarters[at & 3] += Math.sqrt(limited);
    power += limited / powers.length;
  }
  const [along, across] = [quarters[0] - quarters[2], quarters[1] - quarters[3]];
  const position = from + symbolSamples * ((Math.atan2(across, along) / TURN + 1) % 1);
  return {
    carrier: filter.carrier,
    position,
    power,
    ripple: Math.hypot(along, across) / count,
  };
}

/**
 * Multiplying each symbol's phase by the number of phases strips the data, and leaves a line at that multiple of the
 * tuning error (Viterbi and Viterbi).
 */
function findLines(filter: ReceiveFilter, symbolSamples: number, lock: Timing, count: number): Line[] {
  const amplitudes = new Float64Array(count);
  const angles = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    const position = Math.round(lock.position + at * symbolSamples);
    amplitudes[at] = Math.sqrt(Math.min(filter.measure(position), LOUD * lock.power));
    angles[at] = Math.atan2(filter.im, filter.re) - TURN * filter.carrier * (position - lock.position);
  }
  const energy = amplitudes.reduce((sum, amplitude) => sum + amplitude * amplitude, TINY);
  return [2, 4].map((phases) => {
    lineInput.fill(0);
    amplitudes.forEach((amplitude, at) => {
      lineInput[2 * at] = amplitude * Math.cos(phases * angles[at]);
      lineInput[2 * at + 1] = amplitude * Math.sin(phases * angles[at]);
    });
    lineFft.transform(lineSpectrum, lineInput);
    const line = { phases, turns: 0, prominence: 0 };
    for (let step = 0; step < LINE_STEPS; step++) {
      const prominence = (lineSpectrum[2 * step] ** 2 + lineSpectrum[2 * step + 1] ** 2) / energy;
      if (prominence > line.prominence) Object.assign(line, { turns: step / LINE_STEPS, prominence });
    }
    return line;
  });
}

/** Whether it has the gaps of text, and a run of reversals shaped like PSK. That spares other signals a trial. */
function showsReversals(source: ReceiverInput, lock: Lock, from: number): boolean {
  const { history, symbolSamples, baud } = source;
  const limit = MAX_MEAN_STRAY[isFast(source) ? "fast" : "slow"];
  const sampler = new SymbolSampler(history, symbolSamples, lock, from);
  const scale = trialScale(baud);
  const run = Math.round(scale * MIN_REVERSALS);
  const strays: number[] = [];
  let [gaps, wasClean, hasRun] = [0, false, false];
  while (!(hasRun && gaps >= scale * MIN_CLEAN_GAPS) && sampler.next(2, lock.power)) {
    const { stray } = sampler;
    const isClean = stray !== undefined && stray < limit;
    if (isClean && wasClean) gaps++;
    wasClean = isClean;
    if (stray === undefined || hasRun) continue;
    strays.push(stray);
    hasRun = strays.length >= run && meanStray(strays.slice(-run)) < limit;
  }
  return hasRun && gaps >= scale * MIN_CLEAN_GAPS;
}

/** FT8 and RTTY come far nearer to the shape of the faster modes than to that of PSK31. */
function isFast({ baud }: ReceiverInput): boolean {
  return baud > 1.5 * STANDARD_BAUD;
}

function meanStray(strays: number[]): number {
  return strays.length < MIN_REVERSALS ? Infinity : strays.reduce((sum, stray) => sum + stray) / strays.length;
}

function decodeOnTrial(source: ReceiverInput, guess: DetectedSignal, from: number, isBpsk: boolean): Trial {
  const bpsk = source.keyings.filter(({ phases }) => phases === 2);
  const receiver = new Receiver(source, guess, from, isBpsk && bpsk.length > 0 ? bpsk : source.keyings);
  const { sampler, bitHistory } = receiver;
  const strays: number[] = [];
  let [fit, evidence, mostEvidence, gaps, heard, hasPreamble] = [0, 0, 0, 0, 0, false];
  for (let count = 1; receiver.next(); count++) {
    const { bits } = receiver.detector;
    fit += receiver.fit;
    evidence = Math.max(0, evidence + receiver.evidence);
    mostEvidence = Math.max(mostEvidence, evidence);
    if (receiver.logOdds <= 0) continue;
    heard++;
    if (sampler.stray !== undefined) strays.push(sampler.stray);
    if ((bits & 0b110) === 0) gaps++;
    if (count > 16 && (bits & PREAMBLE_MASK) === 0) hasPreamble = true;
  }
  const noise = Math.min(guess.noise * 2, receiver.noise / sampler.gain ** 2);
  const stray = meanStray(strays);
  const isLasting = heard >= trialScale(source.baud) * LASTING_SYMBOLS;
  const isImitable = isFast(source) || (receiver.keying.phases === 4 && !hasPreamble);
  const allowedStray = !isImitable ? MAX_MEAN_STRAY.slow : isLasting ? MAX_MEAN_STRAY.fast : CLEAN_STRAY;
  return {
    signal: { ...guess, noise, hasPreamble, bitHistory, isLasting, isClean: stray < CLEAN_STRAY },
    fit,
    isProven: mostEvidence >= PROOF && gaps >= MIN_GAPS && stray < allowedStray,
  };
}

/** The line leaves the carrier open by a half or a quarter of the symbol rate, so each choice is decoded on trial. */
function search(
  source: ReceiverInput,
  nearHz: number,
  from: number,
  rejectionAt: (frequencyHz: number) => Rejection,
): Acquired | undefined {
  const { history, symbolSamples, sampleRateHz } = source;
  const filter = receiveFilter(history, symbolSamples, nearHz / sampleRateHz, rejectionAt(nearHz));
  const count = Math.min(LINE_STEPS, Math.floor((history.end - filter.reach - from) / symbolSamples) - 2);
  if (count < MIN_SYMBOLS) return undefined;
  const lock = findTiming(filter, symbolSamples, from, count);
  if (lock.ripple <= MIN_RIPPLE * Math.sqrt(lock.power)) return undefined;
  // QPSK's preamble has two phases, and that line is far clearer in a weak signal.
  const [twofold, fourfold] = findLines(filter, symbolSamples, lock, count);
  const { phases, turns, prominence } = fourfold.prominence > twofold.prominence ? fourfold : twofold;
  if (prominence < MIN_LINE) return undefined;

  let best: Trial | undefined;
  for (let alias = -phases; alias < phases; alias++) {
    const offset = (turns + alias) / phases;
    if (Math.abs(offset) > REACH) continue;
    const carrier = lock.carrier + offset / symbolSamples;
    const guess = {
      ...lock,
      carrier,
      rejection: rejectionAt(carrier * sampleRateHz),
      noise: GUESSED_NOISE * lock.power,
    };
    if (!showsReversals(source, guess, from)) continue;
    const trial = decodeOnTrial(source, guess, from, twofold.prominence > PLAIN_BPSK * count);
    if (!best || trial.fit > best.fit) best = trial;
  }
  return best?.isProven ? best.signal : undefined;
}

/** The neighbour to cancel around a frequency of the whole audio, as a carrier of the band. */
export function neighbourIn(
  band: ZoomedInput,
  scope: BandScope,
  frequencyHz: number,
  from: number,
): number | undefined {
  const { history, symbolSamples, sampleRateHz, offsetHz, decimation } = band;
  const neighbourHz = scope.rejectionMask(frequencyHz) && scope.coveringNeighbourHz(frequencyHz);
  if (neighbourHz === undefined) return undefined;
  const [carrier, rough] = [frequencyHz, neighbourHz].map((each) => (each - offsetHz) / sampleRateHz);
  return cancellable(history, symbolSamples, carrier, rough, from / decimation);
}

/**
 * Looks for a signal near a frequency, from a position on. Both, and the result, are in terms of the whole audio.
 * @param scope shows the neighbours to reject.
 */
export function acquire(band: ZoomedInput, nearHz: number, from: number, scope?: BandScope): Acquired | undefined {
  const { offsetHz, decimation, sampleRateHz } = band;
  const look = (rejectionAt: (frequencyHz: number) => Rejection): Acquired | undefined =>
    search(band, nearHz - offsetHz, from / decimation, rejectionAt);
  const neighbour = scope && neighbourIn(band, scope, nearHz, from);
  const found =
    (neighbour !== undefined && look(() => ({ neighbour }))) ||
    look((frequencyHz) => ({ mask: scope?.rejectionMask(frequencyHz + offsetHz) }));
  if (!found) return undefined;
  // A long filter smears a step of the gain, so it is kept only where the plain one will not do.
  const plain = found.rejection.mask && look(() => ({}));
  const signal = plain?.isClean ? plain : found;
  const inAudio = (carrier: number): number => (carrier + offsetHz / sampleRateHz) / decimation;
  const { carrier, position, rejection } = signal;
  return {
    ...signal,
    carrier: inAudio(carrier),
    position: position * decimation,
    rejection: rejection.neighbour === undefined ? rejection : { neighbour: inAudio(rejection.neighbour) },
  };
}
