// Runs the command that plays a WAV file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { LabError, messageOf, shorten } from "../../base/errors";

/** Stands in a command for the path of the WAV, for a player that cannot read its standard input. */
const FILE_MARK = "{file}";
const MAX_COMPLAINT_LENGTH = 300;
/** The shell's exit code for a command that it cannot find. */
const NOT_FOUND = 127;

/** Ends a player along with all that its shell has started. */
export function killPlayer(pid: number): void {
  try {
    if (process.platform !== "win32") process.kill(-pid, "SIGKILL");
    else spawn("taskkill", ["/pid", String(pid), "/t", "/f"]).on("error", () => undefined);
  } catch {
    // It has ended already.
  }
}

function playerFailure(command: string, problem: string): LabError {
  return new LabError("LAB_PLAYER", `The player "${shorten(command, 60)}" ${problem}`);
}

async function run(
  command: string,
  input: Uint8Array | undefined,
  signal: AbortSignal,
  onStart: (pid: number) => void,
): Promise<void> {
  signal.throwIfAborted();
  const detached = process.platform !== "win32";
  const child = spawn(command, { shell: true, detached, stdio: ["pipe", "ignore", "pipe"] });
  const { pid } = child;
  const stop = (): void => void (pid !== undefined && killPlayer(pid));
  let complaint = "";
  child.stderr.on(
    "data",
    (text: Buffer) => (complaint = `${complaint}${text.toString()}`.slice(-MAX_COMPLAINT_LENGTH)),
  );
  // A player may end without reading all of its input: its exit code tells how it went.
  child.stdin.on("error", () => undefined).end(input);
  child.once("exit", () => {
    if (detached) stop();
    // A sound server that the player started may keep the pipe open for good.
    setTimeout(() => child.stderr.destroy(), 50);
  });
  signal.addEventListener("abort", stop);
  if (pid !== undefined) onStart(pid);
  const [code, killedBy] = (await once(child, "close")
    .catch((error: unknown) => Promise.reject(playerFailure(command, `cannot start: ${messageOf(error)}.`)))
    .finally(() => signal.removeEventListener("abort", stop))) as [number | null, string | null];
  signal.throwIfAborted();
  if (code === NOT_FOUND) throw playerFailure(command, 'is not installed. Install it, or change "Player".');
  if (code !== 0)
    throw playerFailure(command, `failed (${code ?? killedBy}): ${complaint.trim() || "it said nothing."}`);
}

/** Resolves when the player has ended well. An abort kills it, and rejects with the signal's reason. */
export async function play(
  command: string,
  wav: Uint8Array,
  signal: AbortSignal,
  onStart: (pid: number) => void,
): Promise<void> {
  if (!command.includes(FILE_MARK)) return run(command, wav, signal, onStart);
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), "labkit-"));
  try {
    const file = path.join(folder, "over.wav");
    await fs.writeFile(file, wav);
    await run(command.replaceAll(FILE_MARK, `"${file}"`), undefined, signal, onStart);
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}
