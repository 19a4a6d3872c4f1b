import { withDeadline } from "./deadline";
import { inParallel } from "./parallel";
import { folderOfRefusedDotName, forbidsDotNames } from "./remote/own-names";
import type { RemoteServer } from "./remote/server";
import type { FileFacts, RemoteSession } from "./remote/session";

/** Two such steps fit in the 15 s that Node-RED gives a node to close. */
const TIDY_SECONDS = 6;
const STAT_BATCH = 25;

/** A piece of work on a server, in steps that one signal cancels. */
export class Task {
  constructor(
    readonly server: RemoteServer,
    readonly signal: AbortSignal,
  ) {}

  /** One step on a pooled connection, repeated after a temporary fault. */
  step<T>(work: (session: RemoteSession) => Promise<T>): Promise<T> {
    return this.server.run(work, { signal: this.signal });
  }

  /** A step that must not happen twice. */
  once<T>(work: (session: RemoteSession) => Promise<T>): Promise<T> {
    return this.server.run(work, { signal: this.signal, once: true });
  }

  /** A step for each item, on all connections. */
  each<T>(items: Iterable<T>, work: (session: RemoteSession, item: T) => Promise<unknown>): Promise<void> {
    return inParallel(items, this.server.connections, (item) => this.step((session) => work(session, item)));
  }

  /** A step that runs even after a cancel, and may fail. */
  async tidy(work: (session: RemoteSession) => Promise<unknown>): Promise<void> {
    await withDeadline(TIDY_SECONDS, undefined, (signal) => this.server.run(work, { signal })).catch(() => undefined);
  }

  /** Runs `work` once more, with no dot before the names of our own files, where the server forbids those. */
  async withAllowedNames<T>(work: () => Promise<T>): Promise<T> {
    const { traits } = this.server;
    try {
      return await work();
    } catch (error) {
      const folder = folderOfRefusedDotName(error);
      if (folder === undefined || !(await this.step((session) => forbidsDotNames(session, folder)))) throw error;
      traits.ownPrefix = "_";
      return work();
    }
  }

  /** Has up to `count` idle connections open a data connection, for transfers that follow soon. It never fails. */
  async prepareTransfers(count: number): Promise<void> {
    const prepare = (): Promise<unknown> => this.step((session) => session.stat([], { beforeTransfer: true }));
    await Promise.allSettled(Array.from({ length: Math.min(count, this.server.idleConnections) }, prepare));
  }

  /** The size and time of many files, asked for a few dozen in each round trip. */
  async stat(paths: string[]): Promise<(FileFacts | undefined)[]> {
    const facts = Array<FileFacts | undefined>(paths.length);
    const starts = Array.from({ length: Math.ceil(paths.length / STAT_BATCH) }, (_, at) => at * STAT_BATCH);
    await this.each(starts, async (session, start) => {
      (await session.stat(paths.slice(start, start + STAT_BATCH))).forEach((found, at) => (facts[start + at] = found));
    });
    return facts;
  }
}
