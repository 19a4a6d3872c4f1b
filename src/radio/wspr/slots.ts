import { setTimeout as sleep } from "node:timers/promises";

const SLOT_MS = 120_000;
const START_MS = 1000;
/** Decoders forgive a start this late. After a longer stall, or a step of the clock, the slot is given up. */
const MAX_LATE_MS = 1000;
/** The clock is read this often, since it may be set while we wait: a Raspberry Pi boots without the time. */
const NAP_MS = 500;

/** The first moment from `nowMs` on that is one second after an even UTC minute. */
export function nextSlotMs(nowMs: number): number {
  return Math.ceil((nowMs - START_MS) / SLOT_MS) * SLOT_MS + START_MS;
}

/** Picks the slots that a beacon transmits in. It picks at random, so that two beacons do not always collide. */
export class SlotPlanner {
  /** A plan outlives the wait that made it, so asking often wins no more slots than asking once. */
  private plan: { startMs: number; madeMs: number; share: number } | undefined;
  private usedMs: number | undefined;

  constructor(private readonly random: () => number = Math.random) {}

  /**
   * Resolves with true at the start of the next slot that is picked, or with false once `signal` aborts.
   * @param share the chance of each slot, above 0 and up to 1.
   */
  async wait(share: number, signal: AbortSignal, onWait: (startMs: number) => void): Promise<boolean> {
    while (!signal.aborted) {
      const nowMs = Date.now();
      const startMs = this.plannedStart(nowMs, share);
      if (nowMs >= startMs) {
        this.plan = undefined;
        this.usedMs = startMs;
        return true;
      }
      onWait(startMs);
      await sleep(Math.min(NAP_MS, startMs - nowMs), undefined, { signal }).catch(() => undefined);
    }
    return false;
  }

  private plannedStart(nowMs: number, share: number): number {
    const { plan } = this;
    if (plan?.share === share && nowMs >= plan.madeMs && nowMs <= plan.startMs + MAX_LATE_MS) return plan.startMs;
    let startMs = nextSlotMs(nowMs);
    while (startMs === this.usedMs || this.random() >= share) startMs += SLOT_MS;
    this.plan = { startMs, madeMs: nowMs, share };
    return startMs;
  }
}
