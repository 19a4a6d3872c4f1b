import { randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import { posix } from "node:path";
import { localError, readRange } from "../local";
import { succeeds, wrongSize } from "../remote/errors";
import { keepMode, replaceFile, settleAside, statOne, temporaryPath } from "../remote/files";
import { PrefixCheck } from "../remote/resume";
import type { RemoteSession, UploadContent } from "../remote/session";
import type { Task } from "../task";
import { lineEndConverter } from "./line-ends";
import type { TransferChoices } from "./transfer";

const SLICE_BYTES = 256 * 1024;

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

/** Uploads under a temporary name and then renames, unless the choices say otherwise. */
export async function put(task: Task, path: string, content: UploadContent, choices: TransferChoices): Promise<void> {
  const send = senderOf(task, content, choices);
  const temporary = temporaryPath(path, randomBytes(8).toString("hex"));
  const prefix = new PrefixCheck(content);
  let usesTemporary = false;
  const check = async (session: RemoteSession, stored: string): Promise<void> => {
    // A drop box hides what it has been given, and text changes its size on the way.
    const size = choices.text ? undefined : (await statOne(session, stored))?.size;
    if (size !== undefined && size !== content.size) throw wrongSize(path, content.size, size);
  };
  const upload = async (session: RemoteSession): Promise<void> => {
    if (usesTemporary) await settleAside(session, path);
    const old = choices.inPlace && !choices.resume ? undefined : await statOne(session, path);
    if (choices.resume && old && (await prefix.run(session, path, old.size)) === old.size) {
      if (await succeeds(send(session, path, { offset: old.size, append: true }))) return check(session, path);
    }
    prefix.matchingBytes = 0;
    // A new file that is to be resumed has to stand where the next try looks.
    if (choices.inPlace || (choices.resume && !old)) return send(session, path).then(() => check(session, path));
    usesTemporary = true;
    await send(session, temporary);
    await check(session, temporary);
    const listing = old && (await session.list(posix.dirname(path)));
    await keepMode(
      session,
      temporary,
      listing?.entries.find(({ name }) => name === posix.basename(path)),
    );
    await replaceFile(session, temporary, path);
  };
  await task.step(upload).catch(async (error: unknown) => {
    if (usesTemporary) await task.tidy((session) => session.remove(temporary));
    throw error;
  });
}

/** Never repeated: after a lost reply, a second try could add the same lines twice. */
export function append(task: Task, path: string, content: UploadContent, choices: TransferChoices): Promise<void> {
  return task.once((session) => senderOf(task, content, choices)(session, path, { append: true }));
}
