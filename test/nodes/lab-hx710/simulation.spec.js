const assert = require("node:assert/strict");
const { beehiveAt } = require("../../../dist/src/device/hx71x/beehive");
const { eventsOf, startSensor } = require("../../support/sensor");
const { assertClose } = require("../../support/signals");

const DAY_MS = 86_400_000;
const simulated = (simulation, settings) =>
  startSensor({ port: "port", ...settings }, [{ id: "port", type: "lab-serial-port", simulate: true, simulation }]);

describe("the simulated sensors", () => {
  it("take a load by message, so that they can be tared and calibrated", async () => {
    const node = await simulated("scale", { mode: "40Hz", unit: "g" });
    await node.send({ command: "tare" });
    await node.send({ command: "simulate-load", payload: "0.5 kg" });
    await node.send({ command: "calibrate", payload: "500 g" });
    // A tenth of a 5 kg cell of 0.93 mV/V, where 2²³ counts are 500/128 mV/V.
    const [zero, loaded] = eventsOf(node, "calibrated")[0].points;
    assertClose([loaded.raw - zero.raw], [(0.093 * 2 ** 23 * 128) / 500], 300);
    await node.refuses({ command: "simulate-load", payload: "2 kPa" }, "LAB_BAD_INPUT", /such as "2 g"/);
    await node.refuses({ command: "simulate-history", payload: "2 d" }, "LAB_BAD_INPUT", /beehive/);
  });

  it("refuse a load where the sensor is real", async () =>
    (await startSensor()).refuses({ command: "simulate-load", payload: 5 }, "LAB_BAD_INPUT", /Simulate/));

  it("give a hive whose past leads up to its present", async () => {
    const node = await simulated("beehive", { preset: "load-cell", capacity: 100, sensitivity: 2, topic: "hive" });
    await node.send({ command: "simulate-history", payload: "2 d" });
    assert.equal(eventsOf(node, "history")[0].count, 288);
    const readings = await node.messages(289);
    for (const { payload, temperature, timestamp, unit, topic, simulated: isSimulated } of readings) {
      const { weightKg, temperatureC } = beehiveAt(timestamp);
      assertClose([payload, temperature], [weightKg, temperatureC], 0.02);
      assert.deepEqual([unit, topic, isSimulated], ["kg", "hive", true]);
    }
  });

  it("give a hive that gains over weeks, is lighter while its bees are out, and never jumps but at the harvest", () => {
    const seasonMs = 240 * 84 * DAY_MS + DAY_MS / 4;
    const at = (days) => beehiveAt(seasonMs + days * DAY_MS, 0);
    assert.ok(at(42).weightKg - at(0).weightKg > 5 && at(83.9).weightKg < 80);
    for (let day = 1; day < 83; day++) assert.ok(at(day + 0.14).weightKg < at(day).weightKg, `day ${day}`);
    for (let days = 0; days < 83.9; days += 0.01) {
      const [now, next] = [at(days), at(days + 0.01)];
      assert.ok(Math.abs(next.weightKg - now.weightKg) < 0.1 && Math.abs(next.temperatureC - now.temperatureC) < 1);
    }
  });
});
