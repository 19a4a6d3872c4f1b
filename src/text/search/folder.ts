import fs from "node:fs/promises";
import path from "node:path";
import { LabError, messageOf, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { formatOfDocument } from "./read";

const MAX_DOCUMENTS = 50_000;
const STATS_AT_ONCE = 256;
/** Most of a PDF is pictures and fonts. */
const MAX_BYTES = { pdf: 50e6, other: 10e6 };

const NO_DOCUMENT = "It is not a text, Markdown, MDX, HTML or PDF file.";
const HIDDEN = "Hidden files and node_modules are not read.";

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

/** Whether a file was left out as a matter of course, and not for a fault. */
export function isRoutine({ reason }: Skipped): boolean {
  return reason === NO_DOCUMENT || reason === HIDDEN;
}

/** Lists the documents below a folder, and all else that it holds. Links are followed, each folder once. */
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
      const format = stats.isFile() && formatOfDocument(file);
      const maxBytes = format === "pdf" ? MAX_BYTES.pdf : MAX_BYTES.other;
      if (stats.isDirectory()) folders.push(`${file}/`);
      else if (!format) skipped.push({ file, reason: NO_DOCUMENT });
      else if (stats.size > maxBytes) skipped.push({ file, reason: `It is larger than ${formatBytes(maxBytes)}.` });
      else found.push({ file, size: stats.size, modifiedMs: stats.mtimeMs });
    } catch (error) {
      skipped.push({ file, reason: messageOf(error) });
    }
  };

  const namesIn = async (folder: string): Promise<string[]> => {
    try {
      const real = await fs.realpath(path.join(root, folder));
      if (visited.has(real)) return [];
      visited.add(real);
      const names: string[] = [];
      for (const entry of await fs.readdir(real, { withFileTypes: true })) {
        const file = folder + entry.name;
        if (/^\.|^node_modules$/.test(entry.name))
          skipped.push({ file: entry.isDirectory() ? `${file}/` : file, reason: HIDDEN });
        else if (entry.isFile() && !formatOfDocument(file)) skipped.push({ file, reason: NO_DOCUMENT });
        else names.push(file);
      }
      return names;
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
