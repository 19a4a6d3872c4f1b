// Puts one over on the air, and sees to it that the radio is released.
//
// | Step                | If it fails, or is cancelled                | If Node-RED dies                         |
// | ------------------- | ------------------------------------------- | ---------------------------------------- |
// | Wait for the radio  | Nothing was keyed                           |                                          |
// | Check, set the dial | Nothing was keyed                           |                                          |
// | Record, arm, key    | Release                                     | The watchdog releases                    |
// | Play                | Kill the player, release                    | The watchdog kills the player, releases  |
// | Release and check   | LAB_RIG_STUCK; `recover` goes on trying     | The watchdog releases, or the next start |
import { setTimeout as sleep } from "node:timers/promises";
import { formatDuration } from "../../base/duration";
import { LabError, messageOf, overLimit } from "../../base/errors";
import { play } from "./player";
import { type LastState, readLastState, recordKeyed } from "./ptt-record";
import { PTT, releaseRig, type RigAddress, type Rigctld, withRig } from "./rigctld";
import { Watchdog } from "./watchdog";

/** Short enough for the 15 s that Node-RED gives a node to close. */
const RELEASE_PATIENCE_MS = 2000;
/** The watchdog's time limit is this much later than ours, so that it steps in only where we hang. */
const WATCHDOG_DELAY_MS = 1000;
/** Radios tune in steps of up to 10 Hz. */
const DIAL_TOLERANCE_HZ = 10;

export interface Rig {
  address: RigAddress;
  recordFile: string;
}

export interface Over {
  wav: Uint8Array;
  player: string;
  ptt: number;
  dialHz: number | undefined;
  leadInMs: number;
  tailMs: number;
  maxMs: number;
  onAir(this: void): void;
}

export interface SentOver {
  dialHz: number | undefined;
  playedMs: number;
}

/** The end of the line of jobs for each radio. It is shared by all nodes, and outlasts a deploy. */
const queues = new Map<string, Promise<unknown>>();

/** Waits for a promise, or until the signal aborts. */
async function waitFor(promise: Promise<unknown> | undefined, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  let wake = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (wake = resolve));
  signal.addEventListener("abort", wake);
  await Promise.race([promise, aborted]);
  signal.removeEventListener("abort", wake);
  signal.throwIfAborted();
}

async function pause(ms: number, signal: AbortSignal): Promise<void> {
  if (ms > 0) await sleep(ms, undefined, { signal }).catch(() => undefined);
  signal.throwIfAborted();
}

async function tune(connection: Rigctld, wantedHz: number | undefined): Promise<number | undefined> {
  if (wantedHz === undefined) return connection.dialHz();
  await connection.setDial(wantedHz);
  const dialHz = (await connection.dialHz()) ?? wantedHz;
  if (Math.abs(dialHz - wantedHz) <= DIAL_TOLERANCE_HZ) return dialHz;
  throw new LabError("LAB_RIG_REFUSED", `The radio is on ${dialHz} Hz, not on ${wantedHz} Hz. Check its dial lock.`);
}

export class Transmitter {
  /** True while a release is owed. */
  mayBeKeyed = false;
  private readonly watchdog = new Watchdog();

  /** @param rig undefined for VOX, where the sound itself keys the radio. */
  constructor(private readonly rig: Rig | undefined) {}

  /** Releases a radio that an earlier run may have left on. One that we did release may be another program's by now. */
  recover(signal: AbortSignal): Promise<LastState> {
    return this.inTurn(signal, async () => {
      const state = this.rig ? await readLastState(this.rig.recordFile) : "released";
      this.mayBeKeyed = state === "keyed" || (this.mayBeKeyed && state !== "released");
      if (state === "released") this.watchdog.tell({});
      else await this.releaseNow(0);
      return state;
    });
  }

  /** Releases the radio, whoever keyed it. */
  release(signal: AbortSignal): Promise<void> {
    return this.inTurn(signal, () => this.releaseNow(RELEASE_PATIENCE_MS));
  }

  /** Sets the dial where a frequency is given, and reports it. */
  dial(address: RigAddress, wantedHz: number | undefined, signal: AbortSignal): Promise<number | undefined> {
    return this.inTurn(signal, () => withRig(address, (connection) => tune(connection, wantedHz)));
  }

  send(over: Over, signal: AbortSignal): Promise<SentOver> {
    const { rig } = this;
    return this.inTurn(signal, async () => {
      if (!rig) return { dialHz: undefined, playedMs: await this.playWithVox(over, signal) };
      if (this.mayBeKeyed) await this.releaseNow(0);
      return withRig(rig.address, async (connection) => {
        if (await connection.isKeyed()) {
          const advice = 'Wait for the other program or operator, or send the command "release".';
          throw new LabError("LAB_RIG_BUSY", `The radio is transmitting already. ${advice}`);
        }
        const dialHz = await tune(connection, over.dialHz);
        return { dialHz, playedMs: await this.playKeyed(rig, connection, over, signal) };
      });
    });
  }

  close(): void {
    this.watchdog.close();
  }

  private async playWithVox(over: Over, signal: AbortSignal): Promise<number> {
    await this.watchdog.arm({});
    try {
      return await this.play(over, [signal]);
    } finally {
      this.watchdog.tell({});
    }
  }

  private async playKeyed(rig: Rig, connection: Rigctld, over: Over, signal: AbortSignal): Promise<number> {
    await this.watchdog.arm({});
    signal.throwIfAborted();
    await recordKeyed(rig.recordFile, true);
    this.mayBeKeyed = true;
    try {
      await this.watchdog.arm({ rig: rig.address, limitMs: over.maxMs + WATCHDOG_DELAY_MS });
      signal.throwIfAborted();
      await connection.setPtt(over.ptt);
      // With no way to release the radio, silence is the next best thing.
      return await this.play(over, [signal, connection.lost]);
    } finally {
      await this.releaseNow(RELEASE_PATIENCE_MS, connection);
    }
  }

  /** Gives the time for which the player ran. */
  private async play(over: Over, signals: AbortSignal[]): Promise<number> {
    const endMs = performance.now() + over.maxMs;
    const limit = new AbortController();
    const late = `The player had not ended after ${formatDuration(over.maxMs)}, so the over was cut off.`;
    const timer = setTimeout(() => limit.abort(overLimit(`${late} Check it, or raise "Time limit".`)), over.maxMs);
    const signal = AbortSignal.any([limit.signal, ...signals]);
    const guard = (playerPid?: number): void =>
      this.watchdog.tell({ rig: this.rig?.address, playerPid, limitMs: endMs - performance.now() + WATCHDOG_DELAY_MS });
    try {
      over.onAir();
      await pause(this.rig ? over.leadInMs : 0, signal);
      const startMs = performance.now();
      // The id of a process that has ended may become another's, so the watchdog forgets it at once.
      await play(over.player, over.wav, signal, guard).finally(() => guard());
      const playedMs = performance.now() - startMs;
      await pause(over.tailMs, signal);
      return playedMs;
    } finally {
      clearTimeout(timer);
    }
  }

  private async releaseNow(patienceMs: number, connection?: Rigctld): Promise<void> {
    const { rig } = this;
    if (!rig) return;
    const anew = (): Promise<void> => releaseRig(rig.address, patienceMs);
    try {
      await (connection ? connection.setPtt(PTT.off).catch(anew) : anew());
    } catch (error) {
      if (!this.mayBeKeyed) throw error;
      throw new LabError("LAB_RIG_STUCK", `The radio may still be transmitting: check it now. ${messageOf(error)}`);
    }
    this.mayBeKeyed = false;
    this.watchdog.tell({});
    // A record that wrongly says "keyed" costs only one needless release.
    await recordKeyed(rig.recordFile, false).catch(() => undefined);
  }

  private inTurn<Result>(signal: AbortSignal, job: () => Promise<Result>): Promise<Result> {
    const key = this.rig?.recordFile ?? "VOX";
    const previous = queues.get(key);
    const result = waitFor(previous, signal).then(job);
    queues.set(
      key,
      Promise.allSettled([previous, result]).then(() => undefined),
    );
    return result;
  }
}
