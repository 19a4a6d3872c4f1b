// Character errors on a real band, beside fldigi on the same files. fldigi is tuned exactly and has its squelch off.
// The node searches the whole band in every mode, with its squelch on.
const fs = require("node:fs");
const { readMono } = require("../../dist/src/audio/formats/reader");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { formatNumber } = require("../../dist/src/base/format");
const { fldigiDecodeAll, fldigiEncode } = require("../peers/support/fldigi");
const { callSigns, randomLetters } = require("../peers/support/psk-texts");
const { band, mixedStations, RATE } = require("../radio/band");
const { CONDITIONS } = require("../radio/conditions");
const { errorPercent } = require("../radio/errors");
const { OFF_AIR, OFF_AIR_HZ } = require("../radio/off-air");
const { startNode } = require("../support/flow");
const { corpus } = require("../support/project");
const { benchmark, report } = require("./measure");

const SENT = `${callSigns(75, 201)} ${randomLetters(75, 202)}`;
const SEEDS = [3, 4, 5];
const SAME_STATION_HZ = 10;

function textNear(messages, frequencyHz) {
  const own = messages.filter(({ frequency }) => Math.abs(frequency - frequencyHz) < SAME_STATION_HZ);
  return own.map(({ payload }) => payload).join("");
}

/** Each file has `sent` and `wav`. Without `atMost`, the target is fldigi's figure. */
async function compare(node, cases, frequencyHz, atMost) {
  const files = Object.values(cases).flat();
  const printed = await fldigiDecodeAll(
    files.map(({ wav }) => wav),
    { frequency: frequencyHz },
  );
  for (const [name, own] of Object.entries(cases)) {
    const characters = own.reduce((sum, { sent }) => sum + sent.length, 0);
    let [ours, fldigi] = [0, 0];
    for (const file of own) {
      const text = textNear(await node.send({ payload: file.wav }), frequencyHz);
      ours += (errorPercent(file.sent, text) * file.sent.length) / characters;
      fldigi += (errorPercent(file.sent, printed[files.indexOf(file)]) * file.sent.length) / characters;
    }
    const rounded = (percent) => Number(percent.toFixed(2));
    const note = `fldigi ${formatNumber(fldigi, 3)}`;
    report(name, rounded(ours), { unit: "% errors", atMost: atMost ?? rounded(fldigi), note });
  }
}

async function mixedModes(node) {
  const stations = mixedStations(20);
  const heard = await node.send({ payload: writeWav(band(32, stations, 11), RATE) });
  const isNamed = ({ mode, reverse, frequencyHz }) =>
    heard.some((msg) => Math.abs(msg.frequency - frequencyHz) < 2 && msg.mode === mode && !!msg.reverse === reverse);
  const errors = stations.map(({ text, frequencyHz }) => errorPercent(text, textNear(heard, frequencyHz)));
  report("twenty mixed stations, found and named", stations.filter(isNamed).length, { atLeast: 20 });
  report("twenty mixed stations, messages", heard.length, { atMost: 20 });
  report("twenty mixed stations, the worst", Math.max(...errors), { unit: "% errors", atMost: 2 });
}

benchmark(async () => {
  const node = await startNode("lab-psk-demodulate", { mode: "auto" });
  const offAir = Object.entries(OFF_AIR).map(([name, sent]) => ({ sent, wav: fs.readFileSync(corpus(name)) }));
  await compare(node, { "off the air": offAir }, OFF_AIR_HZ, 2);

  const { samples } = await readMono(await fldigiEncode(SENT));
  const simulated = Object.entries(CONDITIONS).map(([name, apply]) => [
    name,
    SEEDS.map((seed) => ({ sent: SENT, wav: writeWav(apply(samples, seed), RATE) })),
  ]);
  await compare(node, Object.fromEntries(simulated), 1000);
  await mixedModes(node);
});
