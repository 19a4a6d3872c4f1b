const assert = require("node:assert/strict");
const { seededRandom } = require("../../../dist/src/base/random");
const { nextSlotMs, SlotPlanner } = require("../../../dist/src/radio/wspr/slots");
const { setClock } = require("../clock");

const at = (time) => Date.parse(`2030-01-01T${time}Z`);

/** The start that the planner would wait for. */
async function planned(planner, share) {
  const controller = new AbortController();
  let start;
  await planner.wait(share, controller.signal, (startMs) => {
    start = startMs;
    controller.abort();
  });
  return start;
}

describe("WSPR time slots", () => {
  it("start one second after an even UTC minute", () => {
    assert.equal(nextSlotMs(at("12:00:00")), at("12:00:01"));
    assert.equal(nextSlotMs(at("12:00:01.001")), at("12:02:01"));
    assert.equal(nextSlotMs(at("12:01:01")), at("12:02:01"));
  });

  it("are picked in the set share, however often a message arrives", async () => {
    const clock = setClock(0);
    const planner = new SlotPlanner(seededRandom(1));
    const picked = new Set();
    for (let ask = 0; ask < 3000; ask++) {
      clock.nowMs = ask * 40_000;
      picked.add(await planned(planner, 0.2));
    }
    assert.ok(Math.abs(picked.size - 200) < 30, `${picked.size} of 1000 slots`);
  });

  it("are given up when the clock steps past them, and planned anew when it steps back", async () => {
    const clock = setClock(at("12:00:00"));
    const planner = new SlotPlanner();
    assert.equal(await planned(planner, 1), at("12:00:01"));
    clock.nowMs = at("12:00:30");
    assert.equal(await planned(planner, 1), at("12:02:01"));
    clock.nowMs = at("09:00:30");
    assert.equal(await planned(planner, 1), at("09:02:01"));
  });

  it("are used once each", async () => {
    setClock(at("12:00:01"));
    const planner = new SlotPlanner();
    assert.equal(await planner.wait(1, new AbortController().signal, assert.fail), true);
    assert.equal(await planned(planner, 1), at("12:02:01"));
  });
});
