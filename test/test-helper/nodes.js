// Every node with its sample message under node-red-node-test-helper. The helper takes over Node-RED's modules, so
// this file needs a process of its own: npx mocha test/test-helper/nodes.js
const assert = require("node:assert/strict");
const helper = require("node-red-node-test-helper");
const labkit = require("../../dist/nodes");
const { tempDir } = require("../support/cleanup");
const { allSpecs } = require("../support/project");

const dashboard = ["base", "theme", "page", "group"].map((name) =>
  require(`@flowfuse/node-red-dashboard/nodes/config/ui_${name}.js`),
);

helper.init(require.resolve("node-red"), { userDir: tempDir() });

describe("under node-red-node-test-helper", () => {
  before(() => helper.startServer());
  after(() => helper.stopServer());

  for (const { type, group, outputs } of allSpecs()) {
    it(`${type} loads${group === "config" ? "" : ", and handles its sample"}`, async () => {
      const {
        message,
        settings,
        others = [],
      } = group === "config" ? {} : await require(`../nodes/${type}/sample.js`)();
      const wiring = group !== "config" && { z: "tab", wires: outputs.map(() => ["sink"]) };
      const flow = [
        { id: "tab", type: "tab" },
        { id: "sink", type: "helper", z: "tab" },
        { id: "node", type, ...wiring, ...settings },
        ...others.map((other) => ({ ...other, credentials: undefined })),
      ];
      const credentials = Object.fromEntries(others.map((other) => [other.id, other.credentials ?? {}]));
      await helper.load(group === "dashboard" ? [labkit, ...dashboard] : labkit, flow, credentials);
      try {
        const node = helper.getNode("node");
        assert.equal(node.type, type);
        if (!message) return;
        const sent = new Promise((resolve) => helper.getNode("sink").on("input", resolve));
        const shown = new Promise((resolve) => node.on("call:status", resolve));
        const failed = new Promise((_resolve, reject) => node.on("call:error", ({ args }) => reject(args[0])));
        node.receive({ ...message, mine: 1 });
        if (group === "dashboard") assert.equal((await Promise.race([shown, failed])).args[0].fill, "green");
        else assert.equal((await Promise.race([sent, failed])).mine, 1);
      } finally {
        await helper.unload();
      }
    });
  }
});
