// Each node that can grow, with a 256 MB heap and 1 GB of data. Its test/nodes/<type>/oversized.js lists
// `{name, settings, msg}`: small messages that ask for a great deal.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { ROOT, allSpecs } = require("../support/project");
const { run } = require("./support/programs");

const LIMITED = ["--data=1000000000", process.execPath, "--max-old-space-size=256"];

describe("on a small machine", () => {
  for (const { type } of allSpecs()) {
    if (!fs.existsSync(path.join(ROOT, "test", "nodes", type, "oversized.js"))) continue;
    it(`${type} does an oversized job, or refuses it as over a limit`, async () => {
      const printed = await run("prlimit", [...LIMITED, require.resolve("./support/oversized-process"), type]);
      const outcomes = JSON.parse(printed.trim().split("\n").at(-1));
      assert.ok(outcomes.length > 0);
      assert.deepEqual(
        outcomes.filter(({ code }) => code !== undefined && code !== "LAB_LIMIT"),
        [],
      );
    });
  }
});
