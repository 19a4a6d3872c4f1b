const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, startNode } = require("../../support/flow");
const { writeTree } = require("../../support/tree");
const { event, startModelServer } = require("../../support/model-server");
const { example } = require("../../support/project");
const { pdfOf } = require("../../text/search/pdf");
const { until } = require("../../support/wait");

const HELLO = { payload: "Say hello." };
const token = (content) => event({ choices: [{ delta: { content } }] });
const refuse = (status, error) => (response) => response.writeHead(status).end(JSON.stringify({ error }));
const hang = (response) => response.write(token("Well"));

describe("lab-llm", () => {
  let server;
  beforeEach(async () => (server = await startModelServer()));
  const start = (settings, config) => startNode("lab-llm", { server: "llm", ...settings }, [server.config(config)]);

  async function failsWith(scripted, code, pattern) {
    const node = await start();
    server.scripted.push(scripted);
    await node.refuses(HELLO, code, pattern);
    assert.equal((await node.one(HELLO)).payload, "Hello there.");
  }

  it("streams tokens, then gives the whole answer without the reasoning", async () => {
    const node = await start({ instructions: "Be brief.", temperature: "0" });
    const { payload, truncated, usage } = await node.one(HELLO);
    assert.deepEqual([payload, truncated, usage], ["Hello there.", false, { promptTokens: 4, answerTokens: 2 }]);
    assert.deepEqual(
      node.outputs[1].map((msg) => msg.payload),
      ["Hello", " there."],
    );
    const [{ messages, temperature }] = server.bodies("chat/completions");
    assert.deepEqual([messages.map(({ role }) => role), temperature], [["system", "user"], 0]);
  });

  it("sends a PDF as its text, and no other binary data", async () => {
    const node = await start();
    await node.one({ payload: pdfOf([["The fuse is 1.6 A."]]) });
    assert.equal(server.bodies("chat/completions")[0].messages[0].content.trim(), "The fuse is 1.6 A.");
    await node.refuses({ payload: Buffer.from("PK\x03\x04\x14\0\0\0 word/document.xml") }, "LAB_BAD_INPUT", /binary/);
  });

  it("marks an answer that was cut off", async () => {
    const node = await start({ maxTokens: 1 });
    assert.equal((await node.one(HELLO)).truncated, true);
    await node.statusShows(/cut off/);
  });

  it("takes the server's only model, and lists them where there are several", async () => {
    await (await start({}, { model: "", url: `${server.url}/v1/` })).one(HELLO);
    server.models.push("large");
    await (await start({}, { model: "" })).refuses(HELLO, "LAB_BAD_SETTING", /tiny, large/);
  });

  it("sends the key, and keeps it out of an error that quotes it", async () => {
    const node = await start({}, { credentials: { apiKey: "s3cret-key" } });
    server.scripted.push(refuse(401, { message: "Invalid API Key s3cret-key", type: "authentication_error" }));
    const error = await node.refuses(HELLO, "LAB_LLM_AUTH");
    assert.equal(server.requests[0].headers.authorization, "Bearer s3cret-key");
    assert.doesNotMatch(JSON.stringify([error, error.stack, node.statuses]), /s3cret/);
  });

  it("waits while the server loads its model", async () => {
    server.scripted.push(refuse(503, { code: 503, message: "Loading model", type: "unavailable_error" }));
    assert.equal((await (await start()).one(HELLO)).payload, "Hello there.");
  });

  it("words Ollama's refusal", () => failsWith(refuse(404, "model not found"), "LAB_LLM_SERVER", /has this model/));

  it("words llama.cpp's full context", () =>
    failsWith(refuse(400, { message: "too long", type: "exceed_context_size_error" }), "LAB_LLM_CONTEXT", /too long/));

  for (const ending of ['data: {"error":{"message":"fell"}}', 'error: {"message":"fell"}', '{"error":"fell"}']) {
    it(`fails on ${ending} in mid-stream`, () =>
      failsWith((response) => response.end(`${token("Hel")}${ending}\n\n`), "LAB_LLM_SERVER", /fell/));
  }

  it("does not pass half an answer off as whole", async () => {
    await failsWith((response) => response.end(token("Hel")), "LAB_LLM_SERVER", /in the middle/);
    await failsWith((response) => response.write(token("Hel"), () => response.destroy()), "LAB_LLM_UNREACHABLE");
  });

  it("knows a web page from a model server", () =>
    failsWith((response) => response.end("<html>Router</html>"), "LAB_LLM_SERVER", /Check the URL/));

  it("says when nothing listens", async () => {
    server.stop();
    await (await start()).refuses(HELLO, "LAB_LLM_UNREACHABLE", /ECONNREFUSED/);
  });

  it("gives up at the timeout", async () => {
    server.scripted.push(hang);
    await (await start({}, { timeout: 0.05 })).refuses(HELLO, "LAB_LLM_TIMEOUT");
  });

  it("hangs up on cancel, so that the server stops writing", async () => {
    const node = await start();
    server.scripted.push(hang);
    const refused = node.refuses(HELLO, "LAB_CANCELLED");
    await node.messages(1, 1);
    await Promise.all([node.send({ command: "cancel" }), refused, server.requests[0].closed]);
  });

  it("refuses a prompt that the server would cut", async () => {
    await (await start()).refuses({ payload: "word ".repeat(4000) }, "LAB_LLM_CONTEXT", /summary task/);
    assert.deepEqual(server.requests, []);
  });

  it("summarises a long document in rounds that each fit, and loses none of it", async () => {
    server.reply = ([, { content }]) => `${content.match(/fact\d+/g)?.join(" ")} ${"and so on ".repeat(9)}`;
    const document = Array.from({ length: 40 }, (_, at) => `fact${at} ${"filler words. ".repeat(150)}`).join("\n\n");
    const node = await start({ task: "summary", maxTokens: 200 }, { contextTokens: 1024 });
    const { payload } = await node.one({ payload: Buffer.from(document) });
    assert.deepEqual(payload.match(/fact\d+/g), document.match(/fact\d+/g));
    assert.equal(node.outputs[1].map((msg) => msg.payload).join(""), payload);
    for (const { messages, max_tokens: answer } of server.bodies("chat/completions")) {
      assert.ok(JSON.stringify(messages).length / 4 + answer < 1024);
    }
  });

  it("ends a summary whose notes do not shrink", async () => {
    server.reply = () => "x".repeat(5000);
    const node = await start({ task: "summary" }, { contextTokens: 1024 });
    await node.refuses({ payload: "word ".repeat(1000) }, "LAB_LLM_SERVER", /no shorter/);
  });

  it("runs the example that summarises posts, stopped and resumed", async () => {
    const posts = writeTree({ "a.md": "First.", "b b.md": "Second.", "old/c.md": "Third." });
    const summaries = () => fs.readdirSync(posts, { recursive: true }).filter((file) => file.endsWith(".summary.txt"));
    const changes = {
      "posts.find": { command: `find "${posts}" -name "*.md"` },
      "posts.server": { url: server.url, model: "tiny" },
    };
    const flow = await deploy(example("Summarise a folder of posts", changes));
    server.scripted.push(
      (response) => response.end(event({ choices: [{ delta: { content: "Done." }, finish_reason: "stop" }] })),
      hang,
    );

    await flow.probe("posts.start").send({});
    await flow.probe("posts.read").messages(3);
    await flow.probe("posts.write").messages(1);
    await until(() => server.requests.length === 2);
    await flow.probe("posts.stop").send({});
    await server.requests[1].closed;

    await flow.probe("posts.start").send({});
    await flow.probe("posts.write").messages(3);
    assert.equal(server.requests.length, 4);
    const texts = summaries().map((file) => fs.readFileSync(path.join(posts, file), "utf8"));
    assert.deepEqual(texts.sort(), ["Done.\n", "Hello there.\n", "Hello there.\n"]);
  });
});
