// Brings a folder on the server in line with a source, file by file.
import { posix } from "node:path";
import { setImmediate } from "node:timers/promises";
import { pacer } from "../../base/pace";
import { inferredRefusal, isRefusal, succeeds } from "../remote/errors";
import { ensureFolder, findEntry, removeFolderIfEmpty, settleAside, statOne } from "../remote/files";
import { asidePath, temporaryPath } from "../remote/own-names";
import { byDepth, folded, parentOf } from "../remote/paths";
import type { RemoteSession } from "../remote/session";
import { Checkpoints } from "./checkpoints";
import { loadManifest, Manifest, type DeployTarget } from "./manifest";
import { checkNewNames, forkOf, indexByFoldedPath, takesForOne } from "./names";
import { changesNothing, inStages, makePlan, type Plan } from "./plan";
import { explainFullServer, type Run } from "./run";
import type { DeploySource, SourceFile } from "./source";
import { findBlockers, findStale, isBlockedBy, neededFolders, Survey } from "./survey";
import { LARGE_FILE_BYTES } from "./upload";
import { Uploads } from "./uploads";

/** Folders that are made in one round trip. */
const FOLDER_BATCH = 100;

export type Verify = "none" | "listing" | "content";

export class Sync {
  private readonly checkpoints: Checkpoints;
  /** Deletions that only change a name's letter case on a server that ignores it, each with the new name. */
  private readonly respelt = new Map<string, string>();
  private hasUploaded = false;

  private constructor(
    private readonly run: Run,
    private readonly site: DeployTarget,
    readonly source: DeploySource,
    private readonly survey: Survey,
    readonly manifest: Manifest,
    readonly plan: Plan,
  ) {
    this.checkpoints = new Checkpoints(run, site, manifest);
  }

  /** Finds what differs. This only reads. */
  static async compare(run: Run, site: DeployTarget, source: DeploySource, verify: Verify = "none"): Promise<Sync> {
    const manifest =
      run.newFolder === site.folder && !site.manifestDir
        ? new Manifest()
        : await run.step((session) => loadManifest(session, site, (text) => run.warnings.push(text)));
    const settled = new Set([...manifest.folders].filter((path) => !manifest.unsettled.has(path)));
    const survey = new Survey(run, site, settled);
    // The few files of a message cost one round trip to check.
    const mustCheck = verify !== "none" || source.isMessage;
    const stale = mustCheck ? await findStale(run, site, source, manifest, verify === "content") : new Set<string>();
    if (verify !== "none") {
      await survey.look(["", ...source.folders]);
      for (const folder of source.folders) if (!survey.hasFolder(folder)) stale.add(folder);
    }
    return new Sync(run, site, source, survey, manifest, await makePlan(source, manifest, stale));
  }

  /** Lists the folders that the plan touches, and refuses it where it cannot work. The site stays as it is. */
  async check(): Promise<string[]> {
    const { plan, survey, manifest } = this;
    await this.allowForMergedNames();
    const parents = [...plan.uploads, ...plan.deletions].map(parentOf);
    await survey.look([...parents, ...plan.newFolders, ...plan.oldFolders, ...manifest.unsettled]);
    const arriving = [...neededFolders(plan), ...plan.uploads];
    await survey.describe(arriving);
    // What lies behind a link is not what we put there.
    for (const path of plan.deletions) if (survey.linkOnTheWayTo(parentOf(path))) manifest.files.delete(path);
    for (const path of plan.oldFolders) if (survey.linkOnTheWayTo(path)) manifest.folders.delete(path);
    plan.deletions = plan.deletions.filter((path) => manifest.files.has(path));
    plan.oldFolders = plan.oldFolders.filter((path) => manifest.folders.has(path));
    const blockers = await findBlockers(survey, plan, this.site);
    await checkNewNames(
      this.run,
      arriving.filter((path) => !survey.entry(path)),
    );
    return blockers;
  }

  async apply(): Promise<void> {
    const { run, plan, manifest, checkpoints } = this;
    const isBlocked = isBlockedBy(await this.check());
    await this.removeTemporaryFiles();
    if (changesNothing(plan) && manifest.unsettled.size === 0 && !manifest.isUntidy) return;
    const stages = inStages(plan.uploads, (path) => !this.survey.entry(path));
    // On a large site each of these steps takes a turn of the event loop by itself.
    await setImmediate();
    if (!this.survey.hasFolder("")) await run.step((session) => ensureFolder(session, this.site.folder));
    this.recordIntent(isBlocked);
    await setImmediate();
    const saved = checkpoints.save({ beforeTransfer: true }).catch(explainFullServer);
    await Promise.all([saved, run.prepareTransfers(Math.min(plan.uploads.length, run.server.connections) - 1)]);
    try {
      await this.remove(plan.deletions.filter(isBlocked), plan.oldFolders.filter(isBlocked));
      await this.makeFolders(neededFolders(plan));
      await this.upload(stages);
      await this.respell();
      const isLeft = (path: string): boolean => !isBlocked(path) && !this.respelt.has(path);
      await this.remove(plan.deletions.filter(isLeft), plan.oldFolders.filter(isLeft));
    } catch (error) {
      if (this.hasUploaded) await checkpoints.saveAfterFailure();
      throw error;
    }
    manifest.unsettled.clear();
    await checkpoints.save();
  }

  /** On a server that ignores letter case, deleting "Logo.png" would delete the "logo.png" that just went up. */
  private async allowForMergedNames(): Promise<void> {
    const { run, source, manifest, plan } = this;
    const index = await indexByFoldedPath(run, source.files.keys(), source.folders);
    const leaving = new Set(plan.deletions);
    const pause = pacer();
    for (const [path, { message }] of manifest.files) {
      await pause();
      if (source.files.has(path)) continue;
      const twin = index.get(folded(path));
      if (twin === undefined) {
        if (!leaving.has(path)) index.set(folded(path), path);
        continue;
      }
      if (!run.scratch || (await takesForOne(run, path, twin)) === false) continue;
      // The one file on the server may hold the content of either name.
      if (plan.unchanged.includes(twin) && (leaving.has(path) || manifest.files.get(path)?.sha256)) {
        plan.unchanged = plan.unchanged.filter((other) => other !== twin);
        plan.uploads.push(twin);
      }
      if (!leaving.has(path)) manifest.files.set(path, message ? { message } : {});
    }
    for (const path of run.scratch ? plan.deletions : []) {
      const twin = index.get(folded(path));
      if (twin !== undefined && (await takesForOne(run, path, twin)) !== false) this.respelt.set(path, twin);
      await pause();
    }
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
  private async removeTemporaryFiles(): Promise<void> {
    const { site, run } = this;
    const found = this.survey.temporaryFiles().map((path) => site.path(path));
    if (found.length === 0) return;
    const large = this.plan.uploads.filter((path) => this.fileAt(path).size >= LARGE_FILE_BYTES);
    const resumable = new Set(
      large.map((path) => temporaryPath(site.path(path), this.fileAt(path).sha256, site.prefix)),
    );
    const unsure = [...this.plan.uploads, ...this.plan.deletions].map((path) => site.path(path));
    const hasAside = found.some((path) => path.endsWith(".old"));
    const owners = new Map(hasAside ? unsure.map((path) => [asidePath(path, site.prefix), path]) : []);
    await run.each(found, async (session, path) => {
      await run.confirmLock(session);
      const owner = owners.get(path);
      if (owner) await settleAside(session, owner);
      else if (path.endsWith(".tmp") && !resumable.has(path)) await succeeds(session.remove(path));
    });
  }

  private async makeFolders(folders: Set<string>): Promise<void> {
    const missing = byDepth([...folders].filter((folder) => !this.survey.hasFolder(folder))).flat();
    for (let at = 0; at < missing.length; at += FOLDER_BATCH) {
      const batch = missing.slice(at, at + FOLDER_BATCH).map((folder) => this.site.path(folder));
      await this.run.step(async (session) => {
        const areMade = await session.tryMakeFolders(batch);
        for (const [index, folder] of batch.entries()) if (!areMade[index]) await ensureFolder(session, folder);
      });
    }
  }

  private upload(stages: string[][]): Promise<void> {
    const { site, source, survey } = this;
    return new Uploads(this.run, {
      ...{ site, source, survey, stages },
      onPublished: async (path, record, isLast) => {
        this.hasUploaded = true;
        this.manifest.files.set(path, { ...record, ...this.origin() });
        if (!isLast) await this.checkpoints.saveIfDue();
      },
    }).send();
  }

  /** Gives the new spelling to each file or folder that the server may hold under its old one. */
  private async respell(): Promise<void> {
    const { run, site, plan } = this;
    const forks = new Map([...this.respelt].map(([path, twin]) => forkOf(path, twin)));
    const failed = new Set<string>();
    for (const [from, to] of forks) {
      // Where the two might be different files, a rename would put the old content over the new.
      const isSafe = await takesForOne(run, from, to);
      await run.step(async (session) => {
        if (isSafe && (await succeeds(session.rename(site.path(from), site.path(to))))) return;
        if (await findEntry(session, site.path(from))) failed.add(from);
      });
    }
    for (const from of failed) {
      run.warnings.push(
        `${site.path(from)} could not be renamed to ${posix.basename(forks.get(from) ?? "")}. Rename it by hand.`,
      );
    }
    const isStillThere = isBlockedBy([...failed]);
    plan.deletions = plan.deletions.filter((path) => !(this.respelt.has(path) && isStillThere(path)));
    for (const path of this.respelt.keys()) this.manifest.files.delete(path);
  }

  /** A refusal counts as "gone already" only where we could have seen the file. */
  private async removeFile(session: RemoteSession, path: string): Promise<void> {
    const { survey, site } = this;
    if (survey.entry(path)?.type === "folder") return;
    const remote = site.path(path);
    try {
      await session.remove(remote);
    } catch (error) {
      if (!isRefusal(error) || (await statOne(session, remote))) throw error;
      const closed = survey.unreadableFolderAbove(path);
      if (closed !== undefined && !(error.reason === "absent" && survey.hasFolder(parentOf(path)))) {
        const fault = `${remote} could not be deleted, and may still be online`;
        const cause = `the server does not let this account read ${site.path(closed)}`;
        throw inferredRefusal(
          `${fault}: ${cause}. Mend its permissions, and deploy again.`,
          "forbidden",
          error.replyCode,
        );
      }
      if (survey.entry(path) && (await findEntry(session, remote))) throw error;
    }
  }

  private async remove(files: string[], folders: string[]): Promise<void> {
    const { run, site, manifest } = this;
    let done = 0;
    await run.each(files, async (session, path) => {
      await run.confirmLock(session);
      await this.removeFile(session, path);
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
