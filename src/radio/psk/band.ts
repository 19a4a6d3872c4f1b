// Watches the spectrum for peaks of the width and symmetry of a PSK signal.
import { nextPowerOfTwo } from "../../signal/fft";
import { quickselect } from "../../signal/quickselect";
import { SpectrumFrames } from "../../signal/spectrum/frames";
import type { Audio } from "./audio-history";
import { MASK_REACH, MASK_STEPS, pulseSpectrum, type RejectionMask } from "./matched-filter";
import type { ReceiverInput } from "./receiver";

const FRAME_SYMBOLS = 8;
const HOP_SYMBOLS = 4;
const AVERAGED_FRAMES = 12;

// Widths are in symbol rates.
/** A peak's half width takes in the two tones of an idling signal. */
const HALF_WIDTH = 0.65;
/** On its flanks a signal has at least this share of its level. Text gives half. */
const FLANK = { from: 0.35, to: 0.55, share: 0.12 };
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
/** A sidelobe is up to this many times stronger than what `leakage` gives. It is told by its twin on the other side. */
const SIDELOBE_MARGIN = 12;
const LEAKAGE_REACH = 4;

/** Power beside a station is interference once it exceeds this many times what the station's other side has. */
const ASYMMETRY = 3;
/** Interference of this share of the station's level halves the filter's weight at its frequency. */
const HALVING_SHARE = 0.5;
/** The plain filter will do while what it lets through is less than this share of the station's power. */
const HARMLESS_SHARE = 0.02;
const INTERFERENCE_REACH = 5;

/** Where a neighbour is near enough for its sidebands to cover a station, and strong enough to be worth cancelling. */
const COVERING = { from: 0.9, to: 2.2, times: 4 };
/** One sideband of a strong signal hides a station where it has this many times the power of the other. */
const LOPSIDED = 1.3;
const COVERING_OVER_FLOOR = 100;

/** The share of a signal's level below which nothing can be read at a distance from it. */
function leakage(distance: number): number {
  return distance < SAME_PEAK ? 1 : 1e-3 / (distance * distance * distance) ** 2;
}

export interface Peak {
  frequencyHz: number;
  level: number;
  /** As a carrier, Morse or a slower mode is. */
  isNarrow?: boolean;
  /** The far stronger signal on whose skirt it lies, where keying clicks and overdrive look like stations. */
  skirtOfHz?: number;
}

export class BandScope {
  private readonly history: Audio;
  private readonly frames: SpectrumFrames;
  private readonly recent: Float32Array[];
  private readonly power: Float64Array;
  private readonly levels: Float64Array;
  private readonly scratch: Float64Array;
  private readonly binHz: number;
  private readonly baudBins: number;
  /** The noise floor for each symbol rate of the band, worked out when first needed after a scan. */
  private readonly floors = new Map<number, number>();
  private frameCount = 0;
  private readUntil = 0;

  constructor({ history, sampleRateHz, symbolSamples, baud }: ReceiverInput) {
    this.history = history;
    const size = nextPowerOfTwo(Math.floor(FRAME_SYMBOLS * symbolSamples));
    this.frames = new SpectrumFrames({ size, hop: Math.round(HOP_SYMBOLS * symbolSamples) });
    this.power = new Float64Array(size / 2 + 1);
    this.levels = new Float64Array(this.power.length);
    this.scratch = new Float64Array(this.power.length);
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
    this.floors.clear();
    this.catchUp();
    this.average(first, end);
    this.measureLevels(first, end);
    const peaks: number[] = [];
    for (let bin = first + 1; bin < end - 1; bin++) {
      if (levels[bin] > levels[bin - 1] && levels[bin] >= levels[bin + 1]) peaks.push(bin);
    }
    const faintest = peaks.reduce((most, bin) => Math.max(most, levels[bin]), 0) / DYNAMIC_RANGE;
    const isInRange = (frequencyHz: number): boolean => frequencyHz >= lowestHz && frequencyHz <= highestHz;
    const found: Peak[] = [];
    const covered: Peak[] = [];
    peaks.forEach((bin, index) => {
      if (levels[bin] < faintest || this.isHidden(peaks, index)) return;
      const overFloor = levels[bin] / this.floor(bin);
      if (overFloor > COVERING_OVER_FLOOR) covered.push(...this.coveredBy(bin));
      if (overFloor > MIN_OVER_FLOOR && isInRange(bin * binHz)) {
        const isNarrow = !this.isWideEnough(bin);
        const skirtOfHz = isNarrow ? undefined : this.skirtOfHz(bin, peaks);
        found.push({ frequencyHz: bin * binHz, level: levels[bin], isNarrow, skirtOfHz });
      }
    });
    const isNew = ({ frequencyHz }: Peak): boolean =>
      isInRange(frequencyHz) &&
      !found.some(
        (peak) => !peak.isNarrow && Math.abs(peak.frequencyHz - frequencyHz) < (SAME_PEAK / 2) * this.baudBins * binHz,
      );
    return [...found, ...covered.filter(isNew)].sort((a, b) => b.level - a.level);
  }

  /** The frequency of a far stronger signal whose sidebands may cover a station. */
  coveringNeighbourHz(frequencyHz: number): number | undefined {
    const { levels, binHz, baudBins } = this;
    const bin = Math.round(frequencyHz / binHz);
    let strongest = bin;
    for (let away = Math.round(COVERING.from * baudBins); away <= COVERING.to * baudBins; away++) {
      for (const other of [bin - away, bin + away]) if (levels[other] > levels[strongest]) strongest = other;
    }
    return levels[strongest] > COVERING.times * levels[bin] ? strongest * binHz : undefined;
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
    frames.process(history.samples.subarray(from - history.origin, history.end - history.origin), (power) =>
      this.recent[this.frameCount++ % AVERAGED_FRAMES].set(power),
    );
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
    const { floors } = this;
    const cell = Math.round(bin / this.baudBins);
    if (!floors.has(cell)) {
      const bins = this.around(cell * this.baudBins, -FLOOR_HALF_WIDTH, FLOOR_HALF_WIDTH);
      this.scratch.set(bins);
      const rank = Math.floor(FLOOR_QUANTILE * bins.length);
      floors.set(cell, bins.length > 0 ? quickselect(this.scratch.subarray(0, bins.length), rank) / FLOOR_SHARE : 0);
    }
    return floors.get(cell) ?? 0;
  }

  /** Stations under the sidebands of a strong signal, where they make no peak but show as a lack of symmetry. */
  private coveredBy(bin: number): Peak[] {
    const { baudBins, binHz } = this;
    const meanAt = (distance: number): number => {
      const bins = this.around(bin, distance - 0.4, distance + 0.4);
      return bins.reduce((sum, power) => sum + power, 0) / bins.length;
    };
    const floor = this.floor(bin);
    return [-1, 1].flatMap((side) => {
      let best = { distance: 0, excess: floor };
      for (let distance = COVERING.from + 0.3; distance < COVERING.to; distance += 0.2) {
        const excess = meanAt(side * distance) - LOPSIDED * meanAt(-side * distance);
        if (excess > best.excess) best = { distance, excess };
      }
      // At the far end it is the flank of another station, which has a peak of its own.
      if (best.distance === 0 || best.distance > COVERING.to - 0.3) return [];
      return [
        { frequencyHz: (bin + side * best.distance * baudBins) * binHz, level: best.excess, skirtOfHz: bin * binHz },
      ];
    });
  }

  private isWideEnough(bin: number): boolean {
    const { power, baudBins } = this;
    const [from, to] = [Math.round(FLANK.from * baudBins), Math.round(FLANK.to * baudBins)];
    let sum = 0;
    for (let away = from; away <= to; away++) sum += Math.min(power[bin - away], power[bin + away]);
    return sum > FLANK.share * this.levels[bin] * (to - from + 1);
  }

  /** Whether a peak is only a part of a stronger one nearby, or its leakage. */
  private isHidden(peaks: number[], index: number): boolean {
    const { levels, baudBins } = this;
    const bin = peaks[index];
    for (const side of [-1, 1]) {
      for (let other = index + side; other >= 0 && other < peaks.length; other += side) {
        const distance = Math.abs(peaks[other] - bin) / baudBins;
        if (distance > LEAKAGE_REACH) break;
        const hasTwin = distance > SAME_PEAK && levels[2 * peaks[other] - bin] > 0.6 * levels[bin];
        if (levels[peaks[other]] * leakage(distance) * (hasTwin ? SIDELOBE_MARGIN : 1) > levels[bin]) return true;
      }
    }
    return false;
  }

  /** A skirt rises all the way to its signal, and has a twin on the other side of it. */
  private skirtOfHz(bin: number, peaks: number[]): number | undefined {
    const { levels } = this;
    const filledSides = [-1, 1].filter((side) => {
      const valley = this.around(bin, 0.75 * side, 1.5 * side);
      return valley.reduce((sum, power) => sum + power, 0) > 0.7 * levels[bin] * valley.length;
    });
    let source = bin;
    for (const other of peaks) {
      const twinShare = levels[2 * other - bin] / levels[bin];
      const isSource = filledSides.includes(Math.sign(other - bin)) && !(twinShare < 0.3);
      if (isSource && levels[other] > levels[source]) source = other;
    }
    return levels[source] > 10 * levels[bin] ? source * this.binHz : undefined;
  }
}
