// The main thread's handle on the thread that holds a log's file. It takes one call at a time.
import fs from "node:fs";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { codeOf, LabError, messageOf, outOfMemory } from "../base/errors";
import type { LogEngine } from "./engine/engine";
import type { EngineCall, EngineReply } from "./engine/main";

/** The thread makes many rows that live for a moment. With V8's default it would keep 48 MB for them. */
const YOUNG_HEAP_MB = 3;
/** After these, the next call starts with the file as it then is. */
const REOPENING_CODES = ["LAB_STORE_DAMAGED", "LAB_STORE_TOO_NEW", "LAB_FILE", "LAB_INTERNAL"];

interface Running {
  worker: Worker;
  exited: Promise<unknown>;
}

function deathOf(error: unknown): LabError {
  if (codeOf(error) === "ERR_WORKER_OUT_OF_MEMORY") return outOfMemory();
  return new LabError("LAB_UNAVAILABLE", `The log's SQLite library does not run here: ${messageOf(error)}`);
}

/** Changes when the file is mended, moved away or replaced. */
async function stateOf(file: string): Promise<string> {
  const stats = await fs.promises.stat(file).catch(() => undefined);
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
}

export class LogThread {
  /** Once damage has been found, nothing is written until the file has changed. It may still be read. */
  private damage: { error: LabError; state: string } | undefined;
  private running: Running | undefined;
  private settle: ((reply: EngineReply | LabError) => void) | undefined;

  constructor(private readonly file: string) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  async call<Method extends keyof LogEngine>(
    method: Method,
    ...args: Parameters<LogEngine[Method]>
  ): Promise<ReturnType<LogEngine[Method]>> {
    if (this.damage && this.damage.state !== (await stateOf(this.file))) this.damage = undefined;
    if (this.damage && (method === "write" || method === "delete")) throw this.damage.error;
    const reply = await this.exchange({ method, args });
    if (reply instanceof LabError) throw reply;
    if ("result" in reply) return reply.result as ReturnType<LogEngine[Method]>;
    if ("hasMoved" in reply) {
      await this.exchange({ method: "checkpoint", args: [] });
      await this.end();
      return this.call(method, ...args);
    }
    const { code, message, stack } = reply.failure;
    if (REOPENING_CODES.includes(code)) await this.end();
    const error = new LabError(code, message, { stack });
    if (code === "LAB_STORE_DAMAGED") this.damage = { error, state: await stateOf(this.file) };
    throw error;
  }

  /** Closes the file. The thread is asked to end, since stopping it inside SQLite's add-on could end the process. */
  async end(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    running?.worker.ref();
    running?.worker.postMessage("end" satisfies EngineCall);
    await running?.exited;
  }

  private async exchange(call: EngineCall): Promise<EngineReply | LabError> {
    const { worker } = (this.running ??= this.start());
    worker.ref();
    const reply = await new Promise<EngineReply | LabError>((resolve) => {
      this.settle = resolve;
      worker.postMessage(call);
    });
    worker.unref();
    return reply;
  }

  private start(): Running {
    const worker = new Worker(path.join(__dirname, "engine", "main.js"), {
      workerData: this.file,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    });
    worker.on("message", (reply: EngineReply) => this.settle?.(reply));
    worker.on("error", (error) => {
      if (this.running?.worker === worker) this.running = undefined;
      this.settle?.(deathOf(error));
    });
    return { worker, exited: new Promise((resolve) => worker.once("exit", resolve)) };
  }
}
