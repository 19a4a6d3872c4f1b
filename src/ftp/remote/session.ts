// What FTP and SFTP have in common. Everything above this folder works on a Session, whatever the protocol.
import type { ConnectionOptions } from "node:tls";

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
  /** Unix permission bits. */
  mode?: number;
}

export interface Listing {
  entries: Entry[];
  /** False where the server cut the list short, or sent a line that we cannot read. */
  complete: boolean;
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

/** One logged-in connection, for one call at a time. It closes itself when a fault leaves its state in doubt. */
export interface RemoteSession {
  /** The folder in which the login starts. Relative paths start there. */
  readonly home: string;
  readonly isOpen: boolean;
  /** Undefined where there is no such folder. With `exactTimes`, some servers show a link as what it points to. */
  list(folder: string, options?: { exactTimes?: boolean }): Promise<Listing | undefined>;
  /** The listing as the server words it, or with `namesOnly` its bare names. */
  listLines(folder: string, namesOnly: boolean): Promise<string[] | undefined>;
  isFolder(path: string): Promise<boolean>;
  /** Undefined for each path that is no file. */
  stat(paths: string[], options?: StatOptions): Promise<(FileFacts | undefined)[]>;
  /** The sink is awaited before it gets the next chunk. */
  read(path: string, sink: Sink, options?: TransferOptions): Promise<void>;
  write(path: string, chunks: Chunks, options?: TransferOptions): Promise<void>;
  /** Replaces an existing file, where the server can. */
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  makeFolder(path: string): Promise<void>;
  removeFolder(path: string): Promise<void>;
  setMode(path: string, mode: number): Promise<void>;
  command(line: string): Promise<FtpReply>;
  /** Fails where the connection has died unnoticed. */
  ping(): Promise<void>;
  /** Also aborts the call under way. */
  close(): void;
}
