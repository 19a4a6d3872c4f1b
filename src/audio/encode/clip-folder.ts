import type { Stats } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { LabError, messageOf, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { AUDIO_EXTENSION } from "./clip-names";

const MAX_CLIPS = 1000;
const MAX_FILE_BYTES = 2_000_000_000;

export interface ClipFile {
  name: string;
  file: string;
  /** Changes when the file does. */
  stamp: string;
}

export function checkClipCount(count: number): void {
  if (count > MAX_CLIPS) throw overLimit(`${counted(count, "clip")} are too many. Send up to ${MAX_CLIPS} at once.`);
}

function unreadable(place: string): (error: unknown) => never {
  return (error) => {
    throw new LabError("LAB_FILE", `Cannot read ${place}: ${messageOf(error)}. Check the path and its permissions.`);
  };
}

function stampOf(file: string, { size, mtimeMs }: Stats): string {
  return `${file} ${size} ${mtimeMs}`;
}

/** Changes when the file does, or when it comes or goes. */
export async function fileStamp(file: string): Promise<string> {
  return fs.stat(file).then(
    (stats) => stampOf(file, stats),
    () => file,
  );
}

/** The audio files of a folder, with 2 before 10. Hidden files, such as the `._` twins that macOS leaves, are left out. */
export async function listClips(folder: string): Promise<ClipFile[]> {
  const names = (await fs.readdir(folder).catch(unreadable(folder)))
    .filter((name) => AUDIO_EXTENSION.test(name) && !name.startsWith("."))
    .sort(new Intl.Collator("en", { numeric: true }).compare);
  checkClipCount(names.length);
  const clips: ClipFile[] = [];
  for (const name of names) {
    const file = path.join(folder, name);
    const stats = await fs.stat(file).catch(unreadable(file));
    if (stats.isFile()) clips.push({ name, file, stamp: stampOf(file, stats) });
  }
  if (clips.length === 0) {
    throw new LabError("LAB_FILE", `${folder} holds no WAV or MP3 file, nor other audio. Check the path.`);
  }
  return clips;
}

export async function readClip(file: string): Promise<Buffer> {
  const { size } = await fs.stat(file).catch(unreadable(file));
  if (size > MAX_FILE_BYTES) throw overLimit(`${file} is over ${formatBytes(MAX_FILE_BYTES)}. Split it.`);
  requireMemory(size, `The file ${file}`, "Split it.");
  return fs.readFile(file).catch(unreadable(file));
}
