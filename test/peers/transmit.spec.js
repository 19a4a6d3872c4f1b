// The beacon example in a Node-RED of its own, with hamlib's dummy rig: however the over ends, the radio is released.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { afterTest } = require("../support/cleanup");
const { until } = require("../support/wait");
const { startNodeRed } = require("./support/node-red-process");
const { onAir } = require("./support/rigctld");

function deployAs(type, { nodeRed, flows }) {
  const headers = { "content-type": "application/json", "node-red-deployment-type": type };
  return fetch(`${nodeRed.url}/flows`, { method: "POST", headers, body: JSON.stringify(flows) });
}

describe("lab-transmit with hamlib's rigctld", () => {
  const endings = {
    "a full deploy": (bench) => deployAs("full", bench),
    "a restart of the flows": (bench) => deployAs("reload", bench),
    "a stop": ({ nodeRed }) => nodeRed.stop(),
    "a kill": ({ nodeRed }) => nodeRed.stop("SIGKILL"),
  };
  for (const [name, end] of Object.entries(endings)) {
    it(`releases the radio and ends the player after ${name}`, async () => {
      const bench = await onAir();
      await end(bench);
      await bench.ended();
    });
  }

  it("keys the data input on the dial that is set, and releases at the time limit while Node-RED hangs", async () => {
    const { rig, nodeRed, ended } = await onAir({ input: "data", dial: "7040000", maxDuration: "16 s" });
    nodeRed.child.kill("SIGSTOP");
    // rigctld turns "T 3" into plain push-to-talk for a radio with one input, as its dummy is.
    assert.deepEqual([await rig.ask("f"), await rig.ptt()], ["7040000", "1"]);
    await ended();
  });

  it("releases at the next start where the watchdog died with Node-RED, as in a power cut", async () => {
    const { rig, flows, nodeRed, player } = await onAir();
    const { pid } = nodeRed.child;
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").trim().split(" ");
    nodeRed.child.kill("SIGSTOP");
    for (const other of [...children, player]) process.kill(Number(other), "SIGKILL");
    await nodeRed.stop("SIGKILL");
    assert.equal(await rig.ptt(), "1");
    const again = await startNodeRed({ flows, userDir: nodeRed.userDir });
    afterTest(() => again.stop());
    await until(async () => (await rig.ptt()) === "0", "the release");
  });
});
