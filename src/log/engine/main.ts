// The entry point of a log's thread. It opens the file at the first call, and ends when it is told to.
import { parentPort, workerData } from "node:worker_threads";
import type { ErrorCode } from "../../base/errors";
import { explainFailure } from "./database";
import { LogEngine } from "./engine";

export type EngineCall = { method: keyof LogEngine; args: unknown[] } | "end";
/** An error loses its class between threads, so it travels as data. `hasMoved` means that the call was not made. */
export type EngineReply =
  { result: unknown } | { failure: { code: ErrorCode; message: string; stack?: string } } | { hasMoved: true };

const file = workerData as string;
let engine: LogEngine | undefined;

function perform({ method, args }: Exclude<EngineCall, "end">): EngineReply {
  try {
    engine ??= new LogEngine(file);
    if (method !== "checkpoint" && engine.hasMoved()) return { hasMoved: true };
    return { result: (engine[method] as (...given: unknown[]) => unknown)(...args) };
  } catch (thrown) {
    const { code, message, stack } = explainFailure(thrown, file);
    return { failure: { code, message, stack } };
  }
}

/** The memory of a result's typed arrays, which is handed over rather than copied. */
function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

parentPort?.on("message", (call: EngineCall) => {
  if (call === "end") return parentPort?.close();
  const reply = perform(call);
  parentPort?.postMessage(reply, buffersIn(reply));
});
