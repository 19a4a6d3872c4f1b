// A client for the OpenAI-compatible API of Ollama and llama.cpp. It uses node:http because fetch gives up after
// five minutes of silence, which a small computer can need just to read a prompt.
import http from "node:http";
import https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import { badSetting, codeOf, LabError, messageOf, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import {
  type Completion,
  CompletionReader,
  contextExceeded,
  embeddingsReply,
  modelsReply,
  parseReply,
  llmRefusal,
} from "./replies";
import { unitVector } from "../search/ranking";
import { estimateTokens } from "./tokens";

/** What a chat template adds around the messages. */
const TEMPLATE_TOKENS = 64;
const MAX_REPLY_BYTES = 64e6;
/** The server is loading its model, or its queue is full. */
const BUSY_STATUSES = [429, 503];
const RETRY_MS = { first: 100, longest: 5000 };

export interface ModelServer {
  url: string;
  apiKey?: string;
  /** Blank where the server has only one. */
  model?: string;
  contextTokens: number;
  timeoutSeconds: number;
}

export interface Prompt {
  instructions: string;
  text: string;
  maxTokens: number;
  temperature?: number;
  onToken?: (token: string) => void;
}

export class LlmClient {
  private readonly base: URL;
  private onlyModel: string | undefined;

  constructor(private readonly server: ModelServer) {
    this.base = new URL(server.url);
    this.base.pathname = `${this.base.pathname.replace(/\/+$/, "") || "/v1"}/`;
    if (/[^\x20-\x7e]/.test(server.apiKey ?? "")) {
      throw badSetting("The API key holds a line break or another character that HTTP cannot carry. Paste it again.");
    }
  }

  /** The tokens left for text beside these instructions and an answer of this length. */
  roomFor({ instructions, maxTokens }: Pick<Prompt, "instructions" | "maxTokens">): number {
    return this.server.contextTokens - TEMPLATE_TOKENS - estimateTokens(instructions) - maxTokens;
  }

  async models(signal: AbortSignal): Promise<string[]> {
    const { data } = parseReply(modelsReply, await this.fetchText("models", undefined, signal));
    return (data ?? []).map(({ id }) => id);
  }

  /** The model in the settings, or else the server's only one. */
  async model(signal: AbortSignal): Promise<string> {
    const known = this.server.model ?? this.onlyModel;
    if (known) return known;
    const models = await this.models(signal);
    if (models.length === 1) return (this.onlyModel = models[0]);
    throw badSetting(`Name a model in the model server's settings. It has: ${models.join(", ") || "none yet"}.`);
  }

  /** A prompt that may not fit is refused here, because Ollama would drop its beginning without a word. */
  async complete(prompt: Prompt, signal: AbortSignal): Promise<Completion> {
    const { instructions, text, maxTokens, temperature, onToken = () => undefined } = prompt;
    const [needed, room] = [estimateTokens(text), this.roomFor(prompt)];
    if (needed > room) {
      throw new LabError(
        "LAB_LLM_CONTEXT",
        `The prompt may take ${counted(needed, "token")}, and the context has room for ${Math.max(0, room)} beside ` +
          "the answer. Shorten it, choose the summary task, or give the server a larger context.",
      );
    }
    const system = instructions ? [{ role: "system", content: instructions }] : [];
    const request = {
      model: await this.model(signal),
      messages: [...system, { role: "user", content: text }],
      max_tokens: maxTokens,
      temperature,
      stream: true,
      stream_options: { include_usage: true },
    };
    const reader = new CompletionReader(onToken);
    const completion = await this.withDeadline(signal, async (limited) => {
      for await (const part of this.exchange("chat/completions", request, limited)) reader.push(part);
      return reader.end();
    });
    if (completion.promptTokens >= this.server.contextTokens) {
      throw contextExceeded(`the server counted ${counted(completion.promptTokens, "token")}`);
    }
    if (completion.text.trim()) return completion;
    const cure = completion.truncated ? "It may have spent it all on reasoning: allow a longer one." : "Try again.";
    throw new LabError("LAB_LLM_SERVER", `The model's answer is empty. ${cure}`);
  }

  /** A unit vector for each text. */
  async embed(model: string, texts: string[], signal: AbortSignal): Promise<Float32Array[]> {
    const { data } = parseReply(embeddingsReply, await this.fetchText("embeddings", { model, input: texts }, signal));
    if (data.length !== texts.length) {
      throw new LabError("LAB_LLM_SERVER", `The server gave ${data.length} embeddings for ${texts.length} texts.`);
    }
    return data.sort((a, b) => a.index - b.index).map(({ embedding }) => unitVector(embedding));
  }

  private fetchText(route: string, body: object | undefined, signal: AbortSignal): Promise<string> {
    return this.withDeadline(signal, (limited) => joined(this.exchange(route, body, limited)));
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
