import { lagged, type TimedTemperature } from "./temperature";

/** A DS18B20 gives −127 °C where it does not answer. */
const PLAUSIBLE_C = { least: -60, most: 125 };
/** What a DS18B20 gives before its first conversion. It is believed only this near the last temperature. */
const POWER_ON = { celsius: 85, reachC: 10 };
const STALE_MS = 3_600_000;

export function isPlausibleTemperature(celsius: number): boolean {
  return celsius >= PLAUSIBLE_C.least && celsius <= PLAUSIBLE_C.most;
}

/** The air's temperature at the time of each reading. Its age is told by the readings' clock, whatever its own is. */
export class Thermometer {
  private latestC: number | undefined;
  private isNew = false;
  private heardMs = -Infinity;
  private previousC: number | undefined;

  get isKnown(): boolean {
    return this.latestC !== undefined;
  }

  /** Ignores what no working thermometer gives. */
  set(celsius: number): void {
    const isPowerOn = celsius === POWER_ON.celsius && Math.abs(celsius - (this.latestC ?? 0)) > POWER_ON.reachC;
    if (isPowerOn || !isPlausibleTemperature(celsius)) return;
    this.latestC = celsius;
    this.isNew = true;
  }

  /** Undefined where none has come for an hour. */
  read(timeMs: number): number | undefined {
    if (this.isNew) this.heardMs = timeMs;
    this.isNew = false;
    return timeMs - this.heardMs <= STALE_MS ? this.latestC : undefined;
  }

  /** Moves the cell's temperature on to the time of a reading, in air at the mean of that time's two ends. */
  follow(cell: TimedTemperature, airC: number, timeMs: number, lagMs: number): void {
    cell.celsius = lagged(cell.celsius, (airC + (this.previousC ?? airC)) / 2, timeMs - cell.timeMs, lagMs);
    cell.timeMs = timeMs;
    this.previousC = airC;
  }
}
