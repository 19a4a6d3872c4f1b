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

  it("names each transmission's mode and sender, and says why a set mode prints nothing", async () => {
    const payload = writeWav(transmit("de n0call k", { mode: "QPSK31", reverse: true }), RATE);
    const { mode, reverse, call, confidence } = await (await start({ mode: "auto" })).one({ payload });
    assert.deepEqual([mode, reverse, call, confidence], ["QPSK31", true, "N0CALL", 1]);
    const node = await start();
    assert.deepEqual(await node.send({ payload }), []);
    await node.statusShows(/reversed QPSK31 at 1000 Hz is not/);
  });

  it("obeys a retune that has no payload, and no other frequency, where blanks are not taken from msg", async () => {
    const node = await start({ ...RAW, frequency: 700, fromMessage: false });
    await node.send({ frequency: 1500 });
    assert.deepEqual(payloads(await node.send({ payload: rawPcm(two), frequency: 700 })), ["and high"]);
    await node.refuses({ frequency: "up" }, "LAB_BAD_SETTING", /msg.frequency must be a number/);
    const older = await start({ ...RAW, frequency: 700 });
    await older.send({ frequency: 1500 });
    await older.statusShows(/listening at 700 Hz/);
  });

  it("sends the growing transcript of the tuned station, and that of the next at once", async () => {
    const node = await start({ ...RAW, live: "transcript", fromMessage: false });
    const audio = rawPcm(band(7, [{ text: "hx\bi\r\nok", frequencyHz: 700 }]));
    await node.send({ frequency: 705 });
    for (let at = 0; at < audio.length; at += 8000) await node.send({ payload: audio.subarray(at, at + 8000) });
    const shown = payloads(node.outputs[1]);
    assert.ok(shown.length > 3 && shown[0] === "" && shown.at(-1) === "hi\nok\n", JSON.stringify(shown));
    for (const frequency of [1500, 695]) await node.send({ frequency });
    assert.deepEqual(payloads(node.outputs[1]).slice(shown.length), ["", "hi\nok\n"]);
  });

  it("reads on after a stream has lost a byte", async () => {
    const audio = rawPcm(transmit("first and second"));
    const payload = Buffer.concat([audio.subarray(0, 30_000), audio.subarray(30_001)]);
    const [heard] = await (await start(RAW)).send({ payload, command: "flush" });
    assert.match(heard.payload, /^fir.{1,3} and second$/);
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
