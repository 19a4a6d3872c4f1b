// Calibrating in Chromium, on a Node-RED with its default settings.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { afterTest } = require("../support/cleanup");
const { example } = require("../support/project");
const { launchBrowser, openEditor, openForm, saveForm, screenshot, settingOf } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");
const { plugDevice } = require("./support/pty");

describe("the sensor's forms in Chromium", () => {
  it("picks a port, calibrates on a live reading, and has the calibration after a restart", async () => {
    const device = await plugDevice();
    let counts = 20_000;
    let line = () => `HX711 reading: ${counts}`;
    const timer = setInterval(() => device.write(`${line()}\r\n`), 25);
    afterTest(() => clearInterval(timer));
    const flows = [
      ...example("Kitchen scale", { "kitchen.sensor": { port: "port", decimals: "" } }),
      { id: "port", type: "lab-serial-port", path: device.path },
    ];
    const browser = await launchBrowser();
    afterTest(() => browser.close());
    const start = async (userDir) => {
      const nodeRed = await startNodeRed({ flows, userDir });
      afterTest(() => nodeRed.stop());
      const page = await openEditor(browser, nodeRed.url);
      return { nodeRed, page, form: await openForm(page, "kitchen.sensor") };
    };
    const shows = (form, text) => form.getByText(text).first().waitFor();

    const { nodeRed, page, form } = await start();
    await shows(form, "46.566 g (nominal), stable");
    await form.getByRole("button", { name: "Tare" }).click();
    await shows(form, "Tared at 20000 counts.");
    await form.getByLabel("Known load").fill("0.25 kg");
    await form.getByRole("button", { name: "Add point" }).click();
    await shows(form, "reads the same as it did at 0 kg");
    counts = 120_000;
    await shows(form, "232.83 g (nominal), stable");
    await form.getByRole("button", { name: "Add point" }).click();
    await shows(form, "250 g, stable");
    await screenshot(page.locator(".red-ui-tray"), "hx710-calibrated");
    assert.deepEqual(page.problems, []);
    await page.close();
    await nodeRed.stop("SIGKILL");

    counts = 60_000;
    const again = await start(nodeRed.userDir);
    await shows(again.form, "100 g, stable");

    const downloading = again.page.waitForEvent("download");
    await again.form.getByRole("button", { name: "Export" }).click();
    const buffer = fs.readFileSync(await (await downloading).path());
    again.page.once("dialog", (dialog) => dialog.accept());
    await again.form.getByRole("button", { name: "Clear" }).click();
    await shows(again.form, "139.7 g (nominal)");
    const choose = (content) =>
      again.form
        .locator(".lab-hx-file")
        .setInputFiles({ name: "a.json", mimeType: "application/json", buffer: content });
    await choose(Buffer.from("[]"));
    await shows(again.form, "Expected one exported calibration");
    await choose(buffer);
    await shows(again.form, /^100 g/);

    line = () => `<b>links</b>: ${counts} rechts: 77 Temp: 21.5 C`;
    await again.form.getByRole("button", { name: "77", exact: true }).first().hover();
    await again.form.getByRole("button", { name: "77", exact: true }).first().click();
    assert.equal(await settingOf(again.form, "field"), "rechts");
    await shows(again.form, "<b>links</b>");
    await screenshot(again.page.locator(".red-ui-tray"), "hx710-lines");
    await saveForm(again.page);

    const portForm = await openForm(again.page, "port");
    await shows(portForm, /No port was found|Ports on/);
    const result = [
      {
        path: "/dev/serial/by-id/usb-1a86_USB_Serial-if00-port0",
        detail: "<b>maker</b>",
        usbId: "1a86:7523:socket 1-1:00",
      },
    ];
    await again.page.route("**/lab-serial-port/list", (route) => route.fulfill({ json: { result } }));
    await portForm.getByRole("button", { name: "Search again" }).click();
    await portForm.getByRole("button", { name: result[0].path }).click();
    await shows(portForm, "<b>maker</b>");
    assert.equal(await portForm.getByLabel("Port", { exact: true }).inputValue(), result[0].path);
    assert.equal(await settingOf(portForm, "usbId"), result[0].usbId);
    await screenshot(again.page.locator(".red-ui-tray"), "serial-port-picker");
    await portForm.getByLabel("Port", { exact: true }).fill("COM3");
    assert.equal(await settingOf(portForm, "usbId"), "");
    await portForm.getByLabel("Simulate").check();
    await shows(portForm, "Readings from this port are made up");
    await screenshot(again.page.locator(".red-ui-tray"), "serial-port-simulated");
    assert.deepEqual(again.page.problems, []);
  });
});
