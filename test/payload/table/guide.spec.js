// Follows docs/guides/clean-csv.md, and holds the results to what it prints.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { deploy } = require("../../support/flow");
const { ROOT, example } = require("../../support/project");

const GUIDE = fs.readFileSync(path.join(ROOT, "docs", "guides", "clean-csv.md"), "utf8");
const printed = (language) => GUIDE.split(`\`\`\`${language}\n`)[1].split("```")[0];
const CLEAN = `\uFEFF${printed("csv").replaceAll("\n", "\r\n")}`;

const nodes = () => example("An instrument's file to a clean CSV");
const SAMPLE = nodes().find(({ id }) => id === "clean.sample").template;

/** Deploys the example with some nodes changed, presses a button, and gives what a node then sends. */
async function press(button, changes = {}, sender = "clean.means") {
  const flow = await deploy(nodes().map((node) => ({ ...node, ...changes[node.id] })));
  flow.probe(button).node.receive({});
  return (await flow.probe(sender).messages(1))[0];
}

describe("the guide from an instrument's file to a clean CSV", () => {
  it("gives the CSV and the msg.readAs that it prints", async () => {
    assert.ok(SAMPLE.startsWith(printed("text")));
    const { payload, readAs } = await press("clean.try");
    assert.equal(payload, CLEAN);
    assert.deepEqual(readAs, JSON.parse(printed("json")));
  });

  it("reads a file in a legacy code page, and writes the result", async () => {
    const [source, target] = ["logger.csv", "clean.csv"].map((name) => path.join(tempDir(), name));
    fs.writeFileSync(source, SAMPLE, "latin1");
    await press(
      "clean.go",
      { "clean.read": { filename: source }, "clean.write": { filename: target, d: false } },
      "clean.write",
    );
    assert.equal(fs.readFileSync(target, "utf8"), CLEAN);
  });

  it("gives the other results", async () => {
    const result = async (settings) => (await press("clean.try", { "clean.means": settings })).payload;
    assert.match(
      await result({ method: "max", step: "1 d", yColumn: "Temp, °C" }),
      /\n2024-05-20T00:00:00\+02:00,23.7\r\n$/,
    );
    const rows = await result({ method: "linear", step: "", output: "rows" });
    assert.deepEqual([rows.length, rows[5]["RH, %"]], [9, 44.5]);
  });
});
