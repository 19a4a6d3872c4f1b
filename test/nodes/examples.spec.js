// What holds for every example. Each is also run, by a test beside its main node or in test/peers.
const assert = require("node:assert/strict");
const { deploy } = require("../support/flow");
const { withOwnRig } = require("../support/rig-server");
const { allSpecs, example, exampleNames } = require("../support/project");

const NOT_SETTINGS = ["id", "type", "name", "x", "y", "z", "d", "g", "l", "wires", "info"];

for (const name of exampleNames()) {
  describe(`the example "${name}"`, () => {
    it("imports and starts with no error but a request to set it up", async () => {
      const flow = await deploy(await withOwnRig(example(name)));
      const faults = flow.log.filter(({ msg }) => msg.code !== "LAB_BAD_SETTING");
      assert.deepEqual(faults, []);
    });

    if (["Beehive scale", "Station", "PSK31 chat"].includes(name)) {
      it("has no function node and no JSONata", () =>
        assert.doesNotMatch(JSON.stringify(example(name)), /"function"|"jsonata/));
    }

    it("has no loose wire, unknown setting or credential", () => {
      const nodes = example(name);
      const ids = nodes.map(({ id }) => id);
      assert.equal(new Set(ids).size, ids.length);
      for (const node of nodes) {
        for (const target of node.wires?.flat() ?? []) assert.ok(ids.includes(target), `${node.id} → ${target}`);
        assert.equal(node.credentials, undefined);
        const spec = allSpecs().find(({ type }) => type === node.type);
        if (!spec) continue;
        const isSetting = (key) => key in spec.settings || key.replace(/Type$/, "") in spec.settings;
        const unknown = Object.keys(node).filter((key) => !NOT_SETTINGS.includes(key) && !isSetting(key));
        assert.deepEqual(unknown, [], node.id);
        if (spec.settings.fromMessage) assert.equal(node.fromMessage, false, node.id);
        assert.equal(node.wires?.length ?? 0, spec.outputs.length, node.id);
      }
    });
  });
}
