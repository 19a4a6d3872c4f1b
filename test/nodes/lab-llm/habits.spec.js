const assert = require("node:assert/strict");
const { startNode } = require("../../support/flow");
const { startModelServer } = require("../../support/model-server");
const { ANSWER, itCopesWith, SENTENCE } = require("./habits");

const THINKER = { thoughtTokens: 700, reply: () => ANSWER };
const QUESTION = { payload: "Which fuse?" };

for (const kind of ["ollama", "llama.cpp"]) {
  describe(`the model nodes, on a stand-in for ${kind}`, () => {
    let server;
    beforeEach(async () => (server = await startModelServer({ kind, ...THINKER })));
    itCopesWith(kind, (settings) => server.config(settings));
  });
}

describe("lab-llm, on servers with other habits", () => {
  async function start(options, settings, config) {
    const server = await startModelServer(options);
    const node = await startNode("lab-llm", { server: "llm", ...settings }, [server.config(config)]);
    return { node, server, limits: () => server.bodies("chat/completions").map((body) => body.max_tokens) };
  }

  for (const options of [
    { cutsToHalf: false },
    { cutsToHalf: false, contextTokens: 3000 },
    { cutsToHalf: false, tellsContext: false },
    { tellsContext: false },
    { tellsContext: false, contextTokens: 3000 },
  ]) {
    it(`sees a cut prompt with ${JSON.stringify(options)}`, async () => {
      const { node } = await start(options, {}, { contextTokens: 16_384 });
      await node.refuses({ payload: SENTENCE.repeat(1100) }, "LAB_LLM_CONTEXT");
    });
  }

  for (const thinksInline of [false, true]) {
    it(`makes room for a model that cannot stop thinking${thinksInline ? " in its answer" : ""}`, async () => {
      const { node, limits } = await start({ ...THINKER, alwaysThinks: true, thinksInline });
      for (let times = 0; times < 2; times++) assert.equal((await node.one(QUESTION)).payload, ANSWER);
      assert.deepEqual(
        limits().map((limit) => limit > 3000),
        [false, true, true],
      );
      assert.equal(node.outputs[1].map((msg) => msg.payload).join(""), ANSWER + ANSWER);
    });
  }

  it("keeps to the longest answer where the think block is empty", async () => {
    const { node, limits } = await start({ reply: () => `<think>\n\n</think>\n\n${ANSWER}` });
    for (let times = 0; times < 2; times++) assert.equal((await node.one(QUESTION)).payload, ANSWER);
    assert.deepEqual(limits(), [512, 512]);
  });

  it("sends no token twice where thinking left room for half the answer", async () => {
    const { node } = await start({ ...THINKER, alwaysThinks: true, thoughtTokens: 510 });
    assert.equal((await node.one(QUESTION)).truncated, false);
    assert.equal(node.outputs[1].map((msg) => msg.payload).join(""), ANSWER);
  });

  it("summarises with a model that cannot stop thinking", async () => {
    const { node } = await start({ ...THINKER, alwaysThinks: true, kind: "llama.cpp" }, { task: "summary" });
    const { payload, truncated } = await node.one({ payload: SENTENCE.repeat(1100) });
    assert.deepEqual([payload, truncated], [ANSWER, false]);
  });

  it("does without the switch for thinking where the server refuses it", async () => {
    const { node, server } = await start();
    server.scripted.push((response) => response.writeHead(400).end('{"error":{"message":"invalid think value"}}'));
    for (let times = 0; times < 2; times++) await node.one(QUESTION);
    assert.deepEqual(
      server.bodies("chat/completions").map((body) => body.reasoning_effort),
      ["none", undefined, undefined],
    );
  });

  it("says that a summary rests on notes that were cut off, and a longer answer mends that", async () => {
    const reply = ([{ content }]) => (content.includes("one part") ? "a ".repeat(700) : "Done.");
    const summarised = async (maxTokens) => {
      const { node } = await start({ reply }, { task: "summary", maxTokens });
      return { node, ...(await node.one({ payload: SENTENCE.repeat(600) })) };
    };
    const { node, payload, truncated } = await summarised(512);
    assert.deepEqual([payload, truncated], ["Done.", true]);
    await node.statusShows(/notes on 2 parts cut off/);
    assert.equal((await summarised(1000)).truncated, false);
  });
});
