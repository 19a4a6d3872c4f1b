// CodeMetricsReport, as Microsoft.CodeAnalysis.Metrics writes it, and the older Visual Studio power tool.
import { badInput, describe } from "../../base/errors";
import { finiteNumber } from "../numbers";
import { findMetric, type Query, ranked, type MetricRow, type Table } from "./query";
import type { XmlElement, XmlReader } from "./xml";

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

/** As the newer tool calls it. The older one leaves its name empty. */
const GLOBAL_NAMESPACE = "<global namespace>";

type Owners = Partial<Record<Level, string>>;

interface Entry {
  facts: MetricRow;
  metrics: Record<string, number>;
}

/** What holds inside an open element. */
interface Scope {
  owners: Owners;
  /** The element's own entry or, inside its `<Metrics>`, the one that they belong to. */
  entry?: Entry;
  holds: "levels" | "member's parts" | "metrics" | "nothing";
}

const IGNORED: Scope = { owners: {}, holds: "nothing" };

function labelOf(level: Level, name: string): string {
  // An assembly's name goes on with its version, culture and key.
  if (level === "assembly") return name.split(",")[0];
  return level === "namespace" && name === "" ? GLOBAL_NAMESPACE : name;
}

/** Keeps only the wanted level's figures. A tree of a large report would take most of the time in garbage collection. */
export class MetricsReportReader implements XmlReader<Table> {
  private readonly entries: Entry[] = [];
  private readonly names = new Set<string>();
  private readonly scopes: Scope[] = [{ owners: {}, holds: "levels" }];
  private readonly level: Level;

  constructor(private readonly query: Query) {
    this.level = query.level ?? "type";
  }

  open(tag: string, attributes: XmlElement["attributes"]): void {
    this.scopes.push(this.enter(this.scopes[this.scopes.length - 1], tag, attributes));
  }

  close(): void {
    this.scopes.pop();
  }

  result(): Table {
    const { metric, order = "descending" } = this.query;
    const names = [...this.names];
    const fallback = names.includes(DEFAULT_METRIC) ? DEFAULT_METRIC : names[0];
    const chosen = metric === undefined || names.length === 0 ? fallback : findMetric(metric, names);
    const rows = this.entries
      .filter(({ metrics }) => Object.hasOwn(metrics, chosen))
      .map(({ facts, metrics }): MetricRow => Object.assign(metrics, facts, { value: metrics[chosen] }));
    const owner = { assembly: [], namespace: ["assembly"], type: ["namespace"], member: ["type"] }[this.level];
    return { rows: ranked(rows, order), columns: ["label", ...owner, ...names], metrics: names };
  }

  private enter({ owners, entry, holds }: Scope, tag: string, attributes: XmlElement["attributes"]): Scope {
    if (holds === "metrics" && entry && tag === "Metric") this.addMetric(entry, attributes);
    if (holds === "metrics" || holds === "nothing") return IGNORED;
    if (tag === "Metrics") return entry ? { owners, entry, holds: "metrics" } : IGNORED;
    // A property's accessors are not members of their own: its figures include theirs.
    if (holds === "member's parts") return IGNORED;
    const level = LEVELS.get(tag);
    if (!level) return { owners, holds };
    const { Name: name = "", File: file, Line: line } = attributes;
    const label = labelOf(level, name);
    if (level !== this.level) return level === "member" ? IGNORED : { owners: { ...owners, [level]: label }, holds };
    const kind = level === "member" ? tag.toLowerCase() : level;
    const place = file === undefined ? undefined : { file, line: finiteNumber(line) };
    const own: Entry = { facts: { label, kind, ...owners, ...place }, metrics: {} };
    this.entries.push(own);
    return { owners, entry: own, holds: level === "member" ? "member's parts" : "levels" };
  }

  private addMetric({ facts, metrics }: Entry, { Name: name = "", Value: text = "" }: XmlElement["attributes"]): void {
    const value = finiteNumber(GROUPED.test(text.trim()) ? text.replace(/\D/g, "") : text);
    if (value === undefined) {
      throw badInput(
        `${name} of ${describe(facts.label)} is ${describe(text)}, which is not a number. Export the file again.`,
      );
    }
    metrics[name] = value;
    this.names.add(name);
  }
}
