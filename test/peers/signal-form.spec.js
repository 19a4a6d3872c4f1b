// The frequency response in the filter's form, in Chromium.
const assert = require("node:assert/strict");
const { afterTest } = require("../support/cleanup");
const { launchBrowser, openEditor, openForm, screenshot, setSetting } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

describe("the form of lab-filter", () => {
  it("draws the response of what is typed, and says when there is none", async () => {
    const filter = { id: "filter", type: "lab-filter", z: "tab", x: 200, y: 80, wires: [[]], frequency: 10 };
    const nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Filter" }, filter] });
    afterTest(() => nodeRed.stop());
    const browser = await launchBrowser();
    afterTest(() => browser.close());
    const page = await openEditor(browser, nodeRed.url);
    const form = await openForm(page, "filter");
    const heights = async () =>
      (await form.locator("polyline").getAttribute("points")).split(" ").map((point) => -point.split(",")[1]);

    const lowPass = await heights();
    assert.ok(lowPass[0] > lowPass.at(-1) + 100);
    await setSetting(form, "kind", "highpass");
    const highPass = await heights();
    assert.ok(highPass[0] < highPass.at(-1) - 100);

    await setSetting(form, "kind", "notch");
    await setSetting(form, "frequency", "50");
    await setSetting(form, "harmonics", "3");
    const dips = (await heights()).filter((height, i, all) => height === Math.min(...all) && all[i - 1] > height);
    assert.equal(dips.length, 3);
    await screenshot(page.locator(".red-ui-tray"), "form-lab-filter-response");

    await form.locator("[data-preview] input").fill("80");
    assert.match(await form.locator("[data-problem]").textContent(), /below half the sample rate \(40 Hz\)/);
    assert.equal(await form.locator("polyline").isVisible(), false);
    assert.deepEqual(page.problems, []);
  });
});
