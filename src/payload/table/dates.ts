// Dates and times as loggers and spreadsheets write them. `Date.parse` will not do: it takes 05/01 for May, and
// finds a date in almost any text with a digit.
import { DAY_MS } from "../../base/time-zone";
import { withAsciiDigits } from "./numbers";

export const DATE_ORDERS = ["day-first", "month-first", "year-first"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** The start of a day as a wall time, read in each of the `DATE_ORDERS`. An order that does not fit gives NaN. */
export type DayReadings = [number, number, number];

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

/** Hours east of UTC. IST, CST and BST each stand for several zones, so the setting decides for those. */
const ZONE_HOURS = new Map(
  Object.entries({
    ...{ z: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, mez: 1, cest: 2, mesz: 2, eet: 2, eest: 3, msk: 3 },
    ...{ est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, akst: -9, akdt: -8, hst: -10 },
    ...{ sast: 2, hkt: 8, sgt: 8, awst: 8, jst: 9, kst: 9, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK =
  /(?:^|t|_|,? (?:at |- )?|(?<=\d{4})[:-])(\d{1,4}):(\d\d?)(?::(\d\d?))?(?:[.,:](\d+))? ?(?:([ap])\.? ?m\.?)? ?(z|utc|gmt|[a-z]{1,3}[tzk])? ?(?:([+-]\d\d?):?(\d\d)?)?(?: \(.*\)|\[.*\])?$/;
/**
 * Forms that are rewritten to a usual one: "14: 30: 00", "14:30 5/3/2024", 20240305T143000, 2024-03-05_14-30-00, and
 * C's "Mar 5 14:30:00 2024".
 */
const REWRITES: [RegExp, string][] = [
  // AM and PM as Windows writes them in Czech, German, Greek, Hungarian, Chinese, Japanese and Korean.
  [/(?<=:\d\d) ?(?:dop|vorm|π\.?μ|de)\.?$/, " am"],
  [/(?<=:\d\d) ?(?:odp|nachm|μ\.?μ|du)\.?$/, " pm"],
  [/(?:上午|午前|오전) ?(\d\d?:[\d:.]+)$/, "$1 am"],
  [/(?:下午|午後|오후) ?(\d\d?:[\d:.]+)$/, "$1 pm"],
  // A period counts from its start.
  [/^(\d.{7,}\d) (?:to|-|–) \d{1,4}[-/.]\d\d?[-/.]\d.*/, "$1"],
  [/(?<=\d\d) ?: ?(?=\d\d)/g, ":"],
  [/^(\d\d?:\d\d?(?::\d\d?(?:\.\d+)?)?(?: ?[ap]m)?),? (?:- )?(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})$/, "$2 $1"],
  [/^(\d{4})(\d\d)(\d\d)[t_ :-](\d\d):?(\d\d):?(\d\d)/, "$1-$2-$3t$4:$5:$6"],
  [/^(\d{4})(\d\d)(\d\d)[t_ :-](\d\d):?(\d\d)/, "$1-$2-$3t$4:$5"],
  [/^(\d{1,4}[-/._]\d\d?[-/._]\d{1,4})[t_ -](\d\d?)[-._](\d\d)[-._](\d\d)/, "$1t$2:$3:$4"],
  [/^(\d{4}-\d\d-\d\d)-(?=\d\d:)/, "$1t"],
  [/^(\p{L}{3} \d\d?|\d\d? \p{L}{3}) (\d\d?:\d\d:\d\d(?:\.\d+)?(?: [ap]m)?(?: [a-z]{3,4})?) (\d{4})$/u, "$1 $3 $2"],
];
const YEAR_FIRST = /^(\d{4})[-/._年] ?(\d{1,2}|\p{L}{3,})[-/._月] ?(\d{1,2})[.日]?$/u;
const YEAR_AND_MONTH = /^((?:1[6-9]|20)\d\d)-(\d\d)$/;
const NUMBERS = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?(\p{L}{3,})\.?,?[-/ ]?(\d{4}|\d\d)$/u;
const NAME_THEN_DAY = /^(\p{L}{3,})\.?[-/ ](\d{1,2})(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)$/u;

/** The start of a day as a wall time, or NaN where there is no such day. A year below 100 is one of 1970 to 2069. */
export function midnight(year: number, month: number, day: number): number {
  const time = Date.UTC(year + (year >= 100 ? 0 : year < 70 ? 2000 : 1900), month - 1, day);
  return new Date(time).getUTCMonth() === month - 1 ? time : NaN;
}

function dayOf(year: string, month: string, day: string): number {
  const monthNumber = /^\d/.test(month) ? Number(month) : MONTHS.findIndex((name) => name.test(month)) + 1;
  return midnight(Number(year), monthNumber, Number(day));
}

function readDay(text: string): DayReadings {
  const always = (time: number): DayReadings => [time, time, time];
  let parts: string[] | null;
  if ((parts = YEAR_FIRST.exec(text))) return always(dayOf(parts[1], parts[2], parts[3]));
  if ((parts = YEAR_AND_MONTH.exec(text))) return always(dayOf(parts[1], parts[2], "1"));
  if ((parts = DAY_THEN_NAME.exec(text))) return always(dayOf(parts[3], parts[2], parts[1]));
  if ((parts = NAME_THEN_DAY.exec(text))) return always(dayOf(parts[3], parts[1], parts[2]));
  if (!(parts = NUMBERS.exec(text))) return always(NaN);
  const [, first, , second, last] = parts;
  const yearFirst = first.length === 2 && last.length === 2 ? dayOf(first, second, last) : NaN;
  return [dayOf(last, second, first), dayOf(last, first, second), yearFirst];
}

/** How far the zone of an abbreviation such as CET is ahead of UTC, in ms. */
export function abbreviatedOffsetMs(name: string): number | undefined {
  const hours = ZONE_HOURS.get(name.toLowerCase());
  return hours === undefined ? undefined : 3_600_000 * hours;
}

export interface TimeText {
  /** Absent for a time of day or a duration. */
  day?: DayReadings;
  /** The day is written like 5.3.2024, which nearly always has the day first. */
  isDotted?: boolean;
  sinceMidnightMs: number;
  /** Where the text names its zone. */
  offsetMs?: number;
  /** For a 12-hour clock: "a" before noon, "p" after it. */
  half?: string;
  /** It can only be minutes and seconds, as 05:30.2 is. */
  isMinutes: boolean;
}

/** @param isMinutes whether 05:30 alone is minutes and seconds. */
function readClock(clock: RegExpExecArray, isMinutes: boolean): TimeText | undefined {
  const [, first, second, third, fraction, half, zone, zoneHours, zoneMinutes = "0"] = clock;
  const isAlone = clock.index === 0;
  const hasNoHours = third === undefined && isAlone && !half && (isMinutes || fraction !== undefined);
  // 1:5 is a ratio, and 08:0 was cut off.
  if (third === undefined && isAlone && second.length < 2) return undefined;
  if (third === undefined && fraction !== undefined && !hasNoHours) return undefined;
  const [hour, minute, seconds] = (hasNoHours ? ["0", first, second] : [first, second, third ?? "0"]).map(Number);
  if (hour > (half ? 12 : isAlone ? Infinity : 24) || (minute > 59 && !hasNoHours) || seconds > 60) return undefined;
  const hours = half ? (hour % 12) + (half === "p" ? 12 : 0) : hour;
  const sinceMidnightMs = 1000 * (3600 * hours + 60 * minute + seconds) + Number(`0.${fraction ?? 0}e3`);
  const offsetMs = zoneHours
    ? 60_000 * (60 * Number(zoneHours) + Number(zoneHours[0] + zoneMinutes))
    : abbreviatedOffsetMs(zone ?? "");
  return { sinceMidnightMs, offsetMs, half, isMinutes: hasNoHours };
}

/** Reads trimmed text. Undefined where it is no date or time. */
export function readTime(written: string, isMinutes = false): TimeText | undefined {
  if (!/\p{Nd}/u.test(written)) return undefined;
  const plain = withAsciiDigits(written)
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/^\[(.*)\]$|^'(.*?)'?$|^"+(.*?)"+$/, "$1$2$3")
    .replace(WEEKDAY, "");
  const text = REWRITES.reduce((result, [form, usual]) => result.replace(form, usual), plain);
  const clock = CLOCK.exec(text);
  const time = clock ? readClock(clock, isMinutes) : { sinceMidnightMs: 0, isMinutes: false };
  if (!time || clock?.index === 0) return time;
  const dayText = text.slice(0, clock?.index);
  const day = readDay(dayText);
  return day.every(Number.isNaN) ? undefined : { ...time, day, isDotted: NUMBERS.exec(dayText)?.[2] === "." };
}

/** 1 January 1970, as a spreadsheet counts days. */
const SERIAL_1970 = 25_569;

/** Whether a number could be a spreadsheet's count of days, for a date from 1970 to 2100. */
export function isSerialDate(days: number): boolean {
  return days >= SERIAL_1970 && days < SERIAL_1970 + 130 * 365;
}

/** A spreadsheet's count of days as a wall time. */
export function fromSerialDate(days: number): number {
  return Math.round((days - SERIAL_1970) * DAY_MS);
}

/** A date written as one number, 20240305 or with hours, minutes and seconds after it, as a wall time. Else NaN. */
export function fromPackedDate(packed: number): number {
  const parts = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:([01]\d|2[0-4])(?:([0-5]\d)([0-5]\d)?)?)?$/.exec(String(packed));
  if (!parts) return NaN;
  const [year, month, day, hour, minute, second] = parts.slice(1).map((part) => Number(part ?? 0));
  return midnight(year, month, day) + 1000 * (3600 * hour + 60 * minute + second);
}
