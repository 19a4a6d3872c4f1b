const assert = require("node:assert/strict");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { THEMES } = require("../support/dashboard");
const { DAY, HOUR, tempLogFile } = require("../support/log");
const { sine } = require("../support/signals");
const { screenshot } = require("./support/browser");
const { downloadFrom, eventually, pixelsOf, placesOf, rgbOf, widgetBench, widgetOn } = require("./support/widgets");

const START_MS = Date.parse("2024-03-01T12:00:00Z");
const ORANGE = rgbOf("#e8710a");

/** Readings a millisecond apart. */
function readings(from, to, valueAt, rest = {}) {
  return Array.from({ length: to - from }, (_, at) => ({
    payload: valueAt(from + at),
    timestamp: START_MS + from + at,
    ...rest,
  }));
}

/** Where a trace is drawn, as fractions of the plot's width and height from its lower left corner. */
async function traceOn(scope, colour = rgbOf(THEMES.light.primary)) {
  const [canvas, plot] = await Promise.all(
    ["canvas", ".labkit-surface"].map((part) => scope.locator(part).boundingBox()),
  );
  return placesOf(await pixelsOf(scope.locator("canvas")), colour).map(({ x, y }) => ({
    x: (canvas.x + x + 0.5 - plot.x) / plot.width,
    y: 1 - (canvas.y + y + 0.5 - plot.y) / plot.height,
  }));
}

/** Asserts that a level trace at 0.1 has one spike, to 0.9, at this fraction of the width. */
function spikeShows(scope, place) {
  return eventually(async () => {
    const raised = (await traceOn(scope)).filter(({ y }) => y > 0.3);
    assert.ok(Math.abs(Math.max(...raised.map(({ y }) => y)) - 0.9) < 0.02, "the spike's height");
    assert.ok(
      raised.every(({ x }) => Math.abs(x - place) < 0.01),
      "the spike's place",
    );
  });
}

function textShows(locator, pattern) {
  return eventually(async () => assert.match((await locator.innerText()).replace(/\s+/g, " "), pattern));
}

async function csvRows(scope) {
  return (await downloadFrom(scope)).content.toString().trim().split("\r\n");
}

describe("ui-lab-scope in Chromium", () => {
  const bench = widgetBench([{ id: "scope", type: "ui-lab-scope", label: "Bench", history: 10, yMin: 0, yMax: 1 }]);
  const spike = (at) => (at === 7500 ? 0.9 : 0.1);

  async function open(...messages) {
    await bench.feed("scope", { reset: true }, ...messages);
    const page = await bench.open();
    return { page, scope: widgetOn(page, "scope") };
  }

  it("draws a spike of one reading in 10,000 as it arrives, after a reload, and as it scrolls", async () => {
    const { page, scope } = await open();
    await scope.getByText("Waiting for data").waitFor();
    for (let from = 0; from < 10_000; from += 2500) await bench.feed("scope", ...readings(from, from + 2500, spike));
    await spikeShows(scope, 0.75);
    await page.reload();
    await spikeShows(scope, 0.75);
    await bench.feed("scope", ...readings(10_000, 15_000, spike));
    await spikeShows(scope, 0.25);
  });

  it("gives each unit its scale, shows a topic's markup as text, and hides a trace on a click", async () => {
    const topic = "<img src=x onerror=alert(1)>";
    const { scope } = await open(
      ...readings(0, 5000, () => 0.25, { topic: "raw", unit: "kPa" }),
      ...readings(0, 5000, (at) => 20 + at / 1000, { topic, unit: "°C" }),
    );
    await textShows(scope.locator(".labkit-legend"), /^raw 0\.25 kPa <img src=x onerror=alert\(1\)> 24\.999 °C$/);
    assert.equal(await scope.locator("img").count(), 0);
    await eventually(async () => {
      const [level, ramp] = [await traceOn(scope), await traceOn(scope, ORANGE)];
      assert.ok(level.length > 500 && level.every(({ x, y }) => x > 0.49 && Math.abs(y - 0.25) < 0.02));
      assert.ok(ramp.some(({ x, y }) => x < 0.52 && y < 0.2) && ramp.some(({ x, y }) => x > 0.98 && y > 0.8));
    });
    await scope.getByRole("button", { name: topic }).click();
    await eventually(async () => assert.deepEqual(await traceOn(scope, ORANGE), []));
    assert.equal((await csvRows(scope))[0], "time,raw (kPa)");
  });

  it("pauses, and then zooms to and downloads every reading, though the node has moved on", async () => {
    const { page, scope } = await open(...readings(0, 10_000, spike));
    await spikeShows(scope, 0.75);
    await scope.getByRole("button", { name: "Pause" }).click();
    assert.equal((await csvRows(scope)).length, 1 + 10_000);
    await bench.feed("scope", ...readings(60_000, 70_000, (at) => (at === 61_000 ? 0.9 : 0.1)));

    const { x, y, width } = await scope.locator(".labkit-surface").boundingBox();
    await page.mouse.move(x + 0.7 * width, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 0.9 * width, y + 50, { steps: 3 });
    await page.mouse.up();
    await spikeShows(scope, 0.25);
    const rows = await csvRows(scope);
    assert.ok(Math.abs(rows.length - 2000) < 20);
    assert.deepEqual(
      rows.filter((row) => row.endsWith(",0.9")),
      ["2024-03-01T12:00:07.500Z,0.9"],
    );

    await scope.getByRole("button", { name: "Resume" }).click();
    await scope.getByRole("button", { name: "Show all" }).click();
    await spikeShows(scope, 0.1);
  });

  it("reads a whole signal with the pointer, and down to single samples with the keyboard", async () => {
    const samples = new Float32Array(400_001).fill(0.1).fill(0.9, 200_000, 200_001);
    const { page, scope } = await open({ payload: writeWav(samples, 8000, "f32"), unit: "V" });
    await spikeShows(scope, 0.5);
    await scope.locator(".labkit-plot").focus();
    for (let times = 0; times < 14; times++) await page.keyboard.press("+");
    assert.equal((await csvRows(scope)).length, 1 + 25);
    await eventually(async () =>
      assert.ok((await traceOn(scope)).every(({ x, y }) => y < 0.2 || Math.abs(x - 0.5) < 0.042)),
    );

    await scope.locator(".labkit-surface").hover();
    await textShows(scope, /25 s value 0\.9 V/);
    await scope.locator(".labkit-plot").press("ArrowRight");
    await textShows(scope.locator("[aria-live]"), /^25\.000125 s: value 0\.1 V$/);
    await page.keyboard.press("Shift+ArrowRight");
    await eventually(async () =>
      assert.ok((await traceOn(scope)).some(({ x, y }) => y > 0.88 && Math.abs(x - 0.25) < 0.01)),
    );
    await page.keyboard.press("0");
    await spikeShows(scope, 0.5);
  });

  it("says so when a download had to be thinned", async () => {
    const { scope } = await open({ payload: writeWav(sine(5, 8000, 1_100_000), 8000, "u8") });
    assert.equal((await downloadFrom(scope)).name, "Bench (thinned).csv");
    await textShows(scope.getByRole("status"), /Zoom in/);
  });
});

describe("ui-lab-scope with a log in Chromium", () => {
  const label = "The weight of the hive by the old pear tree";
  const scopeOn = (group) => ({ type: "ui-lab-scope", group, label, store: "store", history: "1 d", height: 7 });
  const bench = widgetBench(
    [
      { id: "log", type: "lab-log", store: "store" },
      { id: "scope", ...scopeOn("light"), yMin: 0, yMax: 1 },
      { id: "dark", ...scopeOn("dark") },
    ],
    undefined,
    [{ id: "store", type: "lab-log-store", file: tempLogFile() }],
  );
  const END_MS = START_MS + 364 * DAY;

  before(async () => {
    // A year of hourly readings, with a spike after a quarter of it and an outage from a half to three quarters.
    const hours = Array.from({ length: 364 * 24 + 1 }, (_, at) => at).filter((at) => at <= 4368 || at >= 6552);
    const payload = { x: hours.map((at) => START_MS + at * HOUR), y: hours.map((at) => (at === 2184 ? 0.9 : 0.1)) };
    await bench.feed("log", { topic: "hive", unit: "kg", payload }, { command: "flush" });
  });

  it("goes from the last day to the whole year with its outage, down to single readings, and back to live", async () => {
    const page = await bench.open();
    const scope = widgetOn(page, "scope");
    await textShows(scope, /Last reading 2025-02-28 12:00.* hive 0\.1 kg/);
    await bench.redeploy("full", (node) => node);
    await page.reload();
    await eventually(async () => assert.equal((await csvRows(scope)).length, 1 + 25));

    await scope.getByLabel("Time shown").selectOption("Year");
    await spikeShows(scope, 0.25);
    assert.deepEqual(
      (await traceOn(scope)).filter(({ x }) => x > 0.51 && x < 0.74),
      [],
    );
    await screenshot(scope, "scope-year");

    const { x, y, width } = await scope.locator(".labkit-surface").boundingBox();
    await page.mouse.move(x + 0.24 * width, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 0.26 * width, y + 50, { steps: 3 });
    await page.mouse.up();
    await textShows(scope, /Paused/);
    const rows = await csvRows(scope);
    assert.ok(Math.abs(rows.length - 175) < 15 && rows.includes("2024-05-31T12:00:00.000Z,0.9"));
    await scope.getByRole("button", { name: "Earlier" }).click();
    await eventually(async () => assert.ok((await traceOn(scope)).every((at) => at.y < 0.3 || at.x > 0.9)));

    await scope.locator(".labkit-plot").press("0");
    await bench.feed(
      "log",
      ...[1, 2, 3, 4, 5, 6, 7].map((at) => ({
        topic: "hive",
        payload: at === 1 ? 0.9 : 0.1,
        timestamp: END_MS + at * HOUR,
      })),
    );
    await eventually(async () =>
      assert.ok((await traceOn(scope)).some((at) => at.y > 0.88 && Math.abs(at.x - 0.75) < 0.01)),
    );
  });

  it("keeps its title whole on a phone", async () => {
    const page = await bench.open("dark", { viewport: { width: 360, height: 700 } });
    const scope = widgetOn(page, "dark");
    await scope.getByLabel("Time shown").waitFor();
    await screenshot(page, "scope-phone");
    const isWhole = (title) => title.scrollWidth <= title.clientWidth && title.getBoundingClientRect().right <= 360;
    assert.ok(await scope.getByText(label).evaluate(isWhole));
    const { x, width } = await scope.getByRole("button", { name: "Download CSV" }).boundingBox();
    assert.ok(x + width <= 360);
  });
});
