// Logs that are no table as they stand are rewritten as one, with tabs: lines with a time stamp in front, as serial
// monitors write them, and lines of labelled values such as "Temp: 21.5 C  Hum: 40 %".
import type { ReadOptions } from "../signal";
import { isComment, isValue, kindOfCell } from "./cells";
import { bodyLines, chooseDelimiter, splitLine } from "./delimiter";
import { isUnit } from "./names";
import { MAX_COLUMNS, NO_DELIMITER, SPACES } from "./scanner";

const DATE = String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}`;
/** Python's logging writes a comma before the ms, and a dash or the level after them. */
const CLOCK = String.raw`\d\d?:\d\d?:\d\d?(?:[.:]\d+|,\d{3}(?= (?:- |\[?INFO\b|\[?DEBUG\b)))?|\d\d?:\d\d`;
const TIME = String.raw`(?:${DATE}[ T_]+)?(?:${CLOCK})(?: ?[AP]M\b)?(?:Z|[+-]\d\d:?\d\d| UTC\b)?`;
const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
const ZONE = String.raw`(?: (?:UTC|GMT|[A-Z]{1,3}[DS]T|[CEW]ET)\b)?`;
/** With the name of the month, and the year before the time of day or, as the `date` command has it, after. */
const SPELLED = String.raw`(?:[a-z]{3},? )?(?:${MONTH} +\d\d?,?|\d\d? ${MONTH}) (?:\d{4},? +${TIME}${ZONE}|${TIME}${ZONE} \d{4})`;
const STAMP = new RegExp(
  String.raw`^\s*(?:\[([^\]]{5,40})\]|(${SPELLED}|${TIME})(?![\d.:]\d))\s*(?:-+>|>|[-:](?=\s))?\s*`,
  "i",
);
/** The time since 1970, in seconds or ms, before a labelled value. */
const EPOCH_STAMP = /^\s*(\d{10}(?:\.\d+)?|\d{13})[\s,;:]+(?=\p{L}[^:=]{0,40}[:=])/u;
const LEVEL = /^\[?(INFO|DEBUG)\b\]?\s*(?:[-:]\s+)?/;
const NUMBER = String.raw`[-+]?\d+(?:\.\d+|,\d+(?=\s|$|[°%;]))?(?:e[-+]?\d+)?|nan\b|inf\b|ovf\b`;
/** A label, then a value, then a word that may be its unit. */
const LABELLED = new RegExp(
  String.raw`(\p{L}[\p{L}\d_.()[\]/%° -]{0,40}?)\s*(?:([:=])\s*|\s+(?![-+]?[\d.]+\s*[:=](?!\d\d?:)))(${TIME}|${DATE}|\d+:\d(?!\d)|${NUMBER})`,
  "giu",
);
const UNIT_AFTER = /^ ?([^\s,;|:=\d][^\s,;|:=]*)(?![^\s,;|]*\s*[:=])/;
const SOURCE = /^\s*(\p{L}{1,20} ?\d{1,3}):\s+(?=\p{L})(?!nan\b|inf\b|ovf\b)/iu;
/** A label with words for its value, as in "Pump: off". Where most readings have one, it is no stray line. */
const STATE = /^\s*(\p{L}[^:=]{0,40})[:=]\D*$/u;
const MAX_LINE_LENGTH = 2000;
const MAX_READING_LINES = 100;
/** A label that is rarer than this, beside the commonest, is part of a message. */
const LABEL_SHARE = 0.05;

export interface LogRewrite {
  rewrite: (lines: Iterable<string>) => Iterable<string>;
  /** How many lines it puts above those of the file. */
  addedLines: number;
  /** The file has spaces between its cells. */
  isSpaced?: boolean;
}

interface Labelled {
  label: string;
  value: string;
  unit: string | undefined;
  /** A colon or an equals sign stood between the two. */
  isMarked: boolean;
}

function splitStamp(line: string): { stamp: string | undefined; rest: string } {
  const [start, epoch] = EPOCH_STAMP.exec(line) ?? [];
  if (start) return { stamp: epoch, rest: line.slice(start.length) };
  const [whole = "", bracketed, bare] = STAMP.exec(line) ?? [];
  const stamp = bare ?? (isValue(bracketed) ? bracketed.trim() : undefined);
  return { stamp, rest: stamp ? line.slice(whole.length).replace(LEVEL, "") : line };
}

function labelledIn(text: string): Labelled[] {
  const found: Labelled[] = [];
  LABELLED.lastIndex = 0;
  for (let match; text.length <= MAX_LINE_LENGTH && (match = LABELLED.exec(text));) {
    const [after = "", word = ""] = UNIT_AFTER.exec(text.slice(LABELLED.lastIndex)) ?? [];
    const unit = isUnit(word) ? word.replace(/^[*^º]/, "°") : undefined;
    if (unit) LABELLED.lastIndex += after.length;
    found.push({
      label: match[1].trim().replace(/^and (?=.)/, ""),
      value: match[3],
      unit,
      isMarked: match[2] !== undefined,
    });
  }
  return found;
}

/** Where a few sensors take turns, as in "Port 2: Range: 64.7 mm", the labels of each get its name. */
function labelReader(head: string[]): (text: string) => Labelled[] {
  const sources = head.flatMap((line) => SOURCE.exec(splitStamp(line).rest)?.[1] ?? []);
  const count = new Set(sources).size;
  if (count < 2 || count > sources.length / 4) return labelledIn;
  return (text) => {
    const [prefix, source] = SOURCE.exec(text) ?? [];
    if (!prefix) return labelledIn(text);
    return labelledIn(text.slice(prefix.length)).map((each) => ({ ...each, label: `${source} ${each.label}` }));
  };
}

function isLoneStamp(line: string): boolean {
  const { stamp, rest } = splitStamp(line);
  return stamp !== undefined && rest === "" && stamp.includes(":");
}

/** Whether a stamp on a line of its own closes its reading: then the log starts with a whole one that has no stamp. */
function stampsFollow(head: string[]): boolean {
  const firstLabel = (lines: string[]): string | undefined => lines.flatMap(labelledIn).at(0)?.label;
  const at = head.findIndex((line) => /\d:\d\d/.test(line));
  const label = firstLabel(head.slice(0, at));
  return label !== undefined && label === firstLabel(head.slice(at + 1).filter((line) => !isLoneStamp(line)));
}

/** Puts each stamp that has a line of its own in front of the lines of its reading, and leaves that line empty. */
function* withStampsInFront(lines: Iterable<string>, follows: boolean): Generator<string> {
  let stamp = "";
  let held: string[] = [];
  const stamped = (line: string): string => (stamp && line.trim() && !isComment(line) ? `[${stamp}] ${line}` : line);
  for (const line of lines) {
    if (isLoneStamp(line)) {
      stamp = splitStamp(line).stamp ?? "";
      yield* [...held.map(stamped), ""];
      held = [];
    } else if (!follows) yield stamped(line);
    else if (held.push(line) > MAX_READING_LINES) yield* held.splice(0, 1);
  }
  yield* held;
}

/** A column for each label. Lines that follow one another are one row until a label comes again, or the stamp changes. */
function labelledRewrite(head: string[], hasStamps: boolean): LogRewrite {
  const labelsOf = labelReader(head);
  const seen = new Map<string, { count: number; unit: string | undefined }>();
  for (const { label, unit } of head.flatMap((line) => labelsOf(splitStamp(line).rest)))
    seen.set(label, { count: (seen.get(label)?.count ?? 0) + 1, unit: seen.get(label)?.unit ?? unit });
  const most = Math.max(...[...seen.values()].map(({ count }) => count));
  const usual = [...seen]
    .filter(([, { count }]) => count > (most > 2 ? Math.max(1, LABEL_SHARE * most) : 0))
    .slice(0, MAX_COLUMNS - 1);
  const labels = usual.map(([label]) => label);
  const names = usual.map(([label, { unit }]) => (unit ? `${label} (${unit})` : label));
  const states = head.map((line) => STATE.exec(splitStamp(line).rest)?.[1]);
  const usualStates = [...new Set(states)].filter(
    (label) => label !== undefined && states.filter((each) => each === label).length > Math.max(1, most / 2),
  );
  const isState = (text: string): boolean => usualStates.length > 0 && usualStates.includes(STATE.exec(text)?.[1]);
  const join = (stamp: string, cells: string[]): string => (hasStamps ? [stamp, ...cells] : cells).join("\t");
  function* rewrite(lines: Iterable<string>): Generator<string> {
    yield join("time", names);
    let row: { stamp: string; cells: string[] } | undefined;
    // Each line of the file gives a line, so that an error names the right one.
    let held: string[] = [];
    for (const line of lines) {
      const { stamp = "", rest } = splitStamp(line);
      const values = isComment(line) ? [] : labelsOf(rest).filter(({ label }) => labels.includes(label));
      const isTaken = ({ label }: Labelled): boolean => Boolean(row?.cells[labels.indexOf(label)]);
      if (
        row &&
        (values.length === 0 ? held.length > MAX_READING_LINES : stamp !== row.stamp || values.some(isTaken))
      ) {
        yield* [join(row.stamp, row.cells), ...held];
        [row, held] = [undefined, []];
      }
      const other = values.length === 0 && /[\p{L}\d]/u.test(rest) && !isState(rest) ? rest.replaceAll("\t", " ") : "";
      if (row) held.push(other);
      else if (values.length === 0) yield other;
      else row = { stamp, cells: labels.map(() => "") };
      for (const { label, value } of values) if (row) row.cells[labels.indexOf(label)] = value;
    }
    if (row) yield* [join(row.stamp, row.cells), ...held];
  }
  return { rewrite, addedLines: 1 };
}

function stampedRewrite(head: string[], options: ReadOptions): LogRewrite {
  const delimiter = chooseDelimiter(
    head.map((line) => splitStamp(line).rest),
    options,
  );
  const pattern = delimiter === SPACES ? /\s+/ : delimiter;
  const width = splitLine(splitStamp(bodyLines(head)[0]).rest, delimiter).length;
  function* rewrite(lines: Iterable<string>): Generator<string> {
    let hasData = false;
    for (const line of lines) {
      const { stamp, rest } = splitStamp(line);
      const cells = rest.includes('"') ? splitLine(rest, delimiter) : rest.trim().split(pattern);
      const isWords = !/^\W*\d/.test(rest) && !cells.some(isValue) && cells.some((cell) => kindOfCell(cell) === "text");
      hasData ||= stamp !== undefined && cells.some(isValue);
      if (stamp && !isWords) yield [stamp, ...cells].join("\t");
      // The heading that a sketch prints has a stamp too, and no name for it.
      else yield (!hasData && cells.length === width && (stamp || width > 1) ? ["time", ...cells] : cells).join("\t");
    }
  }
  return { rewrite, addedLines: 0, isSpaced: delimiter === SPACES };
}

/** How to make a table of a log. Undefined for a file that is one already. @param head its first lines. */
export function findLogRewrite(head: string[], delimiter: string, options: ReadOptions): LogRewrite | undefined {
  const body = bodyLines(head);
  const most = (test: (line: string) => boolean): boolean => body.filter(test).length > 0.6 * body.length;
  const isLoose = delimiter === SPACES || delimiter === NO_DELIMITER;
  const hasStamps = most((line) => splitStamp(line).stamp !== undefined && splitStamp(line).rest !== "");
  const isLabelled = (line: string): boolean => {
    const { rest } = splitStamp(line);
    const hasNumbers = !isLoose && splitLine(rest, delimiter).some((cell) => kindOfCell(cell) === "number");
    return !hasNumbers && !/^\s*[-+]?\d/.test(rest) && labelledIn(rest).some(({ isMarked }) => isMarked);
  };
  const readings = body.filter((line) => !isLoneStamp(line));
  const hasLoneStamps = head.filter(isLoneStamp).length > Math.max(1, head.length / MAX_READING_LINES);
  if (hasLoneStamps && !hasStamps && readings.filter(isLabelled).length > 0.4 * readings.length) {
    const follows = stampsFollow(head);
    const { rewrite, addedLines } = labelledRewrite([...withStampsInFront(head, follows)], true);
    return { rewrite: (lines) => rewrite(withStampsInFront(lines, follows)), addedLines };
  }
  if (most(isLabelled)) return labelledRewrite(head, hasStamps);
  const isStampApart = (line: string): boolean =>
    kindOfCell(splitLine(line, delimiter)[0]) === "time" &&
    !splitStamp(line).stamp?.match(/:\d\d,/) &&
    !/^\s*\[|>/.test(line) &&
    !(isLoose && /\d [AP]M\b/i.test(line));
  return hasStamps && !most(isStampApart) ? stampedRewrite(head, options) : undefined;
}
