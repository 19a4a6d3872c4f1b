// A process of its own that ends an over when Node-RED cannot: when that is killed, or hangs past the time limit.
import { setTimeout as sleep } from "node:timers/promises";
import { killPlayer } from "./player";
import { releaseRig, type RigAddress } from "./rigctld";

/** What is on the air now. Each message to the watchdog replaces the last, and an empty one disarms it. */
export interface OnAir {
  rig?: RigAddress;
  playerPid?: number;
  /** From now, until the watchdog steps in. */
  limitMs?: number;
}

const PATIENCE_MS = 60_000;
/** A command to key may still be on its way to the radio when the first release gets there. */
const SECOND_RELEASE_MS = 500;

async function endOver({ rig, playerPid }: OnAir): Promise<void> {
  if (playerPid !== undefined) killPlayer(playerPid);
  if (!rig) return;
  await releaseRig(rig, PATIENCE_MS);
  await sleep(SECOND_RELEASE_MS);
  await releaseRig(rig, 0);
}

function watch(): void {
  let onAir: OnAir = {};
  let timer: NodeJS.Timeout | undefined;
  const stepIn = (): void => {
    clearTimeout(timer);
    // Nobody is left to tell of a failure. The record on disk makes the next start try again.
    endOver(onAir).catch(() => undefined);
    onAir = {};
  };
  process.on("message", (message: OnAir) => {
    clearTimeout(timer);
    onAir = message;
    if (onAir.limitMs !== undefined) timer = setTimeout(stepIn, onAir.limitMs);
    process.send?.("armed", () => undefined);
  });
  process.on("disconnect", stepIn);
  // A service manager signals every process of Node-RED's. This one ends by itself, once it has nothing to guard.
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, stepIn);
}

if (require.main === module) watch();
