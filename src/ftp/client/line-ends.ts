/**
 * Gives a function that rewrites the line ends, LF or CR LF, in a stream of chunks. Call it with no chunk at the end:
 * it holds back a last CR, which may be half of a pair.
 */
export function lineEndConverter(lineEnd: string): (chunk?: Uint8Array) => Buffer {
  let held = "";
  return (chunk) => {
    const text = held + Buffer.from(chunk ?? []).toString("latin1");
    held = chunk && text.endsWith("\r") ? "\r" : "";
    return Buffer.from(text.slice(0, text.length - held.length).replace(/\r?\n/g, lineEnd), "latin1");
  };
}
