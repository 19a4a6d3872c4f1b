// The reader on real ptys, through serialport.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { setTimeout } = require("node:timers/promises");
const { SerialPort } = require("serialport");
const serialPort = require("../../dist/nodes/lab-serial-port/node").default;
const { greetingLine, reportLine } = require("../../dist/src/device/hx71x/protocol");
const { closePort, openPort } = require("../../dist/src/device/serial/port");
const { findService } = require("../../dist/src/runtime/node/context");
const { afterTest, tempDir } = require("../support/cleanup");
const { deploy, nodeOf } = require("../support/flow");
const { ROOT } = require("../support/project");
const { eventsOf } = require("../support/sensor");
const { until } = require("../support/wait");
const { run } = require("./support/programs");
const { plugDevice } = require("./support/pty");

const portNode = (device, settings) => ({
  id: "port",
  type: "lab-serial-port",
  path: device.path,
  silenceTimeout: 0,
  ...settings,
});
const reader = (settings) => nodeOf("lab-hx710", { port: "port", ...settings });
const connections = (node, count) => until(() => eventsOf(node, "connected").length >= count, "a connection");
const payloads = (messages) => messages.map(({ payload }) => payload);

async function start({ port, settings } = {}) {
  const device = await plugDevice();
  const flow = await deploy([reader(settings), portNode(device, port)]);
  const node = flow.probe("node");
  await connections(node, 1);
  return { device, flow, node };
}

async function assertFree(device) {
  await closePort(await openPort({ path: device.path, baudRate: 9600 }));
}

describe("lab-hx710 on a serial port", () => {
  it("drops a partial first line and banners, and writes nothing to another sketch", async () => {
    const { device, node } = await start({ settings: { encoding: "offset-binary", mode: "40Hz" } });
    const heard = [];
    device.onData((bytes) => heard.push(bytes));
    await device.write("376\r\nHX711_LIB_VERSION: 0.5.2\r\n8421376\r\n8388607\r\n");
    assert.deepEqual(payloads(await node.messages(2)), [32768, -1]);
    await node.refuses({ command: "mode", payload: "10Hz" }, "LAB_BAD_INPUT", /own firmware/);
    assert.deepEqual(heard, []);
  });

  it("recovers from 100 unpluggings in mid-line, with no false reading and no leak", async () => {
    let { device, node } = await start({ settings: { rejectSpikes: false } });
    const expected = [];
    const resources = () => ({
      files: fs.readdirSync("/proc/self/fd").length,
      handles: process.getActiveResourcesInfo().filter((kind) => !/Req|Immediate|Timeout/.test(kind)).length,
    });
    let early;
    for (let cycle = 1; cycle <= 100; cycle++) {
      const counts = [1, 2, 3].map((at) => 1000 * cycle + at);
      expected.push(...counts);
      // Both kinds of sketch take turns, each starting and ending with a piece of a line.
      const lines = counts.map((value, at) => (cycle % 2 ? `${value}\r\n` : reportLine(at, 100 * at, value)));
      await device.write(`76\r\n${lines.join("")}84`);
      await node.messages(expected.length);
      if (cycle === 5) early = resources();
      await device.unplug();
      await until(() => eventsOf(node, "disconnected").length >= cycle, "the unplugging to be noticed");
      device = await plugDevice(device.path);
      await connections(node, cycle + 1);
    }
    assert.deepEqual(payloads(node.outputs[0]), expected);
    await until(() => Object.entries(resources()).every(([kind, count]) => count <= early[kind]), "no leak");
  });

  it("notices a device that vanishes between two reads", async () => {
    const device = await plugDevice();
    const port = await openPort({ path: device.path, baudRate: 9600 });
    afterTest(() => closePort(port));
    await device.unplug();
    port.resume();
    await until(() => !port.isOpen, "the port to close");
  });

  it("shows that it is unplugged, and refuses to tare", async () => {
    const { device, node } = await start();
    await device.write("\n5\n");
    await node.statusShows(/^5 counts/);
    await device.unplug();
    await until(() => node.status.fill === "red");
    await node.refuses({ command: "tare" }, "LAB_PORT_MISSING", /Plug it in/);
  });

  it("reports a missing sensor again after replugging", async () => {
    const { device, node } = await start();
    await device.write(greetingLine() + reportLine(0, 1000) + reportLine(1, 2000));
    await node.statusShows(/does not answer/);
    await device.unplug();
    const again = await plugDevice(device.path);
    await connections(node, 2);
    await again.write(greetingLine() + reportLine(0, 1000));
    await until(() => eventsOf(node, "no-sensor").length === 2);
    await node.statusShows(/does not answer/);
  });

  it("notices silence, and still passes the step of a slow sketch", async () => {
    const { device, node } = await start({ port: { silenceTimeout: 0.1 } });
    const isSilent = (count) =>
      until(() => eventsOf(node, "connected").length > count && eventsOf(node).at(-1).event === "silent");
    await isSilent(0);
    await device.write("\n50\n51\n50\n52\n51\n9000\n");
    await isSilent(1);
    await node.statusShows(/^Nothing from/);
    await device.write("9001\n");
    assert.deepEqual(payloads(await node.messages(7)).slice(5), [9000, 9001]);
  });

  it("names the baud rate for noise, and reads nothing from it", async () => {
    const { device, node } = await start();
    await device.write(Buffer.from("\xf8\x80\0\xfe\x9e\x86\n5\n".repeat(20), "latin1"));
    await node.statusShows(/^Wrong baud rate/);
    assert.match(eventsOf(node, "garbled")[0].message, /Serial\.begin/);
    assert.deepEqual(node.outputs[0], []);
  });

  it("waits for a busy port", async () => {
    const device = await plugDevice();
    const rival = await openPort({ path: device.path, baudRate: 9600 });
    afterTest(() => closePort(rival));
    const node = (await deploy([reader(), portNode(device)])).probe("node");
    await node.statusShows(/is busy/);
    await closePort(rival);
    await connections(node, 1);
  });

  it("names the group for a port that the user may not open", async () => {
    const locked = path.join(tempDir(), "tty");
    fs.writeFileSync(locked, "", { mode: 0 });
    // Root may open anything, so the child gives that up once its modules are loaded.
    const script = `require("serialport");
      const { openPort } = require("./dist/src/device/serial/port");
      if (process.getuid() === 0) process.setuid("nobody");
      openPort({ path: process.argv[1], baudRate: 9600 }).catch((error) => console.log(error.code, error.message));`;
    assert.match(await run(process.execPath, ["-e", script, locked], { cwd: ROOT }), /^LAB_PORT_PERMISSION .*dialout/);
  });

  it("gives up on a mode that the board does not take", async () => {
    const { device, node } = await start({ settings: { mode: "supply" } });
    let [heard, sequence] = ["", 0];
    device.onData((bytes) => (heard += bytes));
    await device.write(greetingLine());
    const timer = setInterval(() => device.write(reportLine(sequence, 100 * sequence++, 5)), 100);
    afterTest(() => clearInterval(timer));
    await node.statusShows(/does not stay in mode supply/);
    assert.deepEqual([heard, node.outputs[0]], ["M26\n".repeat(3), []]);
  });

  it("shares the port, and frees it on partial and full deploys", async () => {
    const device = await plugDevice();
    const [a, b] = ["a", "b"].map((field) => reader({ id: field, field }));
    const port = portNode(device);
    const flow = await deploy([a, b, port]);
    await Promise.all(["a", "b"].map((id) => connections(flow.probe(id), 1)));
    await device.write("\na:1,b:2\n");
    assert.deepEqual(payloads([...(await flow.probe("a").messages()), ...(await flow.probe("b").messages())]), [1, 2]);

    await flow.redeploy([b, port], "nodes");
    await device.write("a:3,b:4\n");
    assert.deepEqual(payloads(await flow.probe("b").messages(2)), [2, 4]);
    await flow.redeploy([b, { ...port, baudRate: 57600 }], "nodes");
    await connections(flow.probe("b"), 2);
    await flow.redeploy();
    await connections(flow.probe("b"), 3);
    await flow.redeploy([flow.nodes[1]], "nodes");
    await assertFree(device);

    await flow.redeploy([b, port]);
    await connections(flow.probe("b"), 4);
    await flow.redeploy([]);
    await assertFree(device);
    assert.deepEqual(flow.log, []);
  });

  it("keeps an unchanged port open through any deploy", async () => {
    const { device, flow, node } = await start();
    const opened = [];
    const { open } = SerialPort.binding;
    SerialPort.binding.open = (options) => (opened.push(options), open.call(SerialPort.binding, options));
    afterTest(() => (SerialPort.binding.open = open));
    await device.write("\n");
    for (const [at, type] of ["nodes", "flows", "full"].entries()) {
      await flow.redeploy([reader({ average: at + 2 }), portNode(device)], type);
      await connections(node, at + 2);
      await device.write(`${at + 10}\n`);
      assert.equal((await node.messages(at + 1)).at(-1).payload, at + 10);
    }
    assert.deepEqual(opened, []);

    await flow.redeploy([reader({ port: "other" }), portNode(device), portNode(device, { id: "other" })]);
    await connections(node, 5);
    assert.deepEqual([opened.length, flow.log], [1, []]);
  });

  it("clears HUPCL where the board must not be restarted, though an earlier program set it", async () => {
    const { device, flow, node } = await start();
    assert.match(await run("stty", ["-F", device.path, "-a"]), / hupcl/);
    await flow.redeploy([reader(), portNode(device, { resetBoard: false })]);
    await connections(node, 2);
    assert.match(await run("stty", ["-F", device.path, "-a"]), /-hupcl/);
  });

  it("finds the baud rate without reopening the port", async () => {
    const { device, node } = await start({ port: { baudRate: 115200, findBaudRate: true } });
    // A pty passes bytes at any rate, so the device looks up the one that is set.
    while (node.outputs[0].length === 0) {
      const isRight = Number(await run("stty", ["-F", device.path, "speed"])) === 57600;
      await device.write(isRight ? "35.10\r\n" : Buffer.from("\xf8\x80\0\xfe", "latin1"));
      await setTimeout(50);
    }
    assert.equal(node.outputs[0][0].payload, 35.1);
    assert.match(eventsOf(node, "connected").at(-1).message, /at 57600 baud/);
    assert.deepEqual(node.flow.log, []);
  });

  it("lends the port to one borrower at a time, and reads on afterwards", async () => {
    const { device, flow, node } = await start();
    const link = findService(flow.RED, serialPort.spec.type, "port");
    const impatient = new AbortController();
    const first = link.borrow(async (lent) => {
      await assertFree({ path: lent });
      impatient.abort();
      await assert.rejects(second, { code: "LAB_CANCELLED" });
      throw new Error("The borrower failed");
    });
    const second = link.borrow(() => assert.fail("cancelled"), impatient.signal);
    const third = link.borrow(() => assertFree(device).then(() => "done"));
    await assert.rejects(first, /borrower failed/);
    assert.equal(await third, "done");
    await connections(node, 2);
    await device.write("\n42\n");
    assert.deepEqual(payloads(await node.messages()), [42]);
  });
});
