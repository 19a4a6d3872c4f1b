// The table of series. A series is a topic in one unit: grams and kilograms of one topic are never mixed.
import type { SeriesName } from "../batch";
import type { LogDatabase } from "./database";
import { DAWN_MS, SUMMARY_STEPS_MS } from "./schema";

export interface StoredSeries extends SeriesName {
  id: number;
  summarizedBefore: number;
  expiredBefore: number;
}

export interface SeriesExtent {
  firstTime: number;
  lastTime: number;
  lastValue: number;
}

const SELECT = "SELECT id, topic, unit, summarized_before, expired_before FROM series";
const LONGEST_MS = Math.max(...SUMMARY_STEPS_MS);

/** In the order in which they were first logged. */
export function listSeries(db: LogDatabase, topic?: string): StoredSeries[] {
  type Row = [number, string, string, number | null, number | null];
  const rows =
    topic === undefined ? db.rows<Row>(`${SELECT} ORDER BY id`) : db.rows<Row>(`${SELECT} WHERE topic = ?`, topic);
  return [...rows].map(([id, name, unit, summarized, expired]) => ({
    id,
    topic: name,
    unit,
    summarizedBefore: summarized ?? DAWN_MS,
    expiredBefore: expired ?? DAWN_MS,
  }));
}

/** Of the readings, those that have expired included. Undefined where there are none. */
export function extentOf(db: LogDatabase, { id }: StoredSeries): SeriesExtent | undefined {
  const summaries = `FROM summary WHERE series = ? AND step = ${LONGEST_MS} ORDER BY time`;
  const firsts = [
    db.number("SELECT min(time) FROM reading WHERE series = ?", id),
    db.number(`SELECT first_time ${summaries} LIMIT 1`, id),
  ].filter((time) => time !== undefined);
  const lasts = [
    db.row("SELECT time, value FROM reading WHERE series = ? ORDER BY time DESC, seq DESC LIMIT 1", id),
    db.row(`SELECT last_time, last ${summaries} DESC LIMIT 1`, id),
  ].filter((row) => row !== undefined);
  if (lasts.length === 0) return undefined;
  const [[lastTime, lastValue]] = lasts.sort((a, b) => b[0] - a[0]);
  return { firstTime: Math.min(...firsts), lastTime, lastValue };
}

/** The series that readings go to, made on first use. Those with no unit continue their topic's newest series. */
export function seriesFor(db: LogDatabase, { topic, unit }: SeriesName): StoredSeries {
  const known = listSeries(db, topic);
  const same = known.find((series) => series.unit === unit);
  if (same) return same;
  if (unit === "" && known.length > 0) {
    const newest = known.map((series) => extentOf(db, series)?.lastTime ?? DAWN_MS);
    return known[newest.indexOf(Math.max(...newest))];
  }
  const unnamed = known.find((series) => series.unit === "");
  if (unnamed) db.run("UPDATE series SET unit = ? WHERE id = ?", unit, unnamed.id);
  else db.run("INSERT INTO series (topic, unit) VALUES (?, ?)", topic, unit);
  return seriesFor(db, { topic, unit });
}
