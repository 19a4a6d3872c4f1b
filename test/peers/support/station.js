const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { reportLine } = require("../../../dist/src/device/hx71x/protocol");
const { afterTest, tempDir } = require("../../support/cleanup");
const { until } = require("../../support/wait");
const { fldigiDecode } = require("./fldigi");
const { startNodeRed } = require("./node-red-process");
const { PYTHON, run, start, tool } = require("./programs");
const { plugDevice } = require("./pty");

/** Waits until the Station example has published below `root`, and gives the page, its report and the sound. */
async function published(root) {
  const file = (name) => path.join(root, "station", name);
  await until(() => fs.existsSync(file("index.html")), "the station's page", 300_000);
  const page = fs.readFileSync(file("index.html"), "utf8");
  return { page, report: />(labkit [^<]*)<\/(p|code)>/.exec(page)[1], wav: fs.readFileSync(file("report.wav")) };
}

/**
 * Runs a Station flow with a board on a pty that reads 4321 counts and a real FTPS server, and checks that fldigi reads
 * the report that it publishes. `isReady(nodeRed)` says when it has readings; `options` go to `startNodeRed`.
 */
async function runStation(nodes, isReady, options = {}) {
  const root = tempDir();
  const webHost = start(PYTHON, [tool("ftp-lab"), root, "--tls"]);
  afterTest(() => webHost.stop());
  const { host, port, user, password, ca } = JSON.parse((await webHost.printed(/^\{.*\}$/m))[0]);

  const board = await plugDevice();
  const changes = {
    "station.port": { simulate: false, path: board.path },
    "station.sensor": { preset: "", unit: "counts", topic: "station/pressure" },
    "station.schedule": { once: false, repeat: "" },
    "station.server": { host, port, tls: "trust" },
  };
  const trust = { id: "trust", type: "tls-config", cert: "", key: "", ca, verifyservercert: true };
  const flows = [...nodes.map((node) => ({ ...node, ...changes[node.id] })), trust];
  const nodeRed = await startNodeRed({ flows, credentials: { "station.server": { user, password } }, ...options });
  afterTest(() => nodeRed.stop());
  let sequence = 0;
  const timer = setInterval(() => board.write(`${reportLine(sequence, 100 * sequence++, 4321).trim()}\r\n`), 100);
  afterTest(() => clearInterval(timer));
  while (!(await isReady(nodeRed))) {
    assert.ok(sequence < 3000, `No readings came:\n${nodeRed.output}`);
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
  await fetch(`${nodeRed.url}/inject/station.schedule`, { method: "POST" });

  const result = await published(root);
  assert.deepEqual([result.wav.readUInt32LE(24), result.wav.readUInt16LE(34)], [5000, 8]);
  const heard = await fldigiDecode(result.wav);
  assert.ok(heard.includes(result.report), heard);
  assert.doesNotMatch(nodeRed.output, /\[error\]/);
  return { ...result, root };
}

/** Today's Station, from the sensor's line to the log, the chart, PSK31 and the deploy. */
async function checkStation(nodes, options) {
  async function hasLogged({ userDir }) {
    const file = path.join(userDir, "labkit", "log.sqlite");
    const query = ["-readonly", file, "SELECT count(*) FROM log"];
    return fs.existsSync(file) && Number(await run("sqlite3", query).catch(() => 0)) >= 2;
  }
  const { page, report, root } = await runStation(nodes, hasLogged, options);
  assert.equal(report, "labkit pressure 4321 counts");
  assert.match(page, /<svg[^]*<path[^]*<audio/);
  assert.match(fs.readFileSync(path.join(root, "station", "index.csv"), "utf8"), /^\d{4}-.*,4321\r$/m);
}

module.exports = { checkStation, published, runStation };
