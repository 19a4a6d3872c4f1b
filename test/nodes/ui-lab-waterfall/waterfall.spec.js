const assert = require("node:assert/strict");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { startWidget } = require("../../support/dashboard");
const { sine } = require("../../support/signals");

const TONE = sine(1234, 8000, 4000, 0.5);

/** The frequency of the newest row's brightest column. */
async function brightestHz(waterfall) {
  const { data, columns, band } = await waterfall.viewer.ask("frame", { columns: 2000 });
  const row = data.subarray(0, columns);
  return band.fromHz + ((row.indexOf(Math.max(...row)) + 0.5) * (band.toHz - band.fromHz)) / columns;
}

describe("ui-lab-waterfall", () => {
  const raw = writeWav(TONE, 8000).subarray(44);
  const levelsDb = Array.from({ length: 2001 }, (_, bin) => (bin === 617 ? -10 : -80));
  const inputs = {
    "a WAV file": [{ payload: writeWav(TONE, 8000) }],
    "raw PCM cut inside a sample": [raw.subarray(0, 1001), raw.subarray(1001)].map((payload) => ({
      payload,
      rawFormat: "s16le",
      sampleRate: 8000,
    })),
    "raw PCM that the exec node took for text": [
      { payload: String.fromCharCode(...TONE.map((sample) => 64 + 100 * sample)), rawFormat: "u8", sampleRate: 8000 },
    ],
    "a stream of samples": [TONE.slice(0, 1500), [...TONE.slice(1500, 3000)]].map((payload) => ({
      payload,
      sampleRate: 8000,
    })),
    "a spectrum frame": [{ payload: levelsDb, binWidth: 2 }],
    "a long spectrogram": [{ payload: Array(401).fill(levelsDb.slice(0, 700)), binWidth: 2 }],
    "an amplitude spectrum": [
      {
        payload: levelsDb.map((db, bin) => ({ x: 2 * bin, y: 10 ** (db / 20) })),
        binWidth: 2,
        spectrumUnit: "amplitude",
      },
    ],
  };
  for (const [name, messages] of Object.entries(inputs)) {
    it(`finds the tone in ${name}`, async () => {
      const waterfall = await startWidget("ui-lab-waterfall");
      for (const msg of messages) await waterfall.send(msg);
      assert.ok(Math.abs((await brightestHz(waterfall)) - 1234) <= 3);
    });
  }

  it("sends a chosen frequency with the audio's topic, and marks one that a message sets", async () => {
    const waterfall = await startWidget("ui-lab-waterfall");
    const tunedHz = async () => (await waterfall.viewer.ask("frame", { columns: 1 })).tunedHz;
    await waterfall.send({ topic: "40 m", payload: levelsDb, binWidth: 2 });
    await waterfall.viewer.ask("tune", { frequency: 1234 });
    assert.equal(await tunedHz(), 1234);
    await waterfall.viewer.ask("tune", { frequency: null });
    await assert.rejects(waterfall.viewer.ask("tune", { frequency: "high" }));
    await waterfall.send({ frequency: "800" });
    assert.equal(await tunedHz(), 800);
    const sent = waterfall.outputs[0].map(({ frequency, topic, payload }) => [frequency, topic, payload]);
    assert.deepEqual(sent, [
      [1234, "40 m", undefined],
      [null, "40 m", undefined],
    ]);
  });

  it("says what is missing from its input", async () => {
    const waterfall = await startWidget("ui-lab-waterfall", { minFrequency: 5000 });
    await waterfall.refuses({ payload: "CQ" }, "LAB_BAD_INPUT", /msg\.frequency/);
    await waterfall.refuses({ payload: [1, 2, 3] }, "LAB_BAD_INPUT", /msg\.sampleRate/);
    await waterfall.refuses({ payload: [1, "x"], binWidth: 9000 }, "LAB_BAD_INPUT", /Bin 1/);
    await waterfall.refuses({ payload: TONE, sampleRate: 8000 }, "LAB_BAD_SETTING", /ends at 4000 Hz/);
  });
});
