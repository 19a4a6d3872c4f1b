import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { FTPContext, FTPError } from "basic-ftp";
import { badInput } from "../../base/errors";
import { connectionError, ftpRefusal } from "./errors";
import { decodeLine, encodeLine, IAC, withDoubledIac } from "./ftp-names";
import { ftpReason } from "./refusals";
import type { Endpoint, FtpReply } from "./session";
import type { ServerTraits } from "./traits";
import { handshake, tlsOptionsFor } from "./trust";

const MASK = "********";
const MAX_LINE_LENGTH = 65_536;
/** Pure-FTPd hangs on a batch of commands in a TLS record that is larger than its line buffer of about 4 KB. */
const TLS_RECORD_BYTES = 1024;
/** Keeps a router from forgetting the control connection, which is silent through a long transfer. */
const KEEP_ALIVE_MS = 20_000;
/** "CWD ." and Telnet's "data mark". It succeeds only on a server that takes Telnet commands out of a line. */
const TELNET_PROBE = Buffer.from("CWD .\xff\xf2\r\n", "latin1");

/** What the connections to one server share, and learn of it. */
export class FtpProfile {
  /** Whether it takes several commands in one packet. */
  pipelining = true;
  /** Whether it lets other commands come between the opening of a data connection and its use. */
  connectsEarly = true;
  /** Whether STAT lists a folder on the control connection. */
  listsByStat = true;
  /** Whether its LIST has shown dot files, though it has no entry ".". */
  listsDotFiles = false;
  /** Whether the byte 0xFF in a name must be doubled. Unknown until a name holds one. */
  doublesIac: boolean | undefined;
  /** Connections from before this time hold a TLS session that it no longer resumes. */
  staleBefore = 0;
  /** The question that a slow upload has put on an extra connection. One is asked at a time. */
  sizeQuery: Promise<unknown> = Promise.resolve();
  passiveVerb: "EPSV" | "PASV" = "EPSV";
  private tlsOptions: tls.ConnectionOptions | undefined;

  constructor(
    readonly endpoint: Endpoint,
    readonly traits: ServerTraits,
    /** Whether it may be sent a connection beside those of the pool. */
    readonly takesExtraConnection: boolean,
  ) {}

  /** Made once: loading the trusted certificates costs more than a handshake. */
  get tls(): tls.ConnectionOptions {
    return (this.tlsOptions ??= tlsOptionsFor(this.endpoint));
  }
}

interface Exchange {
  count: number;
  replies: FtpReply[];
  holdsSecret: boolean;
  onPreliminary?: () => void;
  resolve: (replies: FtpReply[]) => void;
  reject: (error: unknown) => void;
}

/** basic-ftp's control connection, with whole lines, batches of commands, any character set and firm deadlines. */
export class Control extends FTPContext {
  readonly endpoint: Endpoint;
  private readonly lifetime = new AbortController();
  private readonly awaited: Exchange[] = [];
  private unfinishedLine = "";
  private secrets: string[] = [];

  constructor(readonly profile: FtpProfile) {
    // Latin-1 passes each byte as it is. Names are converted here, by `encode` and `decode`.
    super(0, "latin1");
    this.endpoint = profile.endpoint;
  }

  /** Aborts, with the cause, when the connection ends. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  /** Resolves with the server's greeting. */
  async connect(): Promise<FtpReply> {
    const { host, port, protocol } = this.endpoint;
    const socket = new net.Socket().setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
    this.socket = socket;
    await this.inTime(once(socket.connect({ host, port }), "connect", { signal: this.signal }));
    if (protocol === "ftps-implicit") await this.secure();
    return (await this.inTime(this.exchange([], 1), "it sent no greeting, as when the protocol is the wrong one"))[0];
  }

  async secure(): Promise<void> {
    this.signal.throwIfAborted();
    const plain = this.socket;
    const socket = tls.connect({ ...this.profile.tls, socket: plain });
    socket.on("error", (error: Error) => this.closeWithError(error));
    // Before the handshake, so that a close during it leaves the plain socket alone: using one beneath its TLS layer
    // can crash Node.
    this.socket = socket;
    plain.on("error", () => undefined);
    // Whatever came before could be anybody's.
    this.unfinishedLine = "";
    await this.inTime(handshake(socket.pause(), this.endpoint, this.signal));
    this.signal.throwIfAborted();
    socket.setMaxSendFragment(TLS_RECORD_BYTES);
    socket.resume();
  }

  /** Keeps these out of the log and of errors, should the server repeat them. */
  conceal(secrets: (string | undefined)[]): void {
    this.secrets = secrets.filter((secret): secret is string => Boolean(secret));
  }

  decode(bytes: Buffer): string {
    return decodeLine(bytes, this.endpoint.encoding ?? "utf8");
  }

  /** Decodes a part of a line by itself, where the line as a whole could not be. */
  decodeAgain(part: string): string {
    const bytes = encodeLine(part, this.endpoint.encoding ?? "utf8");
    return bytes ? this.decode(bytes) : part;
  }

  /** The final reply to a command, whatever its code. */
  async ask(command: string): Promise<FtpReply> {
    await this.prepareFor([command]);
    return (await this.inTime(this.exchange([command])))[0];
  }

  /** Sends commands that are safe whatever the earlier ones answer, in one round trip where the server can. */
  async askAll(commands: string[]): Promise<FtpReply[]> {
    if (commands.length === 0) return [];
    if (!this.profile.pipelining) {
      const replies = [];
      for (const command of commands) replies.push(await this.ask(command));
      return replies;
    }
    await this.prepareFor(commands);
    return this.inTime(this.exchange(commands));
  }

  /** Refuses commands that cannot be encoded, and finds out how to send the byte 0xFF where one holds it. */
  async prepareFor(commands: string[]): Promise<void> {
    const unusual = commands.filter((command) => /[^ -~]/.test(command) && !isLogin(command));
    const holdsIac = unusual.map((command) => this.encode(command).includes(IAC)).includes(true);
    if (!holdsIac || this.profile.doublesIac !== undefined) return;
    const answered = this.exchange([], 1);
    if (!this.signal.aborted) this.socket.write(TELNET_PROBE);
    const [reply] = await this.inTime(answered);
    if (reply.code >= 400 && ftpReason(reply) === "busy") throw ftpRefusal("open a folder", reply);
    this.profile.doublesIac = reply.code < 300;
  }

  /** @param action completes "The server refused to". */
  async demand(command: string, action: string): Promise<FtpReply> {
    const reply = await this.ask(command);
    if (reply.code >= 400) throw ftpRefusal(action, reply);
    return reply;
  }

  /** Collects final replies, after those of earlier calls, with no deadline. `onPreliminary` hears of each 1xx reply. */
  exchange(commands: string[], count = commands.length, onPreliminary?: () => void): Promise<FtpReply[]> {
    const bytes = Buffer.concat(commands.map((command) => this.encode(command)));
    const collected = new Promise<FtpReply[]>((resolve, reject) => {
      this.awaited.push({ count, replies: [], holdsSecret: commands.some(isSecret), onPreliminary, resolve, reject });
    });
    if (this.awaited.length === 1) this.listen();
    for (const command of commands)
      this.endpoint.log?.(`> ${isSecret(command) ? command.slice(0, 5) + MASK : command}`);
    if (!this.signal.aborted && bytes.length > 0) this.socket.write(bytes);
    return collected;
  }

  /** Ends the connection unless `work` settles within the timeout. A trickle of bytes does not extend it. */
  async inTime<T>(work: Promise<T>, silence = "it did not answer in time"): Promise<T> {
    const timer = setTimeout(() => this.closeWithError(new Error(silence)), this.endpoint.timeoutMs);
    try {
      return await work;
    } catch (error) {
      this.closeWithError(error as Error);
      throw this.signal.reason;
    } finally {
      clearTimeout(timer);
    }
  }

  override closeWithError(error: Error): void {
    this.lifetime.abort(connectionError(this.endpoint, error));
    super.closeWithError(error);
  }

  /** basic-ftp takes half a line for a whole reply, and so reads a size of 12345 as 12. */
  protected override _onControlSocketData(chunk: string): void {
    const text = this.unfinishedLine + chunk;
    const end = text.lastIndexOf("\n") + 1;
    this.unfinishedLine = text.slice(end);
    if (text.startsWith("SSH-")) this.closeWithError(new Error("it speaks SSH, so choose the protocol SFTP"));
    else if (this.unfinishedLine.length > MAX_LINE_LENGTH) this.closeWithError(new Error("its reply has no end"));
    else if (end > 0) super._onControlSocketData(text.slice(0, end));
  }

  /** Hands each reply to the oldest exchange, until none is left. basic-ftp knows only one task at a time. */
  private listen(): void {
    const listening = this.handle(undefined, (response, task) => {
      if (response instanceof Error && !(response instanceof FTPError)) return task.reject(response);
      const [oldest] = this.awaited;
      const lines = response.message.split("\n").map((line) => this.decode(Buffer.from(line, "latin1")));
      const message = lines.join("\n");
      const reply = { code: response.code, message: oldest.holdsSecret ? this.masked(message) : message };
      this.endpoint.log?.(`< ${reply.message}`);
      if (reply.code === 421) return this.closeWithError(ftpRefusal("go on", reply));
      if (reply.code < 200) return oldest.onPreliminary?.();
      if (oldest.replies.push(reply) < oldest.count) return;
      this.awaited.shift();
      oldest.resolve(oldest.replies);
      if (this.awaited.length === 0) task.resolve(undefined);
    });
    listening.catch(() => {
      for (const { reject } of this.awaited.splice(0)) reject(this.signal.reason);
    });
  }

  private encode(command: string): Buffer {
    const encoding = this.endpoint.encoding ?? "utf8";
    if (/[\r\n\0]/.test(command)) throw badInput("An FTP command cannot hold a line break. Remove it.");
    const bytes = encodeLine(`${command}\r\n`, encoding);
    if (bytes) return this.profile.doublesIac ? withDoubledIac(bytes) : bytes;
    const subject = isSecret(command) ? "The password" : JSON.stringify(command.slice(command.indexOf(" ") + 1));
    throw badInput(`${subject} cannot be written in ${encoding}. Change it, or the server's file-name encoding.`);
  }

  private masked(text: string): string {
    return this.secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  }
}

function isLogin(command: string): boolean {
  return /^USER /i.test(command) || isSecret(command);
}

function isSecret(command: string): boolean {
  return /^(PASS|ACCT) /i.test(command);
}
