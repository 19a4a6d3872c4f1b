// What the notes above a table say of its time base: the interval between rows, the time zone and the form of dates.
import { formatOffset, isTimeZone } from "../../base/time-zone";
import { SECONDS } from "../signal";
import { abbreviatedOffsetMs, type DateOrder, readTime } from "./dates";
import { timeUnitOf } from "./names";

export interface Notes {
  intervalS?: number;
  /** The interval came with no unit. */
  isIntervalGuessed?: boolean;
  /** The x of the first row. */
  startS?: number;
  /** The unit of a column of x that names none. */
  xUnit?: string;
  /** The notes speak of a spectrum, so an x with no name is no time. */
  isSpectrum?: boolean;
  timeZone?: string;
  /** Such as "M/d/yyyy". */
  dateFormat?: string;
}

const INTERVAL =
  /^(sampl(e|ing)[ _]?(interval|period)|(log(ging)? |time )?interval|epoch period|time[ _]?step|(x[ _]?|t)?inc(r|rement)?|delta[ _]?[xt]|dt)\b/i;
const RATE = /^(sampl(e|ing)[ _]?(rate|freq(uency)?)|(scan|data) rate(?=.*hz)|fs)\b/i;
const START = /^(x0|t0|x[ _]?(org|origin|zero|start))\b/i;
const NUMBER_AND_UNIT = /(?:^|[\s:=])([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*(\p{L}[\p{L}/]*)?/iu;
const SPECTRUM = /spectr(um|al|a\b|ometer)|wavelength|nanomet|reflectance|absorbance|transmittance/i;
const MAX_NOTE_LENGTH = 300;
const PREFIXES: Record<string, number> = { k: 1e3, K: 1e3, M: 1e6, G: 1e9 };

/** The number after a note's key, and the unit that follows it or stands in brackets before it. */
function quantityAfter(key: RegExp, notes: string[]): { value: number; unit: string | undefined } | undefined {
  const rest = notes.find((note) => key.test(note))?.replace(key, "");
  if (rest === undefined) return undefined;
  const duration = readTime(/\d+:\d\d:\d\d(\.\d+)?/.exec(rest)?.[0] ?? "");
  if (duration) return { value: duration.sinceMidnightMs, unit: "ms" };
  const [, digits, unit] = NUMBER_AND_UNIT.exec(rest) ?? [];
  const bracketed = /^\s*[([]([^)\]]+)/.exec(rest)?.[1];
  return digits ? { value: Number(digits.replace(",", ".")), unit: bracketed ?? unit } : undefined;
}

function intervalIn(notes: string[]): Pick<Notes, "intervalS" | "isIntervalGuessed"> {
  const interval = quantityAfter(INTERVAL, notes);
  const rate = quantityAfter(RATE, notes);
  const inSeconds = ({ value, unit }: { value: number; unit?: string }): number =>
    value * SECONDS[timeUnitOf(unit) ?? "s"];
  if (interval && interval.value > 0) {
    // Instruments write seconds, and nobody writes a small fraction of any other unit.
    return { intervalS: inSeconds(interval), isIntervalGuessed: !timeUnitOf(interval.unit) && interval.value >= 0.1 };
  }
  if (!rate || rate.value <= 0) return {};
  // Loggers call the time between readings their rate too.
  if (timeUnitOf(rate.unit)) return { intervalS: inSeconds(rate) };
  const factor = PREFIXES[/^([kKMG])(hz|s)/i.exec(rate.unit ?? "")?.[1] ?? ""] ?? 1;
  return { intervalS: 1 / (rate.value * factor), isIntervalGuessed: !/hz|s\/s|sa|sps/i.test(rate.unit ?? "") };
}

/** The zone that a heading names, as in "Date Time, GMT-07:00", "time_utc" or "Time (Europe/Berlin)". */
export function zoneIn(heading: string): string | undefined {
  const [, sign, hours, minutes = "00"] = /(?:utc|gmt) ?([+−-]) ?(\d\d?)(?::?(\d\d))?\b/i.exec(heading) ?? [];
  const offset = sign && `${sign === "+" ? "+" : "-"}${hours.padStart(2, "0")}:${minutes}`;
  const region = /\b(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)\/[\w/-]+/.exec(heading)?.[0];
  const named = [offset, region].find((zone) => zone && isTimeZone(zone));
  if (named) return named;
  // "GMT 07:00" has lost its sign, and names no zone.
  if (/(utc|gmt)[ _]?\d/i.test(heading)) return undefined;
  if (/(?<!\p{L})(utc|gmt)(?!\p{L})/iu.test(heading) || /\p{Ll}(UTC|GMT)\b/u.test(heading)) return "utc";
  const offsetMs = (heading.match(/(?<![A-Z])[A-Z]{3,4}(?![A-Za-z])/g) ?? [])
    .map(abbreviatedOffsetMs)
    .find((ms) => ms !== undefined);
  return offsetMs === undefined ? undefined : formatOffset(offsetMs);
}

/** The order that a heading gives, as in "Date (MM/DD/YYYY)". It counts only if the cells have its separator. */
export function dateOrderIn(heading: string, cells: string): DateOrder | undefined {
  const [, first, separator] = /\b(dd?|mm?|yy|tt)([-/.])(?:dd?|mm?)\2(?:yy|yyyy|jj|jjjj|dd)\b/i.exec(heading) ?? [];
  if (!first || !cells.includes(separator)) return undefined;
  return /m/i.test(first) ? "month-first" : /y/i.test(first) ? "year-first" : "day-first";
}

/** @param rows the cells of each line of notes. */
export function readNotes(rows: string[][]): Notes {
  const notes = rows.map((cells) =>
    cells
      .join(" ")
      .slice(0, MAX_NOTE_LENGTH)
      .replace(/^[\s#/!%;*]+/, ""),
  );
  const zoneNote = notes.find((note) => /time[ _]?zone|^(all )?(times|timestamps) (are|in)\b/i.test(note));
  const bareOffset = zoneNote?.replace(/zone\W*?(?=[+-]\d)/i, "zone UTC");
  return {
    ...intervalIn(notes),
    startS: quantityAfter(START, notes)?.value,
    isSpectrum: notes.some((note) => SPECTRUM.test(note)),
    timeZone: bareOffset && zoneIn(bareOffset),
    dateFormat: notes.find((note) => /date ?(format|def)/i.test(note)),
  };
}
