const assert = require("node:assert/strict");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");

describe("lab-avr-timer", () => {
  it("divides 10 MHz to exactly 1 Hz on an ATtiny826", async () => {
    const node = await startNode("lab-avr-timer", { part: "ATtiny826", clock: "10e6", frequency: 1 });
    const { code, ...figures } = (await node.one({})).payload;
    const division = { timer: "TCA", prescaler: 64, top: 31249, divider: 5 };
    assert.deepEqual(figures, { part: "ATtiny826", ...division, frequency: 1, errorPpm: 0, exact: true });
    assert.match(code, /PER = 31249;/);
    await node.statusShows(/^1 Hz, exact$/);
  });

  it("warns of interrupts that the CPU cannot follow", async () => {
    const node = await startNode("lab-avr-timer");
    assert.equal((await node.one({ frequency: 1e6 })).payload.top, 15);
    assert.equal((await node.statusShows(/every 16 cycles/)).fill, "yellow");
  });

  it("says why a request cannot be met", async () => {
    const node = await startNode("lab-avr-timer");
    await node.refuses({ clock: 16, frequency: 1000 }, "LAB_BAD_SETTING", /above half the clock.*both in Hz/);
    await node.refuses({ frequency: 0.1, maxDivider: 1 }, "LAB_BAD_SETTING", /down to 0.2384 Hz.*larger software/);
    await node.refuses({ part: "attiny826", timer: "Timer2" }, "LAB_BAD_SETTING", /has no Timer2. Choose TCA/);
  });

  it("runs its example", async () => {
    const flow = await deploy(example("AVR timer code"));
    flow.probe("avrtimer.tone").node.receive();
    const [{ payload }] = await flow.probe("avrtimer.timer").messages();
    assert.equal(payload.top, 18181);
    await flow.probe("avrtimer.timer").statusShows(/^439.9956 Hz, -10 ppm( · frequency from msg)?$/);
  });
});
