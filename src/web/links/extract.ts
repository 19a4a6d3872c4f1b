// Finds the links and anchors of a page or a style sheet.
import { Parser } from "htmlparser2";
import { charsetOf } from "../../base/charset";
import { formatBytes } from "../../base/format";
import { decodeText } from "../../base/text";
import { type LinkedDocument, unverified } from "./answer";
import { encodeQuery } from "./charset";
import type { Pause } from "./semaphore";

export type DocumentKind = "html" | "css";

export const MAX_DOCUMENT_BYTES = 20e6;
export const TOO_LARGE = unverified(`larger than ${formatBytes(MAX_DOCUMENT_BYTES)}, so its links were not read`);

const CHARACTERS_PER_STEP = 16_384;
const LINKS_PER_STEP = 128;

const URL_ATTRIBUTES = new Map<string, string[]>([
  ...["a", "area", "link", "use", "image"].map((tag): [string, string[]] => [tag, ["href", "xlink:href"]]),
  ...["img", "script", "iframe", "frame", "embed", "source", "audio", "track", "input"].map(
    (tag): [string, string[]] => [tag, ["src"]],
  ),
  ...["body", "table", "td", "th"].map((tag): [string, string[]] => [tag, ["background"]]),
  ["video", ["src", "poster"]],
  ["object", ["data"]],
]);

const CSS_STRING = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'?`;
const CSS_BARE_URL = String.raw`[^\s"'()\\]*(?:\\(?:[\da-f]{1,6}\s?|[^])[^\s"'()\\]*)*`;
/** Comments and other strings are matched too, so that what looks like a URL inside them is passed over. */
const CSS_TOKEN = new RegExp(
  String.raw`/\*[^]*?(?:\*/|$)|@namespace[^;]*|(?:\burl\(|@import|image-set\()\s*(${CSS_STRING})|\burl\(\s*(${CSS_BARE_URL})|${CSS_STRING}`,
  "gi",
);

function unescapeCss(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6})\s?|\n|([^]))/gi, (_all, hex?: string, character?: string) =>
    hex ? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)) : (character ?? ""),
  );
}

async function addCssLinks(css: string, links: Set<string>, pause: Pause): Promise<void> {
  let tokens = 0;
  for (const [, quoted, bare] of css.matchAll(CSS_TOKEN)) {
    const link = quoted ? quoted.slice(1, -1) : bare;
    // url(#id) names an element of whichever page uses the style.
    if (link && !link.startsWith("#")) links.add(unescapeCss(link));
    if (++tokens % LINKS_PER_STEP === 0) await pause();
  }
}

/** A candidate's URL ends at white space, not at a comma: "a,b.png 2x" is one image. */
export function srcsetLinks(srcset: string): string[] {
  const candidates = srcset.matchAll(/([^\s,](?:\S*[^\s,])?)(?:,+|\s[^,]*|$)/g);
  return Array.from(candidates, ([, link]) => link);
}

function linksOfTag(tag: string, attributes: Partial<Record<string, string>>): (string | undefined)[] {
  if (tag === "meta") {
    const { content = "", property = "", "http-equiv": header = "" } = attributes;
    if (/^og:(image|audio|video)$/.test(property)) return [content];
    const target = /^\s*[\d.]+\s*[;,]\s*(?:url\s*=\s*)?(?:'([^']*)|"([^"]*)|(.*))/i.exec(content);
    return /^refresh$/i.test(header) && target ? target.slice(1) : [];
  }
  // These name a host to connect to, not a file on it.
  if (tag === "link" && /preconnect|dns-prefetch/i.test(attributes.rel ?? "")) return [];
  const links = URL_ATTRIBUTES.get(tag)?.map((name) => attributes[name]) ?? [];
  const srcset = attributes.srcset ?? attributes.imagesrcset;
  return srcset ? [...links, ...srcsetLinks(srcset)] : links;
}

async function scanHtml(
  html: string,
  links: Set<string>,
  pause: Pause,
): Promise<{ anchors: string[]; base: string | undefined }> {
  const anchors: string[] = [];
  const styles: string[] = [];
  let base: string | undefined;
  let inStyle = false;
  /** A template's content is no part of the page until a script has filled it in. */
  let templateDepth = 0;
  const parser = new Parser({
    onopentag(tag, attributes: Partial<Record<string, string>>) {
      if (templateDepth === 0) {
        if (attributes.id) anchors.push(attributes.id);
        if (tag === "a" && attributes.name) anchors.push(attributes.name);
        if (tag === "base") base ??= attributes.href;
        if (attributes.style?.includes("(")) styles.push(attributes.style);
        inStyle = tag === "style";
        if (inStyle) styles.push("");
        for (const link of linksOfTag(tag, attributes)) if (link) links.add(link);
      }
      if (tag === "template") templateDepth++;
    },
    ontext(text) {
      if (inStyle) styles[styles.length - 1] += text;
    },
    onclosetag(tag) {
      inStyle = false;
      if (tag === "template") templateDepth--;
    },
  });
  for (let at = 0; at < html.length; at += CHARACTERS_PER_STEP) {
    parser.write(html.slice(at, at + CHARACTERS_PER_STEP));
    await pause();
  }
  parser.end();
  for (const css of styles) await addCssLinks(css, links, pause).then(pause);
  return { anchors, base };
}

/** A link as an absolute URL, without any user name and password, which must not reach a report. */
export function resolveLink(link: string, base: string): string | undefined {
  const url = URL.parse(link, base);
  if (url?.username || url?.password) url.username = url.password = "";
  return url?.href;
}

/** Reads a file as a browser would that had loaded it from `href`. */
export async function readDocument(
  file: { href: string; kind: DocumentKind; bytes: Buffer; contentType?: string },
  pause: Pause,
): Promise<LinkedDocument> {
  const charset = charsetOf(file.bytes, file.contentType);
  const text = decodeText(file.bytes, charset);
  const written = new Set<string>();
  const page = file.kind === "html" ? await scanHtml(text, written, pause) : undefined;
  if (!page) await addCssLinks(text, written, pause);

  const base = resolveLink(page?.base ?? "", file.href) ?? file.href;
  const links: string[] = [];
  for (const link of written) {
    if (/^\s*(data:|javascript:|$)/i.test(link)) continue;
    links.push(resolveLink(encodeQuery(link, charset), base) ?? link);
    if (links.length % LINKS_PER_STEP === 0) await pause();
  }
  // A piece cut from a string keeps all of it in memory. The copy lets the page's text go.
  return { links, anchors: structuredClone(page?.anchors) };
}
