// Turns the lines of one device into samples, whichever sketch it runs, and accounts for those that went missing.
import { describe, LabError, toLabError } from "../../base/errors";
import { counted } from "../../base/format";
import { type CountEncoding, toCounts } from "./chip";
import { DeviceClock } from "./clock";
import { type FirmwareLine, parseFirmwareLine, PROTOCOL_VERSION, type Report } from "./protocol";
import type { PrintedField } from "./sketch/labels";
import { SketchReader, type SketchSettings } from "./sketch/reader";
import type { SketchReading } from "./sketch/series";
import { headingOf } from "./sketch/stray-labels";
import type { SpikeSample } from "./spikes";
import { isDamaged } from "../serial/lines";

export interface DecoderSettings extends SketchSettings {
  encoding: CountEncoding;
  /** The unit of numbers that are printed without one. */
  inputUnit?: string;
}

export interface Sample extends SpikeSample {
  timestamp: number;
  /** The mode, which only labkit's firmware tells. */
  pulses?: number;
  /** The unit that another sketch printed. */
  unit?: string;
  /** Its place in a platform; and for the platform's sum, the counts of all cells. */
  cell?: number;
  cells?: number[];
}

export interface SensorEvent {
  event: string;
  message: string;
  [detail: string]: unknown;
}

/** A sample whose time is worked out by `stamped`, once the clock has seen its whole batch. */
interface Unstamped {
  clock: DeviceClock;
  uptimeMs: number;
  counts: number;
  pulses: number;
  cell: number | undefined;
}

/** What a line gave. An error is a line that the settings cannot read. */
export type Decoded = Sample | Unstamped | { temperatureC: number } | SensorEvent | LabError;

export function stamped(sample: Sample | Unstamped): Sample {
  if (!("clock" in sample)) return sample;
  const { counts, clock, uptimeMs, pulses, cell } = sample;
  return { counts, timestamp: clock.toHostMs(uptimeMs), pulses, cell };
}

/** How much longer than the host a device may claim to have waited, before its clock counts as restarted. */
const ROLLOVER_SLACK_MS = 60_000;
/** After this many clean lines that are not the firmware's, the board has been given another sketch. */
const LINES_TO_FORGET_FIRMWARE = 5;

/** ESPHome sends "nan" for as long as the chip does not answer. */
const NANS_TO_GIVE_UP = 3;
const KEPT_LINES = 4;
/** Far beyond any load, and small enough that no sum or square of readings overflows. */
const MAX_VALUE = 1e15;
/** The colours of a console, and the moves of its cursor. */
// eslint-disable-next-line no-control-regex
const ANSI_STYLE = /\x1b\[[\d;]*[mHJK]/g;
/** The degree sign of a sketch that is not saved as UTF-8. */
const BROKEN_DEGREE = /(?<=\d ?)\uFFFD(?=[CF]\b)/g;
const NOT_FOUND = /HX71\w+ (is )?not (found|ready)|check MCU>HX71/i;

const NO_SENSOR: SensorEvent = {
  event: "no-sensor",
  message: "The sensor does not answer. Check its power and its clock and data wires.",
};

function choiceEvent(field: string, unit: string | undefined, line: string): SensorEvent {
  const which = /^\d+$/.test(field) ? `number ${field}` : describe(field);
  const message = `Reading ${which}, as ${unit ?? "counts"}, from lines like ${describe(line)}. Set the field to read another.`;
  return { event: "field", message, field };
}

export class LineDecoder {
  readonly totals = { lost: 0, corrupt: 0 };
  /** The protocol version while labkit's firmware is talking. */
  firmware: number | undefined;
  private sketch: SketchReader;
  private readonly recent: string[] = [];
  private nansInARow = 0;
  private clock = new DeviceClock();
  private last: { report: Report; uptimeMs: number; arrivalMs: number } | undefined;
  private corruptSinceLast = 0;
  private foreignInARow = 0;

  /** @param cell the place in a platform of the one cell that this device reads. */
  constructor(
    private readonly settings: DecoderSettings,
    private readonly cell?: number,
  ) {
    this.sketch = new SketchReader(settings);
  }

  /** Forgets the device, as when its port has closed. */
  restart(): void {
    this.firmware = this.last = undefined;
    this.sketch = new SketchReader(this.settings);
  }

  /** The last lines of another's sketch, oldest first, with their numbers. */
  lastLines(): { text: string; fields: PrintedField[] }[] {
    const { recent, sketch } = this;
    return recent.map((text, at) => ({ text, fields: sketch.fieldsOf(text, headingOf(recent[at - 1] ?? "")) }));
  }

  /** @param unit that of these lines' bare numbers, where their message tells it. */
  decode(lines: string[], arrivalMs: number, unit = this.settings.inputUnit): Decoded[] {
    const found: Decoded[] = [];
    for (const line of lines) {
      const parsed = parseFirmwareLine(line);
      if (parsed) this.readFirmware(parsed, line, arrivalMs, found);
      else if (line.trim() !== "") this.readForeign(line, arrivalMs, unit, found);
    }
    return found;
  }

  private readForeign(received: string, timestamp: number, unit: string | undefined, found: Decoded[]): void {
    const isClean = !isDamaged(received);
    const line = isClean ? received : received.replace(ANSI_STYLE, "").replace(BROKEN_DEGREE, "°");
    if (!isClean && isDamaged(line)) return void found.push(this.corrupt(line));
    if (this.firmware !== undefined) {
      // A piece of a broken line can look like a bare number.
      if (++this.foreignInARow < LINES_TO_FORGET_FIRMWARE) return void found.push(this.corrupt(line));
      this.restart();
    }
    if (this.recent.push(line) > KEPT_LINES) this.recent.shift();
    try {
      const { readings, temperatureC, choice } = this.sketch.read(line, timestamp);
      if (temperatureC !== undefined) found.push({ temperatureC });
      if (choice !== undefined) found.push(choiceEvent(choice, readings[0].unit ?? unit, line));
      for (const reading of readings) found.push(this.sampleOf(reading, unit, line));
      if (readings.length > 0 || temperatureC !== undefined) return;
      found.push(NOT_FOUND.test(line) ? NO_SENSOR : { event: "text", message: line });
    } catch (error) {
      found.push(toLabError(error));
    }
  }

  private sampleOf(reading: SketchReading, bareUnit: string | undefined, line: string): Decoded {
    const { value, timestamp, resolution, unit = bareUnit, cell = this.cell } = reading;
    if (!(Math.abs(value) <= MAX_VALUE)) return ++this.nansInARow < NANS_TO_GIVE_UP ? this.corrupt(line) : NO_SENSOR;
    this.nansInARow = 0;
    if (unit === undefined) return { counts: toCounts(value, this.settings.encoding), timestamp, resolution, cell };
    return { counts: value, timestamp, unit, resolution: resolution ?? 1, cell };
  }

  private readFirmware(parsed: FirmwareLine, line: string, arrivalMs: number, found: Decoded[]): void {
    this.foreignInARow = 0;
    if (parsed.kind === "corrupt") return void found.push(this.corrupt(line));
    if (parsed.kind === "greeting") {
      if (this.last) found.push(this.reset());
      this.firmware = parsed.version;
      const message = `labkit firmware, protocol ${parsed.version}.`;
      found.push({ event: "greeting", message, version: parsed.version });
    }
    this.firmware ??= PROTOCOL_VERSION;
    if (this.firmware > PROTOCOL_VERSION) {
      const message = "The board's firmware is newer than this labkit. Upgrade labkit, or flash the sketch it brings.";
      found.push(new LabError("LAB_FIRMWARE_TOO_NEW", message));
    } else if (parsed.kind === "report") this.readReport(parsed, arrivalMs, found);
    else if (parsed.kind === "unknown") found.push({ event: "text", message: line });
  }

  private readReport(report: Report, arrivalMs: number, found: Decoded[]): void {
    let uptimeMs = report.deviceMs;
    if (this.last) {
      const { report: before } = this.last;
      // MQTT may deliver a line twice.
      if (report.sequence === before.sequence && report.deviceMs === before.deviceMs) return;
      const elapsedMs = (report.deviceMs - before.deviceMs) >>> 0;
      const isTooLong = elapsedMs > Math.abs(arrivalMs - this.last.arrivalMs) + ROLLOVER_SLACK_MS;
      if (report.deviceMs < before.deviceMs && isTooLong) found.push(this.reset());
      else {
        uptimeMs = this.last.uptimeMs + elapsedMs;
        // A corrupt line has been counted already.
        const count = ((report.sequence - before.sequence - 1) & 0xffff) - this.corruptSinceLast;
        if (count > 0) found.push(this.lost(count));
      }
    }
    if (!this.last) this.clock = new DeviceClock();
    this.last = { report, uptimeMs, arrivalMs };
    this.corruptSinceLast = 0;
    this.clock.observe(uptimeMs, arrivalMs);
    const { counts, pulses, temperatureC } = report;
    if (temperatureC !== undefined) found.push({ temperatureC });
    found.push(counts === undefined ? NO_SENSOR : { clock: this.clock, uptimeMs, counts, pulses, cell: this.cell });
  }

  private reset(): SensorEvent {
    this.last = undefined;
    return { event: "reset", message: "The board has restarted." };
  }

  private lost(count: number): SensorEvent {
    return { event: "lost", message: `${counted(count, "line")} lost.`, count, total: (this.totals.lost += count) };
  }

  private corrupt(line: string): SensorEvent {
    this.corruptSinceLast++;
    return { event: "corrupt", message: `Corrupt line ${describe(line)}.`, count: 1, total: ++this.totals.corrupt };
  }
}
