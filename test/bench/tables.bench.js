// A CSV file to a spline through the node, beside pandas and scipy, and a long file in a small heap.
const fs = require("node:fs");
const path = require("node:path");
const { seededRandom } = require("../../dist/src/base/random");
const { run } = require("../peers/support/programs");
const { scipy } = require("../peers/support/scipy");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { benchmark, loopDelayMs, median, report, reportRatio, timeMs } = require("./measure");

const RUNS = 5;
const SPLINE = { method: "natural", count: 1000 };
const SMALL_HEAP_MB = 256;

const PANDAS = `
import io, time
import pandas as pd
def answer(file, dated):
    data = open(file, "rb").read()
    def timed():
        start = time.perf_counter()
        table = pd.read_csv(io.BytesIO(data), parse_dates=[0] if dated else False)
        x = table.iloc[:, 0].values
        x = x.astype("datetime64[ms]").astype(float) if dated else x
        y = interpolate.CubicSpline(x, table.iloc[:, 1].values, bc_type="natural")(np.linspace(x[0], x[-1], 1000))
        return 1000 * (time.perf_counter() - start), y
    runs = [timed() for _ in range(${RUNS})]
    return {"times": [ms for ms, _ in runs], "y": runs[0][1]}`;

const random = seededRandom(1);
const ROWS = {
  "a logger's decimals": (i) => `${(i / 100).toFixed(2)},${(20 + random()).toFixed(4)}`,
  "numbers in full": (i) => `${i + random() / 2},${random() - 0.5}`,
  "ISO times": (i) => `${new Date(1.7e12 + 1000 * i).toISOString()},${(20 + random()).toFixed(2)}`,
};

function csvOf(count, row, lineEnd = "\n") {
  const pieces = [Buffer.from(`time,value${lineEnd}`)];
  for (let start = 0; start < count; start += 10_000)
    pieces.push(Buffer.from(Array.from({ length: 10_000 }, (_, i) => row(start + i) + lineEnd).join("")));
  return Buffer.concat(pieces);
}

/** Gives our time in ms. The result has to be that of pandas and scipy. */
async function besidePandas(node, name, row) {
  const payload = csvOf(1e6, row);
  const file = path.join(tempDir(), "table.csv");
  fs.writeFileSync(file, payload);
  const [theirs] = await scipy(PANDAS, [{ file, dated: name === "ISO times" }]);
  // Evenly spaced rows are low-passed first, which is timed too, but which scipy's spline does not do.
  const { payload: points } = await node.one({ payload, antiAlias: false });
  const difference = Math.max(...points.map(({ y }, i) => Math.abs(y - theirs.y[i])));
  const ms = await timeMs(() => node.send({ payload }), RUNS);
  reportRatio(`CSV of 10⁶ rows to 1,000 spline points, ${name}`, ms, "pandas and scipy", median(theirs.times), 1);
  report("largest difference from their result", difference, { atMost: 1e-5 });
  report("event loop held", await loopDelayMs(() => node.send({ payload })), { unit: "ms", atMost: 50 });
  return ms;
}

async function inSmallHeap() {
  const node = await startNode("lab-resample", SPLINE);
  for (const [name, lineEnd] of Object.entries({ LF: "\n", "CR LF": "\r\n" })) {
    const payload = csvOf(3e6, (i) => `${(i / 100).toFixed(3)},${(20 + random()).toFixed(7)}`, lineEnd);
    const sent = await node.one({ payload });
    const title = `${Math.round(payload.length / 1e6)} MB with ${name} in a heap of ${SMALL_HEAP_MB} MB`;
    report(title, sent.payload.length, { unit: "points", atLeast: SPLINE.count });
  }
}

benchmark(async () => {
  if (process.argv[2] === "small-heap") return inSmallHeap();
  const node = await startNode("lab-resample", SPLINE);
  const times = [];
  for (const [name, row] of Object.entries(ROWS)) times.push(await besidePandas(node, name, row));
  const payload = csvOf(1e7, Object.values(ROWS)[0]);
  report("a logger's decimals at ten times the size", (await timeMs(() => node.send({ payload }), 3)) / times[0], {
    unit: "times as long",
  });
  process.stdout.write(
    await run(process.execPath, [`--max-old-space-size=${SMALL_HEAP_MB}`, __filename, "small-heap"]),
  );
});
