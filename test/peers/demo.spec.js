const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest } = require("../support/cleanup");
const { corpus } = require("../support/project");
const { sleep, until } = require("../support/wait");
const { launchBrowser, openEditor, openPage, screenshot } = require("./support/browser");
const { startDemo } = require("./support/demo");
const { NEWEST_DASHBOARD, freshCopy, installedUserDir } = require("./support/installed");
const { startNodeRed } = require("./support/node-red-process");
const { published } = require("./support/station");
const { eventually, openDashboard, pixelsOf } = require("./support/widgets");

/** The number of distinct colours on a page's first canvas: a blank one has one. */
async function coloursDrawn(page) {
  const { data } = await pixelsOf(page.locator("canvas").first());
  return new Set(new Uint32Array(Uint8Array.from(data).buffer)).size;
}

/** Drives the four pages. `running` gives the Node-RED that serves them. */
function drivePages(running) {
  let browser;
  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());

  async function onPage(name, drive) {
    const page = await openDashboard(browser, running().url, name);
    await drive(page, (label) => page.getByRole("button", { name: label, exact: true }).click());
    await screenshot(page, `demo-${name}`);
    assert.deepEqual(page.problems, []);
  }

  it("shows the sensor raw and filtered, tares, and explains a wrong calibration", () =>
    onPage("sensor", async (page, press) => {
      for (const text of ["raw", "filtered", /kPa \(nominal\)/]) await page.getByText(text).first().waitFor();
      await until(async () => (await coloursDrawn(page)) > 10, "a trace");
      await press("Tare");
      await page.getByText(/zero|tared/i).waitFor();
      await page.getByLabel(/Known pressure/).fill("lots");
      await press("Calibrate");
      await page.getByText(/"lots"/).waitFor();
    }));

  it("sends a message into the band and reads it back, markup as text", () =>
    onPage("radio", async (page, press) => {
      await page.getByRole("textbox", { name: "Message" }).fill("<u>73</u> de test");
      await press("Send");
      await page.getByText(/1000 Hz, -?\d+ dB: .*<u>73<\/u> de test/).waitFor();
      await page.getByText(/1340 Hz, -?\d+ dB: .*a Pi and a wire/).waitFor();
      assert.equal(await page.locator("u").count(), 0);
      assert.ok((await coloursDrawn(page)) > 30);
    }));

  it("turns an uploaded MP3 into a sound and a header to download", () =>
    onPage("audio", async (page) => {
      await page.getByText(/of an Uno's flash/).waitFor();
      await page.locator("input[type=file]").setInputFiles(corpus("psk/qpsk31.mp3"));
      await page.getByRole("button", { name: "Upload", exact: true }).click();
      await page.getByText(/AUDIO_QPSK31/).waitFor();
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page
          .getByRole("button", { name: /download/i })
          .last()
          .click(),
      ]);
      assert.equal(download.suggestedFilename(), "clips.h");
      assert.match(fs.readFileSync(await download.path(), "utf8"), /PROGMEM/);
      await page.getByText(/qpsk31\.wav .* 5000 Hz/).waitFor();
    }));

  it("plans, publishes, and links to the page", () =>
    onPage("publish", async (page, press) => {
      for (const [button, outcome] of [
        ["Show the plan", /To upload: /],
        ["Publish now", /Uploaded: /],
      ]) {
        const earlier = await page.getByText(outcome).allTextContents();
        await eventually(async () => {
          await press(button);
          await sleep(1000);
          const [shown] = await page.getByText(outcome).allTextContents();
          assert.match(shown ?? "", /index\.html/);
          assert.notEqual(shown, earlier[0]);
        });
      }
      const link = await page.getByRole("link", { name: "Open the page" }).evaluate(({ href }) => href);
      const site = await openPage(browser, link);
      afterTest(() => site.close());
      assert.match(await site.locator("#report").textContent(), /kPa \(simulated\)/);
      await site.waitForFunction(() => document.querySelector("audio").duration > 5);
      await screenshot(site, "demo-site");
    }));

  it("has flows that the editor finds nothing wrong with", async () => {
    const editor = await openEditor(browser, running().url);
    afterTest(() => editor.close());
    const invalid = await editor.evaluate(() =>
      RED.nodes
        .filterNodes({})
        .filter(({ valid }) => valid === false)
        .map(({ id }) => id),
    );
    assert.deepEqual(invalid, []);
    assert.doesNotMatch(running().output, /\[error\]/);
  });
}

describe("the demo", () => {
  let demo;
  before(async () => (demo = await startDemo({ command: ["npm", "start"], cwd: await freshCopy() })));
  after(() => demo?.interrupt());

  it("publishes by itself after `npm start` in a fresh clone", async () =>
    assert.match((await published(path.join(demo.stateDir, "site"))).report, /^labkit .* kPa \(simulated\)$/));

  describe("from the checkout", () => drivePages(() => demo));

  describe("from the installed package", () => {
    let nodeRed;
    before(async () => {
      const state = (name) => path.join(demo.stateDir, name);
      const { startWebHost } = require("tsx/cjs/api").require("../../scripts/demo/ftps-server.ts", __filename);
      const site = state("other-site");
      fs.mkdirSync(site);
      const { port, password, certificate } = await startWebHost(site);
      fs.writeFileSync(state("other.pem"), certificate);
      nodeRed = await startNodeRed({
        userDir: await installedUserDir({ dashboard: NEWEST_DASHBOARD }),
        settings: { nodesDir: [], httpStatic: [{ path: site, root: "/site/" }] },
        flows: JSON.parse(fs.readFileSync(state("flows.json"), "utf8")),
        credentials: { "station.server": { user: "demo" } },
        env: { DEMO_FTP_PORT: port, DEMO_FTP_PASSWORD: password, DEMO_FTP_CERTIFICATE: state("other.pem") },
      });
      await published(site);
    });
    after(() => nodeRed?.stop());
    drivePages(() => nodeRed);
  });

  describe("on Ctrl-C", () => {
    it("leaves no process behind", async () => {
      await demo.interrupt();
      const groupOf = (pid) => fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
      const isLeft = (pid) => {
        try {
          const [state, , group] = groupOf(pid);
          return Number(group) === demo.child.pid && state !== "Z";
        } catch {
          return false;
        }
      };
      await until(() => !fs.readdirSync("/proc").some(isLeft), "the demo's processes to end");
      await assert.rejects(fetch(demo.url));
    });
  });
});
