// The scalar types of XML-RPC, to and from their text.
import { types } from "node:util";
import { asBuffer, isBytes } from "../../base/values";

const INT32_LIMIT = 2 ** 31;
const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DATE_TIME = /^(\d{4})-?(\d\d)-?(\d\d)[T ](\d\d):?(\d\d):?(\d\d)(\.\d+)?(Z|[+-]\d\d(?::?\d\d)?)?$/;
/** Characters that XML 1.0 cannot hold at all, not even escaped. */
const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
/** A parser turns a plain carriage return into a line feed. */
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;" };

function readInteger(text: string): number | bigint | undefined {
  if (!INTEGER.test(text)) return undefined;
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

/** The specification has no infinity and no NaN, but Python and C write them. */
function readDouble(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(text) ? NaN : undefined;
}

/** A time with no zone is UTC. WordPress writes all zeros for no date. */
function readDate(text: string): Date | null | undefined {
  const [, year, month, day, hours, minutes, seconds, fraction = "", zone = "Z"] = DATE_TIME.exec(text) ?? [];
  if (year + month + day === "00000000") return null;
  const offset = zone === "Z" ? zone : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`;
  const date = new Date(`${year}-${month}-${day}T${hours}:${minutes}:${seconds}${fraction}${offset}`);
  // The parser would take 30 February for 2 March.
  return date.getTime() > -Infinity && new Date(`${year}-${month}-${day}`).getUTCDate() === Number(day)
    ? date
    : undefined;
}

function readBase64(text: string): Buffer | undefined {
  return /[^A-Za-z\d+/=\s]/.test(text) ? undefined : Buffer.from(text, "base64");
}

const readBoolean = (text: string): boolean | undefined =>
  /^(1|true)$/i.test(text) || (/^(0|false)$/i.test(text) ? false : undefined);

/** By the element's name, with the common extensions. Each gives undefined for text that is not of its type. */
export const SCALAR_READERS = new Map<string, (text: string) => unknown>([
  ...["int", "i1", "i2", "i4", "i8", "biginteger"].map((tag) => [tag, readInteger] as const),
  ...["double", "float", "bigdecimal"].map((tag) => [tag, readDouble] as const),
  ["boolean", readBoolean],
  ["dateTime.iso8601", readDate],
  ["dateTime", readDate],
  ["base64", readBase64],
  ["nil", () => null],
]);

export function escapeText(text: string): string | undefined {
  if (/^[\w .,:/-]*$/.test(text)) return text;
  return NOT_XML.test(text) ? undefined : text.replace(/[&<>\r]/g, (character) => ENTITIES[character]);
}

function integerText(value: unknown, limit: bigint): string | undefined {
  if (typeof value === "number" && (value | 0) === value) return String(value);
  const isNumeric = typeof value === "number" || typeof value === "bigint" || typeof value === "string";
  const integer = isNumeric ? readInteger(String(value).trim()) : undefined;
  return integer !== undefined && integer >= -limit && integer < limit ? String(integer) : undefined;
}

/** The specification allows no exponent. */
function doubleText(value: unknown): string | undefined {
  const number = typeof value === "string" ? readDouble(value.trim()) : value;
  if (typeof number !== "number" || !Number.isFinite(number)) return undefined;
  const short = String(number);
  const text = short.includes("e")
    ? number.toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 21 })
    : short;
  return text.includes(".") ? text : `${text}.0`;
}

function booleanText(value: unknown): string | undefined {
  const isPlain = typeof value === "boolean" || typeof value === "number" || typeof value === "string";
  const flag = isPlain ? readBoolean(String(value).trim()) : undefined;
  return flag === undefined ? undefined : String(Number(flag));
}

/** In UTC and whole seconds, from a Date, from milliseconds since the epoch, or from ISO 8601 text. */
function dateText(value: unknown): string | undefined {
  const date = typeof value === "string" ? readDate(value.trim()) : typeof value === "number" ? new Date(value) : value;
  if (!types.isDate(date) || !(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined;
  return date.toISOString().slice(0, 19).replaceAll("-", "");
}

function base64Text(value: unknown): string | undefined {
  return isBytes(value) ? asBuffer(value).toString("base64") : undefined;
}

function stringText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? escapeText(String(value)) : undefined;
}

/** Each gives undefined for a value that the type cannot hold. `holds` says what it can. */
export const SCALAR_WRITERS = {
  int: {
    tag: "int",
    text: (value: unknown) => integerText(value, 2n ** 31n),
    holds: "a whole number of 32 bits",
  },
  i8: { tag: "i8", text: (value: unknown) => integerText(value, 2n ** 63n), holds: "a whole number of 64 bits" },
  double: { tag: "double", text: doubleText, holds: "a finite number" },
  boolean: { tag: "boolean", text: booleanText, holds: "true or false" },
  string: { tag: "string", text: stringText, holds: "text with no control characters; send those in a Buffer" },
  dateTime: { tag: "dateTime.iso8601", text: dateText, holds: "a valid date with a time" },
  base64: { tag: "base64", text: base64Text, holds: "a Buffer or text" },
};

export type ScalarType = keyof typeof SCALAR_WRITERS;

export function scalarTypeOf(value: unknown): ScalarType | undefined {
  if (typeof value === "number")
    return Number.isInteger(value) && value >= -INT32_LIMIT && value < INT32_LIMIT ? "int" : "double";
  if (typeof value === "bigint") return "i8";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  return types.isDate(value) ? "dateTime" : isBytes(value) ? "base64" : undefined;
}
