// Looks at the server before anything changes there. Nothing here writes.
import { createHash } from "node:crypto";
import { posix } from "node:path";
import { pacer } from "../../base/pace";
import { succeeds } from "../remote/errors";
import { TEMPORARY_NAME } from "../remote/files";
import { ancestorsOf, byDepth, isAtOrBelow, parentOf } from "../remote/paths";
import type { Entry } from "../remote/session";
import type { Manifest, DeployTarget } from "./manifest";
import { folded, type Plan } from "./plan";
import { refused, type Run } from "./run";
import type { DeploySource } from "./source";

interface Folder {
  entries: Map<string, Entry>;
  complete: boolean;
  /** The folded names of the entries that may be folders. */
  branches: Set<string>;
}

/** The folders of a site that have been listed. Paths are relative, and "" is the top. */
export class Survey {
  private readonly listings = new Map<string, Folder | undefined>();

  constructor(
    private readonly run: Run,
    private readonly site: DeployTarget,
    /** The folders that should exist. */
    private readonly expected: ReadonlySet<string>,
  ) {}

  /** Lists these folders, and those above them. */
  async look(folders: Iterable<string>): Promise<void> {
    const wanted = new Set([...new Set(folders)].flatMap((folder) => ["", ...ancestorsOf(folder), folder]));
    const unseen = [...wanted].filter((folder) => !this.listings.has(folder));
    const isExpected = (folder: string): boolean => folder === "" || this.expected.has(folder);
    // The others wait for their parent's list: Pure-FTPd stalls a client that keeps asking for missing folders.
    for (const wave of [unseen.filter(isExpected), ...byDepth(unseen.filter((folder) => !isExpected(folder)))]) {
      await this.run.each(
        wave.filter((folder) => isExpected(folder) || this.mayExist(folder)),
        async (session, folder) => {
          const listing = await session.list(this.site.path(folder));
          const entries = new Map(listing?.entries.map((entry) => [entry.name, entry]));
          const branches = new Set(listing?.entries.flatMap(({ name, type }) => (type === "file" ? [] : folded(name))));
          this.listings.set(folder, listing && { entries, branches, complete: listing.complete });
        },
      );
    }
  }

  private mayExist(folder: string): boolean {
    const parent = this.listings.get(parentOf(folder));
    return parent !== undefined && (!parent.complete || parent.branches.has(folded(posix.basename(folder))));
  }

  entry(path: string): Entry | undefined {
    return this.listings.get(parentOf(path))?.entries.get(posix.basename(path));
  }

  hasFolder(folder: string): boolean {
    return this.listings.get(folder) !== undefined;
  }

  isSurelyAbsent(path: string): boolean {
    return !this.entry(path) && (this.listings.get(parentOf(path))?.complete ?? true);
  }

  childrenOf(folder: string): string[] {
    return [...(this.listings.get(folder)?.entries.keys() ?? [])].map((name) => (folder ? `${folder}/${name}` : name));
  }

  /** The symbolic link that a folder is, or lies behind. */
  linkOnTheWayTo(folder: string): string | undefined {
    return [...ancestorsOf(folder), folder].find((path) => this.entry(path)?.type === "link");
  }

  /** Our temporary files, wherever we have looked. */
  litter(): string[] {
    return [...this.listings]
      .filter(([folder]) => !this.linkOnTheWayTo(folder))
      .flatMap(([folder, listing]) =>
        [...(listing?.entries.keys() ?? [])]
          .filter((name) => TEMPORARY_NAME.test(name))
          .map((name) => posix.join(folder, name)),
      );
  }
}

/** The files and folders that the manifest takes for current, but that changed on the server. */
export async function findSpoiled(
  run: Run,
  site: DeployTarget,
  source: DeploySource,
  manifest: Manifest,
  compareContent: boolean,
): Promise<Set<string>> {
  const spoiled = new Set<string>();
  const current = [...source.files.keys()].filter(
    (path) => manifest.files.get(path)?.sha256 === source.files.get(path)?.sha256,
  );
  const found = await run.stat(current.map((path) => site.path(path)));
  current.forEach((path, at) => {
    const { size, modified } = manifest.files.get(path) ?? {};
    const isTouched = modified !== undefined && modified !== (found[at]?.modified ?? modified);
    if (found[at]?.size !== size || isTouched) spoiled.add(path);
  });
  await run.each(compareContent ? current.filter((path) => !spoiled.has(path)) : [], async (session, path) => {
    const hash = createHash("sha256");
    await succeeds(session.read(site.path(path), (chunk) => hash.update(chunk)));
    if (hash.digest("hex") !== source.files.get(path)?.sha256) spoiled.add(path);
  });
  return spoiled;
}

/** Every folder that the plan writes into or makes, with those above it. */
export function neededFolders({ uploads, newFolders }: Plan): Set<string> {
  const folders = new Set([...uploads.map(parentOf), ...newFolders]);
  for (const folder of folders) for (const ancestor of ancestorsOf(folder)) folders.add(ancestor);
  folders.delete("");
  return folders;
}

/**
 * The paths at which a file of ours becomes a folder, or a folder of ours a file.
 * Refuses the deploy where something is in the way that is not ours to remove.
 */
export async function findBlockers(survey: Survey, plan: Plan, site: DeployTarget): Promise<string[]> {
  const conflict = (path: string, what: string): Error =>
    refused("conflict", `${site.path(path)} on the server ${what}. Move it away, or exclude that path.`, {
      paths: [path],
    });
  const leaving = new Set([...plan.deletions, ...plan.oldFolders]);
  const blockers: string[] = [];
  const pause = pacer();
  for (const folder of neededFolders(plan)) {
    const type = survey.entry(folder)?.type ?? "folder";
    if (type === "link") throw conflict(folder, "is a symbolic link, which could lead out of the site");
    if (type === "folder") continue;
    if (!leaving.has(folder)) throw conflict(folder, "is a file that no deploy put there, where a folder must go");
    blockers.push(folder);
  }
  const strangerAt = (path: string): string | undefined => {
    if (!leaving.has(path) && !TEMPORARY_NAME.test(posix.basename(path))) return path;
    return survey.childrenOf(path).map(strangerAt).find(Boolean);
  };
  for (const path of plan.uploads) {
    await pause();
    if (survey.entry(path)?.type !== "folder") continue;
    const stranger = strangerAt(path);
    if (stranger) throw conflict(stranger, `was not put there by a deploy, and is in the way of the file ${path}`);
    blockers.push(path);
  }
  return blockers;
}

export function isBlockedBy(blockers: string[]): (path: string) => boolean {
  return (path) => blockers.some((blocker) => isAtOrBelow(path, blocker));
}
