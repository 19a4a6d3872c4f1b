// Summaries of 5 and 30 minutes, an hour and a day. Each is made from the next shorter, and the shortest from the readings.
// They cover the readings before `summarizedBefore`, which moves on once in 5 minutes. So most batches write no summary.
import { Aggregate, SUMMARY_COLUMNS } from "./aggregate";
import type { LogDatabase } from "./database";
import { ceilTo, floorTo, SHORTEST_SUMMARY_MS, SUMMARY_STEPS_MS } from "./schema";
import type { StoredSeries } from "./series";

/** An index into `SUMMARY_STEPS_MS`, or this for the readings themselves. */
export const RAW_LEVEL = -1;

/** A span of time in ms: it holds `from`, but not `to`. */
export interface TimeSpan {
  from: number;
  to: number;
}

/** Gives the aggregate that takes what lies at a time. It is asked in order of time. */
export type Collector = (timeMs: number) => Aggregate;

const IN_SPAN = "series = ? AND time >= ? AND time < ?";

/** `[time, value]` for each reading of a span. */
export function readingsIn(db: LogDatabase, id: number, { from, to }: TimeSpan): Iterable<number[]> {
  return db.rows(`SELECT time, value FROM reading WHERE ${IN_SPAN} ORDER BY time, seq`, id, from, to);
}

function scanLevel(db: LogDatabase, id: number, level: number, span: TimeSpan, collect: Collector): void {
  if (span.from >= span.to) return;
  if (level === RAW_LEVEL) {
    for (const row of readingsIn(db, id, span)) collect(row[0]).add(row[0], row[1]);
    return;
  }
  const sql = `SELECT ${SUMMARY_COLUMNS} FROM summary WHERE ${IN_SPAN} AND step = ? ORDER BY time`;
  for (const row of db.rows(sql, id, span.from, span.to, SUMMARY_STEPS_MS[level])) collect(row[0]).merge(row);
}

/** Goes through all of a span once: by the summaries of `level` where they fit, and by finer ones at its ends. */
export function scan(db: LogDatabase, series: StoredSeries, level: number, span: TimeSpan, collect: Collector): void {
  if (level === RAW_LEVEL) return scanLevel(db, series.id, level, span, collect);
  const stepMs = SUMMARY_STEPS_MS[level];
  const from = ceilTo(span.from, stepMs);
  const to = floorTo(Math.min(span.to, series.summarizedBefore), stepMs);
  if (from >= to) return scan(db, series, level - 1, span, collect);
  scan(db, series, level - 1, { from: span.from, to: from }, collect);
  scanLevel(db, series.id, level, { from, to }, collect);
  scan(db, series, level - 1, { from: to, to: span.to }, collect);
}

/** The spans widened to whole steps, in order, with those that touch joined. */
function widened(spans: TimeSpan[], stepMs: number): TimeSpan[] {
  const joined: TimeSpan[] = [];
  for (const span of spans.toSorted((a, b) => a.from - b.from)) {
    const [from, to] = [floorTo(span.from, stepMs), ceilTo(span.to, stepMs)];
    const previous = joined.at(-1);
    if (previous && from <= previous.to) previous.to = Math.max(previous.to, to);
    else joined.push({ from, to });
  }
  return joined;
}

/** Makes the summaries of one level anew. It removes none, since one with no readings may have outlived them. */
function rebuild(db: LogDatabase, id: number, level: number, span: TimeSpan): void {
  const stepMs = SUMMARY_STEPS_MS[level];
  const made: Aggregate[] = [];
  let end = -Infinity;
  scanLevel(db, id, level - 1, span, (time) => {
    if (time >= end) {
      end = floorTo(time, stepMs) + stepMs;
      made.push(new Aggregate());
    }
    return made[made.length - 1];
  });
  const sql = `REPLACE INTO summary (series, step, time, ${SUMMARY_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
  for (const each of made) db.run(sql, id, stepMs, floorTo(each.firstTime, stepMs), ...each.toRow());
}

/** Brings the summaries up to date after the readings of some spans have changed. */
export function refreshSummaries(db: LogDatabase, series: StoredSeries, changed: TimeSpan[]): void {
  const { id, summarizedBefore } = series;
  const spans = changed.filter(({ from }) => from < summarizedBefore);
  const newest = db.number("SELECT max(time) FROM reading WHERE series = ?", id) ?? -Infinity;
  const to = floorTo(newest, SHORTEST_SUMMARY_MS);
  if (to > summarizedBefore) {
    spans.push({ from: summarizedBefore, to });
    series.summarizedBefore = to;
    db.run("UPDATE series SET summarized_before = ? WHERE id = ?", to, id);
  }
  SUMMARY_STEPS_MS.forEach((stepMs, level) => {
    for (const span of widened(spans, stepMs))
      rebuild(db, id, level, { from: span.from, to: Math.min(span.to, series.summarizedBefore) });
  });
}

/** Removes the summaries that overlap a span, for `refreshSummaries` to make anew from what is left. */
export function dropSummaries(db: LogDatabase, id: number, { from, to }: TimeSpan): void {
  for (const stepMs of SUMMARY_STEPS_MS)
    db.run(`DELETE FROM summary WHERE ${IN_SPAN} AND step = ?`, id, floorTo(from, stepMs), to, stepMs);
}

/** Where readings have expired, a span can start and end only where a summary does. */
export function onSummaryEdges({ expiredBefore }: StoredSeries, { from, to }: TimeSpan): TimeSpan {
  return {
    from: from < expiredBefore ? floorTo(from, SHORTEST_SUMMARY_MS) : from,
    to: to < expiredBefore ? ceilTo(to, SHORTEST_SUMMARY_MS) : to,
  };
}
