// A PDF's text, line by line. Headings are known by their larger type.
import { badInput, messageOf } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import { asBuffer } from "../../base/values";
import type { Outline, Place } from "./outline";
import { addPdfPolyfills } from "./pdf-polyfills";
import { CONTENTS_LINE } from "./text-outline";

/** A heading's type is at least this much larger than the body's. */
const HEADING_SCALE = 1.15;
const MAX_HEADING_LENGTH = 120;
/** A step down of more than this many times the type size starts a paragraph. */
const PARAGRAPH_STEP = 1.6;

interface Line {
  text: string;
  page: number;
  /** In points, as is `y`, which counts upwards. */
  size: number;
  y: number;
}

interface TextItem {
  str: string;
  height: number;
  transform: number[];
  hasEOL: boolean;
}

function linesOfPage(items: TextItem[], page: number): Line[] {
  const lines: Line[] = [];
  let line: Line | undefined;
  for (const { str, height, transform, hasEOL } of items) {
    if (str.trim() && !line) lines.push((line = { text: "", page, size: height, y: transform[5] }));
    if (line) line.text += str;
    if (line && str.trim()) line.size = Math.min(line.size, height);
    if (hasEOL) line = undefined;
  }
  return lines;
}

async function readLines(bytes: Uint8Array): Promise<Line[]> {
  addPdfPolyfills();
  const { getDocumentProxy } = await import("unpdf");
  // pdf.js takes the array over, and refuses a Buffer.
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
  try {
    const pages: Line[][] = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const { items } = (await page.getTextContent()) as { items: object[] };
      pages.push(
        linesOfPage(
          items.filter((item): item is TextItem => "str" in item),
          number,
        ),
      );
      page.cleanup();
      reportProgress(number / pdf.numPages);
    }
    return pages.flat();
  } finally {
    await pdf.loadingTask.destroy();
  }
}

/** The type size in which most of the text is set. */
function bodySize(lines: Line[]): number {
  const characters = new Map<number, number>();
  for (const { size, text } of lines)
    characters.set(Math.round(size), (characters.get(Math.round(size)) ?? 0) + text.length);
  return [...characters].reduce((most, next) => (next[1] > most[1] ? next : most))[0];
}

export async function outlineOfPdf(bytes: Uint8Array): Promise<Outline> {
  const lines = await readLines(bytes).catch((error: unknown) => {
    if ((error as Error).name === "PasswordException")
      throw badInput("The PDF needs a password. Save a copy without one.");
    throw badInput(`The PDF cannot be read: ${messageOf(error).replace(/\.$/, "")}.`);
  });
  if (lines.length === 0)
    throw badInput("The PDF holds no text, as with a scan. Add a text layer with an OCR program.");

  const body = bodySize(lines);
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
    outline.text += isHyphenated ? text.slice(0, -1) : text + (endsParagraph ? "\n\n" : "\n");
  });
  return outline;
}

export function isPdf(bytes: Uint8Array): boolean {
  return asBuffer(bytes).toString("latin1", 0, 5) === "%PDF-";
}

export async function textOfPdf(bytes: Uint8Array): Promise<string> {
  return (await outlineOfPdf(bytes)).text;
}
