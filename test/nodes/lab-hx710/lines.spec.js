// The kinds of line and of load that real sketches give, each sent a line a message.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { calibrated, eventsOf, hold, startSensor, values } = require("../../support/sensor");

const fileOf = (name) => fs.readFileSync(path.join(__dirname, "fixtures/lines", name), "utf8");
const linesOf = (name) => fileOf(`${name}.txt`).trim().split("\n");

/** Gives the readings, and the errors of the lines that were refused. */
async function play(node, lines) {
  const [from, errors] = [node.outputs[0].length, []];
  for (const payload of lines) await node.send({ payload }).catch((error) => errors.push(error));
  const readings = node.outputs[0].slice(from);
  return { node, errors, readings, payloads: readings.map(({ payload }) => payload) };
}

const playFile = async (name, settings) => play(await startSensor(settings), linesOf(name));

describe("lab-hx710's choice of number", () => {
  const CASES = [
    ["temperature-first", {}, [350, 350.1, 350.2], "g"],
    ["counter-first", {}, [35, 35.1, 35], "N"],
    ["line-each", {}, [350, 350.1, 350.2, 350.3], "g"],
    ["four-units", {}, [1012, 1013, 1014], "Pa"],
    ["clock-prefix", {}, [84210, 84212, 84209], "counts"],
    ["clock-prefix-json", {}, [350, 351, 350], "counts"],
    ["boot-lines", {}, [84210, 84212], "counts"],
    ["printed-kg", { unit: "g" }, [1250, 1260], "g"],
    ["printed-kg", { unit: "g", preset: "load-cell" }, [1250, 1260], "g"],
    ["printed-kg", { unit: "N", decimals: 4 }, [12.2583, 12.3564], "N"],
    ...[undefined, "Cell A", "1"].map((field) => ["gain-in-label", { field }, [84210, 84212, 84209, 84211], "counts"]),
  ];
  for (const [name, settings, expected, unit] of CASES) {
    it(`reads ${name} with ${JSON.stringify(settings)}`, async () => {
      const { payloads, readings, errors } = await playFile(name, settings);
      assert.deepEqual([payloads, [...new Set(readings.map((msg) => msg.unit))], errors], [expected, [unit], []]);
    });
  }

  it("says which number it reads, and passes the temperature on", async () => {
    const { node, readings } = await playFile("temperature-first");
    assert.deepEqual(
      eventsOf(node).map(({ event, field }) => [event, field]),
      [["field", "Mass"]],
    );
    assert.equal(readings[1].temperature, 21.1);
    await node.statusShows(/^350.2 g \(field Mass\)/);
  });

  it("reads grouped thousands where they are beyond doubt, and refuses them elsewhere", async () => {
    const { payloads, errors } = await playFile("thousands");
    assert.deepEqual(payloads, [1237.5]);
    assert.match(errors[0].message, /grouped thousands/);
  });

  it("never runs a printed weight through a calibration for counts", async () => {
    const { node, payloads, errors } = await play(await calibrated(), linesOf("printed-kg"));
    assert.deepEqual([payloads, errors[0].code], [[], "LAB_CALIBRATION"]);
    assert.match(errors[0].message, /made on other numbers/);
    await node.refuses({ command: "tare" }, "LAB_CALIBRATION");
    await node.send({ command: "clear" });
    assert.deepEqual(await values(node, "Weight: 1.25 kg"), [1.25]);
  });

  it("tares and corrects a printed weight, through a change from g to kg, and keeps that from counts", async () => {
    const node = await startSensor({ unit: "g" });
    await hold(node, "Weight: 20.0 g");
    await node.send({ command: "tare" });
    await hold(node, "Weight: 420.0 g");
    await node.send({ command: "calibrate", payload: "500 g" });
    await node.flow.redeploy();
    assert.equal((await hold(node, "Weight: 1.62 kg")).payload, 2000);
    await node.flow.redeploy();
    await node.refuses({ payload: 84210 }, "LAB_CALIBRATION", /gives counts.* in g/);
  });

  it("does not tare on an old reading once the lines can no longer be read", async () => {
    const node = await startSensor();
    await hold(node, 5000);
    await play(node, ["1 2", "1 2"]);
    await node.refuses({ command: "tare" }, "LAB_NO_READING", /Cannot tell which number/);
  });

  it("refuses a pressure where the unit is a mass", async () =>
    (await startSensor({ unit: "g" })).refuses(
      { payload: "Pressure: 1.2 kPa" },
      "LAB_BAD_INPUT",
      /cannot be shown in g/,
    ));
});

describe("lab-hx710 behind the kernel's IIO driver", () => {
  it("reads in_voltage0_raw as offset binary, and its constant 8388608 as a dead sensor", async () => {
    const node = await startSensor({ encoding: "offset-binary" });
    assert.deepEqual(await values(node, "8472818\n"), [84210]);
    await hold(node, 8388608);
    assert.match(eventsOf(node, "no-sensor")[0].message, /stuck low/);
  });
});

describe("lab-hx710 behind mqtt in", () => {
  const TASMOTA = {
    Time: "2025-05-01T10:58:18",
    HX711: { Weight: 40.25, WeightRaw: 44782, AbsRaw: 910004 },
    BME280: { Temperature: 68, Humidity: 40.1, Pressure: 1013.2 },
    PressureUnit: "hPa",
    TempUnit: "F",
  };

  it("reads an object as it does the same JSON as text", async () => {
    const text = fileOf("object.json");
    for (const field of ["Weight", "HX711.Weight", undefined]) {
      const node = await startSensor({ field });
      const payloads = [JSON.parse(text), text, JSON.stringify(JSON.parse(text), null, 2)];
      assert.deepEqual((await play(node, payloads)).payloads, [350, 350, 350]);
    }
  });

  it("knows that Tasmota's weight is in kg, and finds its temperature", async () => {
    const { payload, unit, temperature } = await (await startSensor({ unit: "g" })).one({ payload: TASMOTA });
    assert.deepEqual([payload, unit, temperature], [40250, "g", 20]);
  });

  it("takes the unit of a bare number from the settings, or from msg.unit", async () => {
    const node = await startSensor({ inputUnit: "kg", unit: "g", preset: "load-cell" });
    assert.deepEqual([await values(node, 1.5), await values(node, "1400", { unit: "g" })], [[1500], [1400]]);
  });

  it("passes a step at once at one reading a minute, and is stable two minutes later", async () => {
    const node = await startSensor();
    const minutes = [5002, 4998, 5001, 5000, 4997, 5003, 90_001, 89_998, 90_002];
    const stable = [];
    for (const [at, payload] of minutes.entries())
      stable.push((await node.one({ payload, timestamp: 60_000 * at })).stable);
    assert.deepEqual(stable.slice(5), [true, false, false, true]);
  });

  it("reports ESPHome's nan as a missing sensor", async () => {
    const { node, payloads } = await play(await startSensor(), ["5", "nan", "nan", "nan", "6"]);
    assert.deepEqual(
      [
        payloads,
        eventsOf(node)
          .slice(2)
          .map(({ event }) => event),
      ],
      [
        [5, 6],
        ["no-sensor", "recovered"],
      ],
    );
  });

  it("refuses an object with no number, and says that no port is chosen", async () => {
    const node = await startSensor();
    await node.statusShows(/no port chosen/);
    await node.refuses({ command: "tare" }, "LAB_NO_READING", /No port is chosen/);
    await node.refuses({ payload: { POWER: "ON" } }, "LAB_BAD_INPUT", /no number/);
  });
});

describe("lab-hx710 under real loads", () => {
  for (const name of ["empty-pan", "thrust-peak", "last-digit"]) {
    it(`removes nothing from ${name}`, async () => {
      const { node, payloads } = await playFile(name);
      assert.deepEqual([payloads, eventsOf(node)], [linesOf(name).map(parseFloat), []]);
    });
  }

  it("removes a pair of glitches with a median", async () => {
    const { payloads } = await playFile("double-spike", { median: 5 });
    assert.deepEqual([payloads.length, Math.max(...payloads)], [12, 5003]);
  });

  for (const [name, resting] of [
    ["pouring", 0],
    ["swinging-load", 21],
    ["leaking-puff", 12],
    ["moving-load", 0],
  ]) {
    it(`finds ${name} stable only at rest, and neither tares nor calibrates on it`, async () => {
      const { node, readings } = await playFile(name);
      const stable = readings.flatMap((reading, at) => (reading.stable ? [at] : []));
      assert.equal(stable.at(-1) ?? -1, resting - 1);
      if (readings.length < linesOf(name).length) await play(node, linesOf(name).slice(-1));
      for (const command of ["tare", "calibrate"]) {
        await node.refuses({ command, payload: "5 g" }, "LAB_NOT_STABLE", /moving/);
      }
      await node.send({ command: "tare", force: true });
      assert.equal(eventsOf(node, "tared")[0].stable, false);
    });
  }

  it("is not stable until a long average has caught up", async () => {
    const node = await startSensor({ average: 30 });
    await hold(node, 1000);
    const readings = await node.send({ payload: "5000\n".repeat(40) });
    assert.deepEqual(new Set(readings.filter(({ stable }) => stable).map(({ payload }) => payload)), new Set([5000]));
  });

  it("gives an event and no weight for a data line that is stuck high", async () => {
    const { node, payloads } = await playFile("stuck");
    assert.deepEqual([payloads, eventsOf(node).map(({ event }) => event)], [[], ["no-sensor"]]);
    await node.refuses({ command: "tare" }, "LAB_NO_READING", /stuck high/);
  });

  it("does so for one that sticks low in mid-stream", async () => {
    const node = await calibrated();
    assert.deepEqual(await values(node, "0\n".repeat(10)), []);
    await node.statusShows(/stuck low/);
  });

  it("lets a sketch that prints whole grams rest at 0 and at −1", async () => {
    const lines = [0, 0, 0, 0, 0, -1, -1, -1, -1, -1, 500, 500, -1, -1, -1, -1, -1];
    assert.deepEqual((await play(await startSensor(), lines)).payloads, lines);
  });
});
