const assert = require("node:assert/strict");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { startNode } = require("../../support/flow");
const { assertClose } = require("../../support/signals");

const start = (settings) => startNode("lab-resample", { timeZone: "utc", ...settings });
const EPOCH = Date.UTC(2024, 0, 1);
const MINUTE = 60_000;
const LOG = "Time,Weight (kg),Air (°C)\n2024-01-01 00:03,1,10\n2024-01-01 00:07,2,\n2024-01-01 00:21,5,14\n";

describe("lab-resample by intervals", () => {
  it("keeps several columns under their names and units, as rows and as CSV", async () => {
    const node = await start({ method: "mean", step: "10 min", yColumn: "*" });
    const { payload, units, readAs } = await node.one({ payload: LOG });
    assert.deepEqual(payload, [
      { Time: EPOCH, "Weight (kg)": 1.5, "Air (°C)": 10 },
      { Time: EPOCH + 10 * MINUTE, "Weight (kg)": null, "Air (°C)": null },
      { Time: EPOCH + 20 * MINUTE, "Weight (kg)": 5, "Air (°C)": 14 },
    ]);
    assert.deepEqual([units["Weight (kg)"], units["Air (°C)"]], ["kg", "°C"]);
    assert.deepEqual(readAs.yColumns, ["Weight (kg)", "Air (°C)"]);
    assert.equal(
      (await node.one({ payload: LOG, output: "csv" })).payload.trim(),
      "Time,Weight (kg),Air (°C)\r\n2024-01-01T00:00:00Z,1.5,10\r\n2024-01-01T00:10:00Z,,\r\n2024-01-01T00:20:00Z,5,14",
    );
  });

  it("ends the days of Unix seconds at the zone's midnight", async () => {
    const node = await start({ method: "count", step: "1 d", timeZone: "Europe/Berlin" });
    const seconds = (text) => Date.parse(text) / 1000;
    const x = ["2024-03-31T00:00+01:00", "2024-03-31T23:59+02:00", "2024-04-01T00:00+02:00"].map(seconds);
    assert.deepEqual((await node.one({ payload: { x, y: [5, 3, 4] } })).payload, { x: [x[0], x[2]], y: [2, 1] });
  });

  it("gives a count no unit", async () => {
    const node = await start({ method: "count", step: "1 h", yColumn: "*" });
    const { payload, unit } = await node.one({ payload: LOG, unit: "kg" });
    assert.deepEqual([payload, unit], [[{ Time: EPOCH, Weight: 3, Air: 2 }], undefined]);
  });

  it("cuts samples by a time, a rate or a count", async () => {
    const node = await start({ method: "max" });
    for (const target of [{ step: "0.2 s" }, { step: 200 }, { rate: 5 }, { count: 3 }]) {
      const { payload, sampleRate } = await node.one({ payload: [1, 2, 4, 3, 0, 5], sampleRate: 10, ...target });
      assert.deepEqual([payload, sampleRate], [[2, 4, 5], 5]);
    }
    const wav = writeWav([0, 0.5, 0.25, 0], 1000);
    assert.deepEqual((await node.one({ payload: wav, step: "2 ms", output: "samples" })).payload, [0.5, 0.25]);
  });

  it("sends a live interval when it ends, though the sensor is silent", async () => {
    const node = await start({ method: "mean", step: "20 ms" });
    const before = Date.now();
    await node.send({ topic: "hive", payload: 4, unit: "kg", mine: 1 });
    await node.send({ topic: "air", payload: 9, timestamp: Date.now() });
    const sent = (await node.messages(2)).toSorted((a, b) => a.payload - b.payload);
    assert.deepEqual(
      sent.map(({ topic, payload, unit, mine, timestamp }) => [topic, payload, unit, mine, timestamp % 20]),
      [
        ["hive", 4, "kg", 1, 0],
        ["air", 9, undefined, undefined, 0],
      ],
    );
    assert.ok(sent[0].timestamp > before - 20 && sent[0].timestamp + 20 <= Date.now());
  });

  it("ends replayed intervals by their own times alone, and forgets a stream that is reset", async () => {
    const node = await start({ method: "sum", step: 10, maxGap: 10 });
    await node.send({ topic: "old", payload: 1, timestamp: EPOCH });
    const gone = [{ payload: 1, timestamp: Date.now() + 50 }, { reset: true }];
    await Promise.all(gone.map((msg) => node.send({ ...msg, topic: "gone" })));
    // A live stream that ends later shows that a timer of the others would have fired by now.
    await node.send({ topic: "live", payload: 1, timestamp: Date.now() + 50 });
    await node.messages(2);
    await node.send({ topic: "old", payload: 2, timestamp: EPOCH + 9 });
    await node.send({ topic: "old", command: "flush" });
    const others = node.outputs[0].filter(({ topic }) => topic !== "live");
    assert.deepEqual(
      others.map(({ topic, payload, timestamp, command }) => [topic, payload, timestamp, command]),
      [["old", 3, EPOCH, undefined]],
    );
  });

  it("says what is wrong", async () => {
    const node = await start({ method: "mean" });
    await node.refuses({ payload: LOG }, "LAB_BAD_SETTING", /Set a step/);
    await node.refuses({ payload: [1, 2], step: "1 s" }, "LAB_BAD_SETTING", /msg.sampleRate/);
    const raw = { payload: Buffer.alloc(8), rawFormat: "u8", sampleRate: 8, step: 1 };
    await node.refuses(raw, "LAB_BAD_SETTING", /Raw PCM/);
  });
});

describe("lab-resample on tables", () => {
  it("puts sensors that take turns on one grid, each by its own readings", async () => {
    const node = await start({ method: "linear", step: "1 min", yColumn: "a,b,dead" });
    const row = (minute, cells) => ({ time: EPOCH + minute * MINUTE, dead: minute === 0 ? 1 : null, ...cells });
    const payload = [row(0, { a: 0 }), row(0.5, { b: 10 }), row(2, { a: 4 }), row(2.5, { b: 30 })];
    const { payload: rows, readAs } = await node.one({ payload });
    assertClose(
      rows.flatMap(({ a, b, dead }) => [a, b, dead]),
      [0, null, null, 2, 15, null, 4, 25, null],
      1e-9,
    );
    assert.match(readAs.warnings.join(), /"dead" is empty/);
  });

  it("refuses a day in steps of 1 ms before it takes the memory", async () => {
    const node = await start({ step: 1 });
    const payload = "time,level\n2024-05-20 00:00,1\n2024-05-20 12:00,2\n2024-05-21 00:00,3\n";
    for (const method of ["natural", "mean"])
      await node.refuses({ payload, method }, "LAB_LIMIT", /step of 1 ms.*86,400,001 points.*unit of x/);
  });

  it("says how long a live spline's anti-aliasing will be silent", async () => {
    const node = await start({ step: "10 min" });
    for (let i = 0; i < 20; i++) await node.send({ payload: i, timestamp: EPOCH + 10_000 * i });
    await node.statusShows(/waits 160 min.*"mean"/);
  });
});
