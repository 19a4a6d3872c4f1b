// A connection to the log's file. Every call blocks, so this folder runs only on the log's own threads.
import fs from "node:fs";
import path from "node:path";
import Libsql from "libsql";
import { codeOf, LabError, messageOf, shorten, toLabError } from "../../base/errors";
import { storedTooNew } from "../../base/store";
import { APPLICATION_ID, SCHEMA, SCHEMA_VERSION } from "./schema";

/** How long a write waits for another program's. The store tries again with its next batch. */
const BUSY_TIMEOUT_MS = 500;
const MAX_WAL_BYTES = 4 << 20;
/** Checking a larger file at each start would take a Raspberry Pi too long. Its damage shows when it is come upon. */
const MAX_CHECKED_BYTES = 32e6;

type Parameter = number | string | null;

function damaged(file: string, detail: string): LabError {
  const advice = "It is left as it is. Move it away to start a new log, or put a backup in its place.";
  return new LabError("LAB_STORE_DAMAGED", `The log ${file} ${detail}. ${advice}`);
}

function isDiskFull(file: string): boolean {
  try {
    const { bavail, bsize } = fs.statfsSync(path.dirname(file));
    return bavail * bsize < 1 << 20;
  } catch {
    return false;
  }
}

/** Gives an error of SQLite or of the file system its code and its advice. */
export function explainFailure(error: unknown, file: string): LabError {
  if (error instanceof LabError) return error;
  const [code = "", detail] = [codeOf(error), messageOf(error)];
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return damaged(file, `is damaged (${detail})`);
  if (/^SQLITE_(BUSY|LOCKED|PROTOCOL)/.test(code))
    return new LabError("LAB_LOG_LOCKED", `Another program has locked the log ${file}. End its transaction.`);
  const isFileFault = /^(SQLITE_(IOERR|CANTOPEN|READONLY|PERM)|E[A-Z]+$)/.test(code) || /Unable to open/i.test(detail);
  if (/^(SQLITE_FULL|ENOSPC|EDQUOT)/.test(code) || (isFileFault && isDiskFull(file)))
    return new LabError("LAB_DISK_FULL", `The disk is full, so ${file} cannot be written. Free some space.`);
  if (!isFileFault) return toLabError(error);
  return new LabError("LAB_FILE", `Cannot use ${file}: ${detail}. Check the path, its permissions and the disk.`);
}

function identityOf(file: string): string | undefined {
  const stats = fs.statSync(file, { throwIfNoEntry: false, bigint: true });
  return stats && `${stats.dev}:${stats.ino}`;
}

/** libsql lets go of the file only when its thread ends, so a thread opens one of these at most. */
export class LogDatabase {
  private readonly connection: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement<[Parameter[]]>>();
  private readonly identity: string | undefined;

  constructor(readonly file: string) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const size = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    // SQLite takes a file of one byte for an empty database, and would write over it.
    if (size === 1) throw damaged(file, "is no SQLite file");
    this.connection = new Libsql(file);
    this.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    const isNew = this.isEmpty();
    if (!isNew && size <= MAX_CHECKED_BYTES) this.checkPages();
    // FULL syncs each commit, so that a power cut cannot take back what a flush reported.
    this.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = ${MAX_WAL_BYTES}`);
    if (isNew) this.transaction(() => this.isEmpty() && this.exec(SCHEMA));
    this.identity = identityOf(file);
  }

  /** The file was deleted, moved or replaced, so that what is written now would not be found at its path. */
  get hasMoved(): boolean {
    return identityOf(this.file) !== this.identity;
  }

  exec(sql: string): void {
    this.connection.exec(sql);
  }

  /** Gives the number of rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.prepared(sql, false).run(parameters).changes;
  }

  /** Each row as an array. Read to the end: rows that are left hold their transaction open. */
  rows<Row = number[]>(sql: string, ...parameters: Parameter[]): Iterable<Row> {
    return this.prepared(sql, true).iterate(parameters) as Iterable<Row>;
  }

  row<Row = number[]>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.prepared(sql, true).get(parameters) as Row | undefined;
  }

  /** The first cell, or undefined where it is NULL or there is no row. */
  number(sql: string, ...parameters: Parameter[]): number | undefined {
    return this.row<(number | null)[]>(sql, ...parameters)?.[0] ?? undefined;
  }

  transaction<Result>(work: () => Result): Result {
    return this.within("BEGIN IMMEDIATE", "COMMIT", work);
  }

  /** Runs `work`, and undoes what it writes. A few changes never leave memory. */
  trial<Result>(work: () => Result): Result {
    return this.within("BEGIN IMMEDIATE", "ROLLBACK", work);
  }

  /** Runs `work`, which only reads, on one state of the file. */
  snapshot<Result>(work: () => Result): Result {
    return this.within("BEGIN", "ROLLBACK", work);
  }

  private within<Result>(begin: string, end: string, work: () => Result): Result {
    this.exec(begin);
    try {
      const result = work();
      this.exec(end);
      return result;
    } finally {
      if (this.connection.inTransaction) this.exec("ROLLBACK");
    }
  }

  private prepared(sql: string, givesRows: boolean): Libsql.Statement<[Parameter[]]> {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.connection.prepare<[Parameter[]]>(sql);
      if (givesRows) statement.raw();
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private checkPages(): void {
    const [[verdict]] = [...this.rows<string[]>("PRAGMA quick_check(1)")];
    if (verdict !== "ok") throw damaged(this.file, `is damaged (${shorten(verdict.split("\n").at(-1) ?? "", 80)})`);
  }

  /** Refuses a file that holds anything but a log that we can read. It writes nothing. */
  private isEmpty(): boolean {
    const sql = "SELECT (SELECT count(*) FROM sqlite_schema), * FROM pragma_application_id, pragma_user_version";
    const [[tables, application, version]] = [...this.rows(sql)];
    if (tables === 0 && application === 0) return true;
    if (application !== APPLICATION_ID) throw damaged(this.file, "is another program's database");
    if (version > SCHEMA_VERSION) throw storedTooNew(this.file);
    return false;
  }
}
