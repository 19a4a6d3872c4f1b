// The log's stored format. docs/nodes/log.md describes it for users of the sqlite3 command.

/** "LabL", in the file's header. */
export const APPLICATION_ID = 0x4c61624c;
export const SCHEMA_VERSION = 1;

/** The lengths of the summaries. Every time zone is a whole number of the first from UTC, and nearly all of the second. */
export const SUMMARY_STEPS_MS = [300_000, 1_800_000, 3_600_000, 86_400_000];
export const [SHORTEST_SUMMARY_MS] = SUMMARY_STEPS_MS;

/** Before and after any time that a reading can have. */
export const DAWN_MS = -9e15;
export const DUSK_MS = 9e15;

export function floorTo(timeMs: number, stepMs: number): number {
  return Math.floor(timeMs / stepMs) * stepMs;
}

export function ceilTo(timeMs: number, stepMs: number): number {
  return Math.ceil(timeMs / stepMs) * stepMs;
}

export const SCHEMA = `
CREATE TABLE series (
  id INTEGER PRIMARY KEY,
  topic TEXT NOT NULL,
  unit TEXT NOT NULL,
  summarized_before INTEGER, -- the summaries cover just the readings before this time
  expired_before INTEGER, -- readings before this time may be left only in the summaries
  UNIQUE (topic, unit)
);
CREATE TABLE reading (
  series INTEGER NOT NULL,
  time INTEGER NOT NULL, -- ms since 1970, UTC
  seq INTEGER NOT NULL, -- counts the readings of one time from 0
  value REAL NOT NULL,
  PRIMARY KEY (series, time, seq)
) WITHOUT ROWID;
CREATE TABLE summary (
  series INTEGER NOT NULL,
  step INTEGER NOT NULL, -- its length in ms
  time INTEGER NOT NULL, -- its start
  count INTEGER NOT NULL,
  sum REAL NOT NULL,
  sum_error REAL NOT NULL, -- what rounding took from sum
  min REAL NOT NULL,
  max REAL NOT NULL,
  last REAL NOT NULL,
  first_time INTEGER NOT NULL,
  last_time INTEGER NOT NULL,
  PRIMARY KEY (series, step, time)
) WITHOUT ROWID;
CREATE TABLE undated ( -- readings that were taken before the clock was set
  series INTEGER NOT NULL,
  boot TEXT NOT NULL,
  uptime INTEGER NOT NULL, -- ms since that start of the computer
  value REAL NOT NULL
);
CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE VIEW log AS
  SELECT topic, strftime('%Y-%m-%d %H:%M:%f', time / 1000.0, 'unixepoch') AS utc, time, value, unit
  FROM series JOIN reading ON reading.series = series.id;
PRAGMA application_id = ${APPLICATION_ID};
PRAGMA user_version = ${SCHEMA_VERSION};
`;
