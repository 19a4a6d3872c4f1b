// Local files as the content of an upload.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { LabError, messageOf } from "../base/errors";

export function localError(verb: "read" | "write", file: string, cause: unknown): LabError {
  if (cause instanceof LabError) return cause;
  return new LabError("LAB_FILE", `Cannot ${verb} ${file}: ${messageOf(cause)}. Check the path and its permissions.`);
}

/** The bytes of a file from `start` up to `end`, so that a log which grows meanwhile is still sent as it was. */
export async function* readRange(file: string, start: number, end: number): AsyncGenerator<Buffer> {
  if (start >= end) return;
  try {
    yield* createReadStream(file, { start, end: end - 1 });
  } catch (error) {
    throw localError("read", file, error);
  }
}

export function sha256Of(bytes: Uint8Array | string): string {
  return createHash("sha256").update(bytes).digest("hex");
}
