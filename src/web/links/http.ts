// Single HTTP requests. `fetch` will not do: it gives no say in the address that a name leads to.
import dns from "node:dns/promises";
import http, { type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline, type Readable } from "node:stream";
import zlib from "node:zlib";
import { codeOf } from "../../base/errors";
import { guardedLookup, hasPrivateAddress, PrivateAddressError, type Resolver } from "./addresses";

/** The name by which a robots.txt addresses us. */
export const ROBOT_NAME = "labkit-link-check";

const HEADERS = {
  "user-agent": `Mozilla/5.0 (compatible; ${ROBOT_NAME})`,
  accept: "text/html,*/*;q=0.8",
  "accept-encoding": "gzip, br",
};
const MAX_HEADER_BYTES = 131_072;
const IDLE_SOCKET_MS = 2000;

export interface HttpOptions {
  /** For a whole request, from looking the name up to the last byte. */
  timeoutMs: number;
  mayBePrivate: (url: URL) => boolean;
  resolve?: Resolver;
  signal: AbortSignal;
}

export interface HttpRequest {
  url: URL;
  method: "HEAD" | "GET";
  /** How much of a successful answer of this type to read. Without it, the headers are enough. */
  bytesWanted?: (contentType: string) => number;
}

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  /** Longer than wanted where there was more. */
  body?: Buffer;
}

class TimeoutError extends Error {
  constructor(
    timeoutMs: number,
    readonly wasConnected: boolean,
  ) {
    super(`no answer in ${timeoutMs / 1000} s`);
  }
}

/** Whether the server hung up, or answered with something other than HTTP. */
export function isCutOff(error: unknown): boolean {
  return /^(ECONNRESET|HPE_)/.test(codeOf(error) ?? "");
}

/** Whether a failure concerns one request, where others concern the host: its name, its port or its certificate. */
export function isFailureOfRequest(error: unknown): boolean {
  return error instanceof TimeoutError
    ? error.wasConnected
    : isCutOff(error) || /^(Z_|ERR__)/.test(codeOf(error) ?? "");
}

export function isSuccess({ status }: HttpResponse): boolean {
  return status >= 200 && status < 300;
}

async function readBody(response: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const encoding = response.headers["content-encoding"]?.toLowerCase() ?? "";
  const inflater =
    encoding === "br" ? zlib.createBrotliDecompress() : /gzip|deflate/.test(encoding) ? zlib.createUnzip() : undefined;
  // A failure of the pipeline surfaces in the loop below.
  const stream: Readable = inflater ? pipeline(response, inflater, () => undefined) : response;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxBytes) break;
  }
  return Buffer.concat(chunks);
}

async function readReply(response: IncomingMessage, { method, bytesWanted }: HttpRequest): Promise<HttpResponse> {
  const reply: HttpResponse = { status: response.statusCode ?? 0, headers: response.headers };
  const wanted = method === "GET" && isSuccess(reply) ? bytesWanted?.(reply.headers["content-type"] ?? "") : 0;
  if (wanted) return { ...reply, body: await readBody(response, wanted) };
  // Hanging up spares a download. Where it has all arrived, the connection can serve again.
  if (method === "HEAD" || response.complete) response.resume();
  else response.destroy();
  return reply;
}

export class HttpClient {
  private readonly plain = new http.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  private readonly secure = new https.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  private readonly underWay = new Set<http.ClientRequest>();

  constructor(private readonly options: HttpOptions) {
    // One listener for all requests: giving each the signal is slow.
    options.signal.addEventListener("abort", this.close);
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const { url, method } = request;
    const { timeoutMs, mayBePrivate, resolve = dns.lookup, signal } = this.options;
    signal.throwIfAborted();
    // A socket looks up only names, so an address that stands in the URL is checked here.
    const isExempt = mayBePrivate(url);
    if (!isExempt && hasPrivateAddress(url)) throw new PrivateAddressError();

    const [transport, agent] = url.protocol === "https:" ? [https, this.secure] : [http, this.plain];
    const lookup = guardedLookup(resolve, isExempt);
    const outgoing = transport.request(url, {
      method,
      agent,
      lookup,
      headers: HEADERS,
      maxHeaderSize: MAX_HEADER_BYTES,
    });
    this.underWay.add(outgoing);
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<HttpResponse>((succeed, fail) => {
        timer = setTimeout(() => fail(new TimeoutError(timeoutMs, outgoing.socket?.connecting === false)), timeoutMs);
        outgoing.on("response", (response) => void readReply(response, request).then(succeed, fail));
        outgoing.on("error", fail).end();
      });
    } catch (error) {
      outgoing.destroy();
      // The server closed an idle connection just as we took it up again.
      if (!outgoing.reusedSocket || codeOf(error) !== "ECONNRESET") throw error;
    } finally {
      clearTimeout(timer);
      this.underWay.delete(outgoing);
    }
    return this.send(request);
  }

  readonly close = (): void => {
    this.options.signal.removeEventListener("abort", this.close);
    for (const outgoing of this.underWay) outgoing.destroy(new Error("the check has ended"));
    this.plain.destroy();
    this.secure.destroy();
  };
}
