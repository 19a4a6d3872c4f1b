import { emptyTally, NEXT_FREE_SEQ, type SeriesName } from "../batch";
import type { LogDatabase } from "./database";
import { floorTo, SHORTEST_SUMMARY_MS } from "./schema";
import { seriesFor, type StoredSeries } from "./series";
import { dropSummaries, refreshSummaries } from "./summaries";

const AT_KEY = "series = ? AND time = ? AND seq = ?";
const INSERT = "INSERT OR IGNORE INTO reading VALUES (?, ?, ?, ?)";

/** The changes that one transaction makes to one series. */
export class SeriesWriter {
  /** Of the reading that was put last. */
  lastTime = NaN;
  oldestTime = Infinity;
  private lastSeq = 0;
  /** The starts of the shortest summaries that are out of date. */
  private readonly changed = new Set<number>();
  private readonly expired = new Map<number, boolean>();

  constructor(
    private readonly db: LogDatabase,
    readonly series: StoredSeries,
    private readonly tally = emptyTally(),
  ) {}

  /** Gives the reading's `seq` where it was added. */
  put(time: number, wantedSeq: number, value: number): number | undefined {
    const { db, tally } = this;
    const { id } = this.series;
    const start = floorTo(time, SHORTEST_SUMMARY_MS);
    if (time < this.series.expiredBefore && this.hasExpired(start)) return void tally.expired++;
    const isNextFree = wantedSeq === NEXT_FREE_SEQ;
    let seq = !isNextFree ? wantedSeq : time === this.lastTime ? this.lastSeq + 1 : 0;
    this.lastTime = time;
    this.oldestTime = Math.min(this.oldestTime, time);
    while (db.run(INSERT, id, time, seq, value) === 0) {
      if (!isNextFree) return void this.replace(time, seq, value);
      seq++;
    }
    this.lastSeq = seq;
    this.changed.add(start);
    tally.added++;
    return seq;
  }

  /** Gives false where the reading is gone already. */
  remove(time: number, seq: number): boolean {
    const { id } = this.series;
    if (this.db.run(`DELETE FROM reading WHERE ${AT_KEY}`, id, time, seq) === 0) return false;
    const from = floorTo(time, SHORTEST_SUMMARY_MS);
    dropSummaries(this.db, id, { from, to: from + SHORTEST_SUMMARY_MS });
    this.changed.add(from);
    return true;
  }

  finish(): void {
    const spans = [...this.changed].map((from) => ({ from, to: from + SHORTEST_SUMMARY_MS }));
    if (spans.length > 0) refreshSummaries(this.db, this.series, spans);
  }

  private replace(time: number, seq: number, value: number): void {
    const sql = `UPDATE reading SET value = ? WHERE ${AT_KEY} AND value <> ?`;
    if (this.db.run(sql, value, this.series.id, time, seq, value) === 0) return void this.tally.duplicates++;
    this.tally.replaced++;
    this.changed.add(floorTo(time, SHORTEST_SUMMARY_MS));
  }

  /** A summary without its readings cannot tell a new reading from one that it has counted. */
  private hasExpired(start: number): boolean {
    let hasExpired = this.expired.get(start);
    if (hasExpired === undefined) {
      const sql = `SELECT 1 FROM summary WHERE series = ?1 AND step = ?2 AND time = ?3
        AND NOT EXISTS (SELECT 1 FROM reading WHERE series = ?1 AND time >= ?3 AND time < ?3 + ?2)`;
      hasExpired = this.db.row(sql, this.series.id, SHORTEST_SUMMARY_MS, start) !== undefined;
      this.expired.set(start, hasExpired);
    }
    return hasExpired;
  }
}

/** The changes of one transaction. The summaries are right again after `finish`. */
export class LogWriter {
  readonly tally = emptyTally();
  readonly writers = new Map<number, SeriesWriter>();
  private readonly byName = new Map<SeriesName, SeriesWriter>();

  constructor(readonly db: LogDatabase) {}

  of(name: SeriesName): SeriesWriter {
    const known = this.byName.get(name);
    if (known) return known;
    const series = seriesFor(this.db, name);
    const writer = this.writers.get(series.id) ?? new SeriesWriter(this.db, series, this.tally);
    this.writers.set(series.id, writer);
    this.byName.set(name, writer);
    return writer;
  }

  finish(): void {
    for (const writer of this.writers.values()) writer.finish();
  }
}
