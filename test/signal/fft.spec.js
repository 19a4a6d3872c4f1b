const assert = require("node:assert/strict");
const fc = require("fast-check");
const { realTransform } = require("../../dist/src/signal/fft");
const { SpectrumFrames } = require("../../dist/src/signal/spectrum/frames");
const { assertClose, noise, sine } = require("../support/signals");

function definition(samples) {
  const size = samples.length;
  const part = (k, wave) => samples.reduce((sum, value, n) => sum + value * wave((-2 * Math.PI * k * n) / size), 0);
  return Array.from({ length: (size >> 1) + 1 }, (_, k) => [part(k, Math.cos), part(k, Math.sin)]).flat();
}

describe("realTransform", () => {
  it("matches the defining sum at every size up to 70", () => {
    for (let size = 1; size <= 70; size++) {
      const samples = noise(size, size);
      assertClose(realTransform(size)(samples), definition(samples), 1e-12);
    }
  });
});

describe("SpectrumFrames", () => {
  it("reads a sine's squared amplitude in its bin, with any window", () => {
    for (const window of ["hann", "flat-top", "rectangular"]) {
      const levels = [];
      new SpectrumFrames({ size: 64, window }).process(sine(8, 64, 128, 3), (power) => levels.push(power[8]));
      assertClose(levels, [9, 9, 9], 1e-12);
    }
  });

  it("gives the same frames wherever the stream is cut", () => {
    const samples = noise(100);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 40 }), fc.nat(100), (hop, cut) => {
        const framesOf = (...chunks) => {
          const [maker, frames] = [new SpectrumFrames({ size: 16, hop }), []];
          for (const chunk of chunks) maker.process(chunk, (power) => frames.push([...power]));
          return frames;
        };
        const frames = framesOf(samples.subarray(0, cut), samples.subarray(cut));
        assert.deepEqual(frames, framesOf(samples));
        assert.deepEqual(frames[1], framesOf(samples.subarray(hop))[0]);
        assert.equal(frames.length, Math.floor((100 - 16) / hop) + 1);
      }),
    );
  });
});
