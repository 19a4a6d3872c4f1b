// Character errors beside fldigi, on the same noisy files, made from fldigi's own transmissions. Takes some minutes.
// fldigi is tuned exactly and has its squelch off. We have ours on, and are set up to 15 Hz off.
const fs = require("node:fs");
const path = require("node:path");
const { readMono } = require("../../dist/src/audio/formats/reader");
const { formatNumber } = require("../../dist/src/base/format");
const { fldigiDecodeAll, fldigiEncode, throughChannel } = require("../peers/support/fldigi");
const { callSigns, randomLetters } = require("../peers/support/psk-texts");
const { band, receive, textIn, textsOf } = require("../radio/band");
const { errorPercent } = require("../radio/errors");
const { benchmark, report } = require("./measure");

const TEXTS = {
  contact: fs.readFileSync(path.join(__dirname, "../radio/fixtures/qso.txt"), "utf8"),
  calls: callSigns(500, 101),
  letters: randomLetters(500, 102),
};
const ALL = Object.keys(TEXTS);
const MISTUNINGS_HZ = [15, -15, 7, -11, 0];

/** Each case is one file for each of its `texts`. Without `atMost`, the target is fldigi's figure. */
const CASES = {
  BPSK31: [
    { name: "−12 dB", texts: [...ALL, ...ALL], channel: { snr: -12 }, atMost: 2.5 },
    { name: "−13 dB", texts: [...ALL, ...ALL], channel: { snr: -13 }, atMost: 8 },
    { name: "−14 dB", texts: ALL, channel: { snr: -14 } },
    ...[-5, 10].flatMap((snr) =>
      ["good", "moderate", "poor"].map((fading) => ({
        name: `${fading}, ${snr} dB`,
        texts: ALL,
        channel: { snr, fading },
      })),
    ),
    { name: "30 Hz a minute, −10 dB", texts: ["calls", "letters"], channel: { snr: -10, drift: 30 } },
    { name: "1,000 ppm, −10 dB", texts: ["calls", "letters"], channel: { snr: -10, ppm: 1000 } },
  ],
  QPSK31: [
    { name: "−10 dB", texts: ["calls", "calls"], channel: { snr: -10 } },
    { name: "−12 dB", texts: ["calls", "calls"], channel: { snr: -12 } },
    { name: "moderate, 0 dB", texts: ["calls", "calls"], channel: { snr: 0, fading: "moderate" } },
  ],
};

const recordings = new Map();
let seed = 1000;

function recording(mode, name) {
  const key = `${mode} ${name}`;
  if (!recordings.has(key)) recordings.set(key, fldigiEncode(TEXTS[name], { mode }));
  return recordings.get(key);
}

function meanErrors(files, reader) {
  const characters = files.reduce((sum, { sent }) => sum + sent.length, 0);
  return files.reduce((sum, file) => sum + errorPercent(file.sent, file[reader]) * file.sent.length, 0) / characters;
}

async function compare(mode, cases) {
  const files = [];
  for (const test of cases) {
    for (const name of test.texts) {
      const wav = await throughChannel(await recording(mode, name), { ...test.channel, seed: ++seed });
      const ours = await textIn(wav, { mode, frequencyHz: 1000 + MISTUNINGS_HZ[seed % MISTUNINGS_HZ.length] });
      files.push({ test, name, sent: TEXTS[name], wav, ours });
    }
  }
  const printed = await fldigiDecodeAll(
    files.map(({ wav }) => wav),
    { mode },
  );
  files.forEach((file, index) => (file.fldigi = printed[index]));
  for (const test of cases) {
    const own = files.filter((file) => file.test === test);
    const fldigi = meanErrors(own, "fldigi");
    const byText = [...new Set(test.texts)].map(
      (name) =>
        `${name} ${formatNumber(
          meanErrors(
            own.filter((file) => file.name === name),
            "ours",
          ),
          2,
        )}`,
    );
    const note = `${byText.join(", ")}; fldigi ${formatNumber(fldigi, 3)}`;
    const atMost = test.atMost ?? Number(formatNumber(fldigi, 3));
    report(`${mode}, ${test.name}`, meanErrors(own, "ours"), { unit: "% errors", atMost, note });
  }
}

/** The weakest and the strongest alternate in the lower half of the band, and the upper half has the levels between. */
async function twentyStations() {
  const stations = [];
  for (let index = 0; index < 20; index++) {
    const name = index % 3 ? "calls" : "letters";
    const frequencyHz = 500 + 100 * index;
    const moved = await throughChannel(await recording("BPSK31", name), {
      snr: 80,
      pad: 0,
      offset: frequencyHz - 1000,
    });
    const snrDb = index < 10 ? (index % 2 ? 20 : -8) : -8 + ((index * 11) % 29);
    stations.push({
      sent: TEXTS[name],
      samples: (await readMono(moved)).samples,
      frequencyHz,
      snrDb,
      at: 1 + ((index * 1.37) % 5),
    });
  }
  const heard = receive(band(180, stations, ++seed));
  const matches = stations.map((station) =>
    heard.filter(({ frequencyHz }) => Math.abs(frequencyHz - station.frequencyHz) < 2),
  );
  const found = matches.filter((own) => own.length > 0).length;
  const errors = stations.map(({ sent }, index) => errorPercent(sent, textsOf(matches[index]).join("")));
  report("twenty stations, found", found, { atLeast: 20 });
  report("twenty stations, invented or split", heard.length - found, { atMost: 0 });
  report("twenty stations, the worst", Math.max(...errors), { unit: "% errors", atMost: 2 });
}

benchmark(async () => {
  for (const [mode, cases] of Object.entries(CASES)) await compare(mode, cases);
  await twentyStations();
});
