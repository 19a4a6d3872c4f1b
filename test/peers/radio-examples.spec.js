// The radio examples, with hamlib's dummy rig for the radio and files for the sound card.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { band, RATE } = require("../radio/band");
const { setClock } = require("../radio/clock");
const { tempDir } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { example } = require("../support/project");
const { fldigiDecode } = require("./support/fldigi");
const { beacon, startDummyRig } = require("./support/rigctld");
const { wsprdDecode } = require("./support/wsprd");

describe('the example "PSK31 telemetry beacon"', () => {
  const NAME = "PSK31 telemetry beacon";

  it("keys the radio, plays a report that fldigi reads, and releases the radio", async () => {
    const { port, ptt, pttCommand } = await startDummyRig();
    const [wav, during] = ["beacon.wav", "ptt"].map((name) => path.join(tempDir(), name));
    const flow = await deploy(beacon(port, `cat > ${wav}; ${pttCommand} > ${during}`));
    flow.probe("pskbeacon.reading").node.receive({});
    await flow.probe("pskbeacon.transmit").messages();
    assert.deepEqual([fs.readFileSync(during, "utf8").trim(), await ptt()], ["1", "0"]);
    assert.match(await fldigiDecode(wav), /de K1ABC beacon temperature 21.5 C sk/);
  });

  it("sends nothing until the call sign is set", async () => {
    const { port } = await startDummyRig();
    const flow = await deploy(example(NAME, { "pskbeacon.rig": { port } }));
    flow.probe("pskbeacon.reading").node.receive({});
    await flow.probe("pskbeacon.guard").messages();
    assert.deepEqual(flow.probe("pskbeacon.guard").outputs[1], []);
  });
});

describe('the example "PSK31 band monitor"', () => {
  it("logs each station in a recorder's output, and the one that is cut off when it stops", async () => {
    const file = path.join(tempDir(), "band.wav");
    const stations = [
      { text: "CQ de K1ABC k", frequencyHz: 800, snrDb: -5 },
      { text: "W1AW here and talking on and on and on", frequencyHz: 1900, at: 2 },
    ];
    fs.writeFileSync(file, writeWav(band(8, stations), RATE));
    const command = `sox -R ${file} -t raw -e signed -b 16 -r 48000 -c 1 -`;
    const filename = path.join(tempDir(), "heard.csv");
    const flow = await deploy(
      example("PSK31 band monitor", { "pskmonitor.record": { command }, "pskmonitor.heard": { filename } }),
    );
    flow.probe("pskmonitor.start").node.receive({});
    const [first, second] = await flow.probe("pskmonitor.line").messages(2);
    assert.match(first.payload, /^(800|799\.9|800\.1) Hz, BPSK31, -[45][.\d]* dB: CQ de K1ABC k$/);
    assert.match(second.payload, /dB: W1AW here and/);
    await flow.probe("pskmonitor.heard").messages();
    assert.match(fs.readFileSync(filename, "utf8"), /^20[-\d]+T[:.\d]+Z,K1ABC,BPSK31,[.\d]+,-[.\d]+,(1|0\.9\d)\n$/);
  });
});

describe('the example "WSPR beacon"', () => {
  it("plays a WAV at the start of a slot, which wsprd decodes", async () => {
    const filename = path.join(tempDir(), "beacon.wav");
    const flow = await deploy(
      example("WSPR beacon", {
        "wsprbeacon.wspr": { call: "9H1ZZ", locator: "JM75", power: "33", share: "100" },
        "wsprbeacon.transmit": { player: `cat > ${filename}` },
      }),
    );
    const clock = setClock(Date.parse("2030-01-01T12:01:30Z"));
    flow.probe("wsprbeacon.start").node.receive({});
    await flow.probe("wsprbeacon.wspr").statusShows(/12:02:01/);
    clock.nowMs += 31_000;
    const [{ audioFrequency }] = await flow.probe("wsprbeacon.transmit").messages();
    const { message, frequencyHz } = await wsprdDecode(fs.readFileSync(filename));
    assert.equal(message, "9H1ZZ JM75 33");
    assert.ok(Math.abs(frequencyHz - audioFrequency) <= 1 && Math.abs(audioFrequency - 1500) <= 80);
  });

  it("sends nothing until the call sign is set", async () => {
    const flow = await deploy(example("WSPR beacon"));
    await flow.probe("wsprbeacon.wspr").refuses({ payload: Date.now() }, "LAB_BAD_INPUT", /K1ABC FN42 37/);
  });
});
