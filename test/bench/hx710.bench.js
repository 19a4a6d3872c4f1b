// Lines a second through lab-hx710, its memory over ten million lines, and how well it removes glitches.
const { setImmediate } = require("node:timers/promises");
const { SpikeFilter } = require("../../dist/src/device/hx71x/spikes");
const { reportLine } = require("../../dist/src/device/hx71x/protocol");
const { simulatedPressure } = require("../../dist/src/device/hx71x/simulator");
const { plugDevice } = require("../peers/support/pty");
const { deploy, startNode } = require("../support/flow");
const { glitchyStream, thermalCell } = require("../support/sensor");
const { until } = require("../support/wait");
const { benchmark, loopDelayMs, report } = require("./measure");

const SETTINGS = { preset: "MPS20N0040D", unit: "mbar", average: 8 };
const TARGET = { unit: "lines/s", atLeast: 50_000 };
const countsAt = (at) => 400_000 + ((at * 7919) % 101);
const FORMS = {
  firmware: (at) => reportLine(at, 25 * at, countsAt(at)),
  labelled: (at) => `HX711 reading: ${countsAt(at)}\r\n`,
  "several fields": (at) => `Temp: 21.${at % 3} C  Pressure: ${(countsAt(at) / 1e4).toFixed(2)} hPa\r\n`,
};

/** Decoded from bytes, as MQTT gives them. */
const linesOf = (form, length) => Array.from({ length }, (_, at) => Buffer.from(form(at)).toString());

function counting(node) {
  const seen = { messages: 0 };
  node.keep = false;
  node.onMessage = () => seen.messages++;
  return seen;
}

async function perSecond(count, work) {
  const start = performance.now();
  await work();
  return (1000 * count) / (performance.now() - start);
}

/** A function that pushes so many more lines through a pty and the node. Making the lines is part of its time. */
async function onPort(form) {
  const device = await plugDevice();
  const node = await startNode("lab-hx710", { ...SETTINGS, port: "port" }, [
    { id: "port", type: "lab-serial-port", path: device.path, silenceTimeout: 0 },
  ]);
  await node.statusShows(/connected/);
  const seen = counting(node);
  await device.write("\n");
  let sent = 0;
  return async (count) => {
    for (const end = sent + count; sent < end;) {
      await device.write(Array.from({ length: 500 }, () => form(sent++)).join(""));
    }
    await until(() => seen.messages >= sent);
  };
}

async function asMessages(node, lines) {
  const [seen, target] = [counting(node), node.node];
  for (let at = 0; at < lines.length; at++) {
    target.receive({ payload: lines[at] });
    if (at % 200 === 0) await setImmediate();
  }
  await until(() => seen.messages >= lines.length);
}

function usedMb() {
  global.gc();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

function reportGlitches(name, signal) {
  const stream = glitchyStream({ seed: 7, length: 200_000, signal });
  const passed = [];
  const filter = new SpikeFilter(
    (sample) => passed.push(sample),
    () => undefined,
  );
  for (const sample of stream) filter.push(sample);
  const glitches = (samples) => samples.filter(({ isGlitch }) => isGlitch).length;
  const kept = (passed.length - glitches(passed)) / (stream.length - glitches(stream));
  const note = `${(100 * kept).toFixed(3)}% of true readings kept`;
  report(`glitches removed, ${name}`, 100 * (1 - glitches(passed) / glitches(stream)), {
    unit: "%",
    atLeast: 99,
    note,
  });
}

/** Learns for a day, and gives the share of the error that is left on the six days after, for the worst of some cells. */
async function reportTemperature() {
  const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + (value - 2e6) ** 2, 0) / values.length);
  let worst = 0;
  for (const lagMinutes of [10, 20, 30, 45, 60]) {
    const node = await startNode("lab-hx710", { id: `lag${lagMinutes}` });
    const cell = thermalCell({ seed: lagMinutes, lagMinutes, days: 7, everyMinutes: 1 });
    const play = (samples) =>
      Promise.all(
        samples.map(({ counts, airC, timeMs }) => node.send({ payload: counts, temperature: airC, timestamp: timeMs })),
      );
    await node.send({ command: "learn-temperature" });
    await play(cell.slice(0, 1440));
    await node.send({ command: "apply-temperature" });
    await play(cell.slice(1440));
    const left = rms(node.outputs[0].slice(1440).map(({ payload }) => payload));
    worst = Math.max(worst, left / rms(cell.slice(1440).map(({ counts }) => counts)));
  }
  report("temperature error left on later days, lags of 10 to 60 min", 100 * worst, { unit: "%", atMost: 10 });
}

benchmark(async () => {
  await reportTemperature();
  const puffs = simulatedPressure(7);
  reportGlitches("steps", (at) => (Math.floor(at / 100) % 2 ? 1_500_000 : 200_000));
  reportGlitches("puffs", (at) => puffs(at / 10));

  const COUNT = 300_000;
  const wire = (await deploy([{ id: "wire", type: "change", rules: [], wires: [[]] }])).probe("wire");
  const wireLines = linesOf(FORMS.labelled, COUNT);
  const wireRate = await perSecond(COUNT, () => asMessages(wire, wireLines));
  for (const [name, form] of Object.entries(FORMS)) {
    const node = await startNode("lab-hx710", SETTINGS);
    const lines = linesOf(form, COUNT);
    // The node is ready once it has read its calibration.
    await node.send({ command: "status" }).then(() => setImmediate());
    const rate = await perSecond(COUNT, () => asMessages(node, lines));
    const note = `${(rate / wireRate).toFixed(2)} of a change node with no rules`;
    report(`${name} lines as messages`, rate, { ...TARGET, note });
    const push = await onPort(form);
    report(`${name} lines through a pty`, await perSecond(COUNT, () => push(COUNT)), TARGET);
  }

  const node = await startNode("lab-hx710", SETTINGS);
  node.keep = false;
  const payload = Buffer.from(linesOf(FORMS.firmware, 100_000).join(""));
  const heldMs = await loopDelayMs(() => node.send({ payload }));
  report("event loop held by a message of 100,000 lines", heldMs, { unit: "ms", atMost: 50 });

  const push = await onPort(FORMS.firmware);
  await push(1e6);
  const earlyMb = usedMb();
  await push(9e6);
  const note = `from ${earlyMb.toFixed(1)} MB`;
  report("memory growth from line 1 million to line 10 million", usedMb() - earlyMb, { unit: "MB", atMost: 2, note });
});
