import { badInput, overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { type Cell, csvTable, htmlTable } from "../../base/table";
import { type Batches, toBatches } from "../batches";
import { readDocumentation } from "./documentation";
import { readMetricsReport } from "./microsoft";
import { readTrend } from "./ndepend";
import type { Query, MetricRow, Table } from "./query";
import { childOf, parseXml, type XmlElement } from "./xml";

const MAX_BYTES = 100e6;

function readAnyKind(root: XmlElement, query: Query): Table {
  if (root.tag === "CodeMetricsReport") return readMetricsReport(root, query);
  if (childOf(root, "MetricIndex")) return readTrend(root, query);
  if (root.tag === "doc") return readDocumentation(root);
  throw badInput(
    `Expected a CodeMetricsReport, an NDepend trend file or .NET documentation, but this XML is a <${root.tag}>.`,
  );
}

/** Reads any of the three kinds of file, telling them apart by their content. */
export function readCodeMetrics(file: string | Uint8Array, query: Query = {}): Table {
  if (file.length > MAX_BYTES) {
    throw overLimit(`The file is larger than ${formatBytes(MAX_BYTES)}. Make one report for each project.`);
  }
  const table = readAnyKind(parseXml(file), query);
  return { ...table, rows: table.rows.slice(0, query.top) };
}

function localTime(timestamp: number): string {
  const shifted = new Date(timestamp - 60_000 * new Date(timestamp).getTimezoneOffset());
  return shifted.toISOString().slice(0, 19).replace("T", " ");
}

function cellOf(row: MetricRow, column: string): Cell {
  const value = row[column];
  if (column === "timestamp") return localTime(value as number);
  if (typeof value === "number" || typeof value === "string") return value;
  const parameters = Array.isArray(value) ? (value as { name: string; description: string }[]) : [];
  return parameters.map(({ name, description }) => `${name}: ${description}`).join("\n");
}

/** The result in a form that leaves a worker quickly: a table as text, or the rows in batches. */
export function codeMetricsAs(
  output: "rows" | "html" | "csv",
  file: string | Uint8Array,
  query: Query,
): { result: string | Batches<MetricRow>; count: number; metrics: string[] } {
  const { rows, columns, metrics } = readCodeMetrics(file, query);
  if (output === "rows") return { result: toBatches(rows), count: rows.length, metrics };
  const headings = columns.map((column) => (column === "label" ? "name" : column === "timestamp" ? "time" : column));
  const cells = rows.map((row) => columns.map((column) => cellOf(row, column)));
  return { result: (output === "html" ? htmlTable : csvTable)(headings, cells), count: rows.length, metrics };
}
