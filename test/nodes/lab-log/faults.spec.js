const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { mock } = require("node:test");
const Database = require("libsql");
const { afterTest } = require("../../support/cleanup");
const { DAY, HOUR, MINUTE, START, pointsOf, startLog, tempLogFile } = require("../../support/log");

const FIXTURE = path.join(__dirname, "fixtures", "log-v1.sql");

/** A connection that only executes lets go of its file when it is closed. */
function execute(file, sql) {
  const database = new Database(file);
  database.exec(sql);
  database.close();
}

/** Gives the function that sets the computer's clock, and with `uptimeMs` also how long it has run. */
function fakeClock() {
  const state = { nowMs: 0, uptimeMs: 0 };
  const mocks = [mock.method(Date, "now", () => state.nowMs), mock.method(os, "uptime", () => state.uptimeMs / 1000)];
  afterTest(() => mocks.forEach((each) => each.mock.restore()));
  return (nowMs, uptimeMs) => Object.assign(state, { nowMs, uptimeMs });
}

describe("a log's file", () => {
  it("opens at version 1, with the readings, the summaries and what has expired", async () => {
    const file = tempLogFile();
    execute(file, fs.readFileSync(FIXTURE, "utf8"));
    const { query, rows } = await startLog({ file });
    const { payload, units, warnings } = await query.one({ topics: "hive" });
    assert.deepEqual([payload.map(({ hive }) => hive), units], [[42, 43], { hive: "kg" }]);
    assert.match(warnings[0], /expired/);
    const days = await rows({ topics: "hive", step: "1 d", method: "range" });
    assert.deepEqual(days[0], { time: START, hive: 40.5, "hive min": 40, "hive max": 41 });
    assert.deepEqual(
      days.map(({ hive }) => hive),
      [40.5, null, null, 42.5],
    );
  });

  const spoilers = {
    "is no database": ["LAB_STORE_DAMAGED", (file) => fs.writeFileSync(file, "time,weight\n".repeat(99))],
    "is another program's": ["LAB_STORE_DAMAGED", (file) => execute(file, "CREATE TABLE mine (a)")],
    "is cut off": [
      "LAB_STORE_DAMAGED",
      (file) => {
        execute(file, fs.readFileSync(FIXTURE, "utf8"));
        fs.truncateSync(file, 9000);
      },
    ],
    "has a wrecked page": [
      "LAB_STORE_DAMAGED",
      (file) => {
        execute(file, fs.readFileSync(FIXTURE, "utf8"));
        fs.writeFileSync(file, fs.readFileSync(file).fill(0xff, 4 * 4096, 5 * 4096));
      },
    ],
    "is of a newer labkit": [
      "LAB_STORE_TOO_NEW",
      (file) => execute(file, `${fs.readFileSync(FIXTURE, "utf8")} PRAGMA user_version = 2`),
    ],
  };
  for (const [fault, [code, spoil]] of Object.entries(spoilers)) {
    it(`is left alone if it ${fault}, and the readings wait until it is moved away`, async () => {
      const file = tempLogFile();
      spoil(file);
      const content = fs.readFileSync(file);
      const { log, rows } = await startLog({ file });
      await log.one({ payload: 1, timestamp: START });
      await log.refuses({ command: "flush" }, code, new RegExp(path.basename(file)));
      assert.deepEqual(fs.readFileSync(file), content);
      fs.renameSync(file, `${file}.bad`);
      await log.send({ command: "flush" });
      assert.deepEqual(await rows(), [{ time: START, value: 1 }]);
    });
  }

  it("is reported while it is locked, still answers, and loses nothing", async () => {
    const { log, query, rows, flush, file, flow } = await startLog();
    await log.send({ payload: 1, timestamp: START });
    await flush();
    const other = new Database(file);
    other.exec("BEGIN IMMEDIATE");
    await log.one({ payload: 2, timestamp: START + 1 });
    await log.refuses({ command: "flush" }, "LAB_LOG_LOCKED");
    assert.equal(flow.log[0].msg.code, "LAB_LOG_LOCKED");
    const { payload, warnings } = await query.one({});
    assert.deepEqual([payload.length, /newest readings are left out/.test(warnings[0])], [1, true]);
    other.exec("ROLLBACK");
    other.close();
    await flush();
    assert.equal((await rows()).length, 2);
  });

  it("starts anew when it is moved away, and the moved file is whole", async () => {
    const { log, rows, flush, file } = await startLog();
    await log.send({ payload: 1, timestamp: START });
    await flush();
    fs.renameSync(file, `${file}.old`);
    await log.send({ payload: 2, timestamp: START + 1 });
    await flush();
    assert.deepEqual(await rows(), [{ time: START + 1, value: 2 }]);
    assert.deepEqual(await (await startLog({ file: `${file}.old` })).rows(), [{ time: START, value: 1 }]);
  });
});

describe("a log that keeps readings for a limited time", () => {
  it("deletes old readings, keeps their summaries, and does not count them twice", async () => {
    const setClock = fakeClock();
    setClock(START + 10 * DAY, 9 * HOUR);
    const { log, query, rows } = await startLog({ store: { keep: "2 d" } });
    const payload = pointsOf(1441, 10 * MINUTE, (at) => at % 144);
    await log.send({ payload });
    const raw = await query.one({});
    assert.deepEqual([raw.payload[0].time, raw.payload.length], [START + 8 * DAY, 289]);
    assert.match(raw.warnings[0], /expired/);
    assert.deepEqual((await log.one({ payload })).logged, { added: 0, duplicates: 289, replaced: 0, expired: 1152 });
    const days = await rows({ step: "1 d", method: "range", to: START + 10 * DAY });
    const expected = (_, at) => ({ time: START + at * DAY, value: 71.5, "value min": 0, "value max": 143 });
    assert.deepEqual(days, Array.from({ length: 10 }, expected));
  });

  it("deletes nothing when the computer starts years ahead", async () => {
    const setClock = fakeClock();
    setClock(START + DAY, 9 * HOUR);
    const { log, flow, rows, flush } = await startLog({ store: { keep: 2 } });
    await log.send({ payload: pointsOf(144, 10 * MINUTE, (at) => at) });
    setClock(Date.UTC(2038, 0, 1), MINUTE);
    await flow.redeploy();
    await log.send({ payload: 144 });
    await flush();
    assert.equal((await rows()).length, 145);
  });
});

describe("a log on a computer that starts with the wrong date", () => {
  const shutdown = START + DAY;
  const trueStart = shutdown + 5 * HOUR;
  const wrongStarts = {
    1970: 0,
    "its last shutdown": shutdown,
    "an hour earlier": shutdown - HOUR,
    2038: 2 ** 31 * 1000,
  };
  for (const [name, wrongStart] of Object.entries(wrongStarts)) {
    it(`gives readings their true time once the clock is set, from ${name}`, async () => {
      const setClock = fakeClock();
      setClock(shutdown, 9 * HOUR);
      const { log, flow, rows, flush } = await startLog();
      await log.send({ payload: 1 });
      await flow.redeploy();
      setClock(wrongStart + MINUTE, MINUTE);
      await log.send({ payload: 2 });
      setClock(wrongStart + 7 * MINUTE, 7 * MINUTE);
      await log.send({ payload: 3, timestamp: Date.now() });
      await flush();
      setClock(trueStart + 8 * MINUTE, 8 * MINUTE);
      await log.send({ payload: 4 });
      await flush();
      const times = [shutdown, ...[1, 7, 8].map((minutes) => trueStart + minutes * MINUTE)];
      assert.deepEqual(
        await rows(),
        times.map((time, at) => ({ time, value: at + 1 })),
      );
      assert.deepEqual(await rows({ step: "1 d", method: "sum" }), [{ time: shutdown, value: 10 }]);
    });
  }

  it("leaves readings where they are when a clock that was right goes wrong", async () => {
    const setClock = fakeClock();
    setClock(START, MINUTE);
    const { log, rows, flush } = await startLog();
    for (const [payload, nowMs] of [START, 5000, START + 400 * DAY].entries()) {
      setClock(nowMs, MINUTE);
      await log.send({ payload });
      await flush();
    }
    assert.deepEqual((await rows())[0], { time: START, value: 0 });
  });
});
