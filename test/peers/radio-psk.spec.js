const assert = require("node:assert/strict");
const fs = require("node:fs");
const { pskWav } = require("../../dist/src/radio/psk/modulator");
const { decodePsk } = require("../../dist/src/radio/psk/reception");
const { textIn, textsOf } = require("../radio/band");
const { errorPercent } = require("../radio/errors");
const { OFF_AIR } = require("../radio/off-air");
const { corpus } = require("../support/project");
const { fldigiDecodeAll, fldigiEncode, throughChannel } = require("./support/fldigi");
const { callSigns, randomLetters } = require("./support/psk-texts");

const MODES = ["BPSK31", "BPSK63", "BPSK125", "BPSK250", "QPSK31", "QPSK63"];
const PRINTABLE = `${String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 32 + index))} Grüße, 5 €`;

async function transmissionsIn(file, options) {
  return textsOf((await decodePsk(file, options)).transmissions);
}

describe("PSK beside fldigi", () => {
  for (const mode of MODES) {
    it(`fldigi reads our ${mode}, at 8 and 44.1 kHz`, async () => {
      const wavs = [8000, 44100].map((sampleRateHz) => pskWav(PRINTABLE, { mode, sampleRateHz }).wav);
      for (const text of await fldigiDecodeAll(wavs, { mode })) assert.ok(text.includes(PRINTABLE), text);
    });

    it(`we find and read fldigi's ${mode}`, async () => {
      const reverse = mode === "QPSK63";
      const wav = await fldigiEncode(PRINTABLE, { mode, reverse, frequency: 1234 });
      assert.deepEqual(await transmissionsIn(wav, { mode, reverse }), [PRINTABLE]);
      if (mode === "BPSK250") return;
      const found = (await decodePsk(wav, { mode: "auto" })).transmissions;
      assert.deepEqual(
        found.map((each) => [each.mode, each.reverse ?? false, each.text]),
        [[mode, reverse, PRINTABLE]],
      );
    });
  }

  for (const mode of ["RTTY", "CW", "MFSK16"]) {
    it(`we print nothing for fldigi's ${mode}`, async () => {
      const wav = await throughChannel(await fldigiEncode("CQ DE N0CALL N0CALL RYRY K", { mode }), { snr: 15 });
      assert.deepEqual(await transmissionsIn(wav, { mode: "auto" }), []);
    });
  }

  describe("on fldigi's BPSK31 after an HF channel", () => {
    const sent = `${callSigns(150, 11)} ${randomLetters(150, 12)}`;
    let clean;
    before(async () => (clean = await fldigiEncode(sent)));
    const errorsIn = async (wav) => errorPercent(sent, await textIn(wav, { frequencyHz: 1000 }));

    it("we make at most 2.5% errors at −12 dB and 8% at −13 dB, 15 Hz off", async () => {
      assert.ok((await errorsIn(await throughChannel(clean, { snr: -12, offset: 15, seed: 21 }))) <= 2.5);
      assert.ok((await errorsIn(await throughChannel(clean, { snr: -13, offset: -15, seed: 22 }))) <= 8);
    });

    it("we make no more errors than fldigi under fading, drift and clock error", async () => {
      const channels = [
        ...["good", "moderate", "poor"].map((fading) => ({ snr: -5, fading })),
        { snr: -11, drift: 30 },
        { snr: -11, ppm: 1000 },
      ];
      const wavs = [];
      for (const channel of channels) wavs.push(await throughChannel(clean, { ...channel, seed: 23 }));
      for (const [index, text] of (await fldigiDecodeAll(wavs)).entries()) {
        const [ours, theirs] = [await errorsIn(wavs[index]), errorPercent(sent, text)];
        assert.ok(ours <= theirs, `${JSON.stringify(channels[index])}: ${ours}%, fldigi ${theirs}%`);
      }
    });
  });
});

describe("PSK recordings", () => {
  const read = (name, options) => transmissionsIn(fs.readFileSync(corpus(`psk/${name}`)), options);

  for (const baud of [31, 63, 125, 250]) {
    it(`reads dog-bpsk${baud}.wav, and takes its distortion for no station`, async () => {
      const texts = await read(`dog-bpsk${baud}.wav`, { mode: `BPSK${baud}` });
      assert.deepEqual(texts, ["\nThe Quick Brown Fox Jumped Over The Lazy Dog 1234567890 Times!\n"]);
    });
  }

  for (const [name, sent] of Object.entries(OFF_AIR)) {
    it(`reads the one station among the FT8 of ${name}, through the receiver's AGC`, async () => {
      const [text, ...others] = await transmissionsIn(fs.readFileSync(corpus(name)), { mode: "auto" });
      assert.ok(text.endsWith(sent) && text.length <= sent.length + 2, JSON.stringify(text));
      assert.deepEqual(others, []);
    });
  }

  it("reads bpsk31.mp3, which has no preamble", async () => {
    const [text, ...others] = await read("bpsk31.mp3");
    const rounds = text.match(/THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890 TIMES\r\n(YR){25}\r\n/g);
    assert.deepEqual([rounds.length, others], [3, []]);
  });

  it("reads qpsk31.mp3, which is on the reversed sideband and ends in a carrier", async () => {
    const texts = await read("qpsk31.mp3", { mode: "QPSK31", reverse: true });
    assert.deepEqual(texts, ["Welcome to Wikipedia, the free encyclopedia that anyone can edit."]);
  });
});
