const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, nodeOf } = require("../../support/flow");
const { DAY, HOUR, MINUTE, START, pointsOf, startLog } = require("../../support/log");
const { example } = require("../../support/project");
const { until } = require("../../support/wait");

const CSV = "Time,Weight (kg),Air (°C)\n2025-03-03 00:00,40.5,9\n2025-03-03 00:10,40.25,\n2025-03-03 00:10,40.25,8\n";

describe("lab-log", () => {
  it("needs no set-up, passes the message on, and has the reading after a deploy", async () => {
    const flow = await deploy([nodeOf("lab-log"), nodeOf("lab-log-query", { id: "query", topics: "first use" })]);
    const msg = { topic: "first use", payload: 40.2, unit: "kg", timestamp: START };
    assert.deepEqual({ ...(await flow.probe("node").one(msg)), _msgid: "" }, { ...msg, _msgid: "" });
    await flow.redeploy();
    const { payload, units, latest } = await flow.probe("query").one({});
    assert.deepEqual(payload, [{ time: START, "first use": 40.2 }]);
    assert.deepEqual([units, latest], [{ "first use": "kg" }, { "first use": { time: START, value: 40.2 } }]);
    assert.ok(fs.existsSync(path.join(flow.userDir, "labkit", "log.sqlite")));
  });

  it("logs the numbers of an object under their names, at the object's own time", async () => {
    const { log, query } = await startLog();
    const payload = { Time: "2025-03-03T00:00:00Z", AM2301: { Temp: 21.5, Hum: "40" }, on: true, name: "x", bad: NaN };
    await log.send({ topic: "shed", payload, units: { "AM2301/Temp": "°C" } });
    await log.send({ payload: { ts: START / 1000 + 1, lux: 7 } });
    const answer = await query.one({});
    assert.deepEqual(answer.payload, [
      { time: START, "shed/AM2301/Temp": 21.5, "shed/AM2301/Hum": 40, "shed/on": 1, lux: null },
      { time: START + 1000, "shed/AM2301/Temp": null, "shed/AM2301/Hum": null, "shed/on": null, lux: 7 },
    ]);
    assert.deepEqual(answer.units, { "shed/AM2301/Temp": "°C" });
  });

  it("imports a table with its units and its repeated times, and adds nothing the second time", async () => {
    const { log, query } = await startLog({ log: { timeZone: "utc" } });
    const first = await log.one({ payload: CSV });
    assert.deepEqual([first.payload, first.logged], [CSV, { added: 5, duplicates: 0, replaced: 0, expired: 0 }]);
    assert.deepEqual((await log.one({ payload: Buffer.from(CSV) })).logged, {
      ...first.logged,
      added: 0,
      duplicates: 5,
    });
    const { payload, units } = await query.one({});
    assert.deepEqual(payload, [
      { time: START, Weight: 40.5, Air: 9 },
      { time: START + 10 * MINUTE, Weight: 40.25, Air: 8 },
      { time: START + 10 * MINUTE, Weight: 40.25, Air: null },
    ]);
    assert.deepEqual(units, { Weight: "kg", Air: "°C" });
    const exported = await query.one({ output: "csv", timeZone: "Asia/Kolkata" });
    assert.equal((await log.one({ payload: exported.payload })).logged.duplicates, 5);
  });

  it("takes the units of a file's columns from the message, and dates from seconds since 1970", async () => {
    const { log, query } = await startLog();
    await log.send({ payload: `time,hive\n${START / 1000},40.5\n${START / 1000 + 60},40\n`, units: { hive: "kg" } });
    const { payload, units } = await query.one({});
    assert.deepEqual([payload[1], units], [{ time: START + MINUTE, hive: 40 }, { hive: "kg" }]);
  });

  it("puts a late reading in its place, ignores a repeat and takes a correction", async () => {
    const { log, rows, flush } = await startLog();
    for (const [hours, payload] of [
      [0, 1],
      [30, 4],
      [30, 4],
      [1, 2],
      [0, 3],
    ]) {
      await log.send({ payload, timestamp: START + hours * HOUR });
      await flush();
    }
    assert.deepEqual(
      (await rows()).map(({ value }) => value),
      [3, 2, 4],
    );
    assert.deepEqual(
      (await rows({ step: "1 d", method: "sum" })).map(({ value }) => value),
      [5, 4],
    );
  });

  it("keeps every reading of a burst, in order, though they share a millisecond", async () => {
    const { log, rows } = await startLog();
    const values = Array.from({ length: 300 }, (_, at) => at % 2);
    await Promise.all(values.map((payload) => log.send({ topic: "tips", payload })));
    assert.deepEqual(
      (await rows({ topics: "tips" })).map(({ tips }) => tips),
      values,
    );
    await Promise.all([7, 5, 6].map((payload) => log.send({ topic: "chunk", payload, timestamp: START })));
    assert.deepEqual(
      (await rows({ topics: "chunk" })).map(({ chunk }) => chunk),
      [7, 5, 6],
    );
  });

  it("never mixes the units of a topic", async () => {
    const { log, query } = await startLog();
    await log.send({ topic: "hive", payload: 84_000, unit: "counts", timestamp: START });
    await log.send({ topic: "hive", payload: 40, unit: "kg", timestamp: START + 1 });
    await log.send({ topic: "hive", payload: 42, timestamp: START + 2 });
    const { payload, units } = await query.one({ step: "1 h", timeZone: "utc" });
    assert.deepEqual(payload, [{ time: START, hive: 41, "hive (counts)": 84_000 }]);
    assert.deepEqual(units, { hive: "kg", "hive (counts)": "counts" });
  });

  it("writes nothing between batches, not even for a query, and then writes by itself", async () => {
    const { log, rows, flush, file, flow } = await startLog();
    await log.send({ payload: 1, timestamp: START });
    await flush();
    const written = () => fs.statSync(`${file}-wal`).size;
    const before = written();
    await log.send({ payload: 2, timestamp: START + DAY });
    assert.equal((await rows()).length, 2);
    assert.equal(written(), before);
    await flow.redeploy(flow.nodes.map((node) => (node.id === "store" ? { ...node, interval: "20 ms" } : node)));
    assert.deepEqual(fs.readdirSync(path.dirname(file)), ["log.sqlite"]);
    await log.send({ payload: 3, timestamp: START + 2 * DAY });
    await flush();
    const reopened = written();
    await log.send({ payload: 4, timestamp: START + 3 * DAY });
    await until(() => written() > reopened);
  });

  it("makes a backup that holds what was not yet written, but never over the log", async () => {
    const { log, file } = await startLog();
    await log.send({ payload: pointsOf(200, MINUTE, (at) => at) });
    await log.send({ payload: 200, timestamp: START + 200 * MINUTE });
    await log.refuses({ command: "backup", filename: file }, "LAB_BAD_INPUT", /log in use/);
    await log.refuses({ command: "backup", filename: path.join(file, "below") }, "LAB_FILE");
    fs.writeFileSync(`${file}.csv`, CSV);
    await log.refuses({ command: "backup", filename: `${file}.csv` }, "LAB_BAD_INPUT", /no backup/);
    await log.send({ command: "backup" });
    const { filename } = await log.one({ command: "backup" });
    assert.equal(filename, file.replace(".sqlite", "-backup.sqlite"));
    const copy = await startLog({ file: filename });
    assert.deepEqual(await copy.rows({ step: "1 d", method: "sum" }), [{ time: START, value: 20_100 }]);
  });

  it("takes readings as MQTT devices send them, and passes a missing one on", async () => {
    const { log, rows } = await startLog();
    for (const payload of [Buffer.from("21.5\r\n"), "ON", null, "off", " -3 "]) await log.one({ payload });
    assert.deepEqual(
      (await rows()).map(({ value }) => value),
      [21.5, 1, 0, -3],
    );
    await log.refuses({ payload: "unavailable" }, "LAB_BAD_INPUT", /"unavailable" is no reading/);
    await log.refuses({ payload: '{"a": 1}' }, "LAB_BAD_INPUT", /json node/);
    await log.refuses({ command: "flash" }, "LAB_BAD_INPUT", /flush or backup/);
  });

  it("says why it cannot date a payload", async () => {
    const { log } = await startLog();
    await log.refuses({ payload: 1, timestamp: START / 1000 }, "LAB_BAD_INPUT", /looks like seconds/);
    await log.refuses({ payload: [1, 2, 3] }, "LAB_BAD_INPUT", /no times/);
    await log.refuses({ payload: "t (s),v\n0,1\n1,2\n2,5\n" }, "LAB_BAD_INPUT", /needs a date/);
    await log.refuses({ payload: { time: "soon", a: 1 } }, "LAB_BAD_INPUT", /no date/);
    await log.refuses({ payload: { state: "idle" } }, "LAB_BAD_INPUT", /no number/);
    await log.refuses({ payload: 1, topic: "a\0b" }, "LAB_BAD_INPUT", /plain text/);
  });

  it("dates samples from their rate and their start", async () => {
    const { log, rows } = await startLog();
    await log.send({ topic: "v", payload: [1, 2], sampleRate: 4000, timestamp: START });
    assert.deepEqual(await rows(), [
      { time: START, v: 1 },
      { time: START + 0.25, v: 2 },
    ]);
  });

  it("runs the example", async () => {
    const flow = await deploy(example("Log and query"));
    await flow.probe("logged.log").messages(1);
    const { payload, units } = await flow.probe("logged.minutes").one({});
    assert.ok(payload.some((row) => row["simulated pressure max"] !== null));
    assert.equal(units["simulated pressure"], "kPa");
  });
});
