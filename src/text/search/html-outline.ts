// A page's text as a reader sees it, without its menus.
import { Parser } from "htmlparser2";
import type { Heading, Outline } from "./outline";

const UNREAD = new Set(["script", "style", "template", "svg", "nav", "select"]);
const UNREAD_ROLE = /^(navigation|search|banner|contentinfo|menu|menubar)$/;
/** Each starts a line. */
const BLOCKS = new Set(
  `address article aside blockquote body br caption center dd details div dl dt fieldset figcaption figure footer form h1
  h2 h3 h4 h5 h6 header hr li main ol p pre section summary table tr ul`.split(/\s+/),
);
const CELLS = new Set(["td", "th", "img", "label", "input"]);
/** A reference manual names each entry in a `<dt>`, which ranks below all headings. */
const TERM_LEVEL = 7;
/** What generators put after a heading, as a link to it. */
const PERMALINK = /^\s*[¶#§🔗]\s*$/u;

/** It has a place once it has a word. */
type OpenHeading = Omit<Heading, "at"> & { at?: number };

class OutlineBuilder {
  readonly outline: Required<Pick<Outline, "places">> & Outline = { text: "", headings: [], places: [], links: [] };
  /** What to do as each open element closes. */
  private readonly closers: ((() => void) | undefined)[] = [];
  private readonly depth = { unread: 0, link: 0, pre: 0, title: 0, terms: 0 };
  /** The white space that is due before the next word. */
  private gap = "";
  private heading: OpenHeading | undefined;

  open(tag: string, { role = "", href }: Partial<Record<string, string>>): void {
    this.part(tag);
    if (UNREAD.has(tag) || UNREAD_ROLE.test(role)) this.enter("unread");
    else if (tag === "a" && href !== undefined) this.enter("link");
    else if (tag === "pre" || tag === "title") this.enter(tag);
    else if (tag === "dl") this.enter("terms");
    else if (/^h[1-6]$/.test(tag)) this.openHeading(Number(tag[1]));
    else if (tag === "dt") this.openHeading(TERM_LEVEL + this.depth.terms);
    else this.closers.push(undefined);
  }

  close(tag: string): void {
    this.closers.pop()?.();
    this.part(tag);
  }

  /** @param line of the file, for a piece of text that lies on one line. */
  write(piece: string, line: number): void {
    const { depth, outline, heading } = this;
    if (depth.unread > 0 || (depth.link > 0 && PERMALINK.test(piece))) return;
    if (depth.title > 0) return void (outline.title = (outline.title ?? "") + piece);
    const words = depth.pre > 0 ? piece.trimEnd() : piece.trim().replace(/\s+/g, " ");
    if (depth.pre === 0 && /^\s/.test(piece)) this.gap ||= " ";
    if (words) {
      if (outline.text) outline.text += this.gap;
      const at = outline.text.length;
      outline.text += words;
      if (outline.places.at(-1)?.line !== line) outline.places.push({ at, line });
      if (depth.link > 0 && !heading) outline.links.push([at, outline.text.length]);
      if (heading) {
        heading.at ??= at;
        heading.title += this.gap + words;
      }
      this.gap = "";
    }
    if (depth.pre === 0) this.gap ||= /\s$/.test(piece) ? " " : "";
    else this.gap = piece.endsWith("\n") ? "\n" : this.gap + piece.slice(words.length);
  }

  private part(tag: string): void {
    if (BLOCKS.has(tag)) this.gap = "\n";
    else if (CELLS.has(tag)) this.gap ||= " ";
  }

  private enter(kind: keyof OutlineBuilder["depth"]): void {
    this.depth[kind]++;
    this.closers.push(() => this.depth[kind]--);
  }

  private openHeading(level: number): void {
    if (this.heading) return void this.closers.push(undefined);
    const heading: OpenHeading = (this.heading = { level, title: "" });
    this.closers.push(() => {
      this.heading = undefined;
      if (heading.at !== undefined) this.outline.headings.push({ at: heading.at, level, title: heading.title.trim() });
    });
  }
}

/** @param html with "\n" for every line end. */
export function outlineOfHtml(html: string, isXml = false): Outline {
  const builder = new OutlineBuilder();
  let line = 1;
  let nextBreak = html.indexOf("\n");
  const parser: Parser = new Parser(
    {
      onopentag: (tag, attributes) => builder.open(tag, attributes),
      onclosetag: (tag) => builder.close(tag),
      ontext(text) {
        for (; nextBreak >= 0 && nextBreak < parser.startIndex; nextBreak = html.indexOf("\n", nextBreak + 1)) line++;
        text.split(/(?<=\n)/).forEach((piece, below) => builder.write(piece, line + below));
      },
    },
    { recognizeSelfClosing: isXml, recognizeCDATA: isXml },
  );
  parser.end(html);
  return builder.outline;
}
