// Node-RED's end of the watchdog. The process starts with the first over and stays, so that later ones start on time.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { LabError, messageOf } from "../../base/errors";
import type { OnAir } from "./watchdog-process";

const START_TIMEOUT_MS = 10_000;

export class Watchdog {
  private child: ChildProcess | undefined;

  /** Resolves once the watchdog knows what to end. Nothing is keyed before that. */
  async arm(onAir: OnAir): Promise<void> {
    try {
      const child = this.child?.connected ? this.child : (this.child = this.start());
      const answered = once(child, "message", { signal: AbortSignal.timeout(START_TIMEOUT_MS) });
      this.tell(onAir);
      await answered;
    } catch (error) {
      const problem = `The process that guards the transmitter did not start (${messageOf(error)}), so nothing was sent.`;
      throw new LabError("LAB_UNAVAILABLE", problem);
    }
  }

  tell(onAir: OnAir): void {
    if (this.child?.connected) this.child.send(onAir, () => undefined);
  }

  /** Lets the process go. One that is still armed releases the radio first. */
  close(): void {
    if (this.child?.connected) this.child.disconnect();
  }

  private start(): ChildProcess {
    // Detached, so that what ends Node-RED's process group spares it.
    const child = fork(require.resolve("./watchdog-process"), {
      detached: true,
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: "" },
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    child.on("error", () => undefined).unref();
    return child;
  }
}
