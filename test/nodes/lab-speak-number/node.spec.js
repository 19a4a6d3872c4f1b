const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { NUMBER_WORDS } = require("../../../dist/src/audio/speech/number-words");
const { readMono } = require("../../../dist/src/audio/formats/reader");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { audioFixture, headerArrays, takeOf, toneWav, withMarkers } = require("../../support/audio");
const { tempDir } = require("../../support/cleanup");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose } = require("../../support/signals");

const start = (settings) => startNode("lab-speak-number", settings);

async function samplesOf(file) {
  return (await readMono(file)).samples;
}

describe("lab-speak-number", () => {
  it("says a number with the clips of its voice, and gives that voice as files or a header", async () => {
    const node = await start({ decimals: 1 });
    const { payload: clips, command } = await node.one({ command: "clips" });
    assert.deepEqual([Object.keys(clips), command], [NUMBER_WORDS, undefined]);

    const { payload, words, duration, sampleRate } = await node.one({ payload: -7.04 });
    assert.deepEqual(words, ["minus", "seven", "point", "zero"]);
    const expected = [];
    for (const word of words) expected.push(...Array(640).fill(0), ...(await samplesOf(clips[word])));
    assertClose(await samplesOf(payload), expected.slice(640), 0);
    assert.equal(duration, (expected.length - 640) / sampleRate);
    await node.statusShows(/^minus seven point zero$/);

    const header = await node.one({ command: "header" });
    assert.deepEqual(
      Object.keys(headerArrays(header.payload)),
      NUMBER_WORDS.map((word) => `audio_${word}`),
    );
  });

  it("uses a folder's clips as they change, and says which words it had to borrow", async () => {
    const voiceDir = tempDir();
    const save = (name, file) => fs.writeFileSync(path.join(voiceDir, name), file);
    save("1.wav", toneWav(500, 44100, 0.1));
    save("Two.WAV", toneWav(600, 8000, 0.2));
    save("grams.mp3", audioFixture("tone.mp3"));
    const node = await start({ voiceDir, wordGap: 0, sampleRate: 8000 });
    assert.equal((await node.one({ payload: 12 })).duration, 0.3);
    const withUnit = await node.one({ payload: 1, unitClip: "Grams" });
    assert.deepEqual([withUnit.words, withUnit.duration], [["one", "grams"], 4801 / 8000]);
    save("1.wav", toneWav(500, 8000, 0.4));
    assert.equal((await node.one({ payload: 1 })).duration, 0.4);
    await node.one({ payload: -1 });
    assert.equal((await node.statusShows(/^built-in voice for minus$/)).fill, "yellow");
    assert.match((await node.one({ command: "header" })).payload, /AUDIO_GRAMS_INDEX 12/);

    await node.refuses({ payload: 1, unitClip: "kilos" }, "LAB_BAD_SETTING", /no clip "kilos"/);
    save("3.wav", toneWav(300, 1000, 6));
    await node.refuses({ payload: 1 }, "LAB_LIMIT", /"three" lasts over 5 s/);
    save("one.wav", "");
    await node.refuses({ payload: 1 }, "LAB_FILE", /both stand for "one"/);
  });

  it("says words with one take's clips, split at its pauses or its markers, beside a folder's", async () => {
    const voiceDir = tempDir();
    const voiceFile = path.join(voiceDir, "take.wav");
    const take = writeWav(takeOf([0.1, 0.2, 0.4]), 8000);
    fs.writeFileSync(voiceFile, take);
    fs.writeFileSync(path.join(voiceDir, "21.wav"), toneWav(500, 8000, 0.8));
    const node = await start({ voiceDir, voiceFile, sayAs: "words", wordGap: 0 });
    await node.refuses({ payload: 240 }, "LAB_BAD_INPUT", /take.wav: The recording has 3 sounds.*12 names/);
    const said = async (msg) => {
      const { words, duration } = await node.one(msg);
      return `${words.join(" ")} ${duration.toFixed(2)}`;
    };
    // A trimmed word keeps 10 ms of silence at each end.
    assert.equal(await said({ payload: 240, voiceWords: "2 100 40" }), "two hundred forty 0.76");
    assert.equal(await said({ payload: 221, voiceWords: "2 100 40" }), "two hundred 21 1.14");

    const markers = ["-", "Forty", "2"].map((label, at) => ({ at: [3200, 8000, 12_000][at], label }));
    fs.writeFileSync(voiceFile, withMarkers(take, markers));
    assert.equal(await said({ payload: -40 }), "minus forty 0.34");
    await node.one({ payload: 2012 });
    await node.statusShows(/^built-in voice for twelve, thousand$/);
  });

  it('runs the example "Talking scale"', async () => {
    const [sound, header] = ["weight.wav", "clips.h"].map((name) => path.join(tempDir(), name));
    const changes = {
      "talkscale.save": { filename: sound },
      "talkscale.play": { command: "echo" },
      "talkscale.clips": { filename: header },
    };
    const flow = await deploy(example("Talking scale", changes));
    await flow.probe("talkscale.sensor").send({ payload: "53687\n".repeat(60) });
    const [played] = await flow.probe("talkscale.play").messages();
    assert.deepEqual([played.payload.trim(), played.words], [sound, ["one", "hundred", "twenty", "five"]]);
    assert.ok((await samplesOf(fs.readFileSync(sound))).length > 16_000);

    flow.probe("talkscale.voice").node.receive({});
    await flow.probe("talkscale.clips").messages();
    assert.match(fs.readFileSync(header, "utf8"), /AUDIO_CLIP_COUNT 12/);
  });
});
