const assert = require("node:assert/strict");
const fc = require("fast-check");
const { audioInfo } = require("../../../dist/src/audio/formats/reader");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { readMedia } = require("../../../dist/src/display/media/file");
const { startWidget } = require("../../support/dashboard");
const { sine } = require("../../support/signals");

const SVG = '<?xml version="1.0"?>\n<!-- a > b -->\n<!DOCTYPE svg PUBLIC "a" "b">\n<svg width="1" height="1"/>';

describe("ui-lab-media", () => {
  it("tells a file's kind from its content, and gives it a name to match", async () => {
    const cases = [
      [SVG, "", "image", "download.svg"],
      [Buffer.from(`\uFEFF${SVG}`, "utf16le"), "C:\\maps\\site.txt", "image", "site.svg"],
      [Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), "/tmp/Logo.PNG", "image", "Logo.PNG"],
      ["BMW and <svg> are words here", "notes.md", "text", "notes.md"],
      ["#pragma once\n", "/music/song.v2.mp3", "text", "song.v2.h"],
      [{ uploaded: [] }, "", "text", "download.json"],
      [Buffer.from([128, 0, 255, 1, 2]), "clip", "binary", "clip.bin"],
    ];
    for (const [payload, given, kind, name] of cases) {
      const media = await readMedia(payload, given);
      assert.deepEqual([media.content.kind, media.name], [kind, name]);
    }
  });

  it("shows any text as it is, and keeps its bytes", async () => {
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: "binary" }), async (rest) => {
        const text = `A long enough start. ${rest}`;
        const { content, file } = await readMedia(text, "");
        assert.deepEqual([content.text, file.toString()], [text, text]);
      }),
    );
  });

  it("cuts a long text between characters", async () => {
    const { content } = await readMedia(Buffer.from("€".repeat(40_000)), "");
    assert.deepEqual([content.isCut, content.text], [true, "€".repeat(33_333)]);
    const pairs = `-${"📡".repeat(140_000)}`;
    assert.ok((await readMedia(pairs, "")).file.equals(Buffer.from(pairs)));
  });

  it("plays a copy of a WAV whose rate browsers refuse, and downloads the original", async () => {
    const media = await startWidget("ui-lab-media");
    const payload = writeWav(sine(50, 1000, 2400, 0.5).fill(0, 0, 1200), 1000);
    await media.send({ payload, filename: "ecg.wav" });
    await media.statusShows(/^ecg\.wav, 4\.84 kB/);
    const { revision, shown } = await media.viewer.ask("frame");
    const { seconds, outline } = shown.content.sound;
    assert.deepEqual([seconds, Math.max(...outline.slice(0, 1200)), Math.max(...outline)], [2.4, 0, 64]);

    const fetch = async (toPlay) => (await media.viewer.ask("piece", { revision, toPlay, offset: 0 })).data;
    const { sampleRateHz, frameCount } = audioInfo(await fetch(true));
    assert.deepEqual([sampleRateHz, frameCount], [8000, 19_200]);
    assert.deepEqual(await fetch(false), payload);
    await media.send({ reset: true });
    await assert.rejects(fetch(false), /newer file/);
  });

  it("keeps what it shows when a file is refused", async () => {
    const media = await startWidget("ui-lab-media");
    await media.send({ payload: "first" });
    await media.refuses({ payload: Buffer.from("fLaC\0 and so on") }, "LAB_BAD_INPUT", /FLAC/);
    assert.equal((await media.viewer.ask("frame")).shown.content.text, "first");
  });
});
