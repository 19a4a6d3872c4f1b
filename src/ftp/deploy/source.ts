// What is to be published: a local folder, or files from a message.
import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import ignore from "ignore";
import { badInput, codeOf, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireHeap, requireMemory } from "../../base/memory";
import { inSlices, pacer } from "../../base/pace";
import { isBytes, isRecord } from "../../base/values";
import { localError } from "../local";
import { inParallel } from "../parallel";
import { OWN_PATH } from "../remote/own-names";
import { ancestorsOf, checkPath, isAtOrBelow, isInside } from "../remote/paths";

const MAX_ENTRIES = 500_000;
const DEFAULT_EXCLUDES = [".git", ".env", ".env.*"];
/** What a deploy holds on the heap for each file: its source, plan, listing and manifest entries. */
const HEAP_PER_FILE = 1200;
const READERS = 4;
const READ_BYTES = 64 * 1024;

export interface SourceFile {
  size: number;
  sha256: string;
  /** The bytes, or the local file that holds them. */
  content: Uint8Array | string;
  /** Set only where the execute bit is to be sent. */
  executable?: boolean;
}

export interface DeploySource {
  /** A message brings a few files of the site; a folder is the whole site. */
  isMessage: boolean;
  files: Map<string, SourceFile>;
  folders: Set<string>;
  /** What was left out for another reason than an exclude pattern, or from a message for any. */
  skipped: string[];
  /** Whether a path is missing only because it was left out, so that its copy on the server must stay. */
  leavesOut(path: string, isFolder: boolean): boolean;
}

export interface SourceOptions {
  /** Patterns in gitignore form, one a line. */
  exclude?: string;
  sendExecuteBit?: boolean;
  signal?: AbortSignal;
}

function requireRoomFor(files: number, subject: string): void {
  requireHeap(HEAP_PER_FILE * files, `${subject}, with ${counted(files, "file")},`, "Deploy it in parts.");
}

export function emptySource(): DeploySource {
  return { isMessage: false, files: new Map(), folders: new Set(), skipped: [], leavesOut: () => false };
}

function excluder(patterns: string): DeploySource["leavesOut"] {
  const rules = ignore({ allowRelativePaths: true }).add(DEFAULT_EXCLUDES).add(patterns);
  // Our own files, as in a downloaded copy of a site, are brought back by no pattern.
  return (name, isFolder) => OWN_PATH.test(name) || rules.ignores(isFolder ? `${name}/` : name);
}

async function hashFile(file: string, { sendExecuteBit, signal }: SourceOptions): Promise<SourceFile> {
  const hash = createHash("sha256");
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  const handle = await fs.open(file);
  let size = 0;
  let executable: boolean | undefined;
  try {
    // Windows has no execute bit.
    if (sendExecuteBit && process.platform !== "win32") executable = ((await handle.stat()).mode & 0o100) !== 0;
    for (let count; (count = (await handle.read(buffer)).bytesRead) > 0; size += count) {
      signal?.throwIfAborted();
      hash.update(buffer.subarray(0, count));
    }
  } finally {
    await handle.close();
  }
  return { size, sha256: hash.digest("hex"), content: file, executable };
}

/** Undefined where the folder does not exist. A folder or file that cannot be read is an error, never an absence. */
export async function readFolder(folder: string, options: SourceOptions): Promise<DeploySource | undefined> {
  const { exclude = "", signal } = options;
  // Resolved once, so that a link to the current release may be turned to the next one meanwhile.
  const root = await fs.realpath(folder).catch((error: unknown) => {
    if (codeOf(error) !== "ENOENT") throw localError("read", folder, error);
  });
  if (!root) return undefined;
  const isExcluded = excluder(exclude);
  const source = emptySource();
  const found = new Map<string, string>();
  const pause = pacer(signal);

  /** What a link points to, where that is inside the source and may be published. */
  const follow = async (link: string): Promise<{ real: string; isFolder: boolean; isFile: boolean } | undefined> => {
    const real = await fs.realpath(link).catch(() => undefined);
    const name = real && path.relative(root, real).split(path.sep).join("/");
    if (!name || path.isAbsolute(name) || !isInside(name)) return undefined;
    const stats = await fs.stat(real);
    const isFolder = stats.isDirectory();
    return isExcluded(name, isFolder) ? undefined : { real, isFolder, isFile: stats.isFile() };
  };

  const walk = async (trail: string[], prefix: string): Promise<void> => {
    const directory = trail[trail.length - 1];
    for (const entry of await fs.readdir(directory, { withFileTypes: true })) {
      await pause();
      const name = prefix + entry.name;
      const plain = { real: path.join(directory, entry.name), isFolder: entry.isDirectory(), isFile: entry.isFile() };
      const item = entry.isSymbolicLink() ? await follow(plain.real) : plain;
      if (isExcluded(name, item?.isFolder ?? false)) continue;
      if (found.size + source.folders.size >= MAX_ENTRIES) {
        throw overLimit(`${folder} holds over ${counted(MAX_ENTRIES, "file")}. Deploy it in parts.`);
      }
      if (entry.name.includes("\ufffd") && !(await fs.lstat(plain.real).catch(() => undefined))) {
        throw badInput(`The name of ${plain.real} is not UTF-8. Rename it, as with convmv, or exclude it.`);
      }
      if (item?.isFile) found.set(checkPath(name), item.real);
      else if (!item?.isFolder || trail.includes(item.real)) source.skipped.push(name);
      else {
        source.folders.add(checkPath(name));
        await walk([...trail, item.real], `${name}/`);
      }
    }
  };
  try {
    await walk([root], "");
    requireRoomFor(found.size, folder);
    await inParallel(found, READERS, async ([name, file]) => source.files.set(name, await hashFile(file, options)));
  } catch (error) {
    signal?.throwIfAborted();
    throw localError("read", folder, error);
  }
  // A link that dangles may stand for a drive that is not mounted.
  source.leavesOut = (name, isFolder) =>
    isExcluded(name, isFolder) || source.skipped.some((skipped) => isAtOrBelow(name, skipped));
  return source;
}

/** Takes `{path: content}`, with text or a Buffer for content. */
export async function readMessageFiles(files: unknown, { exclude = "", signal }: SourceOptions): Promise<DeploySource> {
  if (!isRecord(files)) {
    throw badInput(`msg.files must be an object such as {"index.html": "…"}, not ${describe(files)}.`);
  }
  const source = { ...emptySource(), isMessage: true };
  const isExcluded = excluder(exclude);
  const pause = pacer(signal);
  const keys = Object.keys(files);
  requireRoomFor(keys.length, "msg.files");
  const textBytes = keys.reduce((sum, key) => sum + (typeof files[key] === "string" ? files[key].length : 0), 0);
  requireMemory(textBytes, "The text in msg.files", "Send it in several messages.");
  for (const key of keys) {
    const value = files[key];
    const name = checkPath(key).replace(/^(\.\/)+/, "");
    if (!isInside(name)) {
      throw badInput(`${describe(key)} in msg.files must be a file's path inside the site, such as "data/a.csv".`);
    }
    if (typeof value !== "string" && !isBytes(value)) {
      throw badInput(`The content of ${describe(key)} in msg.files must be text or a Buffer, not ${describe(value)}.`);
    }
    if (source.files.has(name)) throw badInput(`msg.files names ${describe(name)} twice. Keep one.`);
    if (isExcluded(name, false)) {
      source.skipped.push(name);
      continue;
    }
    const content = typeof value === "string" ? Buffer.from(value) : value;
    const hash = createHash("sha256");
    await inSlices(content.length, 1 << 18, (start, end) => hash.update(content.subarray(start, end)), signal);
    source.files.set(name, { size: content.length, sha256: hash.digest("hex"), content });
    for (const folder of ancestorsOf(name)) source.folders.add(folder);
    await pause();
  }
  const both = [...source.folders].find((folder) => source.files.has(folder));
  if (both) throw badInput(`msg.files uses ${describe(both)} as a file and as a folder. Rename one.`);
  return source;
}
