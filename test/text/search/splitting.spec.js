const assert = require("node:assert/strict");
const fc = require("fast-check");
const { CompletionReader } = require("../../../dist/src/text/llm/replies");
const { splitPassages } = require("../../../dist/src/text/search/passages");
const { outlineOfText } = require("../../../dist/src/text/search/text-outline");
const { estimateTokens, firstPart } = require("../../../dist/src/text/llm/tokens");
const { event } = require("../../support/model-server");

const gap = fc.constantFrom(" ", " ", " ", ". ", "\n", "\n\n", "\n# ", "", "😀");
const prose = fc.array(gap, { maxLength: 900, size: "max" }).map((gaps) => gaps.map((g, at) => `w${at}x${g}`).join(""));

const split = (text) => splitPassages(outlineOfText(text, "markdown"));

describe("passages", () => {
  it("cover every word, and each starts on the line that it names", () => {
    fc.assert(
      fc.property(prose, (text) => {
        const passages = split(text);
        const lines = text.split("\n");
        for (const passage of passages) {
          assert.ok(passage.text.length <= 1000 && passage.text.isWellFormed());
          assert.ok(lines[passage.line - 1].includes(passage.text.split("\n")[0]));
        }
        const words = (source) => new Set(source.match(/w\d+x/g));
        assert.deepEqual(words(passages.map((passage) => passage.text).join(" ")), words(text));
      }),
    );
  });

  it("overlap", () => {
    const [first, second] = split(Array.from({ length: 300 }, (_, at) => `w${at}x`).join(" "));
    assert.ok(first.text.includes(second.text.slice(0, 50)));
  });
});

describe("firstPart", () => {
  it("gives a beginning that fits", () => {
    fc.assert(
      fc.property(prose, fc.integer({ min: 8, max: 500 }), (text, maxTokens) => {
        const part = firstPart(text, maxTokens);
        assert.ok(text.startsWith(part) && part.isWellFormed() && estimateTokens(part) <= maxTokens);
        assert.ok(estimateTokens(text) < maxTokens ? part === text : part.length > 0);
      }),
    );
  });
});

describe("CompletionReader", () => {
  it("gives the same text wherever the stream is cut", () => {
    fc.assert(
      fc.property(fc.array(fc.string({ unit: "grapheme" })), fc.integer({ min: 1, max: 90 }), (tokens, size) => {
        const events = tokens.map((content) => event({ choices: [{ delta: { content } }] }));
        const stream = `: ping\r\n\r\n${events.join("")}${event({ choices: [{ finish_reason: "stop" }] })}data: [DONE]`;
        const reader = new CompletionReader(() => undefined);
        for (let at = 0; at < stream.length; at += size) reader.push(stream.slice(at, at + size));
        assert.equal(reader.end().text, tokens.join(""));
      }),
    );
  });

  it("reads the one reply of a server that does not stream", () => {
    const reader = new CompletionReader(() => undefined);
    reader.push(JSON.stringify({ choices: [{ message: { content: "Hi" }, finish_reason: "stop" }] }, null, 2));
    assert.equal(reader.end().text, "Hi");
  });
});
