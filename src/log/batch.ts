// Readings on their way to the file. A batch is plain data, so it can cross to the log's thread.

export interface SeriesName {
  topic: string;
  /** Empty where the readings name none. */
  unit: string;
}

/** Where each field of a reading lies among its `READING_WIDTH` numbers. */
export const READING_FIELDS = {
  /** An index into `names`. */
  name: 0,
  time: 1,
  /** Tells apart the readings of one time. `NEXT_FREE_SEQ` never replaces a stored reading. */
  seq: 2,
  value: 3,
  /** `ClockState.bootMs` when this computer's clock gave the time, and NaN for a time from elsewhere. */
  boot: 4,
} as const;
export const READING_WIDTH = 5;
export const NEXT_FREE_SEQ = -1;

export interface Batch {
  names: SeriesName[];
  data: Float64Array;
}

/** What became of a batch's readings. */
export interface WriteTally {
  added: number;
  /** Stored already, with the same value. */
  duplicates: number;
  /** Stored already, with another value. */
  replaced: number;
  /** Of a time that is kept only as a summary, which may hold them already. */
  expired: number;
}

export function emptyTally(): WriteTally {
  return { added: 0, duplicates: 0, replaced: 0, expired: 0 };
}

/** A first-in, first-out queue of readings, at 40 bytes each. */
export class ReadingQueue {
  length = 0;
  private data = new Float64Array(64 * READING_WIDTH);
  private names: SeriesName[] = [];
  private indices = new Map<SeriesName, number>();

  /** @param name is told from others by identity. */
  push(name: SeriesName, timeMs: number, seq: number, value: number, bootMs: number): void {
    let index = this.indices.get(name);
    if (index === undefined) {
      index = this.names.push({ topic: name.topic, unit: name.unit }) - 1;
      this.indices.set(name, index);
    }
    const at = READING_WIDTH * this.length++;
    if (at === this.data.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.data);
      this.data = larger;
    }
    const { data } = this;
    data[at + READING_FIELDS.name] = index;
    data[at + READING_FIELDS.time] = timeMs;
    data[at + READING_FIELDS.seq] = seq;
    data[at + READING_FIELDS.value] = value;
    data[at + READING_FIELDS.boot] = bootMs;
  }

  /** A copy of the oldest readings. They stay until they are dropped, in case their write fails. */
  peek(count: number): Batch {
    return { names: [...this.names], data: this.data.slice(0, READING_WIDTH * Math.min(count, this.length)) };
  }

  drop(count: number): void {
    this.data.copyWithin(0, READING_WIDTH * count, READING_WIDTH * this.length);
    this.length -= count;
    if (this.length > 0) return;
    this.names = [];
    this.indices = new Map();
    if (this.data.length > 65_536 * READING_WIDTH) this.data = new Float64Array(64 * READING_WIDTH);
  }
}
