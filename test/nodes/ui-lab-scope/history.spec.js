const assert = require("node:assert/strict");
const fs = require("node:fs");
const { nextPicture } = require("../../../dist/src/display/scope/picture");
const { dashboard, viewerOf } = require("../../support/dashboard");
const { nodeOf } = require("../../support/flow");
const { DAY, HOUR, MINUTE, START, pointsOf, startLog, tempLogFile } = require("../../support/log");

async function startScope(settings, logSettings) {
  const node = nodeOf("ui-lab-scope", { id: "scope", group: "bench", store: "store", history: "1 d", ...settings });
  const bench = await startLog({ ...logSettings, others: [node, ...dashboard()] });
  const scope = bench.flow.probe("scope");
  /** Fetches a frame as a browser does that has drawn `picture`. */
  const draw = async (request, picture) => {
    const frame = await viewerOf(scope).ask("frame", { columns: 100, ...request, have: picture?.traces });
    return nextPicture(picture, frame, frame.data);
  };
  return { ...bench, scope, draw };
}

describe("ui-lab-scope with a log", () => {
  it("opens with the history after a deploy, and zooms from all of it to single readings", async () => {
    const { log, flow, draw } = await startScope();
    const spikeMs = START + 5001 * MINUTE;
    const isOut = (at) => at >= 8000 && at < 10_000;
    const payload = pointsOf(14_400, MINUTE, (at) => (isOut(at) ? NaN : at === 5001 ? 99 : at % 7));
    await log.send({ topic: "hive", unit: "kg", payload });
    await flow.redeploy();

    const { view, extent, traces } = await draw();
    const lastMs = START + 14_399 * MINUTE;
    assert.deepEqual(
      [extent, view],
      [
        { from: START, to: lastMs },
        { from: lastMs - DAY, to: lastMs },
      ],
    );
    assert.deepEqual([traces[0].name, traces[0].unit, traces[0].gaps], ["hive", "kg", []]);

    const [whole] = (await draw({ view: extent })).traces;
    assert.ok(whole.count < 300 && Math.abs(whole.x[whole.series.y.indexOf(99)] - spikeMs) <= 2 * HOUR);
    assert.deepEqual(whole.gaps, [{ from: START + 7999 * MINUTE, to: START + 10_000 * MINUTE }]);

    const [close] = (await draw({ view: { from: spikeMs - MINUTE, to: spikeMs + MINUTE }, isHeld: true })).traces;
    assert.deepEqual([close.exact, close.x[close.series.y.indexOf(99)]], [true, spikeMs]);
  });

  it("goes on with what the log is given and what it is sent itself, each reading once", async () => {
    const { log, scope, draw } = await startScope({ history: "1 min", topics: "hive" });
    const nowMs = Date.now();
    const reading = (at) => ({ topic: "hive", payload: at, timestamp: nowMs + 700 * at });
    await log.send({ topic: "other", payload: 1 });
    let picture;
    for (const [at, targets] of [[log], [log], [scope, log], [scope], [log, scope], [scope]].entries()) {
      for (const target of targets) await target.send(reading(at));
      picture = await draw({}, picture);
    }
    assert.deepEqual(
      picture.traces.map(({ series }) => [...series.y]),
      [[0, 1, 2, 4, 5]],
    );
  });

  it("stays live though one reading is dated years ahead", async () => {
    const { log, draw } = await startScope({ history: "1 min" });
    await log.send({ payload: 99, timestamp: Date.now() + 4000 * DAY });
    let picture;
    for (const payload of [1, 2]) {
      await log.send({ payload });
      picture = await draw({}, picture);
    }
    assert.ok(picture.view.to <= Date.now() && picture.traces[0].series.y.includes(2));
  });

  it("draws from the summaries where the readings have expired", async () => {
    const { log, draw } = await startScope({}, { store: { keep: 1 } });
    await log.send({ payload: pointsOf(4000, MINUTE, (at) => (at === 62 ? 99 : 1)) });
    const [trace] = (await draw({ view: { from: START + HOUR, to: START + 2 * HOUR }, isHeld: true })).traces;
    assert.deepEqual([trace.exact, Math.max(...trace.series.y), trace.gaps], [false, 99, []]);
  });

  it("says that the log is damaged, and still shows live readings", async () => {
    const file = tempLogFile();
    fs.writeFileSync(file, "no database ".repeat(99));
    const { scope, draw } = await startScope({}, { file });
    await scope.send({ payload: 7 });
    const { notice, traces } = await draw();
    assert.deepEqual([/damaged/.test(notice), traces[0].lastY], [true, 7]);
  });
});
