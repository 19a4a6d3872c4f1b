// Checks the links of a folder or of a site on a server.
import { setMaxListeners } from "node:events";
import { badSetting, codeOf, LabError } from "../../base/errors";
import type { Resolver } from "./addresses";
import { type LinkOutcome, followRedirects, SKIPPED, splitFragment } from "./answer";
import { Crawl, type CrawlOptions, type Findings, type LinkSource } from "./crawl";
import { Folder } from "./folder";
import { Journal } from "./journal";
import { answerUnasked } from "./replies";
import { type Pause, sharedPacer } from "./semaphore";
import { Web } from "./web";

/** Stands in for a folder's address where none is given. No request goes there. */
const UNPUBLISHED = "https://folder.invalid";

export interface LinkCheckOptions {
  /** A folder, with the address that it is published at if links name that, or else a site on a server. */
  site: { localDir: string; publishedAt?: string; cleanUrls?: boolean } | { url: string };
  external?: boolean;
  allowPrivate?: boolean;
  /** Leaves a link alone if its URL holds one of these, in which `*` stands for anything. */
  exclude?: string[];
  timeoutMs?: number;
  perHost?: number;
  maxPages?: number;
  /** A folder for this check alone, from which it goes on after an interruption. Finishing deletes it. */
  progressDir?: string;
  resolve?: Resolver;
  signal?: AbortSignal;
  onProgress?: CrawlOptions["onProgress"];
}

export interface LinkCheckResult extends Findings {
  site: string;
  /** No link is broken. */
  clean: boolean;
  /** How many answers were taken over from an interrupted run. */
  resumed: number;
}

/** What both kinds of site need of the running check. */
interface Run {
  pause: Pause;
  askOwn: (url: URL) => Promise<LinkOutcome>;
  askExternal: (url: URL) => Promise<LinkOutcome>;
  /** Whether `askExternal` asks any server. */
  external: boolean;
}

type OpenSite = LinkSource & { starts: string[] };

function matches(text: string, pattern: string): boolean {
  let from = 0;
  return pattern.split("*").every((part) => {
    const at = text.indexOf(part, from);
    from = at + part.length;
    return at >= 0;
  });
}

function readable(href: string): string {
  try {
    return decodeURI(href);
  } catch {
    return href;
  }
}

/** The same server and port, or the https twin of a site that was given as http. */
function isSameServer(url: URL, home: URL): boolean {
  return url.origin === home.origin || (url.protocol === "https:" && url.host === home.host && home.port === "");
}

async function openFolder(localDir: string, home: URL, cleanUrls: boolean, run: Run): Promise<OpenSite> {
  const base = new URL(home.origin + home.pathname.replace(/\/?$/, "/"));
  const folder = new Folder(localDir, base, cleanUrls, run.pause);
  const starts = await folder.listPages();
  if (starts.length === 0) throw badSetting(`${localDir} holds no HTML page. Choose the folder of the built site.`);
  return {
    starts,
    async ask(url) {
      if (folder.holds(url)) return folder.ask(url);
      return url.host === base.host && !run.external ? folder.judgeOutside(url) : run.askExternal(url);
    },
    covers: () => true,
    show: (href) => (href.startsWith(`${base.origin}/`) ? readable(href.slice(base.origin.length)) : href),
  };
}

/** The site is the folder of the given URL. Links to the rest of its server are checked, but lead no further. */
async function openServer(home: URL, run: Run): Promise<OpenSite> {
  const opening = new Map<string, LinkOutcome>();
  const { href: start, verdict } = await followRedirects(splitFragment(home.href)[0], async (href) => {
    const answer = await run.askOwn(new URL(href));
    opening.set(href, answer);
    return answer;
  });
  if (verdict.state !== "ok" || !verdict.document?.anchors) {
    const reason = "reason" in verdict ? verdict.reason : "it is not an HTML page";
    throw new LabError("LAB_SITE_UNREACHABLE", `Cannot check ${start}: ${reason}. Give the URL of a working page.`);
  }
  const landing = new URL(start);
  // A start that moves from /lab to /lab/ names that folder, but one from / to /en/ does not narrow the site.
  const given = [`${home.pathname}/`, new URL(".", home).pathname].map((folder) => landing.origin + folder);
  const scope = given.find((folder) => start.startsWith(folder)) ?? new URL(".", start).href;
  const isOwn = (url: URL): boolean => isSameServer(url, home) || isSameServer(url, landing);
  return {
    starts: [start],
    ask: async (url) => opening.get(url.href) ?? (isOwn(url) ? run.askOwn(url) : run.askExternal(url)),
    covers: (href) => href.startsWith(scope),
    show: (href) => href,
  };
}

export async function checkLinks(options: LinkCheckOptions): Promise<LinkCheckResult> {
  const { site, external = false, allowPrivate = false, exclude = [], progressDir, resolve, onProgress } = options;
  const { timeoutMs = 15_000, perHost = 4, maxPages = 50_000 } = options;
  const name = "url" in site ? site.url : site.localDir;
  const home = new URL("url" in site ? site.url : (site.publishedAt ?? UNPUBLISHED));

  const failure = new AbortController();
  const onFailure = (error: unknown): void => failure.abort(error);
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  setMaxListeners(0, signal);
  const pause = sharedPacer(signal);
  const mayBePrivate = (url: URL): boolean => allowPrivate || isSameServer(url, home);
  const web = new Web({ timeoutMs, perHost, mayBePrivate, resolve, signal }, pause);
  const journal = progressDir ? new Journal(progressDir, JSON.stringify([name, allowPrivate]), onFailure) : undefined;
  const recall = (url: URL, ask: () => Promise<LinkOutcome>): Promise<LinkOutcome> =>
    journal?.recall(url.href, ask) ?? ask();
  const run: Run = {
    pause,
    askOwn: (url) => recall(url, () => web.askOwn(url)),
    async askExternal(url) {
      if (external) return recall(url, () => web.askExternal(url));
      return allowPrivate ? SKIPPED : answerUnasked(url);
    },
    external,
  };

  try {
    await journal?.load();
    const open = await ("url" in site ? openServer(home, run) : openFolder(name, home, site.cleanUrls ?? false, run));
    const excludes = (href: string): boolean =>
      exclude.some((pattern) => matches(open.show(href), pattern) || matches(readable(open.show(href)), pattern));
    const findings = await new Crawl(open, { excludes, maxPages, pause, onFailure, onProgress }).run(open.starts);
    if (findings.pages === 0) throw badSetting(`No page of ${name} was read. Make "Exclude" narrower.`);
    await journal?.discard();
    return { site: name, clean: findings.broken.length === 0, ...findings, resumed: journal?.reused ?? 0 };
  } catch (error) {
    // A site that was down is to be asked again, not remembered as down.
    await (codeOf(error) === "LAB_SITE_UNREACHABLE" ? journal?.discard() : journal?.save());
    throw error;
  } finally {
    web.close();
  }
}
