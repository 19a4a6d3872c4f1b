// The layouts of known instruments and programs. The general rules read most of each. An entry adds only what the
// rules cannot see, such as a time base in an odd place. To add one, give a pattern for the file's start and a test.
import { badInput } from "../../base/errors";
import type { ColumnLabel } from "../signal";
import type { Block } from "./block";
import type { Notes } from "./notes";
import type { TableHints } from "./select";

/** What the general rules found. */
export interface FoundTable extends Pick<Block, "labels" | "width"> {
  /** The cells of each row above the data, or of the first rows where the notes stand beside it. */
  notes: string[][];
}

export interface LayoutFacts extends Pick<TableHints, "x" | "y" | "keys"> {
  labels?: ColumnLabel[];
  notes?: Notes;
  /** Columns that hold no data, whatever they look like. */
  ignored?: number[];
}

export interface Layout {
  name: string;
  /** Matches from the start of one of the file's first lines, in either case, with commas for delimiters and no quotes. */
  signature: RegExp;
  /** Changes each line before anything else is done. */
  rewrite?: (line: string) => string;
  /** How many columns at the left hold notes. */
  noteColumns?: number;
  /** A cell that only a header has, where a file may hold several tables. */
  headerCell?: string;
  read?: (table: FoundTable) => LayoutFacts;
}

/** Three of notes, the time, the channel and an empty one. */
const TEKTRONIX_COLUMNS = 6;

/** The row of notes that starts with a key, with the key. */
function noteRow({ notes }: FoundTable, key: string): string[] {
  return notes.findLast(([first]) => first === key) ?? [];
}

function indexOf({ labels = [] }: FoundTable, name: string): number | undefined {
  const index = labels.findIndex((label) => label.name === name);
  return index < 0 ? undefined : index;
}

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

/** The notes on the channels stand one column to the right of their X_Value, or over the channel. */
function labView(table: FoundTable): LayoutFacts {
  const units = noteRow(table, "Y_Unit_Label");
  const hasXColumn = noteRow(table, "X_Columns")[1] !== "No";
  const isTime = (noteRow(table, "X_Dimension")[1] ?? "Time") === "Time";
  const names = noteRow(table, "X_Value");
  const labels = names.map((name, index) =>
    name === "X_Value" ? { name, unit: isTime ? "s" : undefined } : { name, unit: units[index] },
  );
  return {
    labels: labels.length > 0 ? labels : undefined,
    x: hasXColumn ? 0 : "none",
    notes: { isIntervalGuessed: !isTime },
  };
}

function campbell({ notes: [, names = [], units = []] }: FoundTable): LayoutFacts {
  return {
    labels: names.map((name, index) => ({ name, unit: /^(TS|RN)$/.test(units[index]) ? undefined : units[index] })),
  };
}

/** Each name is followed by serial numbers, and the sensor's own label if it has one. */
function hobo({ labels }: FoundTable): LayoutFacts {
  const shorten = (name: string): string => {
    const own = /LBL: ([^,)]+)/.exec(name)?.[1];
    return (own ? `${own} ` : "") + name.replace(/\s*\(?LGR S\/N.*/, "");
  };
  return { labels: labels?.map((label) => ({ ...label, name: shorten(label.name) })) };
}

/** Every column that Flux does not add by itself is a tag. */
function influx(table: FoundTable): LayoutFacts {
  const y = indexOf(table, "_value");
  if (y === undefined) return { x: indexOf(table, "_time") };
  const others = (table.labels ?? []).flatMap(({ name }, index) =>
    /^(|result|table|_start|_stop|_time|_value|#.*)$/.test(name) ? [] : [index],
  );
  return { x: indexOf(table, "_time"), y, keys: others };
}

/** The line of options gives the unit of frequency, the kind of parameter and the form of each pair of numbers. */
function touchstone({ notes, width }: FoundTable): LayoutFacts {
  const options = (notes.find(([first]) => first.startsWith("#")) ?? []).join(" ").slice(1).toUpperCase().split(/\s+/);
  const unit = ["Hz", "kHz", "MHz"].find((each) => options.includes(each.toUpperCase())) ?? "GHz";
  const kind = ["Y", "Z", "G", "H"].find((each) => options.includes(each)) ?? "S";
  const angle = { name: "angle", unit: "°" };
  const magnitude = { name: "magnitude", unit: options.includes("DB") ? "dB" : undefined };
  const parts: ColumnLabel[] = options.includes("RI") ? [{ name: "real" }, { name: "imaginary" }] : [magnitude, angle];
  if (![3, 5, 9].includes(width))
    throw badInput(
      "Touchstone files of more than two ports cannot be read. Export the ports that you need as .s1p or .s2p.",
    );
  const pairs = ["11", "21", "12", "22"].flatMap((ports) =>
    parts.map((part) => ({ ...part, name: `${kind}${ports} ${part.name}` })),
  );
  return { x: 0, labels: [{ name: "Frequency", unit }, ...pairs.slice(0, width - 1)] };
}

/** An AC analysis has both parts of each value in one cell: (-3dB,-45°). */
function splitPolar(line: string): string {
  if (line.startsWith("Freq."))
    return line.replace(/\t([^\t]+)/g, "\t$1 (dB)\t$1 phase (°)").replace("Freq.", "Freq. (Hz)");
  return line.replace(/\(([^,]+)dB,([-+.\de]+)[^)]*\)/g, "$1\t$2");
}

function refuseNmea(): never {
  throw badInput(
    "These are NMEA sentences from a GPS receiver, whose numbers are no decimals. Convert them to CSV first.",
  );
}

const LAYOUTS: Layout[] = [
  { name: "Rigol", signature: /^(?=.*\bStart\b)(.*,)?Increment(,|$)/, read: rigol },
  { name: "Rigol", signature: /^X?,CH ?\d.*\nSecond,/, read: timeFirst },
  { name: "Siglent", signature: /^Record Length,[^,]*,,Source,/, noteColumns: 3, read: timeFirst },
  { name: "Siglent", signature: /^Record Length,Analog:/, read: timeFirst },
  { name: "Tektronix", signature: /^Record Length,[^,]*,(Points)?, *[-+]?\d/, noteColumns: 3, read: tektronix },
  { name: "Tektronix", signature: /^Model,[^]*\nTIME,/, read: tektronix },
  { name: "Keysight", signature: /^x-axis,/, read: timeFirst },
  { name: "PicoScope", signature: /^\p{L}+,(Channel|Kanal|Canal|Canale) [A-H].*\n\(/u },
  { name: "LabVIEW", signature: /^LabVIEW Measurement/, read: labView },
  { name: "Campbell TOA5", signature: /^TOA5,/, read: campbell },
  { name: "HOBO", signature: /^Plot Title:|LGR S\/N|^#,Date Time,GMT/, read: hobo },
  { name: "ThingSpeak", signature: /^created_at,entry_id,/ },
  { name: "InfluxDB", signature: /^,result,table,/, headerCell: "result", read: influx },
  { name: "Home Assistant", signature: /^entity_id,state,last_changed/, read: () => ({ keys: [0], y: 1, x: 2 }) },
  {
    name: "Touchstone",
    signature: /^#([ ,]*([kmg]?hz|[syzgh]|db|ma|ri|r[ ,]+[\d.]+)\b){3,}[ ,]*(!.*)?$/,
    rewrite: (line) => line.replace(/!.*|^\s*\[.*/, "").replaceAll("\t", " "),
    read: touchstone,
  },
  { name: "LTspice", signature: /^Freq\.,[^]*dB,/, rewrite: splitPolar, read: () => ({ x: 0 }) },
  { name: "LTspice", signature: /^time,[VI]x?\(\w/, read: () => ({ notes: { xUnit: "s" } }) },
  { name: "NMEA", signature: /^\$G[ABLNP](GGA|RMC),[^]*^\$G[ABLNP](GGA|RMC),/, rewrite: refuseNmea },
  { name: "Arduino serial monitor", signature: /^\d\d:\d\d:\d\d\.\d{3} -> / },
];

const SIGNATURE_LINES = 100;
const SIGNATURE_LINE_LENGTH = 300;

/** @param head the file's first lines. */
export function findLayout(head: string[]): Layout | undefined {
  const lines = head.slice(0, SIGNATURE_LINES).map((line) => line.slice(0, SIGNATURE_LINE_LENGTH));
  const text = lines
    .join("\n")
    .replaceAll('"', "")
    .replace(/ *[,;\t|] */g, ",")
    .replace(/^ +| +$/gm, "");
  return LAYOUTS.find(({ signature }) => new RegExp(signature, "imu").test(text));
}
