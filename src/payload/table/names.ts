// What the name of a column says: its unit, and whether it is a time, a counter, a label or a measured quantity.
import { badSetting, describe, type LabError, shorten } from "../../base/errors";
import { headingOf } from "../columns";
import type { ColumnLabel, TimeUnit } from "../signal";
import { withAsciiDigits } from "./numbers";

const TIME_UNITS: Record<TimeUnit, RegExp> = {
  ns: /^(ns(ec)?|nanos(econds?)?)$/,
  us: /^([uµμ]s(ec)?|micros(econds?)?)$/,
  ms: /^(ms(ecs?)?|millis(ec(ond)?s?|ekunden)?)$/,
  s: /^(s|secs?|second[se]?|secondes|sek(unden?)?|seg(undos)?)$/,
  min: /^(mins?|minute[sn]?|minutos)$/,
  h: /^(h|hrs?|hours?|stunden)$/,
  d: /^(d|days?|tage)$/,
};
const SYMBOL =
  "[pnuµμmckMGhd]?(?:V|A|W|Wh|VA|Ah|Ω|[Oo]hms?|Hz|Pa|[Bb]ar|N|Nm|J|F|H|S|T|g|m|l|L|s|mol|Sa)[²³23]?|[°º*^]\\s?[CF]?|[CFK%‰]";
const UNIT_WORD =
  "volts?|amps?|amperes?|watts?|seconds?|sec|min|h|hr|deg(?:rees?)?\\.? ?[cfk]?|celsius|db[a-z]{0,2}|pp[mbt]|psi|psu|rpm|lux|lx|%\\s?rh|rh|rad|mmhg|inhg|mph|kph|knots|counts?|bits|lbs?|met(?:er|re)s?|sequence";
const [ONE_SYMBOL, ONE_WORD] = [new RegExp(`^(?:${SYMBOL})$`), new RegExp(`^(?:${UNIT_WORD})$`, "i")];

/** A name that is a time and nothing else, and a word that makes a name one if its values run on. */
const TIME_NAME = /^(ts|epoch|unix.*|millis|micros|elapsed.*|(up)?time( ?stamp)?|date( ?time)?|datum|zeit|uhrzeit)$/;
const TIME_WORD =
  /(^| )(t|ts|.*time|time(?!out|r).*|.*stamp|dates?|datum|.*zeit|zeitpunkt|temps|tiempo|tempo|tijd|tid|czas|čas|fecha|hora|heure|время|时间|時間|時刻|epoch|unix.*|utc|elapsed|years?|doy|jd|mjd)( |$)/u;
const COUNTER_NAME =
  /^(|index|idx|ndx|obs|i|no|nr|num|n|row|line|pt|point|rec|record|scan|seq|sequence|sample|entry|id|counter|packet|frame|unnamed( \d+)?|((row|line|record|scan|sample|entry|reading|packet|frame|seq|point|data point|measurement) (id|no|nr|num|number|index|count)))$/;
/** Numbers that say where or what a row is, not what was measured. */
const TAG_NAME =
  /^(table|lat(itude)?|lon(g|gitude)?|lng|serial.*|sn|version|status|step|cycle( \w)?|(step|cycle) (index|count|no|number).*|flags?|mode|crc|checksum|(.* )?id|year|month|day|hour|minute|second)$/;
const QUANTITY =
  /(^| )((max|min|avg|air)?temp(?!s$|o$)|hum|h2o|rh|press|baro|volt|curr|amp|power|light|lux|co2?( |$)|pm ?\d|ph( |$)|acc|gyr|mag|ch(an(nel)?)? ?[a-d\d]( |$)|adc|a\d( |$)|sensor|weight|mass|force|load|level|flow|speed|wind|rain|moist|batt|dew|value|reading|signal|feucht|druck|spannung|strom)/;

/** Tells the sensors of a long table apart wherever it stands. */
export const SENSOR_NAME =
  /^(entity( id)?|(sensor|device|node|probe|station|channel)( (id|name|no|number|type))?|topic|field|measurement|metric|parameter|variable|quantity|series)$/;

/** What an instrument says of itself, where it is a whole number. */
export const STATE_NAME = /(^| )(status|mode|type|diag|alarm|error|flags?|code)( |$)/;

/** Only so much of a name is searched for words and units. */
const MAX_NAME_LENGTH = 200;

function plainName(name: string): string {
  return name.slice(0, MAX_NAME_LENGTH).normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase();
}

/** "Pressure (kPa)" as "pressure". */
function bareName(name: string): string {
  return plainName(name).replace(/\s*[([][^([]*[)\]]$/, "");
}

/** The words of a name without its bracketed unit, in lower case: "uptimeMs" and "_uptime_ms" give "uptime ms". */
export function wordsOf(name: string): string {
  const spaced = bareName(name.replace(/(\p{Ll})(\p{Lu}\p{Ll})/gu, "$1 $2"));
  return (spaced.match(/[\p{L}\d]+/gu) ?? []).join(" ");
}

export function timeUnitOf(unit: string | undefined): TimeUnit | undefined {
  // mS and µS are a conductance.
  if (unit === undefined || /^[mµμu]S$/.test(unit)) return undefined;
  return (Object.keys(TIME_UNITS) as TimeUnit[]).find((each) => TIME_UNITS[each].test(unit.trim().toLowerCase()));
}

/** Whether a text is a known unit, or such units over one another. */
export function isUnit(text: string): boolean {
  const parts = text.split("/").map((part) => part.trim().replace(/\^-?\d$/, ""));
  return parts.every((part) => ONE_SYMBOL.test(part) || ONE_WORD.test(part) || timeUnitOf(part) !== undefined);
}

/** The unit in a name such as "Weight (kg)", "U [V]", "time/s", "Temp, °C" or "flow l/min". */
export function unitInName(written: string): string | undefined {
  if (written.length > MAX_NAME_LENGTH) return undefined;
  const name = withAsciiDigits(written.replace(/ ?[（［【]/g, " [").replace(/[）］】]/g, "]"))
    .replace("℃", "°C")
    .replace("℉", "°F");
  const bracketed = [...name.matchAll(/(\s?)[([]([^()[\]]{1,16})[)\]]/g)];
  const known = bracketed.findLast(([, , unit]) => isUnit(unit));
  // A letter in brackets after a unit names a phase or a channel, as in "Energy Wh (A)".
  const before = known && /^[A-C]$/.test(known[2]) ? /[ _]([^\s_]+) ?$/.exec(name.slice(0, known.index))?.[1] : "";
  if (before && /^[mkM]?(V|W|Wh|Hz)$/.test(before)) return before;
  if (known) return known[2].trim();
  const [whole, space, last] = bracketed.at(-1) ?? [];
  const isOther = last && (space || whole?.endsWith("]")) && !/^[\d\s#]+$|:|yy|utc|gmt/i.test(last);
  if (isOther && name.endsWith(whole ?? "")) return last.trim();
  const spoken = / in (\S+)$/.exec(name)?.[1];
  if (spoken && isUnit(spoken)) return spoken;
  const ending = /(?:[ ,] ?|_)((?:deg )?[^\s_,]+)$/i.exec(name)?.[1];
  // A lone letter after a space names a channel, as in "Channel A".
  if (ending && isUnit(ending) && !/^[a-z]$|^(counts?|sequence|rh|min|d)$/i.test(ending)) return ending;
  const [, stem = "", divisor] = /^([^/]+)\/\s?(.+)$/.exec(name) ?? [];
  const isRate = timeUnitOf(divisor) !== undefined && !TIME_WORD.test(wordsOf(stem));
  return divisor && isUnit(divisor) && !isUnit(name) && !isRate ? divisor : undefined;
}

/** The unit of time of a column: its own, or the word that ends its name, as in "t_s", "uptimeMs" or "millis". */
export function timeUnitIn({ name, unit }: ColumnLabel): TimeUnit | undefined {
  if (unit) return timeUnitOf(unit) ?? timeUnitOf(/^(\p{L}+) (since|from|after) /u.exec(unit)?.[1]);
  // A lone letter is a symbol, such as h for height.
  const last = name.trim().length < 2 ? undefined : wordsOf(name).split(" ").at(-1);
  return last === "d" || /\/\s?\p{L}+$/u.test(name) ? undefined : timeUnitOf(last);
}

export type NameKind = "time" | "timelike" | "counter" | "tag" | "quantity" | "other";

export function kindOfName(label: ColumnLabel): NameKind {
  const words = wordsOf(label.name);
  const hasOtherUnit = label.unit !== undefined && isUnit(label.unit) && !timeUnitOf(label.unit);
  if (TIME_NAME.test(words) || (words === "t" && label.name[0] === "t" && !hasOtherUnit)) return "time";
  if (/^sequence$/i.test(label.unit ?? "") || (COUNTER_NAME.test(words) && !isUnit(label.unit ?? ""))) return "counter";
  if (!hasOtherUnit && (TIME_WORD.test(words) || timeUnitIn(label))) return "timelike";
  if (TAG_NAME.test(words)) return "tag";
  return hasOtherUnit || QUANTITY.test(words) ? "quantity" : "other";
}

/** The index of the column that a setting names, with or without its unit. Undefined where there is none. */
export function findNamed(wanted: string, labels: ColumnLabel[]): number | undefined {
  const tests = [
    ({ name }: ColumnLabel) => name === wanted.trim(),
    (label: ColumnLabel) => [label.name, headingOf(label)].map(plainName).includes(plainName(wanted)),
    ({ name }: ColumnLabel) => bareName(name) === plainName(wanted),
    ({ name, unit }: ColumnLabel) => Boolean(unit) && wordsOf(name) === wordsOf(`${wanted} ${unit}`),
  ];
  for (const test of tests) {
    const matches = labels.flatMap((label, index) => (test(label) ? [index] : []));
    if (matches.length === 1) return matches[0];
    if (matches.length > 1)
      throw badSetting(`Several columns are called ${describe(wanted)}. Give its number instead.`);
  }
  return undefined;
}

export function listed(labels: ColumnLabel[]): string {
  return shorten(labels.map(({ name }) => name).join(", "), 200);
}

export function noSuchColumn(wanted: string, offered: string): LabError {
  return badSetting(`There is no column ${describe(wanted)}. The columns are ${offered}.`);
}

/** Gives a column without a name its number, and a name that comes again a count. */
export function withUniqueNames(labels: ColumnLabel[]): ColumnLabel[] {
  const taken = new Set<string>();
  return labels.map((label, index) => {
    const stem = label.name || `column ${index + 1}`;
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem} ${count}`;
    taken.add(name);
    return { ...label, name };
  });
}
