import { badSetting, describe, shorten } from "../../base/errors";

export interface Query {
  /** The metric that becomes each row's `value`. */
  metric?: string;
  /** What a row of a CodeMetricsReport stands for. */
  level?: "assembly" | "namespace" | "type" | "member";
  /** Which runs of a trend file. */
  runs?: "latest" | "history";
  /** Ranks the rows by their value. */
  order?: "descending" | "ascending";
  top?: number;
  /** For a trend file whose dates could be either. */
  dateOrder?: "month-first" | "day-first";
}

export type MetricRow = Record<string, unknown> & { label: string; value?: number };

export interface Table {
  rows: MetricRow[];
  /** The properties that a table for people shows. */
  columns: string[];
  /** The names of all metrics in the file. */
  metrics: string[];
}

function simplified(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** Finds "# Lines of Code" also by "lines of code". */
export function findMetric(wanted: string, names: string[]): string {
  const key = simplified(wanted);
  const name = names.includes(wanted) ? wanted : names.find((candidate) => simplified(candidate) === key);
  if (name !== undefined) return name;
  const similar = names.filter((candidate) => simplified(candidate).includes(key));
  const offered = shorten((similar.length > 0 ? similar : names).join(", "), 400);
  throw badSetting(`The file has no metric ${describe(wanted)}. Choose one of: ${offered}.`);
}

/** Rows of equal value keep their order. */
export function ranked(rows: MetricRow[], order: Query["order"]): MetricRow[] {
  const sign = order === "ascending" ? 1 : -1;
  return order ? rows.toSorted((a, b) => sign * ((a.value ?? 0) - (b.value ?? 0))) : rows;
}
