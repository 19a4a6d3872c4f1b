const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest, tempDir } = require("../../support/cleanup");
const { example } = require("../../support/project");
const { until } = require("../../support/wait");
const { startNodeRed } = require("./node-red-process");
const { freePort, run, start } = require("./programs");

/** Hamlib's dummy rig on loopback. `ask` runs hamlib's own client against it. */
async function startDummyRig() {
  const port = String(await freePort());
  const rig = start("rigctld", ["-m", 1, "-P", "RIG", "-T", "127.0.0.1", "-t", port]);
  afterTest(() => rig.stop());
  const client = ["-m", "2", "-r", `127.0.0.1:${port}`];
  const ask = async (...command) => (await run("rigctl", [...client, ...command]).catch(() => "")).trim();
  const ptt = () => ask("t");
  await until(async () => (await ptt()) === "0", "rigctld");
  return { port, ask, ptt, pttCommand: `rigctl ${client.join(" ")} t` };
}

/** The PSK31 beacon example, with a call sign filled in. */
function beacon(port, player, settings = {}) {
  const name = "PSK31 telemetry beacon";
  const { template } = example(name).find(({ id }) => id === "pskbeacon.report");
  return example(name, {
    "pskbeacon.report": { template: template.replace("N0CALL", "K1ABC") },
    "pskbeacon.rig": { port },
    "pskbeacon.transmit": { player, ...settings },
  });
}

/** A process that was killed stays listed, as a zombie, until somebody reaps it. */
function isRunning(pid) {
  const file = `/proc/${pid}/stat`;
  return fs.existsSync(file) && !/\) Z /.test(fs.readFileSync(file, "utf8"));
}

/** The beacon in a Node-RED of its own, in the middle of an over whose player never ends. */
async function onAir(settings) {
  const rig = await startDummyRig();
  const pidFile = path.join(tempDir(), "pid");
  const flows = beacon(rig.port, `sleep 300 & echo $! > ${pidFile}; wait`, settings);
  const nodeRed = await startNodeRed({ flows });
  afterTest(() => nodeRed.stop("SIGKILL"));
  await fetch(`${nodeRed.url}/inject/pskbeacon.reading`, { method: "POST" });
  const player = await until(() => fs.existsSync(pidFile) && fs.readFileSync(pidFile, "utf8").trim());
  assert.notEqual(await rig.ptt(), "0");
  const ended = () => until(async () => (await rig.ptt()) === "0" && !isRunning(player), "the release");
  return { rig, flows, nodeRed, player, ended };
}

module.exports = { beacon, onAir, startDummyRig };
