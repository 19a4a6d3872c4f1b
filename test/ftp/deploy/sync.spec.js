const assert = require("node:assert/strict");
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { sha256Of } = require("../../../dist/src/ftp/local");
const { temporaryPath } = require("../../../dist/src/ftp/remote/own-names");
const { tempDir } = require("../../support/cleanup");
const { readTree, writeTree } = require("../../support/tree");
const { SITE, WRITES, refusal, scene, without } = require("../scene");

describe("a sync", () => {
  it("sends only changed content, under a temporary name, and writes no file when nothing changed", async () => {
    const { server, publish, live } = await scene();
    await publish(SITE);
    const changed = { ...SITE, "a.txt": "A" };
    const { uploaded, unchanged, bytes } = await publish(changed);
    assert.deepEqual([uploaded, unchanged, bytes], [["a.txt"], ["b.txt", "img/logo.png", "index.html"], 1]);
    assert.deepEqual(live(), changed);
    assert.ok(server.sent("STOR").every((name) => /\/\.labkit-\w+\.tmp$/.test(name)));
    server.commands.length = 0;
    await publish(changed);
    assert.deepEqual(server.sent("STOR"), []);
  });

  it("sends new access rules, assets, styles, new pages and changed pages in that order, and deletes last", async () => {
    const { server, publish, published } = await scene();
    await publish({ "index.html": "1", "old.png": "1" });
    server.commands.length = 0;
    await publish({ "index.html": "2", "new.html": "", "a.css": "", "z.png": "", ".htaccess": "" });
    assert.deepEqual(published(), [".htaccess", "z.png", "a.css", "new.html", "index.html"]);
    assert.ok(server.commands.indexOf("DELE /site/old.png") > server.commands.indexOf("RNTO /site/index.html"));
  });

  it("deletes only its own files, and no folder that holds another's", async () => {
    const { server, folder, publish, live } = await scene();
    // This server would remove a folder with all that it holds.
    server.on.RMD = (name, _usual, connection) => (fs.rmSync(connection.local(name), { recursive: true }), "250 OK");
    const theirs = { "img/theirs.png": "theirs", "shop/cart.php": "theirs" };
    writeTree(theirs, folder);
    await publish(SITE);
    fs.rmSync(path.join(folder, "b.txt"));
    const rest = without(SITE, "img/logo.png", "b.txt");
    assert.deepEqual((await publish(rest)).deleted, ["b.txt", "img/logo.png"]);
    assert.deepEqual(live(), { ...rest, ...theirs });
  });

  it("does not claim another's file that a failed deploy only meant to replace", async () => {
    const { server, folder, publish, live } = await scene();
    writeTree({ "a.txt": "theirs" }, folder);
    server.on.RNTO = (to, usual) => (to.endsWith("a.txt") ? "553 No" : usual());
    await assert.rejects(publish(SITE), { code: "LAB_FTP_REFUSED", replyCode: 553 });
    await publish(without(SITE, "a.txt"));
    assert.deepEqual(live(), { ...SITE, "a.txt": "theirs" });
  });

  it("keeps a message's files and a folder's files apart", async () => {
    const { folder, publish, run, live } = await scene();
    await publish(SITE);
    const files = { "./now/data.json": Buffer.from("{}"), ".env": "SECRET=1" };
    assert.deepEqual((await run({ files })).skipped, [".env"]);
    await publish(SITE);
    assert.deepEqual(live(), { ...SITE, "now/data.json": "{}" });
    fs.rmSync(path.join(folder, "now/data.json"));
    assert.deepEqual((await run({ files, strategy: "swap" })).uploaded, ["now/data.json"]);
    assert.deepEqual(live(), { ...SITE, "now/data.json": "{}" });
  });

  it("refuses an empty or missing source and a mass deletion, unless they are allowed", async () => {
    const { publish, run, live } = await scene();
    await publish(SITE);
    await assert.rejects(publish({ "empty/": "", ".env": "" }), refusal("empty-source"));
    await assert.rejects(run({ localDir: path.join(tempDir(), "unmounted") }), refusal("empty-source"));
    await assert.rejects(run({ files: {} }), refusal("empty-source"));
    await assert.rejects(publish({ "index.html": "new" }), refusal("too-many-deletions"));
    await assert.rejects(publish({}, { allowEmpty: true }), refusal("too-many-deletions"));
    assert.deepEqual(live(), SITE);
    await publish({}, { allowEmpty: true, maxDeletePercent: 100 });
    assert.deepEqual(live(), {});
  });

  for (const strategy of ["sync", "swap"]) {
    it(`writes nothing in a dry run of a ${strategy}`, async () => {
      const { server, publish } = await scene({ strategy });
      await publish(SITE, { dryRun: true });
      assert.deepEqual(fs.readdirSync(server.root), []);
      await publish(SITE);
      server.commands.length = 0;
      const plan = await publish({ "index.html": "new" }, { dryRun: true });
      assert.deepEqual([plan.uploaded, plan.deleted], [["index.html"], ["a.txt", "b.txt", "img/logo.png"]]);
      assert.match(plan.warnings[0], /would delete 3 of the site's 4 files/);
      assert.deepEqual(
        server.commands.filter((line) => WRITES.test(line)),
        [],
      );
    });
  }

  it("obeys excludes, neither sends nor deletes what they name, and takes empty ones for none", async () => {
    const { publish, live } = await scene();
    const secrets = { ".git/HEAD": "", "img/.env": "", ".env.local": "", ".labkit-manifest": "", "x.map": "" };
    await publish(
      { ...SITE, ...secrets, ".env.example": "" },
      { exclude: "\uFEFF*.map\r\n\r\n# note\r\n!.env.example\r\n!.lab*" },
    );
    assert.deepEqual(live(), { ...SITE, ".env.example": "" });
    assert.deepEqual((await publish(without(SITE, "img/logo.png"), { exclude: "img/" })).deleted, []);
    assert.deepEqual((await publish(SITE, { exclude: "\n \n" })).deleted, []);
  });

  it("follows a source that is a link, and links inside it, but none that leave it, dangle or loop", async () => {
    const { publish, run, live } = await scene();
    await publish({ "drive/photo.jpg": "photo" });
    const source = writeTree({ "real/a.txt": "a", ".env": "secret" });
    const outside = writeTree({ "secret.txt": "secret" });
    const links = { alias: "real", out: outside, drive: "/nowhere", "real/loop": "..", "real/self": ".", env: ".env" };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(source, name));
    fs.symlinkSync(source, path.join(outside, "current"));
    const { skipped } = await run({ localDir: path.join(outside, "current") });
    assert.deepEqual(live(), { "real/a.txt": "a", "alias/a.txt": "a", "drive/photo.jpg": "photo" });
    assert.ok(["out", "drive", "env", "real/loop", "real/self"].every((name) => skipped.includes(name)));
  });

  it("refuses a path that could leave the target or change on the way, before it writes", async () => {
    const { server, publish, run } = await scene();
    for (const name of ["../x", "a/../../x", "/etc/x", "a\\..\\x", "a\r\nDELE b", "trail ", "a//b", "", "a/"]) {
      await assert.rejects(run({ files: { ok: "", [name]: "" } }), { code: "LAB_BAD_INPUT" }, name);
    }
    for (const files of [{ a: null }, { a: "", "a/b": "" }, { a: "", "./a": "" }, ["a"], null]) {
      await assert.rejects(run({ files }), { code: "LAB_BAD_INPUT" });
    }
    await assert.rejects(publish({ "line\nbreak": "" }), { code: "LAB_BAD_INPUT" });
    await assert.rejects(publish(SITE, { remoteDir: "site/.." }), { code: "LAB_BAD_SETTING" });
    assert.deepEqual(fs.readdirSync(server.root), []);
  });

  it("deletes nothing behind a folder that became a link on the server", async () => {
    const { server, folder, publish } = await scene();
    await publish(SITE);
    fs.renameSync(path.join(folder, "img"), path.join(server.root, "moved"));
    fs.symlinkSync("../moved", path.join(folder, "img"));
    assert.deepEqual((await publish(without(SITE, "img/logo.png"))).deleted, []);
    assert.deepEqual(readTree(path.join(server.root, "moved")), { "logo.png": "logo" });
  });

  it("refuses to put a file where a folder holds another's files, or a folder on another's file", async () => {
    const { folder, publish, live } = await scene();
    await publish(SITE);
    const theirs = { "img/theirs.png": "", docs: "" };
    writeTree(theirs, folder);
    await assert.rejects(publish({ ...without(SITE, "img/logo.png"), img: "" }), refusal("conflict"));
    await assert.rejects(publish({ ...SITE, "docs/a": "" }), refusal("conflict"));
    assert.deepEqual(live(), { ...SITE, ...theirs });
  });

  it("renames by letter case on a server that ignores case and cannot rename over a file", async () => {
    const { publish, live } = await scene({}, { ignoresCase: true, cannotReplace: true });
    await publish({ "Logo.png": "1", "Img/A.png": "1", "Empty/": "" });
    await publish({ "logo.png": "2", "img/a.png": "1", "empty/": "" });
    assert.deepEqual(live(), { "logo.png": "2", "img/a.png": "1", "empty/": "" });
  });

  it("keeps the permissions of a file that it replaces", async () => {
    const { folder, publish } = await scene();
    await publish(SITE);
    fs.chmodSync(path.join(folder, "a.txt"), 0o750);
    await publish({ ...SITE, "a.txt": "A" });
    assert.equal(fs.statSync(path.join(folder, "a.txt")).mode & 0o777, 0o750);
  });

  it("keeps the live file, and deletes nothing, when a full disk cuts an upload short", async () => {
    const { server, publish, live } = await scene();
    await publish(SITE);
    server.on.SIZE = async (file, usual) => ((await usual()) === "213 7" ? "213 3" : usual());
    await assert.rejects(publish({ ...without(SITE, "b.txt"), "a.txt": "1234567" }), { code: "LAB_FTP_INCOMPLETE" });
    assert.deepEqual(live(), SITE);
  });

  it("verifies by size and time, or by content", async () => {
    const { folder, publish, live } = await scene();
    await publish(SITE);
    const { mtime } = fs.statSync(path.join(folder, "b.txt"));
    writeTree({ "a.txt": "longer", "b.txt": "B", "index.html": "HOME" }, folder);
    fs.utimesSync(path.join(folder, "b.txt"), mtime, mtime);
    fs.utimesSync(path.join(folder, "index.html"), 1e9, 1e9);
    assert.deepEqual((await publish(SITE)).uploaded, []);
    assert.deepEqual((await publish(SITE, { verify: "listing" })).uploaded, ["a.txt", "index.html"]);
    assert.deepEqual((await publish(SITE, { verify: "content" })).uploaded, ["b.txt"]);
    assert.deepEqual(live(), SITE);
  });

  it("takes a small file that is rewritten meanwhile as it is then, and stops at a large one", async () => {
    const { server, run, live } = await scene();
    const localDir = writeTree({ "now.txt": "1", "big.html": Buffer.alloc(1 << 20) });
    server.on.MKD = (_folder, usual) => (
      writeTree({ "now.txt": "22", "big.html": Buffer.alloc(1 << 20, 1) }, localDir),
      usual()
    );
    await assert.rejects(run({ localDir }), { code: "LAB_SOURCE_CHANGED" });
    assert.deepEqual(live(), { "now.txt": "22" });
  });

  it("stops opening data connections ahead on a server that does not keep them", async () => {
    const { server, publish, live } = await scene();
    server.on.RNTO = (_to, usual, connection) => ((connection.hasRenamed = true), usual());
    server.on.EPSV = (_none, usual, connection) => ((connection.hasRenamed = false), usual());
    let refusals = 0;
    server.on.STOR = (_file, usual, connection) =>
      connection.hasRenamed ? (refusals++ ? "425 Use PASV first" : "503 Bad sequence") : usual();
    const files = Object.fromEntries([..."abcdefghij"].map((name) => [name, name]));
    await publish(files);
    assert.deepEqual(live(), files);
    assert.ok(refusals > 0 && refusals <= 2, `${refusals} refusals`);
  });

  it("goes on after a cancel with the files that are left", async () => {
    const { server, publish, live } = await scene();
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 3 && controller.abort(new Error("stop"));
    await assert.rejects(publish(SITE, { signal: controller.signal, onProgress }), /stop/);
    assert.deepEqual(live(), without(SITE, "index.html"));
    assert.deepEqual((await publish(SITE)).uploaded, ["index.html"]);
    assert.equal(server.sent("RNTO").filter((to) => to.endsWith("/a.txt")).length, 1);
  });

  it("mends a hole in the part that it resumes", async () => {
    const { server, folder, publish } = await scene();
    const bytes = randomBytes(1.2e6);
    const part = Buffer.from(bytes.subarray(0, 1e6)).fill(0, 600_000, 600_816);
    writeTree({ [temporaryPath("big.bin", sha256Of(bytes))]: part }, folder);
    await publish({ "big.bin": bytes });
    assert.ok(fs.readFileSync(path.join(folder, "big.bin")).equals(bytes));
    assert.ok(server.bytesStored < 700_000, `${server.bytesStored} bytes were sent`);
  });

  for (const truncates of [false, true]) {
    it(truncates ? "starts a large file anew where resuming would leave a hole" : "resumes a large file", async () => {
      const { server, folder, publish } = await scene();
      const bytes = randomBytes(1.2e6);
      let uploads = 0;
      server.on.STOR = async (file, usual, connection) => {
        if (++uploads === 2) return connection.receiveData(file, "w", 1e6).then(() => connection.cut());
        return truncates ? connection.receiveData(file, "w") : usual();
      };
      await publish({ "big.bin": bytes });
      assert.ok(fs.readFileSync(path.join(folder, "big.bin")).equals(bytes));
      assert.equal(Math.round(server.bytesStored / 1e5), truncates ? 22 : 12);
    });
  }
});

describe("the manifest", () => {
  it("costs only time when it is missing, cut short or names a path outside the site", async () => {
    const { server, folder, publish, live } = await scene();
    writeTree({ "precious.txt": "keep" }, server.root);
    await publish(SITE);
    const file = path.join(folder, ".labkit-manifest");
    const good = fs.readFileSync(file, "utf8");
    for (const damaged of [
      undefined,
      good.slice(0, good.lastIndexOf("{")),
      good.replace('"a.txt"', '"../precious.txt"'),
    ]) {
      if (damaged) fs.writeFileSync(file, damaged);
      else fs.rmSync(file);
      const { uploaded, deleted, warnings } = await publish(SITE);
      assert.deepEqual([uploaded.length, deleted, warnings.length], [4, [], damaged ? 1 : 0]);
    }
    assert.deepEqual(live(), SITE);
    assert.ok(fs.existsSync(path.join(server.root, "precious.txt")));
  });

  it("is read in its first version, and left alone in a newer one", async () => {
    const { folder, publish } = await scene();
    const stored = fs.readFileSync(path.join(__dirname, "fixtures", "deploy-manifest-1.jsonl"), "utf8");
    writeTree({ ...SITE, ".labkit-manifest": stored }, folder);
    const { uploaded, deleted, unchanged } = await publish({ "a.txt": "a", "b.txt": "b" }, { dryRun: true });
    assert.deepEqual([uploaded, deleted, unchanged], [["b.txt"], ["img/logo.png"], ["a.txt"]]);
    writeTree({ ".labkit-manifest": '{"version":2}\n' }, folder);
    await assert.rejects(publish(SITE), { code: "LAB_STORE_TOO_NEW" });
  });

  it("moves out of the web root when asked, and is not believed once its folder is gone", async () => {
    const { server, folder, publish } = await scene();
    await publish(SITE);
    assert.deepEqual((await publish(SITE, { manifestDir: "private" })).uploaded, []);
    assert.deepEqual(fs.readdirSync(folder).sort(), ["a.txt", "b.txt", "img", "index.html"]);
    assert.equal(fs.readdirSync(path.join(server.root, "private")).length, 1);
    fs.rmSync(folder, { recursive: true });
    assert.equal((await publish(SITE, { manifestDir: "private" })).uploaded.length, 4);
  });
});
