// Publishes one file: under a temporary name, checked, and then renamed.
import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import { posix } from "node:path";
import { codeOf, LabError } from "../../base/errors";
import { localError, readRange, sha256Of } from "../local";
import { isRefusal, isTemporary, succeeds } from "../remote/errors";
import { contentOf, replaceFile, settleAside, writeChecked } from "../remote/files";
import { USUAL_MODE } from "../remote/modes";
import { temporaryPath } from "../remote/own-names";
import { PrefixCheck } from "../remote/resume";
import { pause } from "../remote/server";
import type { RemoteSession, UploadContent } from "../remote/session";
import type { Recorded } from "./manifest";
import type { Run } from "./run";
import type { SourceFile } from "./source";

/** From this size on a file is streamed, and a broken upload of it is resumed. */
export const LARGE_FILE_BYTES = 1 << 20;
const OWNER_WRITES = 0o200;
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

/** Opens once the files that must be live before this one are. It fails with the first of them that fails. */
export interface Barrier {
  isOpen: boolean;
  opened: Promise<unknown>;
}

export interface Upload {
  path: string;
  file: SourceFile;
  /** The permissions to give it. */
  mode?: number;
  /** No file has its name yet. */
  isNew: boolean;
  barrier: Barrier;
  isTransferNext: () => boolean;
  /** Hears how many of the file's bytes are on the server. */
  onBytes: (count: number) => void;
}

type Published = Recorded & { isModeAccepted: boolean };

export async function uploadFile(run: Run, upload: Upload): Promise<Published> {
  const { path, file: planned, mode, barrier, isTransferNext, onBytes } = upload;
  const isLarge = planned.size >= LARGE_FILE_BYTES;
  const mustRead = typeof planned.content === "string" && !isLarge;
  const file = mustRead ? await readSettled(planned.content as string, planned.sha256, run.signal) : planned;
  const content = typeof file.content === "string" ? streamed(file.content, file, onBytes) : contentOf(file.content);
  const { ownPrefix } = run.server.traits;
  const temporary = temporaryPath(path, file.sha256, ownPrefix);
  let resume = isLarge ? new PrefixCheck(content) : undefined;
  let hasBegun = false;
  /** The upload is whole, and has given its connection back until the barrier opens. */
  let waiting: Published | undefined;
  /** A rename whose connection went on to the next file without waiting for the answer. It gives whether it worked. */
  let renaming: Promise<boolean> | undefined;

  const write = async (session: RemoteSession): Promise<Published> => {
    if (hasBegun) await settleAside(session, path);
    // An earlier try may have made it read-only.
    if (hasBegun && mode !== undefined && !(mode & OWNER_WRITES))
      await succeeds(session.setMode(temporary, USUAL_MODE));
    hasBegun = true;
    try {
      return {
        sha256: file.sha256,
        ...(await writeChecked(session, temporary, content, { resume, mode, isTransferNext })),
      };
    } catch (error) {
      // What is there is in doubt, so the next try starts anew.
      if (codeOf(error) === "LAB_FTP_INCOMPLETE") resume = undefined;
      throw error;
    }
  };
  const publish = async (session: RemoteSession): Promise<Published> => {
    const written = waiting ?? (await write(session));
    waiting = barrier.isOpen ? undefined : written;
    if (waiting) return written;
    await run.confirmLock(session);
    if (upload.isNew && !isLarge && !renaming && session.overlapsRename) {
      renaming = session.rename(temporary, path).then(
        () => true,
        () => false,
      );
    } else await replaceFile(session, temporary, path);
    return written;
  };
  try {
    let written = await run.step(publish);
    if (waiting) written = await barrier.opened.then(() => run.step(publish));
    // The second try waits for the answer, and so can give the reason.
    return (await renaming) === false ? await run.step(publish) : written;
  } catch (error) {
    const isWorthKeeping = resume && (run.signal.aborted || isTemporary(error) || waiting);
    if (hasBegun && !isWorthKeeping) await run.tidy((session) => session.remove(temporary));
    if (isRefusal(error) && ownPrefix !== "." && posix.basename(path).startsWith(".")) {
      error.message += " This server forbids names that begin with a dot, so exclude the file.";
    }
    throw error;
  }
}
