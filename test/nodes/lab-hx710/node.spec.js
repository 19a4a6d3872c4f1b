const assert = require("node:assert/strict");
const { randomUUID } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { reportLine } = require("../../../dist/src/device/hx71x/protocol");
const { afterTest } = require("../../support/cleanup");
const { deploy } = require("../../support/flow");
const { writeTree } = require("../../support/tree");
const { example } = require("../../support/project");
const { nodeRed } = require("../../support/runtime");
const { calibrated, eventsOf, hold, startSensor: start, values } = require("../../support/sensor");
const { assertClose } = require("../../support/signals");
const { until } = require("../../support/wait");

const SIMULATOR = { id: "port", type: "lab-serial-port", simulate: true };
const FIXTURE = fs.readFileSync(path.join(__dirname, "fixtures/calibration-1.json"), "utf8");

const near = (actual, expected) => assertClose([actual], [expected], 1e-6 * Math.abs(expected) + 1e-9);

async function withStored(content, settings) {
  const id = randomUUID();
  const folder = writeTree({ [`${id}.json`]: content }, path.join((await nodeRed()).userDir, "labkit/calibration"));
  return { node: await start({ id, ...settings }), file: path.join(folder, `${id}.json`) };
}

describe("lab-hx710 with lines as messages", () => {
  it("gives counts from text, a Buffer or a number, and banners as events", async () => {
    const node = await start();
    assert.deepEqual(await values(node, "HX711 Demo\r\n12\r\n-13"), [12, -13]);
    assert.deepEqual(await values(node, Buffer.from("14\r\n")), [14]);
    const { payload, raw, unit, timestamp, calibrated } = await node.one({
      payload: 15,
      timestamp: "2024-05-01T00:00Z",
    });
    assert.deepEqual([payload, raw, unit, timestamp, calibrated], [15, 15, "counts", Date.UTC(2024, 4, 1), false]);
    assert.deepEqual(eventsOf(node), [{ event: "text", message: "HX711 Demo" }]);
  });

  it("keeps the unit that a sketch printed", async () =>
    assert.equal((await (await start()).one({ payload: "4211,1.25,kg," })).unit, "kg"));

  it("joins the pieces of a stream, without its first line", async () => {
    const node = await start({ framing: "stream" });
    assert.deepEqual([await values(node, "376\r\n84"), await values(node, Buffer.from("21\r\n5"))], [[], [8421]]);
  });

  it("sends the good lines of a message, and names the cure for the bad one", async () => {
    const node = await start();
    await node.refuses({ payload: "5\n8421376\n6" }, "LAB_BAD_INPUT", /offset binary/);
    assert.deepEqual(
      node.outputs[0].map(({ payload }) => payload),
      [5, 6],
    );
    await node.refuses({ payload: "1".repeat(4e6 + 1) }, "LAB_LIMIT");
  });

  it("times a long log by the device's clock, ending at its arrival", async () => {
    const payload = Array.from({ length: 300 }, (_, at) => reportLine(at, 100 * at, 5000)).join("");
    const sent = await (await start()).send({ payload, timestamp: 1e12 });
    assert.deepEqual(
      sent.map(({ timestamp }) => timestamp),
      Array.from({ length: 300 }, (_, at) => 1e12 - 100 * (299 - at)),
    );
  });

  it("reports lost and corrupt lines, with running totals", async () => {
    const node = await start();
    const lines = [0, 3, 4, 5, 9].map((at) => reportLine(at, 100 * at, 50));
    await node.send({ payload: lines.with(2, lines[2].replace(",50", ",58")).join("") });
    const counts = eventsOf(node).map(({ event, count, total }) => [event, count, total]);
    assert.deepEqual(counts, [
      ["lost", 2, 2],
      ["corrupt", 1, 1],
      ["lost", 3, 5],
    ]);
  });

  it("reports saturation once, gives no reading for it, and will not tare on it", async () => {
    const node = await start({ average: 4 });
    assert.deepEqual(await values(node, "100\n8388607\n8388607\n8388607"), [100]);
    await node.statusShows(/Saturated high/);
    await node.refuses({ command: "tare" }, "LAB_NO_READING", /Saturated/);
    assert.deepEqual(await values(node, "200"), [200]);
    assert.deepEqual(
      eventsOf(node).map(({ event }) => event),
      ["saturated", "recovered"],
    );
  });

  it("removes a spike unless told not to", async () => {
    const lines = "500\n502\n499\n501\n500\n65535\n503";
    const node = await start();
    assert.deepEqual((await values(node, lines)).slice(4), [500, 503]);
    assert.equal(eventsOf(node, "spike")[0].raw, 65535);
    assert.deepEqual((await values(await start({ rejectSpikes: false }), lines)).slice(4), [500, 65535, 503]);
  });

  it("averages, until a reset", async () => {
    const node = await start({ average: 2 });
    assert.deepEqual(await values(node, "10\n20\n40"), [10, 15, 30]);
    assert.deepEqual(await values(node, "100", { reset: true }), [100]);
  });

  it("caps the rate without falling below the cap", async () => {
    const payload = Array.from({ length: 400 }, (_, at) => reportLine(at, 25 * at + (at % 3), 5000)).join("");
    assert.equal((await values(await start({ maxRate: 3 }), payload)).length, 30);
  });

  it("judges stability by a band in the unit of the readings", async () => {
    const node = await calibrated({ stableReadings: 3, stableBand: 1, rejectSpikes: false });
    const sent = await node.send({ payload: "50000\n50100\n50390\n50600" });
    assert.deepEqual(
      sent.map(({ stable }) => stable),
      [false, false, true, false],
    );
  });

  it("refuses a mode that the chip lacks, and a nominal scale at odds with the unit", async () => {
    await (await start({ mode: "A64" })).refuses({ payload: 1 }, "LAB_BAD_SETTING", /10Hz, supply, 40Hz/);
    await (await start({ preset: "load-cell", unit: "psi" })).refuses({ payload: 1 }, "LAB_BAD_SETTING", /psi/);
  });
});

describe("lab-hx710's calibration", () => {
  it("tares, scales by a known weight, and keeps the scale through a later tare and a redeploy", async () => {
    const node = await calibrated();
    const { payload, raw, unit, calibrated: isCalibrated } = await hold(node, 41_000);
    assert.deepEqual([payload, raw, unit, isCalibrated], [100, 41_000, "g", true]);
    await node.send({ command: "tare" });
    await node.flow.redeploy();
    assert.deepEqual(await values(node, 61_000), [50]);
  });

  it("starts afresh with a known load after a tare", async () => {
    const node = await calibrated();
    await hold(node, 7000);
    await node.send({ command: "tare" });
    await hold(node, -93_000);
    await node.send({ command: "calibrate", payload: 200 });
    assert.equal((await hold(node, -43_000)).payload, 100);
  });

  it("gives counts until it has two points", async () => {
    const node = await start({ unit: "kPa" });
    await hold(node, 3000);
    await node.send({ command: "calibrate", payload: 1 });
    assert.equal((await hold(node, 5000)).unit, "counts");
    await node.send({ command: "calibrate", payload: 20, unit: "mbar" });
    near((await hold(node, 9000)).payload, 4);
  });

  // The line is numpy.polyfit's: 0.00105 x − 0.0166667.
  for (const [curve, expected] of [
    ["line", 1.5583333],
    ["segments", 1.55],
  ]) {
    it(`goes through three points by ${curve}, in the user's own unit`, async () => {
      const node = await start({ curve });
      const payload = [
        { raw: 2000, value: 2.1 },
        { raw: 0, value: 0 },
        { raw: 1000, value: 1 },
      ];
      await node.send({ command: "calibrate", payload, unit: "L" });
      near(eventsOf(node, "calibrated")[0].linearityError, 0.1 / 3);
      const reading = await node.one({ payload: 1500, topic: "any" });
      near(reading.payload, expected);
      assert.equal(reading.unit, "L");
    });
  }

  // One atmosphere and one pound, by scipy.constants; mercury at its conventional 13.5951 g/cm³.
  const ATMOSPHERE = { Pa: 101325, kPa: 101.325, mbar: 1013.25, psi: 14.695949, mmHg: 759.99989, cmH2O: 1033.2275 };
  const CONVERSIONS = [
    ...Object.entries(ATMOSPHERE).map((pair) => ["1.01325 bar", ...pair]),
    ...Object.entries({ g: 453.59237, kg: 0.45359237, oz: 16 }).map((pair) => ["1 lbs", ...pair]),
  ];
  for (const [load, unit, expected] of CONVERSIONS) {
    it(`shows ${load} in ${unit}`, async () =>
      near((await hold(await calibrated({ unit }, load), 201_000)).payload, expected));
  }

  // Half of the datasheet's full scale, which at 5 V is 19.53 mV at gain 128.
  const NOMINAL = [
    [{ unit: "mV" }, 9.765625],
    [{ unit: "mV", chip: "HX711", mode: "B32", referenceVoltage: 2.5 }, 19.53125],
    [{ unit: "mV/V" }, 1.953125],
    [{ preset: "load-cell", capacity: 10, sensitivity: 2, unit: "g" }, 9765.625],
    [{ preset: "MPS20N0040D" }, (40 * 9.765625) / 75],
  ];
  for (const [settings, expected] of NOMINAL) {
    it(`says that ${JSON.stringify(settings)} is nominal`, async () => {
      const node = await start(settings);
      const { payload, nominal } = await node.one({ payload: 2 ** 22 });
      near(payload, expected);
      assert.equal(nominal, true);
      await node.statusShows(/nominal/);
    });
  }

  it("refuses what would spoil it, and stays as it was", async () => {
    const node = await calibrated({ unit: "g" });
    await node.refuses({ command: "calibrate", payload: 900 }, "LAB_CALIBRATION", /same as it did at 500 g/);
    await hold(node, 301_000);
    await node.refuses({ command: "calibrate", payload: 75 }, "LAB_CALIBRATION", /rising or falling/);
    await node.refuses({ command: "calibrate", payload: "2 kPa" }, "LAB_BAD_INPUT", /cannot be shown in g/);
    for (const payload of [undefined, "", "1,5 kg", "1 000 g", 1e300, [], [{ raw: 1, value: NaN }, {}]]) {
      await node.refuses({ command: "calibrate", payload }, "LAB_BAD_INPUT", /known load/);
    }
    await node.refuses({ command: "zero" }, "LAB_BAD_INPUT", /tare, calibrate/);
    assert.equal((await hold(node, 301_000)).payload, 750);
    await node.send({ command: "clear" });
    assert.equal((await hold(node, 301_000)).payload, 301_000);
  });

  it("keeps topics and channels apart", async () => {
    const node = await start({ chip: "HX711" });
    await hold(node, 100, { topic: "a" });
    await hold(node, 900, { topic: "b" });
    await node.refuses({ command: "tare" }, "LAB_BAD_INPUT", /"a", "b"/);
    await node.send({ command: "tare", topic: "a" });
    assert.deepEqual(await values(node, 900, { topic: "b" }), [900]);
    const channels = reportLine(0, 0, 100, 26) + reportLine(1, 500, 100, 25);
    assert.deepEqual(await values(node, channels, { topic: "a" }), [100, 0]);
  });

  it("opens a file of format 1", async () =>
    assert.deepEqual(await values((await withStored(FIXTURE)).node, 45_000), [100]));

  it("tells by its size whether a calibration of format 1 was made on counts or on printed weights", async () => {
    await (await withStored(FIXTURE)).node.refuses({ payload: "Weight: 1.25 kg" }, "LAB_CALIBRATION", /other numbers/);
    const onKg = FIXTURE.replace('"raw":1000', '"raw":0').replace("201000", "0.4").replace("5000", "0");
    near((await values((await withStored(onKg)).node, "Weight: 1.25 kg"))[0], 1562.5);
  });

  it("opens a file of format 2, with the cell 3 °C warm and 2 g of drift", async () => {
    const stored = fs.readFileSync(path.join(__dirname, "fixtures/calibration-2.json"), "utf8");
    const { node } = await withStored(stored, { zeroTracking: 5 });
    assert.deepEqual(await values(node, 45_000, { temperature: 30, timestamp: 1000 }), [95]);
  });

  it("goes to another node by export and import, which also takes a stored file", async () => {
    const first = await calibrated();
    await first.send({ command: "export" });
    const [{ calibration }] = eventsOf(first, "exported");
    const node = await start({ unit: "g" });
    for (const [payload, expected] of [
      [calibration, 110],
      [FIXTURE, 100],
      [JSON.stringify(calibration), 110],
    ]) {
      await node.send({ command: "import", payload });
      assert.deepEqual(await values(node, 45_000), [expected]);
    }
    for (const payload of ["", "{}", [], { ...calibration, unit: "kPa" }, { ...calibration, gains: [1, 1] }]) {
      await node.refuses({ command: "import", payload }, "LAB_BAD_INPUT");
    }
    await node.refuses({ command: "import", payload: { ...calibration, version: 3 } }, "LAB_STORE_TOO_NEW");
    assert.deepEqual(await values(node, 45_000), [110]);
  });

  const BAD_FILES = [
    [FIXTURE.slice(0, 60), "LAB_STORE_DAMAGED"],
    [FIXTURE.replace("201000", "1000"), "LAB_STORE_DAMAGED"],
    ['{"version":3}', "LAB_STORE_TOO_NEW"],
  ];
  it("gives no reading with a damaged or newer file, and leaves the file alone", async () => {
    for (const [content, code] of BAD_FILES) {
      const { node, file } = await withStored(content);
      await node.refuses({ payload: 1 }, code);
      await node.refuses({ command: "clear" }, code);
      assert.equal(fs.readFileSync(file, "utf8"), content);
    }
  });

  it("does not take up a tare that it could not save", async () => {
    const { node, file } = await withStored(FIXTURE);
    await hold(node, 45_000);
    fs.rmSync(file);
    writeTree({ "in the way": "" }, file);
    await node.refuses({ command: "tare" }, "LAB_FILE");
    assert.deepEqual(await values(node, 45_000), [100]);
  });
});

describe("lab-hx710 on the simulated port", () => {
  it("marks its readings and status, obeys a mode, and keeps its tare from a real sensor", async () => {
    const node = await start({ port: "port", mode: "40Hz", topic: "demo" }, [SIMULATOR]);
    await node.send({ command: "tare", topic: "a button's" });
    const { simulated, topic, sensorMode, raw, payload } = (await node.messages(node.outputs[0].length + 1)).at(-1);
    assert.deepEqual([simulated, topic, sensorMode], [true, "demo", "40Hz"]);
    assert.equal(payload, raw - eventsOf(node, "tared")[0].raw);
    await node.statusShows(/^SIMULATED/);
    assert.deepEqual(await values(node, 777), [777]);
  });
});

describe("the sensor examples", () => {
  /** Deploys an example, and gives what presses a button and waits for the sensor's answer. */
  async function run(name, prefix, changes) {
    const flow = await deploy(example(name, changes));
    // Other tests run the same example, and expect it uncalibrated.
    afterTest(() => fs.rmSync(path.join(flow.userDir, `labkit/calibration/${prefix}.sensor.json`), { force: true }));
    const probe = (id) => flow.probe(`${prefix}.${id}`);
    const press = async (button, answer) => {
      probe(button).node.receive();
      await until(() => eventsOf(probe("sensor"), answer).length > 0, answer);
    };
    return { probe, press, sensor: probe("sensor") };
  }

  async function setUp({ sensor, press }) {
    await hold(sensor, 10_000);
    await press("tare", "tared");
    await hold(sensor, 510_000);
    await press("known", "calibrated");
  }

  it("shows a simulated pressure", async () => {
    const { probe } = await run("Pressure monitor", "pressure");
    const [{ payload, unit }] = await probe("sensor").messages();
    assert.ok(payload > 0 && payload < 2.2 && unit === "kPa", `${payload} ${unit}`);
  });

  it("weighs in the kitchen", async () => {
    const kitchen = await run("Kitchen scale", "kitchen", { "kitchen.sensor": { port: "" } });
    await setUp(kitchen);
    await hold(kitchen.sensor, 133_200);
    await until(() => kitchen.probe("changed").outputs[0].at(-1)?.payload === 123);
  });

  it("reads the sample of Tasmota's message", async () => {
    const { probe, sensor } = await run("Scale on an ESP", "espscale");
    probe("sample").node.receive();
    const [{ payload, unit, temperature }] = await sensor.messages();
    assert.deepEqual([payload, unit, temperature], [41.25, "kg", 18.5]);
  });

  it("balances the four cells of a platform", async () => {
    const { probe, sensor } = await run("Platform on four cells", "platform");
    const step = async (load, button) => {
      const [readings, events] = sensor.outputs.map((sent) => sent.length);
      probe(load).node.receive();
      await sensor.messages(readings + 12);
      if (button) probe(button).node.receive();
      await sensor.messages(button ? events + 1 : 0, 1);
    };
    await step("empty", "tare");
    for (const cell of [1, 2, 3, 4]) await step(`cell${cell}`, "corner");
    await step("load");
    assert.equal(sensor.outputs[0].at(-1).payload, 25);
  });

  it("raises the tank's alarm for a low level, and for a silent sensor", async () => {
    const tank = await run("Tank level with an alarm", "tank", {
      "tank.sensor": { maxRate: "" },
      "tank.watchdog": { duration: "0.3" },
    });
    const alarms = () => tank.probe("changed").outputs[0].map(({ payload }) => payload);
    await setUp(tank);
    await hold(tank.sensor, 510_000);
    await until(() => alarms().includes("The level is fine"));
    await hold(tank.sensor, 160_000);
    await until(() => alarms().lastIndexOf("The tank is low") > alarms().indexOf("The level is fine"));
    await until(() => /no reading/.test(alarms().at(-1)));
  });
});
