// Deleting readings: those that are older than the log keeps, and those that a user names.
import { DAY_MS } from "../../base/time-zone";
import { EARLIEST_CLOCK_MS } from "../clock";
import type { LogDatabase } from "./database";
import { DAWN_MS, DUSK_MS, floorTo, SHORTEST_SUMMARY_MS } from "./schema";
import { extentOf, listSeries, type StoredSeries } from "./series";
import { dropSummaries, onSummaryEdges, RAW_LEVEL, refreshSummaries, scan, type TimeSpan } from "./summaries";
import { Aggregate } from "./aggregate";

/** After a jump of the clock, the trusted time catches up at this many times the real pace. */
const CATCH_UP_RATE = 2;

/**
 * The time by which the age of readings is judged. A jump of the clock by more than a day may be an outage or a wrong
 * date, and only a wrong date can do harm. So the jump counts only bit by bit, as the log goes on running.
 * @param runMs how long the log has run since `trustedMs`, by a clock that cannot be set.
 */
export function nextTrustedTime(trustedMs: number | undefined, nowMs: number, runMs: number): number | undefined {
  if (nowMs < EARLIEST_CLOCK_MS) return trustedMs;
  if (trustedMs === undefined || nowMs - trustedMs <= DAY_MS) return nowMs;
  return Math.min(nowMs, trustedMs + CATCH_UP_RATE * runMs);
}

/**
 * Deletes the readings that are `keepMs` older than both the trusted time and the log's newest reading.
 * @param filling for a series, the time that it was last given a reading for. More may follow for that summary.
 */
export function expire(db: LogDatabase, keepMs: number, trustedMs: number, filling: Map<number, number>): void {
  const all = listSeries(db);
  const newestMs = all.reduce((newest, series) => Math.max(newest, extentOf(db, series)?.lastTime ?? DAWN_MS), DAWN_MS);
  const cutoffMs = floorTo(Math.min(trustedMs, newestMs) - keepMs, SHORTEST_SUMMARY_MS);
  for (const { id, summarizedBefore } of all) {
    const before = Math.min(cutoffMs, summarizedBefore);
    const spared = floorTo(filling.get(id) ?? DUSK_MS, SHORTEST_SUMMARY_MS);
    const sql = "DELETE FROM reading WHERE series = ? AND time < ? AND NOT (time >= ? AND time < ?)";
    if (db.run(sql, id, before, spared, spared + SHORTEST_SUMMARY_MS) === 0) continue;
    db.run("UPDATE series SET expired_before = max(coalesce(expired_before, ?1), ?1) WHERE id = ?2", before, id);
  }
}

/** Deletes a span of a series from the readings and from the summaries, and gives how many readings that was. */
export function deleteSpan(db: LogDatabase, series: StoredSeries, wanted: TimeSpan): number {
  const span = onSummaryEdges(series, wanted);
  const deleted = new Aggregate();
  scan(db, series, RAW_LEVEL + 1, span, () => deleted);
  db.run("DELETE FROM reading WHERE series = ? AND time >= ? AND time < ?", series.id, span.from, span.to);
  dropSummaries(db, series.id, span);
  refreshSummaries(db, series, [span]);
  const sql = "DELETE FROM series WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM undated WHERE series = ?1)";
  if (!extentOf(db, series)) db.run(sql, series.id);
  return deleted.count;
}
