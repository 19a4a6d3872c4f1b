const assert = require("node:assert/strict");
const fc = require("fast-check");
const { spectrum } = require("../../../dist/src/signal/spectrum/rows");
const { WINDOW_TITLES } = require("../../../dist/src/signal/windows");
const { assertClose, noise, sine } = require("../../support/signals");

const WINDOWS = Object.keys(WINDOW_TITLES);

describe("spectrum", () => {
  it("finds a tone between the bins, beside an offset, with every window", () => {
    fc.assert(
      fc.property(fc.constantFrom(...WINDOWS), fc.integer({ min: 10_000, max: 15_000 }), (window, centiHz) => {
        const { peak } = spectrum(
          sine(centiHz / 100, 512, 512, 3).map((value) => value + 20),
          512,
          { window },
        );
        const tolerance = /rectangular|bartlett/.test(window) ? 0.01 : 1e-3;
        assertClose([peak.frequency, peak.amplitude], [centiHz / 100, 3], tolerance);
      }),
    );
  });

  it("gives a density whose area is the variance, with every window", () => {
    for (const window of WINDOWS) {
      const { values, binWidthHz } = spectrum(noise(16_384), 250, { analysis: "density", window, size: 256 });
      assertClose([values.reduce((sum, value) => sum + value) * binWidthHz], [1], 0.04);
    }
  });

  it("averages a spectrogram down to its most frames, and cuts it at a frequency", () => {
    const samples = Float64Array.from([...sine(8, 64, 640), ...sine(16, 64, 640, 0.1)]);
    const result = spectrum(samples, 64, {
      analysis: "spectrogram",
      size: 64,
      overlap: 0,
      maxFrames: 2,
      maxFrequency: 20,
    });
    assert.deepEqual([result.rowCount, result.binCount, result.firstSeconds, result.stepSeconds], [2, 21, 5, 10]);
    assertClose([result.values[8], result.values[21 + 16]], [0, -20], 1e-9);
  });

  it("gives finite levels for silence", () => {
    const { values, peak } = spectrum(new Float64Array(8), 8, { scale: "db" });
    assert.deepEqual([[...values], peak], [Array(5).fill(-300), { frequency: 0, amplitude: 0 }]);
  });
});
