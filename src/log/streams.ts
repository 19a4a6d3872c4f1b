// What the log remembers of each topic between its readings, to tell a burst from a repeat.
import { overLimit } from "../base/errors";
import { counted } from "../base/format";
import type { SeriesName } from "./batch";

export const MAX_LOG_TOPICS = 10_000;
/** Readings with one time stamp that come within this long are several, and not corrections of the first. */
const BURST_MS = 1000;

export class TopicStream {
  name: SeriesName;
  previousTime = Infinity;
  private time = NaN;
  private burstEnds = 0;
  private firstValue = NaN;
  /** The `seq` of each further value of the burst. Made only when there is one. */
  private further: Map<number, number> | undefined;

  constructor(topic: string) {
    this.name = { topic, unit: "" };
  }

  /** The `seq` of a reading that brings its own time. The same reading again gets the same. */
  seqOf(time: number, value: number): number {
    const now = performance.now();
    if (time !== this.time || now > this.burstEnds) {
      [this.time, this.firstValue, this.further, this.burstEnds] = [time, value, undefined, now + BURST_MS];
      return 0;
    }
    if (value === this.firstValue) return 0;
    const seq = (this.further ??= new Map<number, number>()).get(value) ?? this.further.size + 1;
    this.further.set(value, seq);
    return seq;
  }
}

export class TopicStreams {
  private readonly streams = new Map<string, TopicStream>();

  /** A reading with no unit is in the unit of the one before. */
  of(topic: string, unit: string): TopicStream {
    let stream = this.streams.get(topic);
    if (!stream) {
      if (this.streams.size >= MAX_LOG_TOPICS)
        throw overLimit(`The log is already given ${counted(MAX_LOG_TOPICS, "topic")}. Use fewer.`);
      this.streams.set(topic, (stream = new TopicStream(topic)));
    }
    if (unit && unit !== stream.name.unit) stream.name = { topic, unit };
    return stream;
  }

  clear(): void {
    this.streams.clear();
  }
}
