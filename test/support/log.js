// A log node and a query node on a file of their own.
const path = require("node:path");
const { tempDir } = require("./cleanup");
const { deploy, nodeOf } = require("./flow");

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
/** A Monday, at midnight in UTC. */
const START = Date.UTC(2025, 2, 3);

function tempLogFile() {
  return path.join(tempDir(), "log.sqlite");
}

/** The nodes "store", "log" and "query". The query takes its settings from each message. */
function logNodes({ file, store, log, query }) {
  return [
    nodeOf("lab-log-store", { id: "store", file, interval: 3600, ...store }),
    nodeOf("lab-log", { id: "log", store: "store", ...log }),
    nodeOf("lab-log-query", { id: "query", store: "store", ...query }),
  ];
}

async function startLog({ file = tempLogFile(), others = [], ...settings } = {}) {
  const flow = await deploy([...logNodes({ file, ...settings }), ...others]);
  const [log, query] = [flow.probe("log"), flow.probe("query")];
  const rows = async (request = {}) => (await query.one({ timeZone: "utc", ...request })).payload;
  return { flow, file, log, query, rows, flush: () => log.send({ command: "flush" }) };
}

/** Points from `from` on, with the value that `valueAt` gives for each index. */
function pointsOf(count, stepMs, valueAt, from = START) {
  const x = Float64Array.from({ length: count }, (_, at) => from + at * stepMs);
  return { x, y: x.map((_, at) => valueAt(at)) };
}

module.exports = { DAY, HOUR, MINUTE, SECOND, START, logNodes, pointsOf, startLog, tempLogFile };
