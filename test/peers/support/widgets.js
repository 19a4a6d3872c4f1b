// Runs widgets in a real Node-RED and reads what Chromium draws of them.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { afterTest } = require("../../support/cleanup");
const { dashboard } = require("../../support/dashboard");
const { until } = require("../../support/wait");
const { launchBrowser, openPage } = require("./browser");
const { startNodeRed } = require("./node-red-process");

/** Delivers the messages in a POST to /feed to the node whose place among `targets` it names. */
const FEED_CODE = `const { output, messages } = msg.payload;
for (const message of messages) {
  if (message.base64) message.payload = Buffer.from(message.base64, "base64");
  node.send([null, ...Array(output).fill(null), message]);
}
return msg;`;

/** A flow of these widgets on a light and a dark page, with a way in for messages and a way out for what widgets send. */
function widgetFlow(widgets, configNodes) {
  const onTab = (node) => ({ z: "tab", x: 100, y: 100, wires: [], ...node });
  const targets = widgets.map(({ id }) => [id]);
  const nodes = [
    { id: "feed.in", type: "http in", url: "/feed", method: "post", wires: [["feed"]] },
    { id: "feed", type: "function", func: FEED_CODE, outputs: 1 + targets.length, wires: [["feed.out"], ...targets] },
    { id: "feed.out", type: "http response", statusCode: "204" },
    { id: "print", type: "function", func: "node.warn(`sent ${JSON.stringify(msg)}`);", outputs: 0 },
    ...widgets.map((widget) => ({ group: "light", ...widget })),
  ];
  return [
    { id: "tab", type: "tab", label: "Widgets" },
    ...nodes.map(onTab),
    ...configNodes,
    ...dashboard({ light: "light", dark: "dark" }),
  ];
}

async function post(url, body, headers = {}) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", connection: "close", ...headers },
    body: JSON.stringify(body),
  });
  assert.ok(response.ok, `${url} answered ${response.status}`);
}

/** Opens a dashboard page for the length of a test, which fails if the page had a problem. */
async function openDashboard(browser, url, name, options) {
  const page = await openPage(browser, `${url}/dashboard/${name}`, {
    serviceWorkers: "block",
    timezoneId: "UTC",
    ...options,
  });
  afterTest(async () => {
    await page.close();
    assert.deepEqual(page.problems, []);
  });
  return page;
}

/**
 * Runs Node-RED with these widgets, and Chromium, around the tests of a `describe`. A widget wired to "print" has its
 * messages printed. `options` gives more arguments for `startNodeRed`.
 */
function widgetBench(widgets, options = () => ({}), configNodes = []) {
  const flows = widgetFlow(widgets, configNodes);
  const bench = {
    open: (page = "light", pageOptions) => openDashboard(bench.browser, bench.nodeRed.url, page, pageOptions),
    feed(id, ...messages) {
      const encoded = messages.map(({ payload, ...rest }) =>
        Buffer.isBuffer(payload) ? { ...rest, base64: payload.toString("base64") } : { ...rest, payload },
      );
      return post(`${bench.nodeRed.url}/feed`, {
        output: widgets.findIndex((widget) => widget.id === id),
        messages: encoded,
      });
    },
    redeploy: (type, change) =>
      post(`${bench.nodeRed.url}/flows`, flows.map(change), { "node-red-deployment-type": type }),
  };
  before(async () => {
    bench.nodeRed = await startNodeRed({ flows, ...(await options()) });
    bench.browser = await launchBrowser();
  });
  after(async () => {
    await bench.browser?.close();
    await bench.nodeRed?.stop();
  });
  return bench;
}

function rgbOf(hex) {
  return [...Buffer.from(hex.slice(1), "hex")];
}

function widgetOn(page, id) {
  return page.locator(`[id="nrdb-ui-widget-${id}"]`);
}

/** The pixels of a canvas or picture, with `at(x, y)` giving [red, green, blue, alpha]. */
async function pixelsOf(locator) {
  const { width, height, base64 } = await locator.evaluate((source) => {
    const copy = new OffscreenCanvas(source.naturalWidth ?? source.width, source.naturalHeight ?? source.height);
    const pen = copy.getContext("2d");
    pen.drawImage(source, 0, 0);
    const { data } = pen.getImageData(0, 0, copy.width, copy.height);
    return { width: copy.width, height: copy.height, base64: new Uint8Array(data.buffer).toBase64() };
  });
  const data = Buffer.from(base64, "base64");
  return { width, height, data, at: (x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x + 1))] };
}

/** The places of the pixels that are near a colour and not faint. */
function placesOf({ width, data }, [red, green, blue]) {
  const places = [];
  for (let at = 0; at < data.length; at += 4) {
    const distance = Math.abs(data[at] - red) + Math.abs(data[at + 1] - green) + Math.abs(data[at + 2] - blue);
    if (data[at + 3] > 100 && distance < 60) places.push({ x: (at / 4) % width, y: Math.floor(at / 4 / width) });
  }
  return places;
}

/** Repeats assertions until they hold, and fails with the last of them. */
async function eventually(check) {
  let failure;
  const attempt = () =>
    check().then(
      () => true,
      (error) => void (failure = error),
    );
  await until(attempt, "", 60_000).catch((timeout) => Promise.reject(failure ?? timeout));
}

/** Presses a widget's download button. */
async function downloadFrom(widget) {
  const started = widget.page().waitForEvent("download");
  await widget.getByRole("button", { name: /^Download/ }).click();
  const download = await started;
  return { name: download.suggestedFilename(), content: fs.readFileSync(await download.path()) };
}

module.exports = { downloadFrom, eventually, openDashboard, pixelsOf, placesOf, rgbOf, widgetBench, widgetOn };
