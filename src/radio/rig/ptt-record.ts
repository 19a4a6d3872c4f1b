// A file that says whether we may have left a radio keyed. It outlasts a power cut, which no process does.
import { readStored, writeStored } from "../../base/store";

const VERSION = 1;

/** `unknown` is for a radio of which there is no sound record, such as one that an older flow keyed by itself. */
export type LastState = "keyed" | "released" | "unknown";

export async function readLastState(file: string): Promise<LastState> {
  const record = await readStored(file, VERSION).catch(() => undefined);
  if (typeof record?.keyed !== "boolean") return "unknown";
  return record.keyed ? "keyed" : "released";
}

export function recordKeyed(file: string, keyed: boolean): Promise<void> {
  return writeStored(file, VERSION, { keyed });
}
