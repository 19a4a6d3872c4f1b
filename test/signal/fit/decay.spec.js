const assert = require("node:assert/strict");
const fc = require("fast-check");
const { fitExponential, fittedValue } = require("../../../dist/src/signal/fit/decay");
const { ramp } = require("../../../dist/src/signal/series");
const { assertClose, noise } = require("../../support/signals");

const x = ramp(50);
const fit = (curve, options) => fitExponential({ x, y: x.map(curve) }, options);
const jitter = noise(50);

describe("fitExponential", () => {
  it("finds an exact curve at any scale, sign and distance from zero", () => {
    const powers = fc.integer({ min: -9, max: 9 }).map((power) => 10 ** power);
    const rates = fc.constantFrom(-0.2, -0.01, 0.002, 0.05, 0.4, 3);
    fc.assert(
      fc.property(
        powers,
        fc.constantFrom(1, -1),
        rates,
        fc.constantFrom(0, 7, 5000, 1.7e12),
        (size, sign, rate, start) => {
          const y = x.map((each) => size * (sign * Math.exp(-rate * each) + 3));
          const result = fitExponential({ x: x.map((each) => each + start), y });
          assertClose([result.t / rate, result.b / size], [1, 3], 1e-7);
          assertClose(
            x.map((each) => fittedValue(result, each + start) / size),
            y.map((each) => each / size),
            1e-6,
          );
        },
      ),
    );
  });

  it("separates two terms, the faster first, and takes points in any order", () => {
    const backwards = x.toReversed();
    const y = backwards.map((each) => 5 * Math.exp(-0.05 * each) - 8 * Math.exp(-0.15 * each) + 1);
    const { m, t, m2, t2, b } = fitExponential({ x: backwards, y }, { model: "double-exponential" });
    assertClose([m, t, m2, t2, b], [-8, 0.15, 5, 0.05, 1], 1e-7);
  });

  const REFUSALS = {
    "a constant": [() => 4, /Every value is 4/],
    "a straight line": [(each) => 2 * each, /straight line/],
    "a noisy straight line": [(each) => 2 * each + jitter[each], /straight line/],
    noise: [(each) => jitter[each], /does not follow/],
    "a sine": [(each) => Math.sin(each / 2), /does not follow/],
    "a jump at the first point": [(each) => Number(each === 0), /Sample faster/],
    "a jump at the last point": [(each) => Number(each === 49), /Sample faster/],
    "one term as two": [(each) => Math.exp(-each / 9), /two separate/, "double-exponential"],
    "one noisy term as two": [(each) => Math.exp(-each / 9) + jitter[each] / 100, /two separate/, "double-exponential"],
  };
  for (const [name, [curve, message, model]] of Object.entries(REFUSALS)) {
    it(`refuses ${name}`, () => assert.throws(() => fit(curve, { model }), { code: "LAB_NO_FIT", message }));
  }

  it("gives finite numbers or a coded refusal for any data", () => {
    const points = fc.array(
      fc.tuple(fc.integer({ min: -9, max: 30 }), fc.double({ min: -1e9, max: 1e9, noNaN: true })),
      { maxLength: 12 },
    );
    fc.assert(
      fc.property(points, fc.constantFrom(undefined, 0), (pairs, offset) => {
        let result;
        try {
          result = fitExponential(
            { x: Float64Array.from(pairs, (pair) => pair[0]), y: Float64Array.from(pairs, (pair) => pair[1]) },
            { offset },
          );
        } catch (error) {
          return assert.match(error.code, /LAB_NO_FIT|LAB_BAD_INPUT/);
        }
        const { errors, ...values } = result;
        assert.ok([...Object.values(values), ...Object.values(errors)].every(Number.isFinite));
      }),
    );
  });
});
