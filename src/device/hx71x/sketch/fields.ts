// Finds the numbers in one line of another's sketch, with their labels and units.
import { badInput, describe, type LabError } from "../../../base/errors";
import { parseJson } from "../../../base/store";
import { physicalUnit } from "../units";
import { isLibraryLabel, memoized, type PrintedField, resolutionOf, unitInLabel, unitOf } from "./labels";

const CLOCK = String.raw`\d{1,2}:\d\d?:\d\d?(?:[.:]\d+)?(?: ?[AP]M\b|Z|[-+]\d\d:?\d\d)?`;
const DATE = String.raw`\d{4}[-/]\d\d?[-/]\d\d?T?|\d\d?[./]\d\d?[./]\d{4}`;
/** What consoles put before a line: a date and time, an uptime in brackets, a log level, the Arduino IDE's arrow. */
const CONSOLE_PREFIX = new RegExp(
  String.raw`^(?:\s*(?:(?:${DATE})|${CLOCK}|\[[\d\s:.TZ/-]+(?:ms|s)?\](?!\s*$)|\[[A-Z]\](?=\[)|[EWIDV] \(\d+\)|->)[,;]?)+`,
);
/** Digits that are no value: a time, a date, an address, or a qualifier in brackets as in "get_units(10):". */
const NO_VALUE = String.raw`${CLOCK}|${DATE}|0x[\da-f]+|\([^()]*\)(?=\s*[:=])|\[[^[\]]*[a-z][^[\]]*\]|'[^']*'(?=:)`;
const DIGITS = String.raw`[-+]?(?:\d{1,3}(?:,\d{3})+\.\d+(?= ?[a-z]+(?![\w:=]))|\d+(?:\.\d+)?(?:e[-+]?\d+)?|\.\d+|(?:nan|inf|ovf)\b)`;
/** A word that may be a unit, or a quotient or product of two: "kg", "kg/cm2", "N.m". */
const WORD = String.raw`[\p{L}°%℃*\uFFFD][\p{L}\d]*(?:\/\p{L}+[23²³]?|[.·*-]c?m)?`;
/** A number on its own, so not the 711 of HX711 or a part of 0.5.2, and then the word that may be its unit. */
const TOKEN = new RegExp(
  String.raw`${NO_VALUE}|(?<![\w.+-])(${DIGITS})(?![\d/-]|\.\w|\s*[:=])(?:([ \t]*|, ?)(${WORD}|\(${WORD}\)|\[${WORD}\])(?![\p{L}\w]|\s*[:=]))?`,
  "giu",
);
/** A cell that starts with its number, after any console's prefix. */
const PLAIN_CELL = /(^|-> )([-+−]?[\d.]|nan$|inf$|ovf$)/i;
/** Up to three words, after any number of a channel. */
const COLUMN_NAME = /^(\d+ )?\p{L}[^ ]*( [^ ]*){0,2}$/u;
/** Bounds how deep JSON is searched. */
const MAX_PATH_LENGTH = 200;
const SEPARATORS = /^[\s,;|"{}[\]()<>]*$/;
/** Punctuation, after any message that was printed with no line's end: "Place a known weight...Result:". */
const BEFORE_LABEL = /^(?:.*(?:\.{3}|!)(?=\s*\p{L}))?[\s,;|"{>)*#&/-]*/u;
/** A scale with a display prints its sign in the first column. After a console's prefix, a dash only parts. */
const PADDED_SIGN = /^([-+]) +(?=\d)/;
const CLOCKS = new RegExp(`${CLOCK}|${DATE}`, "g");
/** What the ROM of an ESP32 or ESP8266 prints as it starts. */
const BOOT_LINE = /^\s*(ets |rst:|configsip|clk_drv|mode:\w+, clock div|load[: ]0x|ho \d+ tail|tail \d+$|SPIWP)/;

/** Where something else parts the fields, a comma between digits is inside a number, whichever field is wanted. */
const COMMA_IN_NUMBER = /^(?=.*\d,\d).*(;|"\d+,\d|\d\t+-?\d)/;
/** As in "1,25 kg", "1.237,5 g" or "1 237 g", but not in OpenScale's "4211,1.25,kg,". */
const SPLIT_NUMBER =
  /(?<![\d.])(?:\d+,\d+(?![\d.]|,[a-z])|\d{1,3}(?:\.\d{3})+,\d+(?![\d.])|\d{1,3}[ '’\u00A0\u202F]\d{3}(?![\d:]))/i;

function punctuationError(line: string): LabError {
  return badInput(
    `A number in ${describe(line)} may hold a decimal comma or grouped thousands. ` +
      "Print it with a decimal point and no grouping, or set the field to its position, counting from 1.",
  );
}

/** Refuses a line in which the digits of one number may have been taken for two. A position vouches for the parting. */
export function checkPunctuation(
  line: string,
  fields: PrintedField[],
  chosen: PrintedField,
  isByPosition: boolean,
): void {
  if (fields.length < 2 || line.includes("{")) return;
  if (line.includes(",") && COMMA_IN_NUMBER.test(line)) throw punctuationError(line);
  const isSplit = [chosen, fields.at(fields.indexOf(chosen) + 1)].some((field) => field && /^['’]?$/.test(field.name));
  if (!isByPosition && isSplit && SPLIT_NUMBER.test(line.replace(CONSOLE_PREFIX, ""))) throw punctuationError(line);
}

/** Gives the same string for each line, which is quicker to look up than a new one. */
const pathsUnder = memoized((parent) => memoized((key) => `${parent}.${key}`));

/** The name of the weight, which is in kg, where an object's keys mark it as Tasmota's. Older versions send it alone. */
function tasmotaWeightIn(object: object): RegExp | undefined {
  if ("WeightRaw" in object && "AbsRaw" in object) return /(^|\.)Weight$/;
  return "Time" in object && "HX711" in object ? /(^|\.)HX711\.Weight$/ : undefined;
}

function jsonFields(value: unknown, name: string, fields: PrintedField[]): PrintedField[] {
  if (name.length > MAX_PATH_LENGTH) return fields;
  if (typeof value === "object" && value !== null) {
    const first = fields.length;
    const entries = Object.entries(value as Record<string, unknown>);
    for (const [key, item] of entries) {
      const step = Array.isArray(value) ? String(Number(key) + 1) : key;
      jsonFields(item, name ? pathsUnder(name)(step) : step || ".", fields);
    }
    applyUnitKeys(name, entries, fields.slice(first));
    const tasmotaWeight = tasmotaWeightIn(value);
    if (tasmotaWeight) for (const field of fields.slice(first)) if (tasmotaWeight.test(field.name)) field.unit = "kg";
  } else if (typeof value === "number") {
    fields.push({
      name,
      value,
      unit: unitInLabel(name),
      resolution: Number.isInteger(value) ? undefined : resolutionOf(String(value)),
    });
  } else if (typeof value === "string") {
    const [, digits, word] = /^\s*([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)\s*(\S*)$/i.exec(value) ?? [];
    const unit = word ? unitOf(word) : unitInLabel(name);
    if (digits && (unit || !word)) fields.push({ name, value: Number(digits), unit, resolution: resolutionOf(digits) });
  }
  return fields;
}

/**
 * `"unit": "kg"` is that of the one reading beside it, `"mass_unit"` that of the `"mass"` beside it, and Tasmota's
 * `"TempUnit": "F"` that of its temperatures.
 */
function applyUnitKeys(parent: string, entries: [string, unknown][], fields: PrintedField[]): void {
  for (const [key, word] of entries) {
    const owner = typeof word === "string" ? /^(.*?)_?(?:units?|unit_of_measurement)$/i.exec(key)?.[1] : undefined;
    if (owner === undefined) continue;
    const bare = fields.filter(({ unit }) => unit === undefined);
    for (const field of ownersOfUnit(owner.toLowerCase(), parent, bare)) field.unit = unitOf(word as string);
  }
}

function ownersOfUnit(owner: string, parent: string, fields: PrintedField[]): PrintedField[] {
  const keyOf = ({ name }: PrintedField): string => name.slice(parent ? parent.length + 1 : 0).toLowerCase();
  if (owner === "temp") return fields.filter((field) => /^temp$|temperature$/.test(keyOf(field)));
  if (owner !== "") return fields.filter((field) => keyOf(field) === owner);
  const known = fields.length === 1 ? fields : fields.filter((field) => isLibraryLabel(keyOf(field)));
  return known.length === 1 ? known : [];
}

/** JSON may follow a console's prefix, as in Tasmota's "MQT: tele/scale/SENSOR = {…}". */
function embeddedJson(line: string): unknown {
  const start = line.indexOf("{");
  return start < 0 ? undefined : parseJson(line.slice(start, line.lastIndexOf("}") + 1));
}

/** What the text before a number says of it. */
const labelIn = memoized((gap): { name: string; sign: number; isLoose: boolean } => {
  // A scale with a display pads its number between the sign and the digits.
  const paddedSign = /[,:=]\s*([-+])\s+$/.exec(gap)?.[1];
  const words = (paddedSign ? gap.slice(0, gap.lastIndexOf(paddedSign)) : gap).replace(CLOCKS, "");
  const text = words.replace(BEFORE_LABEL, "").trimEnd();
  const name = text.replace(/"?\s*[:=：,([]$/, "");
  const isLoose = !/[:=：]$/.test(text) && name !== "" && !isLibraryLabel(name);
  return { name, sign: paddedSign === "-" ? -1 : 1, isLoose };
});

function textFields(text: string, wanted: readonly string[]): PrintedField[] {
  const fields: PrintedField[] = [];
  let end = 0;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [, digits, space, word] = match as (string | undefined)[];
    if (digits === undefined) continue;
    let unit = word === undefined ? undefined : unitOf(word);
    if (unit === undefined) TOKEN.lastIndex = match.index + digits.length;
    if (unit === undefined && /^[a-z_]/i.test(text.slice(TOKEN.lastIndex, TOKEN.lastIndex + 1))) continue;
    // In "1.5,A,2" a letter is a column of its own.
    if (space?.startsWith(",") && !physicalUnit(unit ?? ""))
      [unit, TOKEN.lastIndex] = [undefined, match.index + digits.length];

    const label = labelIn(text.slice(end, match.index));
    const { name } = label;
    const isLoose = label.isLoose && !wanted.includes(name.toLowerCase());
    // Such a number is a part of a sentence, "Starting in 3", or of the next label: "Load_cell 1 output val:".
    if (isLoose && unit === undefined && (/\s/.test(name) || /[:=]/.test(text.slice(TOKEN.lastIndex)))) continue;

    const value = label.sign * Number(digits.includes(",") ? digits.replaceAll(",", "") : digits);
    unit ??= name === "" ? undefined : unitInLabel(name);
    fields.push({ name, value, unit, resolution: resolutionOf(digits), isLoose });
    end = TOKEN.lastIndex;
  }
  const last = fields.at(-1);
  const rest = text.slice(end);
  if (!last || (last.name !== "" && !last.isLoose) || SEPARATORS.test(rest)) return fields;
  if (last.name === "" && last.unit !== undefined && /^[.!]\s*$/.test(rest)) return fields;
  // One word may follow a weight, as in "350.0 g stable". More words make a sentence.
  if (last.unit !== undefined && /^\W*\w+\W*$/.test(rest)) return fields.with(-1, { ...last, isLoose: true });
  return fields.filter(({ name, isLoose }) => name !== "" && !isLoose);
}

/** The numbers of a line, or none where it is prose. `wanted` are labels, in lower case, that need no colon. */
export function printedFields(line: string, wanted: readonly string[] = []): PrintedField[] {
  if (BOOT_LINE.test(line)) return [];
  const json = embeddedJson(line);
  return json === undefined
    ? textFields(line.replaceAll("−", "-").replace(PADDED_SIGN, "$1").replace(CONSOLE_PREFIX, ""), wanted)
    : jsonFields(json, "", []);
}

/** The cells of a line, parted by the first of tab, semicolon and comma that it holds. A last empty one is left out. */
function cellsOf(line: string): string[] {
  const separator = line.includes("\t") ? /\t+/ : line.includes(";") ? ";" : ",";
  const cells = line.split(separator).map((cell) => cell.replaceAll('"', "").trim());
  return cells.at(-1) === "" ? cells.slice(0, -1) : cells;
}

/** The names in a line such as "time_ms,weight_g", which may head the lines that follow. */
export function columnNames(line: string): string[] | undefined {
  const names = cellsOf(line.replace(CONSOLE_PREFIX, ""));
  const isName = (name: string): boolean => COLUMN_NAME.test(name) && !/[.!:]$/.test(name);
  return names.length > 1 && names.every(isName) ? names : undefined;
}

/** A row's numbers under the names of their columns, or undefined for a line that is no such row. */
export function rowFields(line: string, names: string[]): PrintedField[] | undefined {
  // The date or time at a row's start may be a column, or a console's.
  const whole = cellsOf(line);
  const cells = whole.length === names.length ? whole : cellsOf(line.replace(CONSOLE_PREFIX, ""));
  const lacksLast = cells.length === names.length - 1 && /[,;\t]\s*$/.test(line);
  if (cells.length !== names.length && !lacksLast) return undefined;
  const found = cells.map((cell) => printedFields(cell));
  // A greeting with a comma looks like a header, but the lines after it have labels of their own.
  if (cells.some((cell, at) => found[at].length > 1 || (/[:=]/.test(cell) && found[at][0]?.name))) return undefined;
  if (cells.some((cell) => physicalUnit(cell))) return undefined;
  return found.flatMap((fields, at) =>
    PLAIN_CELL.test(cells[at])
      ? fields.map((field) => ({ ...field, name: names[at], unit: field.unit ?? unitInLabel(names[at]) }))
      : [],
  );
}
