// An SPI controller with the pin-level chip of test/peers/support/hx71x.js on it. It stands where that model expects an Uno.
const { PinState } = require("avr8js");
const { Hx71x } = require("../peers/support/hx71x");
const { CLOCK_HZ } = require("../peers/support/uno");

/** Gives `{chip, transfer, pass}`. `transfer` puts each bit on MOSI, and samples MISO in its middle. */
function spiChip(speedHz, options) {
  let [mosi, miso, onEdge, events] = [false, true, () => undefined, []];
  const cpu = {
    cycles: 0,
    addClockEvent: (run, cycles) => events.push({ run, at: cpu.cycles + cycles }),
    clearClockEvent: (run) => (events = events.filter((event) => event.run !== run)),
  };
  const port = {
    addListener: (listener) => (onEdge = listener),
    pinState: (pin) => (pin === 2 ? PinState.InputPullUp : mosi ? PinState.High : PinState.Low),
    setPin: (_pin, level) => (miso = level),
  };
  const board = {
    cpu,
    ports: { D: port },
    get seconds() {
      return cpu.cycles / CLOCK_HZ;
    },
  };

  function pass(seconds) {
    const end = cpu.cycles + seconds * CLOCK_HZ;
    while (events.sort((a, b) => a.at - b.at)[0]?.at <= end) {
      const { run, at } = events.shift();
      cpu.cycles = at;
      run();
    }
    cpu.cycles = end;
  }

  function shift(byte) {
    let received = 0;
    for (let bit = 7; bit >= 0; bit--) {
      mosi = Boolean((byte >> bit) & 1);
      onEdge();
      pass(0.5 / speedHz);
      received = (received << 1) | Number(miso);
      pass(0.5 / speedHz);
    }
    // A controller may pause between bytes for any time, with MOSI as it was.
    pass(100e-6 * (options.pauses ?? 0));
    return received;
  }

  return { chip: new Hx71x(board, options), pass, transfer: (sent) => sent.map(shift) };
}

module.exports = { spiChip };
