import { badInput } from "../../base/errors";
import { documentText } from "./extract";

/** About 130 words: enough to answer a question, and within the 256 tokens that small embedding models read. */
const MAX_LENGTH = 800;
const OVERLAP = 200;

/** Where to cut, best first: before a heading, a paragraph, a sentence, a line, a word. */
const BREAKS = [/\n(?=#{1,6} )/g, /\n\s*\n/g, /[.!?]\s|[。！？]/g, /\n/g, /\s/g];

export interface Passage {
  /** The line of the file on which the text starts, from 1. */
  line: number;
  text: string;
}

/** The best place to cut between `from` and `to`, and among equally good ones the last. */
export function bestCut(text: string, from: number, to: number): number {
  const window = text.slice(from, to);
  for (const pattern of BREAKS) {
    const last = [...window.matchAll(pattern)].at(-1);
    if (last) return from + last.index + last[0].length;
  }
  const splitsSurrogatePair = (text.charCodeAt(to) & 0xfc00) === 0xdc00;
  return splitsSurrogatePair ? to - 1 : to;
}

/** Overlapping passages, so that a fact which one cut would part stands whole in the next. */
export function splitPassages(text: string): Passage[] {
  const passages: Passage[] = [];
  const visible = /\S/g;
  let line = 1;
  let counted = 0;
  for (let start = visible.exec(text)?.index; start !== undefined; start = visible.exec(text)?.index) {
    for (; counted < start; counted++) if (text[counted] === "\n") line++;
    const isLast = start + MAX_LENGTH >= text.length;
    const end = isLast ? text.length : bestCut(text, start + MAX_LENGTH / 2, start + MAX_LENGTH);
    passages.push({ line, text: text.slice(start, end).trimEnd() });
    if (isLast) break;
    const opensSection = text[end] === "#" && text[end - 1] === "\n";
    visible.lastIndex = opensSection ? end : bestCut(text, end - OVERLAP, end - OVERLAP / 3);
  }
  return passages;
}

export function passagesOfFile(bytes: Uint8Array, name: string): Passage[] {
  const text = documentText(bytes, /\.x?html?$/i.test(name));
  if (text.includes("\0")) throw badInput("It holds binary data, not text.");
  return splitPassages(text);
}
