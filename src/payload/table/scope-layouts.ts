// The layouts of oscilloscopes.
import type { ColumnLabel } from "../signal";
import { type FoundTable, type Layout, type LayoutFacts, noteRow } from "./layout";

/** Three of notes, the time, the channel and an empty one. */
const TEKTRONIX_COLUMNS = 6;

function numberOf(cell = ""): number {
  return Number(cell.replace(",", "."));
}

/** The first column is the time, whatever stands over it. */
function timeFirst({ labels }: FoundTable): LayoutFacts {
  const isSeconds = /^(s|seconds?)$/i.test(labels?.[0].unit ?? labels?.[0].name ?? "");
  return { x: 0, labels: labels && isSeconds ? labels.with(0, { name: "Time", unit: "s" }) : labels };
}

/** The start and the interval stand under their names, to the right of the channels' units. */
function rigol({ notes }: FoundTable): LayoutFacts {
  const find = (cells: string[], name: string): number => cells.findIndex((cell) => cell.toLowerCase() === name);
  const [names = [], units = []] = notes.slice(notes.findIndex((cells) => find(cells, "increment") >= 0));
  const [x, start, increment] = ["x", "start", "increment"].map((name) => find(names, name));
  const [startS, intervalS] = [numberOf(units[start]), numberOf(units[increment])];
  if (!(intervalS > 0)) return {};
  const labels = names.map((name, index) =>
    index === start || index === increment ? { name: "" } : { name, unit: units[index] },
  );
  return { labels, x: x < 0 ? "none" : x, notes: { startS: startS || 0, intervalS } };
}

function tektronix(table: FoundTable): LayoutFacts {
  const [xUnits, units, sources] = ["Horizontal Units", "Vertical Units", "Source"].map((key) => noteRow(table, key));
  const xUnit = (xUnits.at(1) ?? "s").replace(/^S$/, "s");
  const { labels, width } = table;
  if (labels)
    return {
      labels: labels.map((label) => ({ ...label, unit: label.name === "TIME" ? xUnit : (label.unit ?? units.at(1)) })),
    };
  // Each further channel repeats the notes and the time beside the first.
  const columns = Array.from({ length: width }, (_, index) => index);
  const isChannel = (index: number): boolean => index % TEKTRONIX_COLUMNS === 1;
  const channels = columns.map((index) =>
    isChannel(index) ? { name: sources[index] || "value", unit: units[index] } : { name: "" },
  );
  const ignored = columns.filter((index) => index > 0 && !isChannel(index));
  return { x: 0, labels: channels.with(0, { name: xUnit === "s" ? "Time" : "x", unit: xUnit }), ignored };
}

/** Each channel has two columns, with its notes above: the time and the value, or the converter's counts and nothing. */
function instek(table: FoundTable): LayoutFacts {
  const [sources, units] = ["Source", "Vertical Units"].map((key) => noteRow(table, key));
  const hasTime = table.valueColumns.includes(1);
  const columns = Array.from({ length: table.width }, (_, index) => index);
  const isChannel = (index: number): boolean => index % 2 === Number(hasTime);
  const labels = columns.map((index): ColumnLabel => {
    if (!isChannel(index)) return { name: "" };
    return hasTime
      ? { name: sources[index] ?? "", unit: units[index] }
      : { name: sources[index + 1] ?? "", unit: "counts" };
  });
  if (!hasTime) return { x: "none", labels, ignored: columns.filter((index) => !isChannel(index)) };
  const ignored = columns.filter((index) => index > 0 && !isChannel(index));
  return { x: 0, labels: labels.with(0, { name: "Time", unit: "s" }), ignored };
}

/** The notes on a trace stand over its column. The first column has their keys, and below them the time or nothing. */
function yokogawa(table: FoundTable): LayoutFacts {
  const [names, units, steps, starts] = ["TraceName", "VUnit", "HResolution", "HOffset"].map((key) =>
    noteRow(table, key),
  );
  const labels = names.map((name, index): ColumnLabel => ({ name, unit: units[index] }));
  const xUnit = noteRow(table, "HUnit").at(1) ?? "s";
  if (table.valueColumns.includes(0))
    return { x: 0, labels: labels.with(0, { name: xUnit === "s" ? "Time" : "x", unit: xUnit }) };
  const notes = { intervalS: numberOf(steps[1]), startS: numberOf(starts[1]), isIntervalGuessed: xUnit !== "s" };
  return { x: "none", labels: labels.with(0, { name: "" }), notes };
}

export const SCOPE_LAYOUTS: Layout[] = [
  { name: "Rigol", signature: /^(?=.*\bStart\b)(.*,)?Increment(,|$)/, read: rigol },
  { name: "Rigol", signature: /^X?,CH ?\d.*\nSecond,/, read: timeFirst },
  { name: "Siglent", signature: /^Record Length,[^,]*,,Source,/, noteColumns: 3, read: timeFirst },
  { name: "Siglent", signature: /^Record Length,Analog:|^Source,CH\d.*\nSecond,/, read: timeFirst },
  { name: "Tektronix", signature: /^Record Length,[^,]*,(Points)?, *[-+]?\d/, noteColumns: 3, read: tektronix },
  { name: "Tektronix", signature: /^Model,[^]*\nTIME,\p{L}/u, read: tektronix },
  { name: "GW Instek", signature: /^Memory Length,[^]*^Waveform Data(,|$)/, read: instek },
  { name: "Yokogawa", signature: /^TraceName,[^]*^HResolution,/, read: yokogawa },
  { name: "Keysight", signature: /^x-axis,/, read: timeFirst },
  { name: "PicoScope", signature: /^\p{L}+,(Channel|Kanal|Canal|Canale) [A-H].*\n\(/u },
];
