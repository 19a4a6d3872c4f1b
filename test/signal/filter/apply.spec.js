const assert = require("node:assert/strict");
const fc = require("fast-check");
const { filterWhole, StreamFilter } = require("../../../dist/src/signal/filter/apply");
const { ReadingFilter } = require("../../../dist/src/signal/filter/readings");
const { ramp } = require("../../../dist/src/signal/series");
const { assertClose, noise, sine } = require("../../support/signals");

const LOW_PASS = { kind: "lowpass", order: 4, frequencyHz: 50 };

describe("filterWhole", () => {
  for (const edges of ["pad", "gustafsson"]) {
    it(`halves a sine at the cutoff without moving it, with ${edges} edges`, () => {
      const result = filterWhole(sine(50, 1000, 2000), LOW_PASS, 1000, { edges });
      assertClose(result.subarray(400, -400), sine(50, 1000, 2000, 0.5).subarray(400, -400), 1e-9);
    });
  }

  it("keeps a constant of any length, between missing values too", () => {
    for (const design of [LOW_PASS, { kind: "window", size: 6 }, { kind: "median", size: 5 }]) {
      for (const options of [{}, { zeroPhase: false }, { edges: "gustafsson" }]) {
        const steps = [7, NaN, 3, 3, NaN, NaN, ...Array(40).fill(8e6)];
        assertClose(filterWhole(Float64Array.from(steps), design, 1000, options), steps, 1e-3);
      }
    }
  });

  it("gives the plain definitions of the moving median and mean, wherever the stream is cut", () => {
    const values = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 1, maxLength: 150, size: "max" });
    fc.assert(
      fc.property(values, fc.integer({ min: 1, max: 80 }), fc.nat(150), (input, size, cut) => {
        const windows = input.map((_, i) =>
          Array.from({ length: size }, (_, back) => input[Math.max(0, i - back)]).sort((a, b) => a - b),
        );
        const through = (kind) => {
          const filter = new StreamFilter({ kind, size, window: "rectangular" });
          return [input.slice(0, cut), input.slice(cut)].flatMap((part) => [
            ...filter.process(Float64Array.from(part)),
          ]);
        };
        assertClose(
          through("median"),
          windows.map((window) => (window[(size - 1) >> 1] + window[size >> 1]) / 2),
          0,
        );
        assertClose(
          through("window"),
          windows.map((window) => window.reduce((sum, value) => sum + value) / size),
          1e-12,
        );
      }),
    );
  });
});

describe("ReadingFilter", () => {
  const design = { kind: "lowpass", order: 3, frequencyHz: 1 };
  const input = noise(700).map((value) => 8e6 + value);
  const expected = new StreamFilter(design, 80).process(input.slice());
  const through = (timesMs) => {
    const filter = new ReadingFilter(design);
    return input.map((value, i) => filter.process(value, timesMs[i]));
  };

  it("finds the rate from even times", () => assertClose(through(ramp(700, 12.5)), expected, 1e-5));

  it("finds it from readings that arrive in bursts", () => {
    assertClose(through(ramp(700).map((i) => 100 * (i >> 3))).subarray(200), expected.subarray(200), 0.05);
  });

  it("is not thrown by an outage", () =>
    assertClose(through(ramp(700, 12.5).map((ms, i) => ms + (i > 400 ? 3.6e6 : 0))), expected, 1e-5));

  it("follows a lasting change of pace", () => {
    const filter = new ReadingFilter({ ...design, frequencyHz: 0.01 });
    for (let i = 0; i < 600; i++) filter.process(1, i < 300 ? 10 * i : 5000 * i);
    assert.ok(Math.abs(filter.rateHz - 0.2) < 0.01, `${filter.rateHz} Hz`);
  });
});
