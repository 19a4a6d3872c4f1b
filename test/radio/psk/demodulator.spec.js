const assert = require("node:assert/strict");
const fc = require("fast-check");
const { PskDemodulator } = require("../../../dist/src/radio/psk/demodulator");
const { pskBits } = require("../../../dist/src/radio/psk/modulator");
const { sine } = require("../../support/signals");
const { band, RATE, receive, textsOf, transmit } = require("../band");
const { errorPercent } = require("../errors");

const CALL = "CQ de N0CALL k";
const LONG = "zq7 KJ4XWV pxf 599 Mkvb 2E0QRS wyh JO31 gdcu 73 and the rest of it";
const TUNED = { frequencyHz: 1000 };

/** Every event, with the number of samples that had been fed when it came. */
function events(audio, sampleRateHz, options, cuts) {
  const log = [];
  let fed = 0;
  const note = (...event) => log.push({ event, fed });
  const demodulator = new PskDemodulator(sampleRateHz, options, { character: note, transmission: note });
  for (let turn = 0; fed < audio.length; turn++)
    demodulator.process(audio.subarray(fed, (fed += cuts[turn % cuts.length])));
  demodulator.finish();
  return log;
}

describe("the PSK demodulator", () => {
  for (const options of [
    { mode: "BPSK250" },
    { mode: "QPSK63", reverse: true },
    { baud: 3 },
    { baud: 45.45, frequencyHz: 2345.6 },
    { shaped: false },
    { preamble: 8, postamble: 0 },
  ]) {
    it(`finds one station, and no other, in a clean signal with ${JSON.stringify(options)}`, () => {
      const heard = receive(transmit("Hé €", options), { ...options, frequencyHz: undefined });
      assert.deepEqual(textsOf(heard), ["Hé €"]);
      assert.ok(Math.abs(heard[0].frequencyHz - (options.frequencyHz ?? 1000)) < 0.5);
    });
  }

  it("reads a carrier above the voice band where it is set", () => {
    const options = { mode: "BPSK125", frequencyHz: 18_000, sampleRateHz: 44_100 };
    assert.deepEqual(textsOf(receive(transmit("hi", options), options, 44_100)), ["hi"]);
  });

  it("gives back any bytes", () => {
    const options = { mode: "BPSK250", ...TUNED, preamble: 32, postamble: 32 };
    const roundTrip = (bytes) => {
      const [heard] = receive(transmit(bytes, options), options);
      assert.deepEqual(heard.bytes, Buffer.from(bytes));
    };
    roundTrip(Uint8Array.from({ length: 256 }, (_, byte) => byte));
    fc.assert(fc.property(fc.uint8Array({ minLength: 1 }), roundTrip), { numRuns: 20 });
  });

  it("reads Windows-1252 beside UTF-8", () => {
    const bytes = Buffer.concat([Buffer.from("\xe9 \x80\xfc", "latin1"), Buffer.from("ж😀"), Buffer.of(0xc3)]);
    assert.deepEqual(textsOf(receive(transmit(bytes), TUNED)), ["é €üж😀Ã"]);
  });

  it("gives the same events however the stream is cut", () => {
    const options = { mode: "BPSK125", preamble: 40, postamble: 40 };
    const audio = transmit("cut", { ...options, sampleRateHz: 11025 });
    const heard = (cuts) => events(audio, 11025, options, cuts).map(({ event }) => event);
    const whole = heard([audio.length]);
    assert.equal(whole.at(-1)[0].text, "cut");
    const cuts = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 2 });
    fc.assert(
      fc.property(cuts, (sizes) => assert.deepEqual(heard(sizes), whole)),
      { numRuns: 10 },
    );
  });

  it("prints each character within two seconds, and the transmission before its postamble is over", () => {
    const log = events(band(9, [{ text: CALL, snrDb: -9, at: 1 }]), RATE, {}, [256]);
    const secondsUntil = (bits) => 1 + (bits.length + 1) / 31.25;
    assert.equal(log.length, CALL.length + 1);
    log.slice(0, -1).forEach(({ fed }, index) => {
      assert.ok(fed / RATE < secondsUntil(pskBits(CALL.slice(0, index + 1), { postamble: 0 })) + 2);
    });
    assert.ok(log.at(-1).fed / RATE <= secondsUntil(pskBits(CALL)));
  });

  for (const [mode, offsetHz] of [
    ["BPSK31", 15.6],
    ["QPSK31", -7.8],
  ]) {
    it(`copies ${mode} at −12 dB and ${offsetHz} Hz off, and measures it`, () => {
      const station = { text: LONG, mode, snrDb: -12, frequencyHz: 1000 + offsetHz };
      const [heard, ...others] = receive(band(22, [station]), { mode, ...TUNED });
      assert.ok(errorPercent(LONG, heard.text) < 4 && others.length === 0, heard.text);
      assert.ok(Math.abs(heard.frequencyHz - station.frequencyHz) < 0.2 && Math.abs(heard.snrDb + 12) < 1);
    });
  }

  it("reads a weak station between two that are 28 dB stronger", () => {
    const stations = [20, -8, 20].map((snrDb, index) => ({
      text: `de N${index}CALL`,
      snrDb,
      frequencyHz: 900 + 100 * index,
    }));
    assert.deepEqual(textsOf(receive(band(7, stations))).sort(), textsOf(stations));
  });

  it("copies through crashes of static, and beside a large DC offset", () => {
    const audio = band(8, [{ text: CALL, snrDb: -5, at: 0 }]).map(
      (sample, at) => 0.5 + sample * (at % 6000 < 60 ? 60 : 1),
    );
    assert.deepEqual(textsOf(receive(audio, TUNED)), [CALL]);
  });

  it("tells two stations apart that take turns on one frequency", () => {
    const stations = [
      { text: "over", snrDb: 20 },
      { text: "back", snrDb: -6, frequencyHz: 1004, at: 4.1 },
    ];
    assert.deepEqual(textsOf(receive(band(9, stations), TUNED)), ["over", "back"]);
  });

  it("takes up another station that follows one which stopped without a postamble", () => {
    const stations = [
      { text: "over", mode: "QPSK31", postamble: 0 },
      { text: "back", mode: "QPSK31", frequencyHz: 1008, at: 4.5 },
    ];
    assert.deepEqual(textsOf(receive(band(9, stations), { mode: "QPSK31", ...TUNED })), ["over", "back"]);
  });

  it("keeps one transmission through a fade, and ends it once the signal stays away", () => {
    const samples = transmit(LONG, { postamble: 0 }).fill(0, 6 * RATE, 9 * RATE);
    const audio = band(28, [{ samples, snrDb: 0 }]);
    const { event, fed } = events(audio, RATE, TUNED, [RATE]).at(-1);
    assert.match(event[0].text, /^zq7 KJ4XWV.{0,20} JO31 gdcu 73 and the rest of it$/);
    assert.ok(fed < audio.length);
  });

  it("joins a transmission that has begun, after a carrier for tuning up or without one", () => {
    const [joined] = receive(band(6, [{ samples: transmit(LONG).subarray(3 * RATE), at: 0 }]), TUNED);
    assert.ok(joined.text.length > 12 && LONG.includes(joined.text), joined.text);
    const carrier = { samples: sine(1000, RATE, 3 * RATE), at: 0 };
    assert.deepEqual(textsOf(receive(band(10, [carrier, { text: CALL, at: 3 }]), TUNED)), [CALL]);
  });

  it("prints nothing for noise, silence, a carrier or Morse", () => {
    const morse = sine(1500, RATE, 10 * RATE).map((sample, at) => (0x75d1dd17 & (1 << ((at / 480) % 32)) ? sample : 0));
    assert.deepEqual(receive(band(20, [{ samples: sine(700, RATE, 10 * RATE) }, { samples: morse }])), []);
    assert.deepEqual(receive(new Float32Array(3 * RATE)), []);
  });

  it("prints noise with the squelch off, but keeps it out of a station's transmission", () => {
    const open = { ...TUNED, squelch: false };
    assert.ok(receive(band(10), open)[0].text.length > 10);
    assert.deepEqual(textsOf(receive(band(14, [{ text: CALL, at: 4 }]), open)), [CALL]);
  });
});
