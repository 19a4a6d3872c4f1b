import { StringDecoder } from "node:string_decoder";

export const MAX_LINE_LENGTH = 1024;

/** Stands for text that was lost, as it does for bytes that are no UTF-8. */
const DAMAGE = "\uFFFD";
/** Control characters but tab and the line ends, and bytes that are no UTF-8. */
const NOT_TEXT = /[^\t\n\r\x20-\x7E\xA0-\uFFFC]/g;
/** Few enough to judge a slow sketch within seconds, and enough that a few stray bytes at power-up pass. */
const JUDGED_CHARACTERS = 48;
const GARBLED_SHARE = 0.25;

export function isDamaged(line: string): boolean {
  return line.search(NOT_TEXT) >= 0;
}

/** The lines of a text, without blank ones. An overlong line is cut short and marked as damaged. */
export function splitLines(text: string): string[] {
  const lines = text.match(/[^\r\n]+/g) ?? [];
  if (text.length <= MAX_LINE_LENGTH) return lines;
  return lines.map((line) => (line.length > MAX_LINE_LENGTH ? line.slice(0, MAX_LINE_LENGTH) + DAMAGE : line));
}

/** Gathers the pieces of a byte stream into lines that end in CR, LF or both, in bounded memory. */
export class LineSplitter {
  /** Whether the latest bytes look like noise, as they do at a wrong baud rate. */
  garbled = false;
  private readonly decoder = new StringDecoder("utf8");
  private unfinished = "";
  private judged = 0;
  private strange = 0;
  private started = false;

  /** @param onFirst takes the first line out of a stream that may have begun in the middle of one. */
  constructor(private readonly onFirst?: (tail: string) => void) {}

  push(chunk: Uint8Array | string): string[] {
    const piece = this.decoder.write(chunk);
    this.judge(piece);
    const text = this.unfinished + piece;
    const end = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    this.unfinished = text.slice(end, end + MAX_LINE_LENGTH + 1);
    if (end === 0) return [];
    const lines = splitLines(text.slice(0, end));
    if (!this.started && !/^[\r\n]/.test(text)) this.onFirst?.(lines.shift() ?? "");
    this.started = true;
    return lines;
  }

  private judge(piece: string): void {
    this.judged += piece.length;
    this.strange += piece.match(NOT_TEXT)?.length ?? 0;
    if (this.judged < JUDGED_CHARACTERS) return;
    this.garbled = this.strange > GARBLED_SHARE * this.judged;
    this.judged = this.strange = 0;
  }
}
