// What the words around a number say of it. Units are firm evidence. Labels only decide where no unit does.
import { physicalUnit } from "../units";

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

const OTHER_UNIT = /^(%|[mu]?[VA]|mV\/V|dBm?|[mu]?s|sec|min|k?Hz|rpm|RPM|[mc]?m|m?[lL]|W|lux|ppm|SPS|Nm)$/;
/** A sketch in Latin-1 prints a degree sign that is no UTF-8. */
const TEMPERATURE_UNIT = /^(?:[°º*\uFFFD]|deg)?([CF])$/i;

/** The unit that a word is, as we spell it. */
export function unitOf(word: string): string | undefined {
  if (OTHER_UNIT.test(word)) return word;
  const scale = word === "℃" ? "C" : TEMPERATURE_UNIT.exec(word)?.[1];
  if (scale) return `°${scale.toUpperCase()}`;
  return word === "n" ? undefined : physicalUnit(word);
}

/** As in "Weight (g)", "weight_kg", "Mass in grams" or "psi". A lone letter is more often a name: "g", "Cell A". */
export function unitInLabel(name: string): string | undefined {
  const bracketed = /[([]\s*(?:in )?([^\s()[\]]+)\s*[)\]]$/.exec(name)?.[1];
  if (bracketed) return unitOf(bracketed);
  const [, before, word] = /(^|_|\bin |[ .])([^\s_.]+)$/.exec(name) ?? [];
  if (word === undefined) return undefined;
  if (word.length > 1) return unitOf(word);
  const isUnit =
    (before === "_" || before === "in ") && (/[gNs]/.test(word) || (/[cf]/i.test(word) && /temp/i.test(name)));
  return isUnit ? unitOf(word) : undefined;
}

/** What the stock examples of the common libraries, Tasmota and ESPHome call their reading. */
const LIBRARY_LABEL =
  /(^|[.:\]] ?)((hx71\w+ |one )?reading|units|(got )?value|sending state|get_units\(\d+\)|load_cell.* output val|weight|pressure|raw|counts)$/;
/** Sketches print these beside their readings, or once as they start. */
const SETTING_LABEL =
  /version|firmware|fa[ck]tor|[ck]alib|offset|baud|capacity|(?<![a-z])(zero|tar[ae]|gain|rate|pin|known|max|maximum|min|limit|target|threshold|time|timestamp|millis|micros|ms|uptime|rssi|heap)(?![a-z])/;

export function isLibraryLabel(label: string): boolean {
  return LIBRARY_LABEL.test(label) || LIBRARY_LABEL.test(label.replace(/\s*[([][^()[\]]*[)\]]$/, ""));
}

/** What stands in brackets only qualifies a label: "Cell A (Gain 128)" is no gain. */
export function isSettingLabel(label: string): boolean {
  return SETTING_LABEL.test(label.replace(/\(.*?\)/g, ""));
}

export function isTemperature({ name, unit }: PrintedField): boolean {
  return unit === undefined ? /(?<![a-z])temp(?!o)/i.test(name) : unit.startsWith("°");
}

export function celsiusOf({ value, unit }: PrintedField): number {
  return unit === "°F" ? (value - 32) / 1.8 : value;
}

/** One step of a printed number's last decimal. */
export function resolutionOf(printed: string): number | undefined {
  if (!printed.includes(".") && !printed.includes("e-")) return undefined;
  const [, decimals = "", exponent = "0"] = /(?:\.(\d+))?(?:e([-+]?\d+))?$/i.exec(printed) ?? [];
  return 10 ** (Number(exponent) - decimals.length);
}
