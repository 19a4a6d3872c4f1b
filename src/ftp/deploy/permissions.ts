import { posix } from "node:path";
import { counted } from "../../base/format";
import { findWrongModes, wrongModeWarning } from "../remote/modes";
import type { Run } from "./run";

const MAX_NAMED = 10;

/**
 * Warns of each file or folder that did not get its mode.
 * @param wanted modes by full path.
 * @param shown gives the path by which the user knows it.
 */
export async function checkModes(
  run: Run,
  wanted: ReadonlyMap<string, number>,
  shown = (path: string): string => path,
): Promise<void> {
  const byFolder = new Map<string, Map<string, number>>();
  for (const [path, mode] of wanted) {
    const folder = posix.dirname(path);
    byFolder.set(folder, (byFolder.get(folder) ?? new Map<string, number>()).set(posix.basename(path), mode));
  }
  const wrong = new Map<string, number>();
  await run.each(byFolder, async (session, [folder, modes]) => {
    for (const [path, found] of await findWrongModes(session, folder, modes)) wrong.set(path, found);
  });
  const warnings = [...wrong]
    .map(([path, found]) => wrongModeWarning(shown(path), found, wanted.get(path) ?? 0))
    .sort();
  run.warnings.push(...warnings.slice(0, MAX_NAMED));
  if (warnings.length > MAX_NAMED) {
    run.warnings.push(`The same holds for ${counted(warnings.length - MAX_NAMED, "more path")}.`);
  }
}
