const assert = require("node:assert/strict");
const fc = require("fast-check");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { fileRows, Spectrogram, toColumns } = require("../../../dist/src/display/waterfall/spectrogram");
const { Stations } = require("../../../dist/src/display/waterfall/stations");
const { Waterfall } = require("../../../dist/src/display/waterfall/rows");
const { noise, sine } = require("../../support/signals");

const ANALYSIS = { minFrequency: 0, history: 30 };

function peakOf({ band, levelsDb }) {
  const levelDb = Math.max(...levelsDb);
  return {
    levelDb,
    hz: band.fromHz + ((levelsDb.indexOf(levelDb) + 0.5) / levelsDb.length) * (band.toHz - band.fromHz),
  };
}

function flatRow(levelDb, peakDb = levelDb, toHz = 4000) {
  return { band: { fromHz: 0, toHz }, levelsDb: new Float32Array(256).fill(levelDb).fill(peakDb, 101, 102) };
}

describe("a spectrogram", () => {
  it("keeps a lone peak at its full height and in its place, at any width", () => {
    fc.assert(
      fc.property(fc.nat(499), fc.integer({ min: 1, max: 1500 }), (at, columns) => {
        const spread = toColumns(new Float32Array(500).fill(1, at, at + 1), -0.5, 499.5, columns);
        assert.equal(Math.max(...spread), 1);
        assert.ok(
          Math.abs(spread.indexOf(1) + 0.5 - ((at + 0.5) * columns) / 500) <= Math.max(1, columns / 1000 + 0.5),
        );
      }),
    );
  });

  it("shows a tone of a tenth of full scale at its frequency and at −20 dB", () => {
    const spectrogram = new Spectrogram(8000, { ...ANALYSIS, minFrequency: 500, maxFrequency: 2500 });
    const { hz, levelDb } = peakOf(spectrogram.process(sine(1000, 8000, 8000, 0.1)).at(-1));
    assert.ok(Math.abs(hz - 1000) < 1 && Math.abs(levelDb + 20) < 0.1, `${hz} Hz, ${levelDb} dB`);
  });

  it("gives the same rows however the stream is cut", () => {
    const [samples, analysis] = [noise(1500), { ...ANALYSIS, history: 200, resolution: 20 }];
    const whole = new Spectrogram(1000, analysis).process(samples);
    assert.equal(whole.length, 2);
    fc.assert(
      fc.property(fc.nat(1500), (cut) => {
        const spectrogram = new Spectrogram(1000, analysis);
        assert.deepEqual(
          [...spectrogram.process(samples.subarray(0, cut)), ...spectrogram.process(samples.subarray(cut))],
          whole,
        );
      }),
      { numRuns: 20 },
    );
  });

  it("squeezes a long file without losing a short beep, and gives a row for a very short one", async () => {
    const samples = new Float32Array(400_000);
    samples.set(sine(300, 1000, 50), 200_400);
    const rows = await fileRows(writeWav(samples, 1000), { ...ANALYSIS, resolution: 10 });
    assert.ok(rows.length > 390 && rows.length <= 400);
    const heard = rows.flatMap((row, at) => (peakOf(row).levelDb > -40 ? at / rows.length : []));
    assert.ok(heard.length > 0 && heard.every((fraction) => Math.abs(fraction - 0.5) < 0.01));
    assert.equal((await fileRows(writeWav(sine(300, 1000, 10), 1000), ANALYSIS)).length, 1);
  });
});

describe("a waterfall", () => {
  it("spans its colours from the noise to the peak, within its range, or from a set floor", () => {
    const levelsOf = (waterfall, row) => (waterfall.add(row), Object.values(waterfall.frame({ columns: 8 }).levels));
    assert.deepEqual(levelsOf(new Waterfall(60), flatRow(-70, -30)), [-74, -30]);
    assert.deepEqual(levelsOf(new Waterfall(60), flatRow(-70)), [-74, -44]);
    assert.deepEqual(levelsOf(new Waterfall(60), flatRow(-300, 0)), [-60, 0]);
    assert.deepEqual(levelsOf(new Waterfall(50, -90), flatRow(-70, 0)), [-90, -40]);
  });

  it("sends only the rows that a browser lacks, and all again when the levels or the band change", () => {
    const waterfall = new Waterfall(60);
    let have;
    const rowsSentAfter = (...rows) => {
      rows.forEach((row) => waterfall.add(row));
      return (have = waterfall.frame({ columns: 8, have })).data.length / 8;
    };
    assert.equal(rowsSentAfter(...Array(450).fill(flatRow(-70, -30))), 400);
    assert.equal(rowsSentAfter(flatRow(-70, -28), flatRow(-70)), 2);
    assert.equal(rowsSentAfter(flatRow(-70, -10)), 400);
    assert.equal(rowsSentAfter(flatRow(-70, -10, 8000)), 1);
  });
});

describe("stations", () => {
  it("gathers live characters while a station drifts, and names its sender once the call is whole", () => {
    const stations = new Stations();
    [..."CQ\r\nde k1ab"].forEach((character, at) => stations.hear(1000 + 2 * at, character, undefined, 0));
    assert.deepEqual(stations.since(0), [
      { id: 1, frequencyHz: 1020, text: "CQ de k1ab", callSign: undefined, snrDb: undefined },
    ]);
    stations.hear(1020, "c ", undefined, 0);
    assert.equal(stations.since(0)[0].callSign, "K1ABC");
  });

  it("lets a finished transmission replace its characters, and the next start afresh", () => {
    const stations = new Stations();
    stations.hear(1000, "73 dx", undefined, 0);
    stations.hear(1001, "73 de DL/G4XYZ/P", 9, 0);
    assert.deepEqual(
      stations.since(0).map(({ text, callSign }) => [text, callSign]),
      [["73 de DL/G4XYZ/P", "DL/G4XYZ/P"]],
    );
    stations.hear(1001, "C", undefined, 0);
    assert.equal(stations.since(0)[0].text, "C");
  });

  it("forgets those that have scrolled away, and all but the latest forty", () => {
    const stations = new Stations();
    for (let at = 0; at < 50; at++) stations.hear(100 * at, "x", undefined, at);
    assert.equal(stations.since(0).length, 40);
    assert.deepEqual(
      stations.since(48).map(({ frequencyHz }) => frequencyHz),
      [4800, 4900],
    );
  });
});
