// Every node's form, in Chromium. It finds the nodes by itself.
const assert = require("node:assert/strict");
const { parseSetting } = require("../../dist/src/runtime/settings/spec");
const { allSpecs } = require("../support/project");
const { launchBrowser, openEditor, openForm, saveForm, screenshot } = require("./support/browser");
const { setSetting, settingOf } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

/** Something valid to type that is not the default, or undefined where we cannot guess one. */
function otherValue(field) {
  if (field.kind === "flag") return !field.default;
  const guesses = field.options ? Object.keys(field.options).reverse() : ["7", field.min, field.max, "0.5", "a <b>"];
  return guesses.map(String).find((guess) => {
    try {
      return guess !== "undefined" && parseSetting(field, guess, "") !== field.default;
    } catch {
      return false;
    }
  });
}

describe("forms in Chromium", () => {
  let nodeRed, browser, page;
  const exported = (id) => page.evaluate((nodeId) => JSON.stringify(RED.nodes.convertNode(RED.nodes.node(nodeId))), id);

  before(async () => {
    // With no settings at all, each is as an earlier release could have saved it.
    const nodes = allSpecs().map(({ type, group }, at) => ({
      id: type,
      type,
      ...(group !== "config" && { z: "tab", x: 150 + 250 * (at % 3), y: 40 + 20 * at, wires: [] }),
    }));
    nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Forms" }, ...nodes] });
    browser = await launchBrowser();
    page = await openEditor(browser, nodeRed.url, { viewport: { width: 1400, height: 1500 } });
  });

  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
  });

  for (const spec of allSpecs()) {
    it(`${spec.type} keeps its blanks, saves and reopens with its values, and marks a wrong one`, async () => {
      const fields = Object.entries(spec.settings).filter(([, { kind }]) => kind !== "config" && kind !== "structured");
      await openForm(page, spec.type);
      await saveForm(page);
      const untouched = JSON.parse(await exported(spec.type));
      assert.deepEqual(
        fields.filter(([name]) => name in untouched),
        [],
      );

      let form = await openForm(page, spec.type);
      if (spec.settings.fromMessage) await setSetting(form, "fromMessage", false);
      await form.evaluate((root) => root.querySelectorAll("details").forEach((fold) => (fold.open = true)));
      await screenshot(page.locator(".red-ui-tray"), `form-${spec.type}`);
      assert.equal(await form.locator(".form-row[data-setting] > label:not(:has(i.fa))").count(), 0);

      const typed = { name: "My <node>" };
      await setSetting(form, "name", typed.name);
      for (const [name, field] of fields) {
        const row = form.locator(`[data-setting="${name}"]`);
        const value = otherValue(field);
        if (value === undefined || !(await row.isVisible())) continue;
        if (field.kind === "number" || field.kind === "duration") {
          await setSetting(form, name, "plenty");
          assert.equal(await row.locator(".input-error:visible").count(), 1, name);
        }
        await setSetting(form, name, value);
        typed[name] = value;
      }
      await saveForm(page);

      form = await openForm(page, spec.type);
      for (const [name, value] of Object.entries(typed)) assert.equal(await settingOf(form, name), value, name);
      await saveForm(page);
      assert.deepEqual(page.problems.splice(0), []);
    });
  }
});
