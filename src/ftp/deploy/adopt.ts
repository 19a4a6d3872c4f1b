// Takes over a site that is on the server already: files with the source's content are recorded as deployed.
import { inParallel } from "../parallel";
import { hasExecuteBit } from "../remote/modes";
import { parentOf } from "../remote/paths";
import { Checkpoints } from "./checkpoints";
import { type DeployTarget, loadManifest } from "./manifest";
import type { Run } from "./run";
import type { DeploySource } from "./source";
import { hasContent, Survey } from "./survey";

export interface Adoption {
  /** The files that are the same on the server. */
  unchanged: string[];
  /** Those of them that the manifest did not have yet. */
  adopted: string[];
  /** The files that differ or are missing there, which the next deploy sends. */
  differing: string[];
}

/** Writes nothing but the manifest, and in a dry run not even that. */
export async function adoptFiles(
  run: Run,
  site: DeployTarget,
  source: DeploySource,
  dryRun = false,
): Promise<Adoption> {
  const manifest = await run.step((session) => loadManifest(session, site, (text) => run.warnings.push(text)));
  const survey = new Survey(run, site, new Set());
  await survey.look(["", ...source.folders]);
  const paths = [...source.files.keys()];
  await survey.describe(paths);
  const facts = await run.stat(paths.map((path) => site.path(path)));
  const checkpoints = new Checkpoints(run, site, manifest);
  const result: Adoption = { unchanged: [], adopted: [], differing: [] };

  const compare = async ([at, path]: [number, string]): Promise<void> => {
    const { size, sha256 = "", executable } = source.files.get(path) ?? {};
    const [known, found, entry] = [manifest.files.get(path), facts[at], survey.entry(path)];
    // What lies behind a link must never become ours to delete.
    const isCandidate =
      found && found.size === size && entry?.type !== "link" && !survey.linkOnTheWayTo(parentOf(path));
    const isKnown = known?.sha256 === sha256 && known.modified !== undefined && known.modified === found?.modified;
    const origin = source.isMessage ? { message: true as const } : {};
    if (isCandidate && (isKnown || (await run.step((session) => hasContent(session, site.path(path), sha256))))) {
      const runs = executable !== undefined && hasExecuteBit(entry?.mode ?? 0);
      manifest.files.set(path, { sha256, ...found, ...origin, ...(runs && { executable: true }) });
      result.unchanged.push(path);
      if (known?.sha256 !== sha256) result.adopted.push(path);
    } else {
      if (known) manifest.files.set(path, known.message ? { message: true } : {});
      result.differing.push(path);
    }
    run.report({
      phase: "comparing",
      done: result.unchanged.length + result.differing.length,
      total: paths.length,
      path,
    });
    if (!dryRun) await checkpoints.saveIfDue();
  };
  for (const folder of source.isMessage ? [] : source.folders) {
    if (survey.hasFolder(folder) && !survey.linkOnTheWayTo(folder)) manifest.folders.add(folder);
  }
  await inParallel(paths.entries(), run.server.connections, compare);
  if (result.unchanged.length === 0) {
    run.warnings.push(`No file in ${site.folder} matches the source. Check the remote folder.`);
  }
  if (!dryRun && manifest.files.size > 0) await checkpoints.save();
  for (const list of [result.unchanged, result.adopted, result.differing]) list.sort();
  return result;
}
