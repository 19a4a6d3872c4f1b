// The entry point of the pool's threads.
import { createRequire } from "node:module";
import { move, transferableSymbol, valueSymbol } from "piscina";
import { type ErrorCode, toLabError } from "../../base/errors";
import { reportProgressTo } from "../../base/progress";
import { packMove, unpack } from "./transfer";

export interface WorkerRequest {
  file: string;
  name: string;
  args: unknown;
  progress: Float32Array;
}

/** An error loses its class and properties between threads, so it travels as data. */
export type WorkerReply = { result: unknown } | { failure: { code: ErrorCode; message: string; stack?: string } };

const load = createRequire(__filename);

export async function perform({ file, name, args, progress }: WorkerRequest): Promise<unknown> {
  reportProgressTo(progress);
  try {
    const work = (load(file) as Record<string, (...args: unknown[]) => unknown>)[name];
    const { value, transferList } = packMove(await work(...(unpack(args) as unknown[])));
    const reply: WorkerReply = { result: value };
    return move({ [transferableSymbol]: transferList, [valueSymbol]: reply });
  } catch (thrown) {
    const error = toLabError(thrown);
    return { failure: { ...error, message: error.message, stack: error.stack } } satisfies WorkerReply;
  }
}
