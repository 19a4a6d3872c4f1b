// Every node's form, in Chromium. It finds the nodes by itself.
const assert = require("node:assert/strict");
const { inputId, parseSetting } = require("../../dist/src/runtime/settings/spec");
const { allSpecs } = require("../support/project");
const { launchBrowser, openEditor, openForm, saveForm, screenshot } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

/** Something valid to type that is not the default, or undefined where we cannot guess one. */
function otherValue(field) {
  if (field.kind === "flag") return field.fixed ? !field.default : String(!field.default);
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

  before(async () => {
    const nodes = allSpecs().map(({ type, group }, at) => ({
      id: type,
      type,
      ...(group !== "config" && { z: "tab", x: 150 + 250 * (at % 3), y: 40 + 20 * at, wires: [] }),
    }));
    nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Forms" }, ...nodes] });
    browser = await launchBrowser();
    page = await openEditor(browser, nodeRed.url);
  });

  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
  });

  for (const spec of allSpecs()) {
    it(`${spec.type} opens, saves and reopens with its values, and marks a wrong one`, async () => {
      let form = await openForm(page, spec.type);
      const input = (name) => form.locator(`#${inputId(spec, name)}`);
      await screenshot(page.locator(".red-ui-tray"), `form-${spec.type}`);
      await form.evaluate((root) => root.querySelectorAll("details").forEach((fold) => (fold.open = true)));
      await screenshot(page.locator(".red-ui-tray"), `form-${spec.type}-unfolded`);

      const typed = { name: "My <node>" };
      await input("name").fill(typed.name);
      for (const [name, field] of Object.entries(spec.settings)) {
        if (field.kind === "config" || field.kind === "structured" || !(await input(name).isVisible())) continue;
        const value = otherValue(field);
        if (value === undefined) continue;
        if (field.kind === "number") {
          await input(name).fill("plenty");
          await input(name).dispatchEvent("change");
          assert.match(await input(name).getAttribute("class"), /input-error/, name);
        }
        if (typeof value === "boolean") await input(name).setChecked(value);
        else if (field.options || field.kind === "flag") await input(name).selectOption(value);
        else await input(name).fill(value);
        typed[name] = value;
      }
      await saveForm(page);

      form = await openForm(page, spec.type);
      for (const [name, value] of Object.entries(typed)) {
        const shown = typeof value === "boolean" ? await input(name).isChecked() : await input(name).inputValue();
        assert.equal(shown, value, name);
      }
      await saveForm(page);
      assert.deepEqual(page.problems.splice(0), []);
    });
  }
});
