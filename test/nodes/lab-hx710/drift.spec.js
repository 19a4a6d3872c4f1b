// Temperature compensation and zero tracking.
const assert = require("node:assert/strict");
const { gaussian, seededRandom } = require("../../../dist/src/base/random");
const { calibrated, eventsOf, hold, startSensor, thermalCell, values } = require("../../support/sensor");
const { assertClose } = require("../../support/signals");

const MINUTE_MS = 60_000;
const rms = (errors) => Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
/** 400 counts a gram, from 0. */
const SCALE = {
  command: "calibrate",
  payload: [
    { raw: 0, value: 0 },
    { raw: 400, value: 1 },
  ],
  unit: "g",
};

describe("lab-hx710's temperature compensation", () => {
  const WAYS = {
    "with the message": [10, {}, ({ counts, airC }) => [{ payload: counts, temperature: airC }]],
    "in the line, in °F": [
      30,
      {},
      ({ counts, airC }) => [{ payload: `T: ${(1.8 * airC + 32).toFixed(1)} F raw: ${counts}` }],
    ],
    "in a column": [
      45,
      { field: "1", temperatureField: "2" },
      ({ counts, airC }) => [{ payload: `${counts}\t${airC}` }],
    ],
    "in a message of its own": [60, {}, ({ counts, airC }) => [{ temperature: airC }, { payload: counts }]],
    "under its own topic": [
      20,
      { temperatureTopic: "air" },
      ({ counts, airC }) => [{ topic: "air", payload: { DS18B20: { Temperature: airC } } }, { payload: counts }],
    ],
  };
  for (const [way, [lagMinutes, settings, messagesOf]] of Object.entries(WAYS)) {
    it(`leaves under 10% of the error of a cell that lags by ${lagMinutes} min, with the temperature ${way}`, async () => {
      const node = await startSensor(settings);
      const cell = thermalCell({ seed: lagMinutes, lagMinutes, days: 2, everyMinutes: 5 });
      const play = async (samples) => {
        const sent = samples.flatMap((sample) =>
          messagesOf(sample).map((msg) => node.send({ ...msg, timestamp: sample.timeMs })),
        );
        await Promise.all(sent);
      };
      await node.send(SCALE);
      await node.send({ command: "learn-temperature" });
      await play(cell.slice(0, 150));
      await node.flow.redeploy();
      await play(cell.slice(150, 288));
      await node.send({ command: "apply-temperature" });
      await node.flow.redeploy();
      await play(cell.slice(288));

      const [{ coefficient, unit, removed, lagMinutes: found }] = eventsOf(node, "compensated");
      assertClose([coefficient], [5], 0.2);
      assertClose([found], [lagMinutes], 3);
      assert.ok(unit === "g" && removed > 0.9);
      const later = node.outputs[0].slice(288);
      const left =
        rms(later.map(({ payload }) => payload - 5000)) / rms(cell.slice(288).map(({ counts }) => counts / 400 - 5000));
      assert.ok(later.length === 288 && left < 0.1 && later.every(({ compensated }) => compensated), `${left} is left`);
    });
  }

  async function spell(sampleAt) {
    const node = await startSensor();
    await node.send({ command: "learn-temperature" });
    for (let at = 0; at < 40; at++) await node.send({ ...sampleAt(at), timestamp: 10 * MINUTE_MS * at });
    return node;
  }

  const REFUSED = {
    "too little range": [(at) => ({ payload: 5000 + at, temperature: 20 + at / 40 }), /range was only 0\.9\d °C/],
    "no temperature": [() => ({ payload: 5000 }), /had a temperature/],
    "a load that changed": [
      (at) => ({ payload: at < 13 ? 5000 : 90_000, temperature: 20 + 5 * Math.sin(at) }),
      /explains only/,
    ],
  };
  for (const [name, [sampleAt, pattern]] of Object.entries(REFUSED)) {
    it(`refuses a spell with ${name}`, async () =>
      (await spell(sampleAt)).refuses({ command: "apply-temperature" }, "LAB_CALIBRATION", pattern));
  }

  it("ignores a DS18B20's fault values, says when the temperature has stopped, and can be cleared", async () => {
    const node = await spell((at) => ({
      payload: Math.round(50_000 + 5000 * Math.sin(at / 4)),
      temperature: 20 + 5 * Math.sin(at / 4),
    }));
    await node.send({ command: "apply-temperature" });
    const at = (minutes, temperature) => node.one({ payload: 50_000, temperature, timestamp: minutes * MINUTE_MS });
    await at(400, 20);
    assert.deepEqual([(await at(410, -127)).temperature, (await at(420, 85)).temperature], [20, 20]);
    assert.deepEqual([(await at(500)).compensated, eventsOf(node, "no-temperature").length], [false, 1]);
    await node.refuses({ temperature: "warm" }, "LAB_BAD_INPUT", /one temperature/);
    await node.send({ command: "clear-temperature" });
    assert.equal((await at(510, 30)).payload, 50_000);
    await node.refuses({ command: "apply-temperature" }, "LAB_CALIBRATION", /learn-temperature first/);
  });
});

describe("lab-hx710's zero tracking", () => {
  /** The last reading after a creep between two loads, in grams, with 0.1 g of noise. */
  async function creep(node, from, to, count) {
    const random = seededRandom(1);
    const counts = (at) => Math.round(1000 + 400 * (from + ((to - from) * at) / (count - 1)) + 40 * gaussian(random));
    return (await values(node, Array.from({ length: count }, (_, at) => counts(at)).join("\n"))).at(-1);
  }

  it("is off unless set", async () => assertClose([await creep(await calibrated(), 0, 3, 200)], [3], 0.4));

  it("takes off a drift, from a later load too, through a deploy and until a tare", async () => {
    const node = await calibrated({ zeroTracking: 5 });
    assertClose([await creep(node, 0, 3, 200)], [0], 0.4);
    await node.flow.redeploy();
    assertClose([await creep(node, 103, 103, 30)], [100], 0.4);
    await node.send({ command: "tare" });
    assertClose([await creep(node, 103, 103, 30)], [0], 0.4);
  });

  it("keeps a small load that is put on", async () => {
    const node = await calibrated({ zeroTracking: 5 });
    await hold(node, 1000);
    assertClose([await creep(node, 2, 2, 100)], [2], 0.4);
  });

  it("gives all of a slow load back, however slow it is", async () => {
    for (const count of [60, 300, 1500]) {
      const node = await calibrated({ zeroTracking: 5 });
      assertClose([await creep(node, 0, 12, count)], [12], 0.4);
      assert.ok(count < 1500 || eventsOf(node, "zero-limit").length === 1);
    }
  });
});
