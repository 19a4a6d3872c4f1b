// A stand-in for Ollama and llama.cpp on loopback, with the bad habits of each. They come from the servers' source, and
// test/servers/ holds them against the servers themselves. No model is behind it: a word or a CJK character is a token.
const { once } = require("node:events");
const http = require("node:http");
const { text: bodyText } = require("node:stream/consumers");
const { afterTest } = require("./cleanup");

/** Words on one line share a dimension, which is all the meaning that the stand-in's embeddings have. */
const MEANINGS = [/bees?|hive|apiary/gi, /antenna|dipole|aerial/gi, /solder|flux/gi];
/** Ollama's `num_keep`, and the start token. */
const KEPT_TOKENS = 5;

const tokensOf = (text) => text.match(/\s*(?:\p{sc=Han}|[^\s\p{sc=Han}]+)/gu) ?? [];
const event = (data) => `data: ${JSON.stringify(data)}\n\n`;

class Refusal extends Error {
  constructor(status, message, type, details) {
    super(message);
    Object.assign(this, { status, body: { error: { message, type, ...details } } });
  }
}

const ollama = {
  fingerprint: "fp_ollama",
  thoughtField: "reasoning",
  turnsThinkingOff: (body) => body.reasoning_effort === "none",
  checkModel({ models }, name) {
    if (!models.includes(name)) throw new Refusal(404, `model '${name}' not found`, "not_found_error");
  },
  /** It cuts a long prompt and answers as if nothing had happened: once to the context, and now to half of that. */
  admit({ contextTokens, cutsToHalf }, count) {
    if (count < contextTokens) return count;
    return cutsToHalf ? contextTokens - Math.floor((contextTokens - KEPT_TOKENS) / 2) : contextTokens;
  },
  /** When the context is full it drops more of the prompt, and writes on. */
  roomToWrite: () => Infinity,
  /** It cuts each input to the context. */
  checkEmbedding: () => undefined,
};

const llamaCpp = {
  fingerprint: "b9222",
  thoughtField: "reasoning_content",
  turnsThinkingOff: (body) => body.chat_template_kwargs?.enable_thinking === false,
  checkModel: () => undefined,
  admit({ contextTokens }, count) {
    if (count < contextTokens) return count;
    const message = `request (${count} tokens) exceeds the available context size (${contextTokens} tokens), try increasing it`;
    throw new Refusal(400, message, "exceed_context_size_error", { n_prompt_tokens: count, n_ctx: contextTokens });
  },
  roomToWrite: ({ contextTokens }, promptTokens) => contextTokens - promptTokens,
  checkEmbedding({ batchTokens }, count) {
    const message = `input (${count} tokens) is too large to process. increase the physical batch size (current batch size: ${batchTokens})`;
    if (count > batchTokens) throw new Refusal(500, message, "server_error");
  },
};

/** All that the model would write with no limit, as the deltas of a stream. */
function deltasOf(server, kind, body) {
  const thinks = server.thoughtTokens > 0 && (server.alwaysThinks || !kind.turnsThinkingOff(body));
  const thought = Array(thinks ? server.thoughtTokens : 0).fill(" hm");
  const answer = tokensOf(server.reply(body.messages)).map((content) => ({ content }));
  if (!thinks || !server.thinksInline)
    return [...thought.map((token) => ({ content: "", [kind.thoughtField]: token })), ...answer];
  return [...["<think>", ...thought, "</think>", "\n\n"].map((content) => ({ content })), ...answer];
}

function streamAnswer(server, kind, body, response) {
  const promptTokens = kind.admit(server, tokensOf(body.messages.map(({ content }) => content).join(" ")).length);
  const deltas = deltasOf(server, kind, body);
  const sent = deltas.slice(0, Math.min(body.max_tokens, kind.roomToWrite(server, promptTokens)));
  const chunks = [
    ...[{ role: "assistant", content: null }, ...sent].map((delta) => ({ choices: [{ delta, finish_reason: null }] })),
    { choices: [{ delta: {}, finish_reason: sent.length < deltas.length ? "length" : "stop" }] },
    ...(body.stream_options?.include_usage
      ? [{ choices: [], usage: { prompt_tokens: promptTokens, completion_tokens: sent.length } }]
      : []),
  ];
  response.writeHead(200, { "content-type": "text/event-stream" });
  response.end(
    `${chunks.map((chunk) => event({ ...chunk, system_fingerprint: kind.fingerprint })).join("")}data: [DONE]\n\n`,
  );
}

function answer(server, route, body, response) {
  const kind = { ollama, "llama.cpp": llamaCpp }[server.kind];
  const json = (data) => response.end(JSON.stringify(data));
  if (route === "/v1/models") return json({ object: "list", data: server.models.map((id) => ({ id })) });
  if (route === "/api/ps" && kind === ollama && server.tellsContext) {
    return json({
      models: server.models.map((name) => ({ name: `${name}:latest`, context_length: server.contextTokens })),
    });
  }
  if (!body) throw new Refusal(404, "File Not Found", "not_found_error");
  kind.checkModel(server, body.model);
  if (route === "/v1/chat/completions") return streamAnswer(server, kind, body, response);
  if (!server.embeds) throw new Refusal(501, "This server does not support embeddings", "not_supported_error");
  for (const text of body.input) kind.checkEmbedding(server, tokensOf(text).length);
  const embed = (text) => [0.01, ...MEANINGS.map((words) => text.match(words)?.length ?? 0)];
  return json({ data: body.input.map((text, index) => ({ index, embedding: embed(text) })).reverse() });
}

async function startModelServer(options = {}) {
  const server = {
    /** Or "llama.cpp". */
    kind: "ollama",
    models: ["tiny"],
    contextTokens: 4096,
    cutsToHalf: true,
    tellsContext: true,
    embeds: true,
    batchTokens: 512,
    /** How long the model thinks, whether it can be told not to, and whether the server leaves that in the answer. */
    thoughtTokens: 0,
    alwaysThinks: false,
    thinksInline: false,
    reply: () => "Hello there.",
    /** Functions of the response, each of which answers one request in the server's place. */
    scripted: [],
    requests: [],
    ...options,
  };
  const listener = http.createServer(async (request, response) => {
    const text = await bodyText(request).catch(() => "");
    const body = text ? JSON.parse(text) : undefined;
    server.requests.push({ route: request.url, body, headers: request.headers, closed: once(response, "close") });
    if (server.scripted.length > 0) return server.scripted.shift()(response);
    try {
      answer(server, request.url, body, response);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      response.writeHead(error.status).end(JSON.stringify(error.body));
    }
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  server.stop = () => listener.close().closeAllConnections();
  afterTest(server.stop);
  server.url = `http://127.0.0.1:${listener.address().port}`;
  server.config = (settings) => ({ id: "llm", type: "lab-llm-server", url: server.url, model: "tiny", ...settings });
  server.bodies = (route) => server.requests.filter((sent) => sent.route === `/v1/${route}`).map(({ body }) => body);
  return server;
}

module.exports = { event, startModelServer };
