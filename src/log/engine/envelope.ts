// Cuts a series down for the scope: the lowest and highest of each bucket, from summaries where they are fine enough.
import type { Envelope, EnvelopeRequest } from "../query";
import { Aggregate, SUMMARY_COLUMNS } from "./aggregate";
import type { LogDatabase } from "./database";
import { countReadings } from "./reader";
import { DAWN_MS, DUSK_MS, floorTo, SHORTEST_SUMMARY_MS, SUMMARY_STEPS_MS } from "./schema";
import type { StoredSeries } from "./series";
import { onSummaryEdges, RAW_LEVEL, scan, type TimeSpan } from "./summaries";

/** Readings from either side of the span: they lead the line in, and show how often the sensor reports. */
const NEIGHBOURS = 6;
/** Going through more would hold up the log's writes, so the shortest summaries stand in, though they are coarser. */
const MAX_SCANNED = 1_000_000;

/** The first or last few readings of a span in order of time, each as a summary. Expired ones come as their summaries. */
function neighbours(
  db: LogDatabase,
  { id, expiredBefore }: StoredSeries,
  span: TimeSpan,
  order: "ASC" | "DESC",
): number[][] {
  const where = "WHERE series = ? AND time >= ? AND time < ?";
  const summaries = db.rows(
    `SELECT ${SUMMARY_COLUMNS} FROM summary ${where} AND step = ${SHORTEST_SUMMARY_MS} ORDER BY time ${order} LIMIT ${NEIGHBOURS}`,
    id,
    span.from,
    Math.min(span.to, expiredBefore),
  );
  const readings = db.rows(
    `SELECT time, time, 1, value, 0, value, value, value FROM reading ${where} ORDER BY time ${order}, seq ${order} LIMIT ${NEIGHBOURS}`,
    id,
    Math.max(span.from, expiredBefore),
    span.to,
  );
  return order === "ASC" ? [...summaries, ...readings] : [...readings, ...summaries].reverse();
}

export function envelopeOf(db: LogDatabase, series: StoredSeries, request: EnvelopeRequest): Envelope {
  const { id, expiredBefore } = series;
  const { bucketMs, maxReadings } = request;
  const { from, to } = onSummaryEdges(series, request);
  const recent = { from: Math.min(to, Math.max(from, expiredBefore)), to };
  const fits = countReadings(db, id, recent, maxReadings + 1) <= maxReadings;
  let level = SUMMARY_STEPS_MS.findLastIndex((stepMs) => stepMs <= bucketMs);
  const shortestOrLonger = Math.max(level, RAW_LEVEL + 1);
  if (fits) level = RAW_LEVEL;
  else if (level === RAW_LEVEL && countReadings(db, id, recent, MAX_SCANNED) === MAX_SCANNED) level++;

  const data: number[] = [];
  let [bucket, end] = [new Aggregate(), -Infinity];
  const close = (): void => {
    const { firstTime, lastTime, count, min, max, last } = bucket;
    if (count > 0) data.push(firstTime, lastTime, count, min, max, last);
    bucket = new Aggregate();
  };
  const singly = (): Aggregate => {
    close();
    return bucket;
  };
  const byBucket = (time: number): Aggregate => {
    if (time >= end) close();
    end = floorTo(time, bucketMs) + bucketMs;
    return bucket;
  };

  for (const row of neighbours(db, series, { from: DAWN_MS, to: from }, "DESC").slice(-NEIGHBOURS)) singly().merge(row);
  scan(db, series, shortestOrLonger, { from, to: recent.from }, byBucket);
  scan(db, series, level, recent, fits ? singly : byBucket);
  for (const row of neighbours(db, series, { from: to, to: DUSK_MS }, "ASC").slice(0, NEIGHBOURS)) singly().merge(row);
  close();
  return { data: Float64Array.from(data), isExact: fits && from >= expiredBefore };
}
