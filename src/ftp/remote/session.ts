// What FTP and SFTP have in common. Everything above this folder works on a RemoteSession, whatever the protocol.
import type { ConnectionOptions } from "node:tls";
import type { RemoteError } from "./errors";
import type { ServerTraits } from "./traits";

export type Protocol = "ftps" | "ftps-implicit" | "ftp" | "sftp";

export interface Login {
  user: string;
  password?: string;
  account?: string;
  privateKey?: string;
  passphrase?: string;
}

export interface Endpoint {
  protocol: Protocol;
  host: string;
  port: number;
  /** Asked at each connection, so that a rotated secret needs no restart. */
  login: () => Promise<Login>;
  /** How long the server may stay silent. */
  timeoutMs: number;
  tls?: ConnectionOptions;
  /** The SHA-256 fingerprint of the one certificate or host key to accept. */
  fingerprint?: string;
  knownHostsFile?: string;
  /** The server opens the data connections. */
  active?: boolean;
  /** The character set of file names, for FTP. */
  encoding?: string;
  log?: (line: string) => void;
}

export interface Entry {
  name: string;
  type: "file" | "folder" | "link" | "other";
  size: number;
  /** In ms since the epoch. */
  modified?: number;
  /** Unix permission bits, with setuid, setgid and the sticky bit. */
  mode?: number;
}

export interface Listing {
  entries: Entry[];
  /** False where the server cut the list short, sent a line that we cannot read, or refused. */
  complete: boolean;
  /** Set where the folder exists, but may not be read. */
  refusal?: RemoteError;
}

export type FileFacts = Pick<Entry, "size" | "modified">;
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
export type Sink = (chunk: Buffer) => unknown;

export interface UploadContent {
  size: number;
  /** The bytes from an offset on. */
  from(offset: number): Chunks;
}

export interface FtpReply {
  code: number;
  message: string;
}

export interface TransferOptions {
  /** Where in the remote file to start. */
  offset?: number;
  append?: boolean;
  /** Tells an FTP server that the lines end in CR LF, and are its to convert. */
  text?: boolean;
}

export interface StatOptions {
  /** Another transfer follows soon, so its connection may be opened along the way. */
  beforeTransfer?: boolean;
}

export interface FinishedUpload {
  /** Undefined where the server does not show the file. */
  facts: FileFacts | undefined;
  isModeAccepted: boolean;
}

/** One logged-in connection, for one call at a time. It closes itself when a fault leaves its state in doubt. */
export interface RemoteSession {
  /** The folder in which the login starts. Relative paths start there. */
  readonly home: string;
  readonly isOpen: boolean;
  readonly traits: ServerTraits;
  /** Whether other calls may start while a `rename` that is called now awaits its answer. */
  readonly overlapsRename: boolean;
  /** Whether it has opened the data connection for its next transfer. */
  readonly hasEarlyConnection?: boolean;
  /** Undefined where no such folder can be entered. With `exactTimes`, some servers show a link as its target. */
  list(folder: string, options?: { exactTimes?: boolean }): Promise<Listing | undefined>;
  /** The names in a small folder, by a quicker way where that shows all the names that we know to be there. */
  listNames(folder: string, known: string[]): Promise<string[] | undefined>;
  /** One entry, for where a listing is incomplete. Undefined also where the server has no command for it. */
  describe(path: string): Promise<Entry | undefined>;
  /** The listing as the server words it, or with `namesOnly` its bare names. */
  listLines(folder: string, namesOnly: boolean): Promise<string[] | undefined>;
  isFolder(path: string): Promise<boolean>;
  /** Undefined for each path that is no file, or that this account cannot see. A temporary refusal is thrown. */
  stat(paths: string[], options?: StatOptions): Promise<(FileFacts | undefined)[]>;
  /** Asks for files by name alone, with no help from a listing that may hide them. */
  findHidden(paths: string[]): Promise<("present" | "absent" | "forbidden")[]>;
  /** Sets the mode of a file that was just written, where one is given, and looks at it, in one round trip. */
  finishUpload(path: string, mode: number | undefined, options?: StatOptions): Promise<FinishedUpload>;
  /** The sink is awaited before it gets the next chunk. */
  read(path: string, sink: Sink, options?: TransferOptions): Promise<void>;
  write(path: string, chunks: Chunks, options?: TransferOptions): Promise<void>;
  /** Replaces an existing file, where the server can. */
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  makeFolder(path: string): Promise<void>;
  removeFolder(path: string): Promise<void>;
  /** These two work in order, in one round trip, and give for each folder whether the server did it. */
  tryMakeFolders(paths: string[]): Promise<boolean[]>;
  tryRemoveFolders(paths: string[]): Promise<boolean[]>;
  setMode(path: string, mode: number): Promise<void>;
  command(line: string): Promise<FtpReply>;
  /** Fails where the connection has died unnoticed. */
  ping(): Promise<void>;
  /** Also aborts the call under way. */
  close(): void;
}
