const assert = require("node:assert/strict");
const { eventsOf, hold, startSensor, values } = require("../../support/sensor");
const { assertClose } = require("../../support/signals");

describe("lab-hx710 with several cells", () => {
  it("adds up the numbers of a line, by position or by label", async () => {
    const { payload, cells } = await (await startSensor({ cells: "2, 3, 4" })).one({ payload: "4211\t100\t-20\t5" });
    assert.deepEqual([payload, cells], [85, [100, -20, 5]]);
    const node = await startSensor({ cells: "Load_cell 1, Load_cell 2" });
    assert.deepEqual(await values(node, "Load_cell 1 output val: 1.25    Load_cell 2 output val: 3.5"), [4.75]);
  });

  it("reads the first of a library's cells in an older flow and names it, where a new node asks", async () => {
    const payload = "Load_cell 1 output val: 1.25    Load_cell 2 output val: 3.5";
    const older = await startSensor({});
    assert.deepEqual(await values(older, payload), [1.25]);
    assert.deepEqual(
      eventsOf(older, "field").map(({ field }) => field),
      ["Load_cell 1 output val"],
    );
    await (await startSensor({ firstCell: false })).refuses({ payload }, "LAB_BAD_INPUT", /Cannot tell which/);
  });

  it("adds up lines that come in turn, in the unit of the first", async () => {
    const node = await startSensor({ cells: "left, right" });
    assert.deepEqual(await values(node, "Left: 500 g\nRight: 1.5 kg\nLeft: 600 g\nRight: 1.5 kg"), [2000, 2100]);
    await node.refuses({ payload: "Left: 84210" }, "LAB_BAD_INPUT", /cannot be added/);
  });

  it("adds up topics, and gives no sum while one is silent", async () => {
    const node = await startSensor({ cells: "hive/a, hive/b", topic: "hive" });
    await node.send({ topic: "hive/a", payload: 100 });
    const { payload, topic } = await node.one({ topic: "hive/b", payload: { HX711: { Weight: 50 } } });
    assert.deepEqual([payload, topic], [150, "hive"]);
    await node.send({ command: "tare", topic: "a button's" });
    assert.deepEqual(await values(node, "110\n".repeat(6), { topic: "hive/a" }), []);
    assert.deepEqual(
      eventsOf(node, "no-sensor").map(({ cells }) => cells),
      [["hive/b"]],
    );
    assert.deepEqual(await values(node, { HX711: { Weight: 55 } }, { topic: "hive/b" }), [15]);
  });

  for (const [counts, pattern] of [
    [8388607, /Cell "2": Saturated/],
    [-1, /Cell "2".*stuck high/],
  ]) {
    it(`names a cell that gives only ${counts}`, async () => {
      const node = await startSensor({ cells: "1,2" });
      await hold(node, "5000,70000");
      assert.deepEqual(await values(node, `5000,${counts}\n`.repeat(10)), []);
      await node.refuses({ command: "tare" }, "LAB_NO_READING", pattern);
    });
  }

  /** Three cells that differ, of which one is wired the other way round. */
  const lineOf = (...kg) => [84_000 + 42_000 * kg[0], -31_000 - 46_000 * kg[1], 9000 + 39_000 * kg[2]].join(" ");

  async function loadCorners(node, places) {
    await hold(node, lineOf(0, 0, 0));
    await node.send({ command: "tare" });
    for (const place of places) {
      await hold(node, lineOf(...place));
      await node.send({ command: "corner", payload: "10 kg" });
    }
  }

  it("reads a load the same wherever it stands, once each corner has had a known one", async () => {
    const node = await startSensor({ cells: "1,2,3" });
    await loadCorners(node, [
      [8, 1, 1],
      [1, 7, 2],
      [0, 1, 9],
    ]);
    await node.flow.redeploy();
    for (const place of [
      [25, 0, 0],
      [5, 20, 0],
      [3, 7, 15],
    ])
      assertClose([(await hold(node, lineOf(...place))).payload], [25], 1e-9);
  });

  it("refuses corners that are one place, or that come before a tare", async () => {
    const node = await startSensor({ cells: "1,2,3" });
    await hold(node, lineOf(0, 0, 0));
    await node.refuses({ command: "corner", payload: "10 kg" }, "LAB_CALIBRATION", /Tare/);
    await assert.rejects(loadCorners(node, Array(3).fill([4, 3, 3])), /do not tell the cells apart/);
  });

  it("refuses a list of one cell", async () =>
    (await startSensor({ cells: "a" })).refuses({ payload: 1 }, "LAB_BAD_SETTING", /2 to 16/));
});
