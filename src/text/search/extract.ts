// A document's readable text. It keeps the lines of the source, so a place in the text is a line in the file.
import { Parser } from "htmlparser2";
import { charsetOf } from "../../base/charset";
import { decodeText } from "../../base/text";
import { asBuffer } from "../../base/values";

const UNREAD = new Set(["script", "style", "template", "svg"]);
/** Tags that can stand inside a word. Any other tag parts the text on its two sides. */
const INLINE = new Set(["a", "abbr", "b", "code", "em", "i", "mark", "small", "span", "strong", "sub", "sup", "u"]);

function htmlText(html: string): string {
  const parts: string[] = [];
  let unreadDepth = 0;
  let nextBreak = html.indexOf("\n");
  const keepBreaksBefore = (position: number): void => {
    for (; nextBreak >= 0 && nextBreak < position; nextBreak = html.indexOf("\n", nextBreak + 1)) parts.push("\n");
  };
  const atTag = (name: string, step: number): void => {
    if (UNREAD.has(name)) unreadDepth += step;
    if (!INLINE.has(name)) parts.push(" ");
  };
  const parser: Parser = new Parser({
    onopentagname: (name) => atTag(name, 1),
    onclosetag: (name) => atTag(name, -1),
    ontext(text) {
      if (unreadDepth > 0) return;
      const start = parser.startIndex;
      keepBreaksBefore(start);
      // An entity such as &#10; is no line of the source.
      if (html[start] === "&" && text === "\n") return void parts.push(" ");
      parts.push(text);
      if (text.includes("\n")) nextBreak = html.indexOf("\n", start + text.length);
    },
  });
  parser.end(html);
  return parts.join("").replace(/[^\S\n]+/g, " ");
}

/** The text of a text, Markdown or HTML file, with "\n" for every line end. */
export function documentText(bytes: Uint8Array, isHtml: boolean): string {
  const text = decodeText(bytes, isHtml ? charsetOf(asBuffer(bytes)) : undefined).replace(/\r\n?/g, "\n");
  return isHtml ? htmlText(text) : text;
}
