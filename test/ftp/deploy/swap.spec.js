const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { readTree, writeTree } = require("../../support/tree");
const { SITE, refusal, scene, without } = require("../scene");

describe("a swap", () => {
  const NEXT = { ...without(SITE, "b.txt"), "index.html": "new" };

  it("keeps the version for a rollback through a run that changes nothing, and keeps permissions", async () => {
    const { folder, publish, rollBack, live } = await scene({ strategy: "swap" });
    await publish(SITE);
    await assert.rejects(rollBack(), refusal("no-previous-version"));
    fs.chmodSync(path.join(folder, "a.txt"), 0o600);
    assert.deepEqual((await publish(NEXT)).deleted, ["b.txt"]);
    assert.equal(fs.statSync(path.join(folder, "a.txt")).mode & 0o777, 0o600);
    assert.deepEqual((await publish(NEXT)).uploaded, []);
    await rollBack();
    assert.deepEqual(live(), SITE);
  });

  it("never deletes the site that was there before the first deploy", async () => {
    const { server, folder, publish, live } = await scene({ strategy: "swap" });
    writeTree({ "index.html": "the only copy", "uploads/a.jpg": "theirs" }, folder);
    await publish(SITE);
    assert.match((await publish(NEXT)).warnings[0], /labkit-kept-\d+ holds files that no deploy put there/);
    assert.deepEqual(live(), { ...NEXT, "uploads/a.jpg": "theirs" });
    assert.ok(Object.values(readTree(server.root)).includes("the only copy"));
  });

  it("mends a cut between its renames at once, and undoes the first where the second is refused", async () => {
    const { server, publish, live } = await scene({ strategy: "swap" });
    await publish(SITE);
    server.on.RNTO = (to, usual, connection) => (to === "/site" && /next/.test(connection.from) ? "550 No" : usual());
    await assert.rejects(publish(NEXT), { code: "LAB_FTP_REFUSED" });
    assert.deepEqual(live(), SITE);
    server.on.RNTO = (to, usual, connection) => (to === "/site" ? ((server.on = {}), connection.cut()) : usual());
    await publish(NEXT);
    assert.deepEqual(live(), NEXT);
  });

  it("finishes from a journal of the first version", async () => {
    const { server, run, live } = await scene();
    const journal = fs.readFileSync(path.join(__dirname, "fixtures", "deploy-journal-1.json"));
    const beside = { "next/index.html": "new", "previous/index.html": "old", "previous/uploads/a.jpg": "a", journal };
    writeTree(
      Object.fromEntries(Object.entries(beside).map(([name, text]) => [`.site.labkit-${name}`, text])),
      server.root,
    );
    await run({ files: { "now.txt": "now" } });
    assert.deepEqual(live(), { "index.html": "new", "uploads/a.jpg": "a", "now.txt": "now" });
  });

  it("refuses the login folder, a link, and a manifest folder inside the site", async () => {
    const { server, folder, publish } = await scene({ strategy: "swap" });
    for (const remoteDir of ["", "/", "./"])
      await assert.rejects(publish(SITE, { remoteDir }), { code: "LAB_BAD_SETTING" });
    await assert.rejects(publish(SITE, { manifestDir: "site/private" }), { code: "LAB_BAD_SETTING" });
    fs.symlinkSync(writeTree({ "www/": "" }, server.root) + "/www", folder);
    await assert.rejects(publish(SITE), refusal("conflict"));
  });
});
