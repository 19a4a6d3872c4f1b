// `npm run screenshots`: makes the README's pictures from the running demo.
const path = require("node:path");
const { ROOT } = require("../support/project");
const { launchBrowser, openEditor, openPage } = require("./support/browser");
const { startDemo } = require("./support/demo");
const { published } = require("./support/station");

const picture = (name) => path.join(ROOT, "docs", "images", `${name}.png`);

async function main() {
  const demo = await startDemo();
  const browser = await launchBrowser();
  try {
    await published(path.join(demo.stateDir, "site"));
    const editor = await openEditor(browser, demo.url, { viewport: { width: 1400, height: 580 } });
    await editor.evaluate(() => RED.actions.invoke("core:toggle-sidebar"));
    await editor.evaluate(() => RED.workspaces.show("hive.tab"));
    await editor.locator("#red-ui-palette-search input").pressSequentially("lab-");
    await editor
      .locator(".red-ui-flow-node-status-label", { hasText: /simulated/i })
      .first()
      .waitFor();
    await editor.waitForTimeout(1000);
    await editor.screenshot({ path: picture("flow") });

    const radio = await openPage(browser, `${demo.url}/dashboard/radio`, {
      viewport: { width: 1280, height: 800 },
      serviceWorkers: "block",
    });
    await radio
      .getByText(/dB: +tnx fer call/)
      .first()
      .waitFor();
    const { x, y, width } = await radio.locator("canvas").first().boundingBox();
    await radio.mouse.click(x + (width * (620 - 300)) / 1800, y + 200);
    await radio.getByRole("textbox", { name: "Message" }).fill("Hello from the bench, in PSK31");
    await radio.getByRole("button", { name: "Send" }).click();
    await radio
      .getByRole("log")
      .getByText(/Hello from the bench, in PSK31/)
      .waitFor();
    await radio.waitForTimeout(2000);
    await radio.screenshot({ path: picture("dashboard") });
  } finally {
    await browser.close();
    await demo.interrupt();
  }
}

void main();
