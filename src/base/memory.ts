// What this machine can spare. A job asks before it allocates: past the heap's limit V8 ends the process, and past
// the machine's memory the kernel does.
import fs from "node:fs";
import os from "node:os";
import { getHeapStatistics } from "node:v8";
import { overLimit } from "./errors";
import { formatBytes } from "./format";

/** Asking costs more than an allocation of this size. */
const SMALL_BYTES = 4e6;
/** The rest is for other flows, and for garbage that is not collected yet. */
const MEMORY_SHARE = 0.8;
const HEAP_SHARE = 0.5;

/** A figure of this process from Linux's /proc. Undefined where it is "unlimited", and on other systems. */
function procFigure(file: "limits" | "status", label: string): number | undefined {
  try {
    const figure = new RegExp(`^${label}\\s+(\\d+)`, "m").exec(fs.readFileSync(`/proc/self/${file}`, "latin1"));
    return figure ? Number(figure[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** The limits of `ulimit -d` and `ulimit -v`, each with the line of /proc/self/status that counts against it. */
function processLimits(): { limitBytes: number; gauge: string }[] {
  return [
    { limitBytes: procFigure("limits", "Max data size") ?? Infinity, gauge: "VmData:" },
    { limitBytes: procFigure("limits", "Max address space") ?? Infinity, gauge: "VmSize:" },
    // A 32-bit process has some 3 GB of addresses, however much memory the board has.
    { limitBytes: ["arm", "ia32"].includes(process.arch) ? 2.5e9 : Infinity, gauge: "VmSize:" },
  ].filter(({ limitBytes }) => limitBytes < Infinity);
}

/** The most memory that this process could ever have: the machine's, its container's, or its own limit. */
export function totalMemoryBytes(): number {
  const limits = processLimits().map(({ limitBytes }) => limitBytes);
  return Math.min(os.totalmem(), process.constrainedMemory() || Infinity, ...limits);
}

/** What a job may take now in Buffers and typed arrays. */
export function spareMemoryBytes(): number {
  const left = processLimits().map(({ limitBytes, gauge }) => limitBytes - 1024 * (procFigure("status", gauge) ?? 0));
  // macOS counts its file cache as used, and swaps as far as needed.
  const free = process.platform === "darwin" ? os.totalmem() / 2 : process.availableMemory();
  return MEMORY_SHARE * Math.max(0, Math.min(free, ...left));
}

/** What a job may take now in arrays, objects and text, on this thread's heap. */
export function spareHeapBytes(): number {
  return Math.min(HEAP_SHARE * getHeapStatistics().total_available_size, spareMemoryBytes());
}

function check(bytes: number, spare: () => number, subject: string, advice: string): void {
  if (bytes < SMALL_BYTES) return;
  const spareBytes = spare();
  if (bytes <= spareBytes) return;
  const amounts = `about ${formatBytes(bytes)} of memory, and ${formatBytes(Math.floor(spareBytes))} can be spared`;
  throw overLimit(`${subject} needs ${amounts}. ${advice}`);
}

/**
 * Refuses a job whose Buffers and typed arrays would not fit.
 * @param subject starts the sentence, as in "A grid of 86,400,000 points".
 * @param advice a sentence that says what to change.
 */
export function requireMemory(bytes: number, subject: string, advice: string): void {
  check(bytes, spareMemoryBytes, subject, advice);
}

/** As `requireMemory`, for arrays, objects and text. */
export function requireHeap(bytes: number, subject: string, advice: string): void {
  check(bytes, spareHeapBytes, subject, advice);
}
