// A swap replaces a whole folder. What no deploy put there, such as visitors' uploads, has to come along.
import { posix } from "node:path";
import { succeeds } from "../remote/errors";
import { ensureFolder, exists, listAll, TEMPORARY_NAME } from "../remote/files";
import { ancestorsOf, isInside } from "../remote/paths";
import type { Entry } from "../remote/session";
import { LOCK_NAME } from "./lock";
import { MANIFEST_NAME, type DeployTarget } from "./manifest";
import type { Run } from "./run";

export interface Differences {
  /** Files, and whole folders, that only the live version has and that are to stay live. */
  carry: string[];
  /** The permissions in the live version, where the incoming one has others. */
  modes: Map<string, number>;
}

/** @param dropped the files and folders that are meant to go out with the live version. */
export async function findDifferences(
  run: Run,
  live: DeployTarget,
  incoming: DeployTarget,
  dropped: string[],
): Promise<Differences> {
  const leaving = new Set(dropped.flatMap((path) => [path, ...ancestorsOf(path)]));
  const found: Differences = { carry: [], modes: new Map() };
  for (let level = [{ folder: "", isShared: true }]; level.length > 0;) {
    const deeper: typeof level = [];
    await run.each(level, async (session, { folder, isShared }) => {
      const entries = await listAll(session, live.path(folder));
      const others: Entry[] = isShared ? await listAll(session, incoming.path(folder)) : [];
      const twins = new Map(others.map((entry) => [entry.name, entry]));
      for (const { name, type, mode } of entries) {
        const path = folder ? `${folder}/${name}` : name;
        if (path === MANIFEST_NAME || path === LOCK_NAME || TEMPORARY_NAME.test(name)) continue;
        const twin = twins.get(name);
        if (twin?.type === type && mode !== undefined && mode !== twin.mode) found.modes.set(path, mode);
        if (!isInside(path))
          run.warnings.push(`${JSON.stringify(path)} cannot be moved, and stays in the old version.`);
        else if (!twin && !leaving.has(path)) found.carry.push(path);
        else if (type === "folder" && (!twin || twin.type === type))
          deeper.push({ folder: path, isShared: Boolean(twin) });
      }
    });
    level = deeper;
  }
  return found;
}

/** Moves paths from the outgoing version to the live one. It replaces nothing, and is not stopped by a cancel. */
export async function carryOver(run: Run, paths: string[], from: DeployTarget, to: DeployTarget): Promise<void> {
  // Access rules and other dot files first: the site is open without them.
  const ordered = paths.toSorted((a, b) => Number(/(^|\/)\./.test(b)) - Number(/(^|\/)\./.test(a)));
  await run.uncancellable().each(ordered, async (session, path) => {
    const [source, target] = [from.path(path), to.path(path)];
    if (!(await exists(session, target))) {
      if (await succeeds(session.rename(source, target))) return;
      await ensureFolder(session, posix.dirname(target));
      if (await succeeds(session.rename(source, target))) return;
    }
    if (await exists(session, source)) run.warnings.push(`${path} could not be moved, and stays in ${from.folder}.`);
  });
}
