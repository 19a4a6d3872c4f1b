import { StringDecoder } from "node:string_decoder";

export const MAX_LINE_LENGTH = 1024;

/** Stands for text that was lost, as it does for bytes that are no UTF-8. */
const DAMAGE = "\uFFFD";
/** Control characters but tab and the line ends, and bytes that are no UTF-8. */
const NOT_TEXT = /[^\t\n\r\x20-\x7E\xA0-\uFFFC]/g;
/** Few enough to judge a slow sketch within seconds, and enough that a few stray bytes at power-up pass. */
const JUDGED_CHARACTERS = 48;
const GARBLED_SHARE = 0.25;
/** Noise holds a clean line of this length too seldom to matter. */
const CONVINCING_LENGTH = 4;
/** Fewer strange characters are damage to a line; this many are noise before it. */
const BURST_CHARACTERS = 4;

export function isDamaged(line: string): boolean {
  return line.search(NOT_TEXT) >= 0;
}

function countStrange(text: string): number {
  return text.match(NOT_TEXT)?.length ?? 0;
}

/** The lines of a text, without blank ones. An overlong line is cut short and marked as damaged. */
export function splitLines(text: string): string[] {
  const lines = text.match(/[^\r\n]+/g) ?? [];
  if (text.length <= MAX_LINE_LENGTH) return lines;
  return lines.map((line) => (line.length > MAX_LINE_LENGTH ? line.slice(0, MAX_LINE_LENGTH) + DAMAGE : line));
}

/** Gathers the pieces of a byte stream into lines that end in CR, LF or both, in bounded memory. */
export class LineSplitter {
  /** Whether the latest bytes look like noise, as they do at a wrong baud rate. A clean line ends that. */
  garbled = false;
  /** What the last piece was: the end of a clean line, a part of noise, or neither. */
  heard: "line" | "noise" | undefined;
  private readonly decoder = new StringDecoder("utf8");
  private unfinished = "";
  /** Characters since the last clean line, and the strange ones among them. */
  private judged = 0;
  private strange = 0;
  private started = false;
  /** Whether nothing strange has come since the end of the line before. */
  private endedClean = true;

  /** @param onFirst takes the first line out of a stream that may have begun in the middle of one. */
  constructor(private readonly onFirst?: (tail: string) => void) {}

  /** @param afterPause whether the line was idle before this piece. */
  push(chunk: Uint8Array | string, afterPause = false): string[] {
    // Noise may end in the first byte of a UTF-8 sequence, which would otherwise damage the line after it.
    const isInNoise = this.strange >= BURST_CHARACTERS;
    const written = this.decoder.write(chunk);
    const piece = isInNoise || countStrange(written) >= BURST_CHARACTERS ? written + this.decoder.end() : written;
    const strange = countStrange(piece);
    if (isInNoise && this.startsAfterNoise(piece, afterPause)) {
      this.unfinished = "";
      this.started = true;
    }
    const text = this.unfinished + piece;
    const end = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    this.unfinished = text.slice(end, end + MAX_LINE_LENGTH + 1);
    const lines = splitLines(text.slice(0, end));
    if (end > 0 && !this.started && !/^[\r\n]/.test(text)) this.onFirst?.(lines.shift() ?? "");
    if (end > 0) this.started = true;
    return this.judge(piece, strange, lines);
  }

  /** A boot message at another baud rate has no line end, so the sketch's first line would be joined to it. */
  private startsAfterNoise(piece: string, afterPause: boolean): boolean {
    if (countStrange(this.unfinished) < BURST_CHARACTERS) return false;
    // Where the noise ends like a number, the piece may be the rest of that number.
    const isWholeLine = /^[\t\x20-\x7E]{3,}[\r\n]/.test(piece) && !/[\d.-]$/.test(this.unfinished);
    return isWholeLine || (afterPause && !isDamaged(piece));
  }

  /** Gives the lines that can be believed. */
  private judge(piece: string, strange: number, lines: string[]): string[] {
    this.judged += piece.length;
    this.strange += strange;
    const isNoise = this.strange > 1 && this.strange > GARBLED_SHARE * this.judged;
    const wasGarbled = this.garbled || (isNoise && this.judged >= JUDGED_CHARACTERS);
    // One strange character may be a degree sign in Latin-1. A short line needs more to speak for it than being clean.
    const isConvincing = (line: string): boolean => {
      if (isDamaged(line)) return !wasGarbled && line.length >= 2 * CONVINCING_LENGTH && countStrange(line) === 1;
      return line.length >= CONVINCING_LENGTH || (strange === 0 && (this.endedClean || piece.includes(`${line}\r\n`)));
    };
    const last = lines.at(-1);
    const endsWell = last !== undefined && isConvincing(last);
    this.heard = endsWell ? "line" : isNoise && strange > 0 ? "noise" : undefined;
    this.garbled = wasGarbled && !endsWell;
    const believed = wasGarbled ? lines.filter(isConvincing) : lines;
    if (strange > 0 || last !== undefined) this.endedClean = strange === 0 && !isDamaged(last ?? "");
    if (endsWell) [this.judged, this.strange] = [this.unfinished.length, countStrange(this.unfinished)];
    // Old text must not hide new noise.
    else if (this.judged > 4 * JUDGED_CHARACTERS && !isNoise) this.judged = this.strange = 0;
    return believed;
  }
}
