const assert = require("node:assert/strict");
const fc = require("fast-check");
const { TraceHistory } = require("../../../dist/src/display/scope/history");
const { Scope } = require("../../../dist/src/display/scope/traces");
const { csvLines } = require("../../../dist/src/display/scope/csv");
const { nextPicture } = require("../../../dist/src/display/scope/picture");
const { seriesOf, thin } = require("../../../dist/src/display/scope/series");

const START_MS = 1_700_000_000_000;
const value = fc.integer({ min: -1000, max: 1000 });

function pairsOf({ xAt, y }) {
  return Array.from(y, (level, at) => [xAt(at), level]);
}

/** The lowest and highest value of each bucket, worked out the slow way. */
function extremesByBucket(pairs, width) {
  const buckets = new Map();
  for (const [x, y] of pairs) {
    const [low, high] = buckets.get(Math.floor(x / width)) ?? [y, y];
    buckets.set(Math.floor(x / width), [Math.min(low, y), Math.max(high, y)]);
  }
  return buckets;
}

/** Fetches a frame as a browser does that has drawn `picture`. */
async function redraw(scope, picture, request) {
  const frame = await scope.frame({ ...request, have: picture?.traces });
  return nextPicture(picture, frame, frame.data);
}

describe("thinning", () => {
  it("keeps every bucket's lowest and highest value, in order, and makes up no point", () => {
    const steps = fc.array(fc.tuple(fc.nat(5), value), { minLength: 1, maxLength: 200, size: "max" });
    fc.assert(
      fc.property(steps, fc.integer({ min: 1, max: 50 }), (moves, width) => {
        let x = -40;
        const pairs = moves.map(([step, y]) => [(x += step), y]);
        const series = seriesOf(...[0, 1].map((side) => pairs.map((pair) => pair[side])));
        const thinned = thin(series, 0, pairs.length, width);
        const kept = pairsOf(seriesOf(thinned.x, thinned.y));
        assert.deepEqual(extremesByBucket(kept, width), extremesByBucket(pairs, width));
        assert.ok(kept.length <= 2 * extremesByBucket(pairs, width).size);
        let from = 0;
        for (const point of kept) assert.ok((from = 1 + pairs.map(String).indexOf(String(point), from)));
      }),
    );
  });
});

describe("a topic's history", () => {
  it("stays within its size, spans its time and keeps an early spike", () => {
    const history = new TraceHistory(50_000, 2000);
    for (let at = 0; at < 60_000; at++) history.add(START_MS + at, at === 12_345 ? 99 : at % 7);
    const pairs = pairsOf(history.series);
    assert.ok(pairs.length <= 2000);
    assert.ok(pairs[0][0] <= START_MS + 10_000);
    assert.deepEqual(
      pairs.filter(([, y]) => y === 99),
      [[START_MS + 12_345, 99]],
    );
    assert.ok(history.thinnedUntilMs > START_MS);
  });

  it("puts a late reading in its place, and starts anew when the clock is set back", () => {
    const history = new TraceHistory(1000);
    const grew = [10, 30, 20].map((timeMs) => history.add(START_MS + timeMs, timeMs));
    assert.deepEqual(grew, [true, true, false]);
    assert.deepEqual([...history.series.y], [10, 20, 30]);
    history.add(START_MS - 5000, 1);
    assert.deepEqual(pairsOf(history.series), [[START_MS - 5000, 1]]);
  });
});

describe("a scope's frames", () => {
  it("add up in the browser to the extremes of the readings, however they are batched", async () => {
    const reading = fc.tuple(fc.constantFrom("a", "b"), fc.integer({ min: -3, max: 12 }), value);
    const batches = fc.array(fc.array(reading, { minLength: 1, maxLength: 40, size: "max" }), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(batches, async (all) => {
        const scope = new Scope({ spanMs: 320 });
        const sent = { a: [], b: [] };
        let [timeMs, picture] = [START_MS];
        for (const batch of all) {
          for (const [topic, stepMs, y] of batch) {
            scope.addReading(topic, "", (timeMs += stepMs), y);
            sent[topic].push([timeMs, y]);
          }
          picture = await redraw(scope, picture, { columns: 20 });
        }
        const inView = ([x]) => x >= 16 * Math.ceil(picture.view.from / 16);
        for (const { topic, series } of picture.traces) {
          assert.deepEqual(
            extremesByBucket(pairsOf(series).filter(inView), 16),
            extremesByBucket(sent[topic].filter(inView), 16),
          );
          assert.ok(series.y.length <= 4 * 22);
        }
      }),
    );
  });

  it("carry only the newest buckets of a live trace, and nothing of a signal that is drawn", async () => {
    const scope = new Scope({ spanMs: 10_000 });
    for (let at = 0; at < 10_000; at++) scope.addReading("", "", START_MS + at, at % 13);
    let picture = await redraw(scope, undefined, { columns: 500 });
    for (let at = 10_000; at < 10_100; at++) scope.addReading("", "", START_MS + at, at % 13);
    picture = await redraw(scope, picture, { columns: 500 });
    assert.equal(picture.traces[0].count, 12);

    scope.showSignals("", "plain", [{ topic: "", unit: "", series: seriesOf([1, 2, 3], [4, 5, 6]) }]);
    picture = await redraw(scope, await redraw(scope, picture, { columns: 500 }), { columns: 500 });
    assert.deepEqual([picture.traces[0].count, [...picture.traces[0].series.y]], [0, [4, 5, 6]]);
  });

  it("give every sample of a long signal once the zoom is close enough", async () => {
    const scope = new Scope({ spanMs: 1000 });
    const y = Float32Array.from({ length: 300_000 }, (_, at) => at % 100);
    scope.showSignals("", "plain", [{ topic: "", unit: "", series: { xAt: (at) => at, y } }]);
    const whole = await redraw(scope, undefined, { columns: 100 });
    assert.ok(!whole.traces[0].exact && whole.traces[0].count < 220);
    const close = await redraw(scope, undefined, { columns: 100, view: { from: 200_010, to: 200_012 } });
    assert.deepEqual([close.traces[0].exact, [...close.traces[0].series.y]], [true, [9, 10, 11, 12, 13]]);
  });
});

describe("a scope's CSV", () => {
  it("has a row for each time in view, and keeps a topic from being a formula", () => {
    const traces = [
      { name: "=1+1", unit: "", series: seriesOf([-5, 0, 0.25, 99], [0, 1, 2, 3]) },
      { name: "a, b", unit: "°C", series: seriesOf([0, 7], [-4, 5]) },
    ];
    assert.deepEqual(csvLines("live", { from: 0, to: 10 }, traces), [
      `time,'=1+1,"a, b (°C)"\r\n`,
      "1970-01-01T00:00:00.000Z,1,-4\r\n",
      "1970-01-01T00:00:00.000250Z,2,\r\n",
      "1970-01-01T00:00:00.007Z,,5\r\n",
    ]);
  });
});
