const assert = require("node:assert/strict");
const fc = require("fast-check");
const { embedEach } = require("../../../dist/src/text/llm/embedding");
const { llmRefusal } = require("../../../dist/src/text/llm/replies");
const { ThinkFilter } = require("../../../dist/src/text/llm/thinking");

function filtered(text, size, quotesTags = false) {
  const filter = new ThinkFilter(quotesTags);
  let streamed = "";
  for (let at = 0; at < text.length; at += size) streamed += filter.push(text.slice(at, at + size));
  streamed += filter.end();
  return { streamed, answer: filter.answer };
}

describe("ThinkFilter", () => {
  for (const [name, text, answer, quotesTags] of [
    ["a leading block", "<think>No.</think>\n\nYes.", "Yes."],
    ["a block that never ends", "<think>No", ""],
    ["a later block", "Yes<think>No.</think>, 1 < 2 <thin", "Yes, 1 < 2 <thin"],
    ["Mistral's block", "[THINK]No.[/THINK]Yes [1]", "Yes [1]"],
    [
      "no tag that the prompt asked about",
      "<think>No.</think>Use <think> and </think>.",
      "Use <think> and </think>.",
      true,
    ],
  ]) {
    it(`drops ${name}, however the stream is cut`, () => {
      fc.assert(
        fc.property(fc.integer({ min: 1, max: text.length }), (size) => {
          assert.deepEqual(filtered(text, size, quotesTags), { streamed: answer, answer });
        }),
      );
    });
  }

  it("drops from the answer a block that the chat template opened", () =>
    assert.equal(filtered("No.\n</think>\n\nYes.", 3).answer, "Yes."));
});

describe("embedEach", () => {
  const refusing = (pattern) => async (texts) => {
    if (texts.some((text) => pattern.test(text))) throw llmRefusal(500, "no");
    return texts.map((text) => Float32Array.of(text.length));
  };

  it("shortens or gives up only the text that the server refuses", async () => {
    const vectors = await embedEach(refusing(/x{200}|!/), ["a", "x".repeat(500), "!", "bc"]);
    assert.deepEqual(
      vectors.map(([length]) => length),
      [1, 180, 0, 2],
    );
  });

  it("fails where the server embeds nothing", () =>
    assert.rejects(embedEach(refusing(/./), ["a", "b"]), { code: "LAB_LLM_SERVER" }));
});
