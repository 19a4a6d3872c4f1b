import { posix } from "node:path";
import { Client, type ConnectConfig, type ServerHostKeyAlgorithm, type SFTPWrapper, type Stats } from "ssh2";
import { badSetting, messageOf } from "../../base/errors";
import { requireHeap } from "../../base/memory";
import { connectionError, isRefusal, making, RemoteError, sftpRefusal, succeeds, unlessRefused } from "./errors";
import type {
  Chunks,
  Endpoint,
  Entry,
  FileFacts,
  FinishedUpload,
  Listing,
  FtpReply,
  RemoteSession,
  Sink,
  TransferOptions,
} from "./session";
import type { ServerTraits } from "./traits";
import { hostKeyError, type KnownKey, knownHostKeys } from "./trust";

/**
 * For a server other than OpenSSH, ssh2 splits a write of over 31,952 bytes and sends its tail after later writes.
 * A server that appends would then scramble the file.
 */
const PACKET_BYTES = 31 * 1024;
/** Requests under way at once: over 2 MB, which fills a fast link with a long round trip. */
const WINDOW = 96;
const HEAP_PER_ENTRY = 500;
const STATUS_END_OF_FILE = 1;

type Callback<T> = (error?: Error | null, result?: T) => void;
type Item = { filename: string; longname: string; attrs: Stats };

function toEntry({ filename, attrs }: Pick<Item, "filename" | "attrs">): Entry {
  const type = attrs.isSymbolicLink() ? "link" : attrs.isDirectory() ? "folder" : attrs.isFile() ? "file" : "other";
  return { name: filename, type, size: attrs.size, modified: 1000 * attrs.mtime, mode: attrs.mode & 0o7777 };
}

/** A server has keys of several types. Ask for one that is on record, as OpenSSH does. */
function preferring(known: KnownKey[]): ConnectConfig["algorithms"] {
  const types = known
    .flatMap(({ type }) => (type === "ssh-rsa" ? ["rsa-sha2-512", "rsa-sha2-256"] : type))
    .filter((type) => /^(ssh-ed25519|ecdsa-sha2-nistp\d+|rsa-sha2-\d+)$/.test(type)) as ServerHostKeyAlgorithm[];
  return { serverHostKey: { remove: types, prepend: types, append: [] } };
}

export class SftpSession implements RemoteSession {
  home = ".";
  readonly overlapsRename = true;
  private readonly client = new Client();
  private sftp!: SFTPWrapper;
  private failure: Error | undefined;
  private readonly pending = new Set<(error: Error) => void>();
  private watchdog: NodeJS.Timeout | undefined;

  constructor(
    private readonly endpoint: Endpoint,
    readonly traits: ServerTraits,
  ) {}

  async open(): Promise<void> {
    const { endpoint, client } = this;
    const { user, password, privateKey, passphrase } = await endpoint.login();
    const known = endpoint.fingerprint ? [] : await knownHostKeys(endpoint);
    const hostVerifier = (key: Buffer): boolean => {
      const error = hostKeyError(key, known, endpoint);
      if (error) this.fail(error);
      return !error;
    };
    client.on("close", () => this.fail(new Error("the server closed it")));
    client.on("error", (error) => {
      const message = "The server refused the login. Check the user name, and the password or key.";
      const isLogin = error.level === "client-authentication";
      this.fail(isLogin ? new RemoteError("LAB_FTP_LOGIN", message, { temporary: false }) : error);
    });
    // Some hosts take a password only as the answer to a prompt.
    client.on("keyboard-interactive", (_name, _help, _language, prompts, answer) =>
      answer(prompts.map(() => password ?? "")),
    );
    await this.call(`log in as ${user}`, (done) => {
      try {
        client.once("ready", done).connect({
          ...{ host: endpoint.host, port: endpoint.port, username: user, password, privateKey, passphrase },
          ...{ hostVerifier, algorithms: preferring(known), tryKeyboard: Boolean(password), readyTimeout: 0 },
        });
        client.setNoDelay(true);
      } catch (error) {
        this.fail(badSetting(`The private key cannot be used: ${messageOf(error)}. Check it and its passphrase.`));
      }
    });
    this.sftp = await this.call<SFTPWrapper>("start SFTP", (done) => client.sftp(done));
    this.sftp.on("error", (error: Error) => this.fail(error));
    this.sftp.on("close", () => this.fail(new Error("the server ended SFTP")));
    this.home = await this.call<string>("name the home folder", (done) => this.sftp.realpath(".", done));
  }

  get isOpen(): boolean {
    return !this.failure;
  }

  async list(folder: string): Promise<Listing | undefined> {
    try {
      const items = await this.items(folder);
      return items && { entries: items.map(toEntry), complete: true };
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return { entries: [], complete: false, refusal: error };
    }
  }

  listNames(folder: string): Promise<string[] | undefined> {
    return this.listLines(folder, true);
  }

  async describe(path: string): Promise<Entry | undefined> {
    const attrs = await unlessRefused(this.call<Stats>(`look at ${path}`, (done) => this.sftp.lstat(path, done)));
    return attrs && toEntry({ filename: posix.basename(path), attrs });
  }

  async listLines(folder: string, namesOnly: boolean): Promise<string[] | undefined> {
    return (await this.items(folder))?.map((item) => (namesOnly ? item.filename : item.longname));
  }

  async isFolder(path: string): Promise<boolean> {
    return (await this.attributes(path))?.isDirectory() ?? false;
  }

  async stat(paths: string[]): Promise<(FileFacts | undefined)[]> {
    const found = await Promise.all(paths.map((path) => this.attributes(path)));
    return found.map((stats) => (stats?.isFile() ? { size: stats.size, modified: 1000 * stats.mtime } : undefined));
  }

  async findHidden(paths: string[]): Promise<("present" | "absent")[]> {
    return (await Promise.all(paths.map((path) => this.describe(path)))).map((entry) => (entry ? "present" : "absent"));
  }

  async finishUpload(path: string, mode: number | undefined): Promise<FinishedUpload> {
    const setting = mode === undefined ? Promise.resolve(false) : succeeds(this.setMode(path, mode));
    const [isModeAccepted, [facts]] = await Promise.all([setting, this.stat([path])]);
    return { facts, isModeAccepted };
  }

  read(path: string, sink: Sink, { offset = 0 }: TransferOptions = {}): Promise<void> {
    return this.withFile(path, "r", `send ${path}`, async (handle) => {
      const readAt = async (position: number): Promise<Buffer> => {
        const buffer = Buffer.allocUnsafe(PACKET_BYTES);
        const request = (done: Callback<number>): void =>
          this.sftp.read(handle, buffer, 0, PACKET_BYTES, position, done);
        return buffer.subarray(0, await this.call(`send ${path}`, request, true));
      };
      for (let position = offset, window = 2; ; window = Math.min(WINDOW, 2 * window)) {
        const starts = Array.from({ length: window }, (_, at) => position + at * PACKET_BYTES);
        for (const chunk of await Promise.all(starts.map(readAt))) {
          if (chunk.length === 0) return;
          await sink(chunk);
          position += chunk.length;
          // A short answer need not be the end, but those after it would leave a gap.
          if (chunk.length < PACKET_BYTES) break;
        }
      }
    });
  }

  async write(path: string, chunks: Chunks, { offset = 0, append = false }: TransferOptions = {}): Promise<void> {
    // Not every server honours the append flag, so each packet names its true position too.
    let position = append ? ((await this.attributes(path))?.size ?? 0) : offset;
    const stored = this.withFile(path, append ? "a" : offset > 0 ? "r+" : "w", `store ${path}`, async (handle) => {
      const underWay: Promise<void>[] = [];
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length; at += PACKET_BYTES) {
          const packet = Buffer.from(chunk.subarray(at, at + PACKET_BYTES));
          const request = (done: Callback<void>): void =>
            this.sftp.write(handle, packet, 0, packet.length, position, done);
          const written = this.call(`store ${path}`, request, true);
          written.catch(() => undefined);
          position += packet.length;
          if (underWay.push(written) >= WINDOW) await underWay.shift();
        }
      }
      await Promise.all(underWay);
    });
    await making(path, stored);
  }

  rename(from: string, to: string): Promise<void> {
    return this.call(`rename ${from} to ${to}`, (done) => {
      try {
        this.sftp.ext_openssh_rename(from, to, done);
      } catch {
        // Without OpenSSH's extension there is only the rename that refuses an existing name.
        this.sftp.rename(from, to, done);
      }
    });
  }

  remove(path: string): Promise<void> {
    return this.call(`delete ${path}`, (done) => this.sftp.unlink(path, done));
  }

  makeFolder(path: string): Promise<void> {
    return making(
      path,
      this.call(`make the folder ${path}`, (done) => this.sftp.mkdir(path, done)),
    );
  }

  removeFolder(path: string): Promise<void> {
    return this.call(`remove the folder ${path}`, (done) => this.sftp.rmdir(path, done));
  }

  tryMakeFolders(paths: string[]): Promise<boolean[]> {
    return Promise.all(paths.map((path) => succeeds(this.makeFolder(path))));
  }

  tryRemoveFolders(paths: string[]): Promise<boolean[]> {
    return Promise.all(paths.map((path) => succeeds(this.removeFolder(path))));
  }

  setMode(path: string, mode: number): Promise<void> {
    return this.call(`set the mode of ${path}`, (done) => this.sftp.chmod(path, mode, done));
  }

  command(): Promise<FtpReply> {
    return Promise.reject(badSetting("SFTP has no raw commands. Choose another operation, or an FTP server."));
  }

  async ping(): Promise<void> {
    await this.attributes(this.home);
  }

  close(): void {
    this.fail(new Error("we closed it"));
  }

  private fail(cause: Error): void {
    if (this.failure) return;
    this.failure = connectionError(this.endpoint, cause);
    clearTimeout(this.watchdog);
    for (const reject of this.pending) reject(this.failure);
    this.client.end().destroy();
  }

  /**
   * One request. It fails with the connection, which ends when the server stays silent for the timeout.
   * @param action completes "The server refused to".
   */
  private call<T = void>(action: string, request: (done: Callback<T>) => void, quiet = false): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      if (!quiet) this.endpoint.log?.(`> ${action}`);
      this.pending.add(reject);
      this.watchdog ??= setTimeout(() => this.fail(new Error("it did not answer in time")), this.endpoint.timeoutMs);
      const done: Callback<T> = (error, result) => {
        const status = (error as { code?: unknown } | null | undefined)?.code;
        if (error && typeof status !== "number") return this.fail(error);
        this.pending.delete(reject);
        if (this.pending.size > 0) this.watchdog?.refresh();
        else this.watchdog = void clearTimeout(this.watchdog);
        if (!error || status === STATUS_END_OF_FILE) return resolve(result as T);
        this.endpoint.log?.(`< ${error.message}`);
        reject(sftpRefusal(action, status as number, error.message));
      };
      try {
        request(done);
      } catch (error) {
        this.fail(error as Error);
      }
    });
  }

  private attributes(path: string): Promise<Stats | undefined> {
    return unlessRefused(this.call<Stats>(`look at ${path}`, (done) => this.sftp.stat(path, done)));
  }

  private async items(folder: string): Promise<Item[] | undefined> {
    const action = `list ${folder}`;
    const opening = this.call<Buffer>(action, (done) => this.sftp.opendir(folder, done));
    const handle = await opening.catch(async (error: unknown) => {
      if (!isRefusal(error) || (error.reason !== "absent" && (await this.isFolder(folder)))) throw error;
    });
    if (!handle) return undefined;
    const items: Item[] = [];
    for (;;) {
      const batch = await this.call<Item[] | undefined>(action, (done) => this.sftp.readdir(handle, done), true);
      if (!batch) break;
      items.push(...batch);
      requireHeap(HEAP_PER_ENTRY * items.length, `The list of ${folder}`, "Split the folder.");
    }
    await this.call(action, (done) => this.sftp.close(handle, done), true);
    return items;
  }

  private async withFile(
    path: string,
    flags: "r" | "r+" | "w" | "a",
    action: string,
    work: (handle: Buffer) => Promise<void>,
  ): Promise<void> {
    const handle = await this.call<Buffer>(action, (done) => this.sftp.open(path, flags, done));
    const close = (): Promise<void> => this.call(action, (done) => this.sftp.close(handle, done), true);
    await work(handle).catch(async (error: unknown) => {
      await close().catch(() => undefined);
      throw error;
    });
    await close();
  }
}
