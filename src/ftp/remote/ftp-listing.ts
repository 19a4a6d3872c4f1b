import { type FileInfo, FileType, parseList } from "basic-ftp";
import { inSlices } from "../../base/pace";
import type { Entry, Listing } from "./session";

const TYPES: Record<FileType, Entry["type"]> = {
  [FileType.File]: "file",
  [FileType.Directory]: "folder",
  [FileType.SymbolicLink]: "link",
  [FileType.Unknown]: "other",
};

/** Lines that name no entry: the total, and the folder itself and its parent. */
const NO_ENTRY = /^total \d+|\s\.\.?$|(^|;)type=[cp]dir;/i;

/** A time as MDTM gives it: YYYYMMDDhhmmss in UTC, perhaps with a fraction. */
export function parseTimestamp(text: string): number | undefined {
  const parts = /\b(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d(?:\.\d+)?)\b/.exec(text);
  if (!parts) return undefined;
  const [year, month, day, hour, minute, second] = parts.slice(1).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute) + Math.round(1000 * second);
}

function toEntry({ name, type, size, modifiedAt, permissions }: FileInfo): Entry {
  const mode = permissions && (permissions.user << 6) | (permissions.group << 3) | permissions.world;
  return { name, type: TYPES[type], size, modified: modifiedAt?.getTime() || undefined, mode };
}

function parseLine(line: string): Entry | undefined {
  try {
    // The mark that SELinux or macOS puts after the permissions makes basic-ftp drop the line.
    return parseList(line.replace(/^([-a-z][-a-zA-Z]{9})[.@]/, "$1")).map(toEntry)[0];
  } catch {
    return undefined;
  }
}

/** Reads the lines of LIST or MLSD. One at a time, since basic-ftp silently skips those that it cannot read. */
export async function parseListing(lines: string[]): Promise<Listing> {
  const listing: Listing = { entries: [], complete: true };
  await inSlices(lines.length, 200, (start, end) => {
    for (const line of lines.slice(start, end)) {
      const entry = parseLine(line);
      if (entry) listing.entries.push(entry);
      else if (!NO_ENTRY.test(line)) listing.complete = false;
    }
  });
  return listing;
}
