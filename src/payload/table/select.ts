// Chooses the columns of a table, be it CSV, rows or pairs: x, the values, and those that tell sensors apart.
import { badInput } from "../../base/errors";
import type { ReadOptions } from "../signal";
import type { CellKind } from "./cells";
import { isFurtherClock } from "./clocks";
import { doubtsOf } from "./doubts";
import { isFillValue } from "./missing-marks";
import { findNamed, isUnit, listed, noSuchColumn, SENSOR_NAME, STATE_NAME } from "./names";
import { readNumber } from "./numbers";
import type { ColumnProfile } from "./profile";
import { columnsOf, guessX, type XChoice, xFrom } from "./x-choice";

/** What is known of a table beyond its cells. */
export interface TableHints {
  /** The columns that a known layout has for x (or that it has none), for the values, and for the sensor's name. */
  x?: number | "none";
  y?: number;
  keys?: number[];
  isPositional?: boolean;
  mayBeSamples?: boolean;
}

export interface Choice {
  /** Undefined where the rows are samples. */
  x: XChoice | undefined;
  y: ColumnProfile[];
  z: ColumnProfile | undefined;
  /** Columns that say which sensor a row is from, and one that gives its unit. */
  keys: ColumnProfile[];
  unitKey: ColumnProfile | undefined;
  /** The names in `yColumn` that no column has, which may be those of sensors. */
  sensors: string[];
  isYGuess: boolean;
  /** For a choice that is likely to be wrong. */
  warnings: string[];
  leftOut: ColumnProfile[];
}

/** Enough rows to tell a flag or a setting from a measurement that happens to be steady. */
const STEADY_ROWS = 8;

function findColumn(wanted: string, all: ColumnProfile[]): ColumnProfile | undefined {
  const number = /^[1-9]\d*$/.test(wanted.trim()) ? Number(wanted) : NaN;
  return all[findNamed(wanted, all) ?? number - 1];
}

export function describeColumns(all: ColumnProfile[]): string {
  return all.some(({ words }) => words !== undefined) ? listed(all) : `unnamed; give a number from 1 to ${all.length}`;
}

function requireColumn(wanted: string, all: ColumnProfile[]): ColumnProfile {
  const column = findColumn(wanted, all);
  if (!column) throw noSuchColumn(wanted, describeColumns(all));
  return column;
}

/** The names of a list. A name may hold commas itself, so the longest run of parts that names a column is one. */
function splitList(list: string, all: ColumnProfile[]): string[] {
  return list.split("\n").flatMap((line) => {
    const parts = line.split(",");
    const names: string[] = [];
    for (let start = 0; start < parts.length;) {
      let end = Math.min(parts.length, start + 8);
      while (end > start + 1 && findNamed(parts.slice(start, end).join(), all) === undefined) end--;
      names.push(parts.slice(start, end).join().trim());
      start = end;
    }
    return names.filter(Boolean);
  });
}

/** A column that only numbers, times or labels the rows. */
function isBookkeeping(column: ColumnProfile, x: XChoice | undefined, all: ColumnProfile[]): boolean {
  const { nameKind, counts, words, index, isMonotonic } = column;
  const isBeforeX = x !== undefined && index < x.columns[0].index;
  if (nameKind === "counter") return isMonotonic || column.isConstant || column.values.length < 2 || words === "id";
  const isSerialNumber =
    column.isWhole && column.values.every((value) => value > 1e12) && column.distinctCount <= column.values.length / 4;
  return (
    nameKind === "tag" ||
    (isSerialNumber && nameKind === "other") ||
    isFurtherClock(column, x, all) ||
    (counts && nameKind !== "quantity" && (!words || isBeforeX))
  );
}

/** How unlike a measurement a column looks. The first of the lowest rank is the default. */
function rankOf(column: ColumnProfile): number {
  const { nameKind, values, cells, isWhole, distinctCount, evenStep, words } = column;
  if (values.length < cells.length / 10) return 1;
  if (values.every(isFillValue)) return 3;
  if (nameKind !== "quantity" && isWhole && STATE_NAME.test(words ?? "")) return 2;
  if (nameKind === "quantity" || column.unit) return 0;
  // A code such as "13n" reads as a number with a unit.
  const suffix = typeof cells[0] === "string" ? readNumber(cells[0]).unit : "";
  if (isWhole && suffix.length === 1 && !isUnit(suffix)) return 2;
  const isSteady = values.length >= STEADY_ROWS ? distinctCount <= (isWhole ? 2 : 1) : column.isConstant && !words;
  const isRamp =
    isWhole && evenStep !== undefined && (column.counts || values.length >= STEADY_ROWS || evenStep >= 100);
  return isRamp || isSteady ? 2 : 0;
}

/** Whether the labels of a column take turns, or each go over the same x: then each is a sensor, and no remark. */
function separatesRows({ cells }: ColumnProfile, x: XChoice | undefined): boolean {
  const positions = x?.columns.at(-1)?.numbers ?? [];
  const changes = cells.flatMap((cell, row) => (row > 0 && cell !== cells[row - 1] ? [row] : []));
  const period = new Set(cells).size;
  const inTurn =
    changes.length >= cells.length / 2 - 1 &&
    cells.filter((cell, row) => cell === cells[row - period]).length >= 0.8 * (cells.length - period);
  const goesBack = changes.filter((row) => positions[row] <= positions[row - 1]).length >= 0.45 * changes.length;
  const runsOn =
    cells.filter((cell, row) => cell === cells[row - 1] && positions[row] <= positions[row - 1]).length <=
    cells.length / 10;
  return changes.length > 0 && (inTurn || (goesBack && runsOn));
}

/** Whether x goes back where the label changes, but rises throughout the rows of each label. */
function sortsOut({ kind, cells: labels, distinctCount, isSwitch }: ColumnProfile, x: XChoice | undefined): boolean {
  if (kind !== "text" || isSwitch || distinctCount > labels.length / 2 || x?.columns.length !== 1) return false;
  const positions = x.columns[0].numbers;
  const last = new Map<unknown, number>();
  const risesInEach = labels.every((label, row) => {
    const rises = positions[row] > (last.get(label) ?? -Infinity);
    last.set(label, positions[row]);
    return rises;
  });
  return risesInEach && positions.some((position, row) => position < positions[row - 1]);
}

function isKey(column: ColumnProfile, x: XChoice | undefined): boolean {
  const { kind, words = "", cells, distinctCount, isWhole } = column;
  if (column.isSwitch) return false;
  const repeats = distinctCount <= cells.length / 2;
  const isNamed = SENSOR_NAME.test(words);
  if (kind === "text" && isNamed) return repeats || x?.form === "time";
  if (kind === "number" && isWhole && isNamed && / (id|no|number)$/.test(words)) return repeats;
  const mayBe = kind === "text" ? !/^units?$/.test(words) : kind === "number" && isWhole && (isNamed || words === "id");
  const isFilled = cells.every((cell) => cell !== undefined && cell !== "");
  return mayBe && repeats && isFilled && separatesRows(column, x);
}

/** The columns that `*` stands for, and the one that is read by default. */
function measurementsIn(
  candidates: ColumnProfile[],
  bookkeeping: ColumnProfile[],
  { isPositional }: TableHints,
  x: XChoice | undefined,
): { first: ColumnProfile | undefined; measurements: ColumnProfile[] } {
  const ofKind = (kind: CellKind): ColumnProfile[] => candidates.filter((column) => column.kind === kind);
  const measured = ofKind("number").filter((column) => isPositional || !bookkeeping.includes(column));
  const switches = candidates.filter(({ isSwitch }) => isSwitch);
  // A column that is empty in the sample may have values elsewhere.
  const empty = ofKind("missing").filter(({ words, nameKind }) => isPositional || (words && nameKind !== "tag"));
  const rank = (column: ColumnProfile): number => (x?.isSweep && column.isConstant ? 2 : rankOf(column));
  const ranked = measured.toSorted((a, b) => (isPositional ? 0 : rank(a) - rank(b)));
  // With no measurement, a column that cannot be read comes before a counter, so that the error can say what is wrong.
  const unread = ofKind("text").filter(({ cells }) => /\d/.test(cells.join("")));
  const unnamed = ofKind("number").filter(({ nameKind }) => nameKind === "other");
  const [first] = [
    ...ranked,
    ...switches,
    ...unnamed,
    ...unread,
    ...empty,
    ...ofKind("number"),
    ...ofKind("text"),
    ...candidates,
  ];
  const taken = [...measured, ...switches, ...empty];
  return { first, measurements: candidates.filter((column) => taken.includes(column)) };
}

export function chooseColumns(all: ColumnProfile[], options: ReadOptions, hints: TableHints): Choice {
  const { xColumn, yColumn, zColumn, withZ } = options;
  const named = (word: string): ColumnProfile | undefined => all.find(({ words }) => words === word);
  const takesAll = yColumn?.trim() === "*";
  const wanted = yColumn === undefined || takesAll ? [] : splitList(yColumn, all);
  const sensors = wanted.filter((name) => !findColumn(name, all));
  let y = [...new Set(wanted.flatMap((name) => findColumn(name, all) ?? []))];
  const isNone =
    xColumn === undefined ? hints.x === "none" : /^(none|0)$/i.test(xColumn.trim()) && !findColumn(xColumn, all);
  let xGiven = isNone ? undefined : xColumn === undefined ? all[Number(hints.x)] : requireColumn(xColumn, all);
  const unnamedZ = all.every(({ words }) => words === undefined) ? all.at(2) : undefined;
  const z = withZ ? (zColumn === undefined ? (named("z") ?? unnamedZ) : requireColumn(zColumn, all)) : undefined;

  const usualY = hints.y === undefined ? (takesAll ? undefined : named("y")) : all[hints.y];
  const isYOpen = y.length === 0 && (!usualY || usualY === xGiven);
  if (y.length === 0 && usualY && !isYOpen) y = [usualY];
  const free = (taken: (ColumnProfile | undefined)[]): ColumnProfile[] =>
    all.filter((column) => column !== z && !y.includes(column) && !taken.includes(column));
  // Beside a z that is not part of a path, as in an accelerometer's log, x is a measurement.
  const namedX = !named("z") || z ? named("x") : undefined;
  if (!isNone && namedX && !y.includes(namedX)) xGiven ??= namedX;
  const evidence = {
    isPositional: Boolean(hints.isPositional || withZ),
    mayBeSamples: Boolean(hints.mayBeSamples),
    y: y.at(0) ?? ("open" as const),
  };
  const x = xGiven ? xFrom(xGiven, free([])) : isNone ? undefined : guessX(free([]), all, evidence);

  const rest = free(columnsOf(x));
  const isPlainPoints = hints.isPositional || withZ || (xGiven !== undefined && xGiven === namedX);
  const mayBeKey = (column: ColumnProfile): boolean => !isPlainPoints && isKey(column, x);
  const keys = hints.keys ? rest.filter(({ index }) => hints.keys?.includes(index)) : rest.filter(mayBeKey);
  if (keys.length === 0 && !hints.keys && !isPlainPoints) keys.push(...rest.filter((column) => sortsOut(column, x)));
  const numbers = rest.filter((column) => column.kind === "number" && !keys.includes(column));
  if (sensors.length > 0 && keys.length === 0) throw noSuchColumn(sensors[0], describeColumns(all));
  const bookkeeping = numbers.filter((column) => isBookkeeping(column, x, all));
  if (isYOpen) {
    const candidates = rest.filter((column) => !keys.includes(column));
    const { first, measurements } = measurementsIn(candidates, bookkeeping, hints, x);
    if (!first)
      throw badInput(`Found no column of values. The columns are ${listed(all)}. Give each point an x and a y.`);
    y =
      (takesAll || sensors.length > 0) && measurements.includes(first) && (first.kind === "number" || first.isSwitch)
        ? measurements
        : [first];
  }
  const leftOut = numbers.filter((column) => !y.includes(column));
  const unitKey =
    keys.length > 0 ? rest.find(({ words }) => /^units?( of measurement)?$/.test(words ?? "")) : undefined;
  const measurements = numbers.filter((column) => !bookkeeping.includes(column));
  // Of a sensor's three axes, y is no more the one to read than the others.
  const isAxis = y[0] === usualY && yColumn === undefined && named("z") !== undefined && !z;
  const isYGuess = (isYOpen || isAxis) && !takesAll && leftOut.some((column) => measurements.includes(column));
  const isXOpen = !xGiven && !isNone;
  const warnings = hints.isPositional
    ? []
    : doubtsOf({ all, x, y: y[0], keys, measurements, isXOpen, isYOpen, takesAll });
  return { warnings, x, y, z, keys, unitKey, sensors, isYGuess, leftOut };
}
