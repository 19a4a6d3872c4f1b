// NDepend's trend file: an index of metrics, then blocks <M> that name their columns and hold a run <R> a line.
import { badInput, describe } from "../../base/errors";
import { finiteNumber } from "../numbers";
import { findMetric, type Query, ranked, type MetricRow, type Table } from "./query";
import { childOf, childrenOf, type XmlElement } from "./xml";

const DATE = /^(\d{1,4})([/.-])(\d{1,2})\2(\d{1,4})(?:[T\s]+(\d{1,2}):(\d\d)(?::(\d\d))?\s*([AP]M)?)?$/i;
const NO_VALUE = /^(|-|\?|null|n\/?a|nan)$/i;

interface Run {
  date: string;
  name: string;
  /** By the metric's place in the index. */
  values: Map<number, number>;
}

function readRun({ attributes: { D: date = "", L: name = "", V: list = "" } }: XmlElement, columns: number[]): Run {
  const cells = list.split("|").map((cell) => cell.trim());
  if (cells.length !== columns.length) {
    throw badInput(
      `The run of ${describe(date)} has ${cells.length} values for ${columns.length} metrics. Restore the file.`,
    );
  }
  const values = new Map<number, number>();
  cells.forEach((cell, at) => {
    // NDepend does not group thousands, so a comma is a decimal one.
    const value = finiteNumber(cell.replace(",", "."));
    if (value !== undefined) values.set(columns[at], value);
    else if (!NO_VALUE.test(cell))
      throw badInput(`The run of ${describe(date)} holds ${describe(cell)}, which is not a number.`);
  });
  return { date: date.trim(), name, values };
}

/** All dates of a file share one order. A day above 12, dots, or the AM and PM of NDepend's own format give it away. */
function isDayFirst(dates: string[]): boolean {
  const parts = dates
    .map((date) => DATE.exec(date))
    .filter((match) => match !== null)
    .filter((match) => match[1].length <= 2);
  if (parts.some((match) => Number(match[1]) > 12 || match[2] === ".")) return true;
  if (parts.some((match) => Number(match[3]) > 12 || match[8])) return false;
  const doubtful = parts.find((match) => Number(match[1]) !== Number(match[3]));
  if (doubtful) throw badInput(`The date ${describe(doubtful[0])} could have its day or its month first. Set "Dates".`);
  return false;
}

/** The file names no time zone, so its times count as local. */
function readDate(text: string, dayFirst: boolean): number {
  if (/^\d{4}-\d\d-\d\dT/.test(text) && Number.isFinite(Date.parse(text))) return Date.parse(text);
  const [, a = "", , b, c, hours = "0", minutes = "0", seconds = "0", half] = DATE.exec(text) ?? [];
  const [year, month, day] = (a.length > 2 ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b]).map(Number);
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const date = new Date(year < 100 ? 2000 + year : year, month - 1, day, hour, Number(minutes), Number(seconds));
  if (date.getMonth() === month - 1 && date.getDate() === day) return date.getTime();
  throw badInput(`The run dated ${describe(text)} has no valid date. Expected one like "10/16/2021 11:58:04 AM".`);
}

/** Oldest first, whatever the file's order. */
function readRuns(root: XmlElement, dateOrder: Query["dateOrder"]): (Run & { timestamp: number })[] {
  const runs = childrenOf(root, "M").flatMap((block) => {
    const columns = (block.attributes.N ?? "").split("|").map(Number);
    return childrenOf(block, "R").map((run) => readRun(run, columns));
  });
  const dayFirst = dateOrder ? dateOrder === "day-first" : isDayFirst(runs.map(({ date }) => date));
  return runs
    .map((run) => ({ ...run, timestamp: readDate(run.date, dayFirst) }))
    .sort((a, b) => a.timestamp - b.timestamp);
}

export function readTrend(root: XmlElement, { metric, runs: wanted, order, top, dateOrder }: Query): Table {
  const index = childrenOf(childOf(root, "MetricIndex"), "Metric").map(({ attributes }) => attributes);
  const names = index.map(({ Name }) => Name ?? "");
  const chosen = metric === undefined ? undefined : findMetric(metric, names);
  const runs = readRuns(root, dateOrder);
  const previous = new Map<number, number>();
  const rows: MetricRow[] = [];
  for (const { timestamp, name: run, values } of runs) {
    const isWanted = wanted === "history" || timestamp === runs.at(-1)?.timestamp;
    for (const [at, value] of values) {
      if (!index[at])
        throw badInput(`A run has a value for metric ${at}, which the file's index lacks. Restore the file.`);
      const before = previous.get(at);
      previous.set(at, value);
      if (!isWanted || (chosen !== undefined && names[at] !== chosen)) continue;
      // Twelve digits leave out the noise of subtracting decimal fractions.
      const change = before === undefined ? undefined : { change: Number((value - before).toPrecision(12)) };
      rows.push({ label: names[at], value, unit: index[at].Unit ?? "", ...change, timestamp, run });
    }
  }
  // An unranked history is in order of time, and what is wanted of it is its end.
  const kept = wanted === "history" && !order && top ? rows.slice(-top) : ranked(rows, order);
  return { rows: kept, columns: ["label", "value", "unit", "change", "timestamp", "run"], metrics: names };
}
