// Turns a column of dates or times of day into ms. 05/01/24 can be read in three ways: the other dates of the column
// settle which, and where they do not the user is asked.
import { types } from "node:util";
import type { LabError } from "../../base/errors";
import { DAY_MS } from "../../base/time-zone";
import { MAX_CELL_LENGTH } from "./cells";
import { DATE_ORDERS, type DateOrder, type DayReadings, readTime } from "./dates";
import { cellError, type CellReader, type Place } from "./number-column";
import { NumberList } from "./number-list";
import { isMissingText } from "./numbers";
import { wallTimeReader } from "./wall-times";

const HOUR_MS = 3_600_000;
const YEAR_MS = 365 * DAY_MS;
const DAY_FIRST = DATE_ORDERS.indexOf("day-first");
const MONTH_FIRST = DATE_ORDERS.indexOf("month-first");
const YEAR_FIRST = DATE_ORDERS.indexOf("year-first");
const [ZERO, COLON, POINT] = [48, 58, 46];

export interface TimeOptions {
  dateOrder?: DateOrder;
  /** What the heading says, which counts where the dates leave it open. */
  headingOrder?: DateOrder;
  timeZone?: string;
  /** 05:30 is minutes and seconds. */
  isMinutes?: boolean;
}

/** A date that some cells share. */
interface Day {
  readings: DayReadings;
  /** The cells name no zone. */
  isWallTime: boolean;
  isDotted?: boolean;
  text: string;
  row: number;
}

function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : NaN;
}

/** The ms of "14:05", "14:05:09" or "14:05:09.25" between two offsets of a text. NaN for anything else. */
function plainClockMs(text: string, from: number, end: number): number {
  const hasShortHour = text.charCodeAt(from + 1) === COLON;
  const start = hasShortHour ? from - 1 : from;
  const length = end - start;
  const hasSeconds = length >= 8 && text.charCodeAt(start + 5) === COLON;
  if (text.charCodeAt(start + 2) !== COLON || (length !== 5 && !hasSeconds)) return NaN;
  const hour = hasShortHour ? twoDigits(`0${text[from]}`, 0) : twoDigits(text, start);
  const minute = twoDigits(text, start + 3);
  const second = hasSeconds ? twoDigits(text, start + 6) : 0;
  if (hour > 23 || minute > 59 || second > 59 || (length > 8 && text.charCodeAt(start + 8) !== POINT)) return NaN;
  let fraction = 0;
  let scale = 1;
  for (let at = start + 9; at < end; at++, scale *= 10) {
    const digit = text.charCodeAt(at) - ZERO;
    fraction = digit >= 0 && digit <= 9 ? 10 * fraction + digit : NaN;
  }
  return 1000 * (3600 * hour + 60 * minute + second) + (1000 * fraction) / scale;
}

export class TimeColumn implements CellReader {
  /** `clock` is a time of day alone, or a duration. */
  kind: "date" | "clock" | undefined;
  /** Set by `finish`: whether a date named no zone, and whether the order of its parts rests on what is likely. */
  usesZone = false;
  isOrderGuessed = false;
  private isMinutes = false;
  /** For each cell the ms to add to its day, and the index of that day. */
  private readonly times: NumberList;
  private readonly dayIndexes: NumberList;
  private readonly days: Day[] = [];
  private readonly dayByKey = new Map<string, number>();
  /** The last cell that was read in full. Most differ from it only in the digits of the clock, which is quick to read. */
  private known: { before: string; after: string; dayIndex: number; periodMs: number; shiftMs: number } | undefined;

  constructor(
    private readonly options: TimeOptions,
    private readonly place: Place,
    capacity: number,
  ) {
    this.times = new NumberList(capacity);
    this.dayIndexes = new NumberList(capacity);
  }

  add(cell: unknown, row: number): boolean {
    const { known } = this;
    if (known && typeof cell === "string" && cell.startsWith(known.before) && cell.endsWith(known.after)) {
      const clockMs = plainClockMs(cell, known.before.length, cell.length - known.after.length);
      if (!Number.isNaN(clockMs)) return this.push((clockMs % known.periodMs) + known.shiftMs, known.dayIndex);
    }
    if (typeof cell === "string") return this.addText(cell.trim(), row);
    if (cell === null || cell === undefined || Number.isNaN(cell)) return this.push(NaN, -1);
    if (!types.isDate(cell) || (this.kind ??= "date") !== "date") return false;
    return this.push(cell.getTime(), -1);
  }

  truncate(length: number): void {
    this.times.length = this.dayIndexes.length = Math.min(length, this.times.length);
  }

  refusal(cell: unknown, row: number): LabError {
    const problem =
      typeof cell === "string" && readTime(cell.trim())
        ? "is not written like the times before it. Give each its date."
        : 'is not a date or time. Write it like 2024-01-31 14:05:00, or set "X column" to another, or to none.';
    return cellError(this.place(row), cell, problem);
  }

  /** Dates in ms since 1970, and times of day in ms from the first midnight. */
  finish(): Float64Array {
    const times = this.times.view();
    if (this.kind === "clock") return passMidnights(times, this.isMinutes ? HOUR_MS : DAY_MS);
    const dayIndexes = this.dayIndexes.view();
    const order = this.chooseOrder();
    const toMoment = wallTimeReader(this.options.timeZone);
    for (let i = 0; i < times.length; i++) {
      if (dayIndexes[i] < 0) continue;
      const { readings, isWallTime } = this.days[dayIndexes[i]];
      times[i] = isWallTime ? toMoment(times[i] + readings[order]) : times[i] + readings[order];
    }
    this.usesZone = this.days.some(({ isWallTime }) => isWallTime);
    return times;
  }

  private push(timeMs: number, dayIndex: number): true {
    this.times.push(timeMs);
    this.dayIndexes.push(dayIndex);
    return true;
  }

  private addText(text: string, row: number): boolean {
    if (isMissingText(text)) return this.push(NaN, -1);
    const time = text.length <= MAX_CELL_LENGTH ? readTime(text, this.options.isMinutes) : undefined;
    const kind = time?.day ? "date" : "clock";
    if (!time || kind !== (this.kind ??= kind)) return false;
    const { day, isDotted, sinceMidnightMs, offsetMs, half } = time;
    this.isMinutes ||= time.isMinutes;
    const dayIndex = day
      ? this.indexOf({ readings: day, isWallTime: offsetMs === undefined, isDotted, text, row })
      : -1;
    const shiftMs = day ? -(offsetMs ?? 0) : 0;
    const [, before, clock, after = ""] =
      /^(|.*?[^\d:])(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)([^\d:.,].*|)$/.exec(text) ?? [];
    const known = {
      before,
      after,
      dayIndex,
      periodMs: half ? DAY_MS / 2 : DAY_MS,
      shiftMs: shiftMs + (half === "p" ? DAY_MS / 2 : 0),
    };
    const isPlain =
      clock && (plainClockMs(clock, 0, clock.length) % known.periodMs) + known.shiftMs === sinceMidnightMs + shiftMs;
    this.known = isPlain && !time.isMinutes ? known : undefined;
    return this.push(sinceMidnightMs + shiftMs, dayIndex);
  }

  private indexOf(day: Day): number {
    const key = `${day.readings.join()} ${day.isWallTime}`;
    const index = this.dayByKey.get(key) ?? this.days.push(day) - 1;
    this.dayByKey.set(key, index);
    return index;
  }

  /** The index of the order in which the dates are read. */
  private chooseOrder(): number {
    const { days } = this;
    const { dateOrder, headingOrder } = this.options;
    const misfit = (order: number): Day | undefined => days.find(({ readings }) => Number.isNaN(readings[order]));
    const mayBeMonthFirst = [dateOrder, headingOrder].includes("month-first") && !misfit(MONTH_FIRST);
    if (!mayBeMonthFirst) this.settleDottedDates();
    const fitting = (dateOrder ? [DATE_ORDERS.indexOf(dateOrder)] : [0, 1, 2]).filter((order) => !misfit(order));
    if (fitting.length === 0) {
      const { text, row } = misfit(DATE_ORDERS.indexOf(dateOrder ?? "day-first")) ?? days[0];
      const problem = dateOrder
        ? `is no ${dateOrder} date. Change "Date order".`
        : "has its day and month in another order than other dates of the column. Write all in one way.";
      throw cellError(this.place(row), text, problem);
    }
    if (headingOrder && fitting.includes(DATE_ORDERS.indexOf(headingOrder))) return DATE_ORDERS.indexOf(headingOrder);
    const differ = (a: number, b: number): Day | undefined => days.find(({ readings }) => readings[a] !== readings[b]);
    const distinct = fitting.filter((order, i) => fitting.slice(0, i).every((other) => differ(order, other)));
    const likely = distinct.length > 1 ? this.likelyOrders(distinct) : distinct;
    this.isOrderGuessed = distinct.length > 1;
    if (likely.length === 1) return likely[0];
    const { text, row } = differ(likely[0], likely[1]) ?? days[0];
    const parts = likely.map((order) => `the ${DATE_ORDERS[order].replace("-first", "")}`).join(" or ");
    throw cellError(
      this.place(row),
      text,
      `is ambiguous: it could have ${parts} first. Set "Date order" to say which.`,
    );
  }

  /** Dates with dots have the day first, unless one does not fit that or the log runs through a midnight that does not. */
  private settleDottedDates(): void {
    const dotted = this.days.filter(({ isDotted }) => isDotted);
    const fits = (order: number): boolean => dotted.every(({ readings }) => !Number.isNaN(readings[order]));
    if (dotted.length === 0 || !fits(DAY_FIRST)) return;
    const isMonthFirst = fits(MONTH_FIRST) && this.passesMidnight(MONTH_FIRST) && !this.passesMidnight(DAY_FIRST);
    const [kept, dropped] = isMonthFirst ? [MONTH_FIRST, DAY_FIRST] : [DAY_FIRST, MONTH_FIRST];
    for (const { readings } of dotted) readings[dropped] = readings[kept];
  }

  /** Whether, in an order, the date somewhere changes with a short step no longer than twice the one before it. */
  private passesMidnight(order: number): boolean {
    const [times, dayIndexes] = [this.times.view(), this.dayIndexes.view()];
    const timeAt = (row: number): number => times[row] + (this.days[dayIndexes[row]]?.readings[order] ?? NaN);
    for (let row = 2; row < times.length; row++) {
      if (dayIndexes[row] === dayIndexes[row - 1]) continue;
      const step = timeAt(row) - timeAt(row - 1);
      if (step > 0 && step <= Math.min(HOUR_MS, 2 * (timeAt(row - 1) - timeAt(row - 2)))) return true;
    }
    return false;
  }

  /** Of the orders in which every date exists, those that make a likely log. */
  private likelyOrders(orders: number[]): number[] {
    const { days, times } = this;
    const steps = (order: number): number[] =>
      days.slice(1).map(({ readings }, i) => Math.abs(readings[order] - days[i].readings[order]));
    const span = (order: number): number => steps(order).reduce((sum, step) => sum + step, 0);
    const hasClock = times.view().some((time) => time > 0);
    // Several readings a day, day after day, are not several readings on one day of each month.
    const daily = orders.filter((order) => steps(order).filter((step) => step === DAY_MS).length >= days.length / 2);
    if (daily.length === 1 && hasClock && times.length >= 2 * days.length) return daily;
    if (!orders.includes(YEAR_FIRST)) return orders;
    // A short year comes first so rarely that only the dates themselves can speak for it.
    const others = orders.filter((order) => order !== YEAR_FIRST);
    if (others.every((order) => span(order) > 10 * span(YEAR_FIRST))) return hasClock ? [YEAR_FIRST] : orders;
    const isFuture = (order: number): boolean => days[0].readings[order] > Date.now() + YEAR_MS;
    return others.every(isFuture) && !isFuture(YEAR_FIRST) ? orders : others;
  }
}

/** Times of day that fall back by more than half a day have gone on into the next. So do minutes with their hour. */
function passMidnights(times: Float64Array, periodMs: number): Float64Array {
  for (let i = 0, previous = NaN, periods = 0; i < times.length; i++) {
    if (Number.isNaN(times[i])) continue;
    if (times[i] < previous - periodMs / 2 && previous < periodMs) periods++;
    previous = times[i];
    times[i] += periods * periodMs;
  }
  return times;
}
