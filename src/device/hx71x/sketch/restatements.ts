// A sketch may print each reading in several units, a line for each, or switch from g to kg as the load grows.
import { isSameQuantity } from "./evidence";
import type { PrintedField } from "./labels";

/** A unit that has restated so many readings does so too where the load has moved between the lines. */
const TIMES_TO_KNOW = 3;

export class Restatements<Reading extends PrintedField> {
  private read: Reading | undefined;
  private skipped: Reading | undefined;
  private readonly times = new Map<string | undefined, number>();

  /** Whether a number only repeats the last reading in another unit. A unit that comes twice in a row has taken over. */
  skips(reading: Reading): boolean {
    const { read, skipped, times } = this;
    const { unit } = reading;
    if (!read || unit === read.unit || unit === skipped?.unit) return false;
    const before = times.get(unit) ?? 0;
    if (before < TIMES_TO_KNOW && !isSameQuantity(read, reading)) return false;
    times.set(unit, before + 1);
    this.skipped = reading;
    return true;
  }

  /** Takes a number that was not skipped. Gives the one before it, where that has turned out to be a reading too. */
  accept(reading: Reading): Reading | undefined {
    const { skipped } = this;
    this.read = reading;
    this.skipped = undefined;
    if (!skipped || skipped.unit !== reading.unit) return undefined;
    this.times.clear();
    return skipped;
  }
}
