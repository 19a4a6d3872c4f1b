// Dates and times as loggers and spreadsheets write them. `Date.parse` will not do: it takes 05/01 for May, and
// finds a date in almost any text with a digit.
import { DAY_MS, fromWallTime } from "../../base/time-zone";
import type { TwoReadings } from "./numbers";

/** The first letters of each month in English, German, French, Spanish, Italian, Dutch and Portuguese. */
const MONTHS = [
  /^(jan|jän|ene|gen)/,
  /^(feb|f[eé]v)/,
  /^(mar|mär|mrz|maa|mrt)/,
  /^(apr|avr|abr)/,
  /^(may|mai|mag|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|aoû|ago)/,
  /^se[pt]/,
  /^(oct|okt|ott|out)/,
  /^nov/,
  /^(dec|dez|déc|dic)/,
];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK =
  /(?:^|t|_|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-]\d\d):?(\d\d)?)?(?: \(.*\))?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[t_-](\d\d)(\d\d)(\d\d)/;
const YEAR_FIRST = /^(\d{4})[-/.] ?(\d{1,2}|\p{L}{3,})[-/.] ?(\d{1,2})\.?$/u;
const YEAR_LAST = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?(\p{L}{3,})\.?,?[-/ ]?(\d{4}|\d\d)$/u;
const NAME_THEN_DAY = /^(\p{L}{3,})\.?[-/ ](\d{1,2})(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)$/u;

/** The start of a day as if it were UTC, or NaN where there is no such day. */
function midnight(yearText: string, monthText: string, dayText: string): number {
  const year = Number(yearText) + (yearText.length > 2 ? 0 : Number(yearText) < 70 ? 2000 : 1900);
  const month = /^\d/.test(monthText) ? Number(monthText) - 1 : MONTHS.findIndex((name) => name.test(monthText));
  const time = Date.UTC(year, month, Number(dayText));
  return new Date(time).getUTCMonth() === month ? time : NaN;
}

function readDay(text: string): TwoReadings {
  const either = (time: number): TwoReadings => [time, time];
  let parts: string[] | null;
  if ((parts = YEAR_FIRST.exec(text))) return either(midnight(parts[1], parts[2], parts[3]));
  if ((parts = DAY_THEN_NAME.exec(text))) return either(midnight(parts[3], parts[2], parts[1]));
  if ((parts = NAME_THEN_DAY.exec(text))) return either(midnight(parts[3], parts[1], parts[2]));
  if (!(parts = YEAR_LAST.exec(text))) return either(NaN);
  const [, first, separator, second, year] = parts;
  const [dayFirst, monthFirst] = [midnight(year, second, first), midnight(year, first, second)];
  // Wherever dates are written with dots, the day comes first.
  return separator === "." && !Number.isNaN(dayFirst) ? either(dayFirst) : [dayFirst, monthFirst];
}

function sinceMidnight([, hour, minute, second = "0", fraction = "0", half]: string[]): number {
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || Number(second) > 60) return NaN;
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  return 1000 * (3600 * hours + 60 * Number(minute) + Number(second)) + Number(`0.${fraction}e3`);
}

/** 1 January 1970, as a spreadsheet counts days. */
const SERIAL_1970 = 25_569;

/** Whether a number could be a spreadsheet's count of days, for a date from 1970 to 2100. */
export function isSerialDate(days: number): boolean {
  return days >= SERIAL_1970 && days < SERIAL_1970 + 130 * 365;
}

export function fromSerialDate(days: number, timeZone = "local"): number {
  const wallTime = Math.round((days - SERIAL_1970) * DAY_MS);
  return fromWallTime(wallTime, timeZone);
}

export interface TimeText {
  /** In ms, with the day first and with the month first. */
  readings: TwoReadings;
  /** `clock` is a time of day alone, counted from midnight. `local` is a date that was read in the local zone. */
  kind: "clock" | "local" | "zoned";
}

/** Reads trimmed text. Both readings are NaN where it is no date or time. */
export function readTime(written: string, timeZone = "local"): TimeText {
  const text = written.toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "").replace(COMPACT, "$1-$2-$3t$4:$5:$6");
  const clock = CLOCK.exec(text);
  const time = clock ? sinceMidnight(clock) : 0;
  if (clock?.index === 0) return { readings: [time, time], kind: "clock" };
  const [zoneName, zoneHours, zoneMinutes = "0"] = clock?.slice(6) ?? [];
  const isLocal = !zoneName && !zoneHours;
  const offset = zoneHours ? 60_000 * (60 * Number(zoneHours) + Number(zoneHours[0] + zoneMinutes)) : 0;
  const moment = (day: number): number => (isLocal ? fromWallTime(day + time, timeZone) : day + time - offset);
  const [dayFirst, monthFirst] = readDay(text.slice(0, clock?.index));
  const first = moment(dayFirst);
  return { readings: [first, dayFirst === monthFirst ? first : moment(monthFirst)], kind: isLocal ? "local" : "zoned" };
}
