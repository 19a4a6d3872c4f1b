// What the nodes must do about the habits of Ollama and llama.cpp. It runs on the stand-in, and on the real servers.
const assert = require("node:assert/strict");
const { startNode } = require("../../support/flow");
const { writeTree } = require("../../support/tree");

const ANSWER = "Use 1.6 A.";
/** Six tokens. */
const SENTENCE = "the bench supply drifts when warm ";

/**
 * @param configOf gives the config node, from its settings, of a server with a context of 4,096 tokens. Its model thinks
 * for 700 tokens unless told not to, and then says ANSWER.
 */
function itCopesWith(kind, configOf) {
  const start = (type, settings, config) => startNode(type, { server: "llm", ...settings }, [configOf(config)]);

  it("gets an answer from a thinking model, without its thinking", async () => {
    const { payload, truncated, usage } = await (await start("lab-llm")).one({ payload: "Which fuse?" });
    assert.deepEqual([payload, truncated, usage.answerTokens < 10], [ANSWER, false, true]);
  });

  it("gives thinking room of its own, where it is wanted", async () => {
    const node = await start("lab-llm", { thinking: true });
    const { payload, truncated, usage } = await node.one({ payload: "Which fuse?" });
    assert.deepEqual([payload, truncated, usage.answerTokens > 700], [ANSWER, false, true]);
    assert.equal(node.outputs[1].map((msg) => msg.payload).join(""), ANSWER);
  });

  it("fails on a prompt longer than the server's real context, and names that", async () => {
    const node = await start("lab-llm", {}, { contextTokens: 16_384 });
    await node.refuses({ payload: SENTENCE.repeat(1100) }, "LAB_LLM_CONTEXT", /to 4096 or less/);
  });

  it("takes a prompt that is as long as a cut one", async () => {
    const node = await start("lab-llm", {}, { contextTokens: 16_384 });
    assert.equal((await node.one({ payload: SENTENCE.repeat(338) })).payload, ANSWER);
  });

  it("fails where the context fills up before the answer", async () => {
    const node = await start("lab-llm", { thinking: true }, { contextTokens: 16_384 });
    const [code, pattern] = kind === "ollama" ? ["LAB_LLM_CONTEXT", /dropped part/] : ["LAB_LLM_SERVER", /on thinking/];
    await node.refuses({ payload: SENTENCE.repeat(640) }, code, pattern);
  });

  it("summarises with a thinking model, at any length of answer", async () => {
    for (const maxTokens of [512, 2000]) {
      const node = await start("lab-llm", { task: "summary", maxTokens });
      const { payload, truncated } = await node.one({ payload: SENTENCE.repeat(1100) });
      assert.deepEqual([payload, truncated], [ANSWER, false]);
    }
  });

  it("answers from a folder in which one passage is too long to embed", async () => {
    const localDir = writeTree({
      "a.md": "The supply fuse is 1.6 A.",
      "z.md": "电源保险丝的额定电流需要检查。".repeat(60),
    });
    const { payload, ranking, passages } = await (await start("lab-ask-docs", { localDir })).one({ payload: "fuse?" });
    assert.deepEqual([payload.split("\n")[0], ranking, passages.length], [ANSWER, "hybrid", 2]);
  });

  it("says that an answer from documents was cut off", async () => {
    const node = await start("lab-ask-docs", { localDir: writeTree({ "a.md": "The fuse." }), maxTokens: 2 });
    const { payload, truncated } = await node.one({ payload: "fuse?" });
    assert.deepEqual([payload.split("\n")[0], truncated], ["Use 1.6", true]);
    assert.equal((await node.statusShows(/cut off at 2 tokens/)).fill, "yellow");
  });
}

module.exports = { ANSWER, itCopesWith, SENTENCE };
