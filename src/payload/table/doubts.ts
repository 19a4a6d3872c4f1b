// Checks a choice of columns against what it leaves unexplained. The rules that choose always find something, so
// whatever rests on a column's place alone, or passes over a column that may matter, is said here.
import { describe } from "../../base/errors";
import { kindOfCell } from "./cells";
import { timeUnitOf } from "./names";
import type { ColumnProfile } from "./profile";
import { areChannels, isNumericTime, LOGGED_ROWS, type XChoice } from "./x-choice";

/** Up to so many columns with no names are an instrument's channels, of which the first is as good as any. */
const FEW_CHANNELS = 4;
/** A long column with so few values says what state something is in. */
const FEW_STATES = 3;
/** So many names that are times are the hours of a day or the months of a year. */
const MANY_TIMES = 12;
const TIME_AS_NAME = /^(\d\d?:\d\d|h(our|r|e)? ?\d\d?$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\p{L}{0,6}$)/iu;
const LIKE_A_DATE = /^\W*\d{1,4}[-/.]\d\d?[-/.]\d|\d:\d\d/;

export interface Chosen {
  all: ColumnProfile[];
  x: XChoice | undefined;
  y: ColumnProfile;
  keys: ColumnProfile[];
  /** The columns that could as well have been y, with y. */
  measurements: ColumnProfile[];
  /** Whether the rules chose x and y, and no setting or known layout did. `*` leaves y open, but takes all. */
  isXOpen: boolean;
  isYOpen: boolean;
  takesAll: boolean;
}

/** The columns of text that nothing was made of, and in which nearly every cell matches. */
function unread({ all, x, y, keys }: Chosen, pattern: RegExp): ColumnProfile[] {
  const used = [...(x?.columns ?? []), y, ...keys];
  return all.filter(
    (column) =>
      column.kind === "text" &&
      !used.includes(column) &&
      column.cells.filter((cell) => typeof cell === "string" && pattern.test(cell)).length > 0.8 * column.cells.length,
  );
}

function exampleOf({ cells }: ColumnProfile): string {
  return describe(cells.find((cell) => kindOfCell(cell) === "text"));
}

function onlyCounts({ x, y, isYOpen }: Chosen): string | undefined {
  const isClock = y.nameKind === "counter" || (y.nameKind === "time" && y.words !== "t");
  if (!isYOpen || !x || !isClock || !y.isMonotonic) return undefined;
  return `No measurement: "${y.name}" was read, which only counts the rows or the time.`;
}

function timesAlongRows({ all, y, isYOpen }: Chosen): string | undefined {
  const times = all.filter(({ name }) => TIME_AS_NAME.test(name));
  if (!isYOpen || times.length < MANY_TIMES || !times.includes(y)) return undefined;
  return `Times along the rows: "${y.name}" is one of ${times.length} columns named by a time. For one series, put each value on a line of its own.`;
}

/** Among many columns, y needs more than its place: the name of a quantity, a unit, or values like a measurement's. */
function yByPlace({ y, measurements, isYOpen, takesAll }: Chosen): string | undefined {
  if (!isYOpen || takesAll) return undefined;
  const isSteady = y.isConstant || (y.distinctCount <= FEW_STATES && y.values.length > LOGGED_ROWS);
  const isOddOne = isSteady && measurements.some(({ distinctCount }) => distinctCount > LOGGED_ROWS);
  if (measurements.length <= FEW_CHANNELS && !(isOddOne && y.words === undefined)) return undefined;
  const choice = `"${y.name}" was read, one of ${measurements.length} columns that could be the measurement`;
  if (y.words === undefined) return `No names: ${choice}. Set "Y columns" to its number.`;
  if (y.isOrdered && /freq/.test(y.words))
    return `Y column guessed: ${choice}, but it runs one way. If it is a sweep, name it in "X column".`;
  const isChannel = areChannels([y, ...measurements.filter(({ index }) => index > y.index)]);
  const hasUnit = y.unit !== undefined && !timeUnitOf(y.unit);
  const isLikely = y.nameKind === "quantity" || hasUnit || isChannel || !(y.isWhole || y.isOrdered || isSteady);
  if (isLikely || measurements.length <= 2 * FEW_CHANNELS) return undefined;
  return `Y column guessed: ${choice}, but it may be a count or a setting. Set "Y columns".`;
}

function unreadTime(chosen: Chosen): string | undefined {
  const { x, isXOpen } = chosen;
  const [first] = x?.columns ?? [];
  const isClock = first?.kind === "time" && !first.hasDate;
  const isDay = first?.kind === "time" && !first.hasClock && x?.columns.length === 1;
  const clock = isDay ? unread(chosen, /^\d\d?:\d\d/).find(({ nameKind }) => nameKind.startsWith("time")) : undefined;
  if (clock && isXOpen) return `Time not read: "${clock.name}" has ${exampleOf(clock)}. Write it like 14:05:00.`;
  const isSettled = x?.form === "parts" || (first && (first.kind === "number" ? isNumericTime(first) : !isClock));
  if (!isXOpen || isSettled || (x && !x.isGuess && !isClock)) return undefined;
  const named = unread(chosen, /\d/).filter(({ nameKind }) => nameKind === "time" || nameKind === "timelike");
  const column = [...named, ...unread(chosen, LIKE_A_DATE)].find(({ distinctCount }) => distinctCount > 1);
  return (
    column &&
    `Time not read: "${column.name}" has ${exampleOf(column)}. Write it like 2024-01-31 14:05:00, or set "X column".`
  );
}

function unreadValues(chosen: Chosen): string | undefined {
  const { y, isYOpen, takesAll } = chosen;
  const column = unread(chosen, /^[<>~≈]? ?[-+]?\d/).find(
    ({ nameKind, index, distinctCount }) =>
      nameKind === "quantity" && distinctCount > 1 && (takesAll || index < y.index),
  );
  if (!isYOpen || !column) return undefined;
  return `Values not read: "${column.name}" has ${exampleOf(column)}, which is no number. Correct it, or set "Y columns".`;
}

/** Labels that change from row to row, in no order, beside a single column of values. */
function mixedSensors(chosen: Chosen): string | undefined {
  if (chosen.keys.length > 0 || chosen.measurements.length !== 1) return undefined;
  const column = unread(chosen, /\p{L}/u).find(
    ({ words, cells, distinctCount, isSwitch }) =>
      words === undefined &&
      !isSwitch &&
      distinctCount <= cells.length / 4 &&
      cells.filter((cell, row) => row > 0 && cell !== cells[row - 1]).length >= cells.length / 3,
  );
  return (
    column &&
    `Sensors may be mixed: "${column.name}" has labels such as ${exampleOf(column)}. To split by it, add a heading that calls it "sensor".`
  );
}

const CHECKS = [
  onlyCounts,
  (chosen: Chosen): string | undefined => timesAlongRows(chosen) ?? yByPlace(chosen),
  unreadTime,
  unreadValues,
  mixedSensors,
];

/** A warning for each weak point of a choice. */
export function doubtsOf(chosen: Chosen): string[] {
  return CHECKS.flatMap((check) => check(chosen) ?? []);
}
