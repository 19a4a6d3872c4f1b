// A client for hamlib's rigctld: a command a line, and one line back, which is a value or "RPRT <code>".
import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, LabError, messageOf } from "../../base/errors";

export interface RigAddress {
  host: string;
  port: number;
}

/** The values of rigctld's `T` command. */
export const PTT = { off: 0, on: 1, data: 3 } as const;

/** rigctld asks a silent radio several times before it gives up. */
const REPLY_TIMEOUT_MS = 3000;
const CONFIRM_MS = 1500;
const POLL_MS = 50;
const MAX_REPLY_LENGTH = 1000;

/** Hamlib's error codes, which rigctld sends as negative numbers. */
const REASONS: Record<number, string> = {
  1: "it does not take that value, or rigctld has no way to key it (see its option -P)",
  4: "hamlib cannot do that for this model",
  5: "the radio does not answer, so check its power, cable and baud rate",
  6: "the radio's port failed",
  9: "the radio rejected it",
  11: "this radio cannot do that",
};
const UNSUPPORTED = [-4, -11];

export class Rigctld {
  /** Aborts, with the error, when the connection is lost or has got out of step. */
  readonly lost: AbortSignal;
  private readonly failure = new AbortController();
  private readonly socket: net.Socket;
  private received = "";

  constructor(private readonly address: RigAddress) {
    this.lost = this.failure.signal;
    this.socket = net.connect({ ...address, noDelay: true }).setEncoding("latin1");
    this.socket.on("data", (text: string) => {
      this.received += text;
      if (this.received.length > MAX_REPLY_LENGTH) this.fail("it does not answer as rigctld does");
    });
    this.socket.on("error", (error) => this.fail(messageOf(error) || "the connection was refused"));
    this.socket.on("close", () => this.fail("it closed the connection"));
  }

  close(): void {
    this.socket.destroy();
  }

  /** Undefined for a radio that cannot tell. */
  async isKeyed(): Promise<boolean | undefined> {
    const state = await this.get("t", "tell whether it transmits");
    return state === undefined ? undefined : state !== PTT.off;
  }

  /** Resolves once the radio reports the new state, or has taken the command where it cannot report. */
  async setPtt(state: number): Promise<void> {
    const wanted = state !== PTT.off;
    const action = wanted ? "transmit" : "stop transmitting";
    await this.set(`T ${state}`, action);
    const deadline = performance.now() + CONFIRM_MS;
    while ((await this.isKeyed()) === !wanted) {
      if (performance.now() > deadline) {
        throw new LabError("LAB_RIG_REFUSED", `The radio took the command to ${action}, but did not follow it.`);
      }
      await sleep(POLL_MS);
    }
  }

  /** Undefined for a radio that cannot tell. */
  dialHz(): Promise<number | undefined> {
    return this.get("f", "tell its frequency");
  }

  setDial(frequencyHz: number): Promise<void> {
    return this.set(`F ${Math.round(frequencyHz)}`, `tune to ${frequencyHz} Hz`);
  }

  private async set(command: string, action: string): Promise<void> {
    const reply = await this.ask(command);
    if (reply !== "RPRT 0") throw this.refusal(reply, action);
  }

  private async get(command: string, action: string): Promise<number | undefined> {
    const reply = await this.ask(command);
    if (/^\d+(\.\d*)?$/.test(reply)) return Number(reply);
    if (UNSUPPORTED.some((code) => reply === `RPRT ${code}`)) return undefined;
    throw this.refusal(reply, action);
  }

  private refusal(reply: string, action: string): LabError {
    const code = /^RPRT -(\d+)$/.exec(reply)?.[1];
    if (code === undefined) return this.fail(`it answered ${describe(reply)}, which rigctld does not`);
    const reason = REASONS[Number(code)] ?? "see rigctld's log";
    return new LabError("LAB_RIG_REFUSED", `The radio did not ${action}: ${reason} (${reply}).`, {
      replyCode: -Number(code),
    });
  }

  private async ask(command: string): Promise<string> {
    const timer = setTimeout(() => this.fail("it did not answer in time"), REPLY_TIMEOUT_MS);
    try {
      this.lost.throwIfAborted();
      this.socket.write(`${command}\n`);
      while (!this.received.includes("\n")) await once(this.socket, "data", { signal: this.lost });
    } catch {
      throw this.lost.reason;
    } finally {
      clearTimeout(timer);
    }
    const [reply] = this.received.split("\n");
    this.received = "";
    return reply.trim();
  }

  /** A late answer would be taken for that of the next command, so the connection ends with the first failure. */
  private fail(reason: string): LabError {
    const { host, port } = this.address;
    const advice = "Check that it runs there, without its option --vfo.";
    this.failure.abort(
      new LabError("LAB_RIG_CONNECTION", `Cannot use rigctld at ${host}:${port}: ${reason}. ${advice}`),
    );
    this.socket.destroy();
    return this.lost.reason as LabError;
  }
}

/** Runs some commands on a connection of their own. */
export async function withRig<Result>(address: RigAddress, use: (rig: Rigctld) => Promise<Result>): Promise<Result> {
  const rig = new Rigctld(address);
  try {
    return await use(rig);
  } finally {
    rig.close();
  }
}

/** Releases the radio and checks that. After a failure it connects anew and tries again, for `patienceMs`. */
export async function releaseRig(address: RigAddress, patienceMs: number): Promise<void> {
  const deadline = performance.now() + patienceMs;
  for (;;) {
    try {
      return await withRig(address, (rig) => rig.setPtt(PTT.off));
    } catch (error) {
      if (performance.now() >= deadline) throw error;
      await sleep(4 * POLL_MS);
    }
  }
}
