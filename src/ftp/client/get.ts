import { randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { requireHeap, requireMemory } from "../../base/memory";
import { pacer } from "../../base/pace";
import { localError, readRange, sha256Of } from "../local";
import { isRefusal, wrongSize } from "../remote/errors";
import { statOne } from "../remote/files";
import type { FileFacts, RemoteSession, Sink } from "../remote/session";
import type { Task } from "../task";
import { lineEndConverter } from "./line-ends";
import { OVERLAP_BYTES, type TransferChoices } from "./transfer";

const MAX_BUFFER_BYTES = 250e6;
const STREAM_IT = "Set a local path to stream it to a file.";

/** Sends a whole file to `sink`, and fails where less came than the server had announced. */
async function receive(
  session: RemoteSession,
  remote: string,
  size: number,
  sink: Sink,
  lineEnd?: string,
): Promise<void> {
  const convert = lineEnd === undefined ? undefined : lineEndConverter(lineEnd);
  let bytes = 0;
  const take: Sink = (chunk) => {
    bytes += chunk.length;
    return sink(convert?.(chunk) ?? chunk);
  };
  await session.read(remote, take, { text: Boolean(convert) });
  if (convert) await sink(convert());
  else if (bytes < size) throw wrongSize(remote, size, bytes);
}

/** In text mode the lines end in LF. */
export function getBytes(task: Task, remote: string, { text, onBytes }: TransferChoices): Promise<Buffer> {
  const checkLimit = (bytes: number): void => {
    if (bytes <= MAX_BUFFER_BYTES) return;
    throw overLimit(`${remote} is over ${formatBytes(MAX_BUFFER_BYTES)}. ${STREAM_IT}`);
  };
  return task.step(async (session) => {
    const size = (await statOne(session, remote))?.size ?? 0;
    checkLimit(size);
    // The chunks, and then the Buffer that joins them.
    requireMemory(2 * size, remote, STREAM_IT);
    if (text) requireHeap(2 * size, remote, STREAM_IT);
    const chunks: Buffer[] = [];
    let bytes = 0;
    const collect: Sink = (chunk) => {
      checkLimit((bytes += chunk.length));
      chunks.push(chunk);
      onBytes?.(bytes, size);
    };
    await receive(session, remote, size, collect, text ? "\n" : undefined);
    const whole = Buffer.allocUnsafeSlow(bytes);
    const pause = pacer();
    for (let at = 0, next = 0; next < chunks.length; await pause()) at += chunks[next++].copy(whole, at);
    return whole;
  });
}

/** A download under way, in a file beside its target. */
class Download {
  size = 0;

  constructor(
    readonly file: string,
    private readonly handle: fs.FileHandle,
  ) {}

  readonly append = async (chunk: Buffer): Promise<void> => {
    await this.handle.appendFile(chunk).catch((error: unknown) => {
      throw localError("write", this.file, error);
    });
    this.size += chunk.length;
  };

  /** Fetches the rest. Gives false where the server cannot, or where its file does not begin as this one does. */
  async extend(session: RemoteSession, remote: string, size: number, onChunk: () => void): Promise<boolean> {
    if (this.size === 0 || this.size > size) return false;
    const offset = Math.max(0, this.size - OVERLAP_BYTES);
    let expected = await buffer(readRange(this.file, offset, this.size));
    let fits = true;
    const take: Sink = async (chunk) => {
      const shared = Math.min(chunk.length, expected.length);
      fits &&= chunk.subarray(0, shared).equals(expected.subarray(0, shared));
      expected = expected.subarray(shared);
      if (fits) await this.append(chunk.subarray(shared));
      onChunk();
    };
    try {
      await session.read(remote, take, { offset });
    } catch (error) {
      if (isRefusal(error)) return false;
      throw error;
    }
    if (fits && this.size < size) throw wrongSize(remote, size, this.size);
    return fits && expected.length === 0;
  }

  async empty(): Promise<void> {
    await this.handle.truncate();
    this.size = 0;
  }
}

/** Downloads beside `local` and then renames, so that a failure leaves an existing file as it was. Gives the size. */
export async function getFile(task: Task, remote: string, local: string, choices: TransferChoices): Promise<number> {
  const { text, resume, onBytes } = choices;
  const key = resume ? sha256Of(path.basename(local)).slice(0, 20) : randomBytes(10).toString("hex");
  const file = path.join(path.dirname(local), `.labkit-${key}.part`);
  let handle: fs.FileHandle | undefined;
  try {
    await fs.mkdir(path.dirname(local), { recursive: true });
    const old = await fs.lstat(local).catch(() => undefined);
    // A log that has grown on the server needs only its new end.
    if (resume && old?.isFile()) await fs.copyFile(local, file, fs.constants.COPYFILE_EXCL).catch(() => undefined);
    const { O_APPEND, O_CREAT, O_NOFOLLOW = 0, O_WRONLY } = fs.constants;
    handle = await fs.open(file, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW, old?.isFile() ? old.mode : undefined);
    const download = new Download(file, handle);
    download.size = (await handle.stat()).size;

    let facts: FileFacts | undefined;
    await task.step(async (session) => {
      const earlier = facts;
      facts = await statOne(session, remote);
      const size = facts?.size ?? 0;
      const report = (): void => onBytes?.(download.size, size);
      const isSame = !text && earlier?.size === size && earlier.modified === facts?.modified;
      if ((resume || isSame) && (await download.extend(session, remote, size, report))) return;
      await download.empty();
      await receive(session, remote, size, (chunk) => download.append(chunk).then(report), text ? os.EOL : undefined);
    });
    if (facts?.modified !== undefined) await handle.utimes(new Date(), new Date(facts.modified));
    await handle.sync();
    await handle.close();
    await fs.rename(file, local);
    return download.size;
  } catch (error) {
    await handle?.close();
    if (!resume || isRefusal(error)) await fs.rm(file, { force: true }).catch(() => undefined);
    throw localError("write", local, error);
  }
}
