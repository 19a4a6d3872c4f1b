// Lets the many tasks of a check share the event loop, the disk and the network.
import { pacer } from "../../base/pace";

/** Await it between steps of work. It throws once the check has been aborted. */
export type Pause = () => Promise<void>;

/** One pacer for tasks that run side by side. With one each, their turns would add up. */
export function sharedPacer(signal: AbortSignal): Pause {
  const pause = pacer();
  let pending: Promise<void> | undefined;
  return () =>
    (pending ??= pause().then(() => {
      pending = undefined;
      signal.throwIfAborted();
    }));
}

interface Waiter {
  start: () => void;
  next?: Waiter;
}

/** Runs a limited number of tasks at a time, in the order in which they came. */
export class Limiter {
  private first: Waiter | undefined;
  private last: Waiter | undefined;

  constructor(private free: number) {}

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((start) => this.enqueue({ start }));
    try {
      return await task();
    } finally {
      const waiter = this.first;
      this.first = waiter?.next;
      if (waiter) waiter.start();
      else this.free++;
    }
  }

  private enqueue(waiter: Waiter): void {
    if (this.first && this.last) this.last.next = waiter;
    else this.first = waiter;
    this.last = waiter;
  }
}
