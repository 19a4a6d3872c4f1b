// Works out what each column of a table is, from its name and a sample of its cells.
import type { ColumnLabel } from "../signal";
import { type CellKind, kindOfCell, kindOfColumn, MAX_CELL_LENGTH } from "./cells";
import { readTime } from "./dates";
import { letterMarkIn } from "./missing-marks";
import { isUnit, kindOfName, type NameKind, unitInName, withUniqueNames, wordsOf } from "./names";
import { readNumber, readSwitch } from "./numbers";

/** A sample is made of runs of rows from all over the table, so a few of its steps say nothing. */
const MOST = 0.85;
/** Fewer values than this rise or count by chance. */
const TELLING_COUNT = 4;

export interface ColumnProfile extends ColumnLabel {
  index: number;
  /** The name as `wordsOf` gives it. Undefined where the table has no heading. */
  words: string | undefined;
  nameKind: NameKind;
  kind: CellKind;
  /** For times: whether they have a date, and whether a time of day. */
  hasDate: boolean;
  hasClock: boolean;
  cells: unknown[];
  /** The cells as numbers, roughly, with NaN for those that are none. `values` is without those. */
  numbers: number[];
  values: number[];
  distinctCount: number;
  isWhole: boolean;
  isConstant: boolean;
  /** Nearly every step goes the same way. */
  isOrdered: boolean;
  /** It may stand still, but hardly ever goes the other way. */
  isMonotonic: boolean;
  /** The step that nearly all steps have, where there is one. */
  evenStep: number | undefined;
  /** It goes up by one. */
  counts: boolean;
  /** It holds true and false. Its kind is `text`. */
  isSwitch: boolean;
  /** The letter that stands for a missing number, which `cells` has as empty. */
  missingMark: string | undefined;
}

function roughNumber(cell: unknown, kind: CellKind, prefersComma: boolean): number {
  if (typeof cell !== "string") return kindOfCell(cell) === kind ? Number(cell) : NaN;
  if (cell.length > MAX_CELL_LENGTH) return NaN;
  if (kind === "number") {
    const { readings } = readNumber(cell.trim());
    return (prefersComma ? readings.toReversed() : readings).find(Number.isFinite) ?? NaN;
  }
  const { day, sinceMidnightMs = NaN, offsetMs = 0 } = readTime(cell.trim()) ?? {};
  return (day?.find(Number.isFinite) ?? 0) + sinceMidnightMs - offsetMs;
}

function trendOf(values: number[]): Pick<ColumnProfile, "isOrdered" | "isMonotonic" | "evenStep"> {
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const count = (test: (step: number) => boolean): number => steps.filter(test).length;
  const [rises, falls] = [count((step) => step > 0), count((step) => step < 0)];
  const typical = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const isEven = count((step) => Math.abs(step - typical) < 0.02 * Math.abs(typical)) >= MOST * steps.length;
  return {
    isOrdered: Math.max(rises, falls) >= MOST * steps.length,
    isMonotonic: rises + falls > 0 && Math.max(rises, falls) >= MOST * (rises + falls),
    evenStep: isEven && values.length >= TELLING_COUNT ? typical : undefined,
  };
}

/** A minimum or a mean that has a twin with "max" is of something measured, and its "min" is no unit of time. */
function isSummary({ name }: ColumnLabel, all: ColumnLabel[]): boolean {
  const twin = wordsOf(name).replace(/(^| )(min|avg|mean)$/, "$1max");
  return twin !== wordsOf(name) && all.some((other) => wordsOf(other.name) === twin);
}

/** A log with no heading may write the name before each value, and the unit after it: "Temp,21.5,C". */
function labelBeside(sample: unknown[][], index: number): ColumnLabel | undefined {
  const wordAt = (column: number): string | undefined => {
    const word = sample[0]?.[column];
    const isWord = typeof word === "string" && /[\p{L}%]/u.test(word) && kindOfCell(word) === "text";
    return isWord && sample.length > 1 && sample.every((row) => row[column] === word) ? word : undefined;
  };
  const [before, after] = [wordAt(index - 1), wordAt(index + 1)];
  if (!before || isUnit(before) || wordAt(index)) return undefined;
  return { name: before.replace(/[.:=]$/, ""), unit: after && isUnit(after) ? after : undefined };
}

/** The one unit that a column called "Unit" gives the numbers before it, or a column "Value" after it. */
function unitBeside(labels: ColumnLabel[] | undefined, sample: unknown[][], index: number): string | undefined {
  const filled = sample.filter((row) => kindOfCell(row[index]) !== "missing");
  const [first = []] = filled;
  const isUnits = (column: number): boolean =>
    /^units?$/i.test(labels?.[column]?.name ?? "") && kindOfCell(first[column]) === "text";
  const isValues = (column: number): boolean => /^value$/i.test(labels?.[column]?.name ?? "");
  const at =
    isUnits(index + 1) && !isValues(index + 2) ? index + 1 : isUnits(index - 1) && isValues(index) ? index - 1 : -1;
  return at >= 0 && kindOfCell(first[index]) === "number" && filled.every((row) => row[at] === first[at])
    ? String(first[at])
    : undefined;
}

/** @param labels as the heading has them, where there is one. */
export function profileColumns(
  labels: ColumnLabel[] | undefined,
  sample: unknown[][],
  prefersComma = false,
): ColumnProfile[] {
  const width = sample.reduce((widest, row) => Math.max(widest, row.length), labels?.length ?? 0);
  const written = Array.from({ length: width }, (_, index): ColumnLabel => {
    const { name = "", unit = undefined } = labels?.[index] ?? labelBeside(sample, index) ?? {};
    return { name, unit: unit || (unitInName(name) ?? unitBeside(labels, sample, index)) };
  });
  return withUniqueNames(written).map((label, index) => {
    const missingMark = letterMarkIn(sample.map((row) => row[index]));
    const cells = sample.map((row) => (missingMark && row[index] === missingMark ? "" : row[index]));
    const kind = kindOfColumn(cells);
    const isValues = kind === "number" || kind === "time";
    const numbers = cells.map((cell) => (isValues ? roughNumber(cell, kind, prefersComma) : NaN));
    const values = numbers.filter((value) => !Number.isNaN(value));
    const times = kind === "time" ? cells.filter((_, row) => !Number.isNaN(numbers[row])) : [];
    const distinctCount = new Set(isValues ? values : cells.filter((cell) => kindOfCell(cell) !== "missing")).size;
    const trend = trendOf(values);
    const isWhole = values.every(Number.isInteger);
    // Only the first column goes unnamed because it is an index.
    const isNamed = written[index].name !== "" || (labels !== undefined && index === 0);
    // A t that mostly stands still, after other columns, is a temperature.
    const isTemperature = written[index].name === "t" && index > 0 && distinctCount < values.length / 2;
    const nameKind =
      !isNamed || isTemperature
        ? "other"
        : isSummary(written[index], written)
          ? "quantity"
          : kindOfName(written[index]);
    return {
      ...label,
      ...trend,
      ...{ index, kind, cells, numbers, values, distinctCount, isWhole, missingMark },
      words: isNamed ? wordsOf(written[index].name) : undefined,
      nameKind: nameKind === "counter" && (kind !== "number" || !isWhole) ? "other" : nameKind,
      hasDate: typeof times[0] !== "string" || readTime(times[0].trim())?.day !== undefined,
      hasClock: times.some((cell) => typeof cell !== "string" || /:|\d{6}$|(\D\d\d){5}/.test(cell)),
      isConstant: distinctCount === 1 && values.length > 1,
      isSwitch:
        kind === "text" && cells.every((cell) => readSwitch(cell) !== undefined || kindOfCell(cell) === "missing"),
      counts: kind === "number" && isWhole && trend.evenStep === 1,
    };
  });
}
