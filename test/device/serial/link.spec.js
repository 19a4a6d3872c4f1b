const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { mock } = require("node:test");
const { setImmediate } = require("node:timers/promises");
const fc = require("fast-check");
const { reportLine } = require("../../../dist/src/device/hx71x/protocol");
const { isDamaged, LineSplitter } = require("../../../dist/src/device/serial/lines");
const { BaudSearch } = require("../../../dist/src/device/serial/baud");
const { locatePort, usbIdOf } = require("../../../dist/src/device/serial/identity");
const { SerialLink } = require("../../../dist/src/device/serial/link");
const { scanDevices } = require("../../../dist/src/device/serial/list");
const { explainPortError, openPort } = require("../../../dist/src/device/serial/port");
const { afterTest, tempDir } = require("../../support/cleanup");
const { writeTree } = require("../../support/tree");
const { fakeDevice } = require("../../support/sensor");

/** What a UART at one rate makes of text sent at another, bit by bit. Like the port, it drops framing errors. */
function heardAt(text, sentBaud, heardBaud) {
  const bitsOf = (byte) => [0, ...Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1), 1];
  const bits = text
    .split(/(?<=\n)/)
    .flatMap((line) => [...[...Buffer.from(line)].flatMap(bitsOf), ...Array(200).fill(1)]);
  const level = (time) => bits[Math.floor(time)] ?? 1;
  const bitTime = sentBaud / heardBaud;
  const bytes = [];
  for (let start = 0; start < bits.length; start++) {
    if (level(start) === 1 || level(start - 1) === 0 || level(start + bitTime / 2) === 1) continue;
    const sample = (bit) => level(start + (bit + 1.5) * bitTime);
    bytes.push([0, 1, 2, 3, 4, 5, 6, 7].reduce((byte, bit) => byte | (sample(bit) << bit), 0));
    if (sample(8) === 0 && bytes.at(-1) !== 0) bytes.pop();
    start = Math.floor(start + 9.5 * bitTime);
  }
  return Buffer.from(bytes);
}

describe("the line splitter", () => {
  it("gives the same lines wherever the bytes are cut", () => {
    const bytes = Buffer.from("tail\r\n21.5 °C\n\nВес: 3\rlast\r\nunfinished");
    fc.assert(
      fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
        const first = [];
        const splitter = new LineSplitter((tail) => first.push(tail));
        const ends = [...cuts.sort((a, b) => a - b), bytes.length];
        const lines = ends.flatMap((end, at) => splitter.push(bytes.subarray(ends[at - 1] ?? 0, end)));
        assert.deepEqual([first, lines, splitter.garbled], [["tail"], ["21.5 °C", "Вес: 3", "last"], false]);
      }),
    );
  });

  it("keeps 1,024 characters of an endless line, and marks it", () => {
    const splitter = new LineSplitter();
    for (let round = 0; round < 500; round++) splitter.push("1".repeat(4096));
    const lines = splitter.push("\n5\n");
    assert.deepEqual([lines[0].length, isDamaged(lines[0]), lines[1]], [1025, true, "5"]);
  });

  const text = Array.from({ length: 100 }, (_, at) => reportLine(at, 100 * at, 7919 * at)).join("");
  for (const [sent, heard] of [
    [115200, 9600],
    [9600, 115200],
    [57600, 9600],
    [57600, 115200],
    [9600, 19200],
    [9600, 9600],
  ]) {
    it(`judges text sent at ${sent} baud and heard at ${heard}`, () => {
      const splitter = new LineSplitter();
      splitter.push(heardAt(text, sent, heard));
      assert.equal(splitter.garbled, sent !== heard);
    });
  }
});

describe("the search for a baud rate", () => {
  for (const sent of [9600, 19200, 38400, 57600, 74880, 115200, 230400]) {
    it(`finds ${sent} baud, and believes no line before it has`, () => {
      const search = new BaudSearch(115200);
      let splitter = new LineSplitter();
      const believed = [];
      for (let at = 0; at < 300 && believed.length < 5; at++) {
        const bytes = heardAt(`Weight: ${350 + (at % 7)}.5 g\r\n`, sent, search.rate);
        believed.push(...splitter.push(bytes, true).filter((line) => !isDamaged(line)));
        if (splitter.heard === "line") search.hearLine();
        if (splitter.heard !== "noise" || !search.hearNoise(100 * at)) continue;
        search.next();
        splitter = new LineSplitter();
      }
      assert.equal(search.rate, sent);
      assert.match(believed.join("|"), /^(Weight: 35\d\.5 g\|?){5}$/);
    });
  }
});

describe("a USB adapter's identity", () => {
  /** A /dev and a /sys as Linux lays them out for `{tty: [socket, serial]}`. */
  function system(adapters) {
    const root = tempDir();
    for (const [tty, [socket, serial]] of Object.entries(adapters)) {
      const device = `sys/devices/usb1/${socket}`;
      const files = {
        idVendor: "1a86\n",
        idProduct: "7523\n",
        ...(serial && { serial }),
        [`${socket}:1.0/bInterfaceNumber`]: "00\n",
        [`${socket}:1.0/${tty}/uevent`]: "",
      };
      writeTree(files, path.join(root, device));
      writeTree({ [`dev/${tty}`]: "", [`sys/class/tty/${tty}/uevent`]: "" }, root);
      fs.symlinkSync(path.join(root, device, `${socket}:1.0/${tty}`), path.join(root, `sys/class/tty/${tty}/device`));
    }
    return { dev: path.join(root, "dev"), sys: path.join(root, "sys") };
  }

  const CASES = {
    "finds it under another name, in another socket": [["1-1", "A5"], { ttyUSB1: ["1-2", "A5"] }, "ttyUSB1"],
    "finds it where two have swapped names": [
      ["1-1", "A5"],
      { ttyUSB0: ["1-2", "B7"], ttyUSB1: ["1-1", "A5"] },
      "ttyUSB1",
    ],
    "finds one with no serial number by its socket": [["1-1"], { ttyUSB1: ["1-2"], ttyUSB2: ["1-1"] }, "ttyUSB2"],
    "takes no other of the same make for it": [["1-1", "0001"], { ttyUSB1: ["1-2", "0001"] }, "ttyUSB0"],
  };
  for (const [name, [first, later, expected]] of Object.entries(CASES)) {
    it(name, async () => {
      const [before, after] = [system({ ttyUSB0: first }), system(later)];
      const usbId = await usbIdOf(path.join(before.dev, "ttyUSB0"), before);
      assert.equal(await locatePort(path.join(after.dev, "ttyUSB0"), usbId, after), path.join(after.dev, expected));
    });
  }
});

describe("opening a port", () => {
  const ERRORS = [
    ["Error: Permission denied, cannot open /dev/ttyUSB0", "LAB_PORT_PERMISSION", /dialout/],
    ["Error: Device or resource busy, cannot open /dev/ttyUSB0", "LAB_PORT_BUSY", /serial monitor/],
    ["Error Resource temporarily unavailable Cannot lock port", "LAB_PORT_BUSY", /serial monitor/],
    ["Opening COM3: Access denied", "LAB_PORT_BUSY", /serial monitor/],
    ["Opening COM3: File not found", "LAB_PORT_MISSING", /Plug/],
    ["Error: Inappropriate ioctl for device setting custom baud rate of 7", "LAB_PORT_FAILED", /baud rate/],
  ];
  for (const [words, code, cure] of ERRORS) {
    it(`explains "${words}"`, () => {
      const error = explainPortError(new Error(words), "the port");
      assert.equal(error.code, code);
      assert.match(error.message, cure);
    });
  }

  it("names a missing port", () =>
    assert.rejects(openPort({ path: path.join(tempDir(), "gone"), baudRate: 9600 }), { code: "LAB_PORT_MISSING" }));

  it("finds ports without udev, lasting names first", async () => {
    const folder = writeTree({ ttyUSB0: "", tty1: "", sda: "" });
    fs.mkdirSync(path.join(folder, "serial/by-id"), { recursive: true });
    fs.symlinkSync("../../ttyUSB0", path.join(folder, "serial/by-id/usb-Uno"));
    assert.deepEqual(await scanDevices(folder), [
      { path: path.join(folder, "serial/by-id/usb-Uno"), detail: "lasting name of ttyUSB0" },
      { path: path.join(folder, "ttyUSB0"), detail: "" },
    ]);
  });
});

describe("the serial link", () => {
  /** A link on a clock that only `pass` moves. */
  async function start(options, device = fakeDevice()) {
    mock.timers.enable({ apis: ["setTimeout"] });
    afterTest(() => mock.timers.reset());
    const link = new SerialLink({ path: "tty", baudRate: 9600, silenceMs: 0, connect: device.connect, ...options });
    afterTest(() => link.close());
    const [states, lines] = [[], []];
    link.subscribe({
      onState: ({ name }) => states.push(name),
      onLines: (some) => lines.push(...some),
      onFirstLine() {},
    });
    await setImmediate();
    return { device, states, lines };
  }

  async function pass(ms) {
    mock.timers.tick(ms);
    await setImmediate();
  }

  it("doubles its pauses up to 5 s, and tells of the trouble once", async () => {
    const absent = Object.assign(fakeDevice(), { failure: explainPortError(new Error("No such file"), "tty") });
    const { device, states } = await start({}, absent);
    for (const pauseMs of [100, 200, 400, 800, 1600, 3200, 5000, 5000]) {
      const { opens } = device;
      await pass(pauseMs - 1);
      assert.equal(device.opens, opens);
      await pass(1);
      assert.equal(device.opens, opens + 1);
    }
    device.failure = undefined;
    await pass(5000);
    assert.deepEqual(states, ["connecting", "disconnected", "connected"]);
  });

  it("does not join the halves of two lines across unplugging", async () => {
    const { device, lines } = await start();
    device.say("\n11\n12");
    device.unplug();
    await pass(0);
    await pass(100);
    device.say("34\n13\n");
    assert.deepEqual(lines, ["11", "13"]);
  });

  for (const length of [10, 50, 300]) {
    it(`loses no line after ${length} bytes of boot noise`, async () => {
      const { device, states, lines } = await start();
      device.say(Buffer.from(Array.from({ length }, (_, at) => 0x80 + ((37 * at) % 128))));
      for (const line of ["35.10", "35.11", "35.12"]) device.say(`${line}\r\n`);
      assert.deepEqual([lines, states.at(-1)], [["35.10", "35.11", "35.12"], "connected"]);
    });
  }

  it("does not take a short line that noise happens to hold for the end of the noise", async () => {
    const { device, states, lines } = await start();
    for (const piece of [Buffer.alloc(60, 0xfe), "\n", "5", "\n", Buffer.alloc(9, 0xfe), "\n"]) device.say(piece);
    assert.deepEqual([lines, states.at(-1)], [[], "garbled"]);
    for (const piece of "6\n7\n8\n") device.say(piece);
    assert.deepEqual([lines, states.at(-1)], [["7", "8"], "connected"]);
  });

  it("takes no line that noise has cut into", async () => {
    const { device, lines } = await start();
    for (const piece of ["\n35.10\n", Buffer.from("3\xff", "latin1"), ".11\n", "35.12\n"]) device.say(piece);
    assert.deepEqual(
      lines.filter((line) => !isDamaged(line)),
      ["35.10", "35.12"],
    );
  });

  for (const reopenWhenSilent of [false, true]) {
    it(`notices silence, and ${reopenWhenSilent ? "reopens" : "leaves the board alone"}`, async () => {
      const { device, states } = await start({ silenceMs: 1000, reopenWhenSilent });
      await pass(1000);
      assert.equal(states[2], "silent");
      await pass(100);
      assert.equal(device.opens, reopenWhenSilent ? 2 : 1);
    });
  }
});
