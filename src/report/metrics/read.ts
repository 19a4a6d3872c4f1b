import { badInput, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { requireHeap } from "../../base/memory";
import { type Cell, csvTable, htmlTable } from "../../base/table";
import { type Batches, toBatches } from "../batches";
import { readDocumentation } from "./documentation";
import { MetricsReportReader } from "./microsoft";
import { readTrend } from "./ndepend";
import type { Query, MetricRow, Table } from "./query";
import { childOf, readXml, treeReader, type XmlElement } from "./xml";

const MAX_BYTES = 100e6;
/** A property of a row, and each character of it, in the worker's result and again in the message. */
const [HEAP_BYTES_A_CELL, HEAP_BYTES_A_CHARACTER] = [40, 4];

function readOtherKind(root: XmlElement, query: Query): Table {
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
  const table = readXml(file, (rootTag) =>
    rootTag === "CodeMetricsReport" ? new MetricsReportReader(query) : treeReader((root) => readOtherKind(root, query)),
  );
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

/** A name that the file holds once, such as a type's, is repeated in each row below it. */
function heapBytesOf(rows: MetricRow[]): number {
  let bytes = 0;
  for (const row of rows) {
    for (const cell of Object.values(row)) {
      bytes += HEAP_BYTES_A_CELL + (typeof cell === "string" ? HEAP_BYTES_A_CHARACTER * cell.length : 0);
    }
  }
  return bytes;
}

/** The result in a form that leaves a worker quickly: a table as text, or the rows in batches. */
export function codeMetricsAs(
  output: "rows" | "html" | "csv",
  file: string | Uint8Array,
  query: Query,
): { result: string | Batches<MetricRow>; count: number; metrics: string[] } {
  const { rows, columns, metrics } = readCodeMetrics(file, query);
  requireHeap(heapBytesOf(rows), `A result of ${counted(rows.length, "row")}`, 'Set "Keep" to fewer rows.');
  if (output === "rows") return { result: toBatches(rows), count: rows.length, metrics };
  const headings = columns.map((column) => (column === "label" ? "name" : column === "timestamp" ? "time" : column));
  const cells = rows.map((row) => columns.map((column) => cellOf(row, column)));
  return { result: (output === "html" ? htmlTable : csvTable)(headings, cells), count: rows.length, metrics };
}
