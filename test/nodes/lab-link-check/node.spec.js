const assert = require("node:assert/strict");
const { parse } = require("csv-parse/sync");
const { startNode } = require("../../support/flow");
const { writeTree } = require("../../support/tree");
const { tagsOf, textsOf } = require("../../support/markup");
const { until } = require("../../support/wait");
const { pageLinking, startWebServer } = require("../../support/web-server");

describe("lab-link-check", () => {
  it("passes the message on, as it came, only for a clean site", async () => {
    const node = await startNode("lab-link-check");
    const faulty = await node.one({ localDir: writeTree({ "index.html": "<img src=a.png>" }) });
    assert.deepEqual(faulty.payload.broken, [{ url: "/a.png", pages: ["/index.html"], reason: "not found" }]);
    assert.deepEqual([faulty.clean, node.outputs[1]], [false, []]);
    await node.statusShows(/^1 broken link in 1 page · localDir from msg$/);
    await node.one({ payload: "go", localDir: writeTree({ "index.html": "" }) });
    assert.deepEqual(
      node.outputs[1].map(({ payload }) => payload),
      ["go"],
    );
  });

  it("checks one site, and the editor's before the message's", async () => {
    const { url, requests } = await startWebServer();
    const localDir = writeTree({ "index.html": "" });
    assert.equal((await (await startNode("lab-link-check", { localDir })).one({ url })).payload.site, localDir);
    const node = await startNode("lab-link-check");
    await node.refuses({}, "LAB_BAD_SETTING", /no site/);
    await node.refuses({ url, localDir }, "LAB_BAD_SETTING", /not both/);
    await node.refuses({ url: "ftp://127.0.0.1/" }, "LAB_BAD_SETTING", /http/);
    assert.deepEqual(requests, []);
  });

  it("takes a typed folder, and no stray URL beside it", async () => {
    const { url, requests } = await startWebServer();
    const site = writeTree({ "index.html": "" });
    const node = await startNode("lab-link-check", { localDir: "site", localDirType: "msg" });
    assert.deepEqual([(await node.one({ site, url })).payload.site, requests], [site, []]);
    assert.deepEqual(await node.send({ reset: true }), []);
  });

  it("does not let a message open private addresses", async () => {
    const { url, requests } = await startWebServer();
    const node = await startNode("lab-link-check", { localDir: writeTree({ "a.html": pageLinking(url) }) });
    const { payload } = await node.one({ external: true, allowPrivate: true });
    assert.deepEqual([payload.unverified.length, requests], [1, []]);
  });

  it("keeps markup and formulas as text in its reports", async () => {
    const name = "<img src=x onerror=alert(1)>";
    const localDir = writeTree({ [`${name}.html`]: pageLinking("<script>a,&quot;b</script>", "#<b>") });
    const node = await startNode("lab-link-check", { localDir });
    const { payload: html } = await node.one({ output: "html" });
    assert.deepEqual(
      tagsOf(html).filter((tag) => /^(script|img|b|a|link)$/.test(tag)),
      [],
    );
    assert.ok(textsOf(html, "td").includes(`/${name}.html`));
    assert.deepEqual(parse((await node.one({ output: "csv" })).payload), [
      ["state", "url", "reason", "page"],
      ["broken", `/${name}.html#<b>`, 'the page has no anchor "<b>"', `/${name}.html`],
      ["broken", '/<script>a,"b</script>', "not found", `/${name}.html`],
    ]);
  });

  for (const [name, between, expected] of [
    ["goes on after a redeploy", (node) => node.flow.redeploy(), ["GET /stuck"]],
    ["goes on after a cancel", (node) => node.send({ command: "cancel" }), ["GET /stuck"]],
    [
      "starts afresh after a reset",
      (node) => node.send({ command: "cancel" }).then(() => node.send({ reset: true })),
      ["GET /", "GET /stuck"],
    ],
  ]) {
    it(name, async () => {
      const { url, requests, routes } = await startWebServer({ "/": pageLinking("stuck"), "/stuck": () => undefined });
      const node = await startNode("lab-link-check", { url, timeout: 60 });
      const interrupted = node.refuses({}, "LAB_CANCELLED");
      await until(() => requests.includes("GET /stuck"));
      await between(node);
      await interrupted;
      routes["/stuck"] = "<p>";
      requests.length = 0;
      assert.equal((await node.one({})).payload.pages, 2);
      assert.deepEqual(requests, expected);
    });
  }
});
