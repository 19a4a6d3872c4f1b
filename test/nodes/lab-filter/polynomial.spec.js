const assert = require("node:assert/strict");
const fc = require("fast-check");
const { filterUneven, polynomialWeights } = require("../../../dist/src/signal/filter/polynomial");
const { startNode } = require("../../support/flow");
const { assertClose } = require("../../support/signals");

const start = (settings) => startNode("lab-filter", { kind: "savitzky-golay", size: 5, ...settings });
const EPOCH = Date.UTC(2024, 0, 1);

describe("Savitzky–Golay", () => {
  it("has the weights of the published tables", () => {
    const weights = (size, degree, derivative) => polynomialWeights({ size, degree, derivative }, size >> 1);
    assertClose(
      weights(5, 2, 0),
      [-3, 12, 17, 12, -3].map((weight) => weight / 35),
      1e-15,
    );
    assertClose(
      weights(7, 3, 1),
      [22, -67, -58, 0, 58, 67, -22].map((weight) => weight / 252),
      1e-15,
    );
    assertClose(
      weights(5, 2, 2),
      [2, -1, -2, -1, 2].map((weight) => weight / 7),
      1e-15,
    );
  });

  it("gives a cubic's derivatives exactly, however its points are spaced", () => {
    const steps = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 4, maxLength: 30 });
    const CUBIC = [(x) => x ** 3 - 4 * x + 1000, (x) => 3 * x * x - 4, (x) => 6 * x, () => 6];
    fc.assert(
      fc.property(steps, fc.nat(3), fc.boolean(), (list, derivative, isCentred) => {
        const x = Float64Array.from(list, (_, i) => list.slice(0, i + 1).reduce((a, b) => a + b) / 10);
        const y = x.map(CUBIC[0]);
        filterUneven({ x, y }, { size: 7, degree: 3, derivative }, isCentred);
        assertClose(y, x.map(CUBIC[derivative]), 1e-5);
      }),
      { seed: 5 },
    );
  });

  it("turns a weight into a flow rate, with its unit", async () => {
    const node = await start({ derivative: 1, derivativePer: "min", output: "rows" });
    const lines = [0, 1, 2.5, 3, 4.2, 6, 7].map((seconds) => `${seconds},${100 + 2 * seconds}`);
    const { payload, units } = await node.one({ payload: ["Time (s),Weight (g)", ...lines].join("\n") });
    assertClose(
      payload.map((row) => row["Weight (g/min)"]),
      Array(7).fill(120),
      1e-9,
    );
    assert.equal(units["Weight (g/min)"], "g/min");
  });

  it("takes the slope of samples for each second, or each sample where they have no rate", async () => {
    const node = await start({ derivative: 1 });
    const msg = { payload: [0, 1, 4, 9, 16, 25, null, 3], unit: "V" };
    const [timed, plain] = [await node.one({ ...msg, sampleRate: 10 }), await node.one(msg)];
    assertClose(timed.payload, [0, 20, 40, 60, 80, 100, null, null], 1e-9);
    assertClose(plain.payload, [0, 2, 4, 6, 8, 10, null, null], 1e-9);
    assert.deepEqual([timed.unit, plain.unit], ["V/s", "V/sample"]);
  });

  it("gives the slope of readings at the newest, once its window is full", async () => {
    const node = await start({ derivative: 1 });
    for (const ms of [0, 900, 2100, 3000, 4400, 5000])
      await node.send({ payload: (ms / 1000) ** 2, timestamp: EPOCH + ms, unit: "g" });
    assertClose(
      node.outputs[0].map(({ payload }) => payload),
      [8.8, 10],
      1e-9,
    );
    assert.equal(node.outputs[0][0].unit, "g/s");
  });

  it("keeps the slope through an outage in a stream that states its rate", async () => {
    const node = await start({ derivative: 1 });
    for (const seconds of [0, 1, 2, 30, 31])
      await node.send({ payload: 2 * seconds, timestamp: EPOCH + 1000 * seconds, sampleRate: 1 });
    assertClose([node.outputs[0][0].payload], [2], 1e-9);
  });

  it("takes readings that arrive in bursts as even", async () => {
    const node = await start({ derivative: 1 });
    for (let i = 0; i < 200; i++) await node.send({ payload: i, timestamp: EPOCH + 400 * (i >> 2) });
    assertClose(
      node.outputs[0].slice(-8).map(({ payload }) => payload),
      Array(8).fill(10),
      0.2,
    );
  });

  it("says what is wrong", async () => {
    const node = await start({ size: "" });
    const payload = [1, 2, 3];
    await node.refuses({ payload, size: 4 }, "LAB_BAD_SETTING", /odd/);
    await node.refuses({ payload, size: 3, polynomialDegree: 3 }, "LAB_BAD_SETTING", /longer/);
    await node.refuses({ payload, derivative: 3 }, "LAB_BAD_SETTING", /Raise the degree/);
    await node.refuses({ payload, derivative: 1, derivativePer: "h" }, "LAB_BAD_SETTING", /msg.sampleRate/);
  });
});
