const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { readMono } = require("../../../dist/src/audio/formats/reader");
const { writeWav, writeWavChannels } = require("../../../dist/src/audio/formats/wav-writer");
const { audioFixture, headerArrays, middle, takeOf, toneWav, withMarkers } = require("../../support/audio");
const { tempDir } = require("../../support/cleanup");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose, sine } = require("../../support/signals");

const TONE = toneWav(1000, 8000, 0.2);
/** Leaves the samples as they are. */
const UNTOUCHED = { highPass: 0, normalize: false, fade: 0 };

const start = (settings) => startNode("lab-audio-encode", settings);

function folderOf(files) {
  const folder = tempDir();
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), content);
  return folder;
}

// Each deploy starts a worker anew, so a test sends its variations to one node, as messages.
describe("lab-audio-encode", () => {
  it("gives the same for a long recording, which its worker reads in pieces, as for that file read whole", async () => {
    // Three channels of 24 bits do not divide the pieces, and the file ends inside one.
    const channels = [300, 700, 1100].map((frequencyHz) => sine(frequencyHz, 8000, 700_001, 0.3));
    const audio = writeWavChannels(channels, 8000, "s24");
    const clipDir = folderOf({ "long.wav": audio });
    const node = await start({ format: "raw" });
    for (const cut of [{}, { cutFrom: 30, cutTo: 31 }]) {
      const [lent, whole] = [await node.one({ payload: audio, ...cut }), await node.one({ clipDir, ...cut })];
      assert.equal(lent.payload.length, cut.cutTo ? 5000 : 437_501);
      assert.ok(lent.payload.equals(whole.payload));
    }
    await node.refuses({ payload: audio, channel: 4 }, "LAB_BAD_SETTING", /no channel 4/);
  });

  it("makes a PROGMEM header at 5 kHz and 8 bits, and says how much of the flash it takes", async () => {
    const node = await start();
    const msg = await node.one({ payload: TONE, filename: "/sounds/Door bell.wav" });
    const samples = headerArrays(msg.payload).audio_door_bell;
    assert.match(msg.payload, /const uint8_t audio_door_bell\[\] PROGMEM/);
    assert.match(msg.payload, /AUDIO_SAMPLE_RATE 5000UL[^]*AUDIO_DOOR_BELL_LENGTH 1000UL/);
    assert.deepEqual([samples.length, samples[0], samples.at(-1)], [1000, 128, 128]);
    assert.equal(Math.max(...samples.map((level) => Math.abs(level - 128))), 127);
    assert.deepEqual([msg.sampleRate, msg.bytes, msg.duration], [5000, 1000, 0.2]);
    assert.deepEqual(msg.flash, { part: "ATmega328P", size: 32768, reserved: 4608, share: 1000 / 32768, fits: true });
    await node.statusShows(/^1 kB, 0.2 s, 3.1% of ATmega328P$/);

    const { flash } = await node.one({ payload: TONE, part: "attiny402", bits: 16, flashReserved: 3071 });
    assert.deepEqual([flash.fits, flash.fittingRate], [false, 2502]);
    assert.equal((await node.statusShows(/too big, fits at 2502 Hz/)).fill, "yellow");
    assert.equal((await node.one({ payload: TONE, format: "raw", flashSize: 4096 })).flash.share, 1000 / 2 ** 22);

    const plain = await node.one({ payload: TONE, dialect: "plain", namePrefix: "sfx", clipName: "int", flash });
    assert.deepEqual(headerArrays(plain.payload), { sfx_int: samples });
    assert.doesNotMatch(plain.payload, /PROGMEM|avr\/|audio/i);
    assert.equal(plain.flash, undefined);
  });

  it("takes one or several recordings in every shape, and each step's setting", async () => {
    const node = await start({ ...UNTOUCHED, sampleRate: 8000 });
    const heard = async (msg) =>
      (await readMono((await node.one({ format: "wav", bits: 16, ...msg })).payload)).samples;
    const stereo = writeWavChannels([Array(3).fill(0.5), Array(3).fill(-0.25)], 8000);
    assertClose(await heard({ payload: stereo }), Array(3).fill(0.125), 0);
    assertClose(await heard({ payload: stereo, channel: 2 }), Array(3).fill(-0.25), 0);
    assertClose(await heard({ payload: Buffer.of(192, 64), rawFormat: "u8", sampleRate: 8000 }), [0.5, -0.5], 0);
    const cut = await heard({ payload: TONE, cutFrom: 0.05, cutTo: 0.15, speed: 2 });
    assertClose(middle(cut), middle(sine(2000, 8000, 400, 0.5)), 1e-3);
    const padded = writeWav([...Array(800).fill(0), ...sine(1000, 8000, 800)], 8000);
    assert.equal((await heard({ payload: padded, trim: true })).length, 880);
    assert.notDeepEqual(await heard({ payload: TONE, dither: true }), await heard({ payload: TONE }));

    const clips = { "b.wav": stereo, "a.mp3": audioFixture("tone.mp3") };
    const raw = await node.one({ payload: clips, format: "raw" });
    assert.deepEqual([raw.payload.length, ...raw.payload.subarray(0, 3)], [4004, 144, 144, 144]);
    assert.deepEqual(raw.clips[1], {
      name: "a",
      samples: 4001,
      duration: 0.500125,
      bytes: 4001,
      offset: 3,
      clipped: 0,
    });
    assert.deepEqual(Object.keys((await node.one({ payload: clips, format: "wav" })).payload), ["b.wav", "a.mp3"]);
    assert.equal((await node.one({ payload: [TONE, TONE], format: "wav" })).payload.length, 2);
    const { payload } = await node.one({ payload: [TONE, TONE] });
    assert.deepEqual(Object.keys(headerArrays(payload)), ["audio_clip_1", "audio_clip_2"]);

    await node.one({ payload: writeWav([2, 0, -2], 8000, "f32") });
    await node.statusShows(/2 samples clipped/);
  });

  it("splits a take into named clips, and leaves a file with no markers whole among several", async () => {
    const node = await start({ format: "wav" });
    const namesOf = async (msg) => Object.keys((await node.one(msg)).payload);
    const take = writeWav(takeOf([0.2, 0.3]), 8000);
    // Long enough to be read in pieces.
    const long = withMarkers(toneWav(100, 44_100, 50), [{ at: 9, length: 4410, label: "beep" }]);
    assert.deepEqual(await namesOf({ payload: { long, take }, splitAt: "markers" }), ["beep", "take"]);
    await node.refuses(
      { payload: [take, take], splitAt: "silences", clipNames: "a b" },
      "LAB_BAD_SETTING",
      /one recording/,
    );
    assert.deepEqual(await namesOf({ payload: take, splitAt: "silences", clipNames: "yes, try again" }), [
      "yes",
      "try_again",
    ]);
    await node.statusShows(/^2 clips, /);
  });

  it("names the cause of each refusal", async () => {
    const node = await start();
    const flac = Buffer.from("fLaC\0\0\0\x22");
    await node.refuses({ payload: Buffer.from("#!AMR\n") }, "LAB_BAD_INPUT", /^This is AMR/);
    await node.refuses(
      { payload: { good: TONE, "bad.flac": flac } },
      "LAB_BAD_INPUT",
      /^bad.flac: The FLAC file is cut off/,
    );
    await node.refuses({ payload: { good: TONE, bad: 7 } }, "LAB_BAD_INPUT", /"bad", but got 7/);
    await node.refuses({ payload: TONE, highPass: 2500 }, "LAB_BAD_SETTING", /below half the sample rate/);
    await node.refuses({ payload: TONE, cutFrom: 2, cutTo: 1 }, "LAB_BAD_SETTING", /not after its start/);
    await node.refuses({ payload: TONE, cutFrom: 2 }, "LAB_BAD_INPUT", /lasts 0.2 s/);
    await node.refuses({ payload: TONE, namePrefix: "a*/" }, "LAB_BAD_SETTING", /lower-case word/);
    await node.refuses({ payload: writeWav([0, 0], 8000), trim: true }, "LAB_BAD_INPUT", /silent/);
    await node.refuses({ payload: writeWav(new Float32Array(30_000), 1) }, "LAB_LIMIT", /Lower the rate/);
    await node.refuses({ payload: Array(1001).fill(TONE) }, "LAB_LIMIT", /1,001 clips/);
    await node.refuses({ clipDir: path.join(tempDir(), "none") }, "LAB_FILE", /Cannot read .*none/);
    await node.refuses({ clipDir: tempDir() }, "LAB_FILE", /holds no WAV or MP3/);
    await node.refuses({ clipDir: folderOf({ "a.flac": flac }) }, "LAB_BAD_INPUT", /^a.flac: The FLAC file is cut off/);
  });

  it('runs the example "MP3 folder to one header"', async () => {
    const mp3 = audioFixture("tone.mp3");
    const folder = folderOf({ "10.mp3": mp3, "2.MP3": mp3, "Hi there.wav": TONE, "._2.MP3": "x", "notes.txt": "x" });
    const filename = path.join(folder, "clips.h");
    const changes = { "mp3header.encode": { clipDir: folder }, "mp3header.save": { filename } };
    const flow = await deploy(example("MP3 folder to one header", changes));
    flow.probe("mp3header.go").node.receive({});
    await flow.probe("mp3header.save").messages();
    const arrays = headerArrays(fs.readFileSync(filename, "utf8"));
    assert.deepEqual(Object.keys(arrays), ["audio_2", "audio_10", "audio_hi_there"]);
  });

  it('runs the example "Clips from one take"', async () => {
    const filename = path.join(tempDir(), "clips.h");
    const flow = await deploy(example("Clips from one take", { "take.save": { filename } }));
    flow.probe("take.try").node.receive({});
    await flow.probe("take.save").messages();
    assert.deepEqual(Object.keys(headerArrays(fs.readFileSync(filename, "utf8"))), [
      "audio_three",
      "audio_two",
      "audio_one",
    ]);
  });

  it('runs the example "Music for an AVR64DD32"', async () => {
    const folder = folderOf({ "song.wav": toneWav(440, 2000, 12) });
    const [song, header] = ["song.wav", "clips.h"].map((name) => path.join(folder, name));
    const changes = { "ddmusic.song": { filename: song }, "ddmusic.save": { filename: header } };
    const flow = await deploy(example("Music for an AVR64DD32", changes));
    flow.probe("ddmusic.go").node.receive({});
    const [{ duration, flash }] = await flow.probe("ddmusic.save").messages();
    assert.deepEqual([duration, flash.part, flash.fits], [10, "AVR64DD32", true]);
    assert.deepEqual(Object.keys(headerArrays(fs.readFileSync(header, "utf8"))), ["audio_song", "audio_song_Part2"]);
  });
});
