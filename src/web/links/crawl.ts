// Follows links from page to page, asks for each URL once, and keeps track of who links where.
import { unescape } from "node:querystring";
import { overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { spareHeapBytes } from "../../base/memory";
import {
  broken,
  type Ending,
  followRedirects,
  type LinkedDocument,
  type LinkOutcome,
  SKIPPED,
  splitFragment,
  unverified,
  type Verdict,
} from "./answer";
import { missingSchemeHint, verdictOnSight } from "./schemes";
import type { Pause } from "./semaphore";

const MAX_URLS = 500_000;
const LINKS_PER_STEP = 64;
/** What the crawl keeps on the heap for each of these, beside its text. A URL's share includes its waiting request. */
const HEAP_BYTES = { url: 2500, link: 200, holder: 12, anchor: 60 };

/** Where answers come from. */
export interface LinkSource {
  ask(url: URL): Promise<LinkOutcome>;
  /** Whether the links of the page at this URL belong to the check. Those of a style sheet always do. */
  covers(href: string): boolean;
  /** A URL as the result shows it. */
  show(href: string): string;
}

export interface Finding {
  url: string;
  /** The pages and style sheets that hold the link. */
  pages: string[];
  reason: string;
  /** The HTTP status, where a server gave one. */
  status?: number;
}

export interface Findings {
  broken: Finding[];
  /** Links that may well work for a visitor, but could not be tried. */
  unverified: Finding[];
  /** How many pages were read. */
  pages: number;
  /** How many different links they hold. */
  links: number;
  /** How many of those were left alone: external, excluded, or not for the web, such as mailto. */
  skipped: number;
}

export interface CrawlOptions {
  /** Whether the user wants this URL left alone. It may have a fragment. */
  excludes: (href: string) => boolean;
  maxPages: number;
  pause: Pause;
  /** Must make `pause` throw from then on. */
  onFailure: (error: unknown) => void;
  onProgress?: (answered: number, known: number) => void;
}

function hasAnchor(anchors: Set<string>, fragment: string): boolean {
  // What follows ":~:" is text to highlight. "#!" and "#/" begin a route for a script.
  const [name] = fragment.split(":~:");
  return /^(top$|$|[!/])/i.test(name) || anchors.has(name) || anchors.has(unescape(name));
}

export class Crawl {
  private readonly answers = new Map<string, Promise<LinkOutcome>>();
  private readonly anchors = new Map<string, Set<string>>();
  /** For each link, with its fragment, the documents that hold it. */
  private readonly holders = new Map<string, string[]>();
  /** For each URL, without a fragment, where it ends. Undefined where the check failed. */
  private readonly endings = new Map<string, Promise<Ending | void>>();
  /** Links that so far only metadata holds. */
  private readonly metadata = new Set<string>();
  private readonly localResources = new Set<string>();
  private readonly forwardingPages = new Set<string>();
  private heapBytesLeft = spareHeapBytes();
  private pages = 0;
  private answered = 0;

  constructor(
    private readonly site: LinkSource,
    private readonly options: CrawlOptions,
  ) {}

  async run(starts: string[]): Promise<Findings> {
    for (const href of starts) {
      this.visit(href);
      await this.options.pause().catch(this.options.onFailure);
    }
    // The map grows while we wait, and its iterator goes on to the new entries. After a failure too, every task is
    // waited for, so that none outlives the check.
    for (const ending of this.endings.values()) {
      await ending;
      await this.options.pause().catch(this.options.onFailure);
    }
    await this.options.pause();
    return this.findings(starts);
  }

  private visit(href: string): void {
    if (this.endings.has(href)) return;
    this.heapBytesLeft -= HEAP_BYTES.url + href.length;
    const verdict = this.options.excludes(href) ? SKIPPED : verdictOnSight(href);
    const ending = verdict ? Promise.resolve({ href, verdict }) : followRedirects(href, (hop) => this.answerOnce(hop));
    this.endings.set(href, ending.catch(this.options.onFailure));
  }

  private answerOnce(href: string): Promise<LinkOutcome> {
    const answer = this.answers.get(href) ?? this.read(href);
    this.answers.set(href, answer);
    return answer;
  }

  private async read(href: string): Promise<LinkOutcome> {
    const answer = this.options.excludes(href) ? SKIPPED : await this.site.ask(new URL(href));
    this.options.onProgress?.(++this.answered, this.answers.size);
    if (answer.state !== "ok" || !answer.document) return answer;
    const { anchors, forwards } = answer.document;
    for (const anchor of anchors ?? []) this.heapBytesLeft -= HEAP_BYTES.anchor + anchor.length;
    this.checkSize();
    if (forwards) this.forwardingPages.add(href);
    if (anchors) this.anchors.set(href, new Set(anchors));
    if (!anchors || this.site.covers(href)) {
      if (anchors && ++this.pages > this.options.maxPages) {
        const most = counted(this.options.maxPages, "page");
        throw overLimit(`The site has more than ${most}. Raise "Page limit", or exclude endless ones like a calendar.`);
      }
      await this.addLinks(href, answer.document);
    }
    return { state: "ok" };
  }

  private async addLinks(holder: string, document: LinkedDocument): Promise<void> {
    const { links, metadata = [], localResources = [] } = document;
    for (const link of localResources) this.localResources.add(link);
    for (const [at, link] of [...links, ...metadata].entries()) {
      if (at % LINKS_PER_STEP === 0) {
        await this.options.pause();
        this.checkSize();
      }
      const holders = this.holders.get(link);
      if (at < links.length) this.metadata.delete(link);
      else if (!holders) this.metadata.add(link);
      this.heapBytesLeft -= holders ? HEAP_BYTES.holder : HEAP_BYTES.link + link.length;
      if (holders) holders.push(holder);
      else {
        this.holders.set(link, [holder]);
        this.visit(splitFragment(link)[0]);
      }
    }
  }

  private checkSize(): void {
    const advice = "Check it one folder at a time.";
    if (this.endings.size > MAX_URLS)
      throw overLimit(`The site links to more than ${counted(MAX_URLS, "URL")}. ${advice}`);
    if (this.heapBytesLeft < 0) {
      throw overLimit(`The site's links and anchors need more memory than this machine can spare. ${advice}`);
    }
  }

  /** A missing page counts once, whatever fragments its links carry. A missing anchor counts by itself. */
  private async judge(link: string): Promise<[url: string, verdict: Verdict]> {
    const [target, ownFragment] = splitFragment(link);
    const ending: Ending = (await this.endings.get(target)) ?? { href: target, verdict: SKIPPED };
    const { href, verdict, fragment = ownFragment } = ending;
    if (verdict.state === "broken") return [target, { ...verdict, reason: verdict.reason + missingSchemeHint(target) }];
    if (verdict.state === "unverified" && this.localResources.has(link)) {
      return [target, broken("loads from localhost, which is each visitor's own computer")];
    }
    const anchors = this.anchors.get(href);
    if (!anchors || hasAnchor(anchors, fragment)) return [target, verdict];
    if (this.options.excludes(link)) return [link, SKIPPED];
    const anchor = `anchor "${unescape(fragment)}"`;
    if (this.forwardingPages.has(href))
      return [link, unverified(`the page forwards to another, which may have the ${anchor}`)];
    if (ending.fragment === undefined) return [link, broken(`the page has no ${anchor}`)];
    return [target, broken(`redirects to the ${anchor}, which the page lacks`)];
  }

  private async findings(starts: string[]): Promise<Findings> {
    const { site, options } = this;
    const result: Findings = { broken: [], unverified: [], pages: this.pages, links: this.holders.size, skipped: 0 };
    const faults = new Map<
      string,
      { verdict: Extract<Verdict, { reason: string }>; holders: Set<string>; isFollowed: boolean }
    >();
    for (const links of [this.holders, starts.map((href): [string, string[]] => [href, []])]) {
      for (const [link, holders] of links) {
        const [url, verdict] = await this.judge(link);
        if (verdict.state === "skipped" && holders.length > 0) result.skipped++;
        if ("reason" in verdict) {
          const fault = faults.get(url) ?? { verdict, holders: new Set(), isFollowed: false };
          fault.isFollowed ||= !this.metadata.has(link);
          for (const holder of holders) fault.holders.add(holder);
          faults.set(url, fault);
        }
        await options.pause();
      }
    }
    for (const [url, { verdict, holders, isFollowed }] of [...faults].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const { state, ...why } = verdict;
      const pages = Array.from(holders, (holder) => site.show(holder)).sort();
      if (!isFollowed) why.reason += " (in metadata, which no visitor follows)";
      result[isFollowed ? state : "unverified"].push({ url: site.show(url), pages, ...why });
      await options.pause();
    }
    return result;
  }
}
