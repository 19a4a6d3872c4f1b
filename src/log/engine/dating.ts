// Gives readings their true time where this computer's clock was wrong when it stamped them.
//
// | The clock showed                     | Its readings                                                            |
// | ------------------------------------ | ----------------------------------------------------------------------- |
// | A date before labkit existed         | Wait in the table `undated`, and are dated once the clock is set        |
// | A date that may be right             | Go into the log, and for a while into a list of doubtful ones           |
// | Such a date, and it is then set      | The doubtful ones move with it, unless the first date was the likelier  |
import { type Batch, NEXT_FREE_SEQ, READING_FIELDS, READING_WIDTH, type SeriesName } from "../batch";
import { CLOCK_STEP_MS, type ClockState, EARLIEST_CLOCK_MS } from "../clock";
import type { LogWriter, SeriesWriter } from "./writer";

/** The network has set a clock by this long after a start, if it ever will. */
const SETTLING_MS = 3_600_000;
/** The stored time of the last run is some minutes old, and shutting down takes some more. */
const SHUTDOWN_MS = 15 * 60_000;
const MAX_DOUBTFUL = 100_000;

interface Doubtful {
  name: SeriesName;
  time: number;
  seq: number;
  value: number;
  bootMs: number;
}

/** It is a value: `write` gives the next state, which holds only once its transaction is committed. */
export class Dating {
  constructor(
    /** What the clock showed when the log was last written, before this run. */
    private readonly lastRunMs: number,
    private readonly openedUptimeMs: number,
    private readonly doubtful: readonly Doubtful[] = [],
    /** The state of the clock for which the table `undated` was last looked at. */
    private readonly checkedBootMs?: number,
  ) {}

  /** Writes a batch. `moved` counts the readings that got another time than they were stamped with. */
  write(log: LogWriter, { names, data }: Batch, clock: ClockState): { next: Dating; moved: number } {
    const isSet = clock.nowMs >= EARLIEST_CLOCK_MS;
    const isUnsettled =
      clock.nowMs < this.lastRunMs || clock.nowMs - clock.bootMs < this.openedUptimeMs + SETTLING_MS || !isSet;
    const fresh: Doubtful[] = [];
    const writers: SeriesWriter[] = [];
    let hasUndated = false;
    for (let at = 0; at < data.length; at += READING_WIDTH) {
      const index = data[at + READING_FIELDS.name];
      const time = data[at + READING_FIELDS.time];
      const value = data[at + READING_FIELDS.value];
      const bootMs = data[at + READING_FIELDS.boot];
      const writer = (writers[index] ??= log.of(names[index]));
      const isOwnClock = !Number.isNaN(bootMs);
      if (isOwnClock && time < EARLIEST_CLOCK_MS) {
        log.db.run("INSERT INTO undated VALUES (?, ?, ?, ?)", writer.series.id, clock.bootId, time - bootMs, value);
        hasUndated = true;
        continue;
      }
      const seq = writer.put(time, data[at + READING_FIELDS.seq], value);
      if (isOwnClock && isUnsettled && seq !== undefined && this.doubtful.length + fresh.length < MAX_DOUBTFUL)
        fresh.push({ name: names[index], time, seq, value, bootMs });
    }
    const all = fresh.length > 0 ? this.doubtful.concat(fresh) : this.doubtful;
    const misdated = new Set(isSet ? all.filter((reading) => this.isMisdated(reading, clock)) : []);
    for (const { name, time, seq, value, bootMs } of misdated) {
      const writer = log.of(name);
      if (writer.remove(time, seq)) writer.put(time - bootMs + clock.bootMs, NEXT_FREE_SEQ, value);
    }
    const dated = isSet && (hasUndated || this.checkedBootMs !== clock.bootMs) ? dateUndated(log, clock) : 0;
    const left = isUnsettled ? all.filter((reading) => !misdated.has(reading)) : [];
    return { next: new Dating(this.lastRunMs, this.openedUptimeMs, left, clock.bootMs), moved: misdated.size + dated };
  }

  private isMisdated({ time, bootMs }: Doubtful, clock: ClockState): boolean {
    const stepMs = clock.bootMs - bootMs;
    if (stepMs < -CLOCK_STEP_MS) return time + stepMs >= Math.max(this.lastRunMs, EARLIEST_CLOCK_MS);
    // With no battery, a Pi starts at the time when it was shut down, or a little earlier.
    const wasRestored = time - bootMs < SETTLING_MS && bootMs < this.lastRunMs + SHUTDOWN_MS;
    return stepMs > CLOCK_STEP_MS && (time < this.lastRunMs || wasRestored);
  }
}

function dateUndated(log: LogWriter, { bootId, bootMs }: ClockState): number {
  const { db } = log;
  const sql = "SELECT DISTINCT id, topic, unit FROM undated JOIN series ON id = series WHERE boot = ?";
  for (const [id, topic, unit] of [...db.rows<[number, string, string]>(sql, bootId)]) {
    const writer = log.of({ topic, unit });
    const readings = db.rows("SELECT uptime, value FROM undated WHERE boot = ? AND series = ?", bootId, id);
    for (const [uptimeMs, value] of readings) writer.put(bootMs + uptimeMs, NEXT_FREE_SEQ, value);
  }
  return db.run("DELETE FROM undated WHERE boot = ?", bootId);
}
