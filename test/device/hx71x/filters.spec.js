const assert = require("node:assert/strict");
const fc = require("fast-check");
const { MovingAverage, MovingMedian } = require("../../../dist/src/device/hx71x/filters");
const { SpikeFilter } = require("../../../dist/src/device/hx71x/spikes");
const { Stability } = require("../../../dist/src/device/hx71x/stability");
const { simulatedPressure } = require("../../../dist/src/device/hx71x/simulator");
const { glitchyStream } = require("../../support/sensor");

/** The samples that pass, each with its place `at` and the place `leftAt` of the sample that let it out. */
function filtered(samples) {
  const passed = [];
  let now;
  const filter = new SpikeFilter(
    (sample) => passed.push({ ...sample, leftAt: now }),
    () => undefined,
  );
  samples.forEach((sample, at) => {
    now = at;
    filter.push({ ...(typeof sample === "number" ? { counts: sample } : sample), at });
  });
  return passed;
}

const QUIET = [5000, 5003, 4998, 5001, 5004, 4999];
const after = (...counts) =>
  filtered([...QUIET, ...counts])
    .map((sample) => sample.counts)
    .slice(QUIET.length);

describe("spike rejection", () => {
  const puffs = simulatedPressure(1);
  const SIGNALS = {
    "a steady load": () => 412_345,
    "a negative load": () => -90_000,
    steps: (at) => (Math.floor(at / 100) % 2 ? 1_500_000 : 200_000),
    "puffs of pressure": (at) => puffs(at / 10),
  };
  for (const [name, signal] of Object.entries(SIGNALS)) {
    it(`removes 99% of 2ⁿ−1 glitches from ${name}, and keeps 99.9% of the rest`, () => {
      const stream = glitchyStream({ seed: 3, length: 20_000, signal });
      const passed = filtered(stream);
      const share = (isGlitch) =>
        passed.filter((sample) => sample.isGlitch === isGlitch).length /
        stream.filter((sample) => sample.isGlitch === isGlitch).length;
      assert.ok(share(true) <= 0.01, `${share(true)} of the glitches passed`);
      assert.ok(share(false) >= 0.999, `${share(false)} of the readings passed`);
    });
  }

  it("passes each of 200 steps within 3 samples, among glitches", () => {
    const stream = glitchyStream({ seed: 5, length: 20_000, signal: SIGNALS.steps });
    const passed = filtered(stream).filter(({ isGlitch }) => !isGlitch);
    for (let step = 100; step < stream.length; step += 100) {
      assert.ok(passed.find(({ at }) => at >= step).leftAt - step <= 3, `the step at ${step}`);
    }
  });

  it("removes a lone spike of any value", () => assert.deepEqual(after(-777_777, 5002), [5002]));
  it("removes three glitches in a row", () => assert.deepEqual(after(255, 255, 65535, 5002), [5002]));
  it("passes a pulse of two samples", () => assert.deepEqual(after(9000, 9001, 5000, 5001), [9000, 9001, 5000, 5001]));
  it("passes a fast ramp", () => assert.deepEqual(after(6000, 9000, 20_000, 20_001), [6000, 9000, 20_000, 20_001]));
  it("passes a real step to a value like a glitch's", () => assert.deepEqual(after(0, 0, 0, 0), [0, 0, 0, 0]));
  it("passes a real step into the noise around zero", () => assert.deepEqual(after(0, 1, -1, 3, 0), [0, 1, -1, 3, 0]));
  it("keeps a small trough in a signal that has just been moving", () => {
    const burn = [90_000, 134_100, 131_200, 129_000, 128_700, 128_300, 123_900, 127_800, 136_000, 136_001];
    assert.deepEqual(after(...burn), burn);
  });
  it("removes a glitch from a steady rise", () =>
    assert.deepEqual(after(6000, 7000, -90_000, 9000, 9001), [6000, 7000, 9000, 9001]));
  it("removes nothing from noise, even where it is printed to a coarse last digit", () => {
    for (const noise of [0.2, 0.5, 40]) {
      const stream = glitchyStream({ seed: 2, length: 10_000, signal: () => 2500, noise, share: 0 });
      assert.equal(filtered(stream.map(({ counts }) => ({ counts: counts / 10, resolution: 0.1 }))).length, 10_000);
    }
  });
  it("learns a coarse converter's step from its flicker, but goes on removing dropouts", () => {
    const removed = (lone) => {
      const counts = Array.from({ length: 405 }, (_, at) => (at % 20 === 19 ? lone : 0.9 + (at % 3 ? 0 : 0.01)));
      return counts.length - filtered(counts.map((value) => ({ counts: 10 + value, resolution: 0.01 }))).length;
    };
    assert.deepEqual([removed(1.2), removed(-10)], [3, 20]);
  });
  it("gives that step as the resolution, so that flicker is no movement", () => {
    const counts = Array.from({ length: 90 }, (_, at) => (at % 20 === 19 ? 5030 : 5000));
    assert.equal(filtered(counts).at(-1).resolution, 30);
  });
  it("does not start on a glitch", () => assert.equal(filtered([65535, ...QUIET])[0].counts, 5000));

  it("never reorders, and holds no sample for more than three", () => {
    const counts = fc.oneof(fc.integer({ min: 990, max: 1010 }), fc.constantFrom(-1, 0, 255, 4095, 70_000, -5e6));
    fc.assert(
      fc.property(fc.array(counts, { maxLength: 80, size: "max" }), (stream) =>
        filtered(stream).every(({ at, leftAt }, index, all) => leftAt - at <= 3 && (!index || at > all[index - 1].at)),
      ),
    );
  });
});

describe("the moving average", () => {
  it("is the mean of the last samples", () => {
    const streams = fc.array(fc.integer({ min: -8e6, max: 8e6 }), { maxLength: 40 });
    fc.assert(
      fc.property(streams, fc.integer({ min: 1, max: 9 }), (stream, length) => {
        const average = new MovingAverage(length);
        stream.forEach((value, at) => {
          const last = stream.slice(Math.max(0, at + 1 - length), at + 1);
          assert.equal(average.push(value), last.reduce((sum, one) => sum + one) / last.length);
        });
      }),
    );
  });
});

describe("the moving median", () => {
  it("is the middle of the last samples", () => {
    const median = new MovingMedian(3);
    assert.deepEqual(
      [5, 90, 1, 7, 7, -3].map((value) => median.push(value)),
      [5, 5, 5, 7, 7, 7],
    );
  });
});

describe("stability", () => {
  function stableShare(signal) {
    const stability = new Stability(10);
    const stream = glitchyStream({ seed: 1, length: 2000, signal, share: 0 });
    return stream.filter(({ counts }) => (stability.push(counts), stability.isStable())).length / stream.length;
  }

  it("takes noise for stable", () => assert.ok(stableShare(() => 1000) > 0.95));
  it("takes a slope for unstable", () =>
    assert.equal(
      stableShare((at) => 500 * at),
      0,
    ));

  for (const period of [3.3, 10, 60]) {
    it(`never takes a swing with a period of ${period} readings for noise`, () => {
      const swing = (at) => (at < 30 ? 0 : 5000 * Math.cos((2 * Math.PI * at) / period));
      assert.ok(stableShare(swing) <= 21 / 2000);
    });
  }

  it("learns the noise after a start in motion", () =>
    assert.ok(stableShare((at) => (at < 100 ? 9000 * Math.sin(2 * at) : 0)) > 0.9));

  it("gives the level since the last change of load", () => {
    const stability = new Stability(10);
    for (const counts of [...QUIET, ...QUIET, 9001, 8999, 9003]) stability.push(counts);
    assert.equal(stability.level(), 9001);
  });
});
