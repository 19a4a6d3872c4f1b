// A year of readings 10 s apart, against InfluxDB; and the same query on a log of ten years.
// LABKIT_LOG_YEARS shortens the long log.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { setImmediate } = require("node:timers/promises");
const { startInfluxDb } = require("../peers/support/influxdb");
const { cleanUp } = require("../support/cleanup");
const { dashboard, viewerOf } = require("../support/dashboard");
const { deploy, nodeOf } = require("../support/flow");
const { DAY, logNodes, pointsOf, tempLogFile } = require("../support/log");
const { sleep } = require("../support/wait");
const { benchmark, extraMemoryMb, loopDelayMs, race, report, reportRatio, timeMs } = require("./measure");

const LONG_YEARS = Number(process.env.LABKIT_LOG_YEARS ?? 10);
const STEP_MS = 10_000;
const READINGS = (365 * DAY) / STEP_MS;
const FROM = Date.UTC(2025, 0, 1);
const TO = FROM + 365 * DAY;
/** As a fast sensor's node hands them over: some in each turn of the event loop. */
const BURST = 200;
const QUERY = { topics: "hive", from: FROM, to: TO, step: "6 h", method: "range", timeZone: "utc" };

/** Noisy to the last bit, so that it takes all 8 bytes. */
function weightAt(index) {
  return 40 + 5 * Math.sin(index / 5e5) + 0.3 * Math.sin(index / 1375) + 0.02 * Math.sin(index * index);
}

/** For each file a log and a query node with its index in their ids, and a scope on the first. */
async function deployLogs(...files) {
  const nodes = files.flatMap((file, at) =>
    logNodes({ file, store: { interval: 5 } }).map(({ id, store, ...node }) => ({
      ...node,
      id: id + at,
      ...(store && { store: store + at }),
    })),
  );
  const scope = nodeOf("ui-lab-scope", { id: "scope", group: "bench", store: "store0", history: "365 d" });
  const flow = await deploy([...nodes, scope, ...dashboard()]);
  files.forEach((_file, at) => (flow.probe(`log${at}`).keep = false));
  return flow;
}

/** One message for each reading. A burst waits for the one before, as a sender behind a complete node would. */
async function stream(log, count) {
  const message = (at) => ({ topic: "hive", payload: weightAt(at), unit: "kg", timestamp: FROM + at * STEP_MS });
  for (let start = 0; start < count; start += BURST) {
    const last = Math.min(count, start + BURST) - 1;
    for (let at = start; at < last; at++) log.node.receive(message(at));
    await log.send(message(last));
    await setImmediate();
  }
  await log.send({ command: "flush" });
}

/** V8 sizes its heap to a busy flow whatever the nodes are, so that is done before the log's memory is measured. */
async function warmUp() {
  const flow = await deploy([{ id: "pass", type: "change", rules: [], wires: [[]] }]);
  flow.probe("pass").keep = false;
  await stream(flow.probe("pass"), 300_000);
}

async function fillInflux(influx) {
  for (let start = 0; start < READINGS; start += 10_000) {
    const indices = Array.from({ length: Math.min(10_000, READINGS - start) }, (_, at) => start + at);
    await influx.write(indices.map((at) => `hive value=${weightAt(at)} ${FROM + at * STEP_MS}`));
  }
  // It sorts and compacts what it was given in the background.
  await sleep(10_000);
}

async function logOneYear(file) {
  await warmUp();
  let [seconds, heldMs] = [];
  const memoryMb = await extraMemoryMb(async () => {
    const flow = await deployLogs(file);
    heldMs = await loopDelayMs(async () => {
      seconds = (await timeMs(() => stream(flow.probe("log0"), READINGS), 1)) / 1000;
      await flow.probe("query0").one(QUERY);
      await viewerOf(flow.probe("scope")).ask("frame", { columns: 1500 });
    });
  });
  await cleanUp();
  report("readings through the node, until on disk", READINGS / seconds, { unit: "a second", atLeast: 50_000 });
  report("file size", fs.statSync(file).size / READINGS, { unit: "bytes a reading", atMost: 30 });
  report("extra memory, to log, query and draw the year", memoryMb, { unit: "MB", atMost: 60 });
  report("event loop held meanwhile", heldMs, { unit: "ms", atMost: 50 });
}

async function raceInflux(file) {
  const influx = await startInfluxDb();
  await fillInflux(influx);
  const flow = await deployLogs(file);
  const ours = async () => (await flow.probe("query0").one(QUERY)).payload.map(Object.values);
  const where = `time >= ${FROM}ms AND time < ${TO}ms`;
  const theirs = () =>
    influx.query(`SELECT mean(value), min(value), max(value) FROM hive WHERE ${where} GROUP BY time(6h)`);
  const [mine, expected] = [await ours(), await theirs()];
  assert.equal(mine.length, 4 * 365);
  mine.flat().forEach((value, at) => assert.ok(Math.abs(value - expected[at >> 2][at & 3]) < 1e-9));
  const [oursMs, theirsMs] = await race(ours, theirs);
  reportRatio("mean, minimum and maximum of each 6 hours", oursMs, "InfluxDB", theirsMs, 0.05);
  const inZone = (timeZone) => timeMs(() => flow.probe("query0").one({ ...QUERY, timeZone }));
  reportRatio("the same by Berlin's clocks", await inZone("Europe/Berlin"), "InfluxDB", theirsMs, 0.05);
  reportRatio(
    "the same by India's, which are half an hour off",
    await inZone("Asia/Kolkata"),
    "InfluxDB",
    theirsMs,
    0.05,
  );
  await cleanUp();
}

async function raceLongLog(file) {
  const longFile = tempLogFile();
  fs.copyFileSync(file, longFile);
  const flow = await deployLogs(longFile, file);
  const importMs = await timeMs((run) => {
    const payload = pointsOf(READINGS, STEP_MS, weightAt, FROM - (run + 1) * 365 * DAY);
    return flow.probe("log0").send({ topic: "hive", unit: "kg", payload });
  }, LONG_YEARS - 1);
  report("readings of a table, imported", (1000 * READINGS) / importMs, { unit: "a second" });
  const [longMs, shortMs] = await race(...["query0", "query1"].map((id) => () => flow.probe(id).one(QUERY)), 15);
  reportRatio(`the year's query in a log of ${LONG_YEARS} years`, longMs, "one year", shortMs, 2);
  const request = { columns: 1500, view: { from: TO - LONG_YEARS * 365 * DAY, to: TO } };
  const frameMs = await timeMs(() => viewerOf(flow.probe("scope")).ask("frame", request));
  report(`a scope's frame of all ${LONG_YEARS} years`, frameMs, { unit: "ms" });
}

benchmark(async () => {
  const file = tempLogFile();
  await logOneYear(file);
  await raceInflux(file);
  await raceLongLog(file);
});
