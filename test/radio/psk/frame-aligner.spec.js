const assert = require("node:assert/strict");
const fc = require("fast-check");
const { encodeRaw } = require("../../../dist/src/payload/raw");
const { FrameAligner } = require("../../../dist/src/radio/psk/frame-aligner");
const { assertClose, noise, sine } = require("../../support/signals");

const FRAMES = 2000;

function decode(bytes, format, cut) {
  const aligner = new FrameAligner(format, 1);
  const blocks = [...aligner.process(bytes.subarray(0, cut)), ...aligner.process(bytes.subarray(cut)), aligner.flush()];
  return blocks.flatMap((block) => [...block]);
}

describe("a stream of raw PCM", () => {
  const hiss = noise(FRAMES);
  const tone = (frequencyHz) =>
    Float32Array.from(sine(frequencyHz, 8000, FRAMES), (x, at) => 0.6 * x + 0.01 * hiss[at]);

  it("is back in step soon after a lost byte, in any format and on the right channel", () => {
    const layouts = fc.record({
      sampleType: fc.constantFrom("s16", "s24", "s32", "f32"),
      channelCount: fc.constantFrom(1, 2),
    });
    const place = fc.integer({ min: 0, max: 2000 });
    const recovers = (layout, lost, cut) => {
      const format = { ...layout, sampleRateHz: 8000 };
      const channels = [tone(1013), tone(377)].slice(0, layout.channelCount);
      const whole = encodeRaw(channels, format);
      const samples = decode(Buffer.concat([whole.subarray(0, lost), whole.subarray(lost + 1)]), format, cut);
      assert.equal(samples.length, FRAMES - 1);
      assertClose(samples.slice(-400), channels[0].slice(-400), 1e-4);
    };
    fc.assert(fc.property(layouts, place, place, recovers), { numRuns: 40, seed: 1 });
  });

  it("is left alone where it really is loud noise", () => {
    const format = { sampleType: "s16", channelCount: 1, sampleRateHz: 8000 };
    const loud = Float32Array.from(hiss, (sample) => Math.max(-0.99, Math.min(0.99, sample)));
    assertClose(decode(encodeRaw([loud], format), format, 1), loud, 1e-4);
  });
});
