import type { Socket } from "node:net";
import { posix } from "node:path";
import { messageOf } from "../../base/errors";
import { ftpRefusal, isTemporary, making } from "./errors";
import { Control, type FtpProfile } from "./ftp-control";
import { connectPassive, type Transfer, transfer } from "./ftp-data";
import { Lister } from "./ftp-lister";
import { parseFactsLine, parseStatNames, parseTimestamp } from "./ftp-listing";
import { logIn } from "./ftp-login";
import { ftpReason, hadNoDataConnection, isOutOfSequence } from "./refusals";
import type {
  Chunks,
  Entry,
  FileFacts,
  FinishedUpload,
  FtpReply,
  Listing,
  RemoteSession,
  Sink,
  StatOptions,
  TransferOptions,
} from "./session";
import { StallCheck } from "./stall";
import type { ServerTraits } from "./traits";

/** Servers give up on a data connection that is not used, some with a reply that nobody asked for. */
const EARLY_CONNECTION_MS = 20_000;

const sizeAndTime = (path: string): string[] => [`SIZE ${path}`, `MDTM ${path}`];
const chmod = (path: string, mode: number): string => `SITE CHMOD ${mode.toString(8).padStart(3, "0")} ${path}`;

/** Whether the server did it. A temporary refusal is thrown. */
function isDone(reply: FtpReply, action: string): boolean {
  const refusal = reply.code >= 400 ? ftpRefusal(action, reply) : undefined;
  if (refusal?.temporary) throw refusal;
  return !refusal;
}

/** ftp-srv leaves out the number when it is 0. */
function parseSize({ message }: FtpReply): number {
  return parseInt(message.slice(4), 10) || 0;
}

export class FtpSession implements RemoteSession {
  home = ".";
  private hasMlsd = false;
  private isTransferring = false;
  /** Whether a listing has left us outside the login folder. */
  private isAway = false;
  private early: { socket?: Socket; expires: number } | undefined;
  private readonly control: Control;
  private readonly openedAt = performance.now();

  constructor(profile: FtpProfile) {
    this.control = new Control(profile);
    this.control.signal.addEventListener("abort", () => this.early?.socket?.destroy());
  }

  async open(): Promise<void> {
    ({ home: this.home, hasMlsd: this.hasMlsd } = await logIn(this.control));
  }

  get traits(): ServerTraits {
    return this.control.profile.traits;
  }

  get overlapsRename(): boolean {
    return this.control.profile.pipelining && !this.isAway && this.home.startsWith("/");
  }

  get hasEarlyConnection(): boolean {
    return this.early !== undefined;
  }

  get isOpen(): boolean {
    const { control, early } = this;
    if (early && !(control.profile.connectsEarly && performance.now() < early.expires)) return false;
    return !control.signal.aborted && this.openedAt > control.profile.staleBefore;
  }

  list(folder: string, { exactTimes = false } = {}): Promise<Listing | undefined> {
    return this.within(folder, () => this.lister(folder).list(this.hasMlsd, exactTimes));
  }

  listLines(folder: string, namesOnly: boolean): Promise<string[] | undefined> {
    return this.within(folder, () => this.lister(folder).lines(namesOnly));
  }

  async listNames(folder: string, known: string[]): Promise<string[] | undefined> {
    const { profile } = this.control;
    if (profile.listsByStat && known.length > 0 && this.home.startsWith("/")) {
      this.isAway = true;
      const [moved, status] = await this.control.askAll([`CWD ${folder}`, "STAT ."]).catch((error: unknown) => {
        profile.listsByStat = false;
        throw error;
      });
      const names = moved.code < 300 ? await parseStatNames(status) : undefined;
      if (names && known.every((name) => names.includes(name))) return names;
      if (names?.length === 0) profile.listsByStat = false;
    }
    const listing = await this.list(folder);
    if (listing?.refusal) throw listing.refusal;
    return listing?.entries.map(({ name }) => name);
  }

  async describe(path: string): Promise<Entry | undefined> {
    const reply = this.hasMlsd ? await this.control.ask(`MLST ${path}`) : undefined;
    if (!reply || !isDone(reply, `describe ${path}`)) return undefined;
    const entry = parseFactsLine(reply.message.split("\n")[1]?.replace(/^(250-)? */, "") ?? "");
    return entry && { ...entry, name: posix.basename(path) };
  }

  async isFolder(path: string): Promise<boolean> {
    return (await this.within(path, () => Promise.resolve(true))) ?? false;
  }

  async stat(paths: string[], options?: StatOptions): Promise<(FileFacts | undefined)[]> {
    return this.factsFrom(paths, await this.askAndConnect(paths.flatMap(sizeAndTime), options));
  }

  async findHidden(paths: string[]): Promise<("present" | "absent" | "forbidden")[]> {
    const replies = await this.control.askAll(paths.flatMap(sizeAndTime));
    return paths.map((path, at) => {
      const pair = replies.slice(2 * at, 2 * at + 2);
      if (pair.some((reply) => isDone(reply, `look at ${path}`))) return "present";
      return pair.every((reply) => ftpReason(reply) === "forbidden") ? "forbidden" : "absent";
    });
  }

  async finishUpload(path: string, mode: number | undefined, options?: StatOptions): Promise<FinishedUpload> {
    const setting = mode === undefined ? [] : [chmod(path, mode)];
    const replies = await this.askAndConnect([...setting, ...sizeAndTime(path)], options);
    const isModeAccepted = mode !== undefined && isDone(replies[0], `set the mode of ${path}`);
    return { facts: (await this.factsFrom([path], replies.slice(setting.length)))[0], isModeAccepted };
  }

  async read(path: string, sink: Sink, { offset, text }: TransferOptions = {}): Promise<void> {
    await this.transfer({ command: `RETR ${path}`, action: `send ${path}`, offset, data: sink }, text);
  }

  async write(path: string, chunks: Chunks, { offset, append, text }: TransferOptions = {}): Promise<void> {
    const command = `${append ? "APPE" : "STOR"} ${path}`;
    const stall = new StallCheck(() => this.sizeFromOutside(path));
    await making(path, this.transfer({ command, action: `store ${path}`, offset, data: chunks, stall }, text));
  }

  async rename(from: string, to: string): Promise<void> {
    const refused = (await this.fromHome([`RNFR ${from}`, `RNTO ${to}`])).find(({ code }) => code >= 400);
    if (refused) throw ftpRefusal(`rename ${from} to ${to}`, refused);
  }

  async remove(path: string): Promise<void> {
    await this.control.demand(`DELE ${path}`, `delete ${path}`);
  }

  async makeFolder(path: string): Promise<void> {
    await making(path, this.control.demand(`MKD ${path}`, `make the folder ${path}`));
  }

  async removeFolder(path: string): Promise<void> {
    const [reply] = await this.fromHome([`RMD ${path}`]);
    if (reply.code >= 400) throw ftpRefusal(`remove the folder ${path}`, reply);
  }

  async tryMakeFolders(paths: string[]): Promise<boolean[]> {
    const replies = await this.control.askAll(paths.map((path) => `MKD ${path}`));
    return replies.map(({ code }) => code < 400);
  }

  async tryRemoveFolders(paths: string[]): Promise<boolean[]> {
    const replies = await this.fromHome(paths.map((path) => `RMD ${path}`));
    return replies.map((reply, at) => isDone(reply, `remove the folder ${paths[at]}`));
  }

  async setMode(path: string, mode: number): Promise<void> {
    await this.control.demand(chmod(path, mode), `set the mode of ${path}`);
  }

  async command(line: string): Promise<FtpReply> {
    if (this.isAway) await this.goHome();
    return this.control.demand(line, `run ${line.split(" ")[0]}`);
  }

  async ping(): Promise<void> {
    await this.control.ask("NOOP");
  }

  close(): void {
    if (this.isTransferring && !this.control.signal.aborted) this.control.send("ABOR");
    this.control.close();
  }

  /**
   * Works inside a folder, or gives undefined where there is none. A path given to LIST would be taken for a pattern
   * by some servers, and a missing folder for an empty one.
   */
  private async within<T>(folder: string, work: () => Promise<T>): Promise<T | undefined> {
    const reply = await this.askTwiceIfBusy(`CWD ${folder}`);
    if (reply.code === 450 && (await this.isUnlisted(folder))) return undefined;
    if (!isDone(reply, `open the folder ${folder}`)) return undefined;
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
  private async fromHome(commands: string[]): Promise<FtpReply[]> {
    if (!this.isAway) return this.control.askAll(commands);
    const [moved, ...replies] = await this.control.askAll([`CWD ${this.home}`, ...commands]);
    this.isAway = moved.code >= 400;
    return replies;
  }

  /** Also opens the data connection for the next transfer, which saves two of the six round trips of a file. */
  private async askAndConnect(commands: string[], { beforeTransfer }: StatOptions = {}): Promise<FtpReply[]> {
    const { profile, endpoint } = this.control;
    const opensEarly = beforeTransfer && profile.pipelining && profile.connectsEarly && !endpoint.active && !this.early;
    const replies = await this.control.askAll(opensEarly ? [...commands, profile.passiveVerb] : commands);
    if (opensEarly && this.isOpen) {
      const socket = connectPassive(this.control, replies[commands.length]);
      this.early = { socket, expires: performance.now() + EARLY_CONNECTION_MS };
    }
    return replies;
  }

  private async transfer(request: Transfer, text = false): Promise<FtpReply> {
    if (text) await this.control.demand("TYPE A", "use text mode");
    this.isTransferring = true;
    const early = this.early?.socket;
    this.early = undefined;
    try {
      return await transfer(this.control, { ...request, early });
    } catch (error) {
      const { profile, hasTLS } = this.control;
      if (hasTLS && hadNoDataConnection(error) && /not permitted|session/i.test(messageOf(error))) {
        // The TLS session has expired on the server, and only a new login gives another.
        profile.staleBefore = performance.now();
        this.control.close();
      } else if (early && (isTemporary(error) || isOutOfSequence(error))) {
        profile.connectsEarly = false;
        // The server has forgotten the data connection, and nothing has been transferred.
        const isForgotten = hadNoDataConnection(error) || isOutOfSequence(error);
        if (isForgotten && !this.control.signal.aborted) return await transfer(this.control, request);
      }
      throw error;
    } finally {
      this.isTransferring = false;
      if (text && !this.control.signal.aborted)
        await this.control.demand("TYPE I", "use binary mode").catch(() => this.close());
    }
  }

  private lister(folder: string): Lister {
    return new Lister(this.control, (request) => this.transfer(request), folder);
  }

  /** @param replies those to SIZE and MDTM, for each path in turn. */
  private async factsFrom(paths: string[], replies: FtpReply[]): Promise<(FileFacts | undefined)[]> {
    const listings = new Map<string, Map<string, Entry>>();
    const listed = async (path: string): Promise<Entry | undefined> => {
      const folder = posix.dirname(path);
      if (!listings.has(folder)) {
        listings.set(folder, new Map((await this.list(folder))?.entries.map((entry) => [entry.name, entry])));
      }
      return listings.get(folder)?.get(posix.basename(path));
    };
    const facts: (FileFacts | undefined)[] = [];
    for (const [at, path] of paths.entries()) {
      const [first, time] = [replies[2 * at], replies[2 * at + 1]];
      const size = first.code === 450 ? await this.control.ask(`SIZE ${path}`) : first;
      const modified = time.code === 213 ? parseTimestamp(time.message) : undefined;
      if (size.code === 450 && time.code !== 213 && (await this.isUnlisted(path))) facts.push(undefined);
      else if (isDone(size, `give the size of ${path}`)) facts.push({ size: parseSize(size), modified });
      else {
        // SIZE may be turned off, which some servers word as they do a missing file.
        const mayExist = time.code === 213 || ["unsupported", "forbidden"].includes(ftpReason(size));
        const entry = mayExist ? await listed(path) : undefined;
        facts.push(entry && entry.type !== "folder" ? { size: entry.size, modified } : undefined);
      }
    }
    return facts;
  }

  private async askTwiceIfBusy(command: string): Promise<FtpReply> {
    const reply = await this.control.ask(command);
    return reply.code === 450 ? this.control.ask(command) : reply;
  }

  /** A few servers give 450 for what is missing. That is believed only where the folder above agrees. */
  private async isUnlisted(path: string): Promise<boolean> {
    if (posix.dirname(path) === path) return false;
    const listing = await this.list(posix.dirname(path));
    return !listing || (listing.complete && !listing.entries.some(({ name }) => name === posix.basename(path)));
  }

  /** The size of a file that this session is writing, asked on a connection of its own. */
  private sizeFromOutside(path: string): Promise<number | undefined> {
    const { profile, signal } = this.control;
    const ask = async (): Promise<number | undefined> => {
      if (!profile.takesExtraConnection || signal.aborted) return undefined;
      const control = new Control(profile);
      const close = (): void => control.close();
      signal.addEventListener("abort", close);
      try {
        await logIn(control);
        const reply = await control.ask(`SIZE ${path}`);
        return reply.code === 213 ? parseSize(reply) : undefined;
      } catch {
        return undefined;
      } finally {
        signal.removeEventListener("abort", close);
        close();
      }
    };
    const answer = profile.sizeQuery.then(ask);
    profile.sizeQuery = answer;
    return answer;
  }
}
