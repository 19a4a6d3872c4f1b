// The SPI ioctl against the kernel's headers, and through koffi into C. No SPI hardware takes part.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const koffi = require("koffi");
const { SPIDEV } = require("../../dist/src/device/spi/spidev");
const { afterTest, tempDir } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { example } = require("../support/project");
const { eventsOf, startSensor } = require("../support/sensor");
const { until } = require("../support/wait");
const { run, tool } = require("./support/programs");

function plainFile() {
  const file = path.join(tempDir(), "spidev0.0");
  fs.writeFileSync(file, "");
  return file;
}

describe("an HX711 on SPI", () => {
  // The host's compiler reads ARM's headers. -malign-double aligns 64-bit fields as ARM's 32-bit ABI does.
  const TARGETS = { "arm-linux-gnueabihf": [4, "-m32", "-malign-double"], "aarch64-linux-gnu": [8, "-m64"] };
  for (const [target, [pointerBytes, ...flags]] of Object.entries(TARGETS)) {
    it(`lays the ioctl out as the kernel's header for ${target} does`, async () => {
      const facts = (size) => [
        `sizeof(void *) == ${pointerBytes}`,
        `sizeof(struct spi_ioc_transfer) == ${size}`,
        `SPI_IOC_MESSAGE(1) == ${SPIDEV.SPI_IOC_MESSAGE_1}`,
        `SPI_IOC_WR_MODE == ${SPIDEV.SPI_IOC_WR_MODE}`,
        ...Object.entries(SPIDEV.offsets).map(
          ([name, at]) => `__builtin_offsetof(struct spi_ioc_transfer, ${name}) == ${at}`,
        ),
      ];
      const compile = (size) => {
        const input = [
          "#include <linux/spi/spidev.h>",
          ...facts(size).map((fact) => `_Static_assert(${fact}, "${fact}");`),
        ].join("\n");
        return run("gcc", [...flags, "-nostdinc", `-I/usr/${target}/include`, "-fsyntax-only", "-xc", "-"], { input });
      };
      await compile(SPIDEV.size);
      await assert.rejects(compile(SPIDEV.size + 8), /static assertion failed/);
    });
  }

  it("is read, tared and switched by the example, through koffi", async () => {
    const library = path.join(tempDir(), "spidev.so");
    await run("gcc", ["-shared", "-fPIC", "-o", library, tool("spidev.c")]);
    const { load } = koffi;
    koffi.load = () => load(library);
    afterTest(() => (koffi.load = load));

    const flow = await deploy(example("Scale on a Raspberry Pi", { "piscale.sensor": { spiDevice: plainFile() } }));
    const node = flow.probe("piscale.sensor");
    assert.equal((await node.messages())[0].raw, -123456);
    flow.probe("piscale.tare").node.receive();
    await until(() => flow.probe("piscale.changed").outputs[0].at(-1)?.payload === 0, "a tared weight");
    await node.send({ command: "mode", payload: "B32" });
    await until(() => node.outputs[0].at(-1).sensorMode === "B32", "channel B");
    assert.equal(node.outputs[0].at(-1).raw, 777);
    assert.deepEqual(flow.log, []);
  });

  it("gets the real kernel's refusal for a file that is no SPI device, and names the cure for a missing one", async () => {
    const file = await startSensor({ spiDevice: plainFile() });
    await until(() => eventsOf(file, "disconnected").length > 0);
    assert.match(eventsOf(file, "disconnected")[0].message, /refuses SPI \(ENOTTY\)/);
    const missing = await startSensor({ spiDevice: path.join(tempDir(), "none") });
    await until(() => eventsOf(missing, "disconnected").length > 0);
    assert.match(eventsOf(missing, "disconnected")[0].message, /raspi-config/);
  });
});
