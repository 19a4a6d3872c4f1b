const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { tempDir } = require("../../support/cleanup");
const { deploy, nodeOf, startNode } = require("../../support/flow");
const { startRigServer } = require("../../support/rig-server");
const { nodeRed } = require("../../support/runtime");
const { until } = require("../../support/wait");

const payload = writeWav(new Float32Array(80), 8000);
const HANGS = { player: "sleep 100" };

/** Gives a node once it has made its first release, with the radio's list of commands emptied. */
async function start(settings = {}) {
  const rig = await startRigServer();
  const node = await startNode("lab-transmit", { rig: "rig", player: "true", leadIn: 0, ...settings }, [rig.node]);
  await node.send({ command: "dial" });
  rig.commands.length = 0;
  return { rig, node };
}

async function recordFileOf({ port }) {
  return path.join((await nodeRed()).userDir, "labkit", "rigs", `127.0.0.1_${port}.json`);
}

describe("lab-transmit", () => {
  it("sets the dial, keys the data input, plays the WAV, releases, and checks each step", async () => {
    const file = path.join(tempDir(), "played.wav");
    const { rig, node } = await start({ player: `cp {file} ${file}`, input: "data", dial: 7_040_000 });
    const { dial, duration } = await node.one({ payload, player: "false", maxDuration: 0 });
    assert.deepEqual(rig.commands, ["t", "F 7040000", "f", "T 3", "t", "T 0", "t"]);
    assert.deepEqual([dial, duration, fs.readFileSync(file)], [7_040_000, 0.01, payload]);
  });

  it("sets and reports the dial on command, and does not transmit on another frequency", async () => {
    const { rig, node } = await start({ dial: 7_040_000, fromMessage: false });
    assert.equal((await node.one({ command: "dial", payload: Date.now() })).payload, 14_070_000);
    assert.equal((await node.one({ command: "dial", dial: "3580000" })).payload, 3_580_000);
    rig.intercept = (command) => (command.startsWith("F") ? "RPRT 0" : undefined);
    await node.refuses({ payload }, "LAB_RIG_REFUSED", /on 3580000 Hz, not on 7040000/);
    assert.ok(!rig.commands.includes("T 1"));
  });

  it("plays nothing where the radio refuses to key, or takes the command and stays off", async () => {
    const file = path.join(tempDir(), "played");
    const { rig, node } = await start({ player: `touch ${file}` });
    for (const [reply, pattern] of Object.entries({ "RPRT -5": /does not answer/, "RPRT 0": /did not follow/ })) {
      rig.intercept = (command) => (command === "T 1" ? reply : undefined);
      await node.refuses({ payload }, "LAB_RIG_REFUSED", pattern);
      assert.deepEqual(rig.commands.slice(-2), ["T 0", "t"]);
    }
    assert.ok(!fs.existsSync(file));
  });

  it("works with a radio that cannot report", async () => {
    const { rig, node } = await start();
    rig.intercept = (command) => (command.length === 1 ? "RPRT -11" : undefined);
    assert.equal((await node.one({ payload })).dial, undefined);
    assert.deepEqual([rig.commands.includes("T 1"), rig.ptt], [true, 0]);
  });

  it("releases where the player is missing, fails or hangs", async () => {
    for (const [settings, code, pattern] of [
      [{ player: "no-such-player" }, "LAB_PLAYER", /not installed/],
      [{ player: "echo busy >&2; exit 3" }, "LAB_PLAYER", /\(3\): busy/],
      [{ ...HANGS, maxDuration: "100 ms" }, "LAB_LIMIT", /cut off/],
    ]) {
      const { rig, node } = await start(settings);
      await node.refuses({ payload }, code, pattern);
      assert.deepEqual([rig.commands.includes("T 1"), rig.ptt], [true, 0]);
    }
  });

  it("keys nothing for an over that is too long, or is no WAV", async () => {
    const { rig, node } = await start({ maxDuration: 1 });
    await node.refuses({ payload: writeWav(new Float32Array(16_000), 8000) }, "LAB_LIMIT", /last 2 s/);
    await node.refuses({ payload: Buffer.from("CQ CQ") }, "LAB_BAD_INPUT", /WAV/);
    assert.deepEqual(rig.commands, []);
  });

  const interruptions = {
    "a cancel": ({ node }) => node.send({ command: "cancel" }),
    "a deploy": ({ node }) => node.flow.redeploy([]),
  };
  for (const [name, interrupt] of Object.entries(interruptions)) {
    it(`has released by the end of ${name}, and drops the overs that wait`, async () => {
      const bench = await start(HANGS);
      const overs = [1, 2].map(() => bench.node.refuses({ payload }, "LAB_CANCELLED"));
      await bench.node.statusShows(/ON AIR/);
      await interrupt(bench);
      assert.equal(bench.rig.ptt, 0);
      await Promise.all(overs);
      assert.equal(bench.rig.commands.filter((command) => command === "T 1").length, 1);
    });
  }

  it("stops the sound and releases on a new connection where the old one breaks", async () => {
    const { rig, node } = await start(HANGS);
    const over = node.refuses({ payload }, "LAB_RIG_CONNECTION");
    await node.statusShows(/ON AIR/);
    rig.hangUp();
    await over;
    assert.equal(rig.ptt, 0);
  });

  it("says so where the release fails, and goes on until it works", async () => {
    const { rig, node } = await start();
    rig.intercept = (command) => (command === "T 0" ? "RPRT -5" : undefined);
    await node.refuses({ payload }, "LAB_RIG_STUCK", /may still be transmitting/);
    rig.intercept = () => undefined;
    await node.statusShows(/released/);
    assert.equal(rig.ptt, 0);
  });

  it("never lets the overs of two nodes on one radio overlap", async () => {
    const rig = await startRigServer();
    const twin = { ...rig.node, id: "twin", host: "localhost" };
    const nodes = ["rig", "twin"].map((id) => nodeOf("lab-transmit", { id: `on ${id}`, rig: id, player: "sleep .05" }));
    const flow = await deploy([...nodes, rig.node, twin]);
    await Promise.all([...nodes, ...nodes].map(({ id }) => flow.probe(id).send({ payload })));
    const keying = rig.commands.filter((command) => command.startsWith("T")).join(",");
    assert.match(keying, /^T 0(,T 1,T 0){4}$/);
  });

  it("at start releases a radio that it may have left on, and no other program's", async () => {
    const rig = await startRigServer();
    const nodes = [nodeOf("lab-transmit", { rig: "rig", player: "true" }), rig.node];
    const stateAfterStart = async () => {
      rig.ptt = 1;
      await (await deploy(nodes)).probe("node").send({ command: "dial" });
      return rig.ptt;
    };
    assert.equal(await stateAfterStart(), 0, "with no record");
    assert.equal(await stateAfterStart(), 1, "after its own release");
    fs.copyFileSync(path.join(__dirname, "fixtures", "ptt-record-v1.json"), await recordFileOf(rig));
    assert.equal(await stateAfterStart(), 0, "after a power cut");
  });

  it("leaves another program's over alone, unless told to release", async () => {
    const { rig, node } = await start();
    rig.ptt = 1;
    await node.refuses({ payload }, "LAB_RIG_BUSY");
    assert.equal(rig.ptt, 1);
    await node.send({ command: "release" });
    assert.equal(rig.ptt, 0);
  });

  it("works with VOX, and warns of a player that ends before its sound", async () => {
    const file = path.join(tempDir(), "played.wav");
    const node = await startNode("lab-transmit", { player: `cat > ${file}` });
    const long = writeWav(new Float32Array(800_000), 8000);
    await node.one({ payload: long });
    assert.deepEqual(fs.readFileSync(file), long);
    await until(() => /ended after .* of 100 s/.test(node.status?.text));
    await node.refuses({ command: "dial" }, "LAB_BAD_SETTING", /needs a radio/);
  });
});
