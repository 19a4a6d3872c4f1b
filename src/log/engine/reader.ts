// Answers a query, from the longest summaries that fit its intervals.
import { overLimit, shorten } from "../../base/errors";
import { counted } from "../../base/format";
import { isoTime } from "../../base/time-zone";
import type { LogAnswer, LogColumn, LogMethod, LogQuery, SeriesInfo } from "../query";
import { chooseTopics } from "../topics";
import { Aggregate } from "./aggregate";
import type { LogDatabase } from "./database";
import { intervalEdges } from "./intervals";
import { SUMMARY_STEPS_MS } from "./schema";
import { extentOf, listSeries, type StoredSeries } from "./series";
import { onSummaryEdges, RAW_LEVEL, readingsIn, scan, type TimeSpan } from "./summaries";

export type ChosenSeries = StoredSeries & SeriesInfo;
type Table = Pick<LogAnswer, "time" | "columns">;
type Statistic = Exclude<LogMethod, "range" | "median">;

/** The series of some topics. Where a topic has had several units, the older ones carry theirs in their name. */
export function chooseSeries(db: LogDatabase, topics?: string): { series: ChosenSeries[]; warnings: string[] } {
  const byTopic = new Map<string, StoredSeries[]>();
  for (const each of listSeries(db)) byTopic.set(each.topic, [...(byTopic.get(each.topic) ?? []), each]);
  const known = [...byTopic.keys()];
  const { chosen, unknown } = chooseTopics(topics, known);
  const series = chosen.flatMap((topic) =>
    (byTopic.get(topic) ?? [])
      .flatMap((each) => {
        const extent = extentOf(db, each);
        return extent ? [{ ...each, ...extent }] : [];
      })
      .sort((a, b) => b.lastTime - a.lastTime)
      .map((each, at) => ({ ...each, name: at === 0 ? topic : `${topic} (${each.unit})` })),
  );
  const others = known.length > 0 ? `It has ${shorten(known.join(", "), 200)}.` : "It is empty.";
  const warnings = unknown.length > 0 ? [`The log has no topic ${shorten(unknown.join(", "), 100)}. ${others}`] : [];
  return { series, warnings };
}

/** Stops counting at `limit`. */
export function countReadings(db: LogDatabase, id: number, { from, to }: TimeSpan, limit: number): number {
  const sql = "SELECT count(*) FROM (SELECT 1 FROM reading WHERE series = ? AND time >= ? AND time < ? LIMIT ?)";
  return db.number(sql, id, from, to, Math.floor(limit)) ?? 0;
}

function requireRoom(values: number, maxValues: number, advice: string): void {
  if (values <= maxValues) return;
  const most = counted(Math.floor(maxValues), "value");
  throw overLimit(`The answer would have more than ${most}, all that this machine has room for. ${advice}`);
}

function labelOf({ name, unit }: ChosenSeries): Omit<LogColumn, "values"> {
  return unit ? { name, unit } : { name };
}

/** A row for each time at which any series has a reading, and further rows where one has several. */
function rawTable(db: LogDatabase, all: ChosenSeries[], span: TimeSpan, maxValues: number): Table {
  const advice = "Set a step, or ask for a shorter time or fewer topics.";
  const mostRows = maxValues / (all.length + 1);
  const parts = all.map(({ id }) => {
    const count = countReadings(db, id, span, mostRows + 1);
    requireRoom(count * (all.length + 1), maxValues, advice);
    const [times, values] = [new Float64Array(count + 1).fill(Infinity), new Float64Array(count)];
    let at = 0;
    for (const row of readingsIn(db, id, span)) {
      times[at] = row[0];
      values[at++] = row[1];
    }
    return { times, values };
  });
  const forEachCell = (visit: (row: number, part: number, index: number) => void): number => {
    const next = parts.map(() => 0);
    for (let row = 0; ; row++) {
      let time = Infinity;
      for (let part = 0; part < parts.length; part++) time = Math.min(time, parts[part].times[next[part]]);
      if (time === Infinity) return row;
      for (let part = 0; part < parts.length; part++)
        if (parts[part].times[next[part]] === time) visit(row, part, next[part]++);
    }
  };
  const rowCount = forEachCell(() => undefined);
  requireRoom(rowCount * (all.length + 1), maxValues, advice);
  const time = new Float64Array(rowCount);
  const columns = all.map((series) => ({ ...labelOf(series), values: new Float64Array(rowCount).fill(NaN) }));
  forEachCell((row, part, index) => {
    time[row] = parts[part].times[index];
    columns[part].values[row] = parts[part].values[index];
  });
  return { time, columns };
}

function medians(db: LogDatabase, series: ChosenSeries, span: TimeSpan, edges: Float64Array): LogColumn {
  const values = new Float64Array(edges.length - 1).fill(NaN);
  let [interval, held] = [0, [] as number[]];
  const close = (): void => {
    const sorted = Float64Array.from(held).sort();
    if (held.length > 0) values[interval] = (sorted[(held.length - 1) >> 1] + sorted[held.length >> 1]) / 2;
    held = [];
  };
  // An interval that has lost some of its readings has no median.
  const whole = edges.find((edge) => edge >= series.expiredBefore) ?? span.to;
  const from = span.from < series.expiredBefore ? whole : span.from;
  for (const [time, value] of readingsIn(db, series.id, { from, to: span.to })) {
    if (time >= edges[interval + 1]) close();
    while (time >= edges[interval + 1]) interval++;
    held.push(value);
  }
  close();
  return { ...labelOf(series), values };
}

function statistics(
  db: LogDatabase,
  series: ChosenSeries,
  span: TimeSpan,
  { edges, level }: { edges: Float64Array; level: number },
  method: Exclude<LogMethod, "median">,
): LogColumn[] {
  const wanted: Statistic[] = method === "range" ? ["mean", "min", "max"] : [method];
  const columns = wanted.map((statistic, at) => ({
    ...(statistic !== "count" && labelOf(series)),
    name: at === 0 ? series.name : `${series.name} ${statistic}`,
    values: new Float64Array(edges.length - 1).fill(statistic === "count" ? 0 : NaN),
  }));
  let [interval, aggregate] = [0, new Aggregate()];
  const close = (): void => {
    if (aggregate.count > 0) wanted.forEach((statistic, at) => (columns[at].values[interval] = aggregate[statistic]));
    aggregate = new Aggregate();
  };
  scan(db, series, level, level === RAW_LEVEL ? span : onSummaryEdges(series, span), (time) => {
    if (time >= edges[interval + 1]) close();
    while (time >= edges[interval + 1]) interval++;
    return aggregate;
  });
  close();
  return columns;
}

/** The longest summaries that no edge cuts through. */
function levelFor(edges: Float64Array): number {
  return SUMMARY_STEPS_MS.findLastIndex((stepMs) => edges.every((edge) => edge % stepMs === 0));
}

function spanOf({ from, to }: LogQuery, all: ChosenSeries[]): TimeSpan | undefined {
  const span = {
    from: from ?? all.reduce((first, { firstTime }) => Math.min(first, firstTime), Infinity),
    to: to ?? all.reduce((last, { lastTime }) => Math.max(last, Math.floor(lastTime) + 1), -Infinity),
  };
  return span.from < span.to ? span : undefined;
}

function expiryWarnings(all: ChosenSeries[], span: TimeSpan, zone: string): string[] {
  const lacking = all.filter(({ firstTime, expiredBefore }) => Math.max(span.from, firstTime) < expiredBefore);
  if (lacking.length === 0) return [];
  const before = isoTime(Math.max(...lacking.map(({ expiredBefore }) => expiredBefore)), zone);
  const advice = "To get those, use a step of 5 min or a multiple of that, and any method but the median.";
  return [`Older readings have expired. Before ${before} only summaries are kept. ${advice}`];
}

export function answerQuery(db: LogDatabase, query: LogQuery): LogAnswer {
  const { stepMs, method, timeZone, maxValues } = query;
  const { series: chosen, warnings } = chooseSeries(db, query.topics);
  const span = spanOf(query, chosen);
  // A topic's former units get a column only where they have something to show.
  const all = chosen.filter(
    ({ name, topic, firstTime, lastTime }) => name === topic || (span && firstTime < span.to && lastTime >= span.from),
  );
  const latest = all.map(({ name, lastTime, lastValue }): LogAnswer["latest"][number] => [
    name,
    { time: lastTime, value: lastValue },
  ]);
  const answer = (table: Table, isFromReadings: boolean): LogAnswer => {
    if (span && isFromReadings) warnings.push(...expiryWarnings(all, span, timeZone));
    return { span, ...table, latest, warnings };
  };
  if (!span || all.length === 0) return answer(rawTable(db, all, { from: 0, to: 0 }, maxValues), false);
  if (stepMs === undefined) return answer(rawTable(db, all, span, maxValues), true);

  const width = 1 + all.length * (method === "range" ? 3 : 1);
  const advice = `It runs from ${isoTime(span.from, timeZone)}. Use a longer step, a shorter time or fewer topics.`;
  requireRoom(((span.to - span.from) / stepMs) * width, maxValues, advice);
  const edges = intervalEdges(span, stepMs, timeZone);
  const level = method === "median" ? RAW_LEVEL : levelFor(edges);
  const columns = all.flatMap((series) =>
    method === "median" ? medians(db, series, span, edges) : statistics(db, series, span, { edges, level }, method),
  );
  return answer({ time: edges.slice(0, -1), columns }, level === RAW_LEVEL);
}
