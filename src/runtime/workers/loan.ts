// Lets a worker read a large Buffer a piece at a time. A whole copy would need as much fresh memory again, and having
// that mapped can take longer than the work itself.
import { on } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { ByteStream } from "../../base/values";

/** Enough that the worker does not wait while the main thread runs other flows. */
const PIECES_AHEAD = 8;

/** Pass one to `job.run` in place of a Buffer that is read once, from its start. */
export class Loan implements ByteStream {
  readonly length: number;

  constructor(readonly bytes: Uint8Array) {
    this.length = bytes.length;
  }

  *pieces(pieceBytes: number): Generator<Uint8Array> {
    for (let at = 0; at < this.length; at += pieceBytes) yield this.bytes.subarray(at, at + pieceBytes);
  }
}

/** What stands for a loan on its way to the worker. */
export interface Ticket {
  lender: MessagePort;
  length: number;
}

/** An empty vessel goes to the main thread, and comes back filled from `start` on. */
interface Order {
  start: number;
  vessel: ArrayBuffer;
}

/** Fills the worker's orders until its job has `finished`. */
export function lend({ bytes, length }: Loan, finished: Promise<void>): Ticket {
  const { port1, port2 } = new MessageChannel();
  port1.on("message", (order: Order) => {
    const { start, vessel } = order;
    new Uint8Array(vessel).set(bytes.subarray(start, start + vessel.byteLength));
    port1.postMessage(order, [vessel]);
  });
  void finished.then(() => port1.close());
  return { lender: port2, length };
}

export function borrow({ lender, length }: Ticket): ByteStream {
  async function* pieces(pieceBytes: number): AsyncGenerator<Uint8Array> {
    let ordered = 0;
    const order = (vessel: ArrayBuffer): void => {
      if (ordered < length) lender.postMessage({ start: ordered, vessel } satisfies Order, [vessel]);
      ordered += pieceBytes;
    };
    if (length === 0) return;
    for (let count = 0; count < PIECES_AHEAD; count++) order(new ArrayBuffer(pieceBytes));
    for await (const [{ start, vessel }] of on(lender, "message") as AsyncIterable<[Order]>) {
      yield new Uint8Array(vessel, 0, Math.min(pieceBytes, length - start));
      if (start + pieceBytes >= length) return;
      order(vessel);
    }
  }
  return { length, pieces };
}
