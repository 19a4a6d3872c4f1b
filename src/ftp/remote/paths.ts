import { posix } from "node:path";
import { badInput } from "../../base/errors";

/** Why a path cannot go to a server unchanged, or undefined where it can. */
function flawOf(path: string): string | undefined {
  // A line break would end the FTP command, and start another.
  if (/[^\x20-\x7E\x80-\u{10FFFF}]/u.test(path)) return "holds a line break or another control character";
  if (path.includes("\\")) return "holds a backslash, which some servers take for a slash";
  if (/ (\/|$)/.test(path)) return "has a name that ends in a space, which some servers change";
  return undefined;
}

export function checkPath(path: string): string {
  const flaw = flawOf(path);
  if (flaw) throw badInput(`The path ${JSON.stringify(path)} ${flaw}. Use another name, or leave that file out.`);
  return path;
}

/** Whether a path stays below the folder that it is joined to, on any system. */
export function isInside(path: string): boolean {
  return !flawOf(path) && path.split("/").every((name) => !/^\.{0,2}$/.test(name));
}

/** Follows paths from a login folder, as `cd` would. The result is absolute, unless that folder is no Unix path. */
export function resolvePath(home: string, ...paths: string[]): string {
  const start = home.startsWith("/") ? home : ".";
  const joined = paths.reduce((base, path) => posix.join(path.startsWith("/") ? "/" : base, path), start);
  return joined.replace(/(.)\/$/, "$1");
}

/** The folder that holds a relative path: "" at the top. */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** "a/b/c" gives "a" and "a/b". */
export function ancestorsOf(path: string): string[] {
  const ancestors: string[] = [];
  for (let at = path.indexOf("/", 1); at > 0; at = path.indexOf("/", at + 1)) ancestors.push(path.slice(0, at));
  return ancestors;
}

export function isAtOrBelow(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** Groups folders by their depth, the top first. */
export function byDepth(folders: Iterable<string>): string[][] {
  const levels: string[][] = [];
  for (const folder of folders) (levels[ancestorsOf(folder).length] ??= []).push(folder);
  return levels.filter(Boolean);
}

/** Equal for names that a Windows or macOS server takes for the same. */
export function folded(path: string): string {
  return path.normalize("NFC").toLowerCase();
}

/** Stands for a dot at the end of a name, which Windows drops. */
export const FINAL_DOT = ".";

/** The characters in a path's last name that some server might change. */
export function unusualIn(path: string): string[] {
  const name = posix.basename(path);
  return [...(name.match(/[^\w.-]/gu) ?? []), ...(name.endsWith(".") ? [FINAL_DOT] : [])];
}
