// All that can be done with a log's file. Each method is called from the main thread, through ../thread.ts.
import fs from "node:fs";
import path from "node:path";
import { badInput, badSetting } from "../../base/errors";
import type { Batch, WriteTally } from "../batch";
import { type ClockState, EARLIEST_CLOCK_MS } from "../clock";
import type { Envelope, EnvelopeRequest, LogAnswer, LogQuery, LogSelection, SeriesInfo } from "../query";
import { explainFailure, LogDatabase } from "./database";
import { Dating } from "./dating";
import { envelopeOf } from "./envelope";
import { answerQuery, chooseSeries } from "./reader";
import { deleteSpan, expire, nextTrustedTime } from "./retention";
import { APPLICATION_ID, DAWN_MS, DUSK_MS } from "./schema";
import { listSeries } from "./series";
import { LogWriter } from "./writer";

/** How often the clock is noted in the file, and old readings are looked for. */
const UPKEEP_MS = 300_000;
/** In the header of an SQLite file. */
const APPLICATION_ID_OFFSET = 68;

export interface WriteOptions {
  /** How long readings are kept. Undefined keeps all. */
  keepMs: number | undefined;
  /** Where the batch lies in its table. A stream has no end. */
  part: "stream" | "middle" | "end";
}

export interface WriteResult extends WriteTally {
  /** Readings that were given their true time after the clock was set. */
  moved: number;
}

/** The readings that wait for the next batch. A question is answered as if they were written, but they are not. */
export interface Unwritten {
  batch: Batch;
  clock: ClockState;
}

/** A message's file name may be left over from another node, such as the one that read a CSV. */
function mayReplace(file: string): boolean {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats) return true;
  if (!stats.isFile()) return false;
  const header = Buffer.alloc(APPLICATION_ID_OFFSET + 4);
  const handle = fs.openSync(file, "r");
  try {
    return fs.readSync(handle, header) === 0 || header.readUInt32BE(APPLICATION_ID_OFFSET) === APPLICATION_ID;
  } finally {
    fs.closeSync(handle);
  }
}

export class LogEngine {
  private readonly db: LogDatabase;
  private dating: Dating | undefined;
  private readonly openedAt = performance.now();
  private upkeepAt: number | undefined;
  private trustedMs: number | undefined;
  private readonly filling = new Map<number, number>();

  constructor(file: string) {
    this.db = new LogDatabase(file);
  }

  hasMoved(): boolean {
    return this.db.hasMoved;
  }

  write(batch: Batch, clock: ClockState, { keepMs, part }: WriteOptions): WriteResult {
    const { db } = this;
    const now = performance.now();
    const isUpkeepDue = this.upkeepAt === undefined || now - this.upkeepAt >= UPKEEP_MS;
    const { next, result, trustedMs } = db.transaction(() => {
      const { log, next, moved } = this.apply({ batch, clock });
      const trustedMs = isUpkeepDue ? this.noteClock(clock, now - (this.upkeepAt ?? this.openedAt)) : this.trustedMs;
      let hasOld = false;
      for (const [id, { lastTime, oldestTime }] of log.writers) {
        if (part === "stream") this.filling.set(id, lastTime);
        hasOld ||= oldestTime < clock.nowMs - (keepMs ?? Infinity);
      }
      const isDue = part === "end" || (part === "stream" && (isUpkeepDue || hasOld));
      if (isDue && keepMs !== undefined && trustedMs !== undefined && clock.nowMs >= EARLIEST_CLOCK_MS)
        expire(db, keepMs, Math.min(trustedMs, clock.nowMs), this.filling);
      return { next, trustedMs, result: { ...log.tally, moved } };
    });
    [this.dating, this.trustedMs] = [next, trustedMs];
    if (isUpkeepDue) this.upkeepAt = now;
    return result;
  }

  query(unwritten: Unwritten, query: LogQuery): LogAnswer {
    const notes: string[] = [];
    const answer = this.read(unwritten, () => answerQuery(this.db, query), notes);
    return { ...answer, warnings: [...answer.warnings, ...notes] };
  }

  series(unwritten: Unwritten, topics: string | undefined): SeriesInfo[] {
    return this.read(unwritten, () => chooseSeries(this.db, topics).series);
  }

  envelopes(unwritten: Unwritten, requests: EnvelopeRequest[]): Envelope[] {
    return this.read(unwritten, () => {
      const all = new Map(listSeries(this.db).map((series) => [series.id, series]));
      return requests.map((request) => {
        const series = all.get(request.id);
        return series ? envelopeOf(this.db, series, request) : { data: new Float64Array(0), isExact: true };
      });
    });
  }

  /** Gives the number of readings that were deleted. */
  delete({ topics, from = DAWN_MS, to = DUSK_MS }: LogSelection): number {
    return this.db.transaction(() => {
      const { series, warnings } = chooseSeries(this.db, topics);
      if (warnings.length > 0) throw badSetting(`${warnings[0]} Nothing was deleted.`);
      return series.reduce((count, each) => count + deleteSpan(this.db, each, { from, to }), 0);
    });
  }

  /** Copies one state of the log to a file that needs no other beside it, and gives its size. */
  backup(target: string): number {
    const temporary = `${target}.tmp`;
    try {
      if (!mayReplace(target))
        throw badInput(`${target} is no backup of a log, so it is not replaced. Name another file.`);
      fs.mkdirSync(path.dirname(target), { recursive: true });
      fs.rmSync(temporary, { force: true });
      this.db.run("VACUUM INTO ?", temporary);
      const handle = fs.openSync(temporary, "r+");
      try {
        fs.fsyncSync(handle);
      } finally {
        fs.closeSync(handle);
      }
      fs.renameSync(temporary, target);
      return fs.statSync(target).size;
    } catch (error) {
      const failure = explainFailure(error, target);
      if (fs.existsSync(temporary)) fs.rmSync(temporary);
      throw failure.code === "LAB_STORE_DAMAGED" ? error : failure;
    }
  }

  /** Moves the write-ahead log into the file, which then holds everything wherever it has been moved. */
  checkpoint(): void {
    this.db.exec("PRAGMA wal_checkpoint(TRUNCATE)");
  }

  private meta(key: "clock" | "trusted"): number | undefined {
    return this.db.number("SELECT value FROM meta WHERE key = ?", key);
  }

  /** Gives the trusted time. */
  private noteClock({ nowMs }: ClockState, runMs: number): number | undefined {
    const trustedMs = nextTrustedTime(this.meta("trusted"), nowMs, runMs);
    if (nowMs >= EARLIEST_CLOCK_MS)
      this.db.run("REPLACE INTO meta VALUES ('clock', ?), ('trusted', ?)", nowMs, trustedMs ?? null);
    return trustedMs;
  }

  private apply({ batch, clock }: Unwritten): { log: LogWriter; next: Dating; moved: number } {
    const log = new LogWriter(this.db);
    this.dating ??= new Dating(this.meta("clock") ?? DAWN_MS, clock.nowMs - clock.bootMs);
    const outcome = this.dating.write(log, batch, clock);
    log.finish();
    return { log, ...outcome };
  }

  /** @param notes gets a sentence where the unwritten readings had to be left out. */
  private read<Result>(unwritten: Unwritten, work: () => Result, notes: string[] = []): Result {
    if (unwritten.batch.data.length > 0) {
      try {
        return this.db.trial(() => {
          this.apply(unwritten);
          return work();
        });
      } catch (error) {
        const failure = explainFailure(error, this.db.file);
        if (!["LAB_LOG_LOCKED", "LAB_DISK_FULL", "LAB_FILE"].includes(failure.code)) throw failure;
        notes.push(`The newest readings are left out. ${failure.message}`);
      }
    }
    return this.db.snapshot(work);
  }
}
