// A text file as bytes in which ASCII stands for itself. A long file is never one string: that would fill the heap.
import { isAscii, isUtf8 } from "node:buffer";
import { requireMemory } from "../../base/memory";
import { decodeText, markedEncoding } from "../../base/text";
import { asBuffer } from "../../base/values";

const PIECE_BYTES = 1 << 18;
const [NUL, LF, CR, CTRL_Z] = [0, 10, 13, 26];
const ADVICE = "Send it in parts.";

function fromUtf16(bytes: Uint8Array, encoding: string): Buffer {
  requireMemory(2 * bytes.length, "Decoding the file", ADVICE);
  const decoder = new TextDecoder(encoding);
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    pieces.push(Buffer.from(decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream: true })));
  return Buffer.concat(pieces);
}

export class TextFile {
  /** In UTF-8, or in Windows-1252. */
  readonly bytes: Buffer;

  constructor(content: Uint8Array | string) {
    let bytes = typeof content === "string" ? Buffer.from(content) : asBuffer(content);
    const encoding = typeof content === "string" ? undefined : markedEncoding(bytes);
    if (encoding?.startsWith("utf-16")) bytes = fromUtf16(bytes, encoding);
    // Ctrl-Z ends files from DOS, and zero bytes end those of a logger that lost its power.
    let end = bytes.length;
    while (bytes[end - 1] === NUL || bytes[end - 1] === CTRL_Z) end--;
    this.bytes = bytes.subarray(0, end);
  }

  text(start: number, end: number): string {
    const text = this.bytes.toString("utf8", start, end);
    if (!text.includes("\uFFFD")) return text;
    const bytes = this.bytes.subarray(start, end);
    return isAscii(bytes) || isUtf8(bytes) ? text : decodeText(bytes);
  }

  /** Where the line after the one that holds `offset` starts. */
  nextLine(offset: number): number {
    const { bytes } = this;
    let at = offset;
    while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
    return this.afterLineEnd(at);
  }

  /** Steps over LF, CR, CR LF, or the CR CR LF of a file that was converted twice. */
  afterLineEnd(offset: number): number {
    const { bytes } = this;
    if (offset >= bytes.length) return bytes.length;
    if (bytes[offset] === LF) return offset + 1;
    if (bytes[offset + 1] === LF) return offset + 2;
    return bytes[offset + 1] === CR && bytes[offset + 2] === LF ? offset + 3 : offset + 1;
  }

  /** Each line without its end, and without a byte-order mark. */
  *lines(): Generator<string> {
    for (let start = 0; start < this.bytes.length;) {
      const end = this.nextLine(start);
      yield this.text(start, end).replace(/^\uFEFF|[\r\n]{1,3}$/g, "");
      start = end;
    }
  }

  get endsWithLineEnd(): boolean {
    return this.bytes.at(-1) === LF || this.bytes.at(-1) === CR;
  }

  /** A file made from the lines of this one. It ends as this one does, with or without a line end. */
  rewritten(rewrite: (lines: Iterable<string>) => Iterable<string>): TextFile {
    requireMemory(3 * this.bytes.length, "Reading the file", ADVICE);
    const pieces: Buffer[] = [];
    let text = "";
    for (const line of rewrite(this.lines())) {
      text += `${line}\n`;
      if (text.length < PIECE_BYTES) continue;
      pieces.push(Buffer.from(text));
      text = "";
    }
    const bytes = Buffer.concat([...pieces, Buffer.from(text)]);
    return new TextFile(this.endsWithLineEnd ? bytes : bytes.subarray(0, -1));
  }
}
