// Asks servers about links, as a well-mannered robot.
import { setTimeout as sleep } from "node:timers/promises";
import { LabError } from "../../base/errors";
import { type LinkOutcome, followRedirects, unverified, type Verdict } from "./answer";
import { type DocumentKind, MAX_DOCUMENT_BYTES, readDocument, TOO_LARGE } from "./extract";
import {
  HttpClient,
  type HttpOptions,
  type HttpResponse,
  type HttpRequest,
  isCutOff,
  isFailureOfRequest,
} from "./http";
import { answerOfFailure, answerOfReply, retryAfterMs } from "./replies";
import { MAX_ROBOTS_BYTES, readRobots, type RobotRules } from "./robots";
import { Limiter, type Pause } from "./semaphore";

const MAX_CONNECTIONS = 32;
const MAX_RETRIES = 2;
const MAX_WAIT_MS = 60_000;
/** A path that probably leads to a page or a style sheet, so that asking HEAD first would waste a request. */
const LIKELY_DOCUMENT = /(\/[^./]*|\.([sx]?html?|php|aspx?|css))$/i;

interface Host {
  limiter: Limiter;
  /** By `performance.now()`. */
  notBeforeMs: number;
  crawlDelayMs: number;
  /** The reply with which the host sent us away for longer than we wait. It stands for all its other links. */
  refusal?: HttpResponse;
}

function kindOf(contentType = ""): DocumentKind | undefined {
  if (/^text\/html/i.test(contentType)) return "html";
  if (/^application\/xhtml\+xml/i.test(contentType)) return "xhtml";
  return /^text\/css/i.test(contentType) ? "css" : undefined;
}

export class Web {
  private readonly client: HttpClient;
  private readonly connections = new Limiter(MAX_CONNECTIONS);
  private readonly hosts = new Map<string, Host>();
  private readonly robots = new Map<string, Promise<RobotRules | Verdict>>();

  constructor(
    private readonly options: HttpOptions & { perHost: number },
    private readonly pause: Pause,
  ) {
    this.client = new HttpClient(options);
  }

  /** Asks the site itself, and reads its pages and style sheets. Its robots.txt is meant for strangers. */
  askOwn(url: URL): Promise<LinkOutcome> {
    return this.inTurn(url, true, async () => {
      const bytesWanted = (contentType: string): number => (kindOf(contentType) ? MAX_DOCUMENT_BYTES : 0);
      const get: HttpRequest = { url, method: "GET", bytesWanted };
      let reply = await (LIKELY_DOCUMENT.test(url.pathname) ? this.send(get) : this.headThenGet(get));
      const contentType = reply.headers["content-type"];
      const kind = kindOf(contentType);
      if (kind && reply.status === 200 && !reply.body) reply = await this.send(get);
      if (!kind || !reply.body) return answerOfReply(reply, url, true);
      if (reply.body.length > MAX_DOCUMENT_BYTES) return TOO_LARGE;
      const file = { href: url.href, kind, bytes: reply.body, contentType, refresh: reply.headers.refresh?.toString() };
      return { state: "ok", document: await readDocument(file, this.pause) };
    });
  }

  askExternal(url: URL): Promise<LinkOutcome> {
    return this.inTurn(url, false, async () => {
      const asked = this.robots.get(url.origin) ?? this.askRobots(url);
      this.robots.set(url.origin, asked);
      const rules = await asked;
      if ("state" in rules) return rules;
      if (!rules.allows(url)) return unverified("the host's robots.txt bars robots");
      return answerOfReply(await this.headThenGet({ url, method: "GET" }), url, false);
    });
  }

  close(): void {
    this.client.close();
  }

  private hostOf({ host: name }: URL): Host {
    const host = this.hosts.get(name) ?? {
      limiter: new Limiter(this.options.perHost),
      notBeforeMs: 0,
      crawlDelayMs: 0,
    };
    this.hosts.set(name, host);
    return host;
  }

  private inTurn(url: URL, isOwn: boolean, ask: () => Promise<LinkOutcome>): Promise<LinkOutcome> {
    return this.hostOf(url).limiter.run(async () => {
      await this.pause();
      return ask().catch((error: unknown) => this.explain(error, isOwn));
    });
  }

  private explain(error: unknown, isOwn: boolean): Verdict {
    this.options.signal.throwIfAborted();
    if (error instanceof LabError) throw error;
    return answerOfFailure(error, isOwn);
  }

  /**
   * The host's rules, or the verdict on all its links. By RFC 9309, a robots.txt that is missing (4xx) allows every
   * request, and one that is unreachable (5xx, or no answer) allows none.
   */
  private async askRobots(url: URL): Promise<RobotRules | Verdict> {
    const start = `${url.origin}/robots.txt`;
    const unreachable = (verdict: LinkOutcome): Verdict =>
      unverified(
        `not tried, as the host's robots.txt cannot be read${"reason" in verdict ? `: ${verdict.reason}` : ""}`,
      );
    let body: Buffer | undefined;
    let verdictOnAll: Verdict | undefined;
    await followRedirects(start, async (href) => {
      const request: HttpRequest = { url: new URL(href), method: "GET", bytesWanted: () => MAX_ROBOTS_BYTES };
      try {
        const reply = await this.send(request);
        const answer = answerOfReply(reply, request.url, false);
        body = reply.body;
        if (reply.status >= 500 && reply.status < 600) verdictOnAll = unreachable(answer);
        return answer;
      } catch (error) {
        const verdict = this.explain(error, false);
        const isHostDown = href === start && !isFailureOfRequest(error);
        return (verdictOnAll = isHostDown ? verdict : unreachable(verdict));
      }
    });
    if (verdictOnAll) return verdictOnAll;
    const rules = readRobots(url.origin, body ?? Buffer.alloc(0));
    this.hostOf(url).crawlDelayMs = rules.crawlDelayMs;
    return rules;
  }

  /** Servers refuse HEAD with any status, 404 included, or by hanging up. So only GET may condemn a link. */
  private async headThenGet(get: HttpRequest): Promise<HttpResponse> {
    try {
      const reply = await this.send({ ...get, method: "HEAD" });
      if (reply.status < 400 || reply.status === 429 || retryAfterMs(reply) !== undefined) return reply;
    } catch (error) {
      if (!isCutOff(error)) throw error;
    }
    return this.send(get);
  }

  /** Sends a request when its host is ready for one, and again where the host says when. */
  private async send(request: HttpRequest): Promise<HttpResponse> {
    const host = this.hostOf(request.url);
    for (let retries = 0; ; retries++) {
      while (!host.refusal && performance.now() < host.notBeforeMs) {
        await sleep(host.notBeforeMs - performance.now(), undefined, { signal: this.options.signal });
      }
      if (host.refusal) return host.refusal;
      host.notBeforeMs = performance.now() + host.crawlDelayMs;
      const reply = await this.connections.run(() => this.client.send(request));
      const waitMs = retryAfterMs(reply);
      if (waitMs === undefined) return reply;
      if (waitMs > MAX_WAIT_MS) return (host.refusal = reply);
      host.notBeforeMs = Math.max(host.notBeforeMs, performance.now() + waitMs);
      if (retries === MAX_RETRIES) return reply;
    }
  }
}
