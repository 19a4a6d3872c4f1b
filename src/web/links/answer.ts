import * as v from "valibot";

const documentSchema = v.object({
  /** Absolute where they are valid URLs, else as written. */
  links: v.array(v.string()),
  /** Links that no visitor follows, such as the canonical address. */
  metadata: v.optional(v.array(v.string())),
  /** Those of the links that the browser would load from the visitor's own computer. */
  localResources: v.optional(v.array(v.string())),
  /** The page sends its visitors on, and a script of it may take their fragment along. */
  forwards: v.optional(v.boolean()),
  /** What a fragment may name. A style sheet has none. */
  anchors: v.optional(v.array(v.string())),
});

/** What one URL gave, from a folder or a server. The journal stores this shape. */
export const answerSchema = v.variant("state", [
  v.object({ state: v.literal("ok"), document: v.optional(documentSchema) }),
  v.object({
    state: v.literal("moved"),
    location: v.string(),
    fragment: v.optional(v.string()),
    setsCookie: v.optional(v.boolean()),
  }),
  v.object({ state: v.picklist(["broken", "unverified"]), reason: v.string(), status: v.optional(v.number()) }),
  v.object({ state: v.literal("skipped") }),
]);

export type LinkedDocument = v.InferOutput<typeof documentSchema>;
export type LinkOutcome = v.InferOutput<typeof answerSchema>;
/** The answer at the end of any redirects. */
export type Verdict = Exclude<LinkOutcome, { state: "moved" }>;

export interface Ending {
  href: string;
  verdict: Verdict;
  /** The fragment of the last redirect that had one. It replaces the link's own. */
  fragment?: string;
}

export const OK: Verdict = { state: "ok" };
export const SKIPPED: Verdict = { state: "skipped" };

export function broken(reason: string): Verdict {
  return { state: "broken", reason };
}

export function unverified(reason: string): Verdict {
  return { state: "unverified", reason };
}

/** As many as browsers follow. */
const MAX_REDIRECTS = 20;

/** Asks for a URL, and then for wherever it has moved. */
export async function followRedirects(start: string, ask: (href: string) => Promise<LinkOutcome>): Promise<Ending> {
  const visited: string[] = [];
  let href = start;
  let fragment: string | undefined;
  let wantsCookies = false;
  while (visited.length <= MAX_REDIRECTS && !visited.includes(href)) {
    const answer = await ask(href);
    if (answer.state !== "moved") return { href, verdict: answer, fragment };
    visited.push(href);
    href = answer.location;
    fragment = answer.fragment ?? fragment;
    wantsCookies ||= answer.setsCookie === true;
  }
  return { href, verdict: wantsCookies ? unverified("the host insists on cookies") : broken("redirects without end") };
}

/** Splits an absolute URL at its "#". */
export function splitFragment(href: string): [href: string, fragment: string] {
  const at = href.indexOf("#");
  return at < 0 ? [href, ""] : [href.slice(0, at), href.slice(at + 1)];
}

export function isWebUrl(href: string): boolean {
  return /^https?:\/\//.test(href);
}
