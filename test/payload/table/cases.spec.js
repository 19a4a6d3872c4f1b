// A small file for each kind of export that is easy to misread.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { startNode } = require("../../support/flow");
const { reads, refuses } = require("./support");

const file = (name) => fs.readFileSync(path.join(__dirname, "fixtures", name));
const TEMPS = [21.5, 21.75, 22.5, 22.25];
const WAVE = [0, 1, 0, -1, 0, 1, 0, -1];
const MINUTES = [0, 1, 2, 3].map((minute) => `2024-05-20T08:0${minute}:00`);
const CLOCK = [0, 1, 2, 3].map((second) => 36_900_250 + 1000 * second);
const steps = (first, count = 8) => Array.from({ length: count }, (_, i) => (first + i) / 4000);

const CASES = {
  "numpy-header.txt": { x: [0, 0.5, 1, 1.5, 2], y: [3, 1, 4, 2, 5], yColumns: ["volt"] },
  "counter-thingspeak.csv": { x: MINUTES, y: TEMPS, layout: "ThingSpeak", leftOut: ["entry_id"], guessed: [] },
  "counter-toa5.dat": { x: MINUTES, y: TEMPS, yColumns: ["AirT"], unit: "Deg C" },
  "counter-millis.csv": { xColumn: "timestamp", y: TEMPS },
  "influx-table.csv": { x: MINUTES, y: TEMPS, yColumns: ["temp"] },
  "influx-start-stop.csv": { x: MINUTES, y: TEMPS, xColumn: "_time" },
  "rigol-sequence.csv": { x: steps(-4), y: WAVE, xUnit: "s" },
  "rigol-no-x.csv": { x: steps(-4), y: WAVE, yColumns: ["CH1"], leftOut: ["CH2"] },
  "labview-no-x.lvm": { x: steps(0, 40), y: Array(5).fill(WAVE).flat(), yColumns: ["Force"] },
  "tektronix-side-notes.csv": { x: steps(0), y: WAVE, yColumns: ["CH1"], unit: "V", xUnit: "s" },
  "arduino-two-values.txt": { x: CLOCK, y: TEMPS },
  "arduino-three-values.txt": { x: CLOCK, y: TEMPS },
  "bracketed-time.log": { x: [0, 1, 2, 3].map((second) => `2024-05-20T10:15:0${second}.250`), y: TEMPS },
  "touchstone.s1p": { x: [1e6, 2e6, 3e6, 4e6], y: [0.5, 0.2, 0.4, 0.1], xUnit: "Hz", leftOut: ["S11 imaginary"] },
  "year-first.csv": {
    x: ["05-30", "05-31", "06-01", "06-02"].map((day) => `2023-${day}T12:00:00`),
    guessed: ["dateOrder"],
  },
  "serial-date-and-time.csv": { x: ["20T06", "20T18", "21T06", "21T18"].map((at) => `2024-05-${at}:00:00`), y: TEMPS },
  "serial-timestamp.csv": { x: ["00", "06", "12", "18"].map((hour) => `2024-05-20T${hour}:00:00`), guessed: ["xUnit"] },
  "minutes-seconds.csv": { x: [0, 30_000, 60_000, 90_000] },
  "zone-in-header.csv": { x: [20, 21, 22, 23].map((hour) => `2023-05-20T${hour}:00:00`), timeZone: "-07:00" },
  "two-entities.csv": { x: MINUTES, y: TEMPS, leftOut: ["sensor.humidity"], warnings: /only "sensor.temp" was read/ },
  "restart.csv": { warnings: /^x goes back once: from 2000 to 0/ },
  "three-columns.csv": { yColumns: ["temperature (C)"], leftOut: ["pressure (kPa)"], guessed: ["yColumn"] },
  "overload.csv": { y: [1.5, 1.6, NaN, 1.8, 1.9] },
  "unavailable.csv": { y: [21.5, NaN, 22.5, NaN, 23.5] },
  "stray-line.log": { x: [0, 1, 2, 3], y: TEMPS, skippedLines: 1 },
  "cut-last-line.csv": { x: MINUTES, y: TEMPS, skippedLines: 1 },
};

describe("exports of instruments and loggers", () => {
  for (const [name, expected] of Object.entries(CASES)) {
    it(`reads ${name}, with either line end`, async () => {
      const text = file(name).toString().replaceAll("\r", "");
      for (const lineEnd of ["\n", "\r\n"]) await reads(Buffer.from(text.replaceAll("\n", lineEnd)), expected);
    });
  }

  it("asks for x where a table has only measurements, and takes none for an answer", async () => {
    await refuses(file("no-time-column.csv"), /The columns are temperature, humidity. Set "X column"/);
    await reads(file("no-time-column.csv"), { x: undefined, y: [21.5, 21, 21.5, 21, 22] }, { xColumn: "none" });
  });

  it("finds a scope's channel by its name", () =>
    reads(file("rigol-no-x.csv"), { x: steps(-4), y: WAVE.map((_, i) => 3 + (i % 2)) }, { yColumn: "CH2" }));

  it("gives the spectrum its time base", async () => {
    const node = await startNode("lab-spectrum");
    const peaks = { "rigol-sequence.csv": 1000, "epoch-ns.csv": 0.25, "unit-ns.csv": 25e6 };
    for (const [name, hertz] of Object.entries(peaks)) {
      const { payload } = await node.one({ payload: file(name) });
      const peak = payload.reduce((best, point) => (point.y > best.y ? point : best));
      assert.ok(Math.abs(peak.x / hertz - 1) < 1e-6, `${name}: ${peak.x} Hz`);
    }
  });

  it("says in the message and the status what was read", async () => {
    const node = await startNode("lab-resample");
    const { readAs, units } = await node.one({ payload: file("three-columns.csv") });
    assert.deepEqual([readAs.leftOut, units["temperature (C)"]], [["pressure (kPa)"], "C"]);
    await node.statusShows(/temperature \(C\) by time \(s\), 1 column left out/);
    await node.one({ payload: file("restart.csv") });
    assert.equal((await node.statusShows(/x goes back/)).fill, "yellow");
  });
});
