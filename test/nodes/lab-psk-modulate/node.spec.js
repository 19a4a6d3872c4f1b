const assert = require("node:assert/strict");
const { readMono } = require("../../../dist/src/audio/formats/reader");
const { startNode } = require("../../support/flow");

const start = (settings) => startNode("lab-psk-modulate", settings);
const BITS = { output: "bits", preamble: 0, postamble: 0 };

describe("lab-psk-modulate", () => {
  it("gives a WAV at the set rate and level, and its duration", async () => {
    const node = await start({ sampleRate: 11025, level: -6 });
    const { payload, duration, sampleRate } = await node.one({ payload: "CQ" });
    const { samples, sampleRateHz } = await readMono(payload);
    assert.deepEqual([sampleRate, sampleRateHz, duration], [11025, 11025, samples.length / 11025]);
    assert.ok(Math.abs(duration - (32 + 10 + 11 + 32 + 2) / 31.25) < 1e-3);
    assert.ok(Math.abs(samples.reduce((peak, sample) => Math.max(peak, sample)) - 0.501) < 0.002);
  });

  it("sends a string as UTF-8, a number as its digits and a Buffer as it is", async () => {
    const node = await start(BITS);
    const bits = async (payload, more) => (await node.one({ payload, ...more })).payload.join("");
    assert.equal(await bits("é"), await bits(Buffer.of(0xc3, 0xa9)));
    assert.equal(await bits(-21.5), await bits("-21.5"));
    assert.equal(await bits(0), "1011011100");
    assert.equal(await bits(Buffer.of(0xff)), "10110101101100");
    const notepad = Buffer.from("\uFEFFé", "utf16le");
    assert.equal(await bits(notepad), await bits("é"));
    assert.match(await bits(notepad, { binary: true }), /^10110101101100/);
  });

  for (const fromMessage of [true, false]) {
    it(`follows the waterfall's frequency until it is cleared, with fromMessage ${fromMessage}`, async () => {
      const node = await start({ frequency: 800, fromMessage, preamble: 0, postamble: 250 });
      /** The postamble is a plain carrier, which rises through zero once a cycle. */
      const carrierHz = async () => {
        const { samples } = await readMono((await node.one({ payload: "e" })).payload);
        return samples.subarray(8000, 16_000).filter((sample, at, all) => sample > 0 && all[at - 1] <= 0).length;
      };
      assert.deepEqual(await node.send({ frequency: 1234 }), []);
      assert.ok(Math.abs((await carrierHz()) - 1234) <= 1);
      await node.refuses({ frequency: "high" }, "LAB_BAD_SETTING", /msg.frequency/);
      await node.send({ frequency: null });
      assert.ok(Math.abs((await carrierHz()) - 800) <= 1);
    });
  }

  it("gives phases and their rate for a keyer", async () => {
    const node = await start({ output: "phases", preamble: 2, postamble: 2, baud: 3 });
    const { payload, symbolRate, duration } = await node.one({ payload: "e" });
    assert.deepEqual([payload, symbolRate, duration], [[180, 0, 0, 0, 180, 0, 0, 0], 3, 8 / 3]);
  });

  it("refuses what it cannot send", async () => {
    const node = await start();
    await node.refuses({ payload: "" }, "LAB_BAD_INPUT", /no text/);
    await node.refuses({ payload: { temperature: 21 } }, "LAB_BAD_INPUT", /an object/);
    await node.refuses({ payload: "e", frequency: 3990 }, "LAB_BAD_SETTING", /from 31.25 to 3969 Hz/);
    await node.refuses({ payload: "e".repeat(100_001) }, "LAB_LIMIT", /100,000 bytes/);
    await node.refuses({ payload: "e".repeat(10_000), baud: 1 }, "LAB_LIMIT", /minutes/);
  });
});
