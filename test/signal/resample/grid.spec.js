const assert = require("node:assert/strict");
const fc = require("fast-check");
const { seededRandom } = require("../../../dist/src/base/random");
const { smoothPath } = require("../../../dist/src/signal/resample/path");
const { resample } = require("../../../dist/src/signal/resample/grid");
const { LiveResampler } = require("../../../dist/src/signal/resample/live");
const { ramp } = require("../../../dist/src/signal/series");
const { assertClose, noise, rms, sine } = require("../../support/signals");

const METHODS = ["natural", "not-a-knot", "pchip", "akima", "linear", "previous"];
const EPOCH = 1_700_000_000_000;
const series = (x, y) => ({ x: Float64Array.from(x), y: Float64Array.from(y) });

/** Noise at whole x, from `shortest` to `longest` apart. */
function uneven(length, seed, shortest = 1, longest = 20) {
  const random = seededRandom(seed);
  let x = 0;
  return {
    x: ramp(length).map(() => (x += shortest + Math.floor((longest - shortest + 1) * random()))),
    y: noise(length, seed),
  };
}
const anyPoints = fc.tuple(fc.integer({ min: 2, max: 60 }), fc.nat()).map(([length, seed]) => uneven(length, seed));

describe("resample", () => {
  it("passes through its points, and gives the same at a timestamp as near zero", () => {
    fc.assert(
      fc.property(anyPoints, fc.constantFrom(...METHODS), (points, method) => {
        const { y } = resample(points, { method, step: 1 });
        assertClose(
          points.x.map((x) => y[x - points.x[0]]),
          points.y,
          0,
        );
        assertClose(resample({ ...points, x: points.x.map((x) => x + EPOCH) }, { method, step: 1 }).y, y, 0);
      }),
    );
  });

  it("gives a cubic back exactly with not-a-knot ends", () => {
    const cubic = (x) => x ** 3 - 4 * x + 1;
    const x = [0, 0.5, 2, 2.2, 4];
    const result = resample(series(x, x.map(cubic)), { method: "not-a-knot", count: 17 });
    assertClose(result.y, result.x.map(cubic), 1e-12);
  });

  it("keeps rising data rising with PCHIP", () => {
    fc.assert(
      fc.property(anyPoints, ({ x, y }) => {
        const result = resample({ x, y: y.toSorted() }, { method: "pchip", step: 0.5 }).y;
        assert.ok(result.every((value, i) => i === 0 || value >= result[i - 1] - 1e-14));
      }),
    );
  });

  it("sorts, and takes the mean of the values at one x", () => {
    assert.deepEqual(
      resample(series([2, 0, 2, 1, 2], [1, 0, 5, NaN, NaN]), { method: "linear" }),
      series([0, 1, 2], [0, 1.5, 3]),
    );
  });

  it("leaves long gaps and the ends missing", () => {
    const { y } = resample(series(ramp(9), [NaN, 1, NaN, 3, NaN, NaN, 6, 7, NaN]), { maxGap: 2 });
    assertClose(y, [NaN, 1, 2, 3, NaN, NaN, 6, 7, NaN], 0);
  });

  it("meets points that a step reaches only after rounding", () => {
    const { y } = resample(series([0, 0.9, 1.8, 2.1], [1, 2, 3, 4]), { method: "previous", step: 0.3 });
    assertClose(y, [1, 1, 1, 2, 2, 2, 3, 4], 0);
  });

  describe("going down in rate", () => {
    const levelDb = (hz, options, y = sine(hz, 1000, 3000)) =>
      20 * Math.log10(Math.SQRT2 * rms(resample({ x: ramp(3000), y }, options).y.subarray(20, -20)));

    it("is flat below the new Nyquist frequency and 70 dB down above it", () => {
      for (const step of [1.5, 7.3, 10]) {
        for (const share of [0.2, 0.65]) assert.ok(Math.abs(levelDb((share * 500) / step, { step })) < 0.05);
        for (const share of [1.01, 1.1, 1.45]) assert.ok(levelDb((share * 500) / step, { step }) < -70);
      }
    });

    it("lets the alias through only when told to", () => assert.ok(levelDb(70, { step: 10, antiAlias: false }) > -0.1));

    it("still low-passes a signal that lost a few samples", () => {
      assert.ok(
        levelDb(
          70,
          { step: 10 },
          sine(70, 1000, 3000).map((value, i) => (i % 200 === 99 ? NaN : value)),
        ) < -45,
      );
    });

    it("takes no longer for two bursts that lie years apart", () => {
      const x = [...ramp(50), ...ramp(50, 1, EPOCH)];
      assertClose(
        resample(
          series(
            x,
            x.map(() => 3),
          ),
          { count: 4 },
        ).y,
        [3, 3, 3, 3],
        0,
      );
    });

    it("keeps a straight line to its ends, however short", () => {
      assertClose(resample(series(ramp(7), ramp(7, 2, 8e6)), { count: 3 }).y, ramp(3, 6, 8e6), 1e-8);
    });

    it("does not ring past the data with PCHIP", () => {
      const { y } = resample(
        series(
          ramp(500),
          ramp(500).map((i) => Number(i > 253)),
        ),
        { method: "pchip", step: 10 },
      );
      assert.deepEqual([Math.min(...y), Math.max(...y)], [0, 1]);
    });
  });
});

describe("LiveResampler", () => {
  function live({ x, y }, options) {
    const resampler = new LiveResampler(options);
    const parts = [...Array.from(x, (time, i) => resampler.process(time, y[i])), resampler.flush()];
    return { x: parts.flatMap((part) => [...part.x]), y: parts.flatMap((part) => [...part.y]), parts, resampler };
  }

  function assertAgrees(points, options, tolerance) {
    const [whole, stream] = [resample(points, options), live(points, options)];
    const isKnown = (_, i) => !Number.isNaN(whole.y[i]);
    assertClose(stream.x, whole.x.filter(isKnown), 0, "time");
    assertClose(stream.y, whole.y.filter(isKnown), tolerance);
  }

  it("agrees with the whole series for every method, with gaps and on an aligned grid", () => {
    const options = fc.record({
      method: fc.constantFrom(...METHODS),
      step: fc.constantFrom(7, 100 / 3, 250),
      origin: fc.constantFrom(undefined, 0),
      maxGap: fc.constantFrom(undefined, 145),
      antiAlias: fc.constant(false),
    });
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 90 }), fc.nat(), options, (length, seed, settings) => {
        const { x, y } = uneven(length, seed, 50, 150);
        assertAgrees(
          { x: x.map((time) => time + EPOCH), y },
          settings,
          /natural|knot/.test(settings.method) ? 1e-7 : 1e-12,
        );
      }),
    );
  });

  it("agrees with the whole series through the low-pass", () => {
    for (const step of [130, 1000]) assertAgrees({ x: ramp(900, 100, EPOCH), y: noise(900) }, { step }, 1e-9);
    assertAgrees({ x: ramp(900, 100).map((x, i) => (i > 3 ? x + 100 : x)), y: noise(900) }, { step: 1000 }, 1e-9);
    assertAgrees({ x: ramp(900, 100).map((x, i) => (i > 450 ? x + 9000 : x)), y: noise(900) }, { step: 1000 }, 1e-7);
    assertAgrees(uneven(300, 1, 50, 150), { step: 1000 }, 1e-7);
  });

  it("waits for as many readings as it states", () => {
    for (const [method, waits] of Object.entries({ natural: 16, akima: 2, pchip: 1, linear: 0, previous: 0 })) {
      const { parts } = live({ x: ramp(40, 10), y: noise(40) }, { method, step: 10 });
      assert.deepEqual([...parts[30].x], [10 * (30 - waits)], method);
    }
  });

  it("takes in a reading that is out of order but in time, and drops one that is too late", () => {
    const { x, y } = uneven(60, 2);
    const order = [...x.keys()];
    [order[40], order[43]] = [43, 40];
    order.splice(50, 0, 3);
    const stream = live(
      series(
        order.map((i) => x[i]),
        order.map((i) => y[i]),
      ),
      { step: 5 },
    );
    assertClose(stream.y, resample({ x, y }, { step: 5 }).y, 1e-6);
    assert.equal(stream.resampler.dropped, 1);
  });

  it("starts anew when the clock has been set back, and does not fill a leap forwards", () => {
    const x = [0, 10, ...ramp(3, 10, EPOCH), ...ramp(34, 10, 500)];
    assert.deepEqual(live(series(x, x), { method: "linear", step: 10 }).x, [...x.slice(0, 5), ...x.slice(-3)]);
  });

  it("gets over one reading with a time far in the future", () => {
    const x = [0, 10, EPOCH + 5, ...ramp(34, 10, 20)];
    assert.deepEqual(live(series(x, x), { method: "linear", step: 10 }).x, [0, 10, 330, 340, 350]);
  });

  it("holds a bounded number of readings, whatever their times", () => {
    for (const timeOf of [(i) => i * 10 + (i % 3), () => 5]) {
      const resampler = new LiveResampler({ step: 1e6 });
      for (let i = 0; i < 3000; i++) resampler.process(timeOf(i), i);
      assert.ok(resampler.x.length < 100);
    }
  });
});

describe("smoothPath", () => {
  const square = [Float64Array.of(0, 4, 4, 0), Float64Array.of(0, 0, 4, 4)];

  it("gives exactly the count, from end to end or all the way round", () => {
    const methods = fc.constantFrom("cubic", "catmull-rom", "bezier", "chaikin");
    fc.assert(
      fc.property(
        methods,
        fc.integer({ min: 3, max: 12 }),
        fc.integer({ min: 2, max: 50 }),
        fc.boolean(),
        (method, length, count, closed) => {
          const path = [1, 2, 3].map((seed) => noise(length, seed));
          smoothPath(path, method, count, closed).forEach((axis, index) => {
            assert.ok(axis.length === count && axis.every(Number.isFinite));
            assertClose(
              [axis[0], axis.at(-1)],
              closed ? [axis[0], axis[0]] : [path[index][0], path[index].at(-1)],
              1e-12,
            );
          });
        },
      ),
    );
  });

  it("draws Catmull-Rom through the corners, and a repeated point changes nothing", () => {
    const repeated = square.map((axis) => Float64Array.of(axis[0], ...axis, axis[0]));
    assertClose(smoothPath(repeated, "catmull-rom", 9, true)[0], [0, 2, 4, 4.5, 4, 2, 0, -0.5, 0], 1e-12);
  });

  it("draws the curve that Chaikin's corner cutting tends to", () => {
    let cut = [...square[0]];
    const cutCorners = (value, i, all) =>
      [0.25, 0.75].map((share) => value + share * (all[(i + 1) % all.length] - value));
    for (let round = 0; round < 8; round++) cut = cut.flatMap(cutCorners);
    const sampled = Array.from({ length: 17 }, (_, k) => (cut[(64 * k) % 1024] + cut[(64 * k + 1) % 1024]) / 2);
    assertClose(smoothPath(square, "chaikin", 17, true)[0], sampled, 1e-4);
  });
});
