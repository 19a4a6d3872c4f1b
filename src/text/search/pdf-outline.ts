// A PDF's text, line by line. Headings are known by their larger type.
import { badInput, messageOf } from "../../base/errors";
import { asBuffer } from "../../base/values";
import type { Outline, Place } from "./outline";
import { type PdfLine, readPdfLines } from "./pdf-lines";
import { CONTENTS_LINE } from "./text-outline";

/** A heading's type is at least this much larger than the body's. */
const HEADING_SCALE = 1.15;
const MAX_HEADING_LENGTH = 120;
const MAX_WORD_LENGTH = 60;
/** A step down of more than this many times the type size starts a paragraph. */
const PARAGRAPH_STEP = 1.6;

/** The type size in which most of the text is set. */
function bodySize(lines: PdfLine[]): number {
  const characters = new Map<number, number>();
  for (const { size, text } of lines)
    characters.set(Math.round(size), (characters.get(Math.round(size)) ?? 0) + text.length);
  return [...characters].reduce((most, next) => (next[1] > most[1] ? next : most))[0];
}

/** Every word of the text in lower case, and every two that a hyphen joins within a line. */
function spellingsOf(lines: PdfLine[]): Set<string> {
  const spellings = new Set<string>();
  for (const { text } of lines) {
    for (const compound of text.toLowerCase().match(/\p{L}+(?:-\p{L}+)*/gu) ?? []) {
      const words = compound.split("-");
      words.forEach((word, at) => spellings.add(word).add(words.slice(at, at + 2).join("-")));
    }
  }
  return spellings;
}

/** Whether the hyphen that ends a line belongs to its word, as in "on-chip", going by the rest of the document. */
function isOwnHyphen(line: string, nextLine: string, spellings: Set<string>): boolean {
  const before = /([\p{L}-]*)-$/u.exec(line.slice(-MAX_WORD_LENGTH).toLowerCase())?.[1].split("-");
  const after = /^\p{L}+(?:-\p{L}+)*/u.exec(nextLine.toLowerCase())?.[0].split("-");
  if (!before || !after || spellings.has(`${before.at(-1)}${after[0]}`)) return false;
  return before.length > 1 || after.length > 1 || spellings.has(`${before.at(-1)}-${after[0]}`);
}

export async function outlineOfPdf(bytes: Uint8Array): Promise<Outline> {
  const lines = await readPdfLines(bytes).catch((error: unknown) => {
    if ((error as Error).name === "PasswordException")
      throw badInput("The PDF needs a password. Save a copy without one.");
    throw badInput(`The PDF cannot be read: ${messageOf(error).replace(/\.$/, "")}.`);
  });
  if (lines.length === 0)
    throw badInput("The PDF holds no text, as with a scan. Add a text layer with an OCR program.");

  const body = bodySize(lines);
  const spellings = spellingsOf(lines);
  const places: Place[] = [];
  const outline: Outline = { text: "", headings: [], places, links: [] };
  let lineOfPage = 0;
  lines.forEach(({ text: written, page, size, y }, index) => {
    const next = lines.at(index + 1);
    const text = written.replace(/\p{Cc}/gu, " ").trim();
    const at = outline.text.length;
    lineOfPage = places.at(-1)?.page === page ? lineOfPage + 1 : 1;
    places.push({ at, line: lineOfPage, page });
    if (text.search(CONTENTS_LINE) === 0) outline.links.push([at, at + text.length]);
    else if (size >= HEADING_SCALE * body && text.length <= MAX_HEADING_LENGTH && /\p{L}/u.test(text)) {
      outline.headings.push({ at, level: Math.max(1, Math.round(4 * (2.5 - size / body))), title: text });
    }
    const isHyphenated = /\p{Ll}[-\u00ad]$/u.test(text) && /^\p{Ll}/u.test(next?.text ?? "") && next?.page === page;
    const endsParagraph = next?.page !== page || Math.abs(y - next.y) > PARAGRAPH_STEP * size;
    if (isHyphenated) outline.text += isOwnHyphen(text, next.text, spellings) ? text : text.slice(0, -1);
    else outline.text += text + (endsParagraph ? "\n\n" : "\n");
  });
  return outline;
}

export function isPdf(bytes: Uint8Array): boolean {
  return asBuffer(bytes).toString("latin1", 0, 5) === "%PDF-";
}

export async function textOfPdf(bytes: Uint8Array): Promise<string> {
  return (await outlineOfPdf(bytes)).text;
}
