// A log as the main thread sees it: readings wait here, and go to the file's thread in batches.
import fs from "node:fs";
import path from "node:path";
import { badInput, LabError, overLimit, toLabError } from "../base/errors";
import { counted } from "../base/format";
import { type Batch, emptyTally, NEXT_FREE_SEQ, ReadingQueue, type WriteTally } from "./batch";
import { bootTimeMs, clockState } from "./clock";
import type { Unwritten, WriteOptions, WriteResult } from "./engine/engine";
import type { Envelope, EnvelopeRequest, LogAnswer, LogQuery, LogSelection, SeriesInfo } from "./query";
import { TopicStreams } from "./streams";
import { LogThread } from "./thread";

export const DEFAULT_INTERVAL_MS = 5000;
/** A batch of this many is written without waiting for the interval. */
export const BATCH_READINGS = 20_000;
/** Where a sender has to wait for the disk. */
const BUSY_READINGS = 3 * BATCH_READINGS;
/** 20 MB, while the file cannot be written. */
const MAX_WAITING = 500_000;
/** A time stamp this near to the clock came from it, or from a clock that agrees. */
const OWN_CLOCK_MS = 5000;

export interface LogPolicy {
  intervalMs: number;
  /** How long readings are kept. Undefined keeps all. */
  keepMs: number | undefined;
}

export type LogEvent =
  | { kind: "failed"; error: LabError; isNew: boolean }
  | { kind: "written"; result: WriteResult; hasRecovered: boolean }
  /** There is a new reading, or the past has changed. */
  | { kind: "changed" };

export interface LogUser {
  /** Of a store node. Other users have no say. */
  policy?: LogPolicy;
  onEvent?(event: LogEvent): void;
}

const CHANGED: LogEvent = { kind: "changed" };

/** Stores outlive their users, so that readings that could not be written yet outlast a deploy. */
const stores = new Map<string, LogStore>();

/** One file has one store, by whatever path it is named. */
function realPathOf(file: string): string {
  try {
    return fs.realpathSync(file);
  } catch {
    const folder = path.dirname(file);
    return folder === file ? file : path.join(realPathOf(folder), path.basename(file));
  }
}

export class LogStore {
  /** Why the last write failed, until one succeeds. */
  failure: LabError | undefined;
  /** Rises whenever the log does other than grow at its end. */
  revision = 0;
  private readonly users = new Set<LogUser>();
  private readonly queue = new ReadingQueue();
  private readonly streams = new TopicStreams();
  private readonly thread: LogThread;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();
  private lastBackup: Promise<unknown> = Promise.resolve();

  private constructor(readonly file: string) {
    this.thread = new LogThread(file);
  }

  /** The file is opened when it is first needed. */
  static of(file: string): LogStore {
    const real = realPathOf(path.resolve(file));
    const store = stores.get(real) ?? new LogStore(real);
    stores.set(real, store);
    return store;
  }

  /** Readings that are not on disk yet. */
  get waiting(): number {
    return this.queue.length;
  }

  /** Keeps the file open until the returned function is called, which writes what waits. */
  use(user: LogUser): () => Promise<void> {
    this.users.add(user);
    if (this.waiting > 0) this.schedule();
    return async () => {
      this.users.delete(user);
      if (this.users.size === 0) await this.close(user.policy);
    };
  }

  /**
   * Gives a promise where the sender should wait for the disk to catch up.
   * @param timeMs undefined for the time of arrival.
   */
  add(topic: string, unit: string, timeMs: number | undefined, value: number): Promise<void> | undefined {
    if (this.waiting >= MAX_WAITING) {
      const lost = `This reading is not logged, since ${counted(MAX_WAITING, "reading")} wait already.`;
      throw overLimit(`${lost} ${this.failure?.message ?? "Send fewer."}`);
    }
    const stream = this.streams.of(topic, unit);
    const nowMs = Date.now();
    const time = timeMs ?? nowMs;
    const seq = timeMs === undefined ? NEXT_FREE_SEQ : stream.seqOf(time, value);
    const isOwnClock = Math.abs(time - nowMs) < OWN_CLOCK_MS;
    this.queue.push(stream.name, time, seq, value, isOwnClock ? bootTimeMs(nowMs) : NaN);
    if (!isOwnClock || time < stream.previousTime) this.revision++;
    stream.previousTime = time;
    this.tell(CHANGED);
    this.schedule();
    if (this.failure) return undefined;
    // The first reading is written at once, so that a bad path or file shows straight away.
    if (this.waiting >= BATCH_READINGS || !this.thread.isRunning) this.writeSoon();
    return this.waiting >= BUSY_READINGS ? this.writing : undefined;
  }

  /** Resolves once every reading that was added before is on disk. */
  flush(): Promise<void> {
    return this.inTurn(() => this.writeWaiting());
  }

  /** Writes a table's batches, and gives what became of their readings. Queries are answered in between. */
  async import(
    batches: Iterable<Batch>,
    signal: AbortSignal,
    onProgress: (count: number) => void,
  ): Promise<WriteTally> {
    await this.flush();
    const total = emptyTally();
    const none: Batch = { names: [], data: new Float64Array(0) };
    try {
      for (const batch of batches) {
        signal.throwIfAborted();
        const tally = await this.inTurn(() => this.write(batch, "middle"));
        for (const key of Object.keys(total) as (keyof WriteTally)[]) total[key] += tally[key];
        onProgress(total.added + total.duplicates + total.replaced + total.expired);
      }
      await this.inTurn(() => this.write(none, "end"));
    } finally {
      this.rewritten();
    }
    return total;
  }

  query(query: LogQuery): Promise<LogAnswer> {
    return this.read(async (unwritten) => {
      const answer = await this.thread.call("query", unwritten, query);
      if (this.failure && this.waiting > BATCH_READINGS && unwritten.batch.data.length === 0)
        answer.warnings.push(`The newest readings are left out. ${this.failure.message}`);
      return answer;
    });
  }

  series(topics?: string): Promise<SeriesInfo[]> {
    return this.read((unwritten) => this.thread.call("series", unwritten, topics));
  }

  envelopes(requests: EnvelopeRequest[]): Promise<Envelope[]> {
    return this.read((unwritten) => this.thread.call("envelopes", unwritten, requests));
  }

  async delete(selection: LogSelection): Promise<number> {
    await this.flush();
    const count = await this.inTurn(() => this.thread.call("delete", selection));
    this.rewritten();
    return count;
  }

  /** Gives the size of the copy. It is made on a thread of its own, so logging goes on meanwhile. */
  async backup(target: string): Promise<number> {
    const real = realPathOf(path.resolve(target));
    const isLog = (store: LogStore): boolean =>
      (store === this || store.users.size > 0) && ["", "-wal", "-shm"].some((end) => store.file + end === real);
    if ([...stores.values()].some(isLog))
      throw badInput(`${target} is a log in use. Name another file for the backup.`);
    await this.flush();
    const copier = new LogThread(this.file);
    const copy = this.lastBackup.then(() => copier.call("backup", real).finally(() => copier.end()));
    this.lastBackup = copy.catch(() => undefined);
    return copy;
  }

  /** Where store nodes on one file disagree, the choice that loses least. */
  private policy(parting?: LogPolicy): LogPolicy {
    const all = [parting, ...[...this.users].map(({ policy }) => policy)].filter((policy) => policy !== undefined);
    if (all.length === 0) return { intervalMs: DEFAULT_INTERVAL_MS, keepMs: undefined };
    const keepMs = Math.max(...all.map((policy) => policy.keepMs ?? Infinity));
    return { intervalMs: Math.min(...all.map((p) => p.intervalMs)), keepMs: keepMs < Infinity ? keepMs : undefined };
  }

  private tell(event: LogEvent): void {
    for (const user of this.users) user.onEvent?.(event);
  }

  private rewritten(): void {
    this.revision++;
    this.tell(CHANGED);
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTurn.then(work);
    this.lastTurn = result.catch(() => undefined);
    return result;
  }

  private read<Result>(ask: (unwritten: Unwritten) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => {
      if (this.waiting > BATCH_READINGS && !this.failure) await this.writeWaiting().catch(() => undefined);
      const isBacklog = this.failure !== undefined && this.waiting > BATCH_READINGS;
      return ask({ batch: this.queue.peek(isBacklog ? 0 : this.waiting), clock: clockState() });
    });
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.writeSoon();
    }, this.policy().intervalMs);
  }

  /** A failure has been told to the users, and the timer tries again. */
  private writeSoon(): void {
    this.writing ??= this.flush()
      .catch(() => undefined)
      .then(() => {
        this.writing = undefined;
        if (this.waiting > 0 && this.users.size > 0) this.schedule();
      });
  }

  private write(batch: Batch, part: WriteOptions["part"], policy = this.policy()): Promise<WriteResult> {
    return this.thread.call("write", batch, clockState(), { keepMs: policy.keepMs, part });
  }

  private async writeWaiting(policy?: LogPolicy): Promise<void> {
    try {
      for (let left = this.waiting; left > 0; left -= BATCH_READINGS) {
        const count = Math.min(left, BATCH_READINGS);
        const result = await this.write(this.queue.peek(count), "stream", policy);
        this.queue.drop(count);
        const hasRecovered = this.failure !== undefined;
        this.failure = undefined;
        this.tell({ kind: "written", result, hasRecovered });
        if (hasRecovered || result.moved > 0 || result.replaced > 0) this.rewritten();
      }
    } catch (thrown) {
      const error = toLabError(thrown);
      const isNew = error.code !== this.failure?.code;
      this.failure = error;
      this.tell({ kind: "failed", error, isNew });
      throw error;
    }
  }

  private close(parting: LogPolicy | undefined): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.inTurn(async () => {
      try {
        await this.writeWaiting(this.policy(parting));
      } catch (thrown) {
        const { code, message } = toLabError(thrown);
        const fate = `Not on disk: ${counted(this.waiting, "reading")}. They outlast a deploy, but not a restart.`;
        throw new LabError(code, `${message} ${fate}`);
      } finally {
        this.failure = undefined;
        this.streams.clear();
        await this.thread.end();
      }
    });
  }
}
