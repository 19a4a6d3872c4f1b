// The link check against Chromium, and on manuals that nobody here wrote. Every request stays on loopback.
const assert = require("node:assert/strict");
const { checkLinks } = require("../../dist/src/web/links/check");
const { until } = require("../support/wait");
const { startWebServer } = require("../support/web-server");
const LOADED = require("../web/links/loaded");
const { launchBrowser, openPage } = require("./support/browser");

describe("the link check", () => {
  describe("expects of Chromium", () => {
    let browser, page;
    before(async () => (page = await openPage((browser = await launchBrowser()), "about:blank")));
    after(() => browser.close());

    for (const { name, content, kind, loads } of LOADED) {
      it(name, async () => {
        const type = kind === "xhtml" ? "application/xhtml+xml" : "text/html";
        const { url, requests } = await startWebServer({ "/": [200, { "content-type": type }, content], "*": "" });
        const loaded = () =>
          [...new Set(requests.map((line) => line.slice("GET /".length)))].filter(
            (file) => !/^(favicon.ico)?$/.test(file),
          );
        await page.goto(url, { waitUntil: "networkidle" });
        await until(() => loaded().length >= loads.length, "the page's files");
        assert.deepEqual(loaded().sort(), loads);
      });
    }
  });

  it("does not condemn the canonical links of Python's manual, which Debian points at file:", async () => {
    const { pages, broken, unverified } = await checkLinks({ site: { localDir: "/usr/share/doc/python3.11/html" } });
    assert.ok(pages > 500 && broken.length < 10, JSON.stringify(broken.map(({ url }) => url)));
    assert.equal(unverified.filter(({ url }) => url.startsWith("file:")).length, pages);
  });
});
