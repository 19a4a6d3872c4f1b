// Which files are documents, and how each kind is read.
import { charsetOf } from "../../base/charset";
import { badInput } from "../../base/errors";
import { decodeText } from "../../base/text";
import { asBuffer } from "../../base/values";
import { withoutNulls } from "../binary";
import { outlineOfHtml } from "./html-outline";
import type { Outline } from "./outline";
import { type Passage, splitPassages } from "./passages";
import { outlineOfPdf } from "./pdf-outline";
import { outlineOfText } from "./text-outline";

/** Raise it when files give other passages than before, so that a stored index is brought up to date. */
export const READER_VERSION = 3;

const FORMATS = {
  plain: /\.(txt|text|rst)$|(^|\/)README$/i,
  markdown: /\.(md|markdown)$/i,
  mdx: /\.mdx$/i,
  html: /\.s?html?$/i,
  xhtml: /\.xhtml?$/i,
  pdf: /\.pdf$/i,
};
type Format = keyof typeof FORMATS;

export function formatOfDocument(file: string): Format | undefined {
  return (Object.keys(FORMATS) as Format[]).find((format) => FORMATS[format].test(file));
}

async function outlineOf(bytes: Uint8Array, format: Format): Promise<Outline> {
  if (format === "pdf") return outlineOfPdf(bytes);
  const isHtml = format === "html" || format === "xhtml";
  const decoded = decodeText(bytes, isHtml ? charsetOf(asBuffer(bytes)) : undefined);
  const text = withoutNulls(decoded)?.replace(/\r\n?/g, "\n");
  if (text === undefined) throw badInput("It holds binary data, not text.");
  return isHtml ? outlineOfHtml(text, format === "xhtml") : outlineOfText(text, format);
}

export async function passagesOfFile(bytes: Uint8Array, name: string): Promise<Passage[]> {
  const passages = splitPassages(await outlineOf(bytes, formatOfDocument(name) ?? "plain"));
  if (passages.length === 0) throw badInput("It holds no text.");
  return passages;
}
