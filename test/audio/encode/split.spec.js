const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { encodeAudio } = require("../../../dist/src/audio/encode/clips");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { takeOf, withMarkers } = require("../../support/audio");
const { tempDir } = require("../../support/cleanup");
const { assertClose, noise } = require("../../support/signals");

const RAW = { format: "raw", bits: 16, sampleRateHz: 8000 };
/** Each sample tells its own place. */
const RAMP = writeWav(
  Float32Array.from({ length: 8000 }, (_, at) => at / 32768),
  8000,
);

const encode = (recording, split, more) =>
  encodeAudio([{ name: "Take 1.wav", ...recording }], { ...RAW, split, ...more });

/** Each clip's name, first sample and length. */
async function marked(recording, split, more) {
  const { clips, output } = await encode(recording, { at: "markers", ...split }, more);
  return clips.map(({ name, offset, samples }) => [name, output.readInt16LE(offset), samples].join(" "));
}

async function starts(samples, split) {
  const splitting = { at: "silences", pauseSeconds: 0.25, silenceDb: -40, ...split };
  return (await encode({ audio: writeWav(samples, 8000) }, splitting)).clips.map(({ start }) => start);
}

describe("splitting a recording", () => {
  it("gives a clip for each region, and for each point up to the next marker", async () => {
    const markers = [
      { at: 5000, label: "on/off" },
      { at: 100, length: 50, label: "Yes!" },
      { at: 1000, label: "no" },
      { at: 3000 },
    ];
    const audio = withMarkers(RAMP, markers);
    assert.deepEqual(await marked({ audio }), ["yes 100 50", "no 1000 2000", "on_off 5000 3000"]);
    assert.deepEqual(await marked({ audio }, {}, { fromSeconds: 0.25, toSeconds: 0.75 }), [
      "no 2000 1000",
      "on_off 5000 1000",
    ]);
    assert.deepEqual(await marked({ audio }, { names: ["a", "b", "c"] }), ["a 100 50", "b 1000 2000", "c 5000 3000"]);
  });

  it("numbers markers that have no labels, and reads labels in UTF-8 or Windows-1252", async () => {
    const unlabelled = withMarkers(RAMP, [{ at: 0 }, { at: 10 }]);
    assert.deepEqual(await marked({ audio: unlabelled }), ["take_1_1 0 10", "take_1_2 10 7990"]);
    for (const encoding of ["utf8", "latin1"]) {
      const audio = withMarkers(RAMP, [{ at: 8, label: Buffer.from("fünf", encoding) }]);
      assert.deepEqual(await marked({ audio }), ["funf 8 7992"]);
    }
  });

  it("ends a clip where its loop does, which is how REAPER writes a region", async () => {
    const audio = withMarkers(RAMP, [
      { at: 1000, label: "region", loop: [1000, 1500] },
      { at: 4000, label: "point", loop: [200, 5000] },
    ]);
    assert.deepEqual(await marked({ audio }), ["region 1000 500", "point 4000 4000"]);
  });

  it("reports the tags and the markers of a file that is left whole", async () => {
    const audio = withMarkers(RAMP, [{ at: 8 }], { INAM: "Door bell", IART: "Me", ISFT: "An editor" });
    const [{ samples, markers, tags }] = (await encode({ audio })).clips;
    assert.deepEqual([samples, markers, tags], [8000, 1, { title: "Door bell", artist: "Me" }]);
  });

  it("takes Audacity's labels, pasted or beside the file, but not a transcript", async () => {
    const labels = "0,125000\t0,250000\ttry again\r\n\\\t100.0\t900.0\r\n\r\n0.5\t0.5\t7\r\n";
    const expected = ["try_again 1000 1000", "7 4000 4000"];
    assert.deepEqual(await marked({ audio: RAMP }, { labels }), expected);
    const folder = tempDir();
    const [file, beside] = ["take.wav", "take.txt"].map((name) => path.join(folder, name));
    fs.writeFileSync(file, RAMP);
    fs.writeFileSync(beside, `\uFEFF${labels}`, "utf16le");
    assert.deepEqual(await marked({ file }), expected);
    fs.writeFileSync(beside, "Hello there");
    await assert.rejects(marked({ file }), /no markers.*at silences/);
    await assert.rejects(marked({ audio: RAMP }, { labels: "0 1 a\n2 1 b" }), /Line 2 of the labels/);
    await assert.rejects(marked({ audio: RAMP }, { labels: "0 1 a\n2 3 b" }), /"b" starts at 2 s.*lasts 1 s/);
  });

  it("finds words between pauses, through hiss and an offset, and takes no click for one", async () => {
    const take = takeOf([0.2, 0.3, 0.2]);
    const hiss = noise(take.length, 1);
    const dirty = take.map((sample, at) => sample + 0.1 + 0.02 * hiss[at]);
    dirty[400] = 0.9;
    for (const samples of [take, dirty]) assertClose(await starts(samples), [0.47, 1.17, 1.97], 1e-9);
    assert.equal((await starts(take, { pauseSeconds: 0.6 })).length, 1);
  });

  it("refuses names that do not match the sounds, and says where those are", async () => {
    await assert.rejects(starts(takeOf([0.2, 0.3]), { names: ["a", "b", "c"] }), /2 sounds \(at 0.5, 1.2 s\).*3 names/);
  });
});
