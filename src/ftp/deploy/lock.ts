// Keeps deploys to one target apart: by a queue within this process, and by a lock on the server between processes.
//
// The lock is a folder. Each contender makes an entry of its own there, lists the folder, and holds the lock if it is
// alone; no step has to be atomic, and a lost reply leaves no doubt. The holder renames its entry as a heartbeat. An
// entry that stands still for a lease is dead, which takes no agreement between clocks.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import { posix } from "node:path";
import { codeOf, LabError } from "../../base/errors";
import { sha256Of } from "../local";
import { isRefusal, succeeds } from "../remote/errors";
import { ensureFolder } from "../remote/files";
import { isAtOrBelow } from "../remote/paths";
import { pause } from "../remote/server";
import type { RemoteSession } from "../remote/session";
import { explainFullServer, type Run } from "./run";

/** The holder tries names out on folders in the lock folder. Each starts with this, or with a dot. */
export const PROBE_PREFIX = "probe-";
const ENTRY = /^([0-9a-f]{12})-(\d+)-([0-9a-f]{8})-\d+$/;
const BEATS_PER_LEASE = 4;
const POLLS_PER_LEASE = 60;
const PATIENCE_IN_LEASES = 15;

/** Equal only where process ids mean the same: many a Pi is named "raspberrypi", and containers count from 1. */
const MACHINE = ((): string => {
  try {
    return sha256Of(fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + fs.readlinkSync("/proc/self/ns/pid"));
  } catch {
    return sha256Of(os.hostname() + JSON.stringify(os.networkInterfaces()));
  }
})().slice(0, 12);

/** The tokens of the locks that this process holds or waits for. */
const liveTokens = new Set<string>();
const queue = new Set<{ target: string; ended: Promise<unknown> }>();

/** Runs `work` after the earlier deploys of this process to the same target, or to one inside or around it. */
export async function inTurn<T>(run: Run, folder: string, work: () => Promise<T>): Promise<T> {
  const { host, port } = run.server.endpoint;
  const target = posix.join(`${host.toLowerCase()}:${port}`, folder);
  const earlier = [...queue].filter((other) => isAtOrBelow(target, other.target) || isAtOrBelow(other.target, target));
  const wait = new Promise<void>((resolve, reject) => {
    if (earlier.length > 0) run.reportWaiting();
    run.signal.throwIfAborted();
    run.signal.addEventListener("abort", () => reject(run.signal.reason as Error));
    void Promise.allSettled(earlier.map(({ ended }) => ended)).then(() => resolve());
  });
  const turn = { target, ended: wait.then(work) };
  queue.add(turn);
  return turn.ended.finally(() => queue.delete(turn));
}

function isKnownDead(name: string): boolean {
  const [, machine, pid, token] = ENTRY.exec(name) ?? [];
  if (machine !== MACHINE) return false;
  if (Number(pid) === process.pid) return !liveTokens.has(token);
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

function locked(message: string): LabError {
  return new LabError("LAB_DEPLOY_LOCKED", `${message} Deploy again when it has finished.`, { temporary: true });
}

export interface LockPlace {
  folder: string;
  /** The lock that the other strategy takes for the same target. */
  rivalFolder?: string;
  leaseMs: number;
}

class Lock {
  private readonly token = randomBytes(4).toString("hex");
  private readonly firstSeen = new Map<string, number>();
  private readonly released = new AbortController();
  private readonly probes = new Set<string>();
  private heartbeat: NodeJS.Timeout | undefined;
  private beats = 0;
  private lastBeat = 0;
  private beating: Promise<void> | undefined;

  constructor(
    private readonly run: Run,
    private readonly place: LockPlace,
  ) {}

  async acquire(): Promise<void> {
    const { run } = this;
    const { folder, rivalFolder, leaseMs } = this.place;
    const deadline = performance.now() + PATIENCE_IN_LEASES * leaseMs;
    liveTokens.add(this.token);
    // A swap may be between its renames, when making our folder would put an empty site in its way.
    const isFree = async (session: RemoteSession): Promise<boolean> =>
      !(await this.hasRival(session, rivalFolder)) &&
      (this.firstSeen.size === 0 || !(await this.hasRival(session, folder)));
    while (!(await run.step(async (session) => (await isFree(session)) && this.claim(session)))) {
      if (performance.now() > deadline) throw locked("Another machine or process is deploying to this folder.");
      run.reportWaiting();
      await pause(((0.5 + Math.random()) * leaseMs) / POLLS_PER_LEASE, run.signal);
    }
    run.scratch = { folder, made: this.probes };
    const beat = (): void => void run.server.run(this.confirm, { signal: this.released.signal }).catch(() => undefined);
    this.heartbeat = setInterval(beat, leaseMs / BEATS_PER_LEASE);
  }

  /** Renews the lease where that is due, and fails where another deploy has taken over. */
  readonly confirm = async (session: RemoteSession): Promise<void> => {
    if (performance.now() - this.lastBeat < this.place.leaseMs / BEATS_PER_LEASE) return;
    await (this.beating ??= this.beat(session).finally(() => (this.beating = undefined)));
  };

  async release(): Promise<void> {
    clearInterval(this.heartbeat);
    // A beat that is under way ends first, or it could rename the entry behind our back.
    await this.beating?.catch(() => undefined);
    this.released.abort();
    this.run.scratch = this.run.newFolder = undefined;
    await this.run.tidy((session) => this.withdraw(session, [...this.probes]));
    liveTokens.delete(this.token);
  }

  private entry(beats = this.beats): string {
    return posix.join(this.place.folder, `${MACHINE}-${process.pid}-${this.token}-${beats}`);
  }

  private async claim(session: RemoteSession): Promise<boolean> {
    const { folder, rivalFolder } = this.place;
    this.lastBeat = performance.now();
    const parent = posix.dirname(folder);
    // The parent is asked for twice, since a few servers agree to make a folder that exists.
    const [isNew, isMadeAgain, , hasEntry] = await session.tryMakeFolders([parent, parent, folder, this.entry()]);
    if (!hasEntry) {
      await ensureFolder(session, parent);
      // Twice, since a deploy that ends just now removes the empty lock folder.
      if (!(await succeeds(this.makeEntry(session)))) await this.makeEntry(session);
    }
    const isAlone = !(await this.hasRival(session, folder, true)) && !(await this.hasRival(session, rivalFolder));
    if (!isAlone) await this.withdraw(session, []);
    this.run.newFolder = isAlone && isNew && !isMadeAgain ? parent : undefined;
    return isAlone;
  }

  private async makeEntry(session: RemoteSession): Promise<void> {
    await ensureFolder(session, this.place.folder);
    await ensureFolder(session, this.entry());
  }

  private async withdraw(session: RemoteSession, probes: string[]): Promise<void> {
    const { folder } = this.place;
    const areRemoved = await session.tryRemoveFolders([...probes, this.entry(), folder]);
    // A heartbeat whose reply was lost has left the next name.
    if (!areRemoved[probes.length]) await session.tryRemoveFolders([this.entry(this.beats + 1), folder]);
  }

  /** Whether a live contender has an entry in a lock folder. Removes the dead ones. */
  private async hasRival(session: RemoteSession, folder: string | undefined, hasOurEntry = false): Promise<boolean> {
    const known = hasOurEntry ? [posix.basename(this.entry())] : [];
    const names = folder === undefined ? undefined : await session.listNames(folder, known);
    if (!folder || !names) return false;
    let found = false;
    for (const name of names) {
      if (!ENTRY.test(name) || name.includes(`-${this.token}-`)) continue;
      const since = this.firstSeen.get(name) ?? performance.now();
      this.firstSeen.set(name, since);
      const isDead = isKnownDead(name) || performance.now() - since > this.place.leaseMs;
      if (!isDead || !(await succeeds(session.removeFolder(posix.join(folder, name))))) found = true;
    }
    if (found) return true;
    const oldProbes = names
      .filter((name) => name.startsWith(PROBE_PREFIX) || name.startsWith("."))
      .map((name) => posix.join(folder, name));
    if (folder !== this.place.folder) await session.tryRemoveFolders([...oldProbes, folder]);
    else if (hasOurEntry) for (const probe of oldProbes) this.probes.add(probe);
    return false;
  }

  private async beat(session: RemoteSession): Promise<void> {
    const start = performance.now();
    const next = this.entry(this.beats + 1);
    try {
      await session.rename(this.entry(), next);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (!(await session.isFolder(next))) throw locked("This deploy stalled, and another one took the folder over.");
      // That was an earlier beat of unknown age, whose reply was lost.
      this.beats++;
      return this.beat(session);
    }
    this.beats++;
    this.lastBeat = start;
  }
}

/** Runs `work` while this deploy holds the lock on the server. */
export async function withLock<T>(run: Run, place: LockPlace, work: () => Promise<T>): Promise<T> {
  const lock = new Lock(run, place);
  try {
    await lock.acquire().catch(explainFullServer);
    run.confirmLock = lock.confirm;
    return await work();
  } finally {
    await lock.release();
  }
}
