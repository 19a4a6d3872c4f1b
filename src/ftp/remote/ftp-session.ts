import type { Socket } from "node:net";
import { posix } from "node:path";
import { overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { incompleteListing, isTemporary, ftpRefusal, unlessRefused } from "./errors";
import { Control, type FtpProfile } from "./ftp-control";
import { connectPassive, type Transfer, transfer } from "./ftp-data";
import { parseListing, parseTimestamp } from "./ftp-listing";
import { logIn } from "./ftp-login";
import type {
  Chunks,
  FileFacts,
  Listing,
  FtpReply,
  RemoteSession,
  Sink,
  StatOptions,
  TransferOptions,
} from "./session";

const MAX_LISTING_BYTES = 100e6;
/** Servers give up on a data connection that is not used, some with a reply that nobody asked for. */
const EARLY_CONNECTION_MS = 20_000;

interface Lines {
  lines: string[];
  truncated: boolean;
}

export class FtpSession implements RemoteSession {
  home = ".";
  private hasMlsd = false;
  private isTransferring = false;
  /** Whether a listing has left us outside the login folder. */
  private isAway = false;
  private early: { socket?: Socket; expires: number } | undefined;
  private readonly control: Control;

  constructor(profile: FtpProfile) {
    this.control = new Control(profile);
    this.control.signal.addEventListener("abort", () => this.early?.socket?.destroy());
  }

  async open(): Promise<void> {
    ({ home: this.home, hasMlsd: this.hasMlsd } = await logIn(this.control));
  }

  get isOpen(): boolean {
    const { control, early } = this;
    if (early && !(control.profile.connectsEarly && performance.now() < early.expires)) return false;
    return !control.signal.aborted;
  }

  list(folder: string, { exactTimes = false } = {}): Promise<Listing | undefined> {
    const parse = async ({ lines, truncated }: Lines): Promise<Listing> => {
      const { entries, complete } = await parseListing(lines);
      return { entries, complete: complete && !truncated };
    };
    return this.within(folder, async () => {
      if (exactTimes && this.hasMlsd) return parse(await this.lines("MLSD", folder));
      const lines = await this.withDotFiles("LIST", folder);
      const listing = await parse(lines);
      return listing.complete || lines.truncated || !this.hasMlsd ? listing : parse(await this.lines("MLSD", folder));
    });
  }

  listLines(folder: string, namesOnly: boolean): Promise<string[] | undefined> {
    return this.within(folder, async () => {
      const { lines, truncated } = await this.withDotFiles(namesOnly ? "NLST" : "LIST", folder);
      if (truncated) throw incompleteListing(folder);
      return namesOnly ? lines.filter((name) => name !== "." && name !== "..") : lines;
    });
  }

  async isFolder(path: string): Promise<boolean> {
    return (await this.within(path, () => Promise.resolve(true))) ?? false;
  }

  async stat(paths: string[], { beforeTransfer }: StatOptions = {}): Promise<(FileFacts | undefined)[]> {
    const { profile, endpoint } = this.control;
    const commands = paths.flatMap((path) => [`SIZE ${path}`, `MDTM ${path}`]);
    // This saves two of the six round trips that a file takes.
    const opensEarly = beforeTransfer && profile.pipelining && profile.connectsEarly && !endpoint.active && !this.early;
    const replies = await this.control.askAll(opensEarly ? [...commands, profile.passiveVerb] : commands);
    if (opensEarly && this.isOpen) {
      const socket = connectPassive(this.control, replies[commands.length]);
      this.early = { socket, expires: performance.now() + EARLY_CONNECTION_MS };
    }
    const facts: (FileFacts | undefined)[] = [];
    for (const [at, path] of paths.entries()) {
      const [size, time] = replies.slice(2 * at);
      const modified = time.code === 213 ? parseTimestamp(time.message) : undefined;
      // ftp-srv leaves out the number when it is 0.
      if (size.code === 213) facts.push({ size: parseInt(size.message.slice(4), 10) || 0, modified });
      else if (size.code === 500 || size.code === 502) facts.push(await this.statByListing(path, modified));
      else if (size.code >= 500 || size.code === 450) facts.push(undefined);
      else throw ftpRefusal(`give the size of ${path}`, size);
    }
    return facts;
  }

  async read(path: string, sink: Sink, { offset, text }: TransferOptions = {}): Promise<void> {
    await this.transfer({ command: `RETR ${path}`, action: `send ${path}`, offset, data: sink }, text);
  }

  async write(path: string, chunks: Chunks, { offset, append, text }: TransferOptions = {}): Promise<void> {
    const command = `${append ? "APPE" : "STOR"} ${path}`;
    await this.transfer({ command, action: `store ${path}`, offset, data: chunks }, text);
  }

  async rename(from: string, to: string): Promise<void> {
    await this.fromHome([`RNFR ${from}`, `RNTO ${to}`], `rename ${from} to ${to}`);
  }

  async remove(path: string): Promise<void> {
    await this.control.demand(`DELE ${path}`, `delete ${path}`);
  }

  async makeFolder(path: string): Promise<void> {
    await this.control.demand(`MKD ${path}`, `make the folder ${path}`);
  }

  async removeFolder(path: string): Promise<void> {
    await this.fromHome([`RMD ${path}`], `remove the folder ${path}`);
  }

  async setMode(path: string, mode: number): Promise<void> {
    await this.control.demand(`SITE CHMOD ${mode.toString(8).padStart(3, "0")} ${path}`, `set the mode of ${path}`);
  }

  async command(line: string): Promise<FtpReply> {
    if (this.isAway) await this.goHome();
    return this.control.demand(line, `run ${line.split(" ")[0]}`);
  }

  async ping(): Promise<void> {
    await this.control.ask("NOOP");
  }

  close(): void {
    if (this.isTransferring && this.isOpen) this.control.send("ABOR");
    this.control.close();
  }

  /**
   * Works inside a folder, or gives undefined where there is none. A path given to LIST would be taken for a pattern
   * by some servers, and a missing folder for an empty one.
   */
  private async within<T>(folder: string, work: () => Promise<T>): Promise<T | undefined> {
    const reply = await this.control.ask(`CWD ${folder}`);
    if (reply.code >= 500 || reply.code === 450) return undefined;
    if (reply.code >= 400) throw ftpRefusal(`open the folder ${folder}`, reply);
    this.isAway = true;
    try {
      return await work();
    } finally {
      // Paths are absolute, unless the server's login folder is no Unix path.
      if (this.home === ".") this.close();
      else if (!this.home.startsWith("/")) await this.goHome().catch(() => this.close());
    }
  }

  private async goHome(): Promise<void> {
    await this.control.demand(`CWD ${this.home}`, "open the login folder");
    this.isAway = false;
  }

  /** Some servers neither remove nor rename the folder in which the session stands. */
  private async fromHome(commands: string[], action: string): Promise<void> {
    const replies = await this.control.askAll(this.isAway ? [`CWD ${this.home}`, ...commands] : commands);
    if (this.isAway) this.isAway = (replies.shift() as FtpReply).code >= 400;
    const refused = replies.find(({ code }) => code >= 400);
    if (refused) throw ftpRefusal(action, refused);
  }

  private async transfer(request: Transfer, text = false): Promise<FtpReply> {
    if (text) await this.control.demand("TYPE A", "use text mode");
    this.isTransferring = true;
    const early = this.early?.socket;
    this.early = undefined;
    try {
      return await transfer(this.control, { ...request, early });
    } catch (error) {
      if (early && isTemporary(error)) this.control.profile.connectsEarly = false;
      throw error;
    } finally {
      this.isTransferring = false;
      if (text && this.isOpen) await this.control.demand("TYPE I", "use binary mode").catch(() => this.close());
    }
  }

  private async lines(command: string, folder: string): Promise<Lines> {
    const lines: string[] = [];
    let rest: Buffer = Buffer.alloc(0);
    let bytes = 0;
    const add = (whole: Buffer): void => {
      for (const line of this.control.decode(whole).split(/\r?\n/)) if (line) lines.push(line);
    };
    const data = (chunk: Buffer): void => {
      if ((bytes += chunk.length) > MAX_LISTING_BYTES) {
        throw overLimit(`The list of ${folder} is longer than ${formatBytes(MAX_LISTING_BYTES)}. Split the folder.`);
      }
      const joined = Buffer.concat([rest, chunk]);
      const end = joined.lastIndexOf("\n") + 1;
      add(joined.subarray(0, end));
      rest = joined.subarray(end);
    };
    const reply = await this.transfer({ command, action: `list ${folder}`, data });
    add(rest);
    return { lines, truncated: /truncated/i.test(reply.message) };
  }

  /** Most servers hide dot files without `-a`. The others refuse it, or look for a file of that name. */
  private async withDotFiles(command: string, folder: string): Promise<Lines> {
    const all = await unlessRefused(this.lines(`${command} -a`, folder));
    return all?.lines.length ? all : this.lines(command, folder);
  }

  private async statByListing(path: string, modified: number | undefined): Promise<FileFacts | undefined> {
    const listing = await this.list(posix.dirname(path));
    const entry = listing?.entries.find(({ name, type }) => name === posix.basename(path) && type !== "folder");
    return entry && { size: entry.size, modified };
  }
}
