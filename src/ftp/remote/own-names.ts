// The names of the files that we keep on a server for ourselves.
import { createHash } from "node:crypto";
import { posix } from "node:path";
import { isRefusal, succeeds } from "./errors";
import type { RemoteSession } from "./session";
import type { OwnPrefix } from "./traits";

/** The names that `temporaryPath` and `asidePath` give. */
export const TEMPORARY_NAME = /^[._]labkit-[0-9a-f]{20}\.(tmp|old)$/;
/** A path that holds any name of ours. */
export const OWN_PATH = /(^|\/)[._](labkit-|[^/]*\.labkit-)/i;

function sibling(path: string, key: string, prefix: OwnPrefix, extension: string): string {
  const digest = createHash("sha256").update(`${posix.basename(path)}/${key}`);
  return posix.join(posix.dirname(path), `${prefix}labkit-${digest.digest("hex").slice(0, 20)}.${extension}`);
}

/** Where a file waits until it is whole. The same key gives the same name, so a later try finds what is there. */
export function temporaryPath(path: string, key = "", prefix: OwnPrefix = "."): string {
  return sibling(path, key, prefix, "tmp");
}

/** Where the old file waits on a server that cannot rename over it. */
export function asidePath(path: string, prefix: OwnPrefix): string {
  return sibling(path, "", prefix, "old");
}

/** The folder in which a server has refused to make a dot file of ours, where that is what the error says. */
export function folderOfRefusedDotName(error: unknown): string | undefined {
  if (!isRefusal(error) || error.reason === "full") return undefined;
  const names = error.path?.split("/") ?? [];
  const at = names.findIndex((name) => name.startsWith(".") && OWN_PATH.test(name));
  return at < 0 ? undefined : posix.dirname(names.slice(0, at + 1).join("/"));
}

/** Tries whether a name is refused for its leading dot alone, as by Pure-FTPd's ProhibitDotFilesWrite. */
export async function forbidsDotNames(session: RemoteSession, folder: string): Promise<boolean> {
  const pathWith = (prefix: OwnPrefix): string => temporaryPath(posix.join(folder, "probe"), "", prefix);
  const takesFile = async (path: string): Promise<boolean> => {
    const isTaken = await succeeds(session.write(path, []));
    if (isTaken) await succeeds(session.remove(path));
    return isTaken;
  };
  const takesFolder = async (path: string): Promise<boolean> => {
    const isTaken = await succeeds(session.makeFolder(path));
    if (isTaken) await succeeds(session.removeFolder(path));
    return isTaken;
  };
  for (const takes of [takesFile, takesFolder]) {
    if (!(await takes(pathWith("."))) && (await takes(pathWith("_")))) return true;
  }
  return false;
}
