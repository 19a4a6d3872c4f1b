// What a deploy has to do, from the source and the manifest alone.
import type { LabError } from "../../base/errors";
import { counted } from "../../base/format";
import { pacer } from "../../base/pace";
import { folded } from "../remote/paths";
import type { Manifest } from "./manifest";
import { refused } from "./run";
import type { DeploySource } from "./source";

export interface Plan {
  uploads: string[];
  unchanged: string[];
  deletions: string[];
  newFolders: string[];
  oldFolders: string[];
}

/** @param stale paths whose copy on the server is not what the manifest says. */
export async function makePlan(source: DeploySource, manifest: Manifest, stale = new Set<string>()): Promise<Plan> {
  const plan: Plan = { uploads: [], unchanged: [], deletions: [], newFolders: [], oldFolders: [] };
  const pause = pacer();
  for (const [path, { sha256, executable }] of source.files) {
    const recorded = manifest.files.get(path);
    const isCurrent =
      recorded?.sha256 === sha256 && (executable === undefined || executable === Boolean(recorded.executable));
    plan[isCurrent && !stale.has(path) ? "unchanged" : "uploads"].push(path);
    await pause();
  }
  if (source.isMessage) return plan;
  for (const [path, { message }] of manifest.files) {
    if (!message && !source.files.has(path) && !source.leavesOut(path, false)) plan.deletions.push(path);
    await pause();
  }
  plan.newFolders = [...source.folders].filter(
    (path) => !manifest.folders.has(path) || manifest.unsettled.has(path) || stale.has(path),
  );
  plan.oldFolders = [...manifest.folders].filter((path) => !source.folders.has(path) && !source.leavesOut(path, true));
  return plan;
}

export function changesNothing({ uploads, deletions, newFolders, oldFolders }: Plan): boolean {
  return uploads.length + deletions.length + newFolders.length + oldFolders.length === 0;
}

/** The refusal for a plan that deletes too much of the site. A change of letter case is no loss. */
export function deletionRefusal(plan: Plan, manifest: Manifest, maxPercent: number): LabError | undefined {
  if (plan.deletions.length === 0) return undefined;
  const arriving = new Set(plan.uploads.map(folded));
  const lost = plan.deletions.filter((path) => !arriving.has(folded(path)));
  let total = 0;
  for (const { message } of manifest.files.values()) if (!message) total++;
  if (100 * lost.length <= maxPercent * total) return undefined;
  const share = `${lost.length} of the site's ${counted(total, "file")}, more than the ${maxPercent}% allowed`;
  const cure = `Check the local folder, or raise "Delete at most" if that is meant.`;
  return refused("too-many-deletions", `This deploy would delete ${share}. ${cure}`, { paths: lost });
}

const ACCESS_RULES = /(^|\/)(\.htaccess|\.htpasswd|\.user\.ini|web\.config)$/i;
const STYLES_AND_SCRIPTS = /\.(css|m?js)$/i;
const PAGES = /\.([sx]?html?|php\d?|phtml|aspx?|jsp|cgi|xml|rss|atom|webmanifest)$|(^|\/)[^./]+$/i;

const STAGES = ["new access rules", "assets", "styles and scripts", "new pages", "changed pages and rules"] as const;

/** Groups uploads so that nothing goes live before what it may name, nor before the new rules that guard it. */
export function inStages(paths: string[], isNew: (path: string) => boolean): string[][] {
  const stageOf = (path: string): (typeof STAGES)[number] => {
    if (ACCESS_RULES.test(path)) return isNew(path) ? "new access rules" : "changed pages and rules";
    if (PAGES.test(path)) return isNew(path) ? "new pages" : "changed pages and rules";
    return STYLES_AND_SCRIPTS.test(path) ? "styles and scripts" : "assets";
  };
  const stages = STAGES.map((): string[] => []);
  for (const path of paths) stages[STAGES.indexOf(stageOf(path))].push(path);
  return stages;
}
