import fs from "node:fs/promises";
import path from "node:path";
import { LabError, messageOf, overLimit } from "../../base/errors";
import { counted } from "../../base/format";

const DOCUMENT = /\.(txt|text|md|markdown|rst|x?html?)$/i;
const MAX_DOCUMENTS = 50_000;
const STATS_AT_ONCE = 256;

export interface FileStamp {
  /** The path from the folder, with forward slashes. */
  file: string;
  size: number;
  modifiedMs: number;
}

export interface Skipped {
  file: string;
  reason: string;
}

/** Lists the documents below a folder, hidden ones and node_modules aside. Links are followed, each folder once. */
export async function listDocuments(
  root: string,
  signal: AbortSignal,
): Promise<{ found: FileStamp[]; skipped: Skipped[] }> {
  const found: FileStamp[] = [];
  const skipped: Skipped[] = [];
  const visited = new Set<string>();
  const folders = [""];

  const look = async (file: string): Promise<void> => {
    try {
      const stats = await fs.stat(path.join(root, file));
      if (stats.isDirectory()) folders.push(`${file}/`);
      else if (stats.isFile() && DOCUMENT.test(file)) found.push({ file, size: stats.size, modifiedMs: stats.mtimeMs });
    } catch (error) {
      skipped.push({ file, reason: messageOf(error) });
    }
  };

  const namesIn = async (folder: string): Promise<string[]> => {
    try {
      const real = await fs.realpath(path.join(root, folder));
      if (visited.has(real)) return [];
      visited.add(real);
      return (await fs.readdir(real, { withFileTypes: true }))
        .filter((entry) => !/^\.|^node_modules$/.test(entry.name) && (!entry.isFile() || DOCUMENT.test(entry.name)))
        .map(({ name }) => folder + name);
    } catch (error) {
      if (!folder)
        throw new LabError("LAB_FILE", `Cannot read the folder ${root}: ${messageOf(error)}. Check its path.`);
      skipped.push({ file: folder, reason: messageOf(error) });
      return [];
    }
  };

  for (const folder of folders) {
    const names = await namesIn(folder);
    for (let at = 0; at < names.length; at += STATS_AT_ONCE) {
      await Promise.all(names.slice(at, at + STATS_AT_ONCE).map(look));
      signal.throwIfAborted();
      if (found.length > MAX_DOCUMENTS) {
        throw overLimit(`The folder holds over ${counted(MAX_DOCUMENTS, "document")}. Choose a smaller one.`);
      }
    }
  }
  return { found: found.sort((a, b) => (a.file < b.file ? -1 : 1)), skipped };
}
