// Finds the links and anchors of a page, by the HTML standard.
import { Parser } from "htmlparser2";
import { scanCss } from "./css";
import type { Pause } from "./semaphore";

/** Who uses a link: programs such as search engines, a visitor who clicks, or the browser as it loads the page. */
export type LinkRole = "metadata" | "hyperlink" | "resource";
export type OnLink = (link: string, role: LinkRole) => void;

export interface PageFacts {
  anchors: string[];
  base: string | undefined;
  /** It sends its visitors on to another page, and has a script that may take their fragment along. */
  forwards: boolean;
}

type Attributes = Partial<Record<string, string>>;

const CHARACTERS_PER_STEP = 16_384;

const URL_ATTRIBUTES = new Map<string, string[]>([
  ...["a", "area", "link", "use", "feimage"].map((tag): [string, string[]] => [tag, ["href", "xlink:href"]]),
  ...["img", "iframe", "frame", "embed", "source", "audio", "track", "input"].map((tag): [string, string[]] => [
    tag,
    ["src"],
  ]),
  ...["image", "script"].map((tag): [string, string[]] => [tag, ["src", "href", "xlink:href"]]),
  ...["body", "table", "tr", "td", "th"].map((tag): [string, string[]] => [tag, ["background"]]),
  ["video", ["src", "poster"]],
  ["object", ["data"]],
]);

/** These name a host to connect to or a vocabulary, not a file. */
const NO_FILE_REL = /(^|\s)(preconnect|dns-prefetch|profile|schema\.\S+)(\s|$)/i;
const METADATA_REL = /^\s*(canonical|shortlink|pingback|webmention|edituri|wlwmanifest)\s*$/i;
const RESOURCE_REL = /stylesheet|icon|manifest|preload/i;

/** The standard's "shared declarative refresh steps": a time, a separator, perhaps `url=`, perhaps quotes. */
const REFRESH = /^\s*[\d.]+(?:$|(?=[\s;,])\s*[;,]?\s*(?:url\s*=\s*)?(?:'([^']*)|"([^"]*)|([^]*)))/i;

/** Where a refresh leads: "" for the page itself, and undefined where a browser ignores it. */
export function refreshTarget(content: string): string | undefined {
  const match = REFRESH.exec(content);
  return match ? (match[1] ?? match[2] ?? match[3] ?? "") : undefined;
}

/** A candidate's URL ends at white space, not at a comma: "a,b.png 2x" is one image. */
export function srcsetLinks(srcset: string): string[] {
  const candidates = srcset.matchAll(/([^\s,](?:\S*[^\s,])?)(?:,+|\s[^,]*|$)/g);
  return Array.from(candidates, ([, link]) => link);
}

function roleOf(tag: string, rel = ""): LinkRole {
  if (tag !== "link") return tag === "a" || tag === "area" ? "hyperlink" : "resource";
  if (METADATA_REL.test(rel)) return "metadata";
  return RESOURCE_REL.test(rel) ? "resource" : "hyperlink";
}

class PageScanner {
  readonly anchors: string[] = [];
  readonly styles: string[] = [];
  /** The pages that frames hold in their `srcdoc`. */
  readonly framed: string[] = [];
  base: string | undefined;
  refresh: string | undefined;
  hasScript = false;
  private inStyle = false;
  /**
   * The open templates. A plain one is no part of the page until a script has filled it in. A declarative shadow root
   * is shown, but its ids are its own, and no fragment finds them.
   */
  private readonly templates: ("inert" | "shadow")[] = [];

  constructor(
    private readonly onLink: OnLink,
    private readonly isXml: boolean,
  ) {}

  onopentag(name: string, attributes: Attributes): void {
    const tag = this.localName(name);
    const scope = this.templates.at(-1);
    if (scope === undefined) this.readDocumentFacts(tag, attributes);
    if (scope !== "inert") this.readLinks(tag, attributes, scope === "shadow");
    if (tag !== "template") return;
    const isShadow = scope !== "inert" && !this.isXml && /^(open|closed)$/i.test(attributes.shadowrootmode ?? "");
    this.templates.push(isShadow ? "shadow" : "inert");
  }

  ontext(text: string): void {
    if (this.inStyle) this.styles[this.styles.length - 1] += text;
  }

  onclosetag(name: string): void {
    this.inStyle = false;
    if (this.localName(name) === "template") this.templates.pop();
  }

  private localName(name: string): string {
    return (this.isXml ? name.slice(name.indexOf(":") + 1) : name).toLowerCase();
  }

  private readDocumentFacts(tag: string, attributes: Attributes): void {
    if (attributes.id) this.anchors.push(attributes.id);
    if (tag === "a" && attributes.name) this.anchors.push(attributes.name);
    if (tag === "base") this.base ??= attributes.href;
    if (tag === "script") this.hasScript = true;
    if (tag !== "meta") return;
    const { content = "", property = "", "http-equiv": header = "" } = attributes;
    if (/^og:(image|audio|video)$/.test(property)) this.onLink(content, "resource");
    if (/^refresh$/i.test(header) && this.refresh === undefined) {
      this.refresh = refreshTarget(content);
      if (this.refresh) this.onLink(this.refresh, "resource");
    }
  }

  private readLinks(tag: string, attributes: Attributes, inShadow: boolean): void {
    if (attributes.style?.includes("(")) this.styles.push(attributes.style);
    this.inStyle = tag === "style";
    if (this.inStyle) this.styles.push("");
    const names = URL_ATTRIBUTES.get(tag);
    if (!names || (tag === "link" && NO_FILE_REL.test(attributes.rel ?? ""))) return;
    if (tag === "iframe" && attributes.srcdoc !== undefined) return void this.framed.push(attributes.srcdoc);
    const role = roleOf(tag, attributes.rel);
    for (const name of names) {
      const link = attributes[name];
      const namesShadowElement = inShadow && role === "resource" && link?.startsWith("#");
      if (link && !namesShadowElement) this.onLink(link, role);
    }
    const srcset = attributes.srcset ?? attributes.imagesrcset;
    if (srcset) for (const link of srcsetLinks(srcset)) this.onLink(link, role);
  }
}

/** @param isXml for XHTML, where `<script/>` is a whole element. In HTML it swallows the rest of the page. */
export async function scanHtml(html: string, isXml: boolean, onLink: OnLink, pause: Pause): Promise<PageFacts> {
  const page = new PageScanner(onLink, isXml);
  // Not xmlMode, which lacks the entities that XHTML's DTD defines.
  const parser = new Parser(page, { recognizeSelfClosing: isXml, recognizeCDATA: isXml });
  for (let at = 0; at < html.length; at += CHARACTERS_PER_STEP) {
    parser.write(html.slice(at, at + CHARACTERS_PER_STEP));
    await pause();
  }
  parser.end();
  for (const css of page.styles) await scanCss(css, (link) => onLink(link, "resource"), pause).then(pause);
  const onFramedLink: OnLink = (link, role) => void (link.startsWith("#") || onLink(link, role));
  for (const framed of page.framed) await scanHtml(framed, false, onFramedLink, pause);
  return { anchors: page.anchors, base: page.base, forwards: Boolean(page.refresh) && page.hasScript };
}
