// Turns the lines of one device into samples, whichever sketch it runs, and accounts for those that went missing.
import { describe, LabError, toLabError } from "../../base/errors";
import { counted } from "../../base/format";
import { type CountEncoding, toCounts } from "./chip";
import { DeviceClock } from "./clock";
import { type FirmwareLine, parseFirmwareLine, PROTOCOL_VERSION, type Report } from "./protocol";
import { SketchReader } from "./sketch-lines";
import { isDamaged } from "../serial/lines";

export interface Sample {
  counts: number;
  timestamp: number;
  /** The mode, which only labkit's firmware tells. */
  pulses?: number;
  /** The unit that another sketch printed. */
  unit?: string;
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
}

/** What a line gave. An error is a line that the settings cannot read. */
export type Decoded = Sample | Unstamped | SensorEvent | LabError;

export function stamped(sample: Sample | Unstamped): Sample {
  if (!("clock" in sample)) return sample;
  return { counts: sample.counts, timestamp: sample.clock.toHostMs(sample.uptimeMs), pulses: sample.pulses };
}

/** How much longer than the host a device may claim to have waited, before its clock counts as restarted. */
const ROLLOVER_SLACK_MS = 60_000;
/** After this many clean lines that are not the firmware's, the board has been given another sketch. */
const LINES_TO_FORGET_FIRMWARE = 5;

const NO_SENSOR: SensorEvent = {
  event: "no-sensor",
  message: "The sensor does not answer. Check its power and its clock and data wires.",
};

export class LineDecoder {
  readonly totals = { lost: 0, corrupt: 0 };
  /** The protocol version while labkit's firmware is talking. */
  firmware: number | undefined;
  private readonly sketch: SketchReader;
  private clock = new DeviceClock();
  private last: { report: Report; uptimeMs: number; arrivalMs: number } | undefined;
  private corruptSinceLast = 0;
  private foreignInARow = 0;

  constructor(
    private readonly encoding: CountEncoding,
    field?: string,
  ) {
    this.sketch = new SketchReader(field);
  }

  /** Forgets the device, as when its port has closed. */
  restart(): void {
    this.firmware = this.last = undefined;
  }

  decode(lines: string[], arrivalMs: number): Decoded[] {
    const found: Decoded[] = [];
    for (const line of lines) {
      const parsed = parseFirmwareLine(line);
      if (parsed) this.readFirmware(parsed, line, arrivalMs, found);
      else if (line.trim() !== "") found.push(this.readForeign(line, arrivalMs));
    }
    return found;
  }

  private readForeign(line: string, timestamp: number): Decoded {
    if (isDamaged(line)) return this.corrupt(line);
    if (this.firmware !== undefined) {
      // A piece of a broken line can look like a bare number.
      if (++this.foreignInARow < LINES_TO_FORGET_FIRMWARE) return this.corrupt(line);
      this.restart();
    }
    try {
      const field = this.sketch.read(line);
      if (!field) return /HX71\w+ not found/i.test(line) ? NO_SENSOR : { event: "text", message: line };
      if (!Number.isFinite(field.value)) return this.corrupt(line);
      return { counts: toCounts(field.value, this.encoding), timestamp, unit: field.unit };
    } catch (error) {
      return toLabError(error);
    }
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
    const { counts, pulses } = report;
    found.push(counts === undefined ? NO_SENSOR : { clock: this.clock, uptimeMs, counts, pulses });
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
