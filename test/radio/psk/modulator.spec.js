const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { pskBits, pskPhases, pskSamples } = require("../../../dist/src/radio/psk/modulator");

const BARE = { preamble: 0, postamble: 0 };

/** The level at one frequency, through a Hann window. */
function levelDb(samples, frequencyHz, sampleRateHz) {
  let [re, im] = [0, 0];
  samples.forEach((sample, at) => {
    const weighted = sample * Math.sin((Math.PI * at) / samples.length) ** 2;
    re += weighted * Math.cos((2 * Math.PI * frequencyHz * at) / sampleRateHz);
    im += weighted * Math.sin((2 * Math.PI * frequencyHz * at) / sampleRateHz);
  });
  return 20 * Math.log10(Math.hypot(re, im));
}

function idleThirdOrderDb(options) {
  const { baud, sampleRateHz } = options;
  const samples = pskSamples(new Uint8Array(48), options);
  const level = (order) => levelDb(samples, 1000 + (order * baud) / 2, sampleRateHz);
  return Math.max(level(3), level(-3)) - level(1);
}

describe("the PSK modulator", () => {
  it("sends the published code of all 256 bytes", () => {
    const rows = fs.readFileSync(path.join(__dirname, "../fixtures/varicode.tsv"), "utf8").trim().split("\n");
    assert.equal(rows.length, 256);
    for (const [byte, code] of rows.map((row) => row.split("\t"))) {
      assert.equal(pskBits(Uint8Array.of(Number(byte)), BARE).join(""), `${code}00`);
    }
  });

  it("opens with reversals, and closes BPSK with a carrier and QPSK with reversals", () => {
    const zeros = "0".repeat(32);
    assert.equal(pskBits("e").join(""), `${zeros}1100${"1".repeat(32)}`);
    assert.equal(pskBits("e", { mode: "QPSK31" }).join(""), `${zeros}1100${zeros}${zeros}`);
    assert.equal(pskBits("e", { mode: "BPSK125" }).length, 128 + 4 + 128);
  });

  it("steps QPSK by its convolutional code, and the other way on the reversed sideband", () => {
    const bits = Uint8Array.of(0, 1, 0, 0, 0, 0, 0);
    assert.deepEqual([...pskPhases(bits, { mode: "QPSK31" })], [2, 3, 2, 1, 1, 2, 0]);
    assert.deepEqual([...pskPhases(bits, { mode: "QPSK31", reverse: true })], [2, 1, 2, 3, 3, 2, 0]);
  });

  for (const [baud, sampleRateHz] of [
    [31.25, 8000],
    [31.25, 11025],
    [250, 44100],
    [3, 4000],
  ]) {
    it(`keeps idle third-order products below −80 dB at ${baud} baud and ${sampleRateHz} Hz`, () => {
      assert.ok(idleThirdOrderDb({ baud, sampleRateHz }) < -80);
    });
  }

  it("has a square wave's third harmonic when unshaped", () => {
    assert.ok(Math.abs(idleThirdOrderDb({ baud: 31.25, sampleRateHz: 8000, shaped: false }) + 9.54) < 0.5);
  });

  it("starts and ends in silence", () => {
    const samples = pskSamples(pskBits("e"), { sampleRateHz: 11025 });
    assert.ok(Math.abs(samples[0]) < 1e-3 && Math.abs(samples.at(-1)) < 1e-3);
  });
});
