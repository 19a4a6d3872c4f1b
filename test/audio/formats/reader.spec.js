const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const fc = require("fast-check");
const { PcmDecoder } = require("../../../dist/src/audio/formats/pcm");
const { audioInfo, isAudio, readChannels, readMono } = require("../../../dist/src/audio/formats/reader");
const { writeWav, writeWavChannels } = require("../../../dist/src/audio/formats/wav-writer");
const { rawFormatOf } = require("../../../dist/src/runtime/settings/pcm-fields");
const { joinSamples } = require("../../../dist/src/signal/resample/rate-samples");
const { audioFixture, FIXTURES, middle } = require("../../support/audio");
const { assertClose, noise, sine } = require("../../support/signals");

const VARIANTS = fs.readdirSync(path.join(FIXTURES, "wav-variants")).filter((name) => name !== "stream_espeak.wav");
const REFERENCE = audioFixture("wav-variants/s16.wav");
const MP3 = audioFixture("tone.mp3");
const TONE = Float32Array.from({ length: 4001 }, (_, at) => REFERENCE.readInt16LE(44 + 2 * at) / 32768);
/** ffmpeg counts the padding of its last packet as sound. */
const PADDED = { "ima_ff.wav": 4082, "msadpcm.wav": 4072 };

const latin1 = (text) => Buffer.from(text, "latin1");

/** A PCM file with the given bytes as its sound, and the given numbers in its header. */
function wavOf(data, { bits, blockAlign, dataSize = data.length, tag = 1 }) {
  const file = Buffer.concat([REFERENCE.subarray(0, 44), Buffer.from(data)]);
  file.writeUInt16LE(tag, 20);
  file.writeUInt16LE(blockAlign, 32);
  file.writeUInt16LE(bits, 34);
  file.writeUInt32LE(dataSize, 40);
  return file;
}

async function samplesOf(file, channel) {
  return Array.from((await readMono(file, channel)).samples);
}

describe("the audio reader", () => {
  for (const name of VARIANTS) {
    it(`reads ${name}`, async () => {
      const { samples, sampleRateHz } = await readMono(audioFixture(`wav-variants/${name}`), 1);
      assert.equal(sampleRateHz, 8000);
      assert.equal(samples.length, PADDED[name] ?? 4001);
      // ADPCM needs a few samples to find its step.
      const [from, tolerance] = /ima|adpcm|law|u8/.test(name) ? [20, 0.035] : [0, 2 ** -15];
      assertClose(samples.subarray(from, 4001), TONE.subarray(from), tolerance);
    });
  }

  it("reads espeak's stream, whose header claims 2 GB, by what it holds", () => {
    const info = audioInfo(audioFixture("wav-variants/stream_espeak.wav"));
    assert.deepEqual(info, { sampleRateHz: 22050, channelCount: 1, frameCount: 16302, depth: "s16" });
  });

  it("scales 12 and 20 bits, and 24 bits at either end of four bytes", async () => {
    const halves = [0.5, -0.5];
    assert.deepEqual(await samplesOf(wavOf([0, 0x40, 0, 0xc0], { bits: 12, blockAlign: 2 })), halves);
    assert.deepEqual(await samplesOf(wavOf([0, 0, 0x40, 0, 0, 0xc0], { bits: 20, blockAlign: 3 })), halves);
    assert.deepEqual(await samplesOf(wavOf([0, 0, 0, 0x40, 0, 0, 0, 0xc0], { bits: 24, blockAlign: 4 })), halves);
    assertClose(await samplesOf(wavOf([1, 0, 0x40, 0, 1, 0, 0xc0, 0xff], { bits: 24, blockAlign: 4 })), halves, 1e-6);
  });

  it("reads past a chunk whose padding was forgotten, and a wrong frame size", async () => {
    const file = Buffer.concat([REFERENCE.subarray(0, 36), latin1("note\x01\0\0\0x"), REFERENCE.subarray(36)]);
    file.writeUInt16LE(7, 32);
    assert.deepEqual((await readMono(file)).samples, TONE);
  });

  it("does not take the tags after an empty recording for sound", () => {
    const file = wavOf(latin1("LIST\x04\0\0\0INFO"), { bits: 16, blockAlign: 2, dataSize: 0 });
    assert.throws(() => audioInfo(file), /no samples/);
  });

  it("gives each of many channels, or their mean", async () => {
    const channels = Array.from({ length: 18 }, (_, index) => Float32Array.of((index + 1) / 32, -(index + 1) / 32));
    const file = writeWavChannels(channels, 48000, "s24");
    assert.deepEqual((await readChannels(file)).channels, channels);
    assert.deepEqual(await samplesOf(file, 16), [0.5, -0.5]);
    assertClose(await samplesOf(file), [9.5 / 32, -9.5 / 32], 1e-7);
    await assert.rejects(readMono(file, 19), { code: "LAB_BAD_SETTING", message: /has 18 channels/ });
  });

  it("mixes 16-bit stereo exactly, across blocks and at an odd address", async () => {
    const stereo = writeWavChannels([noise(140_001, 1), noise(140_001, 2)], 44100);
    const file = Buffer.concat([Buffer.of(0), stereo]).subarray(1);
    const [left, right] = (await readChannels(file)).channels;
    const mean = left.map((sample, at) => (sample + right[at]) / 2);
    assertClose((await readMono(file)).samples, mean, 0);
  });

  it("reads a mono MP3 as one channel, without the encoder's delay and padding", async () => {
    const { channels, sampleRateHz } = await readChannels(MP3);
    assert.deepEqual([channels.length, channels[0].length, sampleRateHz], [1, 4001, 8000]);
    assertClose(middle(channels[0]), middle(TONE), 0.04);
  });

  it("reads an MP3 among a cover picture, padding and a closing tag", async () => {
    const picture = Buffer.concat([latin1("ID3\x03\0\0\0\x08\0\0"), Buffer.alloc(8 << 14, latin1("\xff\xfb\x90\x00"))]);
    const file = Buffer.concat([picture, Buffer.alloc(500), MP3, latin1("TAG".padEnd(128))]);
    assert.deepEqual(await samplesOf(file), await samplesOf(MP3));
  });

  it("loses nothing of joined MP3 files, whatever lies between them", async () => {
    const { frameCount } = await readMono(Buffer.concat([MP3, Buffer.alloc(100_000, "APETAGEX"), MP3]));
    assert.ok(frameCount >= 2 * 4001, `${frameCount} samples`);
  });

  it("refuses other formats by name", () => {
    const heads = { AMR: "#!AMR\n", CAF: "caff\0\x01", MIDI: "MThd\0\0" };
    for (const [name, head] of Object.entries(heads)) {
      assert.ok(isAudio(latin1(head)));
      assert.throws(() => audioInfo(latin1(head)), { code: "LAB_BAD_INPUT", message: new RegExp(`This is ${name}`) });
    }
    assert.throws(() => audioInfo(wavOf([0, 0], { tag: 0x31, bits: 0, blockAlign: 65 })), /GSM/);
  });

  it("says how to read a file that arrived as text", () => {
    assert.throws(() => audioInfo(REFERENCE.toString()), /single Buffer/);
  });

  it("refuses a float sample that is no number", async () => {
    await assert.rejects(readMono(writeWav([0, NaN], 8000, "f32")), { code: "LAB_BAD_INPUT", message: /NaN/ });
  });

  it("takes no table for audio, not even UTF-16, whose mark looks like an MPEG header", () => {
    const table = "ID3,RIFF\n" + "1,2\n".repeat(5000);
    for (const bytes of [Buffer.from(table), Buffer.from(`\uFEFF${table}`, "utf16le")]) assert.ok(!isAudio(bytes));
  });

  it("answers a damaged file with finite samples or a coded error", async () => {
    const files = [MP3, ...VARIANTS.map((name) => audioFixture(`wav-variants/${name}`))];
    const damage = fc.array(fc.tuple(fc.nat(120), fc.constantFrom(0, 1, 2, 0x7f, 0xff)), { maxLength: 4 });
    const property = async (index, length, changes) => {
      const file = Buffer.from(files[index].subarray(0, length));
      for (const [at, value] of changes) file[at] = value;
      const result = await readMono(file).catch((error) => assert.equal(error.code, "LAB_BAD_INPUT", error.stack));
      assert.ok(result?.samples.every(Number.isFinite) ?? true);
    };
    await fc.assert(fc.asyncProperty(fc.nat(files.length - 1), fc.nat(3000), damage, property), { numRuns: 150 });
  });
});

describe("the WAV writer", () => {
  it("writes the same bytes as sox", () => {
    assert.deepEqual(writeWav(TONE, 8000), REFERENCE);
    assert.deepEqual(writeWav(TONE, 8000, "f32").subarray(0, 58), audioFixture("wav-variants/f32.wav").subarray(0, 58));
  });

  it("clips whole numbers at every depth, and keeps floats", async () => {
    for (const [depth, step] of Object.entries({ u8: 2 ** -7, s16: 2 ** -15, s24: 2 ** -23, s32: 2 ** -24 })) {
      assertClose(await samplesOf(writeWav([-2, -0.25, 2], 8000, depth)), [-1, -0.25, 1], step);
    }
    assert.deepEqual(await samplesOf(writeWav([-2, 300], 8000, "f32")), [-2, 300]);
  });

  it("refuses a rate that the file cannot hold", () => {
    assert.throws(() => writeWav([0], 2.5), { code: "LAB_BAD_SETTING" });
  });
});

describe("raw PCM", () => {
  it("decodes the same however its chunks are cut", async () => {
    const tones = [sine(440, 8000, 40), sine(900, 8000, 40)];
    const property = async (depth, channel, sizes) => {
      const file = writeWavChannels(tones, 8000, depth);
      const decoder = new PcmDecoder({ sampleType: depth, channelCount: 2, sampleRateHz: 8000 }, channel);
      let at = file.indexOf("data") + 8;
      const pieces = [...sizes, Infinity].map((size) => decoder.process(file.subarray(at, (at += size))));
      assert.deepEqual(joinSamples(pieces), (await readMono(file, channel)).samples);
    };
    const depths = fc.constantFrom("u8", "s16", "s24", "s32", "f32");
    await fc.assert(fc.asyncProperty(depths, fc.constantFrom(undefined, 2), fc.array(fc.nat(13)), property));
  });

  it("is what a node was told it is, unless it is a WAV file", () => {
    const settings = { rawFormat: "s16be", rawChannels: 2 };
    const payload = Buffer.alloc(16);
    const format = { sampleType: "s16", bigEndian: true, channelCount: 2, sampleRateHz: 8000 };
    assert.deepEqual(rawFormatOf({ payload, sampleRate: "8000" }, settings), format);
    assert.deepEqual(rawFormatOf({ payload, sampleRate: 1 }, { ...settings, rawSampleRate: 8000 }), format);
    assert.equal(rawFormatOf({ payload: REFERENCE }, settings), undefined);
    assert.equal(rawFormatOf({ payload }, { rawFormat: "none" }), undefined);
    assert.throws(() => rawFormatOf({ payload }, settings), { code: "LAB_BAD_SETTING" });
    assert.throws(() => rawFormatOf({ payload, sampleRate: -1 }, settings), { code: "LAB_BAD_INPUT" });
  });
});
