// Two of the guides in docs/guides/, followed in Chromium. Programs stand in for the board, the radio and the web host.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { band, RATE } = require("../radio/band");
const { afterTest, tempDir } = require("../support/cleanup");
const { startFtpServer } = require("../support/ftp-server");
const { example } = require("../support/project");
const { until } = require("../support/wait");
const { launchBrowser, openEditor, openForm, saveForm, screenshot, setSetting } = require("./support/browser");
const { fldigiDecode } = require("./support/fldigi");
const { startNodeRed } = require("./support/node-red-process");
const { plugDevice } = require("./support/pty");
const { startDummyRig } = require("./support/rigctld");
const { openDashboard } = require("./support/widgets");

async function imported(flows) {
  const nodeRed = await startNodeRed({ flows });
  afterTest(() => nodeRed.stop());
  const browser = await launchBrowser();
  afterTest(() => browser.close());
  return { nodeRed, open: (name) => openDashboard(browser, nodeRed.url, name), browser };
}

describe("the guide from a load cell to a published chart", () => {
  it("ends in a page with the calibrated weight", async () => {
    const board = await plugDevice();
    let counts = 20_000;
    const timer = setInterval(() => board.write(`HX711 reading: ${counts}\r\n`), 50);
    afterTest(() => clearInterval(timer));
    const host = await startFtpServer({ certificateFor: "shared.example" });
    const { nodeRed, open, browser } = await imported(example("Beehive scale"));
    await (await open("hive")).getByText("simulated/hive").waitFor();

    const editor = await openEditor(browser, nodeRed.url);
    const edit = async (id, settings, then) => {
      const form = await openForm(editor, id);
      for (const [name, value] of Object.entries(settings)) await setSetting(form, name, value);
      await then?.(form);
      await saveForm(editor);
    };
    const deploy = async () => {
      const answered = editor.waitForResponse(/\/flows$/);
      await editor.evaluate(() => RED.actions.invoke("core:deploy-flows", { skipValidation: true }));
      assert.ok((await answered).ok());
    };
    await editor.evaluate(() => RED.nodes.remove("hive.past") && RED.view.redraw(true));
    await edit("hive.port", { simulate: false, path: board.path });
    await deploy();

    await edit("hive.sensor", {}, async (form) => {
      const shows = (text) => form.getByText(text).first().waitFor();
      await shows(/\(nominal\), stable/);
      await form.getByRole("button", { name: "Tare" }).click();
      await shows(/^Tared/);
      counts = 420_000;
      await shows(/^9\.3\d* kg \(nominal\), stable/);
      await form.getByLabel("Known load").fill("10 kg");
      await form.getByRole("button", { name: "Add point" }).click();
      await shows("10 kg, stable");
    });

    await edit("hive.sensor", { topic: "hive/weight" });
    for (const id of ["hive.scope", "hive.query"]) await edit(id, { topics: "hive/*" });
    await deploy();

    const { port, user, password } = host;
    await edit("hive.server", { host: host.host, port, user, password }, async (form) => {
      await form.getByRole("button", { name: "Test connection" }).click();
      await form.getByRole("button", { name: "Trust this fingerprint" }).click();
      await form.getByText("Logged in").waitFor();
    });
    await edit("hive.publish", { remoteDir: "public_html/hive" });
    await deploy();
    const file = path.join(host.root, "public_html", "hive", "index.html");
    await until(() => fs.existsSync(file), "the page", 120_000);
    assert.match(fs.readFileSync(file, "utf8"), /hive\/weight<\/dt><dd><b>10<\/b> kg/);
  });
});

describe("the guide to a first PSK31 contact", () => {
  it("reads the clicked station, and answers on its frequency so that fldigi reads it", async () => {
    const [heard, sent, during] = ["heard.wav", "sent.wav", "ptt"].map((name) => path.join(tempDir(), name));
    const stations = [
      { text: "CQ CQ de K1ABC K1ABC pse k", frequencyHz: 1620, snrDb: -3 },
      { text: "somebody else entirely", frequencyHz: 800, at: 1 },
    ];
    fs.writeFileSync(heard, writeWav(band(14, stations), RATE));
    const rig = await startDummyRig();
    const { nodeRed, open } = await imported(
      example("PSK31 chat", {
        "chat.record": { command: `sox -R ${heard} -t raw -e signed -b 16 -r 8000 -c 1 -` },
        "chat.rig": { port: rig.port },
        "chat.transmit": { player: `cat > ${sent}; ${rig.pttCommand} > ${during}; sleep 2` },
      }),
    );
    const listen = () => fetch(`${nodeRed.url}/inject/chat.listen`, { method: "POST" });
    const page = await open("chat");
    await listen();
    await page.getByText(/K1ABC/).first().waitFor();
    const { x, y, width } = await page.locator("canvas").boundingBox();
    await page.mouse.click(x + (width * (1620 - 300)) / 2400, y + 50);
    await page.waitForTimeout(1000);
    await listen();
    await page.getByRole("log").getByText("CQ CQ de K1ABC K1ABC pse k").waitFor();
    assert.doesNotMatch(await page.getByRole("log").innerText(), /somebody/);

    await page.getByRole("textbox", { name: /Your answer/ }).fill("K1ABC de N0CALL N0CALL pse k");
    await page.getByRole("button", { name: "Send", exact: true }).click();
    await page.getByText(/ON AIR/).waitFor();
    await screenshot(page, "example-chat");
    await page.getByText(/ON AIR/).waitFor({ state: "hidden" });
    assert.deepEqual([fs.readFileSync(during, "utf8").trim(), await rig.ptt()], ["1", "0"]);
    assert.match(await fldigiDecode(sent, { frequency: 1620 }), /K1ABC de N0CALL N0CALL pse k/);
  });
});
