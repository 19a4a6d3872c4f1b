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
const { run } = require("./support/programs");
const { published } = require("./support/station");
const { downloadFrom, eventually, openDashboard, pixelsOf, widgetOn } = require("./support/widgets");

/** The number of distinct colours on a page's first canvas: a blank one has one. */
async function coloursDrawn(page) {
  const { data } = await pixelsOf(page.locator("canvas").first());
  return new Set(new Uint32Array(Uint8Array.from(data).buffer)).size;
}

/** Drives the pages. `running` gives the Node-RED that serves them. */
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

  it("shows weeks of a simulated hive, and links to its page", () =>
    onPage("hive", async (page) => {
      for (const text of ["simulated/hive", "simulated/air"]) await page.getByText(text).first().waitFor();
      await until(async () => (await coloursDrawn(page)) > 10, "a trace");
      const link = await page.getByRole("link", { name: "Open its published page" }).evaluate(({ href }) => href);
      await until(async () => (await fetch(link)).ok, "the hive's page", 120_000);
      const site = await openPage(browser, link);
      afterTest(() => site.close());
      await site.getByText("these readings are made up").waitFor();
      const rows = (await (await fetch(`${link}index.csv`)).text()).trim().split("\n");
      assert.ok(rows.filter((row) => /^\d{4}-[^,]*,\d/.test(row)).length >= 14 * 24);
      await screenshot(site, "demo-hive-site");
    }));

  it("tares and calibrates a scale with weights, and explains a wrong load", () =>
    onPage("scale", async (page, press) => {
      const calibrate = async (load) => {
        await page.getByLabel(/Known load/).fill(load);
        await press("Calibrate");
      };
      await page.getByText("not calibrated").waitFor();
      await press("Tare");
      await page.getByText(/^Tared/).waitFor();
      await press("500 g");
      await calibrate("lots");
      await page.getByText(/"lots"/).waitFor();
      await calibrate("500 g");
      await page.getByText("stable, calibrated").waitFor();
      await press("2 kg");
      await eventually(async () => assert.ok(Math.abs(parseFloat(await page.textContent("#weight")) - 2000) < 2));
      for (const text of ["raw", "filtered"]) await page.getByText(text, { exact: true }).waitFor();
    }));

  it("reads a dropped CSV file, and gives it back smoothed", () =>
    onPage("files", async (page, press) => {
      await page.getByText(/Read "Temperature/).waitFor();
      await screenshot(page, "demo-files-sample");
      const rows = Array.from({ length: 50 }, (_, at) => `${at},5;${at % 2 ? "1,1" : "0,9"}`);
      const buffer = Buffer.from(["Zeit (s);Druck (bar)", ...rows].join("\r\n"));
      await page.locator("input[type=file]").setInputFiles({ name: "mine.csv", mimeType: "text/csv", buffer });
      await press("Upload");
      await page.getByText(/Read "Druck \(bar\)"/).waitFor();
      await eventually(async () => {
        const { content } = await downloadFrom(widgetOn(page, "demo.download"));
        const [heading, ...lines] = content.toString().trim().split("\r\n");
        assert.deepEqual([heading, lines.length], ["Zeit (s),Druck (bar)", 50]);
        assert.ok(Math.abs(lines[25].split(",")[1] - 1) < 0.01);
      });
    }));

  it("reads a clicked station live, and answers on its frequency while the band runs on", () =>
    onPage("radio", async (page, press) => {
      const canvas = page.locator("canvas").first();
      await until(async () => (await coloursDrawn(page)) > 30, "the band");
      const { x, y, width } = await canvas.boundingBox();
      await page.mouse.click(x + (width * (1340 - 300)) / 1800, y + 100);
      const transcript = page.getByRole("log");
      await transcript.getByText(/ur rst|a Pi|a wire/).waitFor();
      await page.getByRole("textbox", { name: "Message" }).fill("<u>73</u> de test");
      await press("Send");
      await transcript.getByText(/<u>73<\/u> de test\s+tnx fer call/).waitFor();
      await page.getByText(/13[34]\d Hz, -?\d+ dB: .*<u>73<\/u> de test|1880 Hz, .*BPSK63/).waitFor();
      assert.equal(await page.locator("u").count(), 0);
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
        const shown = async () => (await page.getByText(outcome).allTextContents())[0];
        // The page may be unchanged since the scheduled deploy, and then the next press has it.
        await eventually(async () => {
          const earlier = await shown();
          await sleep(1000);
          await press(button);
          const isNew = (text) => text !== earlier && text;
          assert.match(await until(async () => isNew(await shown()), `the outcome of "${button}"`), /index\.html/);
        });
      }
      const link = await page.getByRole("link", { name: "Open the page" }).evaluate(({ href }) => href);
      const site = await openPage(browser, link);
      afterTest(() => site.close());
      await site.getByText(/kPa \(simulated\)/).waitFor();
      await site.locator("audio").evaluate((audio) => Object.assign(audio, { preload: "auto" }).load());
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

  it("fits a phone on every page", async () => {
    const browser = await launchBrowser();
    afterTest(() => browser.close());
    for (const name of ["hive", "scale", "files", "radio", "audio", "publish"]) {
      const page = await openDashboard(browser, demo.url, name, { viewport: { width: 360, height: 1700 } });
      await page.locator(".nrdb-ui-widget").first().waitFor();
      await sleep(1000);
      await screenshot(page, `demo-${name}-phone`);
      const cut = await page
        .locator(".v-card-title, .v-toolbar-title__placeholder, .labkit-title, html")
        .evaluateAll((all) => all.filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.innerText));
      assert.deepEqual(cut, [], name);
    }
  });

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

    it("has the hive's readings and its page after a restart", async () => {
      // The made-up past lies on whole ten minutes, and is sent again at each start. Live readings are not.
      const query = "SELECT time, value FROM log WHERE topic = 'simulated/hive' AND time % 600000 != 0";
      const live = () => run("sqlite3", ["-readonly", path.join(demo.stateDir, "labkit", "log.sqlite"), query]);
      const before = await live();
      assert.notEqual(before, "");
      demo = await startDemo({ env: { LABKIT_DEMO_DIR: demo.stateDir } });
      assert.match(await (await fetch(`${demo.url}/site/hive/`)).text(), /simulated hive/);
      await until(async () => (await live()).length > before.length, "a new reading", 60_000);
      assert.ok((await live()).startsWith(before));
    });
  });
});
