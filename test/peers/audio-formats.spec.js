// The audio reader and lab-audio-encode against sox and ffmpeg.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { audioInfo, readChannels, readMono } = require("../../dist/src/audio/formats/reader");
const { writeWav, writeWavChannels } = require("../../dist/src/audio/formats/wav-writer");
const { decibels, FIXTURES, middle, toneWav } = require("../support/audio");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { corpus } = require("../support/project");
const { assertClose, rms, sine } = require("../support/signals");
const { run } = require("./support/programs");
const { ffmpegSamples, referenceAdpcm, saved, soxSamples, speech } = require("./support/sound");

const UNTOUCHED = { highPass: 0, normalize: false, fade: 0 };
const SENTENCE = "The pressure is six hundred and fifty three pascals, and still rising.";

function tones(channelCount, sampleRateHz = 44100) {
  const channels = Array.from({ length: channelCount }, (_, at) => sine(300 + 170 * at, sampleRateHz, 50_001, 0.7));
  return saved("tones.wav", writeWavChannels(channels, sampleRateHz));
}

async function ffmpegMakes(name, source, ...options) {
  const file = path.join(tempDir(), name);
  await run("ffmpeg", ["-v", "error", "-i", source, ...options, file]);
  return file;
}

async function interleaved(file) {
  const { channels, frameCount } = await readChannels(fs.readFileSync(file));
  const count = channels.length;
  return new Float32Array(frameCount * count).map((_, at) => channels[at % count][Math.floor(at / count)]);
}

function signalToNoiseDb(signal, copy) {
  return decibels(rms(signal) / rms(signal.map((sample, at) => sample - copy[at])));
}

describe("reading audio", () => {
  it("gives sox's samples for every WAV variant", async () => {
    const folder = path.join(FIXTURES, "wav-variants");
    for (const name of fs.readdirSync(folder)) {
      const ours = await interleaved(path.join(folder, name));
      // sox reads neither of these, and keeps the padding of ADPCM that the file says to drop.
      const peer = /size0|f\d+_ext/.test(name) ? ffmpegSamples : soxSamples;
      const theirs = await peer(path.join(folder, name));
      assertClose(ours, name === "ima_sox.wav" ? theirs.subarray(0, 4001) : theirs, 1e-7, name);
    }
  });

  it("gives ffmpeg's samples for six channels in each of its PCM codecs", async () => {
    const source = tones(6);
    for (const codec of ["u8", "s16le", "s24le", "s32le", "s64le", "f32le", "f64le", "alaw", "mulaw"]) {
      const file = await ffmpegMakes("six.wav", source, "-c:a", `pcm_${codec}`);
      assertClose(await interleaved(file), await ffmpegSamples(file), 1e-7, codec);
    }
  });

  it("gives sox's samples for stereo ADPCM, and for big-endian files of every width", async () => {
    const source = tones(2);
    const kinds = ["-e ima-adpcm", "-e ms-adpcm", "-B -b 8", "-B -b 16", "-B -b 24 -t wavpcm", "-B -e float"];
    for (const kind of kinds) {
      const file = path.join(tempDir(), "two.wav");
      await run("sox", ["-V1", source, ...kind.split(" "), file]);
      assertClose(await interleaved(file), (await soxSamples(file)).subarray(0, 100_002), 1e-7, kind);
    }
  });

  it("gives ffmpeg's samples for MP3 of every version, variable rate, layer II, and a real recording", async () => {
    const files = [
      await ffmpegMakes("a.mp3", tones(2), "-q:a", 2),
      await ffmpegMakes("b.mp3", tones(1, 22050), "-b:a", "32k", "-write_id3v1", 1, "-metadata", "title=Tone"),
      await ffmpegMakes("c.mp3", tones(2, 8000), "-write_xing", 0, "-id3v2_version", 0),
      await ffmpegMakes("d.mp2", tones(2, 48000)),
      await ffmpegMakes("e.wav", tones(1), "-c:a", "libmp3lame"),
      corpus("psk/qpsk31.mp3"),
    ];
    for (const file of files)
      assertClose(await interleaved(file), await ffmpegSamples(file), 2e-4, path.basename(file));
  });

  it("gives ffmpeg's samples for FLAC and AIFF of each depth and layout", async () => {
    const [two, six] = [tones(2), tones(6, 96_000)];
    const files = [
      await ffmpegMakes("a.flac", two),
      await ffmpegMakes("b.flac", six, "-sample_fmt", "s32"),
      await ffmpegMakes("c.flac", tones(1, 35_467), "-frame_size", 16),
      await ffmpegMakes("d.oga", two, "-c:a", "flac"),
      saved("piped.flac", await run("ffmpeg", ["-v", "error", "-i", two, "-f", "flac", "-"], { encoding: "buffer" })),
    ];
    for (const codec of ["s8", "u8", "s16be", "s16le", "s24be", "s32be", "f32be", "f64be", "alaw", "mulaw"]) {
      files.push(await ffmpegMakes(`${codec}.aiff`, six, "-c:a", `pcm_${codec}`));
    }
    for (const file of files)
      assertClose(await interleaved(file), await ffmpegSamples(file), 2e-7, path.basename(file));
  });

  it("gives ffmpeg's samples for Vorbis and Opus, in the channel order of WAV, with tags, video and gain", async () => {
    const [two, six] = [tones(2, 48_000), tones(6, 48_000)];
    const files = [
      await ffmpegMakes("a.ogg", two, "-metadata", `comment=${"long ".repeat(20_000)}`),
      await ffmpegMakes("b.ogg", six),
      await ffmpegMakes("c.ogv", two, "-f", "lavfi", "-i", "color=s=16x16:d=1"),
      await ffmpegMakes("d.opus", two, "-frame_duration", 60),
      await ffmpegMakes("e.opus", six),
      await ffmpegMakes("f.opus", two, "-output_ts_offset", 1000),
    ];
    files.push(await ffmpegMakes("g.opus", files[3], "-c", "copy", "-bsf:a", "opus_metadata=gain=-1536"));
    for (const file of files) {
      const [ours, theirs] = [await interleaved(file), await ffmpegSamples(file)];
      const { channelCount } = audioInfo(fs.readFileSync(file));
      assert.equal(ours.length, 50_001 * channelCount, file);
      // ffmpeg's own Vorbis ends up to a block early or late.
      const length = Math.min(ours.length, theirs.length);
      assertClose(ours.subarray(0, length), theirs.subarray(0, length), 1e-3, path.basename(file));
    }
  });

  it("reads M4A through ffmpeg, wherever its index is, and refuses one that is cut off", async () => {
    const files = [
      await ffmpegMakes("memo.m4a", tones(1)),
      await ffmpegMakes("fast.m4a", tones(2, 96_000), "-movflags", "faststart"),
      await ffmpegMakes("fragments.m4a", tones(2), "-movflags", "empty_moov", "-frag_duration", 300_000),
      await ffmpegMakes("lossless.m4a", tones(2), "-c:a", "alac"),
      await ffmpegMakes("four.m4a", tones(4), "-af", "channelmap=channel_layout=quad"),
      await ffmpegMakes("film.mov", tones(1), "-f", "lavfi", "-i", "color=s=16x16:d=1", "-c:v", "mpeg4"),
    ];
    for (const file of files) assertClose(await interleaved(file), await ffmpegSamples(file), 0, path.basename(file));
    for (const file of files.slice(0, 2)) {
      await assert.rejects(readMono(fs.readFileSync(file).subarray(0, 5000)), {
        code: "LAB_BAD_INPUT",
        message: /cut off/,
      });
    }
  });

  it("refuses what ffmpeg writes in other formats, by name", async () => {
    const source = saved("tone.wav", toneWav(440, 44100, 0.2));
    const names = { aac: "AAC", webm: "WebM", wma: "WMA", au: "AU", caf: "CAF", w64: "Wave64", spx: "Speex" };
    for (const [extension, name] of Object.entries(names)) {
      const file = fs.readFileSync(await ffmpegMakes(`tone.${extension}`, source));
      assert.throws(() => audioInfo(file), new RegExp(`This is ${name}`));
    }
  });

  it("writes files that sox reads back, at every depth", async () => {
    const channels = [Array.from(sine(440, 8000, 101, 0.9)), Array(101).fill(-0.5), Array(101).fill(0.25)];
    const expected = channels[0].flatMap((_, at) => channels.map((samples) => samples[at]));
    for (const [depth, bits] of Object.entries({ u8: 8, s16: 16, s24: 24, s32: 24, f32: 24 })) {
      const file = saved("three.wav", writeWavChannels(channels, 8000, depth));
      assertClose(await soxSamples(file), expected, 2 ** (1 - bits), depth);
    }
  });
});

describe("lab-audio-encode beside sox and ffmpeg", () => {
  it("from 44.1 to 5 kHz is flat to 2.2 kHz, and 80 dB down from 2.6 kHz", async () => {
    const node = await startNode("lab-audio-encode", { ...UNTOUCHED, format: "wav", bits: 16 });
    const levelDb = async (hz) => {
      const { payload } = await node.one({ payload: toneWav(hz, 44100, 0.4, 0.99, "f32") });
      return decibels(rms(middle(await soxSamples(saved("out.wav", payload)))) / (0.99 * Math.SQRT1_2));
    };
    for (const hz of [20, 500, 1500, 2200]) assertClose([await levelDb(hz)], [0], 0.01);
    for (const hz of [2600, 3000, 4000, 6400, 8820, 15_000, 22_000]) assert.ok((await levelDb(hz)) < -80, `${hz} Hz`);
  });

  it("splits espeak's digits, sent as a voice memo, into the clips that it makes of them one by one", async () => {
    const words = ["zero", "six", "seven", "eight", "point"];
    const spoken = await Promise.all(words.map(speech));
    const pause = Array(8000).fill(0);
    const take = (await Promise.all(spoken.map((file) => readMono(file)))).flatMap(({ samples }) => [
      ...pause,
      ...samples,
    ]);
    const memo = await ffmpegMakes("memo.m4a", saved("take.wav", writeWav(take, 22_050)));
    const node = await startNode("lab-audio-encode", { trim: true });
    const split = await node.one({ payload: fs.readFileSync(memo), splitAt: "silences", clipNames: words });
    const single = await node.one({ payload: spoken });
    const lengths = ({ clips }) => clips.map(({ duration }) => duration);
    assertClose(lengths(split), lengths(single), 0.04);
  });

  it("gives sox's waveform, where both filters are flat", async () => {
    const source = path.join(tempDir(), "low.wav");
    await run("sox", ["-V1", saved("speech.wav", await speech(SENTENCE)), source, "vol", 0.5, "sinc", "-1800"]);
    const node = await startNode("lab-audio-encode", { ...UNTOUCHED, format: "wav", bits: 16 });
    const { samples } = await readMono((await node.one({ payload: fs.readFileSync(source) })).payload);
    assertClose(samples, await soxSamples(source, { effects: ["rate", "-v", 5000] }), 2 ** -13);
  });

  it("gives the same bytes in a Node that has no WebAssembly", async () => {
    const file = tones(2);
    const script = `require(${JSON.stringify(require.resolve("../../dist/src/audio/encode/clips"))})
      .encodeAudio([{ name: "a", file: process.argv[1] }], { format: "raw", bits: 16, sampleRateHz: 5000 })
      .then(({ output }) => console.log(typeof WebAssembly, output.toString("hex")))`;
    const withSimd = await run(process.execPath, ["-e", script, file]);
    const without = await run(process.execPath, ["--jitless", "-e", script, file]);
    assert.match(withSimd, /^object \w{20000}/);
    assert.ok(without === withSimd.replace("object", "undefined"));
  });

  it("writes ADPCM that sox, ffmpeg and the reference decoder read, with less noise than sox's own", async () => {
    const node = await startNode("lab-audio-encode", { sampleRate: 8000 });
    const payload = await speech(SENTENCE);
    const encode = async (format, bits) => (await node.one({ payload, format, bits })).payload;
    const { samples: clean } = await readMono(await encode("wav", 16));
    const [wav, raw] = [await encode("wav", 4), await encode("raw", 4)];

    const bySox = await soxSamples(saved("ours.wav", wav));
    assertClose(bySox.subarray(0, clean.length), (await readMono(wav)).samples, 0);
    const soxOwn = path.join(tempDir(), "sox.wav");
    await run("sox", ["-D", "-V1", saved("clean.wav", writeWav(clean, 8000)), "-e", "ima-adpcm", soxOwn]);
    const soxDb = signalToNoiseDb(clean, await soxSamples(soxOwn));
    const decoded = {
      sox: bySox,
      ffmpeg: await ffmpegSamples(saved("ours.wav", wav)),
      "sox, bare": await soxSamples(saved("ours.ima", raw), { options: ["-r", 8000] }),
      reference: Float32Array.from(await referenceAdpcm(raw), (level) => level / 32768),
    };
    for (const [peer, samples] of Object.entries(decoded)) {
      const ourDb = signalToNoiseDb(clean, samples);
      assert.ok(ourDb > soxDb, `${peer}: ${ourDb} dB, and sox's own encoding ${soxDb} dB`);
    }
  });
});
