const assert = require("node:assert/strict");
const { writeWav, writeWavChannels } = require("../../../dist/src/audio/formats/wav-writer");
const { band, RATE, rawPcm, transmit } = require("../../radio/band");
const { startNode } = require("../../support/flow");

const start = (settings) => startNode("lab-psk-demodulate", settings);
const RAW = { rawFormat: "s16le", rawSampleRate: RATE };
const payloads = (messages) => messages.map(({ payload }) => payload);

describe("lab-psk-demodulate", () => {
  let two;
  before(() => {
    two = band(7, [
      { text: "low é", frequencyHz: 700, snrDb: 0 },
      { text: "and high", frequencyHz: 1500, at: 1.5 },
    ]);
  });

  it("gives each station of a file with its frequency, SNR and time, and its live characters", async () => {
    const node = await start();
    const [low, high, ...others] = await node.send({ payload: writeWav(two, RATE), sampleRate: RATE });
    assert.deepEqual([low.payload, low.bytes, high.payload, others], ["low é", Buffer.from("low é"), "and high", []]);
    assert.ok(Math.abs(low.frequency - 700) <= 0.3 && Math.abs(low.snr) < 1.5 && Math.abs(high.snr - 10) < 1.5);
    assert.ok(Math.abs(high.startTime - 1.5) < 0.2 && Math.abs(high.duration - 3.5) < 0.5);
    assert.equal("sampleRate" in low, false);
    const live = node.outputs[1].filter(({ frequency }) => Math.abs(frequency - 700) < 2);
    assert.deepEqual(payloads(live), [..."low é"]);
    assert.ok(live.every((msg) => !("snr" in msg)));
  });

  it("reads the station that a file's message names, unless the editor names one", async () => {
    const payload = writeWav(two, RATE);
    const open = await start();
    assert.equal((await open.one({ payload, frequency: 1490 })).payload, "and high");
    assert.equal((await open.send({ payload })).length, 2);
    assert.equal((await (await start({ frequency: 700 })).one({ payload, frequency: 1500 })).payload, "low é");
  });

  it("reads one channel of a stereo file at another rate", async () => {
    const channels = ["aa", "nn"].map((text) => transmit(text, { sampleRateHz: 11025 }));
    assert.equal(
      (await (await start({ channel: 2 })).one({ payload: writeWavChannels(channels, 11025) })).payload,
      "nn",
    );
  });

  it("keeps a retune for the rest of a stream, and searches again at null", async () => {
    const node = await start(RAW);
    const chunk = { topic: "rx", payload: rawPcm(two) };
    await node.send({ ...chunk, payload: Buffer.alloc(100), frequency: 700 });
    assert.deepEqual(payloads(await node.send(chunk)), ["low é"]);
    await node.send({ frequency: 1500 });
    await node.statusShows(/listening at 1500 Hz/);
    assert.deepEqual(payloads(await node.send(chunk)), ["and high"]);
    await node.refuses({ topic: "rx", frequency: 5000 }, "LAB_BAD_SETTING", /does not fit/);
    await node.send({ topic: "rx", frequency: null });
    assert.deepEqual(payloads(await node.send(chunk)), ["low é", "and high"]);
  });

  it("ends a stream on flush or on the last chunk of a file, and forgets it on reset", async () => {
    const node = await start(RAW);
    const cutShort = { topic: "rx", payload: rawPcm(transmit("no end", { postamble: 0 })) };
    assert.deepEqual(await node.send(cutShort), []);
    const flushed = await node.one({ command: "flush" });
    assert.deepEqual([flushed.payload, flushed.topic, flushed.command], ["no end", "rx", undefined]);
    assert.equal((await node.one({ ...cutShort, parts: { index: 4, count: 5 } })).payload, "no end");
    await node.send(cutShort);
    await node.send({ reset: true });
    assert.deepEqual(await node.send({ command: "flush" }), []);
  });

  it("keeps topics apart, and takes the chunks that the exec node turns into text", async () => {
    const node = await start(RAW);
    const streams = { a: rawPcm(transmit("one")), b: rawPcm(transmit("two")) };
    await node.send({ topic: "a", payload: "\0\0\0" });
    await node.send({ topic: "a", payload: Buffer.of(0) });
    for (let at = 0; at < 60_000; at += 4097) {
      for (const topic in streams) await node.send({ topic, payload: streams[topic].subarray(at, at + 4097) });
    }
    assert.deepEqual(node.outputs[0].map(({ topic, payload }) => topic + payload).sort(), ["aone", "btwo"]);
  });

  it("says what is wrong with other input", async () => {
    const node = await start();
    await node.refuses({ payload: rawPcm(two) }, "LAB_BAD_INPUT", /Raw input/);
    await node.refuses({ payload: "CQ" }, "LAB_BAD_INPUT", /WAV or MP3/);
    await node.refuses({ payload: writeWav(two, 100) }, "LAB_BAD_INPUT", /too slow/);
    await node.refuses({ payload: writeWav(two, RATE), frequency: 4100 }, "LAB_BAD_SETTING", /does not fit/);
  });
});
