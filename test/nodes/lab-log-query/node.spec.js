const assert = require("node:assert/strict");
const fc = require("fast-check");
const { DAY, HOUR, MINUTE, START, pointsOf, startLog } = require("../../support/log");

/** Values are multiples of 2⁻⁴⁰ below 2¹², so that their sum is exact as a BigInt and is rounded once. */
const SCALE = 2 ** 40;
const exactSum = (values) => Number(values.reduce((sum, value) => sum + BigInt(value * SCALE), 0n)) / SCALE;
const sorted = (values) => values.toSorted((a, b) => a - b);
const STATISTICS = {
  sum: exactSum,
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  last: (values) => values.at(-1),
  count: (values) => values.length,
  median: (values) => (sorted(values)[(values.length - 1) >> 1] + sorted(values)[values.length >> 1]) / 2,
};

describe("lab-log-query", () => {
  it("gives from its summaries just what the readings give, in whatever order they came", async () => {
    const { log, rows, flush } = await startLog();
    const reading = fc.tuple(
      fc.oneof(
        fc.integer({ min: 0, max: 3 * DAY }),
        fc.nat(72).map((hours) => hours * HOUR),
      ),
      fc.integer({ min: -(2 ** 52), max: 2 ** 52 }).map((whole) => whole / SCALE),
    );
    const readings = fc.uniqueArray(reading, { selector: ([time]) => time, minLength: 20, maxLength: 60 });
    const steps = fc.constantFrom(7 * MINUTE, 30 * MINUTE, 6 * HOUR, DAY);
    let run = 0;
    const property = fc.asyncProperty(readings, steps, fc.nat(DAY), fc.nat(DAY), async (all, stepMs, head, tail) => {
      const topic = `t${run++}`;
      for (const [at, [time, payload]] of all.entries()) {
        await log.send({ topic, payload, timestamp: START + time });
        if (at % 16 === 0) await flush();
      }
      const [from, to] = [START + head, START + 3 * DAY - tail];
      const inSpan = all.map(([time, value]) => [START + time, value]).filter(([time]) => time >= from && time < to);
      inSpan.sort((a, b) => a[0] - b[0]);
      for (const [method, statistic] of Object.entries(STATISTICS)) {
        const answer = await rows({ topics: topic, from, to, step: stepMs / 1000, method });
        assert.ok(answer[0].time <= from && answer.at(-1).time + stepMs >= to);
        for (const row of answer) {
          const values = inSpan.filter(([time]) => time >= row.time && time < row.time + stepMs).map(([, v]) => v);
          assert.equal(row[topic], values.length > 0 || method === "count" ? statistic(values) : null);
        }
      }
    });
    await fc.assert(property, { seed: 18, numRuns: 5 });
  });

  it("gives a steady value as its own mean", async () => {
    const { log, rows } = await startLog();
    await log.send({ payload: pointsOf(4000, 30_000, () => 40.2) });
    assert.deepEqual(
      (await rows({ step: "1 d" })).map(({ value }) => value),
      [40.2, 40.2],
    );
  });

  it("starts days at the zone's midnight across a change of clocks, and weeks on Monday", async () => {
    const { log, rows } = await startLog();
    await log.send({ payload: pointsOf(24 * 5, HOUR, () => 1, Date.parse("2025-10-24T00:00+02:00")) });
    const counts = async (step, timeZone) =>
      (await rows({ step, timeZone, method: "count" })).map(({ value }) => value);
    assert.deepEqual(await counts("1 d", "Europe/Berlin"), [24, 24, 25, 24, 23]);
    assert.deepEqual(await counts("7 d", "Europe/Berlin"), [73, 47]);
    assert.deepEqual(await counts("1 d", "Asia/Kathmandu"), [21, 24, 24, 24, 24, 3]);
    assert.deepEqual(new Set(await counts("1 h", "Europe/Berlin")), new Set([1]));
  });

  it("gives points for each topic, and CSV in which a topic stays text", async () => {
    const { log, query } = await startLog();
    await log.send({ topic: "=a,b", payload: 1, unit: "kg", timestamp: START });
    await log.send({ topic: "time", payload: 2, timestamp: START + 2 * HOUR });
    const sent = await query.send({ output: "points" });
    assert.deepEqual(
      sent.map(({ topic, unit, payload }) => [topic, unit, payload]),
      [
        ["=a,b", "kg", [{ x: START, y: 1 }]],
        ["time_", undefined, [{ x: START + 2 * HOUR, y: 2 }]],
      ],
    );
    const { payload } = await query.one({
      topics: "=a,b",
      output: "csv",
      step: "1 h",
      last: "2 h",
      from: "2025-03-03",
      timeZone: "utc",
    });
    assert.equal(payload, `time,"'=a,b (kg)"\r\n2025-03-03T00:00:00Z,1\r\n2025-03-03T01:00:00Z,\r\n`);
  });

  it("chooses topics by name and by pattern, and names one that is not there", async () => {
    const { log, query, rows } = await startLog();
    await log.send({ topic: "hive", payload: { a: 1, b: 2 }, timestamp: START });
    await log.send({ topic: "air", payload: 3, timestamp: START });
    assert.deepEqual(Object.keys((await rows({ topics: "air, hive/*" }))[0]), ["time", "air", "hive/a", "hive/b"]);
    const { payload, warnings } = await query.one({ topics: ["air", "Hive"] });
    assert.deepEqual(payload, [{ time: START, air: 3 }]);
    assert.deepEqual(
      (await query.ask("topics")).result.map(({ topic }) => topic),
      ["hive/a", "hive/b", "air"],
    );
    assert.match(warnings[0], /no topic Hive\. It has hive\/a, hive\/b, air/);
  });

  it("takes the last stretch of time, and dates as people write them", async () => {
    const { log, query, rows } = await startLog();
    assert.deepEqual(await rows({ last: "1 h", step: 60 }), []);
    for (const hours of [72, 2, 0]) await log.send({ payload: hours, timestamp: Date.now() - hours * HOUR });
    const values = async (request) => (await rows(request)).map(({ value }) => value);
    assert.deepEqual(await values({ last: "1 h" }), [0]);
    assert.deepEqual(await values({ from: "yesterday" }), [2, 0]);
    assert.deepEqual(await values({ from: new Date(0), to: "1 h ago" }), [72, 2]);
    await query.refuses({ from: "whenever" }, "LAB_BAD_SETTING", /"From" must be a time/);
    await query.refuses({ from: "now", to: "-1 h" }, "LAB_BAD_SETTING", /before/);
    await query.refuses({ last: "10 y", step: "1 ms" }, "LAB_LIMIT", /longer step/);
  });

  it("deletes a span, summaries included, but only where that is allowed", async () => {
    const guarded = await startLog();
    await guarded.log.send({ topic: "a", payload: pointsOf(3000, MINUTE, (at) => (at === 61 ? 999 : 1)) });
    await guarded.query.refuses({ command: "delete", topics: "a", allowDelete: true }, "LAB_BAD_SETTING", /Allow/);
    const { query, rows } = await startLog({ file: guarded.file, query: { allowDelete: true } });
    await query.refuses({ command: "delete" }, "LAB_BAD_SETTING", /Name the topics/);
    const spike = { command: "delete", topics: "a", from: START + 61 * MINUTE, last: "1 min" };
    assert.equal((await query.one(spike)).payload, 1);
    assert.deepEqual(
      (await rows({ step: "1 d", method: "sum" })).map(({ a }) => a),
      [1439, 1440, 120],
    );
    assert.equal((await query.one({ command: "delete", topics: "*" })).payload, 2999);
    assert.deepEqual(await rows(), []);
  });
});
