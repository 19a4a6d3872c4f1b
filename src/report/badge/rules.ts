// The colours of a badge. Bundled into the editor too, so it uses nothing of Node.
import { isRecord } from "../../base/values";
import { finiteNumber } from "../numbers";

const NAMED_COLOUR = /^((bright|yellow)?green|yellow|orange|red|blue|(light)?gr[ae]y|purple|teal|black|white)$/i;
const HEX_COLOUR = /^#([\da-f]{3}){1,2}$/i;

/** A number is where its colour begins. Text gives its colour to the same text, in any letter case. */
export type Threshold = [from: number | string, colour: string];

export function isBadgeColour(text: string): boolean {
  return NAMED_COLOUR.test(text.trim()) || HEX_COLOUR.test(text.trim());
}

function readThreshold([from, colour]: unknown[]): Threshold | undefined {
  if (typeof from !== "string" || typeof colour !== "string" || !isBadgeColour(colour)) return undefined;
  // "< 50 red", "0,5 red" or "80% green" would be taken for text, and silently never match.
  const number = finiteNumber(from);
  return number === undefined && /^[<>=≤≥]|^-?\d+(,\d+|(\.\d+)? ?%)$/.test(from)
    ? undefined
    : [number ?? from.toLowerCase(), colour];
}

function splitRule(rule: unknown): unknown[] {
  if (typeof rule !== "string") return [];
  const words = rule.trim().split(/\s*:\s+|\s+/);
  return words.length < 2 ? [] : [words.slice(0, -1).join(" "), words.at(-1)];
}

/** From rules such as "80 green", one a line or with commas between, or from an object such as `{80: "green"}`. */
export function readThresholds(value: unknown): Threshold[] | undefined {
  // A comma after a digit belongs to a number, unless that digit ends a hex colour.
  const rules =
    typeof value === "string" ? value.split(/[\n;]|(?<=[a-z]|#\w{3,6}),/i).filter((rule) => rule.trim()) : value;
  const pairs = isRecord(rules) ? Object.entries(rules) : Array.isArray(rules) ? Array.from(rules, splitRule) : [[]];
  const thresholds = pairs.map(readThreshold);
  return thresholds.every((threshold) => threshold !== undefined) ? thresholds : undefined;
}

/** The colour of the matching text, or of the highest threshold that a number reaches. */
export function thresholdColour(value: number | string, thresholds: Threshold[]): string | undefined {
  const number = finiteNumber(value);
  if (number === undefined) return thresholds.find(([from]) => from === String(value).trim().toLowerCase())?.[1];
  const reached = thresholds.filter(([from]) => typeof from === "number" && from <= number);
  return reached.sort(([a], [b]) => Number(b) - Number(a))[0]?.[1];
}
