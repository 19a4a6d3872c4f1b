// Labels as Audacity exports them, and as people type them: a start and an end in seconds, then a name, on each line.
import { badInput, describe } from "../../base/errors";
import type { Marker } from "../formats/wav-metadata";

const SECONDS = String.raw`\d+(?:[.,]\d+)?`;
const LINE = new RegExp(String.raw`^(${SECONDS})\s+(${SECONDS})(?:\s+(.*))?$`);

function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

export function isLabelTrack(text: string): boolean {
  return LINE.test(linesOf(text).find(Boolean) ?? "");
}

/** A label whose end is its start is a point. */
export function readLabelTrack(text: string): Marker[] {
  return linesOf(text).flatMap((line, at) => {
    // A line that starts with a backslash gives the frequencies of the label above it.
    if (line === "" || line.startsWith("\\")) return [];
    const [, start = "", end = "", label = ""] = LINE.exec(line) ?? [];
    const [startSeconds, endSeconds] = [start, end].map((seconds) => parseFloat(seconds.replace(",", ".")));
    if (!(endSeconds >= startSeconds)) {
      throw badInput(
        `Line ${at + 1} of the labels is ${describe(line)}. Expected a start and an end in seconds, then a name, ` +
          'such as "0.5 1.2 one".',
      );
    }
    return { startSeconds, endSeconds: endSeconds > startSeconds ? endSeconds : undefined, label };
  });
}
