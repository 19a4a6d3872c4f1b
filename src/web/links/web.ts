// Asks servers about links, as a well-mannered robot.
import { setTimeout as sleep } from "node:timers/promises";
import robotsParser from "robots-parser";
import { codeOf } from "../../base/errors";
import { type LinkOutcome, followRedirects, unverified } from "./answer";
import { type DocumentKind, MAX_DOCUMENT_BYTES, readDocument, TOO_LARGE } from "./extract";
import { HttpClient, type HttpOptions, type HttpResponse, type HttpRequest, ROBOT_NAME } from "./http";
import { answerOfFailure, answerOfReply, retryAfterMs } from "./replies";
import { Limiter, type Pause } from "./semaphore";

const MAX_CONNECTIONS = 32;
const MAX_RETRIES = 2;
const MAX_WAIT_MS = 60_000;
const MAX_CRAWL_DELAY_MS = 10_000;
/** The least that RFC 9309 lets a robot read. */
const MAX_ROBOTS_BYTES = 512_000;
/** A path that probably leads to a page or a style sheet, so that asking HEAD first would waste a request. */
const LIKELY_DOCUMENT = /(\/[^./]*|\.([sx]?html?|php|aspx?|css))$/i;

type Robots = ReturnType<typeof robotsParser>;

interface Host {
  limiter: Limiter;
  /** By `performance.now()`. */
  notBeforeMs: number;
  crawlDelayMs: number;
  /** The reply with which the host sent us away for longer than we wait. It stands for all its other links. */
  refusal?: HttpResponse;
}

function kindOf(contentType = ""): DocumentKind | undefined {
  if (/^(text\/html|application\/xhtml\+xml)/i.test(contentType)) return "html";
  return /^text\/css/i.test(contentType) ? "css" : undefined;
}

export class Web {
  private readonly client: HttpClient;
  private readonly connections = new Limiter(MAX_CONNECTIONS);
  private readonly hosts = new Map<string, Host>();
  private readonly robots = new Map<string, Promise<Robots>>();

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
      const document = await readDocument({ href: url.href, kind, bytes: reply.body, contentType }, this.pause);
      return { state: "ok", document };
    });
  }

  askExternal(url: URL): Promise<LinkOutcome> {
    return this.inTurn(url, false, async () => {
      if (!this.robots.has(url.origin)) this.robots.set(url.origin, this.readRobots(url));
      const robots = await this.robots.get(url.origin);
      if (robots?.isAllowed(url.href, ROBOT_NAME) === false) return unverified("the host's robots.txt bars robots");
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

  private explain(error: unknown, isOwn: boolean): LinkOutcome {
    this.options.signal.throwIfAborted();
    return answerOfFailure(error, isOwn);
  }

  /** A robots.txt that cannot be had sets no rules: the link's own request then tells what is wrong with the host. */
  private async readRobots(url: URL): Promise<Robots> {
    const start = `${url.origin}/robots.txt`;
    let text = "";
    await followRedirects(start, async (href) => {
      const request: HttpRequest = { url: new URL(href), method: "GET", bytesWanted: () => MAX_ROBOTS_BYTES };
      try {
        const reply = await this.connections.run(() => this.client.send(request));
        text = reply.body?.toString("utf8", 0, MAX_ROBOTS_BYTES) ?? "";
        return answerOfReply(reply, request.url, false);
      } catch (error) {
        return this.explain(error, false);
      }
    });
    const robots = robotsParser(start, text);
    this.hostOf(url).crawlDelayMs = Math.min(MAX_CRAWL_DELAY_MS, 1000 * (robots.getCrawlDelay(ROBOT_NAME) ?? 0));
    return robots;
  }

  /** Servers refuse HEAD with any status, 404 included, or by hanging up. So only GET may condemn a link. */
  private async headThenGet(get: HttpRequest): Promise<HttpResponse> {
    try {
      const reply = await this.send({ ...get, method: "HEAD" });
      if (reply.status < 400 || reply.status === 429 || retryAfterMs(reply) !== undefined) return reply;
    } catch (error) {
      if (!/^(ECONNRESET|HPE_)/.test(codeOf(error) ?? "")) throw error;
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
