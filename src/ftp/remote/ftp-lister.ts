// Lists the folder in which an FTP session stands, by whichever commands show all of it.
import { overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { requireHeap } from "../../base/memory";
import { ftpRefusal, incompleteListing, isRefusal, type RemoteError } from "./errors";
import type { Control } from "./ftp-control";
import type { Transfer } from "./ftp-data";
import { type ParsedListing, parseListing } from "./ftp-listing";
import { isUndecoded } from "./ftp-names";
import { admitsUnreadFolder } from "./refusals";
import type { FtpReply, Listing } from "./session";

const MAX_LISTING_BYTES = 100e6;
/** What a line and the entries made from it take on the heap, beside its text. */
const HEAP_PER_LINE = 500;
const LINES_PER_CHECK = 10_000;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

interface Lines {
  lines: string[];
  truncated: boolean;
  refusal?: RemoteError;
}

export class Lister {
  constructor(
    private readonly control: Control,
    private readonly transfer: (request: Transfer) => Promise<FtpReply>,
    /** For errors only. */
    private readonly folder: string,
  ) {}

  /** LIST comes first, since it alone tells a link from what the link points to on every server. */
  async list(hasMlsd: boolean, exactTimes: boolean): Promise<Listing> {
    const { profile } = this.control;
    const standard = exactTimes && hasMlsd ? await this.parse(await this.fetch("MLSD")) : undefined;
    if (standard && !standard.refusal) return standard;
    const lines = await this.withDotFiles("LIST");
    const classic = await this.parse(lines);
    // A server that never lists "." shows by its first dot file that it hides none.
    if (!classic.listsItself && classic.entries.some(({ name }) => name.startsWith("."))) profile.listsDotFiles = true;
    const isWhole = classic.complete && (classic.listsItself || profile.listsDotFiles);
    if (isWhole || lines.truncated || classic.refusal?.reason === "forbidden" || !hasMlsd || standard) return classic;

    const second = await this.parse(await this.fetch("MLSD"));
    if (!classic.complete) return second.refusal ? classic : second;
    // ProFTPD lists an unreadable folder as an empty one, and refuses only MLSD.
    if (second.refusal) return classic.entries.length === 0 && second.refusal.reason === "forbidden" ? second : classic;
    const names = new Set(classic.entries.map(({ name }) => name));
    const hidden = second.entries.filter(({ name }) => name.startsWith(".") && !names.has(name));
    return { entries: [...classic.entries, ...hidden], complete: true };
  }

  /** The server's own lines. */
  async lines(namesOnly: boolean): Promise<string[]> {
    const { lines, truncated, refusal } = await this.withDotFiles(namesOnly ? "NLST" : "LIST");
    if (refusal) throw refusal;
    if (truncated) throw incompleteListing(this.folder);
    return namesOnly ? lines.filter((name) => name !== "." && name !== "..") : lines;
  }

  private async parse({ lines, truncated, refusal }: Lines): Promise<ParsedListing> {
    const listing = await parseListing(lines);
    // The byte that could not be read may have been in another column.
    for (const entry of listing.entries) if (isUndecoded(entry.name)) entry.name = this.control.decodeAgain(entry.name);
    return { ...listing, complete: listing.complete && !truncated && !refusal, refusal };
  }

  /** Most servers hide dot files without `-a`. The others refuse it, or look for a file of that name. */
  private async withDotFiles(command: string): Promise<Lines> {
    const all = await this.fetch(`${command} -a`);
    return all.lines.length > 0 || this.control.signal.aborted ? all : this.fetch(command);
  }

  private async fetch(command: string): Promise<Lines> {
    const action = `list ${this.folder}`;
    const lines: string[] = [];
    let rest: Buffer = Buffer.alloc(0);
    let bytes = 0;
    const add = (line: Buffer): void => {
      const bare = line.at(-1) === CARRIAGE_RETURN ? line.subarray(0, -1) : line;
      if (bare.length > 0) lines.push(this.control.decode(bare));
      if (lines.length % LINES_PER_CHECK > 0) return;
      requireHeap(HEAP_PER_LINE * lines.length, `The list of ${this.folder}`, "Split the folder.");
    };
    const data = (chunk: Buffer): void => {
      if ((bytes += chunk.length) > MAX_LISTING_BYTES) {
        const limit = formatBytes(MAX_LISTING_BYTES);
        throw overLimit(`The list of ${this.folder} is longer than ${limit}. Split the folder.`);
      }
      rest = Buffer.concat([rest, chunk]);
      for (let end; (end = rest.indexOf(LINE_FEED)) >= 0; rest = rest.subarray(end + 1)) add(rest.subarray(0, end));
    };
    try {
      const reply = await this.transfer({ command, action, data });
      add(rest);
      const refusal = admitsUnreadFolder(reply) ? ftpRefusal(action, reply, "forbidden") : undefined;
      return { lines, truncated: /truncated/i.test(reply.message), refusal };
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // We stand in the folder, so "550 No files found" means that it is empty.
      return { lines: [], truncated: false, refusal: error.reason === "absent" ? undefined : error };
    }
  }
}
