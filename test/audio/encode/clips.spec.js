const assert = require("node:assert/strict");
const fc = require("fast-check");
const { uniqueNames } = require("../../../dist/src/audio/encode/clip-names");
const { shapeClip } = require("../../../dist/src/audio/encode/clip-shaping");
const { openAudio } = require("../../../dist/src/audio/formats/reader");
const { encodeAudio } = require("../../../dist/src/audio/encode/clips");
const { quantise } = require("../../../dist/src/audio/encode/quantise");
const { readMono } = require("../../../dist/src/audio/formats/reader");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { convertRate } = require("../../../dist/src/signal/resample/rate-converter");
const { decibels, headerArrays, middle, toneWav } = require("../../support/audio");
const { assertClose, noise, rms, sine } = require("../../support/signals");

const AT_8K = { sampleRateHz: 8000 };

async function shaped(audio, shaping) {
  return (await shapeClip(openAudio(audio), { ...AT_8K, ...shaping })).samples;
}

describe("shaping a clip", () => {
  it("cuts to the sample, across the reader's blocks", async () => {
    const samples = Float32Array.from(noise(150_000));
    const cut = await shaped(writeWav(samples, 8000, "f32"), { fromSeconds: 16, toSeconds: 17.5 });
    assertClose(cut, samples.subarray(128_000, 140_000), 0);
  });

  it("trims hiss and an offset from both ends, but not a pause", async () => {
    const hiss = Array.from(noise(2400), (value) => value / 2000);
    const burst = sine(440, 8000, 800, 0.5);
    const recording = [...hiss, ...burst, ...hiss, ...burst, ...hiss].map((value) => value + 0.1);
    assertClose(await shaped(writeWav(recording, 8000), { trimDb: -40 }), recording.slice(2320, 6480), 1e-4);
  });

  it("plays faster as a tape does", async () => {
    const faster = await shaped(toneWav(400, 44100, 0.25), { speed: 1.25 });
    assertClose(middle(faster), middle(sine(500, 8000, 1600, 0.5)), 1e-4);
  });

  it("takes 3 dB off at the high-pass frequency, and 24 dB an octave below", async () => {
    const levelDb = async (hz) =>
      decibels(rms(middle(await shaped(toneWav(hz, 8000, 0.4), { highPassHz: 200 }))) / (0.5 * Math.SQRT1_2));
    assertClose([await levelDb(100), await levelDb(200), await levelDb(1000)], [-24.1, -3, 0], 0.1);
  });

  it("fades from and to rest, even in a clip shorter than its fades", async () => {
    const ones = (length) => writeWav(Array(length).fill(1), 8000, "f32");
    assertClose(await shaped(ones(6), { fadeMs: 0.25 }), [0, 0.5, 1, 1, 0.5, 0], 1e-6);
    assertClose(await shaped(ones(4), { fadeMs: 1000 }), [0, 0.5, 0.5, 0], 1e-6);
  });
});

describe("quantising", () => {
  const errorOf = (samples, options) =>
    Float32Array.from(quantise(samples, 8, options).levels, (level, at) => level - 128 * samples[at]);

  it("rounds to the nearest level, and counts what it clips", () => {
    const { levels, clipped } = quantise(Float32Array.of(0.004, -0.003, 1, -1, 1.1, -9), 8, {});
    assert.deepEqual([Array.from(levels), clipped], [[1, 0, 127, -128, 127, -128], 2]);
  });

  it("normalises to the top with no clipping, whatever noise it adds", () => {
    const property = (seed, bits, dither, noiseShaping) => {
      const samples = Float32Array.from(noise(200, seed), (value) => 0.01 * Math.sign(value));
      const { levels, clipped } = quantise(samples, bits, { normalize: true, dither, noiseShaping });
      assert.equal(clipped, 0);
      assert.ok(levels.every((level) => Math.abs(level) >= 2 ** (bits - 1) - 6));
    };
    fc.assert(fc.property(fc.nat(), fc.constantFrom(8, 16), fc.boolean(), fc.boolean(), property));
  });

  it("does not raise the noise of a silent file", () => {
    const { levels } = quantise(Float32Array.of(2 ** -15, -(2 ** -15)), 8, { normalize: true });
    assert.deepEqual(Array.from(levels), [0, 0]);
  });

  it("keeps a tone of less than half a level, with dither", () => {
    const tone = Float32Array.from(sine(440, 8000, 8000, 0.3 / 128));
    const share = (options) =>
      quantise(tone, 8, options).levels.reduce((sum, level, at) => sum + level * tone[at], 0) /
      (128 * tone.length * rms(tone) ** 2);
    assertClose([share({}), share({ dither: true })], [0, 1], 0.1);
  });

  it("moves the noise out of the low band, with noise shaping", () => {
    const tone = Float32Array.from(sine(441, 32000, 16000, 0.5));
    const lowNoise = (options) => rms(convertRate(errorOf(tone, options), 32000, 4000));
    assert.ok(decibels(lowNoise({ dither: true, noiseShaping: true }) / lowNoise({ dither: true })) < -12);
  });
});

describe("clip names", () => {
  it("come from file names, and differ", () => {
    const names = ["C:\\Töne\\Tür auf!.MP3", "/a/7.wav", "*/ int", "日本", "a", "A.wav", "a 2"];
    assert.deepEqual(uniqueNames(names), ["tur_auf", "7", "int", "clip", "a", "a_3", "a_2"]);
  });

  it("are always safe and unique", () => {
    const name = fc.oneof(fc.string({ unit: "binary", maxLength: 50 }), fc.stringMatching(/^[aA_ 2]{0,4}$/));
    const property = (names) => {
      const unique = uniqueNames(names);
      assert.equal(new Set(unique).size, names.length);
      for (const each of unique) assert.match(each, /^[a-z0-9]+(_[a-z0-9]+)*$/);
    };
    fc.assert(fc.property(fc.array(name), property));
  });
});

describe("encoding", () => {
  const encode = (audio, encoding) => encodeAudio([{ name: "a", audio }], { ...AT_8K, ...encoding });

  it("splits an array only past 32,767 bytes, and loses no value", async () => {
    const cases = [
      [8, 32_767, [32_767]],
      [8, 32_768, [32_767, 1]],
      [16, 16_384, [16_383, 1]],
    ];
    for (const [bits, length, lengths] of cases) {
      const audio = writeWav(noise(length), 8000);
      const arrays = Object.values(headerArrays((await encode(audio, { format: "c-header", bits })).output.toString()));
      const { output } = await encode(audio, { format: "raw", bits });
      assert.deepEqual(
        arrays.map((array) => array.length),
        lengths,
      );
      assert.ok(arrays.flat().every((value, at) => value === (bits === 8 ? output[at] : output.readInt16LE(2 * at))));
    }
  });

  it("writes ADPCM at half the size of 8 bits, and of the true length in a WAV file", async () => {
    const audio = toneWav(440, 8000, 0.1501);
    assert.equal((await encode(audio, { format: "raw", bits: 4 })).bytes, 601);
    const { samples } = await readMono((await encode(audio, { format: "wav", bits: 4 })).output[0]);
    assertClose(samples.subarray(20), sine(440, 8000, 1201, 0.5).subarray(20), 0.03);
  });

  it("names the highest rate that fits, in every format", async () => {
    const recordings = [0.31, 0.173].map((seconds) => ({ name: "a", audio: toneWav(300, 8000, seconds) }));
    for (const [format, bits] of Object.entries({ "c-header": 8, raw: 16, wav: 4 })) {
      const flash = { size: 1500, reserved: 100 };
      const use = async (sampleRateHz) => (await encodeAudio(recordings, { format, bits, sampleRateHz, flash })).flash;
      const { fits, fittingRate } = await use(8000);
      assert.deepEqual([fits, (await use(fittingRate)).fits, (await use(fittingRate + 1)).fits], [false, true, false]);
    }
  });
});
