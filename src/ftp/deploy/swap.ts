// Replaces a live folder whole. Beside it stand "next" while it fills, "previous" for a rollback, and "spare", which
// holds the older previous version until the new one is live. From just before the renames until all is tidy, a
// journal says what is under way; which folders exist says how far it got.
import { posix } from "node:path";
import { LabError } from "../../base/errors";
import { storedTooNew } from "../../base/store";
import { isRefusal, succeeds } from "../remote/errors";
import {
  ensureFolder,
  readWhole,
  removeFolderIfEmpty,
  removeIfPresent,
  replaceFile,
  statOne,
  temporaryPath,
  writeWhole,
} from "../remote/files";
import { isInside } from "../remote/paths";
import type { Entry, RemoteSession } from "../remote/session";
import { carryOver, findDifferences } from "./carry";
import { loadManifest, parseRow, DeployTarget } from "./manifest";
import { refused, type Run } from "./run";
import { emptySource, type DeploySource } from "./source";
import { Sync } from "./sync";

const JOURNAL_VERSION = 1;
const MAX_JOURNAL_BYTES = 100e6;

interface Journal {
  rollback: boolean;
  carry: string[];
}

/** A hidden name beside a folder. */
export function besidePath(folder: string, role: string): string {
  return posix.join(posix.dirname(folder), `.${posix.basename(folder)}.labkit-${role}`);
}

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

export class Swap {
  private readonly next: DeployTarget;
  private readonly previous: DeployTarget;
  private readonly spare: DeployTarget;
  private readonly journalPath: string;

  constructor(
    private readonly run: Run,
    private readonly live: DeployTarget,
  ) {
    const beside = (role: string): DeployTarget => new DeployTarget(besidePath(live.folder, role), live.manifestDir);
    [this.next, this.previous, this.spare] = ["next", "previous", "spare"].map(beside);
    this.journalPath = besidePath(live.folder, "journal");
  }

  async isUnfinished(): Promise<boolean> {
    return (await this.run.step((session) => statOne(session, this.journalPath))) !== undefined;
  }

  /** Finishes or undoes what an earlier run left. Gives true where that brought the previous version back. */
  async mend(): Promise<boolean> {
    const journal = await this.run.step((session) => this.readJournal(session));
    if (journal) await this.finish(journal);
    return this.run.step(async (session) => {
      await removeIfPresent(session, temporaryPath(this.journalPath));
      await this.restoreSpare(session);
      if ((await session.isFolder(this.live.folder)) || !(await session.isFolder(this.previous.folder))) {
        return journal?.rollback ?? false;
      }
      await move(session, this.previous, this.live);
      return true;
    });
  }

  /** @param dropped the files and folders of the live version that the source no longer has. */
  async deploy(source: DeploySource, dropped: string[]): Promise<void> {
    const { run, live, next } = this;
    const current = await this.liveEntry();
    await (await Sync.compare(run, next, { ...source, leavesOut: () => false }, "listing")).apply();
    await run.step((session) => ensureFolder(session, next.folder));
    run.report({ phase: "swapping" });
    const { carry, modes } = current
      ? await findDifferences(run, live, next, dropped)
      : { carry: [], modes: new Map<string, number>() };
    if (current?.mode !== undefined) modes.set("", current.mode);
    await run.each(modes, (session, [path, mode]) => succeeds(session.setMode(next.path(path), mode)));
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
    await this.liveEntry();
    run.report({ phase: "swapping" });
    const { files, folders } = await run.step((session) => loadManifest(session, live, () => undefined));
    const deployed = [...files.keys()].filter((path) => !files.get(path)?.message);
    const { carry } = await findDifferences(run, live, this.previous, [...deployed, ...folders]);
    await this.begin({ rollback: true, carry });
  }

  /** Removes the half-filled folder of a deploy that is no longer wanted. */
  discardNext(): Promise<void> {
    return this.discard(this.next);
  }

  private async liveEntry(): Promise<Entry | undefined> {
    const { folder } = this.live;
    const listing = await this.run.step((session) => session.list(posix.dirname(folder)));
    const entry = listing?.entries.find(({ name }) => name === posix.basename(folder));
    if (entry && entry.type !== "folder") {
      const message = `${folder} on the server is a link or a file, which a swap would replace. Use sync, or the real folder.`;
      throw refused("conflict", message, { paths: [""] });
    }
    if (entry || !(await this.run.step((session) => session.isFolder(folder)))) return entry;
    return { name: posix.basename(folder), type: "folder", size: 0 };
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
      await run.uncancellable().step((session) => this.turn(session, rollback ? this.spare : this.next));
    } catch (error) {
      if (isRefusal(error)) await run.uncancellable().step((session) => this.turnBack(session));
      throw error;
    }
    await carryOver(run, carry, this.previous, this.live);
    await this.discard(this.spare);
    await run.step((session) => removeIfPresent(session, this.journalPath));
  }

  /** The two renames, from wherever an earlier try stopped. */
  private async turn(session: RemoteSession, incoming: DeployTarget): Promise<void> {
    const { live, previous } = this;
    await this.run.confirmLock(session);
    if (!(await session.isFolder(incoming.folder))) return;
    if (!(await removeFolderIfEmpty(session, live.folder))) {
      // Where both exist, somebody has filled the gap between the renames.
      if (await session.isFolder(previous.folder)) await this.setAside(session, live);
      else await move(session, live, previous);
    }
    await move(session, incoming, live);
  }

  private async turnBack(session: RemoteSession): Promise<void> {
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
    const kept = besidePath(this.live.folder, `kept-${new Date().toISOString().replace(/\D/g, "")}`);
    await session.rename(folder, kept);
    this.run.warnings.push(`${kept} holds files that no deploy put there. Delete it once you are sure of them.`);
  }

  private async readJournal(session: RemoteSession): Promise<Journal | undefined> {
    const facts = await statOne(session, this.journalPath);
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
