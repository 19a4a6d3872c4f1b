// Ten minutes of 44.1 kHz stereo to 5 kHz through the node, beside sox.
const fs = require("node:fs");
const path = require("node:path");
const { RateConverter } = require("../../dist/src/signal/resample/rate-converter");
const { convolvePlain, convolveSimd } = require("../../dist/src/signal/resample/rate-kernel");
const { run } = require("../peers/support/programs");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { benchmark, extraMemoryMb, loopDelayMs, race, report, reportRatio, timeMs } = require("./measure");

async function record(seconds) {
  const file = path.join(tempDir(), "in.wav");
  await run("sox", [
    "-R",
    "-n",
    "-r",
    44100,
    "-c",
    2,
    "-b",
    16,
    file,
    "synth",
    seconds,
    "pinknoise",
    "sine",
    "100-9000",
    "vol",
    0.5,
  ]);
  return file;
}

/** Gives the function that encodes a file. The results are dropped, as a flow would. */
async function encoder(settings, file) {
  const node = await startNode("lab-audio-encode", settings);
  node.keep = false;
  const payload = fs.readFileSync(file);
  return () => node.send({ payload });
}

benchmark(async () => {
  const file = await record(600);
  const fileMb = fs.statSync(file).size / 1e6;
  const sox = () => run("sox", [file, "-b", 8, "-c", 1, path.join(path.dirname(file), "out.wav"), "rate", "-v", 5000]);

  for (const format of ["wav", "c-header"]) {
    const encode = await encoder({ format }, file);
    // The first message also starts the worker.
    const memoryMb = await extraMemoryMb(encode);
    const [oursMs, soxMs] = await race(encode, sox);
    reportRatio(`10 minutes to ${format}`, oursMs, "sox", soxMs, 0.8);
    report("extra memory", memoryMb / fileMb, {
      unit: "of the file's size",
      atMost: 2,
      note: `${fileMb.toFixed(0)} MB file`,
    });
    report("event-loop delay", await loopDelayMs(encode), { unit: "ms", atMost: 50 });
  }

  const longMs = await timeMs(await encoder({ format: "wav" }, file), 3);
  const shortMs = await timeMs(await encoder({ format: "wav" }, await record(60)), 5);
  report("10 minutes against 1", longMs / shortMs, { unit: "times as long", atMost: 13 });
  report("10 minutes to ADPCM", await timeMs(await encoder({ format: "raw", bits: 4 }, file), 3), { unit: "ms" });

  const minute = new Float32Array(60 * 44100).map(Math.random);
  const convert = (kernel) => timeMs(() => new RateConverter(44100, 5000, kernel).process(minute));
  reportRatio("SIMD kernel, 1 minute", await convert(convolveSimd), "the plain twin", await convert(convolvePlain));
});
