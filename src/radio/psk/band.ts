// Watches the spectrum for peaks of the width and symmetry of a PSK signal.
import { nextPowerOfTwo } from "../../signal/fft";
import { SpectrumFrames } from "../../signal/spectrum/frames";
import type { AudioHistory } from "./audio-history";
import { MASK_REACH, MASK_STEPS, pulseSpectrum, type RejectionMask } from "./matched-filter";
import type { ReceiverInput } from "./receiver";

const FRAME_SYMBOLS = 8;
const HOP_SYMBOLS = 4;
const AVERAGED_FRAMES = 12;

// Widths are in symbol rates.
/** A peak's half width takes in the two tones of an idling signal. */
const HALF_WIDTH = 0.65;
/** Stations closer than this cannot be told apart. */
export const MIN_SPACING = 1.1;
const FLOOR_HALF_WIDTH = 5;
/** The noise floor is this quantile of the bins around, which for noise alone is this share of the mean. */
const FLOOR_QUANTILE = 0.2;
const FLOOR_SHARE = 0.78;
const MIN_OVER_FLOOR = 1.5;

/** What is 85 dB weaker than the strongest signal is taken for the rounding of its samples. */
const DYNAMIC_RANGE = 10 ** 8.5;
/** Within this distance, a weaker peak is a part of the stronger one. */
const SAME_PEAK = 0.6;
const LEAKAGE_REACH = 4;

/** Power beside a station is interference once it exceeds this many times what the station's other side has. */
const ASYMMETRY = 3;
/** Interference of this share of the station's level halves the filter's weight at its frequency. */
const HALVING_SHARE = 0.5;
/** The plain filter will do while what it lets through is less than this share of the station's power. */
const HARMLESS_SHARE = 0.02;
const INTERFERENCE_REACH = 5;

/** The share of a signal's level below which nothing can be read at a distance from it. */
function leakage(distance: number): number {
  return distance < SAME_PEAK ? 1 : 1e-3 / distance ** 6;
}

export interface Peak {
  frequencyHz: number;
  level: number;
  /** Whether it lies where distortion looks like a station, as on the skirt of a far stronger signal. */
  isSuspect: boolean;
}

export class BandScope {
  private readonly history: AudioHistory;
  private readonly frames: SpectrumFrames;
  private readonly recent: Float32Array[];
  private readonly power: Float64Array;
  private readonly levels: Float64Array;
  private readonly binHz: number;
  private readonly baudBins: number;
  private frameCount = 0;
  private readUntil = 0;

  constructor({ history, sampleRateHz, symbolSamples, baud }: ReceiverInput) {
    this.history = history;
    const size = nextPowerOfTwo(Math.floor(FRAME_SYMBOLS * symbolSamples));
    this.frames = new SpectrumFrames({ size, hop: Math.round(HOP_SYMBOLS * symbolSamples) });
    this.power = new Float64Array(size / 2 + 1);
    this.levels = new Float64Array(this.power.length);
    this.recent = Array.from({ length: AVERAGED_FRAMES }, () => new Float32Array(this.power.length));
    this.binHz = sampleRateHz / size;
    this.baudBins = baud / this.binHz;
  }

  /** Brings the average up to date, and gives its peaks within a range, the strongest first. */
  scan(lowestHz: number, highestHz: number): Peak[] {
    const { levels, binHz } = this;
    const margin = (FLOOR_HALF_WIDTH + 1) * this.baudBins;
    const first = Math.max(0, Math.floor(lowestHz / binHz - margin));
    const end = Math.min(levels.length, Math.ceil(highestHz / binHz + margin));
    this.catchUp();
    this.average(first, end);
    this.measureLevels(first, end);
    const peaks: number[] = [];
    for (let bin = first + 1; bin < end - 1; bin++) {
      if (levels[bin] > levels[bin - 1] && levels[bin] >= levels[bin + 1]) peaks.push(bin);
    }
    const faintest = peaks.reduce((most, bin) => Math.max(most, levels[bin]), 0) / DYNAMIC_RANGE;
    return peaks
      .filter((bin, index) => {
        if (bin * binHz < lowestHz || bin * binHz > highestHz || levels[bin] < faintest) return false;
        return !this.isHidden(peaks, index) && levels[bin] > MIN_OVER_FLOOR * this.floor(bin);
      })
      .sort((a, b) => levels[b] - levels[a])
      .map((bin) => ({ frequencyHz: bin * binHz, level: levels[bin], isSuspect: this.isOnSkirt(bin, peaks) }));
  }

  /** The noise power in each Hz around a frequency, as of the last scan. */
  noiseDensity(frequencyHz: number): number {
    return this.floor(Math.round(frequencyHz / this.binHz)) / (2 * this.frames.noiseBins * this.binHz);
  }

  /** The mean power of a signal's bins, as of the last scan. */
  level(frequencyHz: number): number {
    return this.levels[Math.round(frequencyHz / this.binHz)] ?? 0;
  }

  /** Wiener weights that turn down a station's strong neighbours, or undefined where none gets through its filter. */
  rejectionMask(frequencyHz: number): RejectionMask | undefined {
    const level = this.level(frequencyHz);
    const interference = (step: number): number => {
      const distance = step / MASK_STEPS;
      const own = Math.min(this.powerAt(frequencyHz, -distance), Math.abs(distance) < 0.8 ? 3 * level : level / 2);
      return Math.max(0, this.powerAt(frequencyHz, distance) - ASYMMETRY * own);
    };
    let passed = 0;
    for (let step = -INTERFERENCE_REACH * MASK_STEPS; step <= INTERFERENCE_REACH * MASK_STEPS; step++) {
      // At the centre and as far as the first null the pulse's spectrum is exact. Beyond, a carrier may lie between steps.
      const response = Math.abs(step) < MASK_STEPS ? pulseSpectrum(step / MASK_STEPS) : 0.04 / (step / MASK_STEPS) ** 3;
      passed += (interference(step) * response ** 2) / MASK_STEPS;
    }
    if (level === 0 || passed <= HARMLESS_SHARE * level) return undefined;
    const weightAt = (_: number, at: number): number =>
      1 / (1 + interference(at - MASK_REACH) / (HALVING_SHARE * level));
    return new Float64Array(2 * MASK_REACH + 1).map(weightAt);
  }

  private powerAt(frequencyHz: number, distance: number): number {
    return this.power[Math.round(frequencyHz / this.binHz + distance * this.baudBins)] ?? 0;
  }

  /** Analyses the audio since the last scan, or as much of it as the average holds. */
  private catchUp(): void {
    const { history, frames } = this;
    const from = Math.max(this.readUntil, history.end - frames.size - (AVERAGED_FRAMES - 1) * frames.hop);
    if (from > this.readUntil) frames.reset();
    frames.process(history.since(from), (power) => this.recent[this.frameCount++ % AVERAGED_FRAMES].set(power));
    this.readUntil = history.end;
  }

  private average(first: number, end: number): void {
    const { power } = this;
    const share = 1 / Math.max(1, Math.min(AVERAGED_FRAMES, this.frameCount));
    power.fill(0, first, end);
    for (const frame of this.recent) for (let bin = first; bin < end; bin++) power[bin] += share * frame[bin];
  }

  /** Counts only the power that is mirrored about each bin, so a neighbour on one side adds nothing. */
  private measureLevels(first: number, end: number): void {
    const { power, levels } = this;
    const reach = Math.round(HALF_WIDTH * this.baudBins);
    levels.fill(0);
    for (let bin = first + reach; bin < end - reach; bin++) {
      let sum = power[bin] / 2;
      for (let away = 1; away <= reach; away++) sum += Math.min(power[bin - away], power[bin + away]);
      levels[bin] = sum / (reach + 0.5);
    }
  }

  /** The bins from one distance to another, in symbol rates from a bin. */
  private around(bin: number, from: number, to: number): Float64Array {
    const edge = (distance: number): number => Math.max(0, Math.round(bin + distance * this.baudBins));
    return this.power.subarray(edge(Math.min(from, to)), edge(Math.max(from, to)) + 1);
  }

  private floor(bin: number): number {
    const sorted = this.around(bin, -FLOOR_HALF_WIDTH, FLOOR_HALF_WIDTH).toSorted();
    return (sorted[Math.floor(FLOOR_QUANTILE * sorted.length)] ?? 0) / FLOOR_SHARE;
  }

  /** Whether a peak is only a part of a stronger one nearby, or its leakage. */
  private isHidden(peaks: number[], index: number): boolean {
    const { levels, baudBins } = this;
    const bin = peaks[index];
    for (const side of [-1, 1]) {
      for (let other = index + side; other >= 0 && other < peaks.length; other += side) {
        const distance = Math.abs(peaks[other] - bin) / baudBins;
        if (distance > LEAKAGE_REACH) break;
        if (levels[peaks[other]] * leakage(distance) > levels[bin]) return true;
      }
    }
    return false;
  }

  /** A skirt rises all the way to its signal, and has a twin on the other side of it. */
  private isOnSkirt(bin: number, peaks: number[]): boolean {
    const { levels } = this;
    return [-1, 1].some((side) => {
      const valley = this.around(bin, 0.75 * side, 1.5 * side);
      const isFilled = valley.reduce((sum, power) => sum + power, 0) > 0.7 * levels[bin] * valley.length;
      const isItsSource = (other: number): boolean =>
        (other - bin) * side > 0 && levels[other] > 10 * levels[bin] && !(levels[2 * other - bin] < 0.3 * levels[bin]);
      return isFilled && peaks.some(isItsSource);
    });
  }
}
