// What an unfinished upload left on the server is read back before it is built on. Its size proves nothing: writes
// can land out of order and leave holes, and the source may have changed while it was being sent.
import { succeeds } from "./errors";
import type { RemoteSession, UploadContent } from "./session";

/** Compares a remote file with the content that it should begin with, and remembers how far the two agree. */
export class PrefixCheck {
  /** It survives a lost connection, so that a poor link does not read the same part again and again. */
  matchingBytes = 0;

  constructor(private readonly content: UploadContent) {}

  /** How many bytes at the start of a remote file of `size` bytes are right. What cannot be read back is not. */
  async run(session: RemoteSession, path: string, size: number): Promise<number> {
    if (size < this.matchingBytes || size > this.content.size) this.matchingBytes = 0;
    if (size === this.matchingBytes || size > this.content.size) return this.matchingBytes;
    const offset = this.matchingBytes;
    const local = iterate(this.content.from(offset));
    let expected: Uint8Array = new Uint8Array();
    let differs = false;
    const compare = async (chunk: Buffer): Promise<void> => {
      for (let at = 0; at < chunk.length && !differs;) {
        if (expected.length === 0) {
          const next = await local.next();
          if (next.done) differs = true;
          else expected = next.value;
          continue;
        }
        const length = Math.min(chunk.length - at, expected.length);
        differs = !chunk.subarray(at, at + length).equals(expected.subarray(0, length));
        if (!differs) this.matchingBytes += length;
        expected = expected.subarray(length);
        at += length;
      }
    };
    try {
      await succeeds(session.read(path, compare, { offset }));
    } finally {
      await local.return();
    }
    return this.matchingBytes;
  }
}

async function* iterate(chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  yield* chunks;
}
