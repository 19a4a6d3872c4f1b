// lab-ask-docs on a manual that nobody here wrote, and the forms of the link check and the model nodes.
const assert = require("node:assert/strict");
const { afterTest } = require("../support/cleanup");
const { nodeOf, startNode } = require("../support/flow");
const [SQLITE] = require("../text/search/fixtures/questions");
const { launchBrowser, openEditor, openForm, saveForm, screenshot, setSetting } = require("./support/browser");
const { startNodeRed } = require("./support/node-red-process");

describe("lab-ask-docs on SQLite's manual", () => {
  it("finds facts and no pages of links, reads its PDF, and has no answer about pancakes", async () => {
    const node = await startNode("lab-ask-docs", { localDir: SQLITE.localDir });
    let found = 0;
    for (const [payload, fact] of SQLITE.questions.filter((_, at) => at % 2 === 0)) {
      const { answered, passages } = await node.one({ payload });
      assert.equal(answered, Boolean(fact), payload);
      if (!fact) continue;
      assert.doesNotMatch(passages[0].file, /crossref|keyword_index|sitemap|doclist/);
      if (fact.test(passages[0].text.replace(/\s+/g, " "))) found++;
    }
    assert.ok(found >= 7, `${found} of 10`);
    const { passages, skipped } = await node.one({ payload: "Copyright release for contributions" });
    assert.ok(passages.some(({ file, page }) => file === "copyright-release.pdf" && page === 1));
    assert.ok(skipped.some(({ file }) => file === "changelog.gz"));
  });
});

describe("the forms of the link check and the model nodes", () => {
  let browser;
  before(async () => (browser = await launchBrowser()));
  after(() => browser.close());

  it("mark a node invalid until it has something to work on", async () => {
    const fresh = { fromMessage: false };
    const nodes = [
      nodeOf("lab-link-check", { ...fresh, id: "none" }),
      nodeOf("lab-link-check", { ...fresh, id: "url", url: "https://site.test/" }),
      nodeOf("lab-link-check", { ...fresh, id: "typed", url: "site", urlType: "msg" }),
      nodeOf("lab-link-check", { id: "older" }),
      nodeOf("lab-ask-docs", { ...fresh, id: "ask" }),
    ].map((node, at) => ({ ...node, z: "tab", x: 200, y: 50 + 50 * at }));
    const nodeRed = await startNodeRed({ flows: [{ id: "tab", type: "tab" }, ...nodes] });
    afterTest(() => nodeRed.stop());
    const page = await openEditor(browser, nodeRed.url);
    const validity = () =>
      page.evaluate(() => ["none", "url", "typed", "older", "ask"].map((id) => RED.nodes.node(id).valid));
    assert.deepEqual(await validity(), [false, true, true, true, false]);
    for (const id of ["none", "ask"]) {
      const form = await openForm(page, id);
      await setSetting(form, "localDir", "~/site");
      await screenshot(form, `text-${id}`);
      await saveForm(page);
    }
    assert.deepEqual(await validity(), [true, true, true, true, true]);
  });
});
