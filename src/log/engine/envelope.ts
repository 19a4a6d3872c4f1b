// Cuts a series down for the scope: the lowest and highest of each bucket, from summaries where they are fine enough.
import type { Envelope, EnvelopeRequest } from "../query";
import { Aggregate } from "./aggregate";
import type { LogDatabase } from "./database";
import { countReadings } from "./reader";
import { floorTo, SUMMARY_STEPS_MS } from "./schema";
import type { StoredSeries } from "./series";
import { onSummaryEdges, RAW_LEVEL, scan } from "./summaries";

/** Readings from either side of the span: they lead the line in, and show how often the sensor reports. */
const NEIGHBOURS = 6;
/** Going through more would hold up the log's writes, so the shortest summaries stand in, though they are coarser. */
const MAX_SCANNED = 1_000_000;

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
  const neighbours = (condition: string, order: string, time: number): number[][] => {
    const sql = `SELECT time, value FROM reading WHERE series = ? AND ${condition} ORDER BY time ${order}, seq ${order}`;
    return [...db.rows(`${sql} LIMIT ${NEIGHBOURS}`, id, time)];
  };

  for (const [time, value] of neighbours("time < ?", "DESC", from).reverse()) singly().add(time, value);
  scan(db, series, shortestOrLonger, { from, to: recent.from }, byBucket);
  scan(db, series, level, recent, fits ? singly : byBucket);
  for (const [time, value] of neighbours("time >= ?", "ASC", to)) singly().add(time, value);
  close();
  return { data: Float64Array.from(data), isExact: fits && from >= expiredBefore };
}
