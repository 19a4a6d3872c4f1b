const assert = require("node:assert/strict");
const vm = require("node:vm");
const { readChannels } = require("../../../dist/src/audio/formats/reader");
const { writeWavChannels } = require("../../../dist/src/audio/formats/wav-writer");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose, rms, sine } = require("../../support/signals");

const start = (settings) => startNode("lab-resample", settings);
const points = (...pairs) => pairs.map(([x, y]) => ({ x, y }));
const EPOCH = Date.UTC(2024, 0, 1);

describe("lab-resample", () => {
  it("gives back the shape that came in, and points for CSV and rows", async () => {
    const node = await start({ count: 3 });
    const line = points([0, 2], [1, 3], [2, 4]);
    const SHAPES = [
      [
        [2, 4],
        [2, 3, 4],
      ],
      [Float32Array.of(2, 4), Float32Array.of(2, 3, 4)],
      [Int16Array.of(2, 3), Float64Array.of(2, 2.5, 3)],
      [points([0, 2], [2, 4]), line],
      [vm.runInNewContext("[{ y: 2, x: new Date(0) }, { y: 4, x: '1970-01-01T00:00:00.002Z' }]"), line],
      [
        [
          [0, 2],
          [2, 4],
        ],
        [
          [0, 2],
          [1, 3],
          [2, 4],
        ],
      ],
      [
        { x: [0, 2], y: Float64Array.of(2, 4) },
        { x: [0, 1, 2], y: [2, 3, 4] },
      ],
      [
        [
          { room: "hall", time: 0, level: "2,0" },
          { room: "hall", time: 1 },
          { level: 4, time: 2 },
        ],
        line,
      ],
      [Buffer.from("0,2\n2,4"), line],
    ];
    for (const [payload, expected] of SHAPES) assert.deepEqual((await node.one({ payload })).payload, expected);
  });

  it("reads and writes long arrays and CSV through a worker", async () => {
    const node = await start({ method: "linear", step: 0.5 });
    const rows = Array.from({ length: 6000 }, (_, i) => [i, 2 * i]);
    const expected = points(...Array.from({ length: 11_999 }, (_, i) => [i / 2, i]));
    assert.deepEqual((await node.one({ payload: points(...rows) })).payload, expected);
    assert.deepEqual(
      (await node.one({ payload: rows.map((row) => row.join(",".padEnd(45))).join("\n") })).payload,
      expected,
    );
  });

  it("fills missing values in place, up to the longest gap", async () => {
    const node = await start({ maxGap: 2 });
    assert.deepEqual((await node.one({ payload: [1, null, 3, NaN, "", 6, 7] })).payload, [1, 2, 3, null, null, 6, 7]);
  });

  it("tells the new rate, and counts time in ms", async () => {
    const node = await start({ output: "pairs" });
    for (const target of [{ rate: 20 }, { step: 50 }, { count: 3 }]) {
      const { payload, sampleRate } = await node.one({ payload: [0, 2], sampleRate: 10, ...target });
      assert.deepEqual([payload.flat(), sampleRate], [[0, 0, 50, 1, 100, 2], 20]);
    }
  });

  it("lets its own target overrule another on the message", async () => {
    assert.equal((await (await start({ step: 0.5 })).one({ payload: [0, 2], count: 9 })).payload.length, 3);
  });

  it("converts each channel of audio without aliasing, and keeps its depth", async () => {
    const payload = writeWavChannels([sine(440, 8000, 4000, 0.5), sine(3000, 8000, 4000, 0.5)], 8000, "s24");
    const result = await readChannels((await (await start({ rate: 5000 })).one({ payload })).payload);
    assert.deepEqual([result.sampleRateHz, result.depth], [5000, "s24"]);
    assertClose(result.channels[0].subarray(200, -200), sine(440, 5000, 2500, 0.5).subarray(200, -200), 1e-4);
    assert.ok(rms(result.channels[1].subarray(200, -200)) < 1e-5);
  });

  it("converts raw PCM cut anywhere, and flushes the rest", async () => {
    const node = await start({ rate: 4000, rawFormat: "f32le", rawSampleRate: 8000 });
    const bytes = Buffer.from(Float32Array.from(sine(440, 8000, 2000)).buffer);
    for (const msg of [{ payload: bytes.subarray(0, 3001) }, { payload: bytes.subarray(3001) }, { command: "flush" }])
      await node.send(msg);
    const samples = new Float32Array(new Uint8Array(Buffer.concat(node.outputs[0].map((msg) => msg.payload))).buffer);
    assertClose(samples.subarray(200, -200), sine(440, 4000, 1000).subarray(200, -200), 1e-4);
  });

  it("draws a path that doubles back, with its z", async () => {
    const node = await start({ method: "path-bezier", count: 3 });
    const { payload } = await node.one({ payload: "x,y,z\n0,0,0\n4,2,1\n0,4,2" });
    assert.deepEqual(payload[1], { x: 2, y: 2, z: 1 });
  });

  it("keeps a live stream for each topic, aligned to the clock, until it is flushed or reset", async () => {
    const node = await start({ method: "pchip", step: 1000, align: true });
    for (const ms of [300, 1100, 2900, 3400]) {
      for (const [topic, sign] of Object.entries({ a: 1, b: -1, c: 0 }))
        await node.send({ topic, payload: String(sign * ms), timestamp: new Date(EPOCH + ms) });
    }
    await node.send({ topic: "c", reset: true });
    await node.send({ command: "flush" });
    const sent = (name) => node.outputs[0].filter(({ topic }) => topic === name);
    assertClose(
      sent("a").map((msg) => msg.payload),
      [1000, 2000, 3000],
      1e-9,
    );
    assert.deepEqual(
      sent("b").map(({ timestamp, lag, sampleRate, command }) => [timestamp - EPOCH, lag, sampleRate, command]),
      [
        [1000, 2400, 1, undefined],
        [2000, 1400, 1, undefined],
        [3000, 400, 1, undefined],
      ],
    );
    assert.equal(sent("c").length, 2);
  });

  it("shows dropped readings in its status", async () => {
    const node = await start({ method: "linear", step: 10 });
    for (const timestamp of [0, 10, 20, 5]) await node.send({ payload: 1, timestamp });
    await node.statusShows(/1 late reading dropped/);
  });

  it("says what is wrong", async () => {
    const node = await start();
    await node.refuses({ payload: [1, 2], rate: 5 }, "LAB_BAD_SETTING", /msg.sampleRate/);
    await node.refuses({ payload: [1, 2], step: 1, count: 4 }, "LAB_BAD_SETTING", /only one/);
    await node.refuses({ payload: "0,1\n5,2", rate: 2 }, "LAB_BAD_SETTING", /Unit of x/);
    await node.refuses({ payload: [1, 2], output: "wav" }, "LAB_BAD_SETTING", /rate/);
    await node.refuses({ payload: 5 }, "LAB_BAD_SETTING", /step or a rate/);
    await node.refuses({ payload: [1, "two", 3] }, "LAB_BAD_INPUT", /Item 1: "two"/);
    await node.refuses({ payload: [1, Infinity] }, "LAB_BAD_INPUT", /Item 1/);
    await node.refuses({ payload: [{ x: 1, y: 1 }, 2] }, "LAB_BAD_INPUT", /Item 1/);
    await node.refuses({ payload: { x: [1, 2], y: [1] } }, "LAB_BAD_INPUT", /as many/);
    await node.refuses({ payload: points([1, 1], [1, 2]) }, "LAB_BAD_INPUT", /different x/);
    await node.refuses({ payload: points([0, 1], [EPOCH, 2]), step: 1 }, "LAB_LIMIT", /larger step/);
  });

  it("puts the example's log on the minute, with its pause left open", async () => {
    const flow = await deploy(example("An uneven log onto a one-minute grid"));
    flow.probe("minutes.go").node.receive({});
    const [{ payload }] = await flow.probe("minutes.grid").messages();
    assert.deepEqual(
      payload.map(({ x }) => x),
      Array.from({ length: 24 }, (_, i) => new Date(2024, 4, 14, 8, i + 1).getTime()),
    );
    assert.deepEqual(
      payload.map(({ y }) => y && Math.round(y)),
      [18, 19, 19, 20, 20, ...Array(16).fill(null), 23, 23, 24],
    );
  });
});
