// The compiled sketch in an emulated Uno, against a pin-level chip.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { CHIP_MODES } = require("../../dist/src/device/hx71x/chip");
const { parseFirmwareLine } = require("../../dist/src/device/hx71x/protocol");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { ROOT } = require("../support/project");
const { until } = require("../support/wait");
const { buildSketch } = require("./support/arduino");
const { Hx71x } = require("./support/hx71x");
const { PYTHON, run } = require("./support/programs");
const { Uno } = require("./support/uno");

const SKETCH = path.join(ROOT, "firmware/hx710/hx710.ino");
const [LOW_RAIL, HIGH_RAIL] = [-8388608, 8388607];

/** A rival interrupt: 70 µs of every 250, long enough to power the chip down if it struck while the clock is high. */
const SLOW_INTERRUPT = `
ISR(TIMER2_COMPA_vect) { delayMicroseconds(70); }
void initVariant() { TCCR2A = _BV(WGM21); TCCR2B = _BV(CS22); OCR2A = 62; TIMSK2 = _BV(OCIE2A); }`;

function buildChanged(change) {
  const file = path.join(tempDir(), "changed.ino");
  fs.writeFileSync(file, change(fs.readFileSync(SKETCH, "utf8")));
  return buildSketch(file);
}

describe("the HX710 firmware", () => {
  let hex;
  before(async () => (hex = await buildSketch(SKETCH)));

  function board(options, image = hex) {
    const uno = new Uno(image);
    const chip = new Hx71x(uno, { signal: (pulses) => 1000 * pulses, ...options });
    /** Runs the board, and gives the reports that it finished meanwhile. */
    const reports = (seconds) => {
      const from = uno.printed.lastIndexOf("\n") + 1;
      uno.run(seconds);
      const lines = uno.printed.slice(from).split("\r\n").slice(0, -1);
      return lines.map(parseFirmwareLine).filter((line) => line?.kind === "report");
    };
    return { uno, chip, reports };
  }
  const distinct = (reports) => [...new Set(reports.map(({ pulses, counts }) => `${pulses}: ${counts}`))];

  for (const [chipName, modes] of Object.entries(CHIP_MODES)) {
    it(`gives the node exact values and both rails in every mode of the ${chipName}`, async () => {
      const valuesOf = (pulses) => [
        -pulses,
        0,
        LOW_RAIL,
        -1,
        LOW_RAIL + 1,
        HIGH_RAIL,
        HIGH_RAIL - 1,
        0x2aaa00 + pulses,
      ];
      const waiting = { 25: [], 26: [], 27: [] };
      const IDLE = 4242;
      const { uno } = board({ chip: chipName, signal: (pulses) => waiting[pulses].shift() ?? IDLE });
      const port = { id: "port", type: "lab-serial-port", path: (await uno.plug()).path, baudRate: 115200 };
      const node = await startNode("lab-hx710", { port: "port", chip: chipName, rejectSpikes: false }, [port]);
      const seen = [];
      node.onMessage = ({ payload, sensorMode }, output) => {
        if (output === 0 && payload !== IDLE) seen.push([sensorMode, payload]);
        if (payload.event === "saturated") seen.push(["saturated", payload.raw]);
      };
      await node.statusShows(/connected/);
      uno.start();
      for (const [at, mode] of modes.entries()) {
        await node.send({ command: "mode", payload: mode });
        await until(() => node.outputs[0].at(-1)?.sensorMode === mode, mode, 120_000);
        const values = valuesOf(25 + at);
        waiting[25 + at].push(...values);
        await until(() => seen.length >= values.length, "the values", 120_000);
        const expected = values.map((value) => [[LOW_RAIL, HIGH_RAIL].includes(value) ? "saturated" : mode, value]);
        assert.deepEqual(seen.splice(0), expected);
      }
      assert.ok(node.outputs[1].some(({ payload }) => payload.event === "greeting" && payload.version === 1));
      await node.send({ command: "status" });
      const { lost, corrupt } = node.outputs[1].findLast(({ payload }) => payload.event === "status").payload;
      assert.deepEqual({ lost, corrupt }, { lost: 0, corrupt: 0 });
    });
  }

  it("keeps up with 80 conversions a second, at 115200 baud, with checksums that Python confirms", async () => {
    let next = LOW_RAIL;
    const { uno, reports } = board({ chip: "HX711", rateHz: 80, signal: () => next++ });
    const sent = reports(1);
    assert.ok(sent.length >= 73, `${sent.length} reports`);
    sent.forEach(({ sequence, counts, deviceMs }, at) => {
      assert.deepEqual([sequence, counts - sent[0].counts], [at, at]);
      assert.ok(Math.abs(deviceMs - sent[0].deviceMs - 12.5 * at) <= 2);
    });
    assert.ok(Math.abs(uno.usart.baudRate / 115200 - 1) < 0.025);
    const frames = [...uno.printed.matchAll(/^\$(.*)\*(\w{4})\r\n/gm)];
    const script = "import sys,binascii\nfor l in sys.stdin: print('%04X' % binascii.crc_hqx(l.strip().encode(), 0))";
    const printed = await run(PYTHON, ["-c", script], { input: frames.map((frame) => frame[1]).join("\n") });
    assert.deepEqual(
      frames.map((frame) => frame[2]),
      printed.trim().split("\n"),
    );
  });

  it("ignores all but its three commands", () => {
    const { uno, reports } = board({ chip: "HX711", rateHz: 80 });
    uno.receive("M24\nM28\nM266\nM2\nxM26\nAT+M26 and more than any buffer holds\n\0\xff\n");
    assert.deepEqual(distinct(reports(0.3)), ["25: 25000"]);
    uno.receive("M27\r\n");
    assert.deepEqual(distinct(reports(0.3)).slice(-1), ["27: 27000"]);
  });

  for (const shorted of [false, true]) {
    it(`reports a ${shorted ? "shorted" : "missing"} sensor, and restores its mode when it returns`, () => {
      const { uno, chip, reports } = board({ chip: "HX711", rateHz: 80 });
      uno.receive("M26\n");
      assert.deepEqual(distinct(reports(0.21)), ["26: 26000"]);
      chip.disconnect({ shorted });
      assert.deepEqual(distinct(reports(1.1)), ["26: undefined"]);
      chip.connect();
      assert.deepEqual(distinct(reports(0.3)), ["26: 26000"]);
    });
  }

  it("keeps the timing under a slow interrupt, which breaks it once the masking is taken out", async () => {
    const options = { chip: "HX711", rateHz: 80 };
    const masked = board(options, await buildChanged((source) => source + SLOW_INTERRUPT));
    assert.deepEqual(distinct(masked.reports(0.5)), ["25: 25000"]);
    const unmasked = await buildChanged((source) => source.replace("noInterrupts();", "") + SLOW_INTERRUPT);
    assert.throws(() => board(options, unmasked).reports(0.5), /the clock was high for/);
  });
});
