const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fc = require("fast-check");
const { audioFileType, audioInfo, readMono } = require("../../../dist/src/audio/formats/reader");
const { rawFormatOf } = require("../../../dist/src/runtime/settings/pcm-fields");
const { audioFixture, middle } = require("../../support/audio");
const { afterTest } = require("../../support/cleanup");
const { assertClose, sine } = require("../../support/signals");

const [FLAC, VORBIS, OPUS, AIFF, M4A] = ["flac", "ogg", "opus", "aiff", "m4a"].map((ending) =>
  audioFixture(`tone.${ending}`),
);
const REFERENCE = audioFixture("wav-variants/s16.wav");
const TONE = Float32Array.from({ length: 4001 }, (_, at) => REFERENCE.readInt16LE(44 + 2 * at) / 32768);

const samplesOf = async (file) => (await readMono(file)).samples;

function changed(file, change) {
  const copy = Buffer.from(file);
  change(copy);
  return copy;
}

describe("the audio reader, on files that ffmpeg wrote", () => {
  it("reads FLAC and AIFF exactly", async () => {
    for (const file of [FLAC, AIFF]) {
      assert.deepEqual(audioInfo(file), { sampleRateHz: 8000, channelCount: 1, frameCount: 4001, depth: "s16" });
      assertClose(await samplesOf(file), TONE, 1e-7);
    }
  });

  it("reads Vorbis and Opus without their padding, and Opus at 48 kHz", async () => {
    const [vorbis, opus] = [await readMono(VORBIS), await readMono(OPUS)];
    assert.deepEqual([vorbis.frameCount, opus.frameCount, opus.sampleRateHz], [4001, 6 * 4001, 48_000]);
    assertClose(middle(vorbis.samples), middle(TONE), 0.04);
    assertClose(middle(opus.samples), middle(sine(440, 48_000, 6 * 4001, 0.5)), 0.06);
  });

  it("reads FLAC that states no length, and FLAC between ID3 tags", async () => {
    const piped = changed(FLAC, (file) => file.fill(0, 22, 26));
    const tags = ["ID3\x03\0\0\0\0\0\x02\0\0", "TAG".padEnd(128)].map((tag) => Buffer.from(tag, "latin1"));
    for (const file of [piped, Buffer.concat([tags[0], FLAC, tags[1]])]) assertClose(await samplesOf(file), TONE, 1e-7);
  });

  it("reads a cut-off file as far as it is whole", async () => {
    for (const file of [FLAC, VORBIS, OPUS, AIFF]) {
      const [whole, cut] = [await samplesOf(file), await samplesOf(file.subarray(0, -150))];
      assert.ok(cut.length < whole.length && cut.length > whole.length / 2, `${cut.length} samples`);
      assert.deepEqual(cut, whole.subarray(0, cut.length));
    }
  });

  it("refuses damage in the middle, which would shift all that follows", async () => {
    for (const file of [FLAC, VORBIS, OPUS]) {
      const damaged = changed(file, (bytes) => (bytes[bytes.length - (file === VORBIS ? 300 : 1000)] ^= 16));
      await assert.rejects(readMono(damaged), { code: "LAB_BAD_INPUT", message: /damaged/ });
    }
  });

  it("reads joined Ogg files to their end, unless their rates differ", async () => {
    const once = await samplesOf(VORBIS);
    assert.deepEqual(await samplesOf(Buffer.concat([VORBIS, VORBIS])), Float32Array.of(...once, ...once));
    assert.throws(() => audioInfo(Buffer.concat([VORBIS, OPUS])), /several joined/);
  });

  it("describes M4A by itself, and names it and the cure where there is no ffmpeg", async () => {
    const { PATH } = process.env;
    afterTest(() => (process.env.PATH = PATH));
    process.env.PATH = __dirname;
    const { sampleRateHz, channelCount } = audioInfo(M4A);
    assert.deepEqual([sampleRateHz, channelCount], [8000, 1]);
    await assert.rejects(readMono(M4A), {
      code: "LAB_BAD_INPUT",
      message: /M4A.*ffmpeg is not installed.*apt install/,
    });
  });

  it("knows each file's type, even where raw samples were expected", () => {
    const files = [FLAC, VORBIS, AIFF, M4A];
    const types = files.map((file) => audioFileType(file).mimeType);
    assert.deepEqual(types, ["audio/flac", "audio/ogg", "audio/aiff", "audio/mp4"]);
    for (const payload of files) assert.equal(rawFormatOf({ payload }, { rawFormat: "u8" }), undefined);
  });

  it("loads a decoder only for a file that needs it", () => {
    const script = `const { audioInfo, readMono } = require(${JSON.stringify(require.resolve("../../../dist/src/audio/formats/reader"))});
      const loaded = () => Object.keys(require.cache).join().match(/flac(?=.index)|ogg-vorbis|ogg-opus|mpg123|wavefile/g) ?? [];
      const file = fs.readFileSync(0);
      audioInfo(file);
      const before = loaded();
      readMono(file).then(() => console.log(JSON.stringify([before, loaded()])));`;
    assert.deepEqual(JSON.parse(execFileSync(process.execPath, ["-e", script], { input: FLAC })), [[], ["flac"]]);
  });

  it("answers a damaged file with finite samples or a coded error", async () => {
    const files = [FLAC, VORBIS, OPUS, AIFF, M4A];
    const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 0x7f, 0xff)), { maxLength: 3 });
    const property = async (index, cut, changes) => {
      const file = Buffer.from(files[index].subarray(0, files[index].length - cut));
      // Headers lie in the first 100 bytes, but for the index of M4A, which is last.
      for (const [at, value] of changes) file[index === 4 ? file.length - 1 - (at % 750) : at % 100] = value;
      const read = async () => (index === 4 ? void audioInfo(file) : readMono(file));
      const result = await read().catch((error) => assert.match(String(error.code), /BAD_INPUT|LIMIT/, error.stack));
      assert.ok(result?.samples.every(Number.isFinite) ?? true);
    };
    const cut = fc.oneof(fc.constant(0), fc.nat(1200));
    await fc.assert(fc.asyncProperty(fc.nat(4), cut, damage, property), { numRuns: 100, seed: 1 });
  });
});
