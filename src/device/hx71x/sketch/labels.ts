// What the words around a number say of it. Units are firm evidence. Labels only decide where no unit does.
import { physicalUnit, unitFactor } from "../units";

export interface PrintedField {
  /** As printed, without its colon; empty for a bare number. In JSON, the keys that lead to it, joined by dots. */
  name: string;
  /** NaN for Arduino's "nan", "inf" and "ovf". */
  value: number;
  /** As we spell it. */
  unit?: string;
  /** One step of the last digit, where it has decimals. */
  resolution?: number;
  /** It stands among words with no colon before it, so it may be a part of a sentence. */
  isLoose?: boolean;
}

const MAX_REMEMBERED = 500;

/** A sketch prints the same few words on every line, so each is worked out once. */
export function memoized<Result>(work: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => {
    const result = known.get(text);
    if (result !== undefined || known.has(text)) return result as Result;
    if (known.size >= MAX_REMEMBERED) known.clear();
    known.set(text, work(text));
    return known.get(text) as Result;
  };
}

const OTHER_UNIT = /^(%|[mu]?[VA]|mV\/V|dBm?|[mu]?s|sec|min|k?Hz|rpm|RPM|[mc]?m|m?[lL]|W|lux|ppm|SPS|Nm)$/;
/** A sketch in Latin-1 prints a degree sign that is no UTF-8. */
const TEMPERATURE_UNIT = /^(?:[°º*\uFFFD]|deg)?([CF])$/i;

/** The unit that a word is, as we spell it. */
export const unitOf = memoized((word): string | undefined => {
  if (/^[([].*[)\]]$/.test(word)) return unitOf(word.slice(1, -1));
  const [, head] = /^(\p{L}+)(?:\/\p{L}{1,3}[23²³]?|[.·*-]c?m)$/u.exec(word) ?? [];
  if (OTHER_UNIT.test(word) || (head && physicalUnit(head))) return word;
  const scale = word === "℃" ? "C" : TEMPERATURE_UNIT.exec(word)?.[1];
  if (scale) return `°${scale.toUpperCase()}`;
  return word === "n" ? undefined : physicalUnit(word);
});

/** As in "Weight (g)", "weight_kg", "weightKg", "Mass in grams" or "psi". A lone letter is more often a name: "g", "Cell A". */
export const unitInLabel = memoized((name): string | undefined => {
  const bracketed = /[([]\s*(?:in )?([^\s()[\]]+)\s*[)\]]$/.exec(name)?.[1];
  if (bracketed) return unitOf(bracketed);
  const hump = physicalUnit(/[a-z]([A-Z][a-z]+)$/.exec(name)?.[1] ?? "");
  if (hump && unitFactor(hump, "g")) return hump;
  const [, before, word] = /(^|_|\bin |[ .])([^\s_.]+)$/.exec(name) ?? [];
  if (word === undefined) return undefined;
  if (word.length > 1) return unitOf(word);
  if (before === " ") return word === "g" ? word : undefined;
  const isUnit = /_|in /.test(before) && (/[gGNs]/.test(word) || (/[cf]/i.test(word) && /temp/i.test(name)));
  return isUnit ? unitOf(word) : undefined;
});

/** What the stock examples of the common libraries, Tasmota and ESPHome call their reading. */
const LIBRARY_LABEL =
  /(^|[.:\]] ?)((hx71\w+ |one )?reading|units|(got )?value|sending state|get_units\(\d+\)|load_cell.* output val|weight|pressure|raw|counts)$/;
/** Sketches print these beside their readings, or once as they start. */
const SETTING_LABEL =
  /version|firmware|fa[ck]tor|[ck]alib|offset|baud|capacity|(?<![a-z])(zero|tar[ae]|gain|rate|pin|known|max|maximum|min|limit|target|threshold|rssi|heap)(?![a-z])/;
const TIME_LABEL = /(?<![a-z])(time|timestamp|millis|micros|ms|uptime)(?![a-z])/;

export const isLibraryLabel = memoized((name): boolean => {
  // In JSON, a "value" is that of the key above it: "battery.value".
  const label = name.toLowerCase().replace(/(?<=\w)(?<!hx71\w+)\.value$/, "");
  return LIBRARY_LABEL.test(label) || LIBRARY_LABEL.test(label.replace(/\s*[([][^()[\]]*[)\]]$/, ""));
});

/** What stands in brackets only qualifies a label: "Cell A (Gain 128)" is no gain. */
const kindOfLabel = memoized((name): "setting" | "time" | "temperature" | undefined => {
  const words = name.replace(/\(.*?\)/g, "").replace(/(?<=[a-z]{2})(?=[A-Z][a-z])/g, " ");
  const label = words.toLowerCase();
  if (SETTING_LABEL.test(label)) return "setting";
  if (TIME_LABEL.test(label)) return "time";
  return /(?<![a-z])temp(?!o)/.test(label) ? "temperature" : undefined;
});

/** Whether a number is a setting or a time. A weight after a time, as in "4211 ms: 350 g", is neither. */
export function isSetting({ name, unit }: Pick<PrintedField, "name" | "unit">): boolean {
  const kind = kindOfLabel(name);
  return kind === "setting" || (kind === "time" && !physicalUnit(unit ?? ""));
}

export function isTemperature({ name, unit }: PrintedField): boolean {
  return unit === undefined ? kindOfLabel(name) === "temperature" : unit.startsWith("°");
}

export function celsiusOf({ value, unit }: PrintedField): number {
  return unit === "°F" ? (value - 32) / 1.8 : value;
}

/** One step of a printed number's last decimal. */
export function resolutionOf(printed: string): number | undefined {
  const [digits, exponent = "0"] = printed.includes("e") || printed.includes("E") ? printed.split(/e/i) : [printed];
  const point = digits.indexOf(".");
  const power = Number(exponent) - (point < 0 ? 0 : digits.length - point - 1);
  return point < 0 && power >= 0 ? undefined : 10 ** power;
}
