// Some servers change a name, or take two names for one. That is tried on empty folders inside the lock folder,
// before a file is sent.
import { randomBytes } from "node:crypto";
import { posix } from "node:path";
import { badInput } from "../../base/errors";
import { pacer } from "../../base/pace";
import { encodeLine } from "../remote/ftp-names";
import { ancestorsOf, FINAL_DOT, folded, unusualIn } from "../remote/paths";
import { PROBE_PREFIX } from "./lock";
import { refused, type Run } from "./run";

/** Keeps a probe's name well below 255 bytes. */
const CHARACTERS_PER_PROBE = 32;
/** A site in Chinese has thousands of characters, and a server treats them alike. */
const MAX_PROBES = 8;

function probeName(text: string): string {
  return `${PROBE_PREFIX}${randomBytes(4).toString("hex")}-${text}`;
}

/** Where two paths part: "a/Img/x" and "a/img/x" give "a/Img" and "a/img". */
export function forkOf(first: string, second: string): [string, string] {
  const [firsts, seconds] = [first, second].map((path) => [...ancestorsOf(path), path]);
  const at = firsts.findIndex((path, depth) => path !== seconds[depth]);
  return [firsts[at], seconds[at]];
}

/** The two spellings without what they share at the start, cut to the same few letters. */
function differingParts(first: string, second: string): [string, string] {
  const [firsts, seconds] = forkOf(first, second).map((path) => posix.basename(path).match(/\P{M}\p{M}*|./gsu) ?? []);
  const at = firsts.findIndex((letter, index) => letter !== seconds[index]);
  return [firsts[at] ?? "", seconds[at] ?? ""];
}

/** Whether the server takes two paths that differ by case or accents' form for one. Undefined where it is unknown. */
export async function takesForOne(run: Run, first: string, second: string): Promise<boolean | undefined> {
  const { scratch, server } = run;
  const parts = differingParts(first, second);
  const key = parts.toSorted().join("/");
  if (!scratch || server.traits.mergedSpellings.has(key)) return server.traits.mergedSpellings.get(key);
  const stem = posix.join(scratch.folder, probeName(""));
  scratch.made.add(stem + parts[0]);
  return run.step(async (session) => {
    const [isMade] = await session.tryMakeFolders([stem + parts[0]]);
    if (!isMade && !(await session.isFolder(stem + parts[0]))) return undefined;
    const isMerged = await session.isFolder(stem + parts[1]);
    server.traits.mergedSpellings.set(key, isMerged);
    return isMerged;
  });
}

/** Paths by their folded form. Refuses a source of which two would land on the same file. */
export async function indexByFoldedPath(
  run: Run,
  files: Iterable<string>,
  folders: Iterable<string>,
): Promise<Map<string, string>> {
  const index = new Map<string, string>();
  const folderIndex = new Map([...folders].map((folder) => [folded(folder), folder]));
  const pause = pacer();
  for (const path of files) {
    const key = folded(path);
    const twin = index.get(key) ?? folderIndex.get(key);
    index.set(key, path);
    await pause();
    if (twin === undefined) continue;
    const isMerged = await takesForOne(run, twin, path);
    const paths = [twin, path].sort();
    const pair = `${paths.join(" and ")} differ only by letter case or the form of an accent`;
    if (isMerged)
      throw refused("names", `${pair}, and this server takes them for one. Rename or exclude one.`, { paths });
    if (isMerged === undefined) run.warnings.push(`${pair}. A server that ignores this cannot hold both.`);
  }
  return index;
}

/** Refuses new files and folders whose names the server's encoding cannot hold, or that the server would change. */
export async function checkNewNames(run: Run, paths: string[]): Promise<void> {
  const { protocol, encoding = "utf8" } = run.server.endpoint;
  const { keptCharacters } = run.server.traits;
  const examples = new Map<string, string>();
  const pause = pacer();
  for (const path of paths) {
    for (const character of unusualIn(path)) if (!keptCharacters.has(character)) examples.set(character, path);
    await pause();
  }
  for (const [character, path] of protocol === "sftp" ? [] : examples) {
    if (encodeLine(character, encoding)) continue;
    throw badInput(
      `${JSON.stringify(path)} cannot be written in ${encoding}. Change it, or the server's name encoding.`,
    );
  }
  const changed = await findChanged(run, [...examples.keys()].sort());
  if (changed.length === 0) return;
  const affected = paths.filter((path) => unusualIn(path).some((character) => changed.includes(character)));
  const what = changed[0] === FINAL_DOT ? "the dot at its end" : `the ${JSON.stringify(changed[0])} in it`;
  const cure = /[ -~]/.test(changed[0]) ? "Rename or exclude it." : "Check the server's name encoding, or rename it.";
  const message = `The server would store ${examples.get(changed[0])} under another name: it changes ${what}. ${cure}`;
  throw refused("names", message, { paths: affected.sort() });
}

/** The characters that do not come back from the server as they went. */
async function findChanged(run: Run, characters: string[]): Promise<string[]> {
  const { scratch, server } = run;
  if (!scratch || characters.length === 0) return [];
  const others = characters.filter((character) => character !== FINAL_DOT);
  const groups = characters.includes(FINAL_DOT) ? [[FINAL_DOT]] : [];
  for (let at = 0; at < others.length && groups.length < MAX_PROBES; at += CHARACTERS_PER_PROBE) {
    groups.push(others.slice(at, at + CHARACTERS_PER_PROBE));
  }
  // The digits between them keep an accent from joining its neighbour, and a space from standing at the end.
  const probes = groups.map((group) => {
    const stem = probeName("");
    return { group, stem, name: stem + (group[0] === FINAL_DOT ? FINAL_DOT : `0${group.join("0")}0`) };
  });
  const pathOf = (name: string): string => posix.join(scratch.folder, name);
  for (const { name } of probes) scratch.made.add(pathOf(name));

  return run.step(async (session) => {
    const areMade = await session.tryMakeFolders(probes.map(({ name }) => pathOf(name)));
    const expected = probes.filter((_probe, at) => areMade[at]).map(({ name }) => name);
    const listed = (await session.listNames(scratch.folder, expected)) ?? [];
    const changed: string[] = [];
    for (const { group, stem, name } of probes) {
      // Where the server refuses the probe, it refuses the file too, and says why.
      const stored = listed.find((other) => other.startsWith(stem));
      if (stored === undefined) continue;
      const isKept = (text: string): boolean => stored.normalize().includes(text.normalize());
      if (isKept(name) && stored.normalize().length === name.normalize().length) {
        for (const character of group) server.traits.keptCharacters.add(character);
      } else if (await session.isFolder(pathOf(stored))) {
        // Otherwise only the listing is garbled.
        scratch.made.add(pathOf(stored));
        const lost = group.filter((character) => !isKept(character === FINAL_DOT ? name : `0${character}0`));
        changed.push(...(lost.length > 0 ? lost : group));
      }
    }
    return changed;
  });
}
