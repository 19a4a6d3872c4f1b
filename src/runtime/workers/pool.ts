// The worker threads that all nodes share. They start on first use, and end when idle or when the last node closes.
import os from "node:os";
import path from "node:path";
import type { Piscina } from "piscina";
import { codeOf, LabError, outOfMemory } from "../../base/errors";
import { packCopy, unpack } from "./transfer";
import type { WorkerReply, WorkerRequest } from "./thread";

const MAX_THREADS = 4;
const IDLE_MS = 30_000;
const PROGRESS_MS = 250;
const BUILD_ROOT = path.join(__dirname, "..", "..", "..") + path.sep;

type Work = (...args: never[]) => unknown;

const modulePaths = new WeakMap<Work, string>();
let pool: Promise<Piscina> | undefined;
let holders = 0;

/** A function cannot cross threads, so the worker loads the module that exports it. */
function moduleExporting(work: Work): string {
  const modulePath =
    modulePaths.get(work) ??
    Object.keys(require.cache).find(
      (file) =>
        file.startsWith(BUILD_ROOT) && (require.cache[file]?.exports as Record<string, unknown>)[work.name] === work,
    );
  if (!modulePath) throw new Error(`"${work.name}" must be a named export to run in a worker`);
  modulePaths.set(work, modulePath);
  return modulePath;
}

async function startPool(): Promise<Piscina> {
  const { Piscina } = await import("piscina");
  const started = new Piscina({
    filename: path.join(__dirname, "thread.js"),
    name: "perform",
    minThreads: 0,
    maxThreads: Math.min(MAX_THREADS, os.availableParallelism()),
    idleTimeout: IDLE_MS,
    // A worker that sleeps in Atomics.wait collects no garbage, and would sit on its last job's memory.
    atomics: "disabled",
  });
  // A thread that dies fails its own job. One that dies idle is replaced, and must not take Node-RED with it.
  started.on("error", () => undefined);
  return started;
}

/** Keeps the pool available until the returned function is called. */
export function holdPool(): () => Promise<void> {
  holders++;
  return async () => {
    if (--holders > 0) return;
    const stopping = pool;
    pool = undefined;
    await (await stopping)?.destroy();
  };
}

/**
 * Calls an exported function in a worker. Arguments and result must be plain data. The result's large typed arrays
 * are moved, not copied, so the function must keep no use for them. Aborting ends the thread at once.
 */
export async function runInWorker(
  work: Work,
  args: unknown[],
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<unknown> {
  const progress = new Float32Array(new SharedArrayBuffer(Float32Array.BYTES_PER_ELEMENT));
  const timer = setInterval(() => onProgress(progress[0]), PROGRESS_MS);
  let finish = (): void => undefined;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  try {
    const { value, transferList } = await packCopy(args, signal, finished);
    signal.throwIfAborted();
    const request: WorkerRequest = { file: moduleExporting(work), name: work.name, args: value, progress };
    const threads = await (pool ??= startPool());
    const reply = (await threads.run(request, { signal, transferList: transferList as never })) as WorkerReply;
    if ("result" in reply) return unpack(reply.result);
    throw new LabError(reply.failure.code, reply.failure.message, reply.failure);
  } catch (error) {
    if (codeOf(error) !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw outOfMemory();
  } finally {
    clearInterval(timer);
    finish();
  }
}
