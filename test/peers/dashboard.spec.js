// What holds for every widget: attaching, themes, phones, the editor and the installed package.
const assert = require("node:assert/strict");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { afterTest } = require("../support/cleanup");
const { THEMES } = require("../support/dashboard");
const { sine } = require("../support/signals");
const { launchBrowser, openEditor, openForm, openPage, saveForm, screenshot } = require("./support/browser");
const { DASHBOARD, NEWEST_DASHBOARD, installedUserDir } = require("./support/installed");
const { startNodeRed } = require("./support/node-red-process");
const { eventually, pixelsOf, placesOf, rgbOf, widgetBench, widgetOn } = require("./support/widgets");

const KINDS = ["scope", "waterfall", "media"];
const LIGHTEST = rgbOf("#fcffa4");

function widgetsFor(theme) {
  return KINDS.map((kind, at) => ({
    id: `${theme}.${kind}`,
    type: `ui-lab-${kind}`,
    group: theme,
    label: kind,
    order: at + 1,
  }));
}

/** Sends one tone to all three widgets, and asserts that each draws it in the theme's colours. */
async function assertAllDraw(bench, page, theme, frequencyHz = 1000) {
  const [scope, waterfall, media] = KINDS.map((kind) => widgetOn(page, `${theme}.${kind}`));
  const payload = writeWav(sine(frequencyHz, 8000, 16_000, 0.5), 8000);
  for (const kind of KINDS) await bench.feed(`${theme}.${kind}`, { payload, filename: `${frequencyHz}.wav` });
  const primary = rgbOf(THEMES[theme].primary);
  await eventually(async () => {
    const plot = await pixelsOf(scope.locator("canvas"));
    assert.ok(placesOf(plot, primary).length > 0.2 * plot.width * plot.height, "the trace");
    assert.ok(placesOf(plot, theme === "dark" ? [255, 255, 255] : [0, 0, 0]).length > 100, "the axes");
    const fall = await pixelsOf(waterfall.locator("canvas"));
    const line = placesOf(fall, LIGHTEST).filter(({ y }) => y === 5);
    assert.ok(
      line.length > 0 && line.every(({ x }) => Math.abs(x / fall.width - frequencyHz / 4000) < 0.01),
      "the tone",
    );
  });
  await media.getByText(`${frequencyHz}.wav`).waitFor();
  const fill = await media.locator(".labkit-ahead").evaluate((shape) => getComputedStyle(shape).fill);
  assert.equal(fill, `rgb(${primary.join(", ")})`);
}

describe("the widgets, from the checkout", () => {
  const bench = widgetBench([...widgetsFor("light"), ...widgetsFor("dark")]);

  it("follow a dark theme and fit a phone, where a tap reads the scope", async () => {
    const page = await bench.open("dark", {
      viewport: { width: 320, height: 1000 },
      isMobile: true,
      hasTouch: true,
      deviceScaleFactor: 2,
    });
    await assertAllDraw(bench, page, "dark");
    await page.locator(".labkit-surface").tap();
    await page.locator(".labkit-position").waitFor();
    const parts = page.locator(".labkit-widget :is(button, canvas, .labkit-track, .labkit-clock)");
    const rightEdges = await parts.evaluateAll((all) => all.map((part) => part.getBoundingClientRect().right));
    assert.ok(Math.max(...rightEdges) < 320);
    await screenshot(page, "widgets-phone");
  });

  it("obey msg.visible, msg.enabled, msg.class and msg.ui_update, also after a reload", async () => {
    const page = await bench.open();
    await assertAllDraw(bench, page, "light");
    await screenshot(page, "widgets-light");
    await bench.feed("light.scope", { visible: false });
    await bench.feed("light.media", { enabled: false, class: "mine", ui_update: { label: "<b>Renamed</b>" } });
    for (const act of [() => undefined, () => page.reload()]) {
      await act();
      await page.locator(".mine > .labkit-widget[inert]").getByText("<b>Renamed</b>").waitFor();
      await widgetOn(page, "light.scope").waitFor({ state: "hidden" });
    }
    await bench.feed("light.scope", { visible: true });
    await bench.feed("light.media", { enabled: true, ui_update: { label: "media" } });
    await assertAllDraw(bench, page, "light", 1500);
  });

  it("carry on in an open page after a full deploy and after one of changed nodes", async () => {
    const page = await bench.open();
    await assertAllDraw(bench, page, "light");
    for (const [type, frequencyHz] of Object.entries({ full: 2000, nodes: 3000 })) {
      await bench.redeploy(type, (node) =>
        node.type.startsWith("ui-lab-") ? { ...node, label: `After ${type}` } : node,
      );
      await page.getByText(`After ${type}`).first().waitFor();
      await assertAllDraw(bench, page, "light", frequencyHz);
    }
  });

  it("are listed in the Dashboard's layout sidebar, and keep their place when their form is saved", async () => {
    const editor = await openEditor(bench.browser, bench.nodeRed.url);
    afterTest(() => editor.close());
    await editor.evaluate(() => RED.sidebar.show("dashboard-2.0"));
    await eventually(async () => assert.equal(await editor.locator(".nrdb2-sb-widgets-list-header").count(), 6));
    await (await openForm(editor, "dark.waterfall")).getByLabel("Size").click();
    // The picker's cells are twelve to a row.
    await editor
      .locator("body > div > div > div[style*='width: 25px']")
      .nth(2 * 12 + 3)
      .click();
    await saveForm(editor);
    const saved = await editor.evaluate(() =>
      ["group", "order", "width", "height"].map((key) => RED.nodes.node("dark.waterfall")[key]),
    );
    assert.deepEqual(saved, ["dark", 2, "4", "3"]);
  });
});

/** The installed package, beside this version of the Dashboard. */
function installedWith(dashboard) {
  return async () => ({ userDir: await installedUserDir({ dashboard }), settings: { nodesDir: [] } });
}

for (const version of ["1.27.0", NEWEST_DASHBOARD]) {
  describe(`the widgets, from the installed package, on Dashboard ${version}`, () => {
    const bench = widgetBench(widgetsFor("light"), installedWith(version));

    it("draw, and take a new title", async () => {
      const headers = { accept: "application/json" };
      const modules = await (await fetch(`${bench.nodeRed.url}/nodes/${DASHBOARD}`, { headers })).json();
      assert.equal(modules.version, version);
      const page = await bench.open();
      await assertAllDraw(bench, page, "light");
      await bench.feed("light.scope", { ui_update: { label: "New title" } });
      await page.getByText("New title").waitFor();
    });
  });
}

describe("the widgets, on a Dashboard that is too old", () => {
  const bench = widgetBench(widgetsFor("light"), installedWith("1.14.0"));

  it("say which versions work", async () => {
    const page = await openPage(bench.browser, `${bench.nodeRed.url}/dashboard/light`, { serviceWorkers: "block" });
    afterTest(() => page.close());
    await bench.nodeRed.printed(/This widget needs Dashboard 1\.27 to/);
  });
});

describe("the widgets, where the Dashboard accepts client data for them", () => {
  const widgets = widgetsFor("light").map((widget) => ({ ...widget, wires: [["print"]] }));
  const bench = widgetBench(widgets);

  it("tell who clicked, and obey a message for that browser in it alone", async () => {
    const base = { includeClientData: true, acceptsClientConfig: KINDS.map((kind) => `ui-lab-${kind}`) };
    await bench.redeploy("full", (node) => (node.type === "ui-base" ? { ...node, ...base } : node));
    const [mine, other] = [await bench.open(), await bench.open()];
    await assertAllDraw(bench, mine, "light");
    await widgetOn(mine, "light.waterfall").locator("canvas").click({ force: true });
    await bench.nodeRed.printed(/sent .*socketId/);
    const { _client } = JSON.parse(/sent (.*)/.exec(bench.nodeRed.output)[1]);

    await bench.feed("light.scope", { _client, visible: false });
    await bench.feed("light.media", { _client, payload: "For one", ui_update: { label: "Own title" } });
    await widgetOn(mine, "light.scope").waitFor({ state: "hidden" });
    for (const text of ["For one", "Own title"]) await mine.getByText(text).waitFor();
    await other.reload();
    await other.getByText("1000.wav").waitFor();
    assert.ok(await widgetOn(other, "light.scope").isVisible());
    assert.equal(await other.getByText(/For one|Own title/).count(), 0);

    await bench.feed("light.media", { payload: "For all" });
    for (const page of [mine, other]) await page.getByText("For all").waitFor();
  });
});

describe("the widgets, with the editor disabled and under other paths", () => {
  const bench = widgetBench(widgetsFor("light"), () => ({
    settings: { disableEditor: true, httpAdminRoot: "/admin" },
  }));

  it("draw", async () => assertAllDraw(bench, await bench.open(), "light"));
});

describe("the widgets, with no Dashboard", () => {
  it("say so in their status, and their forms still open", async () => {
    const widgets = KINDS.map((kind, at) => ({
      id: kind,
      type: `ui-lab-${kind}`,
      z: "tab",
      x: 200,
      y: 60 + 80 * at,
      wires: [],
    }));
    const settings = { externalModules: { palette: { denyList: [DASHBOARD] } } };
    const nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab", label: "Widgets" }, ...widgets], settings });
    afterTest(() => nodeRed.stop());
    const browser = await launchBrowser();
    afterTest(() => browser.close());
    const editor = await openEditor(browser, nodeRed.url);
    await eventually(async () => assert.equal(await editor.getByText("Dashboard 2 is not installed").count(), 3));
    await openForm(editor, "scope");
    await saveForm(editor);
    assert.deepEqual(editor.problems, []);
  });
});
