// Publishes one file: under a temporary name, checked, and then renamed.
import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import { codeOf, LabError } from "../../base/errors";
import { localError, readRange, sha256Of } from "../local";
import { isTemporary } from "../remote/errors";
import { contentOf, keepMode, replaceFile, settleAside, temporaryPath, writeChecked } from "../remote/files";
import { PrefixCheck } from "../remote/resume";
import { pause } from "../remote/server";
import type { Entry, RemoteSession, UploadContent } from "../remote/session";
import type { Recorded } from "./manifest";
import type { Run } from "./run";
import type { SourceFile } from "./source";

/** From this size on a file is streamed, and a broken upload of it is resumed. */
export const LARGE_FILE_BYTES = 1 << 20;
const SETTLE_MS = 100;
const SETTLE_TRIES = 5;

function keepsChanging(file: string): LabError {
  const message = `${file} changed while it was being sent. Deploy again once it is complete.`;
  return new LabError("LAB_SOURCE_CHANGED", message);
}

/** A small file that was rewritten since the plan is taken as it is now, once two readings agree. */
async function readSettled(file: string, planned: string, signal: AbortSignal): Promise<SourceFile> {
  for (let tries = 0, expected = planned; tries < SETTLE_TRIES; tries++) {
    const content = await fs.readFile(file).catch((error: unknown) => {
      throw localError("read", file, error);
    });
    const sha256 = sha256Of(content);
    if (sha256 === expected) return { size: content.length, sha256, content };
    expected = sha256;
    await pause(SETTLE_MS, signal);
  }
  throw keepsChanging(file);
}

/** Fails at its end unless the bytes are those that were planned. */
function streamed(file: string, { size, sha256 }: SourceFile, onBytes: (count: number) => void): UploadContent {
  return {
    size,
    async *from(offset) {
      const hash = createHash("sha256");
      let position = 0;
      // Also reads the part that is on the server already, for the hash.
      for await (const chunk of readRange(file, 0, size)) {
        hash.update(chunk);
        yield chunk.subarray(Math.max(0, offset - position));
        position += chunk.length;
        if (position > offset) onBytes(position);
      }
      if (hash.digest("hex") !== sha256) throw keepsChanging(file);
    },
  };
}

export interface Upload {
  path: string;
  file: SourceFile;
  /** The file that it replaces. */
  old?: Entry;
  /** Enough other uploads follow to give this one's connection more work. */
  manyFollow: boolean;
  /** Hears how many of the file's bytes are on the server. */
  onBytes: (count: number) => void;
}

export async function uploadFile(
  run: Run,
  { path, file: planned, old, manyFollow, onBytes }: Upload,
): Promise<Recorded> {
  const isLarge = planned.size >= LARGE_FILE_BYTES;
  const mustRead = typeof planned.content === "string" && !isLarge;
  const file = mustRead ? await readSettled(planned.content as string, planned.sha256, run.signal) : planned;
  const content = typeof file.content === "string" ? streamed(file.content, file, onBytes) : contentOf(file.content);
  const temporary = temporaryPath(path, file.sha256);
  let tries = 0;
  let resume = isLarge ? new PrefixCheck(content) : undefined;
  const publish = async (session: RemoteSession): Promise<Recorded> => {
    if (tries++ > 0) await settleAside(session, path);
    const { size, modified } = await writeChecked(session, temporary, content, {
      resume,
      beforeTransfer: manyFollow,
    }).catch((error: unknown) => {
      // What is there is in doubt, so the next try starts anew.
      if (codeOf(error) === "LAB_FTP_INCOMPLETE") resume = undefined;
      throw error;
    });
    await keepMode(session, temporary, old);
    await run.confirmLock(session);
    await replaceFile(session, temporary, path);
    return { sha256: file.sha256, size, modified };
  };
  try {
    return await run.step(publish);
  } catch (error) {
    const isWorthKeeping = resume && (run.signal.aborted || isTemporary(error));
    if (tries > 0 && !isWorthKeeping) await run.tidy((session) => session.remove(temporary));
    throw error;
  }
}
