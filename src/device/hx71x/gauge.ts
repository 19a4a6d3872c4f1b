// Makes a reading of each good sample: median, average, temperature compensation, zero tracking, scale and rounding.
import { formatNumber } from "../../base/format";
import type { Scale } from "./calibration";
import type { Mode } from "./chip";
import type { Sample, SensorEvent } from "./decoder";
import { MovingAverage, MovingMedian } from "./filters";
import { RestNoise, Stability } from "./stability";
import type { SensorState } from "./store";
import { addToSpell, type Compensation } from "./temperature";
import type { Thermometer } from "./thermometer";
import { trackZero } from "./zero-tracking";

const NOISE_SIGMAS = 3;

export interface GaugeSettings {
  median: number;
  average: number;
  stableReadings: number;
  /** These two are in the unit of the readings. */
  stableBand: number | undefined;
  zeroTracking: number | undefined;
  decimals: number | undefined;
}

export interface SensorReading {
  value: number;
  unit: string;
  basis: Scale["basis"];
  raw: number;
  timestamp: number;
  stable: boolean;
  mode: Mode;
  /** Of the air. */
  temperatureC?: number;
  /** Undefined where no compensation has been learned. */
  isCompensated?: boolean;
  cells?: number[];
}

export class Gauge {
  latest: SensorReading | undefined;
  stability!: Stability;
  private readonly noise = new RestNoise();
  private median!: MovingMedian;
  private average!: MovingAverage;
  private scale!: Scale;
  private compensation: Compensation | undefined;
  /** The newest average, before it is compensated. */
  private averaged = 0;
  private lacksTemperature = false;

  constructor(
    private readonly settings: GaugeSettings,
    private readonly thermometer: Thermometer,
    readonly state: SensorState,
    private readonly onEvent: (event: SensorEvent) => void,
  ) {
    this.interrupt();
  }

  /** In counts; 0 until it is known. */
  get restNoise(): number {
    return Math.sqrt(this.noise.variance);
  }

  get isMoving(): boolean {
    return this.stability.isMoving(this.bandCounts());
  }

  /** In counts: what the cell's temperature adds to each reading. */
  private get thermalError(): number {
    const { compensation, state } = this;
    return compensation && state.cell ? compensation.coefficient * (state.cell.celsius - compensation.referenceC) : 0;
  }

  /** The compensated counts of the present load. */
  level(): number | undefined {
    const level = this.stability.level();
    return level === undefined ? undefined : level - this.thermalError;
  }

  /** The size of one count at the present load, in the unit of the readings. */
  slope(): number {
    const { convert } = this.scale;
    return convert(this.averaged + 1) - convert(this.averaged);
  }

  interrupt(): void {
    this.latest = undefined;
    this.median = new MovingMedian(this.settings.median);
    this.average = new MovingAverage(this.settings.average);
    this.stability = new Stability(this.settings.stableReadings, this.noise);
  }

  rescale(scale: Scale, compensation: Compensation | undefined): void {
    this.scale = scale;
    this.compensation = compensation;
    if (!this.latest) return;
    const raw = this.averaged - this.thermalError;
    this.latest = { ...this.latest, raw, value: this.valueOf(raw), unit: scale.unit ?? "counts", basis: scale.basis };
  }

  measure({ counts, timestamp, resolution, cells }: Sample, mode: Mode): SensorReading {
    const filtered = this.median.push(counts);
    this.averaged = this.average.push(filtered);
    this.stability.push(filtered, timestamp, resolution);
    const stable = this.stability.isStable(this.bandCounts(), this.averaged);
    const temperatureC = this.followTemperature(filtered, timestamp);
    const raw = this.averaged - this.thermalError;
    this.followZero(raw, stable);
    const { unit = "counts", basis } = this.scale;
    const isCompensated = this.compensation && temperatureC !== undefined;
    const value = this.valueOf(raw);
    return (this.latest = { value, unit, basis, raw, timestamp, stable, mode, temperatureC, isCompensated, cells });
  }

  private bandCounts(): number | undefined {
    const { stableBand } = this.settings;
    return stableBand && stableBand / Math.abs(this.slope());
  }

  private valueOf(raw: number): number {
    const { decimals, zeroTracking } = this.settings;
    const value = this.scale.convert(raw - (zeroTracking === undefined ? 0 : (this.state.zeroDrift ?? 0)));
    // Adding 0 turns −0 into 0.
    return decimals === undefined ? value : Math.round(value * 10 ** decimals) / 10 ** decimals + 0;
  }

  private followTemperature(counts: number, timeMs: number): number | undefined {
    const { compensation, state, thermometer } = this;
    const celsius = thermometer.read(timeMs);
    if (!compensation && !state.spell) return celsius;
    if (celsius === undefined && !this.lacksTemperature) {
      const effect = compensation ? "the compensation stands still" : "nothing is learned";
      this.onEvent({
        event: "no-temperature",
        message: `No temperature has come for an hour or since the start, so ${effect}.`,
      });
    }
    this.lacksTemperature = celsius === undefined;
    if (celsius === undefined) return undefined;
    if (state.spell) addToSpell(state.spell, { timeMs, celsius, counts, readings: 1 });
    if (compensation) thermometer.follow((state.cell ??= { timeMs, celsius }), celsius, timeMs, compensation.lagMs);
    return celsius;
  }

  private followZero(raw: number, stable: boolean): void {
    const { zeroTracking: limit } = this.settings;
    if (limit === undefined) return;
    const slope = this.slope();
    const before = slope * (this.state.zeroDrift ?? 0);
    const [value, previous] = [raw, this.latest?.raw ?? NaN].map(this.scale.convert);
    const noise = NOISE_SIGMAS * Math.abs(slope) * this.restNoise;
    const offset = trackZero(before, { value, previous, noise, isStable: stable && this.noise.isKnown }, limit);
    this.state.zeroDrift = offset / slope;
    if (offset !== 0 || before === 0) return;
    const amount = `${formatNumber(before)} ${this.scale.unit ?? "counts"}`;
    const message = `The reading has crept past the limit of zero tracking, so ${amount} counts as load again. Tare if it is drift.`;
    this.onEvent({ event: "zero-limit", message, offset: before });
  }
}
