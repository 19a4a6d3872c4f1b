// The sample file of the nodes that read tables, in Chromium.
const assert = require("node:assert/strict");
const {
  launchBrowser,
  openEditor,
  openForm,
  saveForm,
  screenshot,
  setSetting,
  settingOf,
} = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

const LOG = `#,Time,"Air, °C",<b>Soil</b>\n${[1, 2, 3, 4, 5, 6].map((day) => `${day},0${day}/05/2024 08:00,2${day}.5,${day % 2}`).join("\n")}\n`;

describe("the sample file of a form", () => {
  let nodeRed, browser, page;

  before(async () => {
    const nodes = ["lab-resample", "lab-chart"].map((type, at) => ({
      id: type,
      type,
      z: "tab",
      x: 150,
      y: 40 + 60 * at,
      wires: [],
    }));
    nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Forms" }, ...nodes] });
    browser = await launchBrowser();
    page = await openEditor(browser, nodeRed.url, { viewport: { width: 1400, height: 1500 } });
  });

  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
  });

  async function openWith(type, buffer) {
    const form = await openForm(page, type);
    await setSetting(form, "xColumn", "");
    await setSetting(form, "timeZone", "Europe/Berlin");
    const chooser = page.waitForEvent("filechooser");
    await form.getByText("Choose a file…").click();
    await (await chooser).setFiles({ name: "shed.csv", mimeType: "text/csv", buffer });
    return { form, panel: form.locator(".labkit-sample") };
  }

  it("shows a refusal, then follows the settings, and adds a column at a click", async () => {
    const { form, panel } = await openWith("lab-resample", Buffer.from(LOG, "latin1"));
    await panel.getByText(/is ambiguous/).waitFor();
    await setSetting(form, "dateOrder", "day-first");
    await panel.getByText("2024-05-06T08:00:00+02:00").waitFor();
    assert.deepEqual(await panel.locator("th").allTextContents(), ["Time", "Air, °C"]);
    await screenshot(form, "table-sample");
    await panel.getByRole("button", { name: "<b>Soil</b>" }).click();
    await panel.locator("th", { hasText: "<b>Soil</b>" }).waitFor();
    assert.equal(await settingOf(form, "yColumn"), "Air, °C, <b>Soil</b>");
    await saveForm(page);
    assert.deepEqual(page.problems, []);
  });

  it("shows the start of a long file in UTF-16, with every column where the node reads all", async () => {
    const rows = Array.from({ length: 150_000 }, (_, i) => `${i},${i % 7},${i % 5}\r\n`);
    const { panel } = await openWith("lab-chart", Buffer.from(`\uFEFFt (s),a,b\r\n${rows.join("")}`, "utf16le"));
    await panel.getByText(/rows in the first 2 MB\.$/).waitFor();
    assert.deepEqual(await panel.locator("th").allTextContents(), ["t (s)", "a", "b"]);
    await saveForm(page);
  });
});
