const assert = require("node:assert/strict");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose } = require("../../support/signals");

const start = (settings) => startNode("lab-fit", settings);
/** A decay sampled at 20 kHz, from sample 7 on. */
const WORKED = [
  304.08994, 229.13878, 173.71886, 135.75499, 111.096794, 94.25109, 81.55578, 71.30187, 62.146603, 54.212032, 49.20715,
  46.765743,
].map((y, i) => ({ x: 7 + i, y }));

describe("lab-fit", () => {
  it("reproduces the worked example with a fitted and with a fixed offset", async () => {
    const node = await start();
    const digits = ({ m, t, b, tauSeconds }) => [
      m.toFixed(2),
      t.toFixed(5),
      b.toFixed(3),
      (1e6 * tauSeconds).toFixed(2),
    ];
    const { payload } = await node.one({ payload: WORKED, sampleRate: 20_000 });
    assert.deepEqual(digits(payload), ["2666.50", "0.33240", "42.494", "150.42"]);
    assert.deepEqual([payload.rSquared.toFixed(6), payload.tau, payload.x0], ["0.999107", 1 / payload.t, 0]);
    const fixed = await node.one({ payload: WORKED, sampleRate: 20_000, offset: 0 });
    assert.deepEqual(digits(fixed.payload), ["1245.58", "0.21034", "0.000", "237.71"]);
  });

  it("gives the curve and its extrapolation", async () => {
    const { curve, extrapolation } = await (
      await start({ curvePoints: 3, extrapolate: 2 })
    ).one({ payload: [17, 9, 5, 3, 2] });
    assertClose(
      [...curve, ...extrapolation].flatMap(({ x, y }) => [x, y]),
      [0, 17, 2, 5, 4, 2, 4, 2, 5, 1.5, 6, 1.25],
      1e-8,
    );
  });

  it("fits readings as they come, counted from the first, and waits while they show no curve", async () => {
    const node = await start({ history: 20 });
    const startMs = Date.UTC(2024, 0, 1);
    for (let i = -10; i < 0; i++) assert.deepEqual(await node.send({ payload: 20, timestamp: startMs + 1000 * i }), []);
    await node.refuses({ command: "fit" }, "LAB_NO_FIT", /Every value is 20/);
    for (let i = 0; i < 50; i++)
      await node.send({ payload: 80 - 60 * Math.exp(-i / 12), timestamp: startMs + 1000 * i });
    const { x0, tau, tauSeconds, b, count } = node.outputs[0].at(-1).payload;
    assertClose([x0 - startMs, tau, tauSeconds, b, count], [30_000, 12_000, 12, 80, 20], 1e-4);
    await node.send({ reset: true });
    await node.refuses({ command: "fit" }, "LAB_BAD_INPUT", /no readings/);
  });

  it("fits the end of raw PCM", async () => {
    const payload = Buffer.from(Float32Array.from({ length: 90 }, (_, i) => Math.exp(-i / 50)).buffer);
    const fitted = await (await start({ rawFormat: "f32le", rawSampleRate: 100, history: 60 })).one({ payload });
    assertClose([fitted.payload.tauSeconds, fitted.payload.m], [0.5, 1], 1e-5);
  });

  it("finds the time constant in the example", async () => {
    const flow = await deploy(example("A sensor's time constant"));
    flow.probe("tau.go").node.receive({});
    const [{ payload, extrapolation, readAs }] = await flow.probe("tau.fit").messages();
    assert.deepEqual([extrapolation.at(-1).x, readAs.yColumns], [90, ["Temperature (°C)"]]);
    assertClose([payload.tauSeconds], [12], 3 * payload.errors.tau);
    assertClose([payload.b], [78], 3 * payload.errors.b);
  });
});
