const assert = require("node:assert/strict");
const { PNG } = require("pngjs");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose, sine } = require("../../support/signals");

const start = (settings) => startNode("lab-spectrum", settings);

describe("lab-spectrum", () => {
  it("serves the example's picture of a made-up sweep", async () => {
    const flow = await deploy(example("Daily spectrogram picture"));
    const response = await fetch(`${flow.url}/spectrogram`, { headers: { connection: "close" } });
    assert.equal(PNG.sync.read(Buffer.from(await response.arrayBuffer())).height, 513);
  });

  it("warns, as a filter in Hz does, where the unit of a table's time is a guess", async () => {
    const payload = "Time,A\n0,1\n2,0\n4,-1\n6,0\n8,1\n10,0\n12,-1";
    for (const [type, settings] of Object.entries({ "lab-spectrum": {}, "lab-filter": { frequency: 0.1 } })) {
      const node = await startNode(type, settings);
      assert.match((await node.one({ payload })).readAs.warnings[0], /Hertz rest on a guess: "Time"/);
      assert.deepEqual((await node.one({ payload, xUnit: "s" })).readAs.warnings, []);
    }
  });

  it("says how it read a table, and refuses several columns", async () => {
    const node = await startNode("lab-spectrum");
    const payload = "Time (s),A,B\n0,1,5\n1,0,3\n2,-1,4\n3,0,9\n4,1,2\n5,0,2";
    assert.deepEqual((await node.one({ payload })).readAs.leftOut, ["B"]);
    await node.statusShows(/Hz: A by Time/);
    await node.refuses({ payload, yColumn: "*" }, "LAB_BAD_SETTING", /one column/);
  });

  it("gives points in Hz and the peak, from audio, samples and points with a hole", async () => {
    const node = await start();
    const samples = sine(50.3, 1000, 500, 0.5);
    const pairs = Array.from(samples, (y, i) => [i, i === 99 ? null : y]);
    for (const msg of [
      { payload: writeWav(samples, 1000) },
      { payload: samples, sampleRate: 1000 },
      { payload: pairs },
    ]) {
      const { payload, peak, binWidth, spectrumUnit, sampleRate } = await node.one(msg);
      assert.deepEqual(
        [payload.length, payload.at(-1).x, binWidth, spectrumUnit, sampleRate],
        [251, 500, 2, "amplitude", undefined],
      );
      assertClose([peak.frequency, peak.amplitude], [50.3, 0.5], 1e-3);
    }
  });

  it("gives the same frames from a file, from arrays, from raw chunks and from readings", async () => {
    const node = await start({ analysis: "frames", size: 16, scale: "linear", rawFormat: "f32le" });
    const samples = Float32Array.from(sine(23, 100, 50));
    const bytes = Buffer.from(samples.buffer);
    const framesOf = async (messages) => {
      const sent = [];
      for (const msg of messages) sent.push(...(await node.send(msg)));
      return sent.flatMap(({ payload, frameTime, frameStep }) => [frameTime, frameStep, ...payload]);
    };
    const expected = await framesOf([{ payload: writeWav(samples, 100, "f32") }]);
    assert.deepEqual([expected.length, expected[0], expected[1]], [5 * 11, 0.08, 0.08]);
    for (const parts of [
      [samples.subarray(0, 7), samples.subarray(7)],
      [bytes.subarray(0, 99), bytes.subarray(99)],
    ]) {
      assertClose(await framesOf(parts.map((payload) => ({ payload, sampleRate: 100 }))), expected, 1e-12);
    }
    assertClose(await framesOf(Array.from(samples, (payload, i) => ({ payload, timestamp: 10 * i }))), expected, 1e-12);
  });

  it("gives a stream's spectrogram each time it has its frames", async () => {
    const node = await start({
      analysis: "spectrogram",
      size: 8,
      overlap: 0,
      maxFrames: 3,
      rawFormat: "u8",
      rawSampleRate: 8,
    });
    const pictures = await node.send({ payload: Buffer.alloc(60, 192) });
    assert.deepEqual(
      pictures.map(({ payload, frameTime }) => [payload.length, payload[0].length, frameTime]),
      [
        [3, 5, 0.5],
        [3, 5, 3.5],
      ],
    );
    assertClose([pictures[0].payload[0][0]], [20 * Math.log10(0.5)], 1e-9);
  });

  it("says what is wrong", async () => {
    const node = await start();
    await node.refuses({ payload: [1, 2, 3, 4] }, "LAB_BAD_SETTING", /msg.sampleRate/);
    await node.refuses({ payload: [1, 2], sampleRate: 5 }, "LAB_BAD_INPUT", /4 or more/);
    await node.refuses({ payload: 1, size: 100_000 }, "LAB_LIMIT", /shorter/);
  });
});
