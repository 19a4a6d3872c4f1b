// Ticks on the round times of a time zone's clock, and dates in words.
import { type TimeInterval, unixDay, utcDay, utcHour, utcMonday, utcMonth, utcYear } from "d3-time";
import { MS_PER_UNIT } from "../../base/duration";
import { fromWallTime, toWallTime, zoneName } from "../../base/time-zone";
import type { ChartAxis } from "./number-axis";

const { s: SECOND, min: MINUTE, h: HOUR, d: DAY } = MS_PER_UNIT;
const [MONTH, YEAR] = [30 * DAY, 365 * DAY];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

interface Spacing {
  ms: number;
  /** For steps that follow the calendar. The others are of one length, and go on through a change of clocks. */
  interval?: TimeInterval | null;
}

const SPACINGS: Spacing[] = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500].map((ms) => ({ ms })),
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => ({ ms: count * unit }))),
  { ms: HOUR },
  ...[2, 3, 6, 12].map((count) => ({ ms: count * HOUR, interval: utcHour.every(count) })),
  { ms: DAY, interval: utcDay },
  ...[2, 3].map((count) => ({ ms: count * DAY, interval: unixDay.every(count) })),
  { ms: 7 * DAY, interval: utcMonday },
  { ms: 15 * DAY, interval: utcDay.filter((date) => [1, 15].includes(date.getUTCDate())) },
  ...[1, 2, 3, 6].map((count) => ({ ms: count * MONTH, interval: utcMonth.every(count) })),
  ...[1, 2, 5, 10, 20, 50, 100, 1000, 100_000].map((count) => ({ ms: count * YEAR, interval: utcYear.every(count) })),
];

/** What a clock and a calendar in the zone show. */
function partsOf(timeMs: number, zone: string): { year: string; month: string; day: string; clock: string } {
  const date = new Date(toWallTime(timeMs, zone));
  const [year, month] = [String(date.getUTCFullYear()), MONTHS[date.getUTCMonth()]];
  return { year, month, day: String(date.getUTCDate()), clock: date.toISOString().slice(-13, -1) };
}

function clockTo(clock: string, stepMs: number): string {
  return clock.slice(0, stepMs >= MINUTE ? "00:00".length : stepMs >= SECOND ? "00:00:00".length : undefined);
}

/** A tick at the start of a day or a year names that, in place of "00:00" or "Jan". */
function labelOf(timeMs: number, stepMs: number, zone: string): string {
  const { year, month, day, clock } = partsOf(timeMs, zone);
  if (stepMs >= MONTH) return month === MONTHS[0] ? year : month;
  return stepMs >= DAY || clock === "00:00:00.000" ? `${day} ${month}` : clockTo(clock, stepMs);
}

function tickTimes(min: number, max: number, { ms, interval }: Spacing, zone: string): number[] {
  const [from, to] = [toWallTime(min, zone), toWallTime(max, zone)];
  if (interval) {
    const times = interval.range(new Date(from), new Date(to + 1)).map((date) => fromWallTime(date.getTime(), zone));
    return times.filter((time) => time >= min && time <= max);
  }
  const first = min + (Math.ceil(from / ms) * ms - from);
  return Array.from({ length: Math.floor((max - first) / ms) + 1 }, (_, i) => first + i * ms);
}

/** The room that a label takes, with the space to the next. */
function labelPx(stepMs: number): number {
  return stepMs >= MONTH ? 40 : stepMs >= MINUTE ? 54 : stepMs >= SECOND ? 72 : 100;
}

function spacingFor(spanMs: number, widthPx: number): Spacing {
  return SPACINGS.find(({ ms }) => (ms / spanMs) * widthPx >= labelPx(ms)) ?? SPACINGS[SPACINGS.length - 1];
}

/** For times of day with no date, and for hours since a start: "18:05", and past a day "26:30". */
export function hoursAxis([min, max]: [number, number], widthPx: number): ChartAxis & { unit: string } {
  const { ms } = spacingFor(max - min, widthPx);
  const ticks = tickTimes(min, max, { ms }, "utc").map((value) => ({
    value,
    label: Math.floor(value / HOUR) + clockTo(partsOf(value, "utc").clock, ms).slice("00".length),
  }));
  return { min, max, isLog: false, ticks, unit: ms >= MINUTE ? "h:min" : "h:min:s" };
}

/** With as many ticks as there is room to label. One instant gets an hour to either side. */
export function timeAxis([first, last]: [number, number], widthPx: number, zone: string): ChartAxis {
  const [min, max] = last > first ? [first, last] : [first - HOUR, first + HOUR];
  const spacing = spacingFor(max - min, widthPx);
  const ticks = tickTimes(min, max, spacing, zone).map((value) => ({ value, label: labelOf(value, spacing.ms, zone) }));
  return { min, max, isLog: false, ticks };
}

/** "3 Jun 2026, 14:05", with the seconds where they are not zero. */
export function formatInstant(timeMs: number, zone: string): string {
  const { year, month, day, clock } = partsOf(timeMs, zone);
  return `${day} ${month} ${year}, ${clockTo(clock, clock.slice(6, 8) === "00" ? MINUTE : SECOND)}`;
}

/** "3–10 Jun 2026 (Europe/Berlin)": what the ticks leave unsaid. */
export function formatPeriod([first, last]: [number, number], zone: string): string {
  const [from, to] = [partsOf(first, zone), partsOf(last, zone)];
  const end = `${to.day} ${to.month} ${to.year} (${zoneName(zone)})`;
  if (from.year !== to.year) return `${from.day} ${from.month} ${from.year} – ${end}`;
  if (from.month !== to.month) return `${from.day} ${from.month} – ${end}`;
  return from.day === to.day ? end : `${from.day}–${end}`;
}
