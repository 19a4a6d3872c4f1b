// Reads flat or nested values into one list, in which a group comes before its members.
import { badInput, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireHeap } from "../../base/memory";
import { pacer } from "../../base/pace";
import { isBlank, isRecord } from "../../base/values";
import { finiteNumber } from "../numbers";

const MAX_ITEMS = 250_000;
const MAX_DEPTH = 64;
const ITEMS_PER_STEP = 256;
/** An item in the layout and in the result, and each character of its path there. */
const [HEAP_BYTES_AN_ITEM, HEAP_BYTES_A_CHARACTER] = [700, 6];

/** Columns, because they cross to a worker far faster than objects. Entry 0 is the root. */
export interface Tree {
  labels: string[];
  parents: Int32Array;
  /** Zero for a group: its area is that of its members. */
  values: Float64Array;
  /** NaN where there is none. */
  colourValues: Float64Array;
}

export interface TreeKeys {
  labelKey?: string;
  valueKey?: string;
  colourKey?: string;
  /** Items with the same value here form a group. */
  groupKey?: string;
  /** Splits a label such as "src/audio/wav.ts" into groups. */
  separator?: string;
}

interface Entry {
  item: unknown;
  /** The item's key in an object, or its place in a list. */
  name: string;
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

function* entriesOf(members: unknown): Generator<Entry> {
  if (isRecord(members)) {
    for (const name in members) yield { item: members[name], name };
    return;
  }
  let place = 0;
  for (const item of members as Iterable<unknown>) {
    const pairName = Array.isArray(item) && item.length === 2 ? textOf(item[0]) : undefined;
    place++;
    yield pairName === undefined ? { item, name: String(place) } : { item: (item as unknown[])[1], name: pairName };
  }
}

class TreeReader {
  readonly labels = [""];
  readonly parents = [-1];
  readonly values = [0];
  readonly colourValues = [NaN];
  /** The length of all items' paths. A group's label is repeated for each of its members. */
  textLength = 0;
  private readonly pathLengths = [0];
  private readonly depths = [0];
  private readonly groups = new Map<string, number>();
  private readonly valueKey: string;
  private steps = 0;

  constructor(
    private readonly keys: TreeKeys,
    private readonly pause: () => Promise<void>,
  ) {
    this.valueKey = keys.valueKey ?? "value";
  }

  async addMembers(members: unknown, parent: number): Promise<void> {
    for (const { item, name } of entriesOf(members)) {
      const nested = this.membersOf(item, Array.isArray(members));
      const row = isRecord(item) && nested !== item ? item : {};
      const label = textOf(row[this.keys.labelKey ?? "label"]) ?? textOf(row.name) ?? name;
      if (nested) await this.addMembers(nested, this.add(label, parent));
      else this.addItem(isRecord(item) ? item : { [this.valueKey]: item }, label, parent);
      if (++this.steps % ITEMS_PER_STEP === 0) await this.pause();
    }
  }

  /** An object that has neither a value nor children is itself a group, by name, unless it is a row of a list. */
  private membersOf(item: unknown, isRow: boolean): unknown {
    if (Array.isArray(item)) return item;
    if (!isRecord(item)) return undefined;
    const { children } = item;
    if (Array.isArray(children) && (children.length > 0 || !(this.valueKey in item))) return children;
    return isRow || this.valueKey in item ? undefined : item;
  }

  private addItem(row: Record<string, unknown>, label: string, parent: number): void {
    const { colourKey = "colourValue", groupKey, separator } = this.keys;
    const value = finiteNumber(row[this.valueKey]);
    if (value === undefined || value < 0) {
      const got = describe(row[this.valueKey]);
      throw badInput(`Item ${describe(label)}: "${this.valueKey}" must be a number of at least 0, but is ${got}.`);
    }
    const colourValue = finiteNumber(row[colourKey]);
    if (colourValue === undefined && !isBlank(row[colourKey]) && !Number.isNaN(row[colourKey])) {
      throw badInput(`Item ${describe(label)}: "${colourKey}" must be a number, but is ${describe(row[colourKey])}.`);
    }
    const path = separator ? label.split(separator).filter(Boolean) : [label];
    const ownLabel = path.pop() ?? label;
    const group = groupKey === undefined ? undefined : textOf(row[groupKey]);
    if (group) path.unshift(group);
    const innermost = path.reduce((outer, name) => this.groupIn(outer, name), parent);
    this.add(ownLabel, innermost, value, colourValue);
  }

  private groupIn(parent: number, label: string): number {
    const key = `${parent} ${label}`;
    const index = this.groups.get(key) ?? this.add(label, parent);
    this.groups.set(key, index);
    return index;
  }

  private add(label: string, parent: number, value = 0, colourValue = NaN): number {
    if (this.labels.length > MAX_ITEMS) {
      throw overLimit(`A treemap takes ${counted(MAX_ITEMS, "item")} and groups at most. Sum the small ones first.`);
    }
    if (this.depths[parent] >= MAX_DEPTH) {
      throw overLimit(`The values are nested more than ${MAX_DEPTH} deep. Check that no group holds itself.`);
    }
    this.pathLengths.push(this.pathLengths[parent] + label.length);
    this.textLength += this.pathLengths[parent] + label.length;
    this.depths.push(this.depths[parent] + 1);
    this.parents.push(parent);
    this.values.push(value);
    this.colourValues.push(colourValue);
    return this.labels.push(label) - 1;
  }
}

/** Takes `[{label, value}]` with `children` for groups, `[[label, value]]`, numbers, or `{label: value}`, nested. */
export async function readTree(payload: unknown, keys: TreeKeys = {}, signal?: AbortSignal): Promise<Tree> {
  if (!Array.isArray(payload) && !isRecord(payload)) {
    throw badInput(`Expected a list of {label, value}, or an object of values, but got ${describe(payload)}.`);
  }
  const reader = new TreeReader(keys, pacer(signal));
  const isRow = isRecord(payload) && (keys.valueKey ?? "value") in payload && "label" in payload;
  const children = isRecord(payload) && Array.isArray(payload.children) ? payload.children : undefined;
  await reader.addMembers(children ?? (isRow ? [payload] : payload), 0);
  const total = reader.values.reduce((sum, value) => sum + value);
  if (total === 0) throw badInput("There is nothing to draw: at least one value must be above 0.");
  if (total === Infinity) throw badInput("The values are too large to add up. Divide them all by one factor.");
  if (keys.colourKey !== undefined && reader.colourValues.every(Number.isNaN)) {
    throw badInput(`No item has a number in "${keys.colourKey}" to colour it by. Check that name.`);
  }
  const count = reader.labels.length - 1;
  const heapBytes = HEAP_BYTES_AN_ITEM * count + HEAP_BYTES_A_CHARACTER * reader.textLength;
  requireHeap(heapBytes, `A treemap of ${counted(count, "item")}`, "Sum the small ones first, or shorten the labels.");
  return {
    labels: reader.labels,
    parents: new Int32Array(reader.parents),
    values: new Float64Array(reader.values),
    colourValues: new Float64Array(reader.colourValues),
  };
}
