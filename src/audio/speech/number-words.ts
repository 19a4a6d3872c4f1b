import { badInput, describe, overLimit } from "../../base/errors";
import { readText } from "../../base/text";
import { isBytes } from "../../base/values";
import { type CardinalStyle, cardinalWords, DIGIT_WORDS, MAX_CARDINAL_DIGITS } from "./cardinal-words";

export const NUMBER_WORDS = [...DIGIT_WORDS, "point", "minus"];

/** Half a minute of speech. */
const MAX_WORDS = 64;
const MAX_TEXT_LENGTH = 1000;
/** What a float holds for sure, so that 0.1 + 0.2 is spoken as 0.3. */
const FLOAT_DIGITS = 15;
const DECIMAL = /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i;

/** A finite number as it is, and text as a checked decimal. */
function readNumber(payload: unknown): number | string {
  if (typeof payload === "number" && Number.isFinite(payload)) return payload;
  if (typeof payload === "bigint") return String(payload);
  const isText = (typeof payload === "string" || isBytes(payload)) && payload.length <= MAX_TEXT_LENGTH;
  const text = isText ? readText(payload).trim().replace(/^\+/, "").replace("−", "-") : "";
  if (DECIMAL.test(text)) return text;
  const cure = text.includes(",")
    ? " A comma can mean decimals or thousands: use a point for decimals, and no other."
    : "";
  throw badInput(`Expected a number to speak, such as -12.5, but got ${describe(text || payload)}.${cure}`);
}

/** Intl rounds the decimal that people see: 1.005 becomes 1.01, where `toFixed` gives 1.00. */
function decimalText(value: number | string, decimals: number | undefined): string {
  if (decimals === undefined && typeof value === "string" && !/e/i.test(value)) return value;
  const digits =
    decimals === undefined
      ? { maximumSignificantDigits: Number.isSafeInteger(value) ? FLOAT_DIGITS + 1 : FLOAT_DIGITS }
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return new Intl.NumberFormat("en-US", { useGrouping: false, ...digits }).format(value as number);
}

/**
 * The words for a number, digit by digit or, with `cardinal`, as a whole number and then its decimals. Without
 * `decimals`, text is spoken as written, so "1.50" keeps its zero.
 */
export function numberWords(payload: unknown, decimals?: number, cardinal?: CardinalStyle): string[] {
  const text = decimalText(readNumber(payload), decimals)
    .replace(/^-(?=[0.]*$)/, "")
    .replace(/^(-?)\./, (_, sign: string) => `${sign}0.`)
    .replace(/\.$/, "");
  if (text.length > MAX_WORDS || text.includes("∞")) {
    throw overLimit(`The number takes more than ${MAX_WORDS} words to say. Round it, or use a larger unit.`);
  }
  const spell = (signs: string): string[] =>
    Array.from(signs, (sign) => (sign === "-" ? "minus" : sign === "." ? "point" : DIGIT_WORDS[Number(sign)]));
  if (!cardinal) return spell(text);
  const [, minus, whole, fraction] = /^(-?)0*(\d+)(.*)$/.exec(text) ?? [];
  if (whole.length > MAX_CARDINAL_DIGITS) {
    throw overLimit("Words reach up to 999 trillion. Say the number digit by digit, or use a larger unit.");
  }
  return [...spell(minus), ...cardinalWords(whole, cardinal), ...spell(fraction)];
}
