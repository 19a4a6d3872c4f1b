// The chart node's work, from source to SVG or page in one trip to a worker.
import path from "node:path/posix";
import { badSetting, overLimit } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { decode, type SignalSource } from "../../src/payload/read";
import type { ReadAs } from "../../src/payload/read-as";
import { lengthOf, type Signal } from "../../src/payload/signal";
import { writeCsv } from "../../src/payload/write-csv";
import { drawPage } from "../../src/report/chart/page";
import { drawChart } from "../../src/report/chart/svg";
import { type ChartTable, joinTables, type PayloadNotes, tableOfSignal, withUnits } from "../../src/report/chart/table";
import { MAX_TRACES } from "../../src/report/chart/theme";
import { inOrder, type Trace, tracesOf } from "../../src/report/chart/traces";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type spec from "./spec";

type ChartSettings = SettingsOf<typeof spec>;

export interface ChartResult {
  /** The SVG, or the page's HTML. */
  markup: string;
  csv?: { path: string; content: Uint8Array };
  pointCount: number;
  readAs?: ReadAs;
}

/** For each row: x and its order. For each value: itself in order, and the x, y and row of its trace. */
const [ROW_BYTES, VALUE_BYTES] = [20, 29];

function tableOf(signal: Signal | undefined, notes: PayloadNotes): ChartTable {
  if (!signal) {
    const none = new Float64Array(0);
    const units = new Map(Object.entries(notes.units));
    const names = new Set([...notes.latest.map(({ name }) => name), ...units.keys()]);
    const columns = [...names].map((name) => ({ name, unit: units.get(name), values: none }));
    return { x: none, xKind: "date", xName: "", columns, period: notes.period };
  }
  const length = lengthOf(signal);
  const columnCount = (signal.kind === "samples" ? signal.channels.length : 1) + (signal.others?.length ?? 0);
  const bytes = length * (ROW_BYTES + VALUE_BYTES * columnCount);
  requireMemory(bytes, `A chart of ${counted(length * columnCount, "value")}`, "Resample to fewer first.");
  return inOrder(tableOfSignal(signal, notes));
}

/** In the unit of the table's x. */
function longestGap({ maxGap }: ChartSettings, table: ChartTable, signal: Signal | undefined): number | undefined {
  if (maxGap === undefined) return undefined;
  const unitMs = signal?.kind === "points" ? 1000 * signal.axis.seconds : 1;
  if (table.xKind !== "number") return typeof maxGap === "number" ? maxGap * unitMs : maxGap.ms;
  if (typeof maxGap === "number") return maxGap;
  throw badSetting('The longest gap is a time, and x is a plain number. Give it with no unit, or set "Unit of x".');
}

function checkTraceCount({ length }: Trace[]): void {
  if (length > MAX_TRACES)
    throw overLimit(`A chart can tell ${MAX_TRACES} columns apart, and this has ${length}. Name some in "Columns".`);
}

function csvOf({ x, xKind, xName, xUnit, columns }: ChartTable, timeZone: string): Buffer {
  const first =
    xKind === "date"
      ? { name: xName || "time", timeZone }
      : { name: xName || "x", unit: xKind === "duration" ? "ms" : xUnit };
  return writeCsv([{ ...first, values: x }, ...columns.map((column) => ({ ...column, name: column.name || "value" }))]);
}

/** @param otherPaths of the files that are published along with a page. */
export async function chartOfSources(
  sources: SignalSource[],
  notes: PayloadNotes,
  settings: ChartSettings,
  otherPaths: string[],
): Promise<ChartResult> {
  const signal = sources.length > 0 ? joinTables(await Promise.all(sources.map(decode))) : undefined;
  const table = withUnits(tableOf(signal, notes), settings.yUnit);
  const traces = tracesOf(table, longestGap(settings, table, signal));
  checkTraceCount(traces);
  const about = { pointCount: traces.reduce((sum, { x }) => sum + x.length, 0), readAs: signal?.readAs };
  if (settings.output === "svg") return { markup: drawChart(table, traces, settings), ...about };

  const { fileName, withCsv, linkFiles, timeZone } = settings;
  const csv = withCsv ? { path: fileName.replace(/\.html?$/i, ".csv"), content: csvOf(table, timeZone) } : undefined;
  const fromPage = (file: string): string =>
    path.relative(path.dirname(`/${fileName}`), `/${file.replaceAll("\\", "/")}`);
  const own = [fileName, ...(csv ? [csv.path] : [])].map(fromPage);
  // Files such as .htaccess are for the server.
  const isShown = (file: string): boolean => !own.includes(file) && !path.basename(file).startsWith(".");
  const linkedPaths = linkFiles ? otherPaths.map(fromPage).filter(isShown) : [];
  const markup = drawPage(table, traces, { ...settings, csvPath: own.at(1), linkedPaths, latest: notes.latest });
  return { markup, csv, ...about };
}
