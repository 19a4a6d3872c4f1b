const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { DAY, HOUR, MINUTE, START, logNodes, pointsOf, startLog, tempLogFile } = require("../support/log");
const { ROOT, example } = require("../support/project");
const { sleep, until } = require("../support/wait");
const { startInfluxDb } = require("./support/influxdb");
const { startNodeRed } = require("./support/node-red-process");
const { PYTHON, run, start, tool } = require("./support/programs");

const KILLS = 200;
/** A file is used for this many kills, so that some fall on a new one. */
const KILLS_PER_FILE = 20;

async function sqlite(file, sql) {
  return (await run("sqlite3", [file, sql])).trim().split("\n");
}

/** Counts the summaries that differ from their readings, and the readings that lack one. */
const WRONG_SUMMARIES = `
  WITH due AS (
    SELECT series, step, time / step * step, count(*), sum(value), min(value), max(value)
    FROM reading JOIN series ON id = series, (SELECT column1 AS step FROM (VALUES (300000), (1800000), (3600000), (86400000)))
    WHERE time < summarized_before GROUP BY 1, 2, 3
  ), stored AS (SELECT series, step, time, count, sum, min, max FROM summary)
  SELECT (SELECT count(*) FROM (SELECT * FROM due EXCEPT SELECT * FROM stored))
    + (SELECT count(*) FROM (SELECT * FROM stored EXCEPT SELECT * FROM due))`;

/** A Node-RED process in which a POST to /log gives its body to a log node as a message. */
async function startStation(file, store) {
  const onTab = (node) => ({ z: "tab", x: 0, y: 0, ...node });
  const [storeNode, log] = logNodes({ file, store });
  const nodes = [
    { id: "in", type: "http in", url: "/log", method: "post", wires: [["unpack"]] },
    { id: "unpack", type: "function", func: "return Object.assign(msg, msg.payload);", outputs: 1, wires: [["log"]] },
    { ...log, wires: [["out"]] },
    { id: "catch", type: "catch", wires: [["code"]] },
    { id: "code", type: "function", func: "if (msg.res) return {...msg, payload: msg.error.code};", wires: [["out"]] },
    { id: "out", type: "http response", wires: [] },
  ];
  const nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab" }, storeNode, ...nodes.map(onTab)] });
  afterTest(() => nodeRed.stop());
  const headers = { "content-type": "application/json", connection: "close" };
  const send = async (msg) =>
    (await fetch(`${nodeRed.url}/log`, { method: "POST", headers, body: JSON.stringify(msg) })).text();
  return Object.assign(nodeRed, { send });
}

describe("the log", () => {
  it(`is sound and holds every flushed reading after each of ${KILLS} kills`, async () => {
    let [file, flushed] = [];
    let midstream = 0;
    for (let kill = 0; kill < KILLS; kill++) {
      if (kill % KILLS_PER_FILE === 0) [file, flushed] = [tempLogFile(), -1];
      const writer = start(process.execPath, [tool("log-writer.js"), file, flushed + 1, START]);
      // One kill in four falls while the file is made, or is recovered from the last.
      const isEarly = kill % 4 === 0;
      await writer.printed(isEarly ? /started/ : /flushed/);
      await sleep(Math.random() * (isEarly ? 120 : 30));
      await writer.stop("SIGKILL");
      const confirmed = [...writer.output.matchAll(/flushed (\d+)\n/g)].at(-1);
      if (confirmed) [flushed, midstream] = [Number(confirmed[1]), midstream + 1];
      if (flushed < 0) continue;
      // The check is made on a copy, so that the next writer finds the file just as the kill left it.
      const copy = `${file}.copy`;
      for (const end of ["", "-wal"]) if (fs.existsSync(file + end)) fs.copyFileSync(file + end, copy + end);
      const present = `SELECT count(*) FROM reading WHERE value <= ${flushed} AND time = ${START} + 7000 * value`;
      const checks = await sqlite(copy, `PRAGMA integrity_check; ${present}; ${WRONG_SUMMARIES}`);
      assert.deepEqual(checks, ["ok", String(flushed + 1), "0"], `after kill ${kill}`);
    }
    assert.ok(midstream >= 0.75 * KILLS);
  });

  it("keeps readings while the file cannot grow, and writes the last when Node-RED stops", async () => {
    const file = tempLogFile();
    const station = await startStation(file);
    await station.send({ payload: 1 });
    await station.send({ command: "flush" });
    const limitFiles = (bytes) => run("prlimit", ["--pid", station.child.pid, `--fsize=${bytes}:unlimited`]);
    await limitFiles(1000);
    await station.send({ payload: 2 });
    assert.equal(await station.send({ command: "flush" }), "LAB_FILE");
    await station.send({ payload: 3 });
    await limitFiles("unlimited");
    await station.stop();
    assert.deepEqual(await sqlite(file, "PRAGMA integrity_check; SELECT value FROM log"), ["ok", "1.0", "2.0", "3.0"]);
  });

  it("answers the manual's sqlite3 command while it runs", async () => {
    const { log, file, flush } = await startLog();
    await log.send({ topic: "hive", payload: 40.2, unit: "kg", timestamp: START + 1500 });
    await flush();
    const [, sql] = /sqlite3 \S+ "(.*)"/.exec(fs.readFileSync(path.join(ROOT, "docs/nodes/log.md"), "utf8"));
    assert.deepEqual(await sqlite(file, `PRAGMA user_version; ${sql}`), ["1", "2025-03-03 00:00:01.500|40.2|kg"]);
  });

  it("gives the days of pandas' resample across a change of clocks", async () => {
    const { log, file, rows } = await startLog();
    const level = (at) => (at > 900 && at < 1500 ? NaN : 40 + Math.sin(at) + at / 1e3);
    await log.send({ payload: pointsOf(3000, 7.3 * MINUTE, level, START + 20 * DAY) });
    const script = `import json, sqlite3, sys, pandas
table = pandas.read_sql("SELECT time, value FROM log", sqlite3.connect(sys.argv[1]))
series = table.set_index(pandas.to_datetime(table.time, unit="ms", utc=True)).value.tz_convert("Europe/London")
days = series.resample("1D").agg(sys.argv[2:])
print(json.dumps([[time.value // 10**6] + [None if v != v else v for v in row] for time, row in days.iterrows()]))`;
    const methods = ["mean", "median", "min", "max", "last", "count"];
    const expected = JSON.parse(await run(PYTHON, ["-c", script, file, ...methods]));
    for (const [at, method] of methods.entries()) {
      const rounded = (value) => value && Number(value.toPrecision(12));
      assert.deepEqual(
        (await rows({ step: "1 d", method, timeZone: "Europe/London" })).map(({ time, value }) => [
          time,
          rounded(value),
        ]),
        expected.map((row) => [row[0], rounded(row[1 + at])]),
      );
    }
  });
});

describe('the example "On to InfluxDB"', () => {
  it("sends readings to a real InfluxDB, and charts its answer", async () => {
    const influx = await startInfluxDb();
    const flow = await deploy(
      example("On to InfluxDB", {
        "influx.server": { hostname: "127.0.0.1", port: String(influx.port) },
        "influx.out": { d: false },
        "influx.in": { d: false },
      }),
    );
    const page = async () => (await fetch(`${flow.url}/influx-chart`, { headers: { connection: "close" } })).text();
    const [{ timestamp, payload }] = await flow.probe("influx.sensor").messages(1);
    const first = await until(async () => (await influx.query('SELECT * FROM "pressure" LIMIT 1'))[0]);
    assert.deepEqual(first, [Math.round(timestamp), payload]);

    const earlier = Math.floor(Date.now() / HOUR) * HOUR - 2 * HOUR;
    await influx.write([70, 80, 93].map((value, at) => `pressure value=${value} ${earlier + at}`));
    assert.match(await page(), /<svg[^]*kPa/);
    await flow.redeploy(flow.nodes.map((node) => (node.type === "lab-chart" ? { ...node, withCsv: true } : node)));
    await page();
    const { files } = flow.probe("influx.chart").outputs[0].at(-1);
    const lines = String(files["index.csv"]).split("\r\n");
    assert.equal(lines[0], "time,pressure (kPa),pressure min (kPa),pressure max (kPa)");
    const row = lines.find((line) => Date.parse(line.split(",")[0]) === earlier);
    assert.match(row, /,81,70,93$/);
    assert.deepEqual(flow.log, []);
  });
});
