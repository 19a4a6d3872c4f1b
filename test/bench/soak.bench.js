// The demo's flows for 20 minutes (or LABKIT_SOAK_MINUTES), with a browser watching. Every minute the sensor is
// unplugged, the web host goes down, and the flows are redeployed in the middle of a transmitter's overs.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { require: requireTypeScript } = require("tsx/cjs/api");
const { reportLine } = require("../../dist/src/device/hx71x/protocol");
const { launchBrowser, openPage } = require("../peers/support/browser");
const { startNodeRed } = require("../peers/support/node-red-process");
const { run } = require("../peers/support/programs");
const { plugDevice } = require("../peers/support/pty");
const { startDummyRig } = require("../peers/support/rigctld");
const { afterTest, tempDir } = require("../support/cleanup");
const { startFtpServer } = require("../support/ftp-server");
const { sleep, until } = require("../support/wait");
const { benchmark, median, report } = require("./measure");
const { PROBED, probe } = require("./memory-probe");

const MINUTES = Number(process.env.LABKIT_SOAK_MINUTES ?? 20);
const { demoFlows } = requireTypeScript("../../scripts/demo/flows.ts", __filename);

benchmark(async () => {
  const host = await startFtpServer();
  let board = await plugDevice();
  let sequence = 0;
  const line = () => `${reportLine(sequence % 65536, 100 * sequence, 40_000 + (sequence++ % 97)).trim()}\r\n`;
  const sensor = setInterval(() => board.write(line()), 100);
  afterTest(() => clearInterval(sensor));

  const rig = await startDummyRig();
  const overs = path.join(tempDir(), "overs");
  const changes = {
    "station.port": { simulate: false, path: board.path },
    "station.schedule": { repeat: "10" },
    "station.psk": { wires: [["station.audio", "transmit"]] },
    "hive.schedule": { repeat: "30" },
  };
  const player = `cat > /dev/null; ${rig.pttCommand} >> ${overs}; sleep 8`;
  const flows = [
    ...demoFlows().map((node) => ({ ...node, ...changes[node.id] })),
    { id: "transmit", type: "lab-transmit", z: "station.tab", x: 0, y: 0, wires: [[]], rig: "rig", player },
    { id: "rig", type: "lab-rig-server", port: rig.port },
  ];
  const nodeRed = await startNodeRed({
    flows,
    credentials: { "station.server": { user: host.user } },
    env: {
      ...PROBED,
      DEMO_FTP_PORT: host.port,
      DEMO_FTP_PASSWORD: host.password,
      DEMO_FTP_CERTIFICATE: host.identity.ca,
    },
  });
  afterTest(() => nodeRed.stop());
  const browser = await launchBrowser();
  afterTest(() => browser.close());
  await openPage(browser, `${nodeRed.url}/dashboard/scale`);
  await openPage(browser, `${nodeRed.url}/dashboard/hive`);

  const page = path.join(host.root, "station", "index.html");
  const newestMs = () => fs.statSync(page, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const samples = [];
  for (let minute = 0; minute < MINUTES; minute++) {
    const minuteOver = sleep(60_000);
    await board.unplug();
    host.maxConnections = 0;
    for (const { socket } of host.connections) socket.destroy();
    await sleep(12_000);
    board = await plugDevice(board.path);
    host.maxConnections = Infinity;
    await sleep(8000);

    // Odd minutes restart only the station's nodes, and keep the port and the dashboard running.
    const isPartial = minute % 2 === 1;
    const renamed = (node) => (node.type.startsWith("lab-") && node.z ? { ...node, info: `${minute}` } : node);
    const response = await fetch(`${nodeRed.url}/flows`, {
      method: "POST",
      headers: { "content-type": "application/json", "node-red-deployment-type": isPartial ? "nodes" : "full" },
      body: JSON.stringify(flows.map(renamed)),
    });
    assert.ok(response.ok);
    const redeployedMs = Date.now();
    const lastReadingMs = async () => {
      const query = "SELECT max(time) FROM log WHERE topic LIKE 'station/%'";
      return Number(await run("sqlite3", ["-readonly", path.join(nodeRed.userDir, "labkit", "log.sqlite"), query]));
    };
    await until(async () => newestMs() > redeployedMs && (await lastReadingMs()) > redeployedMs, "recovery", 120_000);
    await minuteOver;
    samples.push(await probe(nodeRed));
  }

  assert.doesNotMatch(nodeRed.output, /Unexpected failure|Uncaught|MaxListeners|Close timed out/);
  report("minutes that ended with fresh readings logged and charted", samples.length, { atLeast: MINUTES });
  const keyings = fs.readFileSync(overs, "utf8").trim().split("\n");
  report("overs that found the radio keyed", keyings.filter((state) => state === "1").length, { atLeast: MINUTES });
  report("overs that did not", keyings.filter((state) => state === "0").length, { atMost: 0 });
  const quarter = Math.ceil(MINUTES / 4);
  for (const [name, key, unit, atMost] of [
    ["growth of live memory", "liveMb", "MB", 5],
    ["growth of resident memory", "rssMb", "MB"],
    ["growth of open files", "files", "", 4],
  ]) {
    const values = samples.map((sample) => sample[key]);
    const [early, late] = [values.slice(quarter, 2 * quarter), values.slice(-quarter)].map(median);
    report(`${name}, second to last quarter`, late - early, { unit, atMost, note: values.map(Math.round).join(" ") });
  }
  await nodeRed.stop();
  assert.equal(await rig.ptt(), "0");
});
