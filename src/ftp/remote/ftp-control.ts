import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { FTPContext, FTPError } from "basic-ftp";
import iconv from "iconv-lite";
import { badInput } from "../../base/errors";
import { connectionError, ftpRefusal } from "./errors";
import type { Endpoint, FtpReply } from "./session";
import { handshake, tlsOptionsFor } from "./trust";

const MASK = "********";
const MAX_LINE_LENGTH = 65_536;
/** Keeps a router from forgetting the control connection, which is silent through a long transfer. */
const KEEP_ALIVE_MS = 20_000;

/** What the connections to one server share, and learn of it. */
export class FtpProfile {
  /** Whether it takes several commands in one packet. */
  pipelining = true;
  /** Whether it lets other commands come between the opening of a data connection and its use. */
  connectsEarly = true;
  passiveVerb: "EPSV" | "PASV" = "EPSV";
  private tlsOptions: tls.ConnectionOptions | undefined;

  constructor(readonly endpoint: Endpoint) {}

  /** Made once: loading the trusted certificates costs more than a handshake. */
  get tls(): tls.ConnectionOptions {
    return (this.tlsOptions ??= tlsOptionsFor(this.endpoint));
  }
}

/** basic-ftp's control connection, with whole lines, batches of commands, any character set and firm deadlines. */
export class Control extends FTPContext {
  readonly endpoint: Endpoint;
  private readonly lifetime = new AbortController();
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
    socket.resume();
  }

  /** Keeps these out of the log and of errors, should the server repeat them. */
  conceal(secrets: (string | undefined)[]): void {
    this.secrets = secrets.filter((secret): secret is string => Boolean(secret));
  }

  decode(bytes: Buffer): string {
    return iconv.decode(bytes, this.endpoint.encoding ?? "utf8", { stripBOM: false });
  }

  /** The final reply to a command, whatever its code. */
  async ask(command: string): Promise<FtpReply> {
    return (await this.inTime(this.exchange([command])))[0];
  }

  /** Sends commands that are safe whatever the earlier ones answer, in one round trip where the server can. */
  async askAll(commands: string[]): Promise<FtpReply[]> {
    if (!this.profile.pipelining) {
      const replies = [];
      for (const command of commands) replies.push(await this.ask(command));
      return replies;
    }
    return this.inTime(this.exchange(commands));
  }

  /** @param action completes "The server refused to". */
  async demand(command: string, action: string): Promise<FtpReply> {
    const reply = await this.ask(command);
    if (reply.code >= 400) throw ftpRefusal(action, reply);
    return reply;
  }

  /** Collects final replies, with no deadline. `onPreliminary` hears of each 1xx reply. */
  exchange(commands: string[], count = commands.length, onPreliminary?: () => void): Promise<FtpReply[]> {
    const bytes = Buffer.concat(commands.map((command) => this.encode(command)));
    const replies: FtpReply[] = [];
    const collected = this.handle(undefined, (response, task) => {
      if (response instanceof Error && !(response instanceof FTPError)) {
        return task.reject(this.signal.reason as Error);
      }
      const reply = { code: response.code, message: this.decode(Buffer.from(response.message, "latin1")) };
      if (commands.some(isSecret)) reply.message = this.masked(reply.message);
      this.endpoint.log?.(`< ${reply.message}`);
      if (reply.code === 421) this.closeWithError(ftpRefusal("go on", reply));
      else if (reply.code < 200) onPreliminary?.();
      else if (replies.push(reply) === count) task.resolve(replies);
    }) as Promise<FtpReply[]>;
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

  private encode(command: string): Buffer {
    const encoding = this.endpoint.encoding ?? "utf8";
    if (/[\r\n\0]/.test(command)) throw badInput("An FTP command cannot hold a line break. Remove it.");
    const bytes = iconv.encode(`${command}\r\n`, encoding);
    if (this.decode(bytes) === `${command}\r\n`) return bytes;
    const subject = isSecret(command) ? "The password" : JSON.stringify(command.slice(command.indexOf(" ") + 1));
    throw badInput(`${subject} cannot be written in ${encoding}. Change it, or the server's file-name encoding.`);
  }

  private masked(text: string): string {
    return this.secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  }
}

function isSecret(command: string): boolean {
  return /^(PASS|ACCT) /i.test(command);
}
