// Looks at the server before anything changes there. Nothing here writes.
import { createHash } from "node:crypto";
import { posix } from "node:path";
import { pacer } from "../../base/pace";
import { succeeds } from "../remote/errors";
import { statOne } from "../remote/files";
import { TEMPORARY_NAME } from "../remote/own-names";
import { ancestorsOf, byDepth, folded, isAtOrBelow, parentOf } from "../remote/paths";
import type { Entry, RemoteSession } from "../remote/session";
import type { Manifest, DeployTarget } from "./manifest";
import type { Plan } from "./plan";
import { refused, type Run } from "./run";
import type { DeploySource } from "./source";

interface Folder {
  entries: Map<string, Entry>;
  complete: boolean;
  isRefused?: boolean;
  /** The folded names of the entries that may be folders. */
  branches: Set<string>;
}

/** The folders of a site that have been listed. Paths are relative, and "" is the top. */
export class Survey {
  private readonly listings = new Map<string, Folder | undefined>();
  private readonly undescribed = new Set<string>();

  constructor(
    private readonly run: Run,
    private readonly site: DeployTarget,
    /** The folders that should exist. */
    private readonly expected: ReadonlySet<string>,
  ) {
    if (run.newFolder === site.folder)
      this.listings.set("", { entries: new Map(), complete: true, branches: new Set() });
  }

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
          this.listings.set(
            folder,
            listing && { entries, branches, complete: listing.complete, isRefused: Boolean(listing.refusal) },
          );
        },
      );
    }
  }

  /** Asks one by one for those of these paths that an incomplete listing may have left out. */
  async describe(paths: string[]): Promise<void> {
    const unsure = paths.filter((path) => !this.entry(path) && !this.isSurelyAbsent(path));
    await this.run.each(unsure, async (session, path) => {
      const entry = await session.describe(this.site.path(path));
      if (entry) this.listings.get(parentOf(path))?.entries.set(entry.name, entry);
      else if (await statOne(session, this.site.path(path))) this.undescribed.add(path);
    });
  }

  /** Whether a file is there of which the server tells no more than the size. */
  isUndescribed(path: string): boolean {
    return this.undescribed.has(path);
  }

  /** The folder that is there, but keeps us from seeing whether a path exists. */
  unreadableFolderAbove(path: string): string | undefined {
    const parent = parentOf(path);
    if (this.listings.get(parent)) return this.listings.get(parent)?.isRefused ? parent : undefined;
    if (parent === "") return undefined;
    return this.entry(parent)?.type === "folder" ? parent : this.unreadableFolderAbove(parent);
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
  temporaryFiles(): string[] {
    return [...this.listings]
      .filter(([folder]) => !this.linkOnTheWayTo(folder))
      .flatMap(([folder, listing]) =>
        [...(listing?.entries.keys() ?? [])]
          .filter((name) => TEMPORARY_NAME.test(name))
          .map((name) => posix.join(folder, name)),
      );
  }
}

/** Downloads a file to compare its hash. One that may not be read counts as different. */
export async function hasContent(session: RemoteSession, path: string, sha256: string | undefined): Promise<boolean> {
  const hash = createHash("sha256");
  return (await succeeds(session.read(path, (chunk) => hash.update(chunk)))) && hash.digest("hex") === sha256;
}

/** The files and folders that the manifest takes for current, but that changed on the server. */
export async function findStale(
  run: Run,
  site: DeployTarget,
  source: DeploySource,
  manifest: Manifest,
  compareContent: boolean,
): Promise<Set<string>> {
  const stale = new Set<string>();
  const current = [...source.files.keys()].filter(
    (path) => manifest.files.get(path)?.sha256 === source.files.get(path)?.sha256,
  );
  const found = await run.stat(current.map((path) => site.path(path)));
  current.forEach((path, at) => {
    const { size, modified } = manifest.files.get(path) ?? {};
    const isTouched = modified !== undefined && modified !== (found[at]?.modified ?? modified);
    if (found[at]?.size !== size || isTouched) stale.add(path);
  });
  await run.each(compareContent ? current.filter((path) => !stale.has(path)) : [], async (session, path) => {
    if (!(await hasContent(session, site.path(path), source.files.get(path)?.sha256))) stale.add(path);
  });
  return stale;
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
