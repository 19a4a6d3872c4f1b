// Finds the x of a table. In order: a column named x, dates, a date in parts, a time of day, a number that is a time,
// the first column if it is in order, and a counter. A measurement in no order is x only where nothing speaks against it.
import { badSetting } from "../../base/errors";
import { epochUnitOf } from "../signal";
import { clockBeside, type DatePart, findDateParts, type Fraction, fractionBeside, isNumericDate } from "./date-parts";
import { listed, timeUnitIn, timeUnitOf } from "./names";
import type { ColumnProfile } from "./profile";

/** The columns that make up x. */
export interface XChoice {
  /**
   * `time`: dates or times as text, or a date and a time of day. `parts`: the year, month, day and so on.
   * `number`: one column of numbers, or a date as a number and a time of day.
   */
  form: "time" | "parts" | "number";
  columns: ColumnProfile[];
  parts?: DatePart[];
  /** A further column with the part of a second, for times that are whole seconds. */
  fraction?: Fraction;
  /** Neither a setting nor a name nor the look of the cells says that this is x. */
  isGuess?: boolean;
  /** x is stepped by the instrument, so a column that never changes is one of its settings. */
  isSweep?: boolean;
  warning?: string;
}

/** Every column that x takes. */
export function columnsOf(x: XChoice | undefined): ColumnProfile[] {
  return x?.fraction ? [...x.columns, x.fraction.column] : (x?.columns ?? []);
}

export interface XEvidence {
  /** The shape says that the first number is x, as in [[x, y]] and in the points of a path. */
  isPositional: boolean;
  /** The rows need no x: their rate is known, or they are the lines of a log. */
  mayBeSamples: boolean;
  /** Whether a column of values is still to be chosen, and else the first that was. */
  y: ColumnProfile | "open";
}

/** Quantities that an instrument steps through. */
export const SWEPT_NAME = /freq|wavel|wavenum|lambda|position|distance|depth|height|angle|theta/;
const LOOKS_LIKE_TIME = /\d[-/:.]\d+[-/:.]\d|\d:\d\d/;
/** With fewer distinct values than this share, a column in no order was not chosen as points are. */
const DISTINCT_SHARE = 0.75;
/** No clock of a log stands still for so many rows at a time. */
const DRIFT_ROWS = 25;
const MIN_SWEEP_STEPS = 4;
/** More rows than anybody measures by hand. */
export const LOGGED_ROWS = 50;

function isClock({ kind, hasDate }: ColumnProfile): boolean {
  return kind === "time" && !hasDate;
}

/** Whether a column of numbers is a clock, by its name, or by values as large as the time since 1970. */
export function isNumericTime(column: ColumnProfile): boolean {
  const { kind, nameKind, isMonotonic, values } = column;
  if (kind !== "number") return false;
  if (nameKind === "time" || (nameKind === "timelike" && (isMonotonic || values.length < 2))) return true;
  const isUnnamed = nameKind === "other" && column.unit === undefined && !/freq|hz/.test(column.words ?? "");
  const isBrief = Math.abs(values[values.length - 1] / values[0] - 1) < 0.2;
  // One row shows no order, so its place has to speak for it.
  const runsOn = values.length > 1 ? column.isOrdered : column.index === 0;
  return isUnnamed && runsOn && isBrief && epochUnitOf(values[0]) !== undefined;
}

/** x from one column, with the time of day of another where it holds a date alone, and any part of a second. */
export function xFrom(column: ColumnProfile, free: ColumnProfile[]): XChoice {
  const others = free.filter((other) => other !== column);
  const isText = column.kind === "time" || (column.kind === "text" && LOOKS_LIKE_TIME.test(column.cells.join(" ")));
  const isDay = isText
    ? column.kind === "time" && column.hasDate && !column.hasClock
    : isNumericDate(column) && column.isWhole;
  const clock = isDay ? clockBeside(column, others) : undefined;
  const columns = clock ? [column, clock] : [column];
  return isText
    ? { form: "time", columns, fraction: fractionBeside(clock ?? column, others) }
    : { form: "number", columns };
}

function timeIn(free: ColumnProfile[], numbers: ColumnProfile[], spare: number): XChoice | undefined {
  // Of several, the one that tells the most rows apart: the start of a query is the same in all.
  const finest = (columns: ColumnProfile[]): ColumnProfile | undefined =>
    columns.find((column) => columns.every((other) => other.distinctCount <= 1.5 * column.distinctCount));
  const date = finest(free.filter(({ kind, hasDate }) => kind === "time" && hasDate));
  const dated = date && xFrom(date, free);
  const parts = findDateParts(free);
  const numericDate = numbers.find(isNumericDate);
  const clocks = spare > 0 ? numbers.filter(isNumericTime) : [];
  // Beside another time, t may be a temperature.
  const numeric = clocks.filter(({ words, isOrdered }) => words !== "t" || isOrdered || clocks.length === 1);
  const elapsed =
    finest(numeric.filter((column) => column.nameKind === "time" || timeUnitIn(column))) ?? finest(numeric);
  // A date that never changes is the start of the run where another column counts from it.
  if (dated && !(dated.columns.every(({ isConstant }) => isConstant) && elapsed)) return dated;
  if (parts) return { form: "parts", columns: parts.map(({ column }) => column), parts };
  const fromNumber = numericDate && spare > 0 ? xFrom(numericDate, free) : undefined;
  if (fromNumber && !fromNumber.columns.every(({ isConstant }) => isConstant)) return fromNumber;
  const column = finest(free.filter(isClock)) ?? elapsed;
  if (column) return xFrom(column, free);
  // Times that cannot be read must not give way to a measurement: reading them says what is wrong.
  const unread = free.find(
    ({ kind, nameKind, cells }) =>
      kind === "text" &&
      (nameKind === "time" ? /\d/.test(cells.join("")) : cells.every((cell) => /\d[-/:]\d+[-/:]\d/.test(String(cell)))),
  );
  return unread && { form: "time", columns: [unread] };
}

/** A frequency that is stepped by a fixed ratio, as an impedance analyser does it, and stands before the run's clock. */
function sweepBefore(time: XChoice, numbers: ColumnProfile[]): ColumnProfile | undefined {
  const [sweep] = numbers;
  if (time.form !== "number" || numbers.length < 3 || !/freq/.test(sweep.words ?? "")) return undefined;
  const { values } = sweep;
  const steps = values.slice(1).map((value, row) => Math.log(value / values[row]));
  const even = steps.filter((step) => Math.abs(step / steps[0] - 1) < 0.1);
  const decades = Math.abs(Math.log10(values[values.length - 1] / values[0]));
  return steps.length >= MIN_SWEEP_STEPS && even.length > 0.8 * steps.length && decades >= 1 ? sweep : undefined;
}

/** CH1 and CH2, or ax, ay and az. */
export function areChannels([first, second]: ColumnProfile[]): boolean {
  const stem = ({ words = "" }: ColumnProfile): string => words.replace(/ ?(\d+|[xyz])$| [a-d]$|^[xyz] /, "");
  return second !== undefined && stem(first) !== "" && stem(first) === stem(second) && first.words !== second.words;
}

/** For a table with no time. Undefined where its rows are samples. */
function plainX(numbers: ColumnProfile[], evidence: XEvidence, all: ColumnProfile[]): XChoice | undefined {
  const guess = (column: ColumnProfile, warning?: string): XChoice => ({
    form: "number",
    columns: [column],
    isGuess: true,
    warning,
  });
  const { y, mayBeSamples } = evidence;
  const counter = numbers.find(({ nameKind }) => nameKind === "counter");
  const filled = numbers.filter(({ values, cells }) => values.length > cells.length / 2);
  const rest = filled.filter((column) => column !== counter && !column.isConstant && column.nameKind !== "tag");
  const spare = numbers.length - (counter ? 1 : 0) - (y === "open" ? 1 : 0);
  const [first] = rest;
  if (!first || spare < 1) return counter ? guess(counter) : undefined;
  const isQuantity = first.nameKind === "quantity";
  const isFirst = y === "open" || first.index < y.index;
  const isSweep =
    first.isOrdered && !areChannels(rest) && (!(mayBeSamples || !isFirst) || first.evenStep !== undefined);
  // Among many measurements one may happen to rise.
  const isAxis = !isQuantity || SWEPT_NAME.test(first.words ?? "");
  if (isSweep && (isAxis || rest.length < 3 || first.evenStep || first.values.length > LOGGED_ROWS))
    return guess(first);
  if (counter) return guess(counter);
  const even = rest.find((column) => column.evenStep !== undefined && column.nameKind !== "quantity");
  if (even && rest.length > 2) return guess(even);
  if (mayBeSamples || !isFirst || areChannels(rest)) return undefined;
  if (
    /^\p{L}$/u.test(first.words ?? "") &&
    first.name !== "T" &&
    !isQuantity &&
    !timeUnitOf(first.name) &&
    !all.some(({ words }) => words === "z")
  )
    return guess(first);
  const doubt = `"${first.name}" was taken for it. If it is a measurement, set "X column" to none.`;
  // Among several measurements, one that drifts by a few steps in a long run is no axis.
  const drifts = numbers.length > 2 && first.distinctCount < first.values.length / DRIFT_ROWS;
  if (first.isMonotonic && first.distinctCount > 2 && !drifts) {
    if (isAxis && first.words !== undefined && first.values.length <= LOGGED_ROWS) return guess(first);
    if (!isQuantity || (rest.length < 3 && first.values.length <= LOGGED_ROWS))
      return guess(first, `x repeats: ${doubt}`);
  }
  const repeats = first.distinctCount < DISTINCT_SHARE * first.values.length;
  if (numbers.length > 2 && (first.words === undefined || isQuantity || repeats)) return undefined;
  if (repeats || (isQuantity && first.values.length > LOGGED_ROWS)) {
    throw badSetting(
      `No column is a time, and "${first.name}" is in no order. The columns are ${listed(all)}. ` +
        'Set "X column" to one of them, or to none if the rows are evenly spaced samples.',
    );
  }
  return guess(first, `x is in no order: ${doubt}`);
}

/** @param free the columns that no setting has taken. Undefined where the rows are samples. */
export function guessX(free: ColumnProfile[], all: ColumnProfile[], evidence: XEvidence): XChoice | undefined {
  const numbers = free.filter(({ kind }) => kind === "number");
  const used = free.filter(({ kind }) => kind !== "missing");
  // One column of numbers has to be the values, unless a column beside it cannot be read.
  const spare = evidence.y === "open" ? Math.max(numbers.length, free.length === 2 ? 2 : 0) - 1 : numbers.length;
  const time = timeIn(free, numbers, spare);
  const sweep = time && sweepBefore(time, numbers);
  if (sweep) return { form: "number", columns: [sweep], isGuess: true, isSweep: true };
  if (time) return time;
  if (evidence.isPositional && spare > 0)
    return xFrom(numbers.find(({ nameKind }) => nameKind !== "counter") ?? free[0], []);
  const isUnread = ({ kind, cells, index }: ColumnProfile): boolean =>
    kind === "text" && index > numbers[0].index && cells.every((cell) => /\d/.test(String(cell)));
  if (evidence.y === "open" && numbers.length === 1 && numbers[0].isOrdered && used.some(isUnread))
    return xFrom(numbers[0], []);
  return plainX(numbers, evidence, all);
}
