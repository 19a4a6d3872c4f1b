// Compressed recordings to 5 kHz through the node, beside the ffmpeg command.
const fs = require("node:fs");
const path = require("node:path");
const { run } = require("../peers/support/programs");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { benchmark, extraMemoryMb, loopDelayMs, race, report, reportRatio, timeMs } = require("./measure");

async function record(ending, seconds) {
  const file = path.join(tempDir(), `in.${ending}`);
  await run("ffmpeg", [
    "-v",
    "error",
    "-f",
    "lavfi",
    "-i",
    `anoisesrc=c=pink:r=48000:d=${seconds}:seed=1`,
    "-ac",
    2,
    file,
  ]);
  return file;
}

benchmark(async () => {
  const node = await startNode("lab-audio-encode", { format: "raw" });
  node.keep = false;
  for (const ending of ["flac", "ogg", "opus", "m4a"]) {
    const files = [await record(ending, 18), await record(ending, 180)];
    const [encodeShort, encode] = files
      .map((file) => fs.readFileSync(file))
      .map((payload) => () => node.send({ payload }));
    const ffmpeg = () =>
      run("ffmpeg", ["-v", "error", "-i", files[1], "-ac", 1, "-ar", 5000, "-f", "u8", "-"], { encoding: "buffer" });
    await encodeShort();
    const memoryMb = await extraMemoryMb(encode);
    const [oursMs, theirsMs] = await race(encode, ffmpeg, 3);
    reportRatio(`3 minutes of ${ending}`, oursMs, "ffmpeg", theirsMs);
    report("  against a tenth of that", oursMs / (await timeMs(encodeShort, 3)), { unit: "times as long", atMost: 15 });
    report("  extra memory", memoryMb, { unit: "MB" });
    report("  event loop held", await loopDelayMs(encode), { unit: "ms", atMost: 50 });
  }
});
