// Dates and times of day that are written as numbers: in several columns, or as digits such as 20240305 and 1430.
import { DAY_MS } from "../../base/time-zone";
import { fromPackedDate, isSerialDate, midnight } from "./dates";
import type { ColumnProfile } from "./profile";

const HOUR_MS = 3_600_000;
/** Fewer small steps, as in 0, 10, 50, 100, look like a clock's by chance. */
const EVIDENT_STEPS = 15;

/** What each column of a date in parts may be called, and hold. */
const PARTS = {
  year: { name: /^(year|yr|yy|yyyy|jahr)$/, range: [1900, 2100] },
  month: { name: /^(month|mon?|mm|monat)$/, range: [1, 12] },
  day: { name: /^(day|dy|dd|tag)$/, range: [1, 31] },
  dayOfYear: { name: /^(doy|day of (the )?year|j ?day|julian( day)?|day)$/, range: [1, 366] },
  hour: { name: /^(hours?|hr|hh|stunde)$/, range: [0, 24] },
  minute: { name: /^(minutes?|min|mn|mi|mm( 2)?)$/, range: [0, 59] },
  second: { name: /^(seconds?|sec|ss|sekunde)$/, range: [0, 60] },
};

/** A column of a date in parts. `clock` is a whole time of day. */
export interface DatePart {
  part: keyof typeof PARTS | "clock";
  column: ColumnProfile;
}

/** Gives a number that is a time of day in ms. */
export type ClockReader = (value: number) => number;

function fromDigits(digits: number): number {
  return 1000 * (3600 * Math.floor(digits / 1e4) + 60 * (Math.floor(digits / 100) % 100) + (digits % 100));
}

/** For numbers that could all be a clock's digits, 1430 or 143005. */
function digitClock({ kind, values, isWhole }: ColumnProfile): ClockReader | undefined {
  const most = Math.max(...values);
  const isNoClock = (digits: number): boolean => digits < 0 || digits % 100 >= 60 || digits % 1e4 >= 6000;
  if (kind !== "number" || most < 100 || most > 240_000 || values.some(isNoClock)) return undefined;
  return most <= 2400 && isWhole ? (digits) => fromDigits(100 * digits) : fromDigits;
}

/** For numbers that show by themselves that they are a clock's digits: they step from 59 to 100. */
export function evidentClock(column: ColumnProfile): ClockReader | undefined {
  const { values } = column;
  const steps = values
    .slice(1)
    .map((value, i) => ({ size: value - values[i], isCarry: value % 100 < values[i] % 100 }));
  const plain = steps.filter(({ size, isCarry }) => size > 0 && size <= 20 && !isCarry).map(({ size }) => size);
  const carries = steps.some(({ size, isCarry }) => isCarry && plain.includes(size - 40));
  return carries && plain.length >= EVIDENT_STEPS ? digitClock(column) : undefined;
}

/** For a column of numbers that is the time of day beside a date: a fraction of a day, the hour, or a clock's digits. */
export function numericClock(column: ColumnProfile): ClockReader | undefined {
  const { kind, nameKind, words, values, unit } = column;
  if (kind !== "number" || Math.min(...values) < 0) return undefined;
  const most = Math.max(...values);
  if (PARTS.hour.name.test(words ?? "") && most <= 24) return (hours) => HOUR_MS * hours;
  const isNamed =
    (nameKind === "time" || /hhmm|^hour/.test(words ?? "")) && !/elapsed|up|milli|micro/.test(words ?? "");
  if (!isNamed || unit) return evidentClock(column);
  return most <= 1 ? (days) => Math.round(DAY_MS * days) : digitClock(column);
}

/** The column with the time of day for a date that has none. With no names to go by, it follows the date. */
export function clockBeside(date: ColumnProfile, others: ColumnProfile[]): ColumnProfile | undefined {
  const follows = (column: ColumnProfile): boolean =>
    column.words === undefined &&
    column.index === date.index + 1 &&
    date.distinctCount < column.distinctCount &&
    column.isMonotonic;
  return (
    others.find(({ kind, hasDate }) => kind === "time" && !hasDate) ??
    others.find((column) => numericClock(column) ?? (follows(column) && digitClock(column)))
  );
}

/** A column with the part of a second. */
export interface Fraction {
  column: ColumnProfile;
  msPerUnit: number;
}

const FRACTIONS: [name: RegExp, msPerUnit: number][] = [
  [/^(fractional|frac|sub) ?sec(ond)?s?$/, 1000],
  [/^(ms(ecs?)?|millis(ec(ond)?s?)?)$/, 1],
  [/^([uµμ]s(ecs?)?|micros(ec(ond)?s?)?)$/, 0.001],
];

/** For a time in whole seconds, a column that is named like a part of a second and never reaches a whole one. */
export function fractionBeside(time: ColumnProfile, others: ColumnProfile[]): Fraction | undefined {
  const unitOf = (each?: ColumnProfile): number | undefined =>
    FRACTIONS.find(([name]) => name.test(each?.words ?? ""))?.[1];
  const column = others.find((each) => each.kind === "number" && unitOf(each));
  const msPerUnit = unitOf(column);
  const { values, distinctCount } = time;
  // With a row a second or fewer, a column called "ms" is more likely a measurement, such as a delay.
  const isCoarse = values.every((ms) => ms % 1000 === 0) && (distinctCount < values.length || msPerUnit === 1000);
  if (!column || !msPerUnit || !isCoarse) return undefined;
  const { numbers } = column;
  const runsOn = numbers.every((part, row) => time.numbers[row] !== time.numbers[row - 1] || part >= numbers[row - 1]);
  return runsOn && column.values.every((part) => part >= 0 && part * msPerUnit < 1000)
    ? { column, msPerUnit }
    : undefined;
}

/** For a column that `clockBeside` found. Undefined where it is text. */
export function clockReaderOf(column: ColumnProfile): ClockReader | undefined {
  return numericClock(column) ?? digitClock(column);
}

/** A date as a spreadsheet counts it, or as 20240305. */
export function isNumericDate({
  kind,
  words,
  values,
  nameKind,
  isMonotonic,
  isConstant,
  unit,
}: ColumnProfile): boolean {
  if (kind !== "number") return false;
  const isPacked = values.every((value) => !Number.isNaN(fromPackedDate(value)));
  if (/date|datum/.test(words ?? "")) return isPacked || values.every(isSerialDate);
  // With an hour after it, a date has as many digits as the seconds since 1970.
  const isTelling =
    values.length > 2 && (isMonotonic || (isConstant && !words)) && (values[0] < 1e8 || values[0] > 1e11);
  return isPacked && isTelling && unit === undefined && nameKind !== "quantity" && nameKind !== "counter";
}

function fits({ values, isWhole }: ColumnProfile, part: keyof typeof PARTS): boolean {
  const [low, high] = PARTS[part].range;
  return (isWhole || part === "second") && values.every((value) => value >= low && value <= high);
}

function areRowsDistinct(parts: DatePart[]): boolean {
  const rows = parts[0].column.numbers.map((_, row) => parts.map(({ column }) => column.numbers[row]).join());
  return new Set(rows).size === rows.length;
}

/** As many of `wanted` as there are, in turn. Columns with no names follow one another, and end where rows differ. */
function takeParts(found: DatePart[], wanted: (keyof typeof PARTS)[], numbers: ColumnProfile[]): DatePart[] {
  const parts = [...found];
  for (const part of wanted) {
    const next = numbers[numbers.indexOf(parts[parts.length - 1].column) + 1];
    const isPart = (column: ColumnProfile): boolean =>
      column.words === undefined
        ? column === next && column !== numbers.at(-1) && !areRowsDistinct(parts)
        : PARTS[part].name.test(column.words);
    const column = numbers.find(
      (each) => parts.every((taken) => taken.column !== each) && isPart(each) && fits(each, part),
    );
    if (!column) break;
    parts.push({ part, column });
  }
  return parts;
}

/** Whether a year is followed by the day of the year, and then by the month and day that say the same. */
function repeatsDayOfYear([year, dayOfYear, month, day]: ColumnProfile[]): boolean {
  const agrees = (value: number, row: number): boolean =>
    midnight(value, month.numbers[row], day.numbers[row]) ===
    midnight(value, 1, 1) + (dayOfYear.numbers[row] - 1) * DAY_MS;
  return day !== undefined && year.numbers.every(agrees);
}

/** A year with its month and day or its day of the year, and whatever there is of the time of day. */
export function findDateParts(free: ColumnProfile[]): DatePart[] | undefined {
  const parts = partsIn(free);
  if (!parts || parts[0].column.words !== undefined) return parts;
  // Readings that fit a year, a month and a day by chance do not make a time that runs on.
  const times = joinDateParts(
    parts,
    parts.map(({ column }) => Float64Array.from(column.numbers)),
  );
  const isLater = (time: number, row: number): boolean => time > times[row - 1] && time - times[row - 1] < 32 * DAY_MS;
  return times.filter(isLater).length >= 0.75 * (times.length - 1) ? parts : undefined;
}

function partsIn(free: ColumnProfile[]): DatePart[] | undefined {
  const all = free.filter(({ kind }) => kind === "number");
  const isYear = (column: ColumnProfile, at: number): boolean =>
    column.words === undefined ? at < 2 && fits(column, "year") : PARTS.year.name.test(column.words);
  const at = all.findIndex(isYear);
  if (at < 0) return undefined;
  const isNamed = all[at].words !== undefined;
  const numbers = !isNamed && repeatsDayOfYear(all.slice(at)) ? all.toSpliced(at + 1, 1) : all;
  const year: DatePart[] = [{ part: "year", column: all[at] }];
  const [byMonth, byDay] = [takeParts(year, ["month", "day"], numbers), takeParts(year, ["dayOfYear"], numbers)];
  const date = byMonth.length === 3 || byDay.length === 1 ? byMonth : byDay;
  if (date === byMonth && date.length < 3) return isNamed && date.length === 2 ? date : undefined;
  const timed = takeParts(date, ["hour", "minute", "second"], numbers);
  if (timed.length > date.length) return timed;
  const clock = clockBeside(
    date[date.length - 1].column,
    free.filter((column) => date.every((part) => part.column !== column)),
  );
  if (clock) return [...date, { part: "clock", column: clock }];
  // Any small count fits a day of the year.
  return date === byMonth || isNamed ? date : undefined;
}

/** The wall time of each row. @param values for each part its numbers, which are ms for a clock in text. */
export function joinDateParts(parts: DatePart[], values: Float64Array[]): Float64Array {
  const of = (wanted: DatePart["part"]): Float64Array | undefined =>
    values[parts.findIndex(({ part }) => part === wanted)];
  const [month, day, dayOfYear, hour, minute, second, clock] = (
    ["month", "day", "dayOfYear", "hour", "minute", "second", "clock"] as const
  ).map(of);
  const clockMs = (clock && clockReaderOf(parts[parts.length - 1].column)) ?? ((ms: number): number => ms);
  return values[0].map((year, row) => {
    const start = midnight(year, month?.[row] ?? 1, day?.[row] ?? 1) + ((dayOfYear?.[row] ?? 1) - 1) * DAY_MS;
    const sinceMidnight = HOUR_MS * (hour?.[row] ?? 0) + 60_000 * (minute?.[row] ?? 0) + 1000 * (second?.[row] ?? 0);
    return start + (clock ? clockMs(clock[row]) : sinceMidnight);
  });
}
