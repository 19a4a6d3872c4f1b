// The radio examples, with hamlib's dummy rig for the radio and files for the sound card.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { band, RATE } = require("../radio/band");
const { setClock } = require("../radio/clock");
const { afterTest, tempDir } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { example } = require("../support/project");
const { until } = require("../support/wait");
const { fldigiDecode } = require("./support/fldigi");
const { freePort, run, start } = require("./support/programs");
const { wsprdDecode } = require("./support/wsprd");

async function startDummyRig() {
  const port = String(await freePort());
  const rig = start("rigctld", ["-m", 1, "-P", "RIG", "-T", "127.0.0.1", "-t", port]);
  afterTest(() => rig.stop());
  const askPtt = ["rigctl", "-m", "2", "-r", `127.0.0.1:${port}`, "t"];
  const ptt = async () => (await run(askPtt[0], askPtt.slice(1)).catch(() => "")).trim();
  await until(async () => (await ptt()) === "0", "rigctld");
  return { port, ptt, pttCommand: askPtt.join(" ") };
}

describe('the example "PSK31 telemetry beacon"', () => {
  const NAME = "PSK31 telemetry beacon";

  it("keys the radio, plays a report that fldigi reads, and releases the radio", async () => {
    const { port, ptt, pttCommand } = await startDummyRig();
    const filename = path.join(tempDir(), "beacon.wav");
    const { template } = example(NAME).find(({ id }) => id === "pskbeacon.report");
    const flow = await deploy(
      example(NAME, {
        "pskbeacon.report": { template: template.replace("N0CALL", "K1ABC") },
        "pskbeacon.save": { filename },
        "pskbeacon.rigon": { port },
        "pskbeacon.rigoff": { port },
        "pskbeacon.play": { command: pttCommand },
      }),
    );
    flow.probe("pskbeacon.reading").node.receive({});
    const [whilePlaying] = await flow.probe("pskbeacon.play").messages();
    assert.equal(whilePlaying.payload.trim(), "1");
    const [released] = await flow.probe("pskbeacon.rigoff").messages(1, 0, 60_000);
    assert.deepEqual([released.payload.trim(), await ptt()], ["RPRT 0", "0"]);
    assert.ok(released.delay > 1000 * released.duration);
    assert.match(await fldigiDecode(filename), /de K1ABC beacon temperature 21.5 C sk/);
  });

  it("sends nothing until the call sign is set", async () => {
    const flow = await deploy(example(NAME, { "pskbeacon.guard": { wires: [[]] } }));
    flow.probe("pskbeacon.reading").node.receive({});
    const [{ payload }] = await flow.probe("pskbeacon.report").messages();
    const guard = flow.probe("pskbeacon.guard");
    guard.node.receive({ payload });
    guard.node.receive({ payload: "de K1ABC" });
    assert.equal((await guard.messages())[0].payload, "de K1ABC");
  });
});

describe('the example "PSK31 band monitor"', () => {
  it("logs each station in a recorder's output, and the one that is cut off when it stops", async () => {
    const file = path.join(tempDir(), "band.wav");
    const stations = [
      { text: "CQ de K1ABC", frequencyHz: 800, snrDb: -5 },
      { text: "W1AW here and talking on and on and on", frequencyHz: 1900, at: 2 },
    ];
    fs.writeFileSync(file, writeWav(band(8, stations), RATE));
    const command = `sox -R ${file} -t raw -e signed -b 16 -r 48000 -c 1 -`;
    const flow = await deploy(example("PSK31 band monitor", { "pskmonitor.record": { command } }));
    flow.probe("pskmonitor.start").node.receive({});
    const [first, second] = await flow.probe("pskmonitor.line").messages(2);
    assert.match(first.payload, /^(800|799\.9|800\.1) Hz, -[45][.\d]* dB: CQ de K1ABC$/);
    assert.match(second.payload, /dB: W1AW here and/);
  });
});

describe('the example "WSPR beacon"', () => {
  it("plays a WAV at the start of a slot, which wsprd decodes", async () => {
    const filename = path.join(tempDir(), "beacon.wav");
    const flow = await deploy(
      example("WSPR beacon", {
        "wsprbeacon.wspr": { call: "9H1ZZ", locator: "JM75", power: "33", share: "100" },
        "wsprbeacon.save": { filename },
        "wsprbeacon.play": { command: `cat ${filename}` },
      }),
    );
    const clock = setClock(Date.parse("2030-01-01T12:01:30Z"));
    flow.probe("wsprbeacon.start").node.receive({});
    await flow.probe("wsprbeacon.wspr").statusShows(/12:02:01/);
    clock.nowMs += 31_000;
    const [played] = await flow.probe("wsprbeacon.play").messages();
    assert.equal((await wsprdDecode(played.payload)).message, "9H1ZZ JM75 33");
  });

  it("sends nothing until the call sign is set", async () => {
    const flow = await deploy(example("WSPR beacon"));
    await flow.probe("wsprbeacon.wspr").refuses({ payload: Date.now() }, "LAB_BAD_INPUT", /K1ABC FN42 37/);
  });
});
