// Brings a folder on the server in line with a source, file by file.
import { posix } from "node:path";
import { inParallel } from "../parallel";
import { succeeds } from "../remote/errors";
import {
  asidePath,
  ensureFolder,
  removeFolderIfEmpty,
  removeIfPresent,
  settleAside,
  temporaryPath,
} from "../remote/files";
import { ancestorsOf, byDepth, parentOf } from "../remote/paths";
import type { RemoteSession } from "../remote/session";
import { loadManifest, type Manifest, saveManifest, type DeployTarget } from "./manifest";
import { changesNothing, folded, inStages, makePlan, type Plan } from "./plan";
import type { Run } from "./run";
import type { DeploySource, SourceFile } from "./source";
import { findBlockers, findSpoiled, isBlockedBy, neededFolders, Survey } from "./survey";
import { LARGE_FILE_BYTES, uploadFile } from "./upload";

/** A killed deploy sends again what it did since its last checkpoint. */
const CHECKPOINT_MS = 2000;
/** Checkpoints take at most this share of one connection's time, however large the manifest. */
const CHECKPOINT_SHARE = 0.1;

export type Verify = "none" | "listing" | "content";

export class Sync {
  private readonly uploaded = { done: 0, bytes: 0 };
  private nextCheckpoint = performance.now() + CHECKPOINT_MS;

  private constructor(
    private readonly run: Run,
    private readonly site: DeployTarget,
    readonly source: DeploySource,
    private readonly survey: Survey,
    readonly manifest: Manifest,
    readonly plan: Plan,
  ) {}

  /** Finds what differs. This only reads. */
  static async compare(run: Run, site: DeployTarget, source: DeploySource, verify: Verify = "none"): Promise<Sync> {
    const manifest = await run.step((session) => loadManifest(session, site, (text) => run.warnings.push(text)));
    const survey = new Survey(
      run,
      site,
      new Set([...manifest.folders].filter((path) => !manifest.unsettled.has(path))),
    );
    // The few files of a message cost one round trip to check.
    const mustCheck = verify !== "none" || source.isMessage;
    const spoiled = mustCheck
      ? await findSpoiled(run, site, source, manifest, verify === "content")
      : new Set<string>();
    if (verify !== "none") {
      await survey.look(["", ...source.folders]);
      for (const folder of source.folders) if (!survey.hasFolder(folder)) spoiled.add(folder);
    }
    return new Sync(run, site, source, survey, manifest, await makePlan(source, manifest, spoiled));
  }

  /** Lists the folders that the plan touches, and refuses it where it cannot work. This only reads. */
  async check(): Promise<string[]> {
    const { plan, survey, manifest } = this;
    const parents = [...plan.uploads, ...plan.deletions].map(parentOf);
    await survey.look([...parents, ...plan.newFolders, ...plan.oldFolders, ...manifest.unsettled]);
    // What lies behind a link is not what we put there.
    plan.deletions = plan.deletions.filter(
      (path) => !survey.linkOnTheWayTo(parentOf(path)) || !manifest.files.delete(path),
    );
    plan.oldFolders = plan.oldFolders.filter((path) => !survey.linkOnTheWayTo(path) || !manifest.folders.delete(path));
    return findBlockers(survey, plan, this.site);
  }

  async apply(): Promise<void> {
    const { run, plan, manifest } = this;
    const isBlocked = isBlockedBy(await this.check());
    await this.clearLitter();
    if (changesNothing(plan) && manifest.unsettled.size === 0 && !manifest.isUntidy) return;
    const stages = inStages(plan.uploads, (path) => !this.survey.entry(path));
    if (!this.survey.hasFolder("")) await run.step((session) => ensureFolder(session, this.site.folder));
    this.recordIntent(isBlocked);
    await run.step((session) => this.save(session));
    try {
      await this.remove(plan.deletions.filter(isBlocked), plan.oldFolders.filter(isBlocked));
      await this.makeFolders(neededFolders(plan));
      await this.upload(stages);
      const isLeft = (path: string): boolean => !isBlocked(path);
      await this.remove(await this.withoutTwins(plan.deletions.filter(isLeft)), plan.oldFolders.filter(isLeft));
    } catch (error) {
      if (this.uploaded.done > 0) await run.tidy((session) => this.save(session));
      throw error;
    }
    manifest.unsettled.clear();
    await run.step((session) => this.save(session));
  }

  private async save(session: RemoteSession): Promise<void> {
    await this.run.confirmLock(session);
    await saveManifest(session, this.site, this.manifest);
  }

  /**
   * Makes the manifest true for every point at which the deploy may be cut off. Else a file that was sent, and then
   * changed back in the source, would pass for unchanged.
   */
  private recordIntent(isBlocked: (path: string) => boolean): void {
    const { manifest, plan } = this;
    for (const path of plan.uploads) {
      manifest.unsettled.add(parentOf(path));
      // Somebody else's file becomes ours only once we have replaced it.
      const isOurs = manifest.files.has(path) || this.survey.isSurelyAbsent(path) || isBlocked(path);
      if (isOurs) manifest.files.set(path, this.origin());
    }
    for (const path of plan.deletions) manifest.files.set(path, {});
    for (const folder of [...plan.newFolders, ...plan.oldFolders]) {
      manifest.folders.add(folder);
      manifest.unsettled.add(folder);
    }
  }

  private origin(): { message?: true } {
    return this.source.isMessage ? { message: true } : {};
  }

  private fileAt(path: string): SourceFile {
    return this.source.files.get(path) as SourceFile;
  }

  /** Removes the temporary files of earlier deploys, but not the start of a large file that this one can finish. */
  private async clearLitter(): Promise<void> {
    const { site, run } = this;
    const litter = this.survey.litter().map((path) => site.path(path));
    if (litter.length === 0) return;
    const large = this.plan.uploads.filter((path) => this.fileAt(path).size >= LARGE_FILE_BYTES);
    const resumable = new Set(large.map((path) => temporaryPath(site.path(path), this.fileAt(path).sha256)));
    const unsure = [...this.plan.uploads, ...this.plan.deletions].map((path) => site.path(path));
    const hasAside = litter.some((path) => path.endsWith(".old"));
    const owners = new Map(hasAside ? unsure.map((path) => [asidePath(path), path]) : []);
    await run.each(litter, async (session, path) => {
      await run.confirmLock(session);
      const owner = owners.get(path);
      if (owner) await settleAside(session, owner);
      else if (path.endsWith(".tmp") && !resumable.has(path)) await removeIfPresent(session, path);
    });
  }

  private async makeFolders(folders: Set<string>): Promise<void> {
    for (const level of byDepth([...folders].filter((folder) => !this.survey.hasFolder(folder)))) {
      await this.run.each(level, (session, folder) => ensureFolder(session, this.site.path(folder)));
    }
  }

  private async upload(stages: string[][]): Promise<void> {
    const { run, uploaded } = this;
    const total = this.plan.uploads.length;
    const totalBytes = this.plan.uploads.reduce((sum, path) => sum + this.fileAt(path).size, 0);
    const uploadOne = async (path: string): Promise<void> => {
      const file = this.fileAt(path);
      const old = this.survey.entry(path);
      let counted = 0;
      const onBytes = (count: number): void => {
        uploaded.bytes += count - counted;
        counted = count;
        run.report({ phase: "uploading", ...uploaded, total, totalBytes, path });
      };
      const manyFollow = total - uploaded.done > 2 * run.server.connections;
      const record = await uploadFile(run, { path: this.site.path(path), file, old, manyFollow, onBytes });
      this.manifest.files.set(path, { ...record, ...this.origin() });
      uploaded.done++;
      onBytes(file.size);
      if (uploaded.done < total) await this.checkpoint();
    };
    for (const stage of stages) {
      // The largest first, so that the connections finish together.
      stage.sort((a, b) => this.fileAt(b).size - this.fileAt(a).size);
      await inParallel(stage, run.server.connections, uploadOne);
    }
  }

  private async checkpoint(): Promise<void> {
    const start = performance.now();
    if (start < this.nextCheckpoint) return;
    this.nextCheckpoint = Infinity;
    await this.run.step((session) => this.save(session));
    this.nextCheckpoint = start + Math.max(CHECKPOINT_MS, (performance.now() - start) / CHECKPOINT_SHARE);
  }

  /**
   * On a server that ignores letter case, deleting "Logo.png" would delete the "logo.png" that just went up.
   * So such a file goes only where a listing shows both names; else it is given the new one.
   */
  private async withoutTwins(deletions: string[]): Promise<string[]> {
    if (deletions.length === 0) return deletions;
    const { site } = this;
    const leaving = new Set(deletions);
    const staying = [...this.manifest.files.keys()].filter((path) => !leaving.has(path));
    const twins = new Map(staying.map((path) => [folded(path), path]));
    const forks = deletions.flatMap((path) => {
      const twin = twins.get(folded(path));
      if (!twin) return [];
      const [olds, news] = [path, twin].map((each) => [...ancestorsOf(each), each]);
      const at = olds.findIndex((old, depth) => old !== news[depth]);
      return { path, from: olds[at], to: news[at] };
    });
    const survey = new Survey(this.run, site, this.manifest.folders);
    await survey.look(forks.map(({ from }) => parentOf(from)));
    const renames = new Map<string, string>();
    for (const { path, from, to } of forks) {
      if (survey.entry(from) && survey.entry(to)) continue;
      if (survey.entry(from) && survey.isSurelyAbsent(to)) renames.set(from, posix.basename(to));
      leaving.delete(path);
      this.manifest.files.delete(path);
    }
    await this.run.each(renames, (session, [from, name]) =>
      succeeds(session.rename(site.path(from), site.path(posix.join(parentOf(from), name)))),
    );
    return [...leaving];
  }

  private async remove(files: string[], folders: string[]): Promise<void> {
    const { run, site, manifest } = this;
    let done = 0;
    await run.each(files, async (session, path) => {
      await run.confirmLock(session);
      if (this.survey.entry(path)?.type !== "folder") await removeIfPresent(session, site.path(path));
      manifest.files.delete(path);
      run.report({ phase: "deleting", done: ++done, total: files.length, path });
    });
    const twins = new Map([...this.source.folders].map((folder) => [folded(folder), folder]));
    for (const level of byDepth(folders).reverse()) {
      await run.each(level, async (session, folder) => {
        const isGone = await removeFolderIfEmpty(session, site.path(folder));
        // An empty folder that only changed its letter case may have gone along with its old name.
        const twin = twins.get(folded(folder));
        if (isGone && twin) await ensureFolder(session, site.path(twin));
        manifest.folders.delete(folder);
      });
    }
  }
}
