// The one rule for every local path. docs/messages.md states it for users.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export interface PathRule {
  /** `fileWorkingDirectory` of settings.js, where the core file nodes start a relative path. */
  workingDirectory: string | undefined;
  /** For a node saved by a release that started relative paths where Node-RED was started. */
  prefersStartFolder: boolean;
}

/** How many leading names of a relative path exist below a folder. Infinity where all do. */
function existingDepth(folder: string, relative: string): number {
  if (fs.existsSync(path.resolve(folder, relative))) return Infinity;
  const names = path.normalize(relative).split(path.sep);
  const depth = names.findIndex((_name, at) => !fs.existsSync(path.resolve(folder, ...names.slice(0, at + 1))));
  return depth - names.filter((name) => name === "..").length;
}

function startsInStartFolder(relative: string, workingDirectory: string, isPreferred: boolean): boolean {
  const [inStart, inWorking] = [process.cwd(), workingDirectory].map((folder) => existingDepth(folder, relative));
  return isPreferred ? inStart > 0 && inStart >= inWorking : inStart === Infinity && inWorking < Infinity;
}

/** A separator at the end stays, since it marks a folder. */
export function resolveLocalPath(given: string, { workingDirectory, prefersStartFolder }: PathRule): string {
  const expanded = given.replace(/^~(?=$|[/\\])/, () => os.homedir());
  if (!workingDirectory || path.isAbsolute(expanded)) return expanded;
  const folder = startsInStartFolder(expanded, workingDirectory, prefersStartFolder) ? "." : workingDirectory;
  return path.join(path.resolve(folder), expanded);
}
