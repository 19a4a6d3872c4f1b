// CodeMetricsReport, as Microsoft.CodeAnalysis.Metrics writes it, and the older Visual Studio power tool.
import { badInput, describe } from "../../base/errors";
import { finiteNumber } from "../numbers";
import { findMetric, type Query, ranked, type MetricRow, type Table } from "./query";
import { childOf, childrenOf, type XmlElement } from "./xml";

type Level = NonNullable<Query["level"]>;

const LEVELS = new Map<string, Level>([
  ["Assembly", "assembly"],
  ["Module", "assembly"],
  ["Namespace", "namespace"],
  ["NamedType", "type"],
  ["Type", "type"],
  ...["Method", "Field", "Property", "Event", "Member"].map((tag): [string, Level] => [tag, "member"]),
]);
/** The one metric that every version gives at every level. */
const DEFAULT_METRIC = "CyclomaticComplexity";
/** The older tool writes its whole numbers with the thousands separator of the computer's language. */
const GROUPED = /^[1-9]\d{0,2}([,.'’\s]\d{3})+$/;

interface Entry {
  facts: MetricRow;
  metrics: [name: string, value: number][];
}

function metricsOf(element: XmlElement): Entry["metrics"] {
  return childrenOf(childOf(element, "Metrics"), "Metric").map(
    ({ attributes: { Name: name = "", Value: text = "" } }) => {
      const value = finiteNumber(GROUPED.test(text.trim()) ? text.replace(/\D/g, "") : text);
      if (value !== undefined) return [name, value];
      throw badInput(
        `${name} of ${describe(element.attributes.Name)} is ${describe(text)}, which is not a number. Export the file again.`,
      );
    },
  );
}

/** A property's accessors are not members of their own: its figures include theirs. */
function collect(parent: XmlElement, wanted: Level, owners: Partial<Record<Level, string>>, entries: Entry[]): void {
  for (const element of childrenOf(parent)) {
    const level = LEVELS.get(element.tag);
    const { Name: name = "", File: file, Line: line } = element.attributes;
    // An assembly's name goes on with its version, culture and key.
    const label = level === "assembly" ? name.split(",")[0] : name;
    if (level === wanted) {
      const kind = level === "member" ? element.tag.toLowerCase() : level;
      const place = file === undefined ? undefined : { file, line: finiteNumber(line) };
      entries.push({ facts: { label, kind, ...owners, ...place }, metrics: metricsOf(element) });
    }
    if (level !== "member" && element.tag !== "Metrics") {
      collect(element, wanted, level && level !== wanted ? { ...owners, [level]: label } : owners, entries);
    }
  }
}

export function readMetricsReport(root: XmlElement, { metric, level = "type", order = "descending" }: Query): Table {
  const entries: Entry[] = [];
  collect(root, level, {}, entries);
  const names = [...new Set(entries.flatMap(({ metrics }) => metrics.map(([name]) => name)))];
  const fallback = names.includes(DEFAULT_METRIC) ? DEFAULT_METRIC : names[0];
  const chosen = metric === undefined || names.length === 0 ? fallback : findMetric(metric, names);
  const rows = entries.flatMap(({ facts, metrics }): MetricRow[] => {
    const value = metrics.find(([name]) => name === chosen)?.[1];
    return value === undefined ? [] : [{ ...Object.fromEntries(metrics), ...facts, value }];
  });
  const owner = { assembly: [], namespace: ["assembly"], type: ["namespace"], member: ["type"] }[level];
  return { rows: ranked(rows, order), columns: ["label", ...owner, ...names], metrics: names };
}
