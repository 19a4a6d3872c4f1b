// Where a setting's value comes from, and where the payload lies, shown on real nodes.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const fc = require("fast-check");
const { formatDuration, parseDuration } = require("../../../dist/src/base/duration");
const { duration } = require("../../../dist/src/runtime/settings/duration-fields");
const { resolveLocalPath } = require("../../../dist/src/runtime/settings/local-path");
const { isFromMessage, mayBeTyped, parseSetting } = require("../../../dist/src/runtime/settings/spec");
const { afterTest, tempDir } = require("../../support/cleanup");
const { startNode } = require("../../support/flow");
const { allSpecs } = require("../../support/project");

const PULSE = [0, 0, 0, 0, 0, 0, 100, 100, 100, 100, 100, 100, 100, 0, 0, 0, 0, 0, 0];
const median = (settings) => startNode("lab-filter", { kind: "median", ...settings });
const peakOf = async (node, more) => Math.max(...(await node.one({ payload: PULSE, ...more })).payload);

describe("a blank setting", () => {
  it("ignores the watch node's msg.size on a new node", async () =>
    assert.equal(await peakOf(await median({ fromMessage: false }), { size: 17 }), 100));

  it("takes it on a node that was saved earlier, whose status says so", async () => {
    const node = await median();
    assert.equal(await peakOf(node, { size: 17 }), 0);
    await node.statusShows(/size from msg/);
    await peakOf(node);
    await node.statusShows(/^(?!.*from msg)./);
  });

  it("is never open to a message where it names a server, a port or a command to run", () => {
    for (const spec of allSpecs()) {
      for (const [name, field] of Object.entries(spec.settings)) {
        if (field.kind !== "config" && !/^(host|port|player)$/.test(name)) continue;
        assert.ok(!isFromMessage(spec, name, field) && !mayBeTyped(spec, field), `${spec.type}: ${name}`);
      }
    }
  });
});

describe("a typed setting", () => {
  const typed = (sizeType, size) => median({ fromMessage: false, size, sizeType });

  it("reads a message, context, the environment or an expression", async () => {
    assert.equal(await peakOf(await typed("msg", "filter.length"), { filter: { length: 17 } }), 0);
    assert.equal(await peakOf(await typed("jsonata", "half * 2 + 1"), { half: 8 }), 0);
    for (const scope of ["flow", "global"]) {
      const node = await typed(scope, "length");
      for (const [length, peak] of Object.entries({ 3: 100, 17: 0 })) {
        node.node.context()[scope].set("length", length);
        assert.equal(await peakOf(node), peak);
      }
    }
    process.env.LABKIT_TEST_LENGTH = "17";
    afterTest(() => delete process.env.LABKIT_TEST_LENGTH);
    assert.equal(await peakOf(await typed("env", "LABKIT_TEST_LENGTH")), 0);
  });

  it("refuses a value that is missing or wrong, and still obeys a command", async () => {
    const node = await typed("msg", "length");
    await node.refuses({ payload: PULSE }, "LAB_BAD_SETTING", /reads msg\.length, which has no value/);
    await node.refuses({ payload: PULSE, length: "long" }, "LAB_BAD_SETTING", /msg\.length must be/);
    assert.deepEqual(await node.send({ reset: true }), []);
  });

  it("is refused for a guard", async () => {
    const node = await startNode("lab-transmit", { player: "command", playerType: "msg" });
    await node.refuses({ command: "true" }, "LAB_BAD_SETTING", /set in the editor only/);
  });
});

describe("the property", () => {
  it("takes a value of an object through a filter, and leaves the rest", async () => {
    const node = await median({ size: 3, property: "payload.temperature" });
    for (const temperature of [21.5, 21.5, 21.5, 80]) await node.send({ payload: { temperature, humidity: 40 } });
    assert.deepEqual(node.outputs[0].at(-1).payload, { temperature: 21.5, humidity: 40 });
  });

  it("is named where the message lacks it", async () => {
    const node = await median({ property: "payload.temperature" });
    await node.refuses({ payload: '{"temperature": 1}' }, "LAB_BAD_INPUT", /no msg\.payload\.temperature.*json node/);
  });
});

describe("a duration", () => {
  it("is a number in the setting's unit, or text with its own", () => {
    const field = duration({ label: "Wait", unit: "s", max: 604_800 });
    const read = (value) => parseSetting(field, value, "Wait");
    assert.deepEqual([90, "90", "10 min", "1h30m", "7 d", "250 ms"].map(read), [90, 90, 600, 5400, 604_800, 0.25]);
    for (const wrong of ["8 d", "1 M", "soon", "5 s later"]) assert.throws(() => read(wrong), /such as "90 s"/);
  });

  it("reads back as it is written", () =>
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 999 }), fc.constantFrom(1, 1000, 60_000, 3_600_000), (count, unitMs) =>
        assert.equal(parseDuration(formatDuration(count * unitMs)), count * unitMs),
      ),
    ));
});

describe("a local path", () => {
  it("starts at home after ~, and else in the working directory", () => {
    const rule = { workingDirectory: tempDir(), prefersStartFolder: false };
    assert.equal(resolveLocalPath("~/site", rule), path.join(os.homedir(), "site"));
    assert.equal(resolveLocalPath("new/site", rule), path.join(rule.workingDirectory, "new", "site"));
  });

  it("still finds, for an older node, the file in the folder where Node-RED was started", () => {
    const workingDirectory = tempDir();
    fs.writeFileSync(path.join(workingDirectory, "package.json"), "");
    const found = (prefersStartFolder) => resolveLocalPath("package.json", { workingDirectory, prefersStartFolder });
    assert.equal(found(true), path.resolve("package.json"));
    assert.equal(found(false), path.join(workingDirectory, "package.json"));
  });
});
