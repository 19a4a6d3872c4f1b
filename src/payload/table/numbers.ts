// Numbers as people and spreadsheets write them.

/** A text that can be read in two ways, as read in each. A way that does not fit gives NaN. */
export type TwoReadings = [number, number];

const MISSING = new RegExp(
  `^(${[
    "|-+|-+\\.-+|[–—?]|\\*+|[+-]?nan|null|none|nil|undefined|na|n\\/a|n\\.a\\.|missing|no data",
    // A spreadsheet's errors, and Home Assistant's states of a sensor that is away.
    "#n\\/a|#nv|#[a-z/0]+[!?]|unavailable|unknown",
    // What meters, scopes and the Arduino library write for a value beyond their range.
    "[+-]?(inf|infinity|∞|ovf|ovld|o\\.?l\\.?|0\\.?l|over|overload|overflow|over ?range|under ?range)|err|error",
    // What programs built with Microsoft's C library print for NaN and infinity, and a meter's error code.
    "[+-]?1[.,]#(qnan|snan|ind|inf)0*|#-\\d+",
  ].join("|")})$`,
  "i",
);
/** What `Number` reads, with no hex, "Infinity" or empty text. */
export const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const WITH_POINT = /^[+-]?([1-9]\d{0,2}((,\d{3})+|([ ']\d{3})+)(\.\d*)?|\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const UNIT = /(?<=\d) ?(% \p{L}{2,12}|[%‰°*]\p{L}{0,2}|[\p{L}/²³]{1,6})$/u;

export function isMissingText(text: string): boolean {
  return MISSING.test(text);
}

/** true as 1 and false as 0, be they values or text. */
export function readSwitch(cell: unknown): number | undefined {
  if (typeof cell === "boolean") return Number(cell);
  return typeof cell === "string" && /^(true|false)$/i.test(cell) ? Number(/^t/i.test(cell)) : undefined;
}

/** Japanese and Chinese keyboards type digits and signs in full width. */
export function withAsciiDigits(text: string): string {
  return text.replace(/[！-～]/g, (character) => character.normalize("NFKC"));
}

function withPoint(text: string): number {
  return WITH_POINT.test(text) ? Number(text.replace(/[, ']/g, "")) : NaN;
}

/** Reads trimmed text with a decimal point and with a decimal comma, and gives any unit that follows the number. */
export function readNumber(text: string): { readings: TwoReadings; unit: string } {
  if (PLAIN_NUMBER.test(text) && !/^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    return { readings: [Number(text), text.includes(".") ? NaN : Number(text)], unit: "" };
  }
  const tidied = withAsciiDigits(text)
    .replace(/^"+(.*?)"+$/, "$1")
    // Accountants, and their spreadsheets, write -1.5 as (1.5) or 1.5-.
    .replace(/^\((\d[\d.,' ]*)\)$|^(\d[\d.,' ]*)-$/, "-$1$2")
    .replace(/^'(?=[-+\d])/, "")
    .replace(/^[−–]/, "-")
    .replace(/\s/g, " ")
    .replace(/’/g, "'")
    .replace(/[*º˚](?=[CF]$)/, "°")
    .replace(/[℃℉]$/, (sign) => sign.normalize("NFKC"));
  const [suffix = "", unit = ""] = UNIT.exec(tidied) ?? [];
  const digits = tidied.slice(0, tidied.length - suffix.length);
  const swapped = digits.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
  return { readings: [withPoint(digits), withPoint(swapped)], unit };
}
