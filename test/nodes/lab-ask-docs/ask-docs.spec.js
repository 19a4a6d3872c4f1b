const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, startNode } = require("../../support/flow");
const { writeTree } = require("../../support/tree");
const { startModelServer } = require("../../support/model-server");
const { pdfOf } = require("../../text/search/pdf");
const { example } = require("../../support/project");

const NOTES = {
  "antenna.md": `# Log\n\n${"Nothing much happened today.\n".repeat(20)}\n# Dipole\n\nThe dipole resonates at 14.07 MHz.${"\n".repeat(300)}`,
  "garden/bees.txt": "The hive weighed 41 kg in June, on the HX710B scale.",
  "manual.html": "<style>p { color: solder }</style>\n<p>\nUse <b>fl</b>ux &amp; solder at 320 &deg;C.</p>",
  "你好.txt": "天线的长度是二十米。",
  ".private/key.txt": "The dipole password",
  "photo.jpg": "dipole",
};
const INDEX = { command: "index" };

describe("lab-ask-docs", () => {
  let localDir;
  beforeEach(() => (localDir = writeTree(NOTES)));

  describe("with no model", () => {
    let node;
    beforeEach(async () => (node = await startNode("lab-ask-docs", { localDir })));
    const best = async (payload) => (await node.one({ payload })).passages[0];

    it("gives the best passage with its file and line", async () => {
      const { payload, passages, answered, ranking } = await node.one({ payload: "Where does the dipole resonate?" });
      assert.deepEqual(passages, [{ file: "antenna.md", line: 24, text: payload }]);
      assert.deepEqual([payload, answered, ranking], ["# Dipole\n\nThe dipole resonates at 14.07 MHz.", true, "bm25"]);
    });

    it("reads HTML as a browser shows it", async () =>
      assert.deepEqual(await best("flux"), { file: "manual.html", line: 3, text: "Use flux & solder at 320 °C." }));

    it("finds other forms of a word, a part number's stem, a file's name and unspaced scripts", async () => {
      for (const question of ["weighing hives", "HX710", "bees", "JÜNE"]) {
        assert.equal((await best(question)).file, "garden/bees.txt", question);
      }
      assert.equal((await best("天线长度")).file, "你好.txt");
    });

    it("says so when nothing matches", async () => {
      const { payload, passages, answered } = await node.one({ payload: "What is the password?" });
      assert.deepEqual([payload, passages, answered], ["The documents hold no answer to this question.", [], false]);
    });

    it("reads only what changed, after a restart too", async () => {
      assert.equal((await node.one(INDEX)).payload.indexed.length, 4);
      await node.flow.redeploy();
      writeTree({ "garden/bees.txt": "The swarm left." }, localDir);
      fs.rmSync(path.join(localDir, "manual.html"));
      const { indexed, removed, documents } = (await node.one(INDEX)).payload;
      assert.deepEqual([indexed, removed, documents], [["garden/bees.txt"], ["manual.html"], 3]);
      assert.deepEqual([await best("June"), await best("flux"), (await best("swarm")).line], [undefined, undefined, 1]);
    });

    it("reads a file anew whose time has changed and whose size has not", async () => {
      const file = path.join(writeTree({ "fuse.md": "The fuse is 1.6 A." }, localDir), "fuse.md");
      await node.one(INDEX);
      fs.writeFileSync(file, "The fuse is 2.5 A.");
      fs.utimesSync(file, 1e9, 1e9);
      assert.equal((await best("fuse")).text, "The fuse is 2.5 A.");
    });

    it("brings an index of the first reader up to date, and keeps its embeddings", async () => {
      await node.one(INDEX);
      const folder = path.join(node.flow.userDir, "labkit", "docs");
      const [file] = fs
        .readdirSync(folder)
        .map((name) => path.join(folder, name))
        .sort((a, b) => fs.statSync(b).mtimeMs - fs.statSync(a).mtimeMs);
      const stored = (name, text) => {
        const { size, mtimeMs } = fs.statSync(path.join(localDir, name));
        const embedding = { model: "tiny", vectors: ["AACAPw=="] };
        return { file: name, size, modifiedMs: mtimeMs, passages: [{ line: 1, text }], embedding };
      };
      const lines = [
        { version: 1 },
        stored("garden/bees.txt", NOTES["garden/bees.txt"]),
        stored("manual.html", "\n\nold"),
      ];
      fs.writeFileSync(file, lines.map((line) => JSON.stringify(line)).join("\n"));
      await node.flow.redeploy();
      assert.deepEqual((await node.one(INDEX)).payload.indexed, ["antenna.md", "manual.html", "你好.txt"]);
      const bees = fs
        .readFileSync(file, "utf8")
        .split("\n")
        .map(JSON.parse)
        .findLast((line) => line.file === "garden/bees.txt");
      assert.deepEqual([bees.reader, bees.embedding.vectors], [3, ["AACAPw=="]]);
    });

    it("answers from MDX and PDF, with the page", async () => {
      writeTree(
        { "a.mdx": "The supply fuse is 1.6 A.\n", "b.pdf": pdfOf([[], ["The crystal runs at 16 MHz."]]) },
        localDir,
      );
      assert.equal((await node.one({ payload: "fuse?" })).payload, "The supply fuse is 1.6 A.");
      assert.deepEqual((await node.one({ payload: "crystal?" })).sources, [{ file: "b.pdf", line: 1, page: 2 }]);
    });

    it("takes no passage for an answer that shares only a stray word with the question", async () => {
      for (const payload of ["What happened to the pancakes?", "Which train goes to Paris in June?"]) {
        const { answered, sources, passages } = await node.one({ payload });
        assert.deepEqual([answered, sources, passages.length > 0], [false, [], true], payload);
      }
      for (const payload of [
        "How much did the hive weigh?",
        "What is the soldering temperature?",
        "天线的长度是多少？",
      ]) {
        assert.equal((await node.one({ payload })).answered, true, payload);
      }
    });

    it("puts the text before a page of links to it", async () => {
      const links = "<li><a href=a>Oven temperature</a><li><a href=b>Oven temperature log</a>";
      writeTree(
        {
          "contents.html": links,
          "log.html": `<p>${"Then we had tea. ".repeat(9)}The oven held a temperature of 80 C.`,
        },
        localDir,
      );
      assert.equal((await best("oven temperature")).file, "log.html");
    });

    it("says so where the folder holds nothing that it reads", async () => {
      const other = await startNode("lab-ask-docs", { localDir: writeTree({ "a.docx": "PK" }) });
      await other.refuses({ payload: "fuse?" }, "LAB_BAD_SETTING", /no readable document.*a\.docx: It is not a text/);
    });

    it("lists every file that it leaves out with a reason, and survives a loop of links", async () => {
      writeTree({ "core.txt": Buffer.from([1, 2, 0, 0, 3, 4, 5, 6, 7, 8, 9, 10]) }, localDir);
      fs.symlinkSync(localDir, path.join(localDir, "garden", "loop"));
      fs.symlinkSync("gone", path.join(localDir, "dangling.md"));
      const { documents, skipped } = (await node.one(INDEX)).payload;
      assert.deepEqual(
        [documents, skipped.map(({ file }) => file)],
        [4, [".private/", "core.txt", "dangling.md", "photo.jpg"]],
      );
      assert.deepEqual((await node.one({ payload: "hive" })).skipped, skipped);
      assert.match(skipped[1].reason, /binary/);
    });

    it("keeps its index while the folder is away", async () => {
      await node.one(INDEX);
      fs.renameSync(localDir, `${localDir}-away`);
      await node.refuses(INDEX, "LAB_FILE", /Cannot read the folder/);
      fs.renameSync(`${localDir}-away`, localDir);
      assert.deepEqual((await node.one(INDEX)).payload.indexed, []);
    });

    it("runs the example", async () => {
      const folder = writeTree({});
      const changes = {
        "notes.ask": { localDir: folder },
        "notes.save": { filename: path.join(folder, "antenna.md") },
      };
      const flow = await deploy(example("Ask your notes", changes));
      await flow.probe("notes.save").messages();
      await flow.probe("notes.question").send({});
      assert.match((await flow.probe("notes.ask").messages())[0].payload, /14\.07 MHz/);
    });
  });

  describe("with a model", () => {
    let server;
    beforeEach(async () => (server = await startModelServer({ reply: () => "It weighed 41 kg [1][9]." })));
    const start = (config) => startNode("lab-ask-docs", { localDir, server: "llm" }, [server.config(config)]);

    it("finds by meaning what shares no word, and names the sources that the answer cites", async () => {
      const { payload, sources, ranking } = await (await start()).one({ payload: "How heavy is the apiary?" });
      assert.equal(payload, "It weighed 41 kg [1][9].\n\n[1] garden/bees.txt, line 1");
      assert.deepEqual([sources, ranking], [[{ file: "garden/bees.txt", line: 1 }], "hybrid"]);
      assert.match(server.bodies("chat/completions")[0].messages[1].content, /^\[1\] garden\/bees.txt\nThe hive/);
    });

    it("says so when the passages hold no answer", async () => {
      server.reply = () => "NO_ANSWER";
      const { payload, answered, sources } = await (await start()).one({ payload: "Who won?" });
      assert.deepEqual([payload, answered, sources], ["The documents hold no answer to this question.", false, []]);
    });

    it("answers past a think block that weighs NO_ANSWER", async () => {
      server.reply = () => "<think>If absent I say NO_ANSWER. Passage [2] has it.</think>41 kg [1].";
      const { payload } = await (await start()).one({ payload: "How heavy is the hive?" });
      assert.equal(payload, "41 kg [1].\n\n[1] garden/bees.txt, line 1");
    });

    it("embeds each passage once for each model", async () => {
      const embedded = () =>
        server
          .bodies("embeddings")
          .flatMap(({ input }) => input)
          .filter((text) => /hive/.test(text));
      await (await start()).one(INDEX);
      await (await start()).one(INDEX);
      assert.equal(embedded().length, 1);
      server.models.push("other");
      await (await start({ embeddingModel: "other" })).one(INDEX);
      assert.equal(embedded().length, 2);
    });

    it("ranks by words where the server cannot embed, unless an embedding model was asked for", async () => {
      server.embeds = false;
      assert.equal((await (await start()).one({ payload: "hive" })).ranking, "bm25");
      await (
        await start({ embeddingModel: "tiny" })
      ).refuses({ payload: "hive" }, "LAB_LLM_SERVER", /not support embeddings/);
    });

    it("quotes only the passages that fit the context", async () => {
      const node = await start({ contextTokens: 768 });
      const { passages } = await node.one({ payload: "hive" });
      const quoted = server.bodies("chat/completions")[0].messages[1].content.match(/^\[\d\]/gm);
      assert.ok(quoted.length < passages.length);
    });
  });
});
