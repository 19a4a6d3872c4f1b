// A client for the OpenAI-compatible API of Ollama and llama.cpp.
import { badSetting, codeOf, LabError } from "../../base/errors";
import { counted } from "../../base/format";
import { unitVector } from "../search/ranking";
import { LlmConnection, type ServerAddress } from "./connection";
import {
  type ChatReply,
  type Completion,
  CompletionReader,
  contextExceeded,
  embeddingsReply,
  loadedModelsReply,
  modelsReply,
  parseReply,
} from "./replies";
import { hasThinkTag } from "./thinking";
import { estimateTokens } from "./tokens";

/** What a chat template adds around the messages. */
const TEMPLATE_TOKENS = 64;
/** Ollama heeds only the first, and llama.cpp for long only the second. */
const NO_THINKING = { reasoning_effort: "none", chat_template_kwargs: { enable_thinking: false } };
/** Text that is packed into a prompt leaves this share of the context to a model that thinks. */
const THINKING_SHARE = 0.25;
const MAX_THINKING_TOKENS = 8192;
/** No server is run with so small a context that it would cut a prompt to less. */
const MIN_CUT_TOKENS = 200;

export interface ModelServer extends ServerAddress {
  /** Blank where the server has only one. */
  model?: string;
  contextTokens: number;
}

export interface Prompt {
  instructions: string;
  text: string;
  /** For the answer. A model that thinks gets more. */
  maxTokens: number;
  temperature?: number;
  /** Leaves thinking to the model, which is otherwise asked not to. */
  thinking?: boolean;
  onToken?: (token: string) => void;
}

/**
 * Whether the server's count of a prompt is one that cutting gives. Older Ollama cuts to the size of its context, and
 * newer to half of that and a few tokens. A context whose size is unknown is taken for a multiple of 512.
 */
function looksCut(promptTokens: number, text: string, contextTokens: number | undefined): boolean {
  if (contextTokens) return promptTokens === contextTokens - 1 || Math.abs(promptTokens - contextTokens / 2) <= 64;
  // Each word takes a token at least.
  return (promptTokens + 1) % 256 <= 4 || (text.match(/\S+/g)?.length ?? 0) > promptTokens;
}

export class LlmClient {
  private readonly connection: LlmConnection;
  private onlyModel: string | undefined;
  /** The model has thought although it was asked not to. */
  private alwaysThinks = false;
  /** The server has refused a request for the fields of NO_THINKING. */
  private refusesSwitch = false;

  constructor(private readonly server: ModelServer) {
    this.connection = new LlmConnection(server);
  }

  /** The tokens left for text beside these instructions, an answer of this length, and any thinking. */
  roomFor({ instructions, maxTokens, thinking }: Omit<Prompt, "text">): number {
    const { contextTokens } = this.server;
    const thought = thinking || this.alwaysThinks ? Math.min(MAX_THINKING_TOKENS, THINKING_SHARE * contextTokens) : 0;
    return Math.floor(contextTokens - TEMPLATE_TOKENS - estimateTokens(instructions) - maxTokens - thought);
  }

  async models(signal: AbortSignal): Promise<string[]> {
    const { data } = parseReply(modelsReply, await this.connection.fetchText("models", undefined, signal));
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

  /** A prompt that may not fit is refused before it is sent, and one that the server cut all the same is an error. */
  async complete(prompt: Prompt, signal: AbortSignal): Promise<Completion> {
    const { contextTokens } = this.server;
    const [needed, fixed] = [estimateTokens(prompt.text), TEMPLATE_TOKENS + estimateTokens(prompt.instructions)];
    const room = contextTokens - fixed - prompt.maxTokens;
    if (needed > room) {
      throw new LabError(
        "LAB_LLM_CONTEXT",
        `The prompt may take ${counted(needed, "token")}, and the context has room for ${Math.max(0, room)} beside ` +
          "the answer. Shorten it, choose the summary task, or give the server a larger context.",
      );
    }
    const withThinking = (promptTokens: number): number =>
      Math.min(contextTokens - promptTokens, prompt.maxTokens + MAX_THINKING_TOKENS);

    const expectsThought = prompt.thinking || this.alwaysThinks;
    const maxTokens = expectsThought ? withThinking(needed + fixed) : prompt.maxTokens;
    // An answer after unexpected thinking may have to be asked for again, so its tokens wait.
    const held: string[] = [];
    const onToken = (token: string, followsThought: boolean): void =>
      followsThought && !expectsThought ? void held.push(token) : prompt.onToken?.(token);
    let reply = await this.chat({ ...prompt, maxTokens }, onToken, signal);
    await this.refuseCutPrompt(prompt, reply, signal);

    const isBlank = !reply.text.trim();
    const ranOutThinking = reply.truncated && (isBlank || held.length > 0);
    if (!prompt.thinking && (reply.hasThought || ranOutThinking)) this.alwaysThinks = true;
    const larger = withThinking(reply.promptTokens || needed + fixed);
    if (ranOutThinking && larger > maxTokens) {
      reply = await this.chat({ ...prompt, maxTokens: larger }, (token) => prompt.onToken?.(token), signal);
      await this.refuseCutPrompt(prompt, reply, signal);
    } else for (const token of held) prompt.onToken?.(token);

    const { text, truncated, promptTokens, answerTokens } = reply;
    if (text.trim()) return { text, truncated, promptTokens, answerTokens };
    const cure = prompt.thinking ? 'Turn "Thinking" off' : "Use a model that can answer without thinking";
    const why = truncated ? `It used up all its room on thinking. ${cure}, or a larger context.` : "Try again.";
    throw new LabError("LAB_LLM_SERVER", `The model's answer is empty. ${why}`);
  }

  /** A unit vector for each text. */
  async embed(model: string, texts: string[], signal: AbortSignal): Promise<Float32Array[]> {
    const body = await this.connection.fetchText("embeddings", { model, input: texts }, signal);
    const { data } = parseReply(embeddingsReply, body);
    if (data.length !== texts.length) {
      throw new LabError("LAB_LLM_SERVER", `The server gave ${data.length} embeddings for ${texts.length} texts.`);
    }
    return data.sort((a, b) => a.index - b.index).map(({ embedding }) => unitVector(embedding));
  }

  private async chat(
    { instructions, text, maxTokens, temperature, thinking }: Prompt,
    onToken: (token: string, followsThought: boolean) => void,
    signal: AbortSignal,
  ): Promise<ChatReply> {
    const system = instructions ? [{ role: "system", content: instructions }] : [];
    const request = {
      model: await this.model(signal),
      messages: [...system, { role: "user", content: text }],
      max_tokens: maxTokens,
      temperature,
      stream: true,
      stream_options: { include_usage: true },
    };
    const send = (body: object): Promise<ChatReply> =>
      this.connection.stream(
        "chat/completions",
        body,
        new CompletionReader(onToken, hasThinkTag(instructions + text)),
        signal,
      );
    if (thinking || this.refusesSwitch) return send(request);
    try {
      return await send({ ...request, ...NO_THINKING });
    } catch (error) {
      const { status } = error as { status?: number };
      if (codeOf(error) !== "LAB_LLM_SERVER" || (status !== 400 && status !== 422)) throw error;
      const reply = await send(request);
      this.refusesSwitch = true;
      return reply;
    }
  }

  /** Ollama drops part of a prompt that is too long, before it answers or while it writes, and tells only its log. */
  private async refuseCutPrompt(prompt: Prompt, reply: ChatReply, signal: AbortSignal): Promise<void> {
    const { promptTokens, answerTokens } = reply;
    if (promptTokens + answerTokens < MIN_CUT_TOKENS) return;
    const real = reply.isFromOllama ? await this.ollamaContext(signal) : undefined;
    if (promptTokens >= this.server.contextTokens) {
      throw contextExceeded(`the server counted ${counted(promptTokens, "token")}`, real);
    }
    if (real && promptTokens + answerTokens > real + 1) {
      throw contextExceeded("the server dropped part of it to make room for the answer", real);
    }
    if (promptTokens < MIN_CUT_TOKENS || (promptTokens !== real && !looksCut(promptTokens, prompt.text, real))) return;
    // The proof: a longer prompt counts no more. An uncut one is in the server's cache, so this costs little.
    const longer = { ...prompt, text: `${prompt.text}\n\nThat is all.`, maxTokens: 1 };
    if ((await this.chat(longer, () => undefined, signal)).promptTokens === promptTokens) {
      throw contextExceeded(`the server cut it to ${counted(promptTokens, "token")}`, real);
    }
  }

  /** The context with which Ollama has loaded the model. An old version does not tell, nor does every proxy. */
  private async ollamaContext(signal: AbortSignal): Promise<number | undefined> {
    const model = (await this.model(signal)).toLowerCase();
    try {
      const { models } = parseReply(loadedModelsReply, await this.connection.fetchText("../api/ps", undefined, signal));
      return models.find(({ name }) => [model, `${model}:latest`].includes(name.toLowerCase()))?.context_length;
    } catch {
      signal.throwIfAborted();
      return undefined;
    }
  }
}
