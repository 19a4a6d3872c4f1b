const assert = require("node:assert/strict");
const { PcmDecoder } = require("../../../dist/src/audio/formats/pcm");
const { readChannels } = require("../../../dist/src/audio/formats/reader");
const { writeWavChannels } = require("../../../dist/src/audio/formats/wav-writer");
const { filterWhole } = require("../../../dist/src/signal/filter/apply");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose, noise, sine } = require("../../support/signals");

const start = (settings) => startNode("lab-filter", settings);
const middle = (values) => values.slice(300, -300);

describe("lab-filter", () => {
  it("takes the mains and its harmonics out of each channel of a WAV, and leaves the received file alone", async () => {
    const [wanted, hum, third] = [5, 50, 150].map((hz) => sine(hz, 1000, 1500, 0.25));
    const payload = writeWavChannels([wanted.map((value, i) => value + hum[i] + third[i]), hum], 1000);
    const original = Buffer.from(payload);
    const node = await start({ kind: "notch", frequency: 50, harmonics: 20, quality: 5 });
    const { channels } = await readChannels((await node.one({ payload })).payload);
    assertClose(middle(channels[0]), middle(wanted), 0.002);
    assertClose(middle(channels[1]), Array(900).fill(0), 0.001);
    assert.deepEqual(payload, original);
  });

  it("filters a long WAV in stretches as it does the samples whole", async () => {
    const node = await start({ kind: "bandpass", frequency: 400, upperFrequency: 3000, order: 4 });
    // Loud enough to clip, with an offset and a silence.
    const channels = [1, 2].map((seed) => noise(140_001, seed).map((value) => 0.1 + value / 2));
    channels[1].fill(0, 70_000, 120_000);
    for (const [depth, settings] of [["s16"], ["s16", { channel: 2 }], ["s24"], ["s16", { zeroPhase: false }]]) {
      const payload = writeWavChannels(channels, 8000, depth);
      const result = await readChannels((await node.one({ payload, ...settings })).payload);
      const design = { kind: "bandpass", frequencyHz: 400, upperFrequencyHz: 3000, order: 4 };
      const whole = (await readChannels(payload)).channels
        .slice(settings?.channel ? 1 : 0)
        .map((samples) => filterWhole(new Float64Array(samples), design, 8000, settings));
      const expected = await readChannels(writeWavChannels(whole, 8000, depth));
      assert.deepEqual([result.depth, result.channels.length], [depth, whole.length]);
      result.channels.forEach((samples, index) => assertClose(samples, expected.channels[index], 2 ** -23));
    }
  });

  it("filters each of several columns at its own pace, and keeps their names", async () => {
    const node = await start({ kind: "median", size: 3, yColumn: "*" });
    const [a, b] = [
      [1, 1, 99, 1, 2],
      [5, -70, 5, 6, 6],
    ];
    const payload = a.flatMap((_, i) => [
      { time: 1.7e12 + 1000 * i, a: a[i] },
      { time: 1.7e12 + 1000 * i + 30, b: b[i] },
    ]);
    const { payload: rows, readAs } = await node.one({ payload });
    assert.deepEqual(
      rows.map((row) => row.a),
      [1, null, 1, null, 1, null, 2, null, 2, null],
    );
    assert.deepEqual(
      rows.map((row) => row.b),
      [null, 5, null, 5, null, 5, null, 6, null, 6],
    );
    assert.deepEqual(readAs.yColumns, ["a", "b"]);
  });

  it("says which columns it left out", async () => {
    const node = await start({ kind: "median", size: 1 });
    const { readAs } = await node.one({ payload: "Time (s),Temp,Humidity\n0,20.5,41\n1,20.1,47\n2,20.9,43" });
    assert.deepEqual([readAs.yColumns, readAs.leftOut], [["Temp"], ["Humidity"]]);
    await node.statusShows(/Temp by Time \(s\).*1 column left out/);
  });

  it("takes the rate of points from their x, even or not", async () => {
    const node = await start({ frequency: 2, order: 5 });
    const wave = (hz, ms) => Math.sin((2 * Math.PI * hz * ms) / 1000);
    for (const jitterMs of [0, 4]) {
      const times = Array.from({ length: 900 }, (_, i) => 10 * i + jitterMs * Math.sin(i * i));
      const { payload } = await node.one({ payload: times.map((ms) => [ms, wave(0.5, ms) + wave(8, ms)]) });
      assert.deepEqual(
        payload.map(([x]) => x),
        times,
      );
      assertClose(
        middle(payload).map(([, y]) => y),
        middle(times).map((ms) => wave(0.5, ms)),
        0.01,
      );
    }
  });

  it("gives the valid part of a window at the middle of its x", async () => {
    const node = await start({ kind: "window", window: "rectangular", size: 2, extent: "valid" });
    assert.deepEqual((await node.one({ payload: { x: [0, 10, 20], y: [1, 3, 9] } })).payload, {
      x: [5, 15],
      y: [2, 6],
    });
  });

  it("takes a spike out with the median, and keeps a missing value missing", async () => {
    const node = await start({ kind: "median", size: 3 });
    assert.deepEqual((await node.one({ payload: [1, 1, 99, 1, 1, null, 5] })).payload, [1, 1, 1, 1, 1, null, 5]);
  });

  it("filters readings and continuous arrays as it does a whole signal forwards, for each topic", async () => {
    const node = await start({ frequency: 1 });
    const input = Array.from(noise(30), (value) => 1000 + value);
    const { payload: expected } = await node.one({ payload: input, sampleRate: 10, zeroPhase: false });
    const [readings, pieces] = [[], []];
    for (const [i, payload] of input.entries()) {
      readings.push((await node.one({ topic: "a", payload, timestamp: 100 * i })).payload);
      pieces.push(...(await node.one({ topic: "b", payload: [payload], sampleRate: 10, continuous: true })).payload);
    }
    assertClose(readings, expected, 1e-9);
    assertClose(pieces, expected, 1e-9);
    assertClose(
      [expected[0], (await node.one({ topic: "a", payload: -7, reset: true })).payload],
      [input[0], -7],
      1e-9,
    );
  });

  it("gives raw PCM back in its own format and channels", async () => {
    const node = await start({ kind: "median", size: 1, rawSampleRate: 8000, rawChannels: 2 });
    const bytes = Buffer.from(Array.from({ length: 240 }, (_, i) => (i * 37) % 256));
    for (const rawFormat of ["s16le", "s16be", "s24le", "u8", "s8", "alaw"]) {
      const parts = [
        await node.one({ payload: bytes.subarray(0, 101), rawFormat }),
        await node.one({ payload: bytes.subarray(101), rawFormat }),
      ];
      assert.deepEqual(Buffer.concat(parts.map((msg) => msg.payload)), bytes, rawFormat);
    }
    // µ-law has two codes for zero.
    const levels = (chunk) => new PcmDecoder({ sampleType: "ulaw", channelCount: 1 }).process(chunk);
    assertClose(levels((await node.one({ payload: bytes, rawFormat: "mulaw" })).payload), levels(bytes), 0);
  });

  it("cleans the example's own sample, and serves its chart", async () => {
    const flow = await deploy(example("ECG clean-up"));
    const svg = await (await fetch(`${flow.url}/ecg`, { headers: { connection: "close" } })).text();
    const [[before], [after]] = await Promise.all(["ecg.before", "ecg.after"].map((id) => flow.probe(id).messages()));
    assertClose([before.peak.frequency], [60], 0.1);
    assert.ok(after.peak.frequency < 10 && after.peak.amplitude < 0.2, JSON.stringify(after.peak));
    assert.match(svg, /Made-up ECG \(mV\)/);
    assert.deepEqual(flow.log, []);
  });

  it("says what is wrong", async () => {
    const node = await start();
    const msg = { payload: [1, 2, 3], sampleRate: 1000 };
    await node.refuses(msg, "LAB_BAD_SETTING", /no frequency/);
    await node.refuses(
      { ...msg, frequency: 600 },
      "LAB_BAD_SETTING",
      /600 Hz must be below half the sample rate \(500 Hz\)/,
    );
    await node.refuses({ ...msg, frequency: 5, kind: "bandpass" }, "LAB_BAD_SETTING", /upper frequency/);
    await node.refuses({ payload: [1, 2, 3], frequency: 5 }, "LAB_BAD_SETTING", /msg.sampleRate/);
    await node.refuses({ ...msg, kind: "window", extent: "valid" }, "LAB_BAD_INPUT", /does not fit/);
    await node.refuses({ payload: NaN, frequency: 5 }, "LAB_BAD_INPUT", /finite/);
  });
});
