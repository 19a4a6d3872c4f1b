const assert = require("node:assert/strict");
const { band, RATE, receive, textsOf, transmit } = require("../band");
const { CONDITIONS } = require("../conditions");
const { errorPercent } = require("../errors");
const { clipped, ft8, rtty, withGainSteps, withHum } = require("../interference");

const CALL = "CQ de N1TEST k";
const AUTO = { mode: "auto" };

describe("the PSK demodulator on a real band", () => {
  for (const name of [
    "AGC pumped by a station 30 dB up",
    "gain steps of 25 dB",
    "PSK31 50 Hz away, +30 dB",
    "carrier 30 Hz away, +10 dB",
    "carrier 400 Hz away, +60 dB",
    "CW 40 Hz away, +20 dB",
  ]) {
    it(`finds and copies a station under ${name}`, () => {
      const heard = receive(CONDITIONS[name](transmit(CALL), 2));
      const own = heard.filter(({ frequencyHz }) => Math.abs(frequencyHz - 1000) < 2);
      assert.deepEqual(textsOf(own), [CALL]);
      assert.equal(heard.length, /PSK31|station/.test(name) ? 2 : 1);
    });
  }

  it("prints each character once where it joins an over whose gain falls, with the squelch on or off", () => {
    const samples = transmit(`CQ CQ ${CALL}`).subarray(2 * RATE);
    const audio = withGainSteps(band(7, [{ samples, at: 0 }]), { stepDb: 25, everySeconds: 1.5 });
    for (const squelch of [true, false]) {
      const [text, ...others] = textsOf(receive(audio, { frequencyHz: 1000, squelch }));
      assert.ok(`CQ CQ ${CALL}`.endsWith(text) && text.endsWith(CALL) && others.length === 0, text);
    }
  });

  it("parts two overs on one frequency that have no postamble", () => {
    const overs = [
      { text: "btu k", postamble: 0, snrDb: 5, at: 0.5 },
      { text: "73 sk", postamble: 0, snrDb: -5, at: 0.5 + 112 / 31.25 },
    ];
    assert.deepEqual(textsOf(receive(band(8, overs), { frequencyHz: 1000 })), textsOf(overs));
  });

  it("names the mode of each station in one band, where a set mode reads only its own", () => {
    const stations = [
      { mode: "BPSK31", frequencyHz: 500 },
      { mode: "QPSK31", frequencyHz: 700, reverse: false },
      { mode: "QPSK31", frequencyHz: 900, reverse: true },
      { mode: "BPSK63", frequencyHz: 1200 },
      { mode: "BPSK125", frequencyHz: 1700 },
    ].map((station, index) => ({ ...station, text: `${index} says hi`, at: 0.2 * index }));
    const audio = band(7, stations);
    const summary = ({ text, mode, reverse }) => [text, mode, reverse];
    assert.deepEqual(receive(audio, AUTO).map(summary).sort(), stations.map(summary));
    assert.deepEqual(textsOf(receive(audio)), ["0 says hi"]);
  });

  it("does not take the sidebands of BPSK125 for BPSK31", () => {
    const text = "the quick brown fox jumps over the lazy dog again and again and again 73";
    assert.deepEqual(receive(band(7, [{ text, mode: "BPSK125", frequencyHz: 1500, snrDb: 15 }])), []);
  });

  it("prints nothing for FT8 and RTTY", () => {
    const others = [700, 730, 790].map((lowestHz, seed) => ({ samples: ft8(6, lowestHz, seed), at: 0 }));
    assert.deepEqual(receive(band(6, [...others, { samples: rtty(6, 1500, 1), at: 0 }]), AUTO), []);
  });

  it("takes neither the sidebands of hum nor the products of clipping for stations", () => {
    const samples = transmit("de N1TEST", { frequencyHz: 730 });
    assert.deepEqual(textsOf(receive(band(6, [{ samples: withHum(samples, 100, 0.4), at: 0 }]))), ["de N1TEST"]);
    assert.deepEqual(textsOf(receive(clipped(band(6, [{ samples, snrDb: 35, at: 0 }]), 0.2))), ["de N1TEST"]);
  });

  for (const [name, distort, options] of [
    ["the second harmonic of QPSK, which is BPSK", (x) => x + 0.05 * x * x, { mode: "QPSK31", frequencyHz: 620 }],
    ["a harmonic that sampling folds back", Math.tanh, { mode: "QPSK31", frequencyHz: 1730 }],
    ["the sidelobes of a harmonic", Math.tanh, { mode: "BPSK63", frequencyHz: 620 }],
  ]) {
    it(`does not take ${name} for a station`, () => {
      const samples = transmit(CALL, options).map((sample) => distort(sample));
      assert.deepEqual(textsOf(receive(band(8, [{ samples, snrDb: 50 }]), AUTO)), [CALL]);
    });
  }

  it("reads weak stations that start with a strong one, on its harmonics' frequencies", () => {
    const stations = [
      { text: CALL, mode: "QPSK31", frequencyHz: 700, snrDb: 35 },
      { text: "qrz de N2TEST", frequencyHz: 1400, snrDb: 0 },
      { text: "73 de N3TEST", frequencyHz: 2100, snrDb: 0 },
    ];
    assert.deepEqual(textsOf(receive(band(8, stations), AUTO)).sort(), textsOf(stations).sort());
  });

  it("is less confident of a text with errors", () => {
    const text = "zq7 KJ4XWV pxf 599 Mkvb 2E0QRS";
    const [clean, poor] = [1, 0.12].map((gain) => {
      const samples = transmit(text).map((sample, at) => (at > 4 * RATE && at < 7 * RATE ? gain * sample : sample));
      return receive(band(12, [{ samples, snrDb: 0 }]), { frequencyHz: 1000 })[0];
    });
    assert.ok(clean.confidence > 0.99 && errorPercent(text, poor.text) > 5 && poor.confidence < 0.95, poor.text);
  });
});
