// One sensor as an instrument: lines in, calibrated readings and events out.
import { badInput, describe, LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { type Calibration, type Scale, scaleOf, type ScaleSettings } from "./calibration";
import { type Chip, CHIP_MODES, FIRST_MODE_PULSES, HIGHEST_COUNT, INPUTS, LOWEST_COUNT, type Mode } from "./chip";
import { type Decoded, type DecoderSettings, LineDecoder, type Sample, type SensorEvent, stamped } from "./decoder";
import { Gauge, type GaugeSettings, type SensorReading } from "./gauge";
import { Platform } from "./platform";
import { SpikeFilter } from "./spikes";
import type { CalibrationStore } from "./store";
import { StuckLineWatch } from "./stuck";
import { Thermometer } from "./thermometer";
import { unitFactor } from "./units";

/** In counts: a sketch that prints whole grams has less noise, and a converter more. */
const CONVERTER_NOISE = 8;
/** A scale whose zero is further than this from 0 counts never rests at 0. */
const ZERO_REACH = 256;

export interface InstrumentSettings extends ScaleSettings, Omit<DecoderSettings, "unit">, GaugeSettings {
  chip: Chip;
  mode: Mode | undefined;
  rejectSpikes: boolean;
  /** In s. */
  maxSpikeWait: number;
  /** In Hz. */
  maxRate: number | undefined;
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
  readonly thermometer = new Thermometer();
  readonly platform: Platform | undefined;
  /** Readings in any other mode are dropped. Undefined follows the board. */
  wantedMode: Mode | undefined;
  mode: Mode;
  /** The unit of the numbers that come in. Undefined for counts. */
  rawUnit: string | undefined;
  /** The number that is read, where the sketch prints several. */
  field: string | undefined;
  /** Why there is no reading, where the sensor is the cause. */
  fault: SensorEvent | undefined;
  /** Why there is none, where the lines do not suit the settings. */
  lineProblem: LabError | undefined;
  gauge!: Gauge;
  scale!: Scale;
  calibration!: Calibration;
  private spikeFilter!: SpikeFilter<Sample>;
  private readonly stuckWatches: StuckLineWatch[] = [];
  private readonly counters = { readings: 0, spikes: 0, saturated: 0 };
  private faultsInARow = 0;
  private dueMs = -Infinity;
  /** Whoever brought the lines that are being read. */
  private listener!: InstrumentListener;

  constructor(
    readonly settings: InstrumentSettings,
    readonly store: CalibrationStore,
    private readonly source: { topic: string; simulated: boolean },
  ) {
    this.decoder = new LineDecoder(settings);
    this.platform = settings.cells && new Platform(settings.cells);
    this.wantedMode = settings.mode;
    this.mode = settings.mode ?? CHIP_MODES[settings.chip][0];
    this.startAfresh();
  }

  get totals(): Record<string, number> {
    return { ...this.counters, ...this.decoder.totals };
  }

  /** The newest reading, whether or not the cap on the rate let it out. Undefined while there is no true one. */
  get latest(): SensorReading | undefined {
    return this.gauge.latest;
  }

  /** Whether the newest sample jumped, and is still waiting to be told from a spike. */
  get isJumping(): boolean {
    return this.spikeFilter.isHolding;
  }

  get isSettled(): boolean {
    return this.latest?.stable === true && !this.isJumping && !this.fault;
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
      if (item instanceof LabError) this.takeError(item);
      else if ("event" in item) this.takeEvent(item);
      else if ("temperatureC" in item) this.thermometer.set(item.temperatureC);
      else this.takeSample(stamped(item));
    }
  }

  async calibrate(change: (calibration: Calibration) => Calibration): Promise<void> {
    await this.store.update(this.source.topic, this.inputName, change);
    this.rescale();
  }

  /** Takes up the stored calibration. */
  rescale(): void {
    this.calibration = this.store.get(this.source.topic, this.inputName);
    this.scale = scaleOf(this.calibration, INPUTS[this.mode], this.settings, this.rawUnit);
    this.gauge.rescale(this.scale, this.calibration.compensation);
  }

  /** The stream has broken off: nothing from before may be averaged with what follows, or taken for a tare. */
  interrupt(): void {
    this.spikeFilter.interrupt();
    this.gauge.interrupt();
  }

  /** The port has closed. What comes next may be another board, whose faults are news again. */
  disconnect(): void {
    this.startAfresh();
    this.decoder.restart();
    this.fault = this.field = this.lineProblem = undefined;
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
      1000 * this.settings.maxSpikeWait,
    );
    const state = this.store.stateOf(this.source.topic, this.inputName);
    this.gauge = new Gauge(this.settings, this.thermometer, state, (event) => this.listener.onEvent(event));
    this.dueMs = -Infinity;
    this.rescale();
  }

  /** One bad line is no break in the stream, but after two the last reading is no longer the present load. */
  private takeError(error: LabError): void {
    if (this.lineProblem && this.latest) this.interrupt();
    this.lineProblem = error;
    this.listener.onError(error);
  }

  private takeEvent(event: SensorEvent): void {
    if (event.event === "no-sensor") return this.takeFault(event);
    if (event.event === "field") {
      // Another number is another quantity.
      if (this.latest) this.startAfresh();
      this.field = event.field as string;
    }
    this.listener.onEvent(event);
  }

  private takeSample(received: Sample): void {
    const { pulses } = received;
    const mode = pulses === undefined ? this.mode : CHIP_MODES[this.settings.chip][pulses - FIRST_MODE_PULSES];
    if (mode !== (this.wantedMode ?? mode)) return this.listener.onWrongMode?.();
    if (mode !== this.mode) {
      this.mode = mode;
      this.startAfresh();
    }
    this.lineProblem = undefined;
    const converted = this.inRawUnit(received);
    if (!converted) return;
    if (this.scale.problem) return this.listener.onError(this.scale.problem);
    const sample = this.isFromWorkingSensor(converted) ? this.summed(converted) : undefined;
    if (!sample) return;
    if (this.fault) {
      const message = `Measuring again, after ${counted(this.faultsInARow, "line")} without a reading.`;
      this.listener.onEvent({ event: "recovered", message, count: this.faultsInARow });
      this.fault = undefined;
      this.faultsInARow = 0;
    }
    if (this.settings.rejectSpikes) this.spikeFilter.push(sample);
    else this.measure(sample);
  }

  /** A stream keeps to one unit: that of its calibration, or else its first. A sketch may switch from g to kg. */
  private inRawUnit(sample: Sample): Sample | undefined {
    const { unit, counts, resolution } = sample;
    if (unit === this.rawUnit) return sample;
    const factorTo = (target?: string): number | undefined => (unit && target ? unitFactor(unit, target) : undefined);
    if (!factorTo(this.rawUnit)) {
      if (this.platform && this.rawUnit !== undefined) {
        const units = `${this.rawUnit} and ${unit ?? "counts"}`;
        return void this.listener.onError(badInput(`Cells in ${units} cannot be added up. Give all the same unit.`));
      }
      this.rawUnit = factorTo(this.calibration.rawUnit) ? this.calibration.rawUnit : unit;
      this.startAfresh();
    }
    const factor = factorTo(this.rawUnit) ?? 1;
    return { ...sample, counts: factor * counts, resolution: resolution && factor * resolution };
  }

  private isFromWorkingSensor(sample: Sample): boolean {
    const { counts, unit, resolution, pulses, cell } = sample;
    if (unit !== undefined) return true;
    const which = cell === undefined ? "" : `Cell ${describe(this.platform?.names[cell])}: `;
    if (counts === HIGHEST_COUNT || counts === LOWEST_COUNT) {
      this.counters.saturated++;
      const message = `${which}Saturated ${counts > 0 ? "high" : "low"}. Reduce the load, or check the bridge's wires.`;
      this.takeFault({ event: "saturated", message, raw: counts });
      return false;
    }
    // labkit's firmware watches the data line itself.
    if (pulses !== undefined || resolution !== undefined) return true;
    const watch = (this.stuckWatches[cell ?? 0] ??= new StuckLineWatch());
    const verdict = watch.judge(counts, this.gauge.restNoise > CONVERTER_NOISE, counts === 0 && this.isZeroOdd());
    sample.isSuspect = verdict === "suspect";
    if (verdict !== "stuck") return true;
    const problem = `The sensor gives only ${counts}: its data line is stuck ${counts ? "high" : "low"}.`;
    this.interrupt();
    this.takeFault({ event: "no-sensor", message: `${which}${problem} Check its power and its wires.`, raw: counts });
    return false;
  }

  private isZeroOdd(): boolean {
    const { convert, basis } = this.scale;
    if (this.settings.encoding === "offset-binary" || basis === "nominal") return true;
    return basis === "calibrated" && Math.abs(convert(0)) > ZERO_REACH * Math.abs(convert(1) - convert(0));
  }

  private summed(sample: Sample): Sample | undefined {
    const { platform } = this;
    if (!platform) return sample;
    if (sample.cell === undefined) {
      const cure = "Send each cell's lines with its topic, or leave the cells blank.";
      return void this.listener.onError(badInput(`This reading is from none of the cells. ${cure}`));
    }
    // The spike filter sees only sums, so a cell's own sign of a dead line is left out here.
    if (sample.isSuspect && Math.abs(platform.latest[sample.cell]) > ZERO_REACH) return undefined;
    const counts = platform.add(sample.cell, sample.counts, this.calibration.gains);
    if (counts !== undefined) return { ...sample, counts, isSuspect: false, cells: platform.latest };
    const missing = this.fault ? [] : platform.missing;
    if (missing.length === 0) return undefined;
    this.interrupt();
    const message = `No reading from the cell ${missing.map(describe).join(", ")}, so there is no sum. Check its name and wires.`;
    return void this.takeFault({ event: "no-sensor", message, cells: missing });
  }

  private takeFault(fault: SensorEvent): void {
    const isNews = fault.message !== this.fault?.message;
    this.fault = fault;
    // A lone one is often a glitch, and no reason to throw an average away.
    if (++this.faultsInARow === 2) this.interrupt();
    if (isNews) this.listener.onEvent({ ...fault });
  }

  private measure(sample: Sample): void {
    const reading = this.gauge.measure(sample, this.mode);
    this.counters.readings++;
    if (this.isDue(sample.timestamp)) this.listener.onReading(reading);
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
