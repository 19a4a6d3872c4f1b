// One sensor as an instrument: lines in, calibrated readings and events out.
import { LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { type Calibration, type Scale, scaleOf, type ScaleSettings } from "./calibration";
import {
  type Chip,
  CHIP_MODES,
  type CountEncoding,
  FIRST_MODE_PULSES,
  HIGHEST_COUNT,
  INPUTS,
  LOWEST_COUNT,
  type Mode,
} from "./chip";
import { type Decoded, LineDecoder, type Sample, type SensorEvent, stamped } from "./decoder";
import { MovingAverage, SpikeFilter, Steadiness } from "./filters";
import type { CalibrationStore } from "./store";

export interface InstrumentSettings extends ScaleSettings {
  chip: Chip;
  mode: Mode | undefined;
  encoding: CountEncoding;
  field: string | undefined;
  rejectSpikes: boolean;
  average: number;
  stableReadings: number;
  /** In the unit of the readings. */
  stableBand: number | undefined;
  /** In Hz. */
  maxRate: number | undefined;
}

export interface SensorReading {
  value: number;
  unit: string;
  basis: Scale["basis"];
  raw: number;
  timestamp: number;
  stable: boolean;
  mode: Mode;
}

export interface InstrumentListener {
  onReading(reading: SensorReading): void;
  onEvent(event: SensorEvent): void;
  /** A line that cannot be read with these settings. */
  onError(error: LabError): void;
  /** The firmware is measuring in another mode than the wanted one. */
  onWrongMode?(): void;
}

export class Instrument {
  readonly decoder: LineDecoder;
  /** Readings in any other mode are dropped. Undefined follows the board. */
  wantedMode: Mode | undefined;
  mode: Mode;
  /** The newest reading, whether or not the cap on the rate let it out. Undefined while there is no true one. */
  latest: SensorReading | undefined;
  /** Why there is no reading, where the sensor is the cause. */
  fault: SensorEvent | undefined;
  steadiness!: Steadiness;
  private spikeFilter!: SpikeFilter<Sample>;
  private average!: MovingAverage;
  private scale!: Scale;
  private readonly counters = { readings: 0, spikes: 0, saturated: 0 };
  private faultsInARow = 0;
  private dueMs = -Infinity;
  /** Whoever brought the lines that are being read. */
  private listener!: InstrumentListener;

  constructor(
    private readonly settings: InstrumentSettings,
    private readonly store: CalibrationStore,
    private readonly source: { topic: string; simulated: boolean },
  ) {
    this.decoder = new LineDecoder(settings.encoding, settings.field);
    this.wantedMode = settings.mode;
    this.mode = settings.mode ?? CHIP_MODES[settings.chip][0];
    this.startAfresh();
  }

  get totals(): Record<string, number> {
    return { ...this.counters, ...this.decoder.totals };
  }

  get calibration(): Calibration {
    return this.store.get(this.source.topic, this.inputName);
  }

  /** Whether the newest sample jumped, and is still waiting to be told from a spike. */
  get isJumping(): boolean {
    return this.spikeFilter.isHolding;
  }

  /** What was measured on the simulator must never scale a real sensor. */
  private get inputName(): string {
    return (this.source.simulated ? "simulated " : "") + INPUTS[this.mode].name;
  }

  read(lines: string[], arrivalMs: number, listener: InstrumentListener): void {
    this.take(this.decoder.decode(lines, arrivalMs), listener);
  }

  /** The second half of `read`, for a batch that is too long to decode in one go. */
  take(items: Decoded[], listener: InstrumentListener): void {
    this.listener = listener;
    for (const item of items) {
      if (item instanceof LabError) listener.onError(item);
      else if (!("event" in item)) this.takeSample(stamped(item));
      else if (item.event === "no-sensor") this.takeFault(item);
      else listener.onEvent(item);
    }
  }

  async calibrate(change: (calibration: Calibration) => Calibration): Promise<void> {
    await this.store.update(this.source.topic, this.inputName, change);
    this.rescale();
  }

  /** Takes up the stored calibration. */
  rescale(): void {
    this.scale = scaleOf(this.calibration, INPUTS[this.mode], this.settings);
    if (!this.latest) return;
    const { convert, unit = "counts", basis } = this.scale;
    this.latest = { ...this.latest, value: convert(this.latest.raw), unit, basis };
  }

  /** The stream has broken off: nothing from before may be averaged with what follows, or taken for a tare. */
  interrupt(): void {
    this.latest = undefined;
    this.spikeFilter.interrupt();
    this.average = new MovingAverage(this.settings.average);
    this.steadiness = new Steadiness(this.settings.stableReadings);
  }

  /** The port has closed. What comes next may be another board, whose faults are news again. */
  disconnect(): void {
    this.interrupt();
    this.decoder.restart();
    this.fault = undefined;
    this.faultsInARow = 0;
  }

  /** Forgets the signal, but not the calibration. */
  startAfresh(): void {
    this.spikeFilter = new SpikeFilter<Sample>(
      (sample) => this.measure(sample),
      ({ counts: raw }) => {
        const message = `Removed a spike of ${formatNumber(raw)}.`;
        this.listener.onEvent({ event: "spike", message, raw, total: ++this.counters.spikes });
      },
    );
    this.dueMs = -Infinity;
    this.interrupt();
    this.rescale();
  }

  private takeSample(sample: Sample): void {
    const { counts, pulses } = sample;
    const mode = pulses === undefined ? this.mode : CHIP_MODES[this.settings.chip][pulses - FIRST_MODE_PULSES];
    if (mode !== (this.wantedMode ?? mode)) return this.listener.onWrongMode?.();
    if (mode !== this.mode) {
      this.mode = mode;
      this.startAfresh();
    }
    if (counts === HIGHEST_COUNT || counts === LOWEST_COUNT) {
      this.counters.saturated++;
      const message = `Saturated ${counts > 0 ? "high" : "low"}. Reduce the load, or check the bridge's wires.`;
      return this.takeFault({ event: "saturated", message, raw: counts });
    }
    if (this.fault) {
      const message = `Measuring again, after ${counted(this.faultsInARow, "line")} without a reading.`;
      this.listener.onEvent({ event: "recovered", message, count: this.faultsInARow });
      this.fault = undefined;
      this.faultsInARow = 0;
    }
    if (this.settings.rejectSpikes) this.spikeFilter.push(sample);
    else this.measure(sample);
  }

  private takeFault(fault: SensorEvent): void {
    const isNews = fault.message !== this.fault?.message;
    this.fault = fault;
    // A lone one is often a glitch, and no reason to throw an average away.
    if (++this.faultsInARow === 2) this.interrupt();
    if (isNews) this.listener.onEvent({ ...fault });
  }

  private measure({ counts, timestamp, unit: printedUnit = "counts" }: Sample): void {
    const { convert, unit = printedUnit, basis } = this.scale;
    const { stableBand } = this.settings;
    const raw = this.average.push(counts);
    const value = convert(raw);
    this.steadiness.push(counts);
    const stable = this.steadiness.isStable(stableBand && stableBand / Math.abs(convert(raw + 1) - value));
    this.latest = { value, unit, basis, raw, timestamp, stable, mode: this.mode };
    this.counters.readings++;
    if (this.isDue(timestamp)) this.listener.onReading(this.latest);
  }

  /** Keeps to a grid, so that jitter does not make the rate fall below the cap. */
  private isDue(timestamp: number): boolean {
    if (this.settings.maxRate === undefined) return true;
    const periodMs = 1000 / this.settings.maxRate;
    const lateMs = timestamp - this.dueMs;
    if (lateMs < 0 && lateMs >= -2 * periodMs) return false;
    this.dueMs = (lateMs >= 0 && lateMs < periodMs / 2 ? this.dueMs : timestamp) + periodMs;
    return true;
  }
}
