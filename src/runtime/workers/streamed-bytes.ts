// Lets a worker read a large Buffer a piece at a time. A whole copy would need as much fresh memory again, and having
// that mapped can take longer than the work itself.
import { on } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { ByteStream } from "../../base/values";

/** Enough that the worker does not wait while the main thread runs other flows. */
const PIECES_AHEAD = 8;

/** Pass one to `job.run` in place of a Buffer that is read once, from its start. */
export class StreamedBytes implements ByteStream {
  readonly length: number;

  constructor(readonly bytes: Uint8Array) {
    this.length = bytes.length;
  }

  *pieces(pieceBytes: number): Generator<Uint8Array> {
    for (let at = 0; at < this.length; at += pieceBytes) yield this.bytes.subarray(at, at + pieceBytes);
  }
}

/** What stands for the bytes on their way to the worker. */
export interface StreamHandle {
  piecePort: MessagePort;
  length: number;
}

/** An empty buffer goes to the main thread, and comes back filled from `start` on. */
interface PieceRequest {
  start: number;
  buffer: ArrayBuffer;
}

/** Answers the worker's requests until its job has `finished`. */
export function serveStream({ bytes, length }: StreamedBytes, finished: Promise<void>): StreamHandle {
  const { port1, port2 } = new MessageChannel();
  port1.on("message", (request: PieceRequest) => {
    const { start, buffer } = request;
    new Uint8Array(buffer).set(bytes.subarray(start, start + buffer.byteLength));
    port1.postMessage(request, [buffer]);
  });
  void finished.then(() => port1.close());
  return { piecePort: port2, length };
}

export function openStream({ piecePort, length }: StreamHandle): ByteStream {
  async function* pieces(pieceBytes: number): AsyncGenerator<Uint8Array> {
    let requested = 0;
    const request = (buffer: ArrayBuffer): void => {
      if (requested < length) piecePort.postMessage({ start: requested, buffer } satisfies PieceRequest, [buffer]);
      requested += pieceBytes;
    };
    if (length === 0) return;
    for (let count = 0; count < PIECES_AHEAD; count++) request(new ArrayBuffer(pieceBytes));
    for await (const [{ start, buffer }] of on(piecePort, "message") as AsyncIterable<[PieceRequest]>) {
      yield new Uint8Array(buffer, 0, Math.min(pieceBytes, length - start));
      if (start + pieceBytes >= length) return;
      request(buffer);
    }
  }
  return { length, pieces };
}
