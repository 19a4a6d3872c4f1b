// HTTP to a model server. It uses node:http because fetch gives up after five minutes of silence, which a small
// computer can need just to read a prompt.
import http from "node:http";
import https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import { badSetting, codeOf, LabError, messageOf, overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { llmRefusal } from "./replies";

const MAX_REPLY_BYTES = 64e6;
/** The server is loading its model, or its queue is full. */
const BUSY_STATUSES = [429, 503];
const RETRY_MS = { first: 100, longest: 5000 };

export interface ServerAddress {
  url: string;
  apiKey?: string;
  timeoutSeconds: number;
}

interface ReplyReader<T> {
  push(text: string): void;
  end(): T;
}

export class LlmConnection {
  private readonly base: URL;

  constructor(private readonly server: ServerAddress) {
    this.base = new URL(server.url);
    this.base.pathname = `${this.base.pathname.replace(/\/+$/, "") || "/v1"}/`;
    if (/[^\x20-\x7e]/.test(server.apiKey ?? "")) {
      throw badSetting("The API key holds a line break or another character that HTTP cannot carry. Paste it again.");
    }
  }

  /** Posts the body, or with none gets the route, and gives the whole reply. */
  fetchText(route: string, body: object | undefined, signal: AbortSignal): Promise<string> {
    return this.withDeadline(signal, (limited) => joined(this.exchange(route, body, limited)));
  }

  /** Posts the body, and hands the reply to a reader as it comes. */
  stream<T>(route: string, body: object, reader: ReplyReader<T>, signal: AbortSignal): Promise<T> {
    return this.withDeadline(signal, async (limited) => {
      for await (const part of this.exchange(route, body, limited)) reader.push(part);
      return reader.end();
    });
  }

  /** Runs one request under the timeout, and words its failure. A server may quote the key back, so that is masked. */
  private async withDeadline<T>(signal: AbortSignal, work: (limited: AbortSignal) => Promise<T>): Promise<T> {
    const { timeoutSeconds, apiKey } = this.server;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), 1000 * timeoutSeconds);
    try {
      return await work(AbortSignal.any([signal, deadline.signal]));
    } catch (error) {
      signal.throwIfAborted();
      if (deadline.signal.aborted) {
        throw new LabError(
          "LAB_LLM_TIMEOUT",
          `The model server did not finish within ${timeoutSeconds} s. Raise the timeout, or use a smaller model.`,
        );
      }
      if (!(error instanceof LabError)) {
        throw new LabError(
          "LAB_LLM_UNREACHABLE",
          `No connection to the model server at ${this.base.origin} (${codeOf(error) ?? messageOf(error)}). Is it running?`,
        );
      }
      if (!apiKey || !error.message.includes(apiKey)) throw error;
      throw new LabError(error.code, error.message.replaceAll(apiKey, "…"), { ...error });
    } finally {
      clearTimeout(timer);
    }
  }

  private async *exchange(route: string, body: object | undefined, signal: AbortSignal): AsyncGenerator<string, void> {
    for (let waitMs = RETRY_MS.first; ; waitMs = Math.min(2 * waitMs, RETRY_MS.longest)) {
      const response = await this.send(route, body, signal);
      const status = response.statusCode ?? 0;
      if (status === 200) return yield* textOf(response);
      const reason = await joined(textOf(response));
      if (!BUSY_STATUSES.includes(status)) throw llmRefusal(status, reason);
      await sleep(waitMs, undefined, { signal });
    }
  }

  private send(route: string, body: object | undefined, signal: AbortSignal): Promise<http.IncomingMessage> {
    const { apiKey } = this.server;
    const headers = { "content-type": "application/json", ...(apiKey && { authorization: `Bearer ${apiKey}` }) };
    const options = { method: body ? "POST" : "GET", headers, signal, agent: false };
    return new Promise((resolve, reject) => {
      (this.base.protocol === "https:" ? https : http)
        .request(new URL(route, this.base), options, resolve)
        .on("error", reject)
        .end(body && JSON.stringify(body));
    });
  }
}

async function* textOf(response: http.IncomingMessage): AsyncGenerator<string, void> {
  let length = 0;
  for await (const part of response.setEncoding("utf8") as AsyncIterable<string>) {
    length += part.length;
    if (length > MAX_REPLY_BYTES)
      throw overLimit(`The server sent over ${formatBytes(MAX_REPLY_BYTES)}. Check the URL.`);
    yield part;
  }
}

async function joined(parts: AsyncIterable<string>): Promise<string> {
  let text = "";
  for await (const part of parts) text += part;
  return text;
}
