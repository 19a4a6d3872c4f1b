import fs from "node:fs/promises";
import path, { posix } from "node:path";
import { badInput, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireHeap } from "../../base/memory";
import { localError } from "../local";
import { inParallel } from "../parallel";
import { inferredRefusal, isRefusal, notFound, type RemoteError, succeeds } from "../remote/errors";
import { ensureFolder, listAll, removeIfPresent } from "../remote/files";
import { hasEscapedBytes } from "../remote/ftp-names";
import { byDepth, isAtOrBelow, isInside, resolvePath } from "../remote/paths";
import type { Entry } from "../remote/session";
import type { Task } from "../task";
import { getFile } from "./get";
import type { TransferChoices } from "./transfer";

const MAX_DEPTH = 64;
const MAX_ENTRIES = 500_000;
const HEAP_PER_ENTRY = 400;

/** Paths relative to the folder that was walked. */
type Tree = Record<Entry["type"] | "unsafe", string[]>;

/** A name that a server sends is not to be trusted: it could lead out of a folder, or to another drive. */
function isPlainName(name: string): boolean {
  return isInside(name) && !name.includes("/") && !(process.platform === "win32" && name.includes(":"));
}

/**
 * All that a folder holds, without following links.
 * @param unread takes the folders below it that the server refuses to list. Without it, such a folder is an error.
 */
async function walk(task: Task, root: string, unread?: Map<string, RemoteError>): Promise<Tree> {
  const tree: Tree = { file: [], folder: [], link: [], other: [], unsafe: [] };
  let count = 0;
  for (let level = [""], depth = 0; level.length > 0; depth++) {
    const known = tree.folder.length;
    await task.each(level, async (session, folder) => {
      const entries = await listAll(session, resolvePath(session.home, root, folder)).catch((error: unknown) => {
        if (!unread || !folder || !isRefusal(error)) throw error;
        unread.set(folder, error);
        return [];
      });
      for (const { name, type } of entries) {
        tree[isPlainName(name) ? type : "unsafe"].push(folder ? `${folder}/${name}` : name);
        count++;
      }
      requireHeap(HEAP_PER_ENTRY * count, `The list of ${root}`, "Take it in parts.");
      if (depth > MAX_DEPTH || count > MAX_ENTRIES) {
        throw overLimit(`${root} has over ${counted(MAX_ENTRIES, "file")} or ${MAX_DEPTH} levels. Take it in parts.`);
      }
    });
    level = tree.folder.slice(known);
  }
  return tree;
}

/** The entries by name, each with its full path. */
export async function listFolder(task: Task, folder: string): Promise<(Entry & { path: string })[]> {
  const entries = (await task.step((session) => listAll(session, folder, true)))
    .filter(({ name }) => !name.includes("/"))
    .map((entry) => ({ ...entry, path: posix.join(folder, entry.name) }));
  // The old form of listing has no time zone, and often no year.
  const undated = entries.filter(({ name, type, modified }) => type === "file" && !modified && isPlainName(name));
  const facts = await task.stat(undated.map((entry) => entry.path));
  undated.forEach((entry, at) => (entry.modified = facts[at]?.modified));
  return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A folder that exists is no failure. */
export function makeFolder(task: Task, folder: string, recursive: boolean): Promise<void> {
  return task.step(async (session) => {
    if (recursive) await ensureFolder(session, folder);
    else if (!(await session.isFolder(folder))) await session.makeFolder(folder);
  });
}

export async function removeFolder(task: Task, folder: string, recursive: boolean): Promise<void> {
  await task.step(async (session) => {
    if (isAtOrBelow(resolvePath(session.home), folder)) {
      throw badInput(`${folder} is the root or holds the login folder, and is never removed. Name a folder below it.`);
    }
    const siblings = await listAll(session, posix.dirname(folder));
    const type = siblings.find(({ name }) => name === posix.basename(folder))?.type;
    if (!type) throw notFound("folder", folder);
    if (type !== "folder") throw badInput(`${folder} is a ${type}, not a folder. Use the operation "delete".`);
    // A few servers would remove it with all that it holds.
    if (!recursive && (await listAll(session, folder)).length > 0) {
      const message = `The folder ${folder} is not empty. Empty it first, or turn on "Recursive".`;
      throw inferredRefusal(message, "forbidden");
    }
  });
  if (recursive) {
    const tree = await walk(task, folder);
    if (tree.unsafe.length > 0) {
      throw badInput(`${folder} holds ${JSON.stringify(tree.unsafe[0])}, a name that is not safe to send. Rename it.`);
    }
    const leaves = [...tree.file, ...tree.link, ...tree.other];
    await task.each(leaves, (session, name) => removeIfPresent(session, posix.join(folder, name)));
    for (const level of byDepth(tree.folder).reverse()) {
      await task.each(level, (session, name) => succeeds(session.removeFolder(posix.join(folder, name))));
    }
  }
  await task.once((session) => session.removeFolder(folder));
}

export interface Downloaded {
  downloaded: string[];
  unchanged: string[];
  /** Links, and names that are not safe. */
  skipped: string[];
}

/** Fetches the files that differ in size or time from those here. It deletes nothing. */
export async function downloadFolder(
  task: Task,
  folder: string,
  localDir: string,
  choices: TransferChoices,
  onFile: (done: number, total: number) => void,
): Promise<Downloaded> {
  const failures = new Map<string, RemoteError>();
  const tree = await walk(task, folder, failures);
  for (const name of [...tree.file, ...tree.folder].filter(hasEscapedBytes)) {
    const fault = `The name ${JSON.stringify(posix.join(folder, name))} is not in the encoding that is set for the server`;
    failures.set(
      name,
      inferredRefusal(`${fault}. Set its name encoding, such as latin1, or rename the file.`, "unexplained"),
    );
  }
  for (const kind of ["file", "folder"] as const) tree[kind] = tree[kind].filter((name) => !failures.has(name));
  const result: Downloaded = { downloaded: [], unchanged: [], skipped: [...tree.link, ...tree.other, ...tree.unsafe] };
  try {
    await fs.mkdir(localDir, { recursive: true });
    for (const name of tree.folder) {
      const local = path.join(localDir, name);
      const stats = await fs.lstat(local).catch(() => fs.mkdir(local));
      if (stats && !stats.isDirectory()) throw new Error(`${name} there is a link or a file, where a folder must go`);
    }
  } catch (error) {
    throw localError("write", localDir, error);
  }

  const facts = await task.stat(tree.file.map((name) => posix.join(folder, name)));
  let done = 0;
  await inParallel(tree.file.entries(), task.server.connections, async ([at, name]) => {
    task.signal.throwIfAborted();
    const local = path.join(localDir, name);
    const here = await fs.stat(local).catch(() => undefined);
    const { size, modified = NaN } = facts[at] ?? {};
    // FAT rounds times to two seconds.
    const slackMs = here && here.mtimeMs % 2000 === 0 ? 2000 : 2;
    const isCurrent = here && (choices.text || here.size === size) && Math.abs(here.mtimeMs - modified) < slackMs;
    try {
      if (!isCurrent) await getFile(task, posix.join(folder, name), local, { ...choices, onBytes: undefined });
      result[isCurrent ? "unchanged" : "downloaded"].push(name);
    } catch (error) {
      // A logger may lock the file that it is writing, which must not hold back the others.
      if (!isRefusal(error)) throw error;
      failures.set(name, error);
    }
    onFile(++done, tree.file.length);
  });
  for (const list of [result.downloaded, result.unchanged, result.skipped]) list.sort();
  const [failure] = failures.values();
  if (failure) throw Object.assign(failure, result, { failed: [...failures.keys()].sort() });
  return result;
}
