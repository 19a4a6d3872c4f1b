import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import { posix } from "node:path";
import { inSlices } from "../../base/pace";
import { localError, readRange } from "../local";
import { succeeds, wrongSize } from "../remote/errors";
import { findEntry, replaceFile, settleAside, statOne } from "../remote/files";
import { needsModeCheck, wrongModeWarning } from "../remote/modes";
import { temporaryPath } from "../remote/own-names";
import { folded, unusualIn } from "../remote/paths";
import { PrefixCheck } from "../remote/resume";
import type { FileFacts, RemoteSession, UploadContent } from "../remote/session";
import type { Task } from "../task";
import { lineEndConverter } from "./line-ends";
import { OVERLAP_BYTES, type TransferChoices } from "./transfer";

const SLICE_BYTES = 256 * 1024;
const REMEMBERED_PUTS = 1000;
/** A smaller file is always read back whole before it is resumed. */
const REMEMBERED_FROM_BYTES = 1e6;

export async function fileContent(file: string): Promise<UploadContent> {
  const stats = await fs.stat(file).catch((error: unknown) => {
    throw localError("read", file, error);
  });
  if (!stats.isFile()) throw localError("read", file, new Error("it is not a file"));
  return { size: stats.size, from: (offset) => readRange(file, offset, stats.size) };
}

/** Sends content from an offset on. */
type Sender = (session: RemoteSession, path: string, options?: { offset?: number; append?: boolean }) => Promise<void>;

function senderOf(task: Task, content: UploadContent, { text, onBytes }: TransferChoices): Sender {
  async function* chunks(offset: number): AsyncGenerator<Uint8Array> {
    // SFTP has no text mode, and so nobody at the other end to turn CR LF back.
    const convert = text ? lineEndConverter(task.server.endpoint.protocol === "sftp" ? "\n" : "\r\n") : undefined;
    let position = offset;
    for await (const chunk of content.from(offset)) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        const slice = chunk.subarray(at, at + SLICE_BYTES);
        yield convert?.(slice) ?? slice;
        onBytes?.((position += slice.length), content.size);
      }
    }
    if (convert) yield convert();
  }
  return (session, path, { offset = 0, append } = {}) => session.write(path, chunks(offset), { append, text });
}

async function sha256OfStart(content: UploadContent, length: number, signal: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  let left = length;
  for await (const chunk of content.from(0)) {
    const part = chunk.subarray(0, left);
    await inSlices(part.length, SLICE_BYTES, (start, end) => hash.update(part.subarray(start, end)), signal);
    left -= part.length;
    if (left === 0) break;
  }
  return hash.digest("hex");
}

/** One upload, which may take several tries. */
class Put {
  private readonly send: Sender;
  private readonly prefix: PrefixCheck;
  private readonly temporary: string;
  private usesTemporary = false;

  constructor(
    private readonly task: Task,
    private readonly path: string,
    private readonly content: UploadContent,
    private readonly choices: TransferChoices,
  ) {
    this.send = senderOf(task, content, choices);
    this.prefix = new PrefixCheck(content);
    this.temporary = temporaryPath(path, randomBytes(8).toString("hex"), task.server.traits.ownPrefix);
  }

  async run(): Promise<void> {
    const { task, path, content } = this;
    const { lastPuts } = task.server.traits;
    try {
      const facts = await task.step((session) => this.attempt(session));
      const modified = facts?.modified;
      if (facts) await task.step((session) => this.checkName(session));
      lastPuts.delete(path);
      if (!this.choices.resume || modified === undefined || content.size < REMEMBERED_FROM_BYTES) return;
      lastPuts.set(path, {
        size: content.size,
        modified,
        sha256: await sha256OfStart(content, content.size, task.signal),
      });
      const [oldest] = lastPuts.keys();
      if (lastPuts.size > REMEMBERED_PUTS) lastPuts.delete(oldest);
    } catch (error) {
      lastPuts.delete(path);
      if (this.usesTemporary) await task.tidy((session) => session.remove(this.temporary));
      throw error;
    }
  }

  private async attempt(session: RemoteSession): Promise<FileFacts | undefined> {
    const { path, temporary, send } = this;
    const { inPlace, resume, onWarning } = this.choices;
    if (this.usesTemporary) await settleAside(session, path);
    const old = inPlace && !resume ? undefined : await statOne(session, path);
    if (resume && old && (await this.isStartOfContent(session, old))) {
      const isWhole = old.size === this.content.size;
      if (isWhole || (await succeeds(send(session, path, { offset: old.size, append: true })))) {
        return this.checked(await statOne(session, path));
      }
    }
    this.prefix.matchingBytes = 0;
    // A new file that is to be resumed has to stand where the next try looks.
    if (inPlace || (resume && !old)) {
      await send(session, path);
      return this.checked(await statOne(session, path));
    }
    const entry = old && (await findEntry(session, path));
    const mode = entry?.type === "file" ? entry.mode : undefined;
    this.usesTemporary = true;
    await send(session, temporary);
    const { facts, isModeAccepted } = await session.finishUpload(temporary, mode);
    this.checked(facts);
    await replaceFile(session, temporary, path);
    if (mode !== undefined && needsModeCheck(mode, isModeAccepted)) {
      const found = (await findEntry(session, path))?.mode ?? mode;
      if (found !== mode) onWarning?.(wrongModeWarning(path, found, mode));
    }
    return facts;
  }

  /** A server that changes a name changes it in every command, so only its listing shows that. */
  private async checkName(session: RemoteSession): Promise<void> {
    const { path } = this;
    const { keptCharacters } = session.traits;
    const untried = unusualIn(path).filter((character) => !keptCharacters.has(character));
    const listing = untried.length > 0 ? await session.list(posix.dirname(path)) : undefined;
    const name = folded(posix.basename(path));
    if (listing?.entries.some((entry) => folded(entry.name) === name)) {
      for (const character of untried) keptCharacters.add(character);
    } else if (listing?.complete) {
      const cure = "Check the server's name encoding, or use a plainer name.";
      this.choices.onWarning?.(`The server took ${path}, but does not list it under that name. ${cure}`);
    }
  }

  /** Of a large file that has the size and time that our last upload left, only the end is read back. */
  private async isStartOfContent(session: RemoteSession, { size, modified }: FileFacts): Promise<boolean> {
    const { task, path, content } = this;
    const last = task.server.traits.lastPuts.get(path);
    if (last?.size === size && last.modified === modified && size <= content.size) {
      if (last.sha256 !== (await sha256OfStart(content, size, task.signal))) return false;
      this.prefix.matchingBytes = size - OVERLAP_BYTES;
    }
    return (await this.prefix.run(session, path, size)) === size;
  }

  /** A drop box hides what it has been given, and text changes its size on the way. */
  private checked(facts: FileFacts | undefined): FileFacts | undefined {
    const { size } = this.content;
    if (facts && !this.choices.text && facts.size !== size) throw wrongSize(this.path, size, facts.size);
    return facts;
  }
}

/** Uploads under a temporary name and then renames, unless the choices say otherwise. */
export function put(task: Task, path: string, content: UploadContent, choices: TransferChoices): Promise<void> {
  return task.withAllowedNames(() => new Put(task, path, content, choices).run());
}

/** Never repeated: after a lost reply, a second try could add the same lines twice. */
export function append(task: Task, path: string, content: UploadContent, choices: TransferChoices): Promise<void> {
  return task.once((session) => senderOf(task, content, choices)(session, path, { append: true }));
}
