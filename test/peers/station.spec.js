const assert = require("node:assert/strict");
const { reportLine } = require("../../dist/src/device/hx71x/protocol");
const { afterTest, tempDir } = require("../support/cleanup");
const { example } = require("../support/project");
const { until } = require("../support/wait");
const { fldigiDecode } = require("./support/fldigi");
const { startNodeRed } = require("./support/node-red-process");
const { PYTHON, start, tool } = require("./support/programs");
const { plugDevice } = require("./support/pty");
const { published } = require("./support/station");

describe("the Station example", () => {
  it("takes lines from a pty to an FTPS server, where fldigi reads the report", async () => {
    const root = tempDir();
    const webHost = start(PYTHON, [tool("ftp-lab"), root, "--tls"]);
    afterTest(() => webHost.stop());
    const { host, port, user, password, ca } = JSON.parse((await webHost.printed(/^\{.*\}$/m))[0]);

    const board = await plugDevice();
    let sequence = 0;
    const timer = setInterval(() => board.write(`${reportLine(sequence, 100 * sequence++, 4321).trim()}\r\n`), 100);
    afterTest(() => clearInterval(timer));

    const flows = example("Station", {
      "station.port": { simulate: false, path: board.path },
      "station.sensor": { preset: "", unit: "counts" },
      "station.schedule": { once: false, repeat: "" },
      "station.server": { host, port, tls: "trust" },
    });
    flows.push({ id: "trust", type: "tls-config", cert: "", key: "", ca, verifyservercert: true });
    const nodeRed = await startNodeRed({ flows, credentials: { "station.server": { user, password } } });
    afterTest(() => nodeRed.stop());
    const kept = async () => (await fetch(`${nodeRed.url}/context/flow/station.tab/readings`)).json();
    await until(async () => /^array/.test((await kept()).format), "readings", 120_000);
    await fetch(`${nodeRed.url}/inject/station.schedule`, { method: "POST" });

    const { page, report, wav } = await published(root);
    assert.match(report, /^labkit \d\d:\d\d:\d\d mean 4321 max 4321 counts$/);
    assert.match(page, /<polyline points="\d+,\d+/);
    assert.deepEqual([wav.readUInt32LE(24), wav.readUInt16LE(34)], [5000, 8]);
    const heard = await fldigiDecode(wav);
    assert.ok(heard.includes(report), heard);
    assert.doesNotMatch(nodeRed.output, /\[error\]/);
  });
});
