// The layouts of known instruments and programs. The general rules read most of each. An entry adds only what the
// rules cannot see, such as a time base in an odd place. To add one, give a pattern for the file's start and a test.
import { badInput } from "../../base/errors";
import type { ColumnLabel } from "../signal";
import { type FoundTable, type Layout, type LayoutFacts, noteRow } from "./layout";
import { SCOPE_LAYOUTS } from "./scope-layouts";

function indexOf({ labels = [] }: FoundTable, name: string): number | undefined {
  const index = labels.findIndex((label) => label.name === name);
  return index < 0 ? undefined : index;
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

/** For a file that would read as a table, and be wrong. */
function refusal(what: string): () => never {
  return () => {
    throw badInput(`${what} Convert the file to CSV first.`);
  };
}

const LAYOUTS: Layout[] = [
  ...SCOPE_LAYOUTS,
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
  {
    name: "NMEA",
    signature: /^\$G[ABLNP](GGA|RMC),[^]*^\$G[ABLNP](GGA|RMC),/,
    rewrite: refusal("These are NMEA sentences from a GPS receiver, whose numbers are no decimals."),
  },
  {
    name: "HP dump",
    signature: /^#I[-+]?\d[-+.\de]*\n[-+]?\d/,
    rewrite: refusal("This is an HP analyser's dump, whose first numbers are its settings."),
  },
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
