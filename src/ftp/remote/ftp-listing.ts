// Reads the lines of LIST, STAT and MLSD. basic-ftp's parsers drop the special mode bits, take a date inside a name
// for the file's own, and miss the facts of MLSD that are written in capitals.
import { inSlices } from "../../base/pace";
import type { Entry, FtpReply, Listing } from "./session";

/** Lines that name no entry: the total in several languages, and the folder itself as `ls -R` or MLSD may give it. */
const NO_ENTRY = /^\s*$|^\p{L}+:? +\d+(?:[.,]\d+)? ?\p{L}*$|^\.:$|(^|;)type=[cp]dir;/iu;

/** Type, permissions, and the mark of an ACL, of SELinux or of macOS. `ls -i` and `ls -s` put numbers first. */
const UNIX_START = /^[\s\d]*([-bcdDelfmnpPSs])((?:[-r][-w][-xsStTlL]){2}[-r][-w][-xsStTlL]?)[+.@*]?(?=[\s\d])/;
const NETWARE_START = /^([-d]) ?\[[-A-Z]+\]/;
const MONTH = String.raw`[^\s\d]\S{1,9}`;
const DAY = String.raw`(?:[0-2]?\d|3[01])`;
const CLOCK = String.raw`\d{1,2}:\d\d(?::\d\d(?:\.\d+ [-+]\d{4})?)?`;
const DATES = [
  String.raw`${MONTH} +${DAY}`,
  String.raw`${DAY}\.? +${MONTH}`,
  String.raw`\d{1,2}[月월] +${DAY}[日일]?`,
  String.raw`(?:\d{1,4}[-/])?\d\d?[-/]\d{1,4}`,
];
/**
 * The first size that a date follows, since the columns before it vary and a name may hold a date. The first column
 * is never the size: "2 root 20 2001" are the links, the owner, the group and the size.
 */
const UNIX_REST = new RegExp(
  String.raw`^\s*\S+\s.*?(?<![\d:])(\d+) +(?:${DATES.join("|")}) +(?:${CLOCK}|\d{4}[年년]?)[ \t](.+)$`,
  "s",
);
const UNIX_TYPES: Record<string, Entry["type"]> = { "-": "file", f: "file", d: "folder", l: "link", e: "link" };

const DOS_LINE =
  /^\s*\d{2,4}[-/.]\d\d[-/.]\d{2,4}\s+\d{1,2}:\d\d(?::\d\d)?(?: ?[AP]M)?\s+(?:<(DIR|JUNCTION|SYMLINKD?)>|(\d[\d,.]*))\s+(\S.*)$/is;
const FACTS_LINE = /^((?:[^\s=;]+=[^;]*;)+|[^\s=;]+=\S*) (.+)$/s;
const EPLF_LINE = /^\+([^\t]*)\t(.+)$/s;

/** A time as MDTM gives it: YYYYMMDDhhmmss in UTC, perhaps with a fraction. */
export function parseTimestamp(text: string): number | undefined {
  const parts = /\b(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d(?:\.\d+)?)\b/.exec(text);
  if (!parts) return undefined;
  const [year, month, day, hour, minute, second] = parts.slice(1).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute) + Math.round(1000 * second);
}

/** "rwxr-sr-x" gives 0o2755. */
function parsePermissions(letters: string): number {
  let mode = 0;
  for (const [at, letter] of [...letters].entries()) {
    if (/[rwxst]/.test(letter)) mode |= 0o400 >> at;
    if (/[sStTlL]/.test(letter)) mode |= 0o4000 >> Math.floor(at / 3);
  }
  return mode;
}

function parseUnixLine(line: string): Entry | undefined {
  const start = UNIX_START.exec(line) ?? NETWARE_START.exec(line);
  const rest = start && UNIX_REST.exec(line.slice(start[0].length));
  if (!rest) return undefined;
  const type = UNIX_TYPES[start[1]] ?? "other";
  const name = type === "link" ? rest[2].split(" -> ")[0] : rest[2];
  return {
    name,
    type,
    size: Number(rest[1]),
    modified: undefined,
    mode: start[2] ? parsePermissions(start[2]) : undefined,
  };
}

function parseDosLine(line: string): Entry | undefined {
  const [, kind, size = "0", name] = DOS_LINE.exec(line) ?? [];
  if (!name) return undefined;
  const type = !kind ? "file" : kind.toUpperCase() === "DIR" ? "folder" : "link";
  return { name, type, size: Number(size.replace(/\D/g, "")), modified: undefined, mode: undefined };
}

/** A line of MLSD or MLST (RFC 3659). The folder itself and its parent get the names "." and "..". */
export function parseFactsLine(line: string): Entry | undefined {
  const [, packed, name] = FACTS_LINE.exec(line) ?? [];
  if (!name) return undefined;
  const facts = new Map(
    packed.split(";").map((fact) => [fact.split("=")[0].toLowerCase(), fact.slice(fact.indexOf("=") + 1)]),
  );
  const kind = facts.get("type")?.toLowerCase() ?? "";
  const isLink = /^os\.unix=(slink|symlink)/.test(kind);
  const mode = /^(?:0o)?([0-7]+)$/.exec(facts.get("unix.mode") ?? "")?.[1];
  return {
    name: kind === "cdir" ? "." : kind === "pdir" ? ".." : name,
    type: kind === "file" ? "file" : /^[cp]?dir$/.test(kind) ? "folder" : isLink ? "link" : "other",
    size: Number(facts.get("size") ?? facts.get("sizd")) || 0,
    modified: parseTimestamp(facts.get("modify") ?? "") || undefined,
    mode: mode === undefined ? undefined : parseInt(mode, 8) & 0o7777,
  };
}

/** The Easily Parsed LIST Format, of publicfile and some devices. */
function parseEplfLine(line: string): Entry | undefined {
  const [, packed, name] = EPLF_LINE.exec(line) ?? [];
  if (!name) return undefined;
  const facts = packed.split(",");
  const valueOf = (key: string): string | undefined => facts.find((fact) => fact.startsWith(key))?.slice(key.length);
  return {
    name,
    type: facts.includes("/") ? "folder" : facts.includes("r") ? "file" : "other",
    size: Number(valueOf("s")) || 0,
    modified: 1000 * Number(valueOf("m")) || undefined,
    mode: parseInt(valueOf("up") ?? "", 8) || undefined,
  };
}

export interface ParsedListing extends Listing {
  /** Whether it has the entry ".", which shows that the server hides no name for its leading dot. */
  listsItself: boolean;
}

/** A line that fits no known form makes the listing incomplete. */
export async function parseListing(lines: string[]): Promise<ParsedListing> {
  const listing: ParsedListing = { entries: [], complete: true, listsItself: false };
  await inSlices(lines.length, 200, (start, end) => {
    for (const line of lines.slice(start, end)) {
      const entry = parseUnixLine(line) ?? parseDosLine(line) ?? parseFactsLine(line) ?? parseEplfLine(line);
      if (!entry) listing.complete &&= NO_ENTRY.test(line);
      // Some servers pad the column before the name.
      else if (/^ *\.\.?$/.test(entry.name) && entry.type === "folder") listing.listsItself = true;
      else listing.entries.push(entry);
    }
  });
  return listing;
}

/** The names in a reply to STAT. None where it is no listing that we can read. */
export async function parseStatNames({ code, message }: FtpReply): Promise<string[]> {
  const lines = code < 300 ? message.split("\n").slice(1, -1) : [];
  const { entries, complete } = await parseListing(lines.map((line) => line.replace(/^\d{3}-/, "")));
  return complete ? entries.map(({ name }) => name) : [];
}
