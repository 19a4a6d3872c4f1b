const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");
const { ROOT } = require("../../support/project");

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

/** Starts the Chromium on PATH, or the one that LABKIT_CHROMIUM names. The caller calls `close()`. */
function launchBrowser() {
  const candidates = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.LABKIT_CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error("Chromium is missing: run scripts/install-peers.sh");
  return chromium.launch({ executablePath, args: [...OFFLINE, "--disable-gpu", "--no-first-run"] });
}

/** Opens a page whose `problems` collects console errors, exceptions and requests that would leave loopback. */
async function openPage(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 1000 }, ...options });
  page.setDefaultTimeout(90_000);
  page.problems = [];
  page.on("pageerror", (error) => page.problems.push(error.stack));
  page.on("console", (line) => line.type() === "error" && page.problems.push(`${line.text()} ${line.location().url}`));
  await page.route(/^https?:\/\/(?!127\.0\.0\.1[:/]|localhost[:/])/, (route) => {
    page.problems.push(`request to ${route.request().url()}`);
    return route.abort();
  });
  await page.goto(url);
  return page;
}

/** Opens Node-RED's editor and waits until it shows the flows. */
async function openEditor(browser, url, options) {
  const page = await openPage(browser, url, options);
  await page.waitForFunction(() => window.RED?.workspaces?.active());
  await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
  // The editor builds its help index half a second later, and throws if a form opens before that.
  await page.waitForFunction(() => $(".red-ui-sidebar-help-toc .red-ui-treeList-label").length > 0);
  return page;
}

/** Opens the form of a node or config node, and gives its locator. */
async function openForm(page, id) {
  await page.evaluate((nodeId) => {
    const node = RED.nodes.node(nodeId);
    if (node._def.category === "config") RED.editor.editConfig("", node.type, node.id);
    else RED.editor.edit(node);
  }, id);
  const form = page.locator(".labkit-form").last();
  await form.waitFor();
  // The tray slides in, and takes the focus when it has arrived.
  await page.waitForFunction(() => getComputedStyle($(".red-ui-tray").last()[0]).right === "0px");
  await page.waitForTimeout(200);
  return form;
}

/** The input that a user sees for a setting: a typedInput shows a box of its own. */
function inputOf(form, name) {
  return form
    .locator(`[data-setting="${name}"] > .labkit-control`)
    .locator(":scope > :is(select, textarea, input:not([type=hidden])), :scope > div :is(input[type=text], select)")
    .first();
}

/** Fills in a setting as a user does. `sourceType`, such as "msg", is chosen from the typedInput's menu first. */
async function setSetting(form, name, value, sourceType) {
  const row = form.locator(`[data-setting="${name}"]`);
  await row.evaluate((element) => element.closest("details")?.setAttribute("open", ""));
  if (sourceType) {
    await row.locator(".red-ui-typedInput-type-select").click();
    await form.page().locator(`.red-ui-typedInput-options:visible a[value="${sourceType}"]`).click();
  }
  const input = sourceType ? row.locator("input.red-ui-typedInput-input") : inputOf(form, name);
  if (typeof value === "boolean") await input.setChecked(value);
  else if (await input.evaluate(({ tagName }) => tagName === "SELECT")) await input.selectOption(String(value));
  else await input.fill(String(value));
  await input.dispatchEvent("change");
}

/** What a setting's input shows: its text, the value of its list, or whether it is ticked. */
function settingOf(form, name) {
  return inputOf(form, name).evaluate((input) => (input.type === "checkbox" ? input.checked : input.value));
}

async function saveForm(page) {
  await page.locator("#node-dialog-ok, #node-config-dialog-ok").last().click();
  await page.locator(".red-ui-tray").waitFor({ state: "detached" });
}

/** Saves a picture of a page or locator in .scratch/screenshots, to be looked at. */
function screenshot(target, name) {
  return target.screenshot({ path: path.join(ROOT, ".scratch", "screenshots", `${name}.png`) });
}

module.exports = { launchBrowser, openEditor, openForm, openPage, saveForm, screenshot, setSetting, settingOf };
