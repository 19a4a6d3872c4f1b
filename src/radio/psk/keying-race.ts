// Tells BPSK from the two senses of QPSK, which all open with the same reversals: a sequential probability ratio test.
import { TrackerBank } from "./channel-tracker";
import type { NamedKeying } from "./mode-search";
import { SequenceDetector } from "./sequence";

/** In nats: how far the other keyings start behind the first, and how far behind the leader one is given up. */
const HEAD_START = 6;
const GIVE_UP = 120;

export interface Contender {
  keying: NamedKeying;
  detector: SequenceDetector;
  trackers: TrackerBank;
  /** How much less likely than the leader it is, in nats. */
  deficit: number;
}

/** Detects the same symbols under each keying, until only one is left. */
export class KeyingRace {
  leader: Contender;
  private contenders: Contender[];

  constructor(keyings: readonly NamedKeying[]) {
    this.contenders = keyings.map((keying, index) => ({
      keying,
      detector: new SequenceDetector(keying),
      trackers: new TrackerBank(keying.phases),
      deficit: index === 0 ? 0 : HEAD_START,
    }));
    this.leader = this.contenders[0];
  }

  observe(re: number, im: number, noise: number, weight: number): void {
    for (const { detector, trackers } of this.contenders) {
      detector.observe(re, im, noise, trackers.observe(re, im, weight));
    }
  }

  /** Counts the last symbol. The owner leaves out those that are mere noise under every keying. */
  score(): void {
    if (this.contenders.length === 1) return;
    for (const contender of this.contenders) contender.deficit += contender.detector.metric;
    this.leader = this.contenders.reduce((best, other) => (other.deficit < best.deficit ? other : best));
    const least = this.leader.deficit;
    for (const contender of this.contenders) contender.deficit -= least;
    this.contenders = this.contenders.filter(({ deficit }) => deficit < GIVE_UP);
  }

  /** The least power of the last symbol that any keying left unexplained. */
  get leastResidual(): number {
    return this.contenders.reduce((least, { detector }) => Math.min(least, detector.residual), Infinity);
  }
}
