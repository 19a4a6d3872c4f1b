// Reads a page or a style sheet into its absolute links and its anchors.
import { charsetOf } from "../../base/charset";
import { formatBytes } from "../../base/format";
import { requireHeap } from "../../base/memory";
import { decodeText } from "../../base/text";
import { isLoopbackUrl } from "./addresses";
import { type LinkedDocument, unverified } from "./answer";
import { encodeQuery } from "./charset";
import { scanCss } from "./css";
import { type LinkRole, type OnLink, refreshTarget, scanHtml } from "./html";
import type { Pause } from "./semaphore";

export type DocumentKind = "html" | "xhtml" | "css";

export interface DocumentFile {
  href: string;
  kind: DocumentKind;
  bytes: Buffer;
  contentType?: string;
  /** The server's Refresh header. */
  refresh?: string;
}

export const MAX_DOCUMENT_BYTES = 20e6;
export const TOO_LARGE = unverified(`larger than ${formatBytes(MAX_DOCUMENT_BYTES)}, so its links were not read`);

const LINKS_PER_STEP = 128;
const LINKS_PER_MEMORY_CHECK = 32_768;
/** A link as written, and as an absolute URL. */
const LINK_BYTES = 200;
/** A link that a page uses in several ways has the last of these roles. */
const ROLES: LinkRole[] = ["metadata", "hyperlink", "resource"];

/** A link as an absolute URL, without any user name and password, which must not reach a report. */
export function resolveLink(link: string, base: string): string | undefined {
  const url = URL.parse(link, base);
  if (url?.username || url?.password) url.username = url.password = "";
  return url?.href;
}

/** Reads a file as a browser would that had loaded it from `href`. */
export async function readDocument(file: DocumentFile, pause: Pause): Promise<LinkedDocument> {
  const requireRoom = (bytes: number): void =>
    requireHeap(bytes, `Reading ${new URL(file.href).pathname}`, 'Add it to "Exclude".');
  requireRoom(2 * file.bytes.length);
  const charset = charsetOf(file.bytes, file.contentType);
  const text = decodeText(file.bytes, charset);

  const written = new Map<string, LinkRole>();
  const onLink: OnLink = (link, role) => {
    const earlier = written.get(link);
    if (!earlier || ROLES.indexOf(role) > ROLES.indexOf(earlier)) written.set(link, role);
    if (!earlier && written.size % LINKS_PER_MEMORY_CHECK === 0) requireRoom(written.size * LINK_BYTES);
  };
  const page = file.kind === "css" ? undefined : await scanHtml(text, file.kind === "xhtml", onLink, pause);
  if (!page) await scanCss(text, (link) => onLink(link, "resource"), pause);
  const refresh = page && refreshTarget(file.refresh ?? "");
  if (refresh) onLink(resolveLink(refresh, file.href) ?? refresh, "resource");

  const base = resolveLink(page?.base ?? "", file.href) ?? file.href;
  const isServedLocally = isLoopbackUrl(file.href);
  // A piece cut from a string keeps all of it in memory. The copy lets the page's text go.
  const document: LinkedDocument = { links: [], anchors: structuredClone(page?.anchors) };
  if (page?.forwards) document.forwards = true;
  let count = 0;
  for (const [link, role] of written) {
    if (/^\s*(data:|javascript:|$)/i.test(link)) continue;
    const href = resolveLink(encodeQuery(link, charset), base) ?? link;
    (role === "metadata" ? (document.metadata ??= []) : document.links).push(href);
    if (role === "resource" && !isServedLocally && isLoopbackUrl(href)) (document.localResources ??= []).push(href);
    if (++count % LINKS_PER_STEP === 0) await pause();
  }
  return document;
}
