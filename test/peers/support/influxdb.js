// Debian's InfluxDB on loopback, with a new folder and a database "labkit". It reports to nobody.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest, tempDir } = require("../../support/cleanup");
const { freePort, start } = require("./programs");

/** Where scripts/install-peers.sh unpacks it. */
const INFLUXD = path.join(process.env.LABKIT_FTP_SERVERS ?? "/var/cache/labkit-ftp-servers", "usr/bin/influxd");

function configuration(folder, httpPort, backupPort) {
  return `reporting-enabled = false
bind-address = "127.0.0.1:${backupPort}"
[meta]
dir = "${folder}/meta"
[data]
dir = "${folder}/data"
wal-dir = "${folder}/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:${httpPort}"
log-enabled = false
`;
}

/** It runs until the end of the test. */
async function startInfluxDb() {
  const [folder, port] = [tempDir(), await freePort()];
  const file = path.join(folder, "influxdb.conf");
  fs.writeFileSync(file, configuration(folder, port, await freePort()));
  const server = start(INFLUXD, ["-config", file]);
  afterTest(() => server.stop());
  await server.printed(/Listening for signals/);
  async function post(route, parameters, body) {
    const search = new URLSearchParams({ db: "labkit", ...parameters });
    const response = await fetch(`http://127.0.0.1:${port}/${route}?${search}`, { method: "POST", body });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text;
  }
  const query = async (q) => JSON.parse(await post("query", { q, epoch: "ms" })).results[0].series?.[0].values ?? [];
  await query("CREATE DATABASE labkit");
  return { port, query, write: (lines) => post("write", { precision: "ms" }, lines.join("\n")) };
}

module.exports = { startInfluxDb };
