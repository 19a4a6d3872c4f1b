const assert = require("node:assert/strict");
const fc = require("fast-check");
const { INTERVAL_METHODS } = require("../../../dist/src/signal/resample/interval-methods");
const { LiveIntervals } = require("../../../dist/src/signal/resample/live-intervals");
const intervals = require("../../../dist/src/signal/resample/intervals");

const { clockIntervals, evenIntervals, intervalsOver, intervalStarts, summarizeIntervals } = intervals;
const HOUR = 3_600_000;
const SEEDED = { seed: 17, numRuns: 150 };
const readings = fc.array(fc.tuple(fc.integer({ min: -50, max: 200 }), fc.integer({ min: -9, max: 9 })), {
  minLength: 1,
  maxLength: 60,
});

const sum = (values) => values.reduce((a, b) => a + b, 0);
const BY_DEFINITION = {
  mean: (values) => sum(values) / values.length,
  min: (values) => (values.length ? Math.min(...values) : NaN),
  max: (values) => (values.length ? Math.max(...values) : NaN),
  median: (values) => {
    const rising = values.toSorted((a, b) => a - b);
    return (rising[(values.length - 1) >> 1] + rising[values.length >> 1]) / 2;
  },
  sum,
  count: (values) => values.length,
  last: (values) => values.at(-1) ?? NaN,
};

function whole(pairs, step, method) {
  const [x, y] = [0, 1].map((side) => Float64Array.from(pairs, (pair) => pair[side]));
  const range = intervalsOver(evenIntervals(step), Math.min(...x), Math.max(...x));
  const values = summarizeIntervals({ x, y }, range, method);
  return Array.from(intervalStarts(range), (start, i) => ({ start, value: values[i] }));
}

const live = (options) => new LiveIntervals({ step: 10, ...options }, () => evenIntervals(options.step ?? 10));
const feed = (stream, pairs) => pairs.flatMap(([x, y]) => stream.process(x, y));
const asPairs = (results) => results.map(({ start, value }) => [start, value]).join(" ");

describe("intervals", () => {
  it("gives each method's value for points in any order", () =>
    fc.assert(
      fc.property(
        readings,
        fc.integer({ min: 1, max: 90 }),
        fc.constantFrom(...INTERVAL_METHODS),
        (pairs, step, method) => {
          const inOrder = pairs.toSorted((a, b) => a[0] - b[0]);
          const results = whole(pairs, step, method);
          assert.equal(sum(whole(pairs, step, "count").map(({ value }) => value)), pairs.length);
          for (const { start, value } of results) {
            const own = inOrder.filter(([x]) => x >= start && x < start + step).map(([, y]) => y);
            assert.equal(value + 0, BY_DEFINITION[method](own) + 0);
          }
        },
      ),
      SEEDED,
    ));

  it("starts an interval at each decimal step, whatever rounding makes of it", () => {
    const pairs = Array.from({ length: 3000 }, (_, i) => [Number((i / 100).toFixed(2)), 1]);
    assert.deepEqual(new Set(whole(pairs, 0.1, "count").map(({ value }) => value)), new Set([10]));
  });

  it("ends days at midnight, and hours on the clock only where asked to", () => {
    const first = Date.parse("2024-10-26T15:00+02:00");
    const hours = (stepMs, followsClock) => {
      const range = intervalsOver(
        clockIntervals(stepMs, first, "Europe/Berlin", followsClock),
        first,
        first + 48 * HOUR,
      );
      return Array.from(
        intervalStarts(range),
        (start, i) => (range.intervals.startOf(range.from + i + 1) - start) / HOUR,
      );
    };
    assert.deepEqual(hours(24 * HOUR), [24, 25, 24]);
    assert.deepEqual(hours(12 * HOUR), [12, 12, 12, 12, 12]);
    assert.deepEqual(hours(12 * HOUR, true), [12, 13, 12, 12, 12]);
  });
});

describe("live intervals", () => {
  it("gives what the whole series does, less the intervals with no value", () =>
    fc.assert(
      fc.property(
        readings,
        fc.integer({ min: 1, max: 90 }),
        fc.constantFrom(...INTERVAL_METHODS),
        (pairs, step, method) => {
          const expected = whole(pairs, step, method).filter(({ value }) => !Number.isNaN(value));
          const inOrder = live({ step, method });
          const sorted = pairs.toSorted((a, b) => a[0] - b[0]);
          assert.equal(asPairs([...feed(inOrder, sorted), ...inOrder.flush()]), asPairs(expected));
          const patient = live({ step, method, wait: 300 });
          assert.equal(asPairs([...feed(patient, pairs), ...patient.flush()]), asPairs(expected));
        },
      ),
      SEEDED,
    ));

  it("is due at the end of its interval, and then only for zeros up to the longest gap", () => {
    const [mean, count] = [live({ method: "mean", wait: 2 }), live({ method: "count", maxGap: 25 })];
    for (const stream of [mean, count]) stream.process(3, 7);
    assert.deepEqual([mean.dueAt, asPairs(mean.closeDue()), mean.dueAt], [12, "0,7", undefined]);
    assert.deepEqual(
      [1, 2, 3, 4].map(() => asPairs(count.closeDue())),
      ["0,1", "10,0", "20,0", ""],
    );
    assert.equal(asPairs([...count.process(95, 1), ...count.process(111, 1)]), "90,1 100,0");
  });

  it("sends no zeros for the decades that a clock skips when it is set", () =>
    assert.equal(
      asPairs(
        feed(live({ method: "sum" }), [
          [5, 2],
          [1.7e12, 3],
          [1.7e12 + 10, 1],
        ]),
      ),
      "0,2 1700000000000,3",
    ));

  it("drops and counts a reading whose interval has been given", () => {
    const stream = live({ method: "sum" });
    assert.equal(
      asPairs([
        ...feed(stream, [
          [5, 1],
          [12, 2],
          [9, 100],
        ]),
        ...stream.flush(),
      ]),
      "0,1 10,2",
    );
    assert.equal(stream.dropped, 1);
  });

  it("loses no reading when a log is replayed a second time", () => {
    const log = Array.from({ length: 50 }, (_, i) => [i, i]);
    const stream = live({ method: "mean" });
    const once = asPairs(whole(log, 10, "mean"));
    assert.equal(asPairs([...feed(stream, [...log, ...log]), ...stream.flush()]), `${once} ${once}`);
    assert.equal(stream.dropped, 0);
  });
});
