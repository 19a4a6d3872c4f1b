import { getHeapStatistics } from "node:v8";
import { cancelled, type LabError, overLimit, toLabError } from "../../base/errors";
import { counted } from "../../base/format";
import { totalMemoryBytes } from "../../base/memory";
import { pacer } from "../../base/pace";
import type { MaybePromise } from "../../base/values";
import { type Context, type Message } from "./context";
import { Job } from "./job";
import type { Fields } from "../settings/spec";

const MAX_WAITING_MESSAGES = 100_000;
const MAX_WAITING_BYTES = 1e9;
/** What a small message takes of the heap while it waits, with its callbacks. */
const MESSAGE_BYTES = 500;

let limits: { bufferBytes: number; heapBytes: number } | undefined;

export interface Delivery {
  msg: Message;
  send: (outputs: (Message | null)[]) => void;
  done: (error?: Error) => void;
}

export type Outcome = MaybePromise<Message | undefined | void>;

/** The share of the queue's limit that a payload takes. Buffers count against the machine, the rest against the heap. */
function backlogShare(payload: unknown): number {
  limits ??= {
    bufferBytes: Math.min(MAX_WAITING_BYTES, totalMemoryBytes() / 8),
    heapBytes: Math.min(MAX_WAITING_BYTES, totalMemoryBytes() / 8, getHeapStatistics().heap_size_limit / 4),
  };
  const limit = ArrayBuffer.isView(payload) ? limits.bufferBytes : limits.heapBytes;
  return sizeOf(payload) / limit + MESSAGE_BYTES / limits.heapBytes;
}

/** A quick estimate: an array counts as so many of its first item. */
function sizeOf(value: unknown, depth = 0): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null || depth > 2) return 0;
  if (Array.isArray(value)) return value.length * (8 + sizeOf(value[0], depth + 1));
  return Object.values(value).reduce((sum: number, item) => sum + 24 + sizeOf(item, depth + 1), 24);
}

/** Handles a node's messages one at a time, so results leave in input order, and ends each in exactly one `done`. */
export class Inbox<F extends Fields> {
  private waiting: (Delivery & { share: number })[] = [];
  private waitingShare = 0;
  private next = 0;
  private current: Job<F> | undefined;
  private draining: Promise<void> | undefined;
  private lastFailed = false;

  constructor(
    private readonly node: Context<F>,
    private readonly handle: (msg: Message, job: Job<F>) => Outcome,
  ) {}

  accept(delivery: Delivery): void {
    if (!this.draining) {
      const running = this.start(delivery);
      if (running) this.draining = this.drain(running);
      return;
    }
    const count = this.waiting.length - this.next;
    const share = backlogShare(this.node.property.read(delivery.msg));
    if (count >= MAX_WAITING_MESSAGES || (count > 0 && this.waitingShare + share > 1)) {
      const backlog = `${counted(count, "message")}, all that it has room for`;
      this.refuse(delivery, overLimit(`The node is behind by ${backlog}. Send less often, or wait for its results.`));
      return;
    }
    this.waiting.push({ ...delivery, share });
    this.waitingShare += share;
  }

  /** Cancels the running job and all that wait. Resolves once the running one has ended. */
  async cancel(): Promise<void> {
    const dropped = this.waiting.slice(this.next);
    this.waiting = [];
    this.next = this.waitingShare = 0;
    this.current?.cancel();
    for (const delivery of dropped) this.refuse(delivery, cancelled());
    await this.draining;
  }

  /** Gives a promise only where the handler did: a quick one costs no turn of the event loop. */
  private start(delivery: Delivery): Promise<void> | undefined {
    const job = (this.current = new Job(this.node, delivery.msg, delivery.send));
    try {
      const outcome = this.handle(delivery.msg, job);
      if (outcome instanceof Promise) {
        return outcome
          .then((result) => this.succeed(delivery, job, result))
          .catch((error: unknown) => this.fail(delivery, job, error));
      }
      this.succeed(delivery, job, outcome);
    } catch (error) {
      this.fail(delivery, job, error);
    }
    return undefined;
  }

  private async drain(running: Promise<void>): Promise<void> {
    const pause = pacer();
    await running;
    while (this.next < this.waiting.length) {
      const delivery = this.waiting[this.next++];
      this.waitingShare -= delivery.share;
      // Dropping the handled half at once keeps the queue linear in time, where shift() would not.
      if (2 * this.next >= this.waiting.length) {
        this.waiting = this.waiting.slice(this.next);
        this.next = 0;
      }
      await this.start(delivery);
      await pause();
    }
    this.waitingShare = 0;
    this.draining = undefined;
  }

  private succeed(delivery: Delivery, job: Job<F>, result: Awaited<Outcome>): void {
    if (job.isCancelled) throw cancelled();
    this.current = undefined;
    const { statusLine } = this.node;
    const outdated = statusLine.state === "busy" || (this.lastFailed && statusLine.state === "error");
    if (outdated) statusLine.set(undefined);
    this.lastFailed = false;
    if (result) job.finish(result);
    delivery.done();
  }

  private fail(delivery: Delivery, job: Job<F>, thrown: unknown): void {
    this.current = undefined;
    const error = this.node.property.explain(toLabError(thrown), delivery.msg);
    this.refuse(delivery, job.isCancelled && error.code === "LAB_INTERNAL" ? cancelled() : error);
  }

  private refuse(delivery: Delivery, error: LabError): void {
    this.lastFailed = true;
    this.node.status("error", error.message);
    delivery.done(error);
  }
}
