// Every node that takes audio takes it in every format.
const assert = require("node:assert/strict");
const { prepareSound } = require("../../dist/src/display/media/sound");
const { readMedia } = require("../../dist/src/display/media/file");
const { audioFixture } = require("../support/audio");
const { deploy, nodeOf } = require("../support/flow");

describe("a FLAC file", () => {
  it("gives each node's result for the same sound as WAV", async () => {
    const settings = { "lab-filter": { frequency: 600 }, "lab-spectrum": {}, "lab-audio-encode": {} };
    const flow = await deploy(Object.entries(settings).map(([id, own]) => nodeOf(id, { id, ...own })));
    for (const id of Object.keys(settings)) {
      const result = async (name) => (await flow.probe(id).one({ payload: audioFixture(name) })).payload;
      assert.deepEqual(await result("tone.flac"), await result("wav-variants/s16.wav"), id);
    }
  });
});

describe("a sound in the media widget", () => {
  it("keeps its own ending, and is played from a WAV copy", async () => {
    for (const ending of ["flac", "ogg", "opus", "aiff"]) {
      const { name, content, playable } = await readMedia(audioFixture(`tone.${ending}`), `a.${ending}`, prepareSound);
      assert.deepEqual([name, content.type, playable.toString("latin1", 8, 12)], [`a.${ending}`, "audio/wav", "WAVE"]);
    }
  });
});
