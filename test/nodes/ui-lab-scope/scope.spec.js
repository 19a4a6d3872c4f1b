const assert = require("node:assert/strict");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { nextPicture } = require("../../../dist/src/display/scope/picture");
const { dashboard, startWidget } = require("../../support/dashboard");
const { startNode } = require("../../support/flow");

const TIME_MS = Date.parse("2024-03-01T12:00:00Z");

/** The axis, and each trace as [topic, unit, x values, y values]. */
async function shown(scope) {
  const frame = await scope.viewer.ask("frame", { columns: 1000 });
  const { axis, traces } = nextPicture(undefined, frame, frame.data);
  return [axis, ...traces.map(({ topic, unit, x, series }) => [topic, unit, [...x], [...series.y]])];
}

describe("ui-lab-scope", () => {
  it("keeps a trace and a unit for each topic, until it is reset", async () => {
    const scope = await startWidget("ui-lab-scope");
    await scope.send({ topic: "p", payload: "1.5", unit: "kPa", timestamp: "2024-03-01T12:00:00Z" });
    await scope.send({ topic: "t", payload: 20, timestamp: TIME_MS + 5 });
    await scope.send({ topic: "p", payload: 2, timestamp: new Date(TIME_MS + 9) });
    const temperature = ["t", "", [TIME_MS + 5], [20]];
    assert.deepEqual(await shown(scope), ["live", ["p", "kPa", [TIME_MS, TIME_MS + 9], [1.5, 2]], temperature]);
    await scope.send({ topic: "p", reset: true });
    assert.deepEqual(await shown(scope), ["live", temperature]);
  });

  it("gives each kind of whole signal its axis", async () => {
    const scope = await startWidget("ui-lab-scope");
    const cases = [
      [{ payload: [4, null, 6] }, "plain", "", [0, 2], [4, 6]],
      [{ payload: [4, 5, 6, 7], sampleRate: 10 }, "seconds", "", [0, 0.1, 0.2, 0.3], [4, 5, 6, 7]],
      [{ payload: writeWav([0.5, -0.25], 8000) }, "seconds", "", [0, 1 / 8000], [0.5, -0.25]],
      [{ payload: { x: [3, 1, 3], y: [9, 8, -9] } }, "plain", "", [1, 3, 3], [8, 9, -9]],
      [{ payload: "time (ms);mass\n0;1,5\n500;2,5\n" }, "seconds", "", [0, 0.5], [1.5, 2.5]],
      [{ payload: [{ x: "2024-03-01T12:00:00Z", y: 1 }] }, "date", "", [TIME_MS], [1]],
      [{ payload: [-90, -20], binWidth: 4, spectrumUnit: "dB", unit: "kPa" }, "hertz", "dB", [0, 4], [-90, -20]],
    ];
    for (const [msg, axis, ...trace] of cases) {
      await scope.send(msg);
      assert.deepEqual(await shown(scope), [axis, ["", ...trace]]);
    }
  });

  it("shows several columns under their names, each in its unit", async () => {
    const scope = await startWidget("ui-lab-scope", { yColumn: "*", fromMessage: false });
    await scope.send({ payload: "Time (s),CH1 (V),Load [mA]\n0,1,5\n1,3,\n2,2,7\n" });
    assert.deepEqual(await shown(scope), [
      "seconds",
      ["CH1", "V", [0, 1, 2], [1, 3, 2]],
      ["Load", "mA", [0, 2], [5, 7]],
    ]);
    await scope.send({ payload: "Time (s),Other (V)\n0,4\n1,2\n" });
    assert.deepEqual(await shown(scope), ["seconds", ["", "V", [0, 1], [4, 2]]]);
  });

  it("takes a rising minimum beside its maximum for a measurement, not for minutes", async () => {
    const scope = await startWidget("ui-lab-scope", { yColumn: "*" });
    const payload = [0, 1, 2].map((at) => ({ time: TIME_MS + 1000 * at, "hive min": 40 + at, "hive max": 45 - at }));
    await scope.send({ payload });
    assert.deepEqual(
      (await shown(scope)).slice(1).map(([topic]) => topic),
      ["hive min", "hive max"],
    );
  });

  it("continues a log that came as a message with live readings, and keeps them when it comes again", async () => {
    const scope = await startWidget("ui-lab-scope", { history: 1, fromMessage: false });
    const rows = [0, 1, 2].map((at) => ({ time: TIME_MS + 1000 * at, hive: 40 - at * at }));
    const log = { topic: "refresh", payload: rows, units: { hive: "kg" } };
    await scope.send(log);
    for (const at of [3, 4, 5]) await scope.send({ topic: "hive", payload: at, timestamp: TIME_MS + 1000 * at });
    const times = [0, 1, 2, 3, 4, 5].map((at) => TIME_MS + 1000 * at);
    assert.deepEqual(await shown(scope), ["live", ["refresh", "kg", times, [40, 39, 36, 3, 4, 5]]]);
    await scope.send({ ...log, payload: [...rows, { time: times[3], hive: 30 }] });
    assert.deepEqual(await shown(scope), ["live", ["refresh", "kg", times, [40, 39, 36, 30, 4, 5]]]);
  });

  it("breaks the line at an outage and at an empty interval, but not where a sensor slows down", async () => {
    const scope = await startWidget("ui-lab-scope", { history: "1 h" });
    const gaps = async () => (await scope.viewer.ask("frame", { columns: 1000 })).traces[0].gaps;
    const seconds = [0, 10, 20, 30, 600, 610, 620, 630, 730, 830, 930, 1030];
    for (const second of seconds) await scope.send({ payload: 1, timestamp: TIME_MS + 1000 * second });
    assert.deepEqual(await gaps(), [{ from: TIME_MS + 30_000, to: TIME_MS + 600_000 }]);
    await scope.send({ reset: true, payload: [1, 2, null, 1, 5].map((y, at) => ({ x: TIME_MS + 60_000 * at, y })) });
    assert.deepEqual(await gaps(), [{ from: TIME_MS + 60_000, to: TIME_MS + 180_000 }]);
  });

  it("refuses a seventeenth trace and keeps the others", async () => {
    const scope = await startWidget("ui-lab-scope");
    for (let topic = 0; topic < 16; topic++) await scope.send({ topic, payload: 1 });
    await scope.refuses({ topic: "more", payload: 1 }, "LAB_LIMIT", /16 traces/);
    assert.equal((await shown(scope)).length, 1 + 16);
  });

  it("answers a waiting browser only when there is news, and then with the whole batch", async () => {
    const scope = await startWidget("ui-lab-scope");
    const { version } = await scope.viewer.question("frame", { columns: 100 });
    const waiting = scope.viewer.question("frame", { columns: 100 }, version);
    assert.equal(await Promise.race([waiting, scope.viewer.ask("frame", { columns: 1 }).then(() => "waits")]), "waits");
    await Promise.all([1, 2, 3].map((payload) => scope.send({ payload })));
    assert.equal((await waiting).result.traces[0].count, 3);
  });

  it("answers a request that it does not understand with an error, and carries on", async () => {
    const { viewer } = await startWidget("ui-lab-scope");
    await assert.rejects(viewer.ask("other"), /Reload/);
    await assert.rejects(viewer.ask("frame", { columns: "many" }));
    assert.deepEqual((await viewer.ask("frame", { columns: 1 })).traces, []);
  });

  it("says in its status why it cannot start", async () => {
    const cases = [
      [{}, /^No dashboard group is chosen/],
      [{ group: "gone" }, /^The dashboard group is missing/],
      [{ group: "bench", yMin: 5, yMax: 5 }, /must be below the highest/],
    ];
    for (const [settings, reason] of cases) {
      const scope = await startNode("ui-lab-scope", settings, dashboard());
      await scope.statusShows(reason);
      await scope.refuses({ payload: 1 }, "LAB_BAD_SETTING", reason);
    }
  });
});
