const assert = require("node:assert/strict");
const fc = require("fast-check");
const { butterworth, notch } = require("../../../dist/src/signal/filter/butterworth");
const { gainAt, SectionFilter } = require("../../../dist/src/signal/filter/sections");
const { assertClose, noise, rms, sine } = require("../../support/signals");

const designs = fc.record({
  kind: fc.constantFrom("lowpass", "highpass", "bandpass", "bandstop"),
  order: fc.integer({ min: 1, max: 12 }),
  frequencyHz: fc.integer({ min: 5, max: 200 }),
  upperFrequencyHz: fc.integer({ min: 201, max: 480 }),
});

/** Butterworth's own formula, 1 / √(1 + Ω²ⁿ), on the warped frequency axis at 1 kHz. */
function textbookGain({ kind, order, frequencyHz, upperFrequencyHz }, atHz) {
  const [w, lower, upper] = [atHz, frequencyHz, upperFrequencyHz].map((hz) => Math.tan((Math.PI * hz) / 1000));
  const band = (w * w - lower * upper) / (w * (upper - lower));
  const omega = { lowpass: w / lower, highpass: lower / w, bandpass: band, bandstop: 1 / band }[kind];
  return 1 / Math.sqrt(1 + omega ** (2 * order));
}

describe("butterworth", () => {
  it("has the textbook response and stable poles", () => {
    fc.assert(
      fc.property(designs, fc.integer({ min: 1, max: 499 }), (design, atHz) => {
        const sections = butterworth(design, 1000);
        assertClose([gainAt(sections, atHz, 1000)], [textbookGain(design, atHz)], 1e-9);
        assert.ok(sections.every(({ a1, a2 }) => a2 < 1 && Math.abs(a1) < 1 + a2));
      }),
    );
  });

  it("makes a notch that takes out its frequency alone", () => {
    const gains = [60, 59, 61, 10].map((hz) => gainAt([notch(60, 30, 1000)], hz, 1000));
    assertClose(gains, [0, Math.SQRT1_2, Math.SQRT1_2, 1], 0.005);
  });
});

describe("SectionFilter", () => {
  it("scales a sine by the designed gain", () => {
    const design = { kind: "lowpass", order: 7, frequencyHz: 100 };
    const settled = new SectionFilter(butterworth(design, 1000)).process(sine(125, 1000, 5000)).subarray(1000);
    assertClose([rms(settled) * Math.SQRT2], [textbookGain(design, 125)], 1e-9);
  });

  it("gives the same result wherever the stream is cut", () => {
    fc.assert(
      fc.property(designs, fc.nat(300), (design, cut) => {
        const sections = butterworth(design, 1000);
        const [filter, pieces] = [new SectionFilter(sections), noise(300)];
        filter.process(pieces.subarray(0, cut));
        filter.process(pieces.subarray(cut));
        assertClose(pieces, new SectionFilter(sections).process(noise(300)), 0);
      }),
    );
  });

  it("has no transient after a reset to the signal's level", () => {
    fc.assert(
      fc.property(designs, (design) => {
        const output = new SectionFilter(butterworth(design, 1000)).reset(5).process(new Float64Array(50).fill(5));
        assertClose(output, Array(50).fill(/lowpass|bandstop/.test(design.kind) ? 5 : 0), 1e-9);
      }),
    );
  });
});
