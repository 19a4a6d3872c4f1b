// What all nodes share in the editor: the palette, new and older nodes, typed settings, help and errors.
const assert = require("node:assert/strict");
const { allSpecs } = require("../support/project");
const { launchBrowser, openEditor, openForm, saveForm, screenshot } = require("./support/browser");
const { setSetting, settingOf } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

const SAVED = [
  { id: "older", type: "lab-filter", kind: "", zeroPhase: "", frequency: "" },
  { id: "typed", type: "lab-filter", fromMessage: false, frequency: 5 },
  { id: "timed", type: "ui-lab-scope", history: 90 },
  { id: "inject", type: "inject", props: [{ p: "payload" }], payload: "true", payloadType: "bool", wires: [["fails"]] },
  { id: "fails", type: "lab-fit" },
];

describe("the editor", () => {
  let nodeRed, browser, page;
  const exported = async (id) =>
    JSON.parse(await page.evaluate((nodeId) => JSON.stringify(RED.nodes.convertNode(RED.nodes.node(nodeId))), id));
  const isValid = (id) => page.evaluate((nodeId) => RED.nodes.node(nodeId).valid, id);

  async function search(word) {
    await page.locator("#red-ui-palette-search input").fill(word);
    await page.locator("#red-ui-palette-search input").press("End");
  }

  /** Drags a node from the palette, and gives its id. */
  async function dragIn(type) {
    await search(type);
    await page.locator('.red-ui-palette-node[data-palette-type="inject"]').waitFor({ state: "hidden" });
    const added = page.evaluate(() => new Promise((resolve) => RED.events.on("nodes:add", ({ id }) => resolve(id))));
    await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
    await page.mouse.down();
    await page.mouse.move(700, 700, { steps: 5 });
    await page.mouse.up();
    return added;
  }

  before(async () => {
    const nodes = SAVED.map((node, at) => ({ z: "tab", x: 200, y: 60 + 60 * at, wires: [], ...node }));
    nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Editor" }, ...nodes] });
    browser = await launchBrowser();
    page = await openEditor(browser, nodeRed.url);
  });

  afterEach(() => assert.deepEqual(page.problems.splice(0), []));

  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
  });

  it("finds a node by the words that people try", async () => {
    const words = {
      hx711: "lab-hx710",
      psk31: "lab-psk-demodulate",
      scale: "lab-hx710",
      fft: "lab-spectrum",
      spline: "lab-resample",
      sftp: "lab-ftp-deploy",
      arduino: "lab-avr-flash",
    };
    for (const [word, type] of Object.entries(words)) {
      await search(word);
      await page.locator('.red-ui-palette-node[data-palette-type="inject"]').waitFor({ state: "hidden" });
      await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).waitFor();
    }
  });

  it("gives a new node nothing from a message, and no lists of defaults", async () => {
    const id = await dragIn("lab-filter");
    const { fromMessage, property, kind, zeroPhase, ...rest } = await exported(id);
    assert.deepEqual([fromMessage, property, kind, zeroPhase], [false, "payload", "lowpass", true]);
    assert.deepEqual(
      Object.keys(rest).filter((key) => key.endsWith("Type")),
      [],
    );
    const form = await openForm(page, id);
    assert.equal(await form.locator('[data-setting="kind"] option[value=""]').count(), 0);
    assert.doesNotMatch(await form.textContent(), /Default:/);
    await screenshot(page.locator(".red-ui-tray"), "editor-new-node");
    await saveForm(page);
  });

  it("marks a new filter with no frequency, and a new link check with no target", async () => {
    const [filter, check] = [await dragIn("lab-filter"), await dragIn("lab-link-check")];
    assert.deepEqual([await isValid(filter), await isValid(check)], [false, false]);
    await setSetting(await openForm(page, filter), "kind", "median");
    await saveForm(page);
    assert.equal(await isValid(filter), true);
  });

  it("leaves an older node open to its messages, and shows that", async () => {
    const form = await openForm(page, "older");
    assert.match(await form.locator('[data-setting="kind"] option:checked').textContent(), /^msg\.kind, or else/);
    await form.getByText("unless msg.zeroPhase is given").waitFor();
    await screenshot(page.locator(".red-ui-tray"), "editor-older-node");
    await setSetting(form, "order", 4);
    await saveForm(page);
    const { kind, zeroPhase, frequency, order, fromMessage } = await exported("older");
    assert.deepEqual([kind, zeroPhase, frequency, order, fromMessage], ["", "", "", "4", undefined]);
    assert.equal(await isValid("older"), true);
  });

  it("saves a source for a number, a list and a checkbox, and takes it back", async () => {
    let form = await openForm(page, "typed");
    await setSetting(form, "frequency", "cutoff", "msg");
    await setSetting(form, "kind", "FILTER", "env");
    await setSetting(form, "zeroPhase", "offline", "flow");
    await setSetting(form, "property", "payload.temperature");
    assert.ok(await form.locator('[data-setting="size"]').isVisible(), "any kind may come");
    await saveForm(page);
    const sources = { frequency: "cutoff", frequencyType: "msg", kind: "FILTER", kindType: "env" };
    const expected = { ...sources, zeroPhase: "offline", zeroPhaseType: "flow", property: "payload.temperature" };
    let saved = await exported("typed");
    assert.deepEqual(saved, { ...saved, ...expected });
    assert.equal(await isValid("typed"), true);

    form = await openForm(page, "typed");
    await screenshot(page.locator(".red-ui-tray"), "editor-typed-settings");
    await setSetting(form, "frequency", "7", "num");
    await setSetting(form, "order", "(", "jsonata");
    await saveForm(page);
    saved = await exported("typed");
    assert.deepEqual([saved.frequency, saved.frequencyType, saved.kindType], ["7", undefined, "env"]);
    assert.equal(await isValid("typed"), false);
  });

  it("saves a duration with its unit", async () => {
    let form = await openForm(page, "timed");
    await setSetting(form, "history", 36);
    await form.locator('[data-setting="history"] .labkit-units').selectOption("h");
    await saveForm(page);
    assert.equal((await exported("timed")).history, "36 h");
    form = await openForm(page, "timed");
    assert.equal(await settingOf(form, "history"), "36");
    assert.equal(await form.locator('[data-setting="history"] .labkit-units').inputValue(), "h");
    await saveForm(page);
  });

  it("leads from each node's help to its heading in the manual", async () => {
    for (const { type } of allSpecs()) {
      const help = await page.evaluate((name) => RED.nodes.getNodeHelp(name), type);
      const [, file, anchor] = /href="(resources\/[^"#]+)#([^"]+)"/.exec(help) ?? assert.fail(`${type} has no link`);
      const response = await fetch(`${nodeRed.url}/${file}`);
      assert.match(response.headers.get("content-type"), /^text\/html/);
      assert.ok((await response.text()).includes(` id="${anchor}"`), type);
    }
  });

  it("shows an error in the debug sidebar as its whole sentence", async () => {
    await page.evaluate(() => RED.sidebar.show("debug"));
    await fetch(`${nodeRed.url}/inject/inject`, { method: "POST" });
    const shown = await page.locator(".red-ui-debug-msg-payload", { hasText: "Expected" }).last().innerText();
    assert.match(shown, /^"?Expected [^{]{60,}\."?$/);
    await screenshot(page.locator("#red-ui-sidebar"), "editor-error");
  });
});
