const assert = require("node:assert/strict");
const fc = require("fast-check");
const { convertedLength, convertRate, RateConverter } = require("../../../dist/src/signal/resample/rate-converter");
const { convolvePlain, convolveSimd } = require("../../../dist/src/signal/resample/rate-kernel");
const { joinSamples } = require("../../../dist/src/signal/resample/rate-samples");
const { decibels, middle } = require("../../support/audio");
const { assertClose, noise, rms, sine } = require("../../support/signals");

const PAIRS = [
  [44100, 5000],
  [48000, 8000],
  [8000, 5000],
  [22050, 16000],
  [44100 * 1.0123, 5000],
  [1000, 7.3],
  [1000, 5000],
  [8000, 44100],
];
const pair = fc.constantFrom(...PAIRS);

function inPieces(converter, samples, cuts) {
  const edges = [0, ...cuts.map((cut) => cut % (samples.length + 1)).sort((a, b) => a - b), samples.length];
  const pieces = edges.slice(1).map((end, at) => converter.process(samples.slice(edges[at], end)));
  return joinSamples([...pieces, converter.flush()]);
}

describe("the rate converter", () => {
  for (const [fromHz, toHz] of PAIRS) {
    const nyquistHz = Math.min(fromHz, toHz) / 2;
    const convertTone = (hz) => convertRate(sine(hz, fromHz, Math.ceil((200 * fromHz) / nyquistHz)), fromHz, toHz);

    it(`from ${fromHz} to ${toHz} Hz gives the same sine, with no shift or image, up to 90% of the band`, () => {
      for (const share of [0.03, 0.5, 0.88, 0.9]) {
        const output = convertTone(share * nyquistHz);
        assertClose(middle(output), middle(sine(share * nyquistHz, toHz, output.length)), 3e-5);
      }
    });

    if (toHz > fromHz) continue;
    it(`from ${fromHz} to ${toHz} Hz takes 100 dB off all above the band`, () => {
      for (let hz = 1.001 * nyquistHz; hz < fromHz / 2; hz *= 1.11) {
        const levelDb = decibels(Math.SQRT2 * rms(middle(convertTone(hz))));
        assert.ok(levelDb < -100, `${hz} Hz is at ${levelDb} dB`);
      }
    });
  }

  it("keeps a constant to its very ends, at any length", () => {
    const property = ([fromHz, toHz], length) => {
      const output = convertRate(Array(length).fill(3), fromHz, toHz);
      assertClose(output, Array(convertedLength(length, fromHz, toHz)).fill(3), 1e-5);
    };
    fc.assert(fc.property(pair, fc.nat(600), property), { numRuns: 60 });
  });

  it("gives the same however a stream is cut, and is ready again after a flush", () => {
    const property = ([fromHz, toHz], length, cuts) => {
      const samples = noise(length);
      const converter = new RateConverter(fromHz, toHz);
      const whole = inPieces(converter, samples, []);
      assertClose(inPieces(converter, samples, cuts), whole, 1e-6);
    };
    fc.assert(fc.property(pair, fc.nat(3000), fc.array(fc.nat()), property), { numRuns: 40 });
  });

  it("gives the same to the bit without SIMD", () => {
    assert.ok(convolveSimd, "this machine has no SIMD to compare with");
    for (const [fromHz, toHz] of PAIRS) {
      const samples = noise(Math.round((1500 * fromHz) / toHz) % 20_000);
      const [simd, plain] = [convolveSimd, convolvePlain].map((kernel) =>
        inPieces(new RateConverter(fromHz, toHz, kernel), samples, [100]),
      );
      assert.deepEqual(plain, simd);
    }
  });

  it("lags by the delay that it states", () => {
    const converter = new RateConverter(44100, 5000);
    const lagSeconds = 1 - converter.process(new Float32Array(44100)).length / 5000;
    assert.ok(Math.abs(lagSeconds - converter.delaySeconds) < 2 / 5000);
  });

  it("copies a signal whose rate stays", () => {
    assert.deepEqual(convertRate([1, -2, 3], 8000, 8000), Float32Array.of(1, -2, 3));
  });

  it("refuses a rate that is none", () => {
    for (const rate of [0, -1, NaN, Infinity]) {
      assert.throws(() => new RateConverter(8000, rate), { code: "LAB_BAD_SETTING" });
    }
  });
});
