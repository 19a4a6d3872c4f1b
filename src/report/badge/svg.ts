import { createHash } from "node:crypto";
import { makeBadge } from "badge-maker";
import { badInput, describe, overLimit } from "../../base/errors";
import { decodeText } from "../../base/text";
import { isBytes, isRecord } from "../../base/values";
import { type Threshold, thresholdColour } from "./rules";
import { finiteNumber } from "../numbers";

const MAX_CHARACTERS = 1000;
const SI_PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"];
const SI_UNITY = SI_PREFIXES.indexOf("");
/** Control characters and halves of a pair would make the SVG unreadable as XML. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu;

export interface NumberFormat {
  notation?: "plain" | "grouped" | "compact" | "si";
  decimals?: number;
  unit?: string;
}

export interface BadgeOptions extends NumberFormat {
  label?: string;
  colour?: string;
  labelColour?: string;
  thresholds?: Threshold[];
  style?: "flat" | "flat-square" | "plastic" | "for-the-badge";
}

const formats = new Map<string, Intl.NumberFormat>();

/** With no decimals given: four significant digits, but whole numbers in full, and three in short notations. */
function digitsOf(value: number, { notation = "plain", decimals }: NumberFormat): string {
  const key = `${notation} ${decimals}`;
  let format = formats.get(key);
  if (!format) {
    const isShort = notation === "compact" || notation === "si";
    const automatic = { maximumSignificantDigits: isShort ? 3 : 4, roundingPriority: "morePrecision" } as const;
    format = new Intl.NumberFormat("en-US", {
      notation: notation === "compact" ? "compact" : "standard",
      useGrouping: notation === "grouped",
      signDisplay: "negative",
      minimumFractionDigits: decimals ?? 0,
      maximumFractionDigits: decimals ?? 0,
      ...(decimals === undefined && automatic),
    });
    formats.set(key, format);
  }
  return format.format(value);
}

function withUnit(text: string, unit = ""): string {
  return /^(|%|°)$/.test(unit) ? text + unit : `${text} ${unit}`;
}

function withSiPrefix(value: number, format: NumberFormat): string {
  const scaled = (prefix: number): string => digitsOf(value / 1000 ** (prefix - SI_UNITY), format);
  const power = value === 0 ? 0 : Math.floor(Math.log10(Math.abs(value)) / 3);
  let prefix = Math.min(SI_PREFIXES.length - 1, Math.max(0, SI_UNITY + power));
  // 999.96 rounds up into the next prefix.
  if (Math.abs(Number(scaled(prefix))) >= 1000 && prefix < SI_PREFIXES.length - 1) prefix++;
  const symbol = SI_PREFIXES[prefix];
  return format.unit ? withUnit(scaled(prefix), symbol + format.unit) : scaled(prefix) + symbol;
}

/** Text that looks like a number stays as it is, as a version such as "1.10" must, unless a format is chosen. */
export function formatValue(value: number | string, format: NumberFormat): string {
  const number = finiteNumber(value);
  if (number === undefined) return String(value).trim();
  if (typeof value === "string" && format.notation === undefined && format.decimals === undefined) {
    return withUnit(value.trim(), format.unit);
  }
  return format.notation === "si" ? withSiPrefix(number, format) : withUnit(digitsOf(number, format), format.unit);
}

function printable(text: string): string {
  if (text.length > MAX_CHARACTERS) {
    throw overLimit(`A badge holds ${MAX_CHARACTERS} characters a side, not ${text.length}. Shorten the text.`);
  }
  return text.replace(UNPRINTABLE, " ");
}

export function drawBadge(value: number | string, options: BadgeOptions = {}): string {
  const { label = "", colour = "blue", labelColour = "grey", thresholds = [], style = "flat" } = options;
  const badge = {
    label: printable(label),
    message: printable(formatValue(value, options)),
    color: (thresholdColour(value, thresholds) ?? colour).trim().toLowerCase(),
    labelColor: labelColour.trim().toLowerCase(),
    style,
  };
  // Badges placed in one page share its ids, and would all be clipped to the width of the first.
  const idSuffix = createHash("sha256").update(JSON.stringify(badge)).digest("hex").slice(0, 8);
  return makeBadge({ ...badge, idSuffix });
}

function textOrUndefined(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** A bare value, or a row with its label and unit, alone or as a list of one. */
export function readBadgeValue(payload: unknown): { value: number | string; label?: string; unit?: string } {
  const single: unknown = Array.isArray(payload) && payload.length === 1 ? payload[0] : payload;
  const row = isRecord(single) ? single : { value: single };
  const given = isBytes(row.value) && row.value.length <= MAX_CHARACTERS ? decodeText(row.value) : row.value;
  const value = typeof given === "boolean" ? String(given) : given;
  if ((typeof value === "string" && value.trim()) || (typeof value === "number" && Number.isFinite(value))) {
    return { value, label: textOrUndefined(row.label), unit: textOrUndefined(row.unit) };
  }
  throw badInput(`Expected a number, text or one {label, value} row, but got ${describe(payload)}.`);
}
