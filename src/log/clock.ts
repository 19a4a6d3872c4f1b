// This computer's clock. A Raspberry Pi has no battery for it, so it may be wrong until the network sets it.
import fs from "node:fs";
import os from "node:os";

/** labkit did not exist before this, so a clock that shows an earlier date has not been set. */
export const EARLIEST_CLOCK_MS = Date.UTC(2025, 0, 1);
/** A smaller change of the clock is drift, or the rounding of the uptime. */
export const CLOCK_STEP_MS = 2000;

export interface ClockState {
  nowMs: number;
  /** When the computer started, by the clock as it is now. Setting the clock moves this, and sleeping does not. */
  bootMs: number;
  /** Differs for each start of the computer. */
  bootId: string;
}

let known: { offsetMs: number; bootMs: number } | undefined;
let bootId: string | undefined;

/** Cheap enough for each reading: the system is asked only after the clock has jumped. */
export function bootTimeMs(nowMs: number): number {
  const offsetMs = nowMs - performance.now();
  if (!known || Math.abs(offsetMs - known.offsetMs) > CLOCK_STEP_MS)
    known = { offsetMs, bootMs: Math.round(nowMs - 1000 * os.uptime()) };
  return known.bootMs;
}

function readBootId(): string {
  try {
    return fs.readFileSync("/proc/sys/kernel/random/boot_id", "latin1").trim();
  } catch {
    // Without Linux's id, each process counts as a start of its own.
    return crypto.randomUUID();
  }
}

export function clockState(): ClockState {
  const nowMs = Date.now();
  return { nowMs, bootMs: bootTimeMs(nowMs), bootId: (bootId ??= readBootId()) };
}
