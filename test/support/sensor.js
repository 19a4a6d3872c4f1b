// Streams and stand-ins for the tests of the HX710 reader.
const { randomUUID } = require("node:crypto");
const { gaussian, seededRandom } = require("../../dist/src/base/random");
const { startNode } = require("./flow");

/** `{truth, counts, isGlitch}` for each sample: noise on a signal, with a share replaced by numbers of the form 2ⁿ−1. */
function glitchyStream({ seed, length, signal, noise = 40, share = 0.05 }) {
  const random = seededRandom(seed);
  return Array.from({ length }, (_, at) => {
    const truth = Math.round(signal(at) + noise * gaussian(random));
    const isGlitch = random() < share;
    // As 24 bits of two's complement, 2²⁴−1 is −1.
    const glitch = ((2 ** (1 + Math.floor(24 * random())) - 1) << 8) >> 8;
    return { truth, counts: isGlitch ? glitch : truth, isGlitch };
  });
}

/**
 * `{timeMs, counts, airC}` of a cell under 2,000,000 counts that gains 2,000 a °C. The air has a daily swing and weather,
 * and the thermometer steps of 1/16 °C. The lag is integrated by Euler's method, which the node does not use.
 */
function thermalCell({ seed, lagMinutes, days, everyMinutes }) {
  const random = seededRandom(seed);
  const phases = [random(), random(), random()].map((share) => 2 * Math.PI * share);
  const wave = (minutes, hours, at) => Math.sin((2 * Math.PI * minutes) / (60 * hours) + phases[at]);
  const airAt = (minutes) => 18 + 6 * wave(minutes, 24, 0) + 3 * wave(minutes, 89, 1) + 1.5 * wave(minutes, 3.7, 2);
  let cellC = airAt(0) - 1;
  const startC = cellC;
  return Array.from({ length: (days * 1440) / everyMinutes }, (_, at) => {
    const minutes = at * everyMinutes;
    const counts = Math.round(2e6 + 2000 * (cellC - startC) + 100 * gaussian(random));
    for (let step = 0; step < everyMinutes; step += 0.25)
      cellC += (0.25 * (airAt(minutes + step) - cellC)) / lagMinutes;
    return { timeMs: 1.7e12 + 60_000 * minutes, counts, airC: Math.round(16 * airAt(minutes)) / 16 };
  });
}

/** The payloads of a probe's events, or of those with one name. */
function eventsOf(node, name) {
  return node.outputs[1].map(({ payload }) => payload).filter(({ event }) => !name || event === name);
}

/** A device for a SerialLink's `connect`. `failure` makes opening fail; `say` and `unplug` act on the open one. */
function fakeDevice() {
  const device = {
    opens: 0,
    isOpen: false,
    written: [],
    failure: undefined,
    async connect(onData, onLost) {
      device.opens++;
      if (device.failure) throw device.failure;
      Object.assign(device, { isOpen: true, say: (text) => onData(Buffer.from(text)), unplug: onLost });
      return { write: (text) => device.written.push(text), close: async () => void (device.isOpen = false) };
    },
  };
  return device;
}

/** A new id each time, because a calibration outlives its node. */
const startSensor = (settings, others) => startNode("lab-hx710", { id: randomUUID(), ...settings }, others);

const values = async (node, payload, rest) => (await node.send({ payload, ...rest })).map((msg) => msg.payload);

/** Holds a load for long enough to settle, and gives the last reading. */
const hold = async (node, line, rest) => (await node.send({ payload: `${line}\n`.repeat(20), ...rest })).at(-1);

/** A node that reads 0 at 1000 counts, and `load` at 201,000. */
async function calibrated(settings, load = "500 g") {
  const node = await startSensor(settings);
  await hold(node, 1000);
  await node.send({ command: "tare" });
  await hold(node, 201_000);
  await node.send({ command: "calibrate", payload: load });
  return node;
}

module.exports = { calibrated, eventsOf, fakeDevice, glitchyStream, hold, startSensor, thermalCell, values };
