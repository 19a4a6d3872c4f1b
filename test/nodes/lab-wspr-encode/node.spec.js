const assert = require("node:assert/strict");
const { audioInfo } = require("../../../dist/src/audio/formats/reader");
const { setClock } = require("../../radio/clock");
const { vectors } = require("../../radio/fixtures/wspr-vectors.json");
const { startNode } = require("../../support/flow");

const start = (settings) => startNode("lab-wspr-encode", { output: "symbols", ...settings });
const symbolsOf = (text) => Array.from(vectors.find(({ message }) => message === text).symbols, Number);
const MESSAGE = "K1ABC FN42 37";
const SLOT_MS = Date.parse("2030-01-01T12:02:01Z");

describe("lab-wspr-encode", () => {
  it("gives a WAV, its symbols and its duration", async () => {
    const node = await startNode("lab-wspr-encode");
    const { payload, symbols, duration, sampleRate, message, messageType } = await node.one({ payload: MESSAGE });
    assert.deepEqual(symbols, symbolsOf(MESSAGE));
    assert.deepEqual(
      [sampleRate, audioInfo(payload).frameCount, message, messageType],
      [12000, 162 * 8192, MESSAGE, 1],
    );
    assert.ok(Math.abs(duration - 110.592) < 1e-9);
  });

  it("moves each transmission within its random offset", async () => {
    const node = await startNode("lab-wspr-encode", { frequency: 300, randomOffset: 80, sampleRate: 1000 });
    const frequencies = new Set();
    for (let slot = 0; slot < 8; slot++) frequencies.add((await node.one({ payload: MESSAGE })).audioFrequency);
    assert.ok(frequencies.size > 2 && [...frequencies].every((hz) => Math.abs(hz - 300) <= 80));
  });

  it("takes the parts from an object, from msg properties or from its settings", async () => {
    const parts = { call: "K1ABC", locator: "FN42", power: 37 };
    const open = await start();
    assert.deepEqual((await open.one({ payload: parts })).payload, symbolsOf(MESSAGE));
    assert.equal((await open.one({ payload: 1, ...parts, power: 0 })).message, "K1ABC FN42 0");
    assert.equal((await open.one({ payload: Buffer.from(`\uFEFF${MESSAGE}\r\n`) })).message, MESSAGE);
    const set = await start({ call: "W1AW", power: "30" });
    assert.equal((await set.one({ payload: { ...parts, locator: "FN31" } })).message, "W1AW FN31 30");
  });

  it("refuses an invalid part with the reason", async () => {
    const node = await start();
    await node.refuses({ payload: "K1ABC FN42 36" }, "LAB_BAD_INPUT", /end in 0, 3 or 7/);
    await node.refuses({ call: "K1ABCD", locator: "FN42", power: 37 }, "LAB_BAD_SETTING", /msg.call/);
  });

  it("alternates the two messages of each call", async () => {
    const node = await start();
    const types = [];
    for (let round = 0; round < 3; round++) {
      for (const payload of ["K1ABC FN42AX 37", "K1ABC/P FN42AX 37"]) {
        types.push((await node.one({ payload })).messageType);
      }
    }
    assert.deepEqual(types, [1, 2, 3, 3, 1, 2]);
  });

  it("puts both messages in a C header", async () => {
    const { payload } = await (await start({ output: "c-header" })).one({ payload: "K1ABC FN42AX 37" });
    const arrays = [...payload.matchAll(/\{([^}]*)\}/g)].map(([, list]) => list.split(",").map(Number));
    assert.deepEqual(arrays, [symbolsOf(MESSAGE), symbolsOf("<K1ABC> FN42AX 37")]);
  });

  it("holds only the newest message until its slot", async () => {
    const node = await start({ hold: true });
    const clock = setClock(SLOT_MS - 20);
    const [oldest, older] = [node.send({ payload: "K1ABC FN42AX 30" }), node.send({ payload: "K1ABC FN42AX 33" })];
    const newest = node.one({ payload: "K1ABC FN42AX 37" });
    assert.deepEqual([await oldest, await older], [[], []]);
    await node.statusShows(/K1ABC FN42 37 at 12:02:01 UTC/);
    assert.equal(node.outputs[0].length, 0);
    clock.nowMs = SLOT_MS;
    assert.equal((await newest).message, MESSAGE);
  });

  it("drops a held message on the command cancel", async () => {
    const node = await start({ hold: true });
    setClock(SLOT_MS - 60_000);
    const held = node.refuses({ payload: MESSAGE }, "LAB_CANCELLED");
    await node.statusShows(/UTC/);
    await node.send({ command: "cancel" });
    await held;
    assert.equal(node.outputs[0].length, 0);
  });
});
