// The speed, memory, latency and squelch of the PSK demodulator. radio-fldigi.bench.js has its error rates.
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { PskDemodulator } = require("../../dist/src/radio/psk/demodulator");
const { pskBits } = require("../../dist/src/radio/psk/modulator");
const { randomLetters } = require("../peers/support/psk-texts");
const { band, mixedStations, RATE, rawPcm, receive, textsOf } = require("../radio/band");
const { startNode } = require("../support/flow");
const { benchmark, loopDelayMs, report, timeMs } = require("./measure");

/** A file through the node: its worker, and every message of both outputs. */
async function reportSpeed(name, audio, settings, atLeast) {
  const node = await startNode("lab-psk-demodulate", settings);
  node.keep = false;
  const payload = writeWav(audio, RATE);
  const ms = await timeMs(() => node.send({ payload }), 3);
  report(name, audio.length / RATE / (ms / 1000), { unit: "times real time", atLeast });
}

/** The longest wait from a character's last bit to its printing. */
function worstLatencySeconds(snrDb) {
  const text = "et tu, N0CALL";
  const audio = band(10, [{ text, snrDb, at: 2 }], 7);
  const waits = [];
  let fed = 0;
  const character = () => {
    const symbols = 1 + pskBits(text.slice(0, waits.length + 1), { postamble: 0 }).length;
    waits.push(fed / RATE - 2 - symbols / 31.25);
  };
  const demodulator = new PskDemodulator(RATE, {}, { character, transmission: () => undefined });
  while (fed < audio.length) demodulator.process(audio.subarray(fed, (fed += 80)));
  return waits.length === text.length ? Math.max(...waits) : Infinity;
}

async function growthMb(node, payload, rounds) {
  const held = () => {
    global.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return (heapUsed + arrayBuffers) / 1e6;
  };
  await node.send({ payload });
  const before = held();
  for (let round = 0; round < rounds; round++) await node.send({ payload });
  return held() - before;
}

benchmark(async () => {
  const one = band(240, [{ text: randomLetters(800, 1), snrDb: -10 }]);
  const stations = Array.from({ length: 20 }, (_, index) => ({
    text: randomLetters(170, index),
    frequencyHz: 500 + 100 * index,
    snrDb: -8 + ((index * 11) % 29),
  }));
  const twenty = band(60, stations);
  await reportSpeed("one channel", one, { frequency: 1000 }, 500);
  await reportSpeed(
    "one channel, ten times as long",
    band(2400, [{ text: randomLetters(8000, 1), snrDb: -10 }]),
    { frequency: 1000 },
    500,
  );
  await reportSpeed("twenty stations", twenty, {}, 30);

  await reportSpeed("twenty stations of mixed modes", band(60, mixedStations(50)), { mode: "auto" }, 30);

  const noise = band(600, [], 99);
  for (const options of [{ frequencyHz: 1000 }, {}, { mode: "QPSK31" }, { mode: "auto" }]) {
    const printed = textsOf(receive(noise, options)).join("").length;
    report(`ten minutes of noise, ${JSON.stringify(options)}`, printed, { unit: "characters", atMost: 5 });
  }
  for (const snrDb of [10, -11])
    report(`live latency at ${snrDb} dB`, worstLatencySeconds(snrDb), { unit: "s", atMost: 2 });

  const live = await startNode("lab-psk-demodulate", { rawFormat: "s16le", rawSampleRate: RATE });
  live.keep = false;
  const payload = rawPcm(twenty);
  const heldMs = await loopDelayMs(() => live.send({ payload }));
  report("event loop held, twenty stations live", heldMs, { unit: "ms", atMost: 50 });
  report("memory growth in half an hour of them", await growthMb(live, payload, 30), { unit: "MB", atMost: 5 });
});
