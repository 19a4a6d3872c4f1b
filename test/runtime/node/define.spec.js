// The runtime's promises, shown on node types that these tests register.
const assert = require("node:assert/strict");
const { LabError } = require("../../../dist/src/base/errors");
const { readStored } = require("../../../dist/src/base/store");
const { decodeText } = require("../../../dist/src/base/text");
const { asBuffer } = require("../../../dist/src/base/values");
const { defineNode, defineStatefulNode } = require("../../../dist/src/runtime/node/define");
const { number } = require("../../../dist/src/runtime/settings/fields");
const { registerAll } = require("../../../dist/src/runtime/node/register");
const { Topics } = require("../../../dist/src/runtime/node/topics");
const { deploy } = require("../../support/flow");
const { nodeRed } = require("../../support/runtime");
const { sleep } = require("../../support/wait");

const spec = { group: "signal", settings: { gain: number({ label: "Gain", default: 1 }) } };
let typesMade = 0;

/** Registers a type whose code `load` gives, and deploys one node of it. */
async function startType(load, settings = {}) {
  const { RED } = await nodeRed();
  const type = `test-type-${typesMade++}`;
  const registerType = (name, construct) => RED.nodes.registerType("@labkit/node-red-labkit/labkit", name, construct);
  const api = { ...RED, nodes: { ...RED.nodes, registerType }, httpAdmin: { post() {} }, auth: RED.auth };
  registerAll(api, [{ type, credentials: {} }], load);
  return (await deploy([{ id: "node", type, wires: [[], []], ...settings }])).probe("node");
}

const startHandler = (handler, settings) => startType(() => defineNode(spec, handler), settings);
const untilAborted = (_msg, _settings, job) => sleep(60_000, undefined, { signal: job.signal });

describe("a defined node", () => {
  it("keeps input order when later work is quicker", async () => {
    const node = await startHandler(({ payload }) => (payload ? sleep(payload, {}) : {}));
    await Promise.all([30, 0, 10, 0].map((payload) => node.send({ payload })));
    assert.deepEqual(
      node.outputs[0].map(({ payload }) => payload),
      [30, 0, 10, 0],
    );
  });

  it("gives each of several results its own copy of the message", async () => {
    const node = await startHandler((_msg, _settings, job) => {
      job.send({ payload: 1 }, 1);
      return { payload: 2, stale: undefined };
    });
    const result = await node.one({ mine: { a: 1 }, stale: 1 });
    assert.deepEqual([node.outputs[1][0].mine, "stale" in result], [{ a: 1 }, false]);
    assert.notEqual(node.outputs[1][0].mine, result.mine);
  });

  it("turns anything thrown into a coded error, and clears the status at the next success", async () => {
    const node = await startHandler(async ({ payload }) => (payload === "fine" ? {} : Promise.reject(payload)));
    await node.refuses({ payload: new LabError("LAB_LIMIT", "Too much.") }, "LAB_LIMIT");
    await node.refuses({ payload: null }, "LAB_INTERNAL");
    await node.statusShows(/Unexpected/);
    await node.one({ payload: "fine" });
    await node.statusShows(/^$/);
  });

  it("gives a catch node the code and the details", async () => {
    const node = await startHandler(() => Promise.reject(new LabError("LAB_LIMIT", "Too much.", { temporary: true })));
    await node.flow.redeploy([...node.flow.nodes, { id: "catch", type: "catch", wires: [[]] }]);
    await node.refuses({}, "LAB_LIMIT");
    const [{ error }] = await node.flow.probe("catch").messages();
    assert.deepEqual([error.code, error.cause], ["LAB_LIMIT", { code: "LAB_LIMIT", temporary: true }]);
    assert.equal(error.message, "Too much.");
  });

  it("reports a wrong setting at deploy and at each message", async () => {
    const node = await startHandler(() => ({}), { gain: "loud" });
    await node.statusShows(/Gain/);
    await node.refuses({}, "LAB_BAD_SETTING", /"loud"/);
  });

  it("costs only itself when its code cannot load", async () => {
    const node = await startType(() => require("no-such-library"));
    await node.refuses({}, "LAB_UNAVAILABLE", /no-such-library/);
  });

  it("rations its status, and ends on the newest", async () => {
    const node = await startHandler(({ payload }, _settings, job) => job.status(() => `at ${payload}`));
    await Promise.all(Array.from({ length: 1000 }, (_, payload) => node.send({ payload })));
    await node.statusShows(/at 999/);
    assert.deepEqual(
      node.statuses.flatMap(({ text }) => text ?? []),
      ["at 0", "at 999"],
    );
  });

  it("cancels running and waiting work when it closes", async () => {
    const node = await startHandler(untilAborted);
    const refusals = [node.refuses({}, "LAB_CANCELLED"), node.refuses({}, "LAB_CANCELLED")];
    await node.flow.redeploy([]);
    await Promise.all(refusals);
  });

  it("lets a cancel command pass the queue", async () => {
    const input = (msg, ...rest) => (msg.slow ? untilAborted(msg, ...rest) : {});
    const node = await startType(() => defineStatefulNode(spec, () => ({ input, cancelCommands: ["cancel"] })));
    const refusals = [node.refuses({ slow: true }, "LAB_CANCELLED"), node.refuses({}, "LAB_CANCELLED")];
    await Promise.all([node.send({ command: "cancel" }), ...refusals]);
    await node.one({});
  });

  it("ends a cancel, and closes, only once the running job has wound up", async () => {
    const steps = [];
    const input = (...args) => untilAborted(...args).finally(() => sleep(20).then(() => steps.push("wound up")));
    const close = () => void steps.push("closed");
    const node = await startType(() => defineStatefulNode(spec, () => ({ input, close, cancelCommands: ["cancel"] })));
    for (const stop of [() => node.send({ command: "cancel" }), () => node.flow.redeploy([])]) {
      const refused = node.refuses({}, "LAB_CANCELLED");
      await stop();
      steps.push("stopped");
      await refused;
    }
    assert.deepEqual(steps, ["wound up", "stopped", "wound up", "closed", "stopped"]);
  });

  it("refuses at once when too much is waiting", async () => {
    const node = await startHandler(untilAborted);
    const payload = Buffer.allocUnsafe(1e8);
    for (let sent = 0; sent < 11; sent++) node.send({ payload }).catch(() => undefined);
    await node.refuses({ payload }, "LAB_LIMIT", /behind by \d messages?, all that it has room for/);
  });
});

describe("the worker pool", () => {
  it("returns a Buffer for a Buffer, and leaves the sender's memory whole", async () => {
    const node = await startHandler(async (msg, _, job) => ({ payload: await job.run(asBuffer, [msg.payload]) }));
    const large = require("node:crypto").randomBytes(3_000_000);
    for (const sent of [large, large.subarray(5, 200_005), Buffer.from("small")]) {
      const { payload } = await node.one({ payload: sent });
      assert.ok(Buffer.isBuffer(payload) && payload.length > 0 && payload.equals(sent));
    }
  });

  it("keeps an error's code, whether thrown or rejected", async () => {
    const node = await startHandler(({ work, args }, _, job) => job.run(work, args));
    await node.refuses({ work: decodeText, args: [Buffer.from("a"), "klingon"] }, "LAB_BAD_INPUT", /klingon/);
    await node.refuses({ work: readStored, args: [__filename, 1] }, "LAB_STORE_DAMAGED");
  });
});

describe("Topics", () => {
  it("refuses a topic past its limit until one is reset", () => {
    const topics = new Topics(2);
    for (const topic of ["a", 1]) topics.of({ topic }, Object);
    assert.throws(() => topics.of({}, Object), { code: "LAB_LIMIT" });
    assert.equal(topics.reset({ topic: "1", reset: true }), true);
    topics.of({}, Object);
    assert.deepEqual([...topics.states.keys()], ["a", ""]);
    assert.equal(topics.reset({ reset: true, payload: 4 }), false);
    assert.equal(topics.states.size, 0);
  });
});

describe("editor actions", () => {
  const post = async (route, type, body) => {
    const { url } = await nodeRed();
    return fetch(`${url}/labkit/${route}`, { method: "POST", headers: { "content-type": type }, body });
  };

  it("take JSON only, which a page on another site cannot post", async () => {
    const response = await post("lab-psk-modulate/any", "application/x-www-form-urlencoded", "id=node");
    assert.equal((await response.json()).error.code, "LAB_BAD_INPUT");
  });

  it("ask for a deploy where the node is not running", async () => {
    const response = await post("lab-psk-modulate/constructor", "application/json", '{"id": "gone"}');
    assert.equal((await response.json()).error.code, "LAB_NOT_DEPLOYED");
  });

  it("load no file but a node's", async () => {
    assert.equal((await post("..%2Fsrc/any", "application/json", "{}")).status, 404);
  });
});
