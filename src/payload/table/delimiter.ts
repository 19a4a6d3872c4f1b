// Finds what separates the cells of a file.
import { badInput, describe } from "../../base/errors";
import type { ReadOptions } from "../signal";
import { isComment, isValue, kindOfCell } from "./cells";
import { NO_DELIMITER, RowScanner, SPACES } from "./scanner";
import { TextFile } from "./text-file";

const BODY_LINES = 40;
const SHORT_TABLE_LINES = 8;

/** Up to `count` items, evenly spread. */
export function spread<Item>(items: Item[], count: number): Item[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]);
}

/** Some of the later lines with digits, which are data if anything is. */
export function bodyLines(lines: string[]): string[] {
  const withDigits = lines.filter((line) => /\p{Nd}/u.test(line) && !isComment(line));
  const later = withDigits.slice(withDigits.length >> 1);
  const hasWords = (line: string): boolean => /\p{L}{2}/u.test(line);
  // A short table may stand under a longer list of settings.
  const last = later.slice(later.findLastIndex(hasWords) + 1);
  const isUnderNotes = last.length >= SHORT_TABLE_LINES && later.filter(hasWords).length > later.length / 3;
  return spread(isUnderNotes ? last : later, BODY_LINES);
}

export function splitLine(line: string, delimiter: string): string[] {
  const scanner = new RowScanner(new TextFile(line), delimiter);
  return scanner.next() ? scanner.cells() : [];
}

/** @param lines the start of the file. */
export function chooseDelimiter(lines: string[], { decimal }: ReadOptions): string {
  const body = bodyLines(lines);
  const splits = (delimiter: string): boolean => {
    const isSplit = (line: string): boolean => {
      const cells = line.includes(delimiter) || delimiter === SPACES ? splitLine(line, delimiter) : [];
      // A tab after each comma only lines the columns up.
      return cells.length > 1 && cells.some(isValue) && !(delimiter === "\t" && /\d[,;]$/.test(cells[0]));
    };
    return body.length > 0 && body.filter(isSplit).length >= body.length / 2;
  };
  const delimiter = ["\t", ";", "|"].find(splits);
  const isAligned = (line: string): boolean =>
    splitLine(line, "\t").some((cell) => /^[-+.\de]+ +[-+.\de ]+$/i.test(cell) && !isValue(cell));
  if (delimiter) return delimiter === "\t" && body.every(isAligned) ? SPACES : delimiter;
  const whole = body.map((line) => splitLine(line, NO_DELIMITER)[0] ?? "");
  const most = (test: (line: string) => boolean): boolean => whole.filter(test).length > 0.8 * whole.length;
  // Spaces come before commas where those are decimal: "0,5 21,75".
  const isSpaced = (line: string): boolean =>
    /\s/.test(line) && line.split(/\s+/).every(isValue) && !/:\d\d,\d+$/.test(line);
  if (most((line) => isSpaced(line) && kindOfCell(line) !== "time")) return SPACES;
  if (!splits(",")) return most(isValue) || !splits(SPACES) ? NO_DELIMITER : SPACES;
  // Lines such as "21,5" are one column or two. A header with a comma, or the setting, tells which.
  const start = lines.findIndex((line) => /^[+-]?\d+(,\d+)?$/.test(line.trim()));
  const header = lines.slice(0, start).findLast((line) => kindOfCell(line) === "text");
  const isOneOrTwo = whole.every((line) => /^[+-]?\d+(,\d+)?$/.test(line)) && !header?.includes(",");
  if (!isOneOrTwo || decimal === "point") return ",";
  if (decimal === "comma") return NO_DELIMITER;
  if (header === undefined && whole.every((line) => line.includes(","))) return ",";
  const example = describe(whole.find((line) => line.includes(",")));
  throw badInput(`${example} is ambiguous: it could be one number or two. Set "Decimal separator" to say which.`);
}
