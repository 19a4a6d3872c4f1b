// Compiles the code that the timer node writes, and measures what it does.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { planTimer } = require("../../dist/src/device/avr/timer");
const { tempDir } = require("../support/cleanup");
const { ROOT } = require("../support/project");
const { intervals, traceClassic, traceModern } = require("./support/avr-trace");
const { launchBrowser, openEditor, openForm, screenshot } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");
const { run } = require("./support/programs");

/** Stands in for the headers of the ATtiny826, and puts TCA's vector where the model of it looks. */
const MODERN_HEADER = String.raw`
#include "${ROOT}/firmware/include/modern-avr.h"
#define ISR(vector) __attribute__((signal, used)) void __vector_1(void)
#define sei() __asm__ volatile("sei")
__asm__(".pushsection .vectors,\"ax\",@progbits\n .weak __vector_1\n nop\n rjmp __vector_1\n .popsection");
`;

async function compile({ code, part }, language = "c") {
  const folder = tempDir();
  const isModern = part === "ATtiny826";
  const [toggle, output] = isModern ? ["REGISTER8(0x427) = 1;", "PORTB_DIRSET = 1;"] : ["PINB = 1;", "DDRB |= 1;"];
  const main = `int main(void) { ${output} timer_setup(); for (;;); }`;
  const source = code.replace("// Your code goes here.", toggle) + main;
  const target = isModern
    ? ["-mmcu=avrxmega3", "-DLABKIT_ATtiny826", "-nostartfiles", "-Wl,-Tdata=0x803C00"]
    : [`-mmcu=${part.toLowerCase()}`];
  const input = isModern ? MODERN_HEADER + source.replace(/#include.*/g, "") : source;
  await run("avr-gcc", [...target, "-Os", "-Wall", "-Wextra", "-Werror", "-x", language, "-", "-o", "a.elf"], {
    cwd: folder,
    input,
  });
  await run("avr-objcopy", ["-O", "ihex", "a.elf", "a.hex"], { cwd: folder });
  return fs.readFileSync(path.join(folder, "a.hex"), "utf8");
}

describe("the generated timer code", () => {
  // Chosen to vary the prescaler, with and without a software divider.
  const FREQUENCIES = {
    Timer1: [100_000, 440, 50, 10, 2, 7],
    Timer2: [100_000, 10_000, 2500, 1250, 500, 250, 62.5, 440, 3],
    TCA: [100_000, 125, 62.5, 31.25, 20, 7],
  };

  for (const [timer, frequencies] of Object.entries(FREQUENCIES)) {
    for (const output of ["interrupt", "square-wave"]) {
      it(`gives the stated frequency from ${timer}, as ${output}`, async () => {
        const part = timer === "TCA" ? "ATtiny826" : "ATmega328P";
        for (const frequency of frequencies) {
          const plan = planTimer({ part, clock: 16e6, frequency, timer, output });
          const isWave = output === "square-wave";
          const bit = !isWave ? 0 : timer === "Timer1" ? 1 : 3;
          const cycles = Math.round(16e6 / plan.frequency);
          const options = { bit, count: 5, maxCycles: 8 * cycles + 1000 };
          const changes = (timer === "TCA" ? traceModern : traceClassic)(await compile(plan), options);
          for (const measured of intervals(changes.slice(2), isWave ? 2 : 1)) {
            // A handler waits for the instruction under way. The hardware's edge does not.
            assert.ok(Math.abs(measured - cycles) <= (isWave ? 0 : 1), `${measured} cycles from\n${plan.code}`);
          }
        }
      });
    }
  }

  it("compiles as C++ for an Arduino Mega", async () => {
    for (const timer of ["Timer1", "Timer2"]) {
      const plan = planTimer({ part: "ATmega2560", clock: 16e6, frequency: 0.1, timer, output: "square-wave" });
      assert.match(await compile(plan, "c++"), /^:10/);
    }
  });
});

describe("the timer's form in Chromium", () => {
  let nodeRed, browser;

  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
  });

  it("shows the result as the user types", async () => {
    const node = { id: "timer", type: "lab-avr-timer", z: "tab", x: 200, y: 100, wires: [[]] };
    nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Timer" }, node] });
    browser = await launchBrowser();
    const page = await openEditor(browser, nodeRed.url);
    const form = await openForm(page, "timer");
    const panel = form.locator(".labkit-panel");
    await form.locator("#node-input-part").selectOption("ATtiny826");
    await form.locator("#node-input-clock-text").fill("10000000");
    await form.locator("#node-input-frequency-text").pressSequentially("1");
    assert.match(
      await panel.innerText(),
      /^1 Hz, exact\s+TCA: prescaler 64, TOP 31249, software divider 5[^]*PER = 31249/,
    );
    await screenshot(page.locator(".red-ui-tray"), "form-lab-avr-timer-result");
    await form.locator("#node-input-frequency-text").pressSequentially(" MHz");
    assert.match(await panel.innerText(), /^The setting "Frequency" must be a number[^\n]*$/);
    assert.deepEqual(page.problems, []);
  });
});
