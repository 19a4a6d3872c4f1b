// Replaces a live folder whole. Beside it stand "next" while it fills, "previous" for a rollback, and "spare", which
// holds the older previous version until the new one is live. From just before the renames until all is tidy, a
// journal says what is under way. Which folders exist says how far it got; "incoming" is next, or spare in a rollback.
//
//   journal  live  previous  incoming  State                              Recovery
//   no       any   any       any       Nothing is under way               Spare becomes previous again
//   no       no    yes       any       The live folder was lost           Previous goes live
//   yes      yes   no        yes       Before the first rename            Both renames
//   yes      no    yes       yes       Between the renames                The second rename
//   yes      yes   yes       yes       Live was made anew between them    Keep that folder aside; the second rename
//   yes      yes   any       no        After the renames                  Carry files over, and discard spare
import { posix } from "node:path";
import { LabError } from "../../base/errors";
import { storedTooNew } from "../../base/store";
import { isRefusal, succeeds } from "../remote/errors";
import {
  ensureFolder,
  findEntry,
  readWhole,
  removeFolderIfEmpty,
  removeIfPresent,
  replaceFile,
  statOne,
  writeWhole,
} from "../remote/files";
import { needsModeCheck, withExecuteBit } from "../remote/modes";
import { temporaryPath } from "../remote/own-names";
import { isInside } from "../remote/paths";
import type { Entry, RemoteSession } from "../remote/session";
import {
  carryOver,
  type Comparison,
  type Differences,
  findDifferences,
  findUnmovable,
  hiddenDotFiles,
  type Obstacle,
} from "./carry";
import { loadManifest, parseRow, DeployTarget } from "./manifest";
import { checkModes } from "./permissions";
import { refused, type Run } from "./run";
import { emptySource, type DeploySource } from "./source";
import { Sync } from "./sync";

const JOURNAL_VERSION = 1;
const MAX_JOURNAL_BYTES = 100e6;
const SETGID = 0o2000;

interface Journal {
  rollback: boolean;
  carry: string[];
}

/** What the manifest of the live version tells a swap. */
export type LiveRecord = Pick<Comparison, "dropped" | "recorded">;

/** Renames a version, and its manifest where that is kept outside. Safe to repeat. */
async function move(session: RemoteSession, from: DeployTarget, to: DeployTarget): Promise<void> {
  if (from.manifestDir && (await statOne(session, from.manifestPath))) {
    await replaceFile(session, from.manifestPath, to.manifestPath);
  }
  try {
    await session.rename(from.folder, to.folder);
  } catch (error) {
    if (!isRefusal(error) || (await session.isFolder(from.folder)) || !(await session.isFolder(to.folder))) throw error;
  }
}

/** Removes a folder that holds nothing but folders. Gives whether it is gone. */
async function prune(session: RemoteSession, folder: string): Promise<boolean> {
  const entries = (await session.list(folder))?.entries ?? [];
  if (entries.some(({ name, type }) => type !== "folder" || !isInside(name))) return false;
  for (const { name } of entries) if (!(await prune(session, posix.join(folder, name)))) return false;
  return removeFolderIfEmpty(session, folder);
}

function refuseIfAny(obstacles: Obstacle[]): void {
  if (obstacles.length === 0) return;
  const cure = obstacles[0].path ? "Rename or remove it, or use sync." : "Use sync.";
  const message = `${obstacles[0].problem}, and a swap would drop that from the site. ${cure}`;
  throw refused("cannot-carry", message, { paths: [...new Set(obstacles.map(({ path }) => path))].sort() });
}

export class Swap {
  private readonly next: DeployTarget;
  private readonly previous: DeployTarget;
  private readonly spare: DeployTarget;
  private readonly journalPath: string;

  constructor(
    private readonly run: Run,
    private readonly live: DeployTarget,
  ) {
    const beside = (role: string): DeployTarget =>
      new DeployTarget(live.besidePath(role), live.manifestDir, live.prefix);
    [this.next, this.previous, this.spare] = ["next", "previous", "spare"].map(beside);
    this.journalPath = live.besidePath("journal");
  }

  async isUnfinished(): Promise<boolean> {
    // The manifest is read or written next.
    const [facts] = await this.run.step((session) => session.stat([this.journalPath], { beforeTransfer: true }));
    return facts !== undefined;
  }

  /** Finishes or undoes what an earlier run left. Gives true where that brought the previous version back. */
  async recover(): Promise<boolean> {
    const journal = await this.run.step((session) => this.readJournal(session));
    if (journal) await this.finish(journal);
    return this.run.step(async (session) => {
      await removeIfPresent(session, temporaryPath(this.journalPath, "", this.live.prefix));
      await this.restoreSpare(session);
      if ((await session.isFolder(this.live.folder)) || !(await session.isFolder(this.previous.folder))) {
        return journal?.rollback ?? false;
      }
      await move(session, this.previous, this.live);
      return true;
    });
  }

  /** Refuses a swap that would leave part of the live version behind. It changes nothing, and gives the live folder. */
  async check(source: DeploySource, record: LiveRecord): Promise<Entry | undefined> {
    const { run, live } = this;
    const { entry, hidesDotFiles } = await this.lookAtLive();
    if (!entry) return undefined;
    const { carry, obstacles } = await findDifferences(run, { live, incoming: source, ...record });
    if (hidesDotFiles) obstacles.push(hiddenDotFiles(live.folder));
    refuseIfAny([...obstacles, ...(await findUnmovable(run, live, carry))]);
    return entry;
  }

  async deploy(source: DeploySource, record: LiveRecord): Promise<void> {
    const { run, live, next } = this;
    const current = await this.check(source, record);
    const sync = await Sync.compare(run, next, { ...source, leavesOut: () => false }, "listing");
    const mode = current?.mode ?? 0;
    if (mode & SETGID) {
      // New folders inherit the bit, as they would in the live version.
      await run.step((session) => ensureFolder(session, next.folder));
      await run.step((session) => succeeds(session.setMode(next.folder, mode | 0o700)));
    }
    await sync.apply();
    await run.step((session) => ensureFolder(session, next.folder));
    run.report({ phase: "swapping" });
    if (!current) return this.begin({ rollback: false, carry: [] });
    // Once more, since visitors may have added files during the upload.
    const { carry, modes, obstacles } = await findDifferences(run, { live, incoming: next, ...record });
    refuseIfAny(obstacles);
    if (current.mode !== undefined) modes.set("", { live: current.mode, incoming: undefined });
    await this.copyModes(modes, source);
    await this.begin({ rollback: false, carry });
  }

  /** Refuses where there is nothing to go back to. This only reads. */
  async checkRollback(): Promise<void> {
    if (await this.run.step((session) => session.isFolder(this.previous.folder))) return;
    const message = `There is no previous version of ${this.live.folder}. Only a deploy by swap keeps one.`;
    throw refused("no-previous-version", message);
  }

  /** Exchanges the live version and the previous one. */
  async rollback(): Promise<void> {
    const { run, live } = this;
    await this.checkRollback();
    const { hidesDotFiles } = await this.lookAtLive();
    run.report({ phase: "swapping" });
    const { files, folders } = await run.step((session) => loadManifest(session, live, () => undefined));
    const dropped = [...[...files.keys()].filter((path) => !files.get(path)?.message), ...folders];
    const { carry, obstacles } = await findDifferences(run, {
      live,
      incoming: this.previous,
      dropped,
      recorded: files.keys(),
    });
    if (hidesDotFiles) obstacles.push(hiddenDotFiles(live.folder));
    // A rollback mends a broken site, so nothing holds it up.
    for (const { problem } of obstacles)
      run.warnings.push(`${problem}. What was not moved is in ${this.previous.folder}.`);
    await this.begin({ rollback: true, carry });
  }

  /** Removes the half-filled folder of a deploy that is no longer wanted. */
  discardNext(): Promise<void> {
    return this.discard(this.next);
  }

  private async lookAtLive(): Promise<{ entry: Entry | undefined; hidesDotFiles: boolean }> {
    const { run, live } = this;
    const { folder } = live;
    const name = posix.basename(folder);
    const listing = await run.step((session) => session.list(posix.dirname(folder)));
    const listed = (wanted: string): Entry | undefined =>
      listing?.entries.find((entry) => entry.name.normalize() === wanted.normalize());
    // Our lock is a dot name that we know to be there.
    const lock = run.scratch && posix.basename(run.scratch.folder);
    const hidesDotFiles = Boolean(lock && listing?.complete && !listed(lock));
    const entry =
      listed(name) ?? (listing?.complete ? undefined : await run.step((session) => session.describe(folder)));
    if (entry && entry.type !== "folder") {
      const message = `${folder} on the server is a link or a file, which a swap would replace. Use sync, or the real folder.`;
      throw refused("conflict", message, { paths: [""] });
    }
    if (entry || !(await run.step((session) => session.isFolder(folder)))) return { entry, hidesDotFiles };
    return { entry: { name, type: "folder", size: 0 }, hidesDotFiles };
  }

  private async copyModes(modes: Differences["modes"], source: DeploySource): Promise<void> {
    const { run, live, next } = this;
    const doubtful = new Map<string, number>();
    const changes = [...modes].flatMap(([path, found]) => {
      const mode = withExecuteBit(found.live, source.files.get(path)?.executable);
      return mode === found.incoming ? [] : [{ path: next.path(path), mode }];
    });
    await run.each(changes, async (session, { path, mode }) => {
      if (needsModeCheck(mode, await succeeds(session.setMode(path, mode)))) doubtful.set(path, mode);
    });
    await checkModes(run, doubtful, (path) => live.folder + path.slice(next.folder.length));
  }

  private async begin(journal: Journal): Promise<void> {
    const { previous, spare } = this;
    this.run.signal.throwIfAborted();
    await this.run.uncancellable().step(async (session) => {
      await this.run.confirmLock(session);
      if (await session.isFolder(previous.folder)) await move(session, previous, spare);
      if (previous.manifestDir) await removeIfPresent(session, previous.manifestPath);
      // After a lost reply it is there already, and whole.
      if (await statOne(session, this.journalPath)) return;
      await writeWhole(
        session,
        this.journalPath,
        Buffer.from(JSON.stringify({ version: JOURNAL_VERSION, ...journal })),
      );
    });
    await this.finish(journal);
  }

  private async finish({ rollback, carry }: Journal): Promise<void> {
    const { run } = this;
    try {
      await run.uncancellable().step((session) => this.exchange(session, rollback ? this.spare : this.next));
    } catch (error) {
      if (isRefusal(error)) await run.uncancellable().step((session) => this.undoExchange(session));
      throw error;
    }
    await carryOver(run, carry, this.previous, this.live);
    await this.discard(this.spare);
    await run.step((session) => removeIfPresent(session, this.journalPath));
  }

  /** The two renames, from wherever an earlier try stopped. */
  private async exchange(session: RemoteSession, incoming: DeployTarget): Promise<void> {
    const { live, previous } = this;
    await this.run.confirmLock(session);
    if (!(await session.isFolder(incoming.folder))) return;
    if (!(await removeFolderIfEmpty(session, live.folder))) {
      // The live folder was made anew after our first rename, so keep it.
      if (await session.isFolder(previous.folder)) await this.setAside(session, live);
      else await move(session, live, previous);
    }
    await move(session, incoming, live);
  }

  private async undoExchange(session: RemoteSession): Promise<void> {
    const { live, previous } = this;
    const [hasLive, hasPrevious] = [await session.isFolder(live.folder), await session.isFolder(previous.folder)];
    // Where only the live folder exists, its manifest may have gone ahead.
    if (hasLive !== hasPrevious) await move(session, previous, live);
    await removeIfPresent(session, this.journalPath);
    await this.restoreSpare(session);
  }

  private async restoreSpare(session: RemoteSession): Promise<void> {
    if (!(await session.isFolder(this.spare.folder))) return;
    if (await session.isFolder(this.previous.folder)) await this.setAside(session, this.spare);
    else await move(session, this.spare, this.previous);
  }

  /** Deletes what deploys put in a version. Anything else in it is kept. */
  private async discard(version: DeployTarget): Promise<void> {
    const { run } = this;
    if (!(await run.step((session) => session.isFolder(version.folder)))) return;
    const sync = await Sync.compare(run, version, emptySource());
    sync.plan.deletions = [...sync.manifest.files.keys()];
    await succeeds(sync.apply());
    await run.step(async (session) => {
      await removeIfPresent(session, version.manifestPath);
      if (!(await prune(session, version.folder))) await this.setAside(session, version);
    });
  }

  private async setAside(session: RemoteSession, { folder }: DeployTarget): Promise<void> {
    const kept = this.live.besidePath(`kept-${new Date().toISOString().replace(/\D/g, "")}`);
    await session.rename(folder, kept);
    this.run.warnings.push(`${kept} holds files that no deploy put there. Delete it once you are sure of them.`);
  }

  private async readJournal(session: RemoteSession): Promise<Journal | undefined> {
    // Many servers word a refusal as they do a missing file.
    const facts = (await statOne(session, this.journalPath)) ?? (await findEntry(session, this.journalPath));
    if (!facts) return undefined;
    const bytes = await readWhole(session, this.journalPath, facts.size, MAX_JOURNAL_BYTES);
    const { version, rollback, carry } = parseRow(bytes.toString());
    if (Number(version) > JOURNAL_VERSION) throw storedTooNew(this.journalPath);
    const isPath = (path: unknown): path is string => typeof path === "string" && isInside(path);
    if (typeof rollback === "boolean" && Array.isArray(carry) && carry.every(isPath)) return { rollback, carry };
    const message = `${this.journalPath} on the server is damaged. Check the live folder, and then delete that file.`;
    throw new LabError("LAB_STORE_DAMAGED", message);
  }
}
