import { setMaxListeners } from "node:events";
import { cancelled, LabError } from "../base/errors";

/** Runs `work` with a signal that aborts along with `outer`, after a time where one is given, and when the work ends. */
export async function withDeadline<T>(
  seconds: number | undefined,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  const forward = (): void => controller.abort(outer?.reason);
  const expire = (): void => {
    const message = `The job took longer than its time limit of ${seconds} s. Raise the limit, or check the link.`;
    controller.abort(new LabError("LAB_LIMIT", message, { temporary: true }));
  };
  const timer = seconds === undefined ? undefined : setTimeout(expire, 1000 * seconds);
  outer?.addEventListener("abort", forward);
  // Each connection and each lane listens.
  setMaxListeners(0, controller.signal);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    controller.abort(cancelled());
    outer?.removeEventListener("abort", forward);
  }
}
