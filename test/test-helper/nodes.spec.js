const assert = require("node:assert/strict");
const path = require("node:path");
const { run } = require("../peers/support/programs");
const { ROOT, allSpecs } = require("../support/project");

describe("node-red-node-test-helper", () => {
  it("loads every node, and each handles its sample", async function () {
    this.timeout(120_000);
    const args = [require.resolve("mocha/bin/mocha.js"), path.join(__dirname, "nodes.js")];
    assert.match(await run(process.execPath, args, { cwd: ROOT }), new RegExp(` ${allSpecs().length} passing`));
  });
});
