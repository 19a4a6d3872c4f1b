const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { IndexFile } = require("../../../dist/src/text/search/index-file");
const { writeTree } = require("../../support/tree");

const VERSION_1 = fs.readFileSync(path.join(__dirname, "fixtures", "index-v1.jsonl"), "utf8");
const BEES = {
  file: "bees.md",
  size: 10,
  modifiedMs: 1700000000000.5,
  passages: [{ line: 2, text: "The hive." }],
  embedding: { model: "tiny", vectors: [Float32Array.of(1, 0)] },
};

const fileWith = (content) => path.join(writeTree({ index: content }), "index");
const read = async (file) => [...(await new IndexFile(file).read()).values()];

async function record(file, times, before = () => undefined) {
  const index = new IndexFile(file);
  const all = (await index.read()).set(BEES.file, BEES);
  before();
  for (let done = 0; done < times; done++) await index.record(BEES, all);
}

describe("the document index on disk", () => {
  it("opens format 1", async () => assert.deepEqual(await read(fileWith(VERSION_1)), [BEES]));

  it("refuses a newer format", () => assert.rejects(read(fileWith('{"version":2}')), { code: "LAB_STORE_TOO_NEW" }));

  it("takes further changes after being cut off anywhere", async () => {
    for (let length = 0; length < VERSION_1.length; length += 17) {
      const file = fileWith(VERSION_1.slice(0, length));
      await record(file, 1);
      assert.deepEqual((await read(file)).at(-1), BEES);
    }
  });

  it("does not grow with repeated changes", async () => {
    const file = fileWith(VERSION_1);
    await record(file, 30);
    assert.ok(fs.readFileSync(file, "utf8").split("\n").length <= 5);
  });

  it("is written anew when it was deleted in use", async () => {
    const file = fileWith(VERSION_1);
    await record(file, 1, () => fs.rmSync(file));
    assert.deepEqual(await read(file), [BEES]);
  });
});
