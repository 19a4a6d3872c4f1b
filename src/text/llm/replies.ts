// Reads what an OpenAI-compatible server sends. Ollama and llama.cpp differ in how they word a failure.
import * as v from "valibot";
import { LabError, shorten } from "../../base/errors";
import { parseJson } from "../../base/store";
import { isRecord } from "../../base/values";
import { ThinkFilter } from "./thinking";

const failure = v.object({
  error: v.union([
    v.string(),
    v.object({ message: v.string(), type: v.nullish(v.string()), n_ctx: v.optional(v.number()) }),
  ]),
});

const piece = v.nullish(v.string());
/** Ollama sends a model's thinking as `reasoning`, and llama.cpp as `reasoning_content`. */
const content = v.nullish(v.object({ content: piece, reasoning: piece, reasoning_content: piece }));
const chunk = v.object({
  system_fingerprint: piece,
  choices: v.array(v.object({ delta: content, message: content, finish_reason: v.nullish(v.string()) })),
  usage: v.nullish(v.object({ prompt_tokens: v.number(), completion_tokens: v.number() })),
});

export const embeddingsReply = v.object({
  data: v.array(v.object({ index: v.number(), embedding: v.pipe(v.array(v.number()), v.nonEmpty()) })),
});
export const modelsReply = v.object({ data: v.nullable(v.array(v.object({ id: v.string() }))) });

/** Ollama's own list of the models that it has loaded. */
export const loadedModelsReply = v.object({
  models: v.array(v.object({ name: v.string(), context_length: v.optional(v.number()) })),
});

export interface Completion {
  text: string;
  /** The answer reached the limit on its length. */
  truncated: boolean;
  /** Zero where the server does not count. */
  promptTokens: number;
  answerTokens: number;
}

/** A completion, and what its stream showed of the model and the server. */
export interface ChatReply extends Completion {
  hasThought: boolean;
  isFromOllama: boolean;
}

/** @param contextTokens the server's real context, where it is known. */
export function contextExceeded(detail: string, contextTokens?: number): LabError {
  const size = contextTokens ? `${contextTokens} or less` : "no more than the server was started with";
  const cure = `Set Context in the model server's settings to ${size}, or give the server a larger context.`;
  return new LabError("LAB_LLM_CONTEXT", `The prompt did not fit the model's context (${detail}). ${cure}`);
}

/** The error for a refusal: by its HTTP status, or 200 for one in the middle of a stream. */
export function llmRefusal(status: number, body: string): LabError {
  const parsed = v.safeParse(failure, parseJson(body));
  const error = parsed.success ? parsed.output.error : body.trim() || "no reason given";
  const reason = shorten(typeof error === "string" ? error : error.message, 300).replace(/\.$/, "");
  if (typeof error !== "string" && error.type === "exceed_context_size_error")
    return contextExceeded(reason, error.n_ctx);
  if (/(exceeds?|longer than|maximum) (the )?(available )?context (length|size)/i.test(reason))
    return contextExceeded(reason);
  if (status === 401 || status === 403) {
    return new LabError("LAB_LLM_AUTH", `The model server refused the key (${reason}). Check the API key.`, { status });
  }
  const cure = status === 404 ? "Check the URL, and that the server has this model." : "See the server's log.";
  return new LabError("LAB_LLM_SERVER", `The model server answered ${status}: ${reason}. ${cure}`, { status });
}

export function parseReply<T>(schema: v.GenericSchema<unknown, T>, body: string): T {
  const data = parseJson(body);
  if (isRecord(data) && data.error) throw llmRefusal(200, body);
  const parsed = v.safeParse(schema, data);
  if (parsed.success) return parsed.output;
  throw new LabError(
    "LAB_LLM_SERVER",
    `The answer ${JSON.stringify(shorten(body, 60))} is not from an OpenAI-compatible API. Check the URL.`,
  );
}

/** Collects a completion from server-sent events, however they are cut. One plain JSON reply is read too. */
export class CompletionReader {
  private readonly reply: ChatReply = {
    text: "",
    truncated: false,
    promptTokens: 0,
    answerTokens: 0,
    hasThought: false,
    isFromOllama: false,
  };
  private readonly filter: ThinkFilter;
  private unfinishedLine = "";
  private otherLines = "";
  private finished = false;

  /** @param quotesTags see ThinkFilter. */
  constructor(
    private readonly onToken: (token: string, followsThought: boolean) => void,
    quotesTags = false,
  ) {
    this.filter = new ThinkFilter(quotesTags);
  }

  push(text: string): void {
    const lines = text.split("\n");
    lines[0] = this.unfinishedLine + lines[0];
    this.unfinishedLine = lines.pop()!;
    for (const line of lines) this.readLine(line.trim());
  }

  end(): ChatReply {
    this.push("\n");
    if (this.otherLines) this.readChunk(this.otherLines);
    if (!this.finished)
      throw new LabError("LAB_LLM_SERVER", "The model server stopped in the middle of its answer. See its log.");
    this.emit(this.filter.end());
    return { ...this.reply, text: this.filter.answer };
  }

  private readLine(line: string): void {
    const [, field, value] = /^(data|error|event|id|retry|): ?(.*)$/s.exec(line) ?? [];
    if (field === undefined) this.otherLines += line;
    else if (field === "error") throw llmRefusal(200, `{"error": ${value}}`);
    else if (field === "data" && value !== "[DONE]") this.readChunk(value);
  }

  private readChunk(json: string): void {
    const { choices, usage, system_fingerprint: fingerprint } = parseReply(chunk, json);
    const { reply } = this;
    reply.isFromOllama ||= fingerprint === "fp_ollama";
    for (const { delta, message, finish_reason: reason } of choices) {
      const { content: token, reasoning, reasoning_content: reasoningContent } = delta ?? message ?? {};
      if (reasoning?.trim() || reasoningContent?.trim()) reply.hasThought = true;
      if (token) this.emit(this.filter.push(token));
      if (reason) this.finished = true;
      if (reason === "length") reply.truncated = true;
    }
    if (usage) Object.assign(reply, { promptTokens: usage.prompt_tokens, answerTokens: usage.completion_tokens });
  }

  private emit(token: string): void {
    this.reply.hasThought ||= this.filter.hasThought;
    if (token) this.onToken(token, this.reply.hasThought);
  }
}
