const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { runOperation } = require("../../../dist/src/ftp/client/operations");
const { adopt, deploy, rollBack } = require("../../../dist/src/ftp/deploy/deploy");
const { connectTo } = require("../../support/ftp-server");
const { readTree, writeTree } = require("../../support/tree");
const { SITE, WRITES, refusal, scene, without } = require("../scene");

const SMALLER = without(SITE, "b.txt");
const isManifest = (file) => file.endsWith("labkit-manifest");

describe("a refusal", () => {
  const ONCE = {
    "450 to SIZE": ["SIZE", "450 File busy"],
    "550 to SIZE": ["SIZE", "550 Failed"],
    "425 to RETR": ["RETR", "425 Unable to build data connection: Operation not permitted"],
    "450 to RETR": ["RETR", "450 File busy"],
  };
  for (const [name, [verb, reply]] of Object.entries(ONCE)) {
    it(`does not make the manifest look missing: one ${name}`, async () => {
      const { server, publish, live } = await scene();
      await publish(SITE);
      server.on[verb] = (file, usual) =>
        isManifest(file) && file.includes("/.") ? ((server.on = {}), reply) : usual();
      const { uploaded, deleted } = await publish(SMALLER);
      assert.deepEqual([uploaded, deleted, live(), server.on], [[], ["b.txt"], SMALLER, {}]);
    });
  }

  it("that lasts leaves a manifest that cannot be read as it is", async () => {
    const { server, publish } = await scene();
    await publish(SITE);
    server.commands.length = 0;
    server.on = { RETR: () => "550 Permission denied" };
    await assert.rejects(publish(SMALLER), { reason: "forbidden", message: /until the manifest can be read/ });
    server.on = { SIZE: (file, usual) => (isManifest(file) ? "450 Busy" : usual()) };
    await assert.rejects(publish(SMALLER), { reason: "busy", temporary: true });
    assert.deepEqual(server.sent("STOR"), []);
  });

  it("is believed to mean absence where the listing agrees", async () => {
    const { server, publish, live } = await scene();
    server.on.any = (_argument, usual) => usual().catch(() => "450 Requested file action not taken");
    await publish(SITE);
    await publish(SMALLER);
    assert.deepEqual(live(), SMALLER);
  });

  it("to list an empty folder does not keep it from being removed", async () => {
    const { server, publish, live } = await scene();
    server.on.LIST = (flags, usual, connection) => (connection.names(flags).length ? usual() : "550 No files found");
    await publish(SITE);
    await publish(without(SITE, "img/logo.png"));
    assert.deepEqual(live(), without(SITE, "img/logo.png"));
  });

  it("of SIZE is made up for by the listing, and one of SITE CHMOD is reported", async () => {
    const { server, folder, publish, live } = await scene();
    server.on = { SIZE: () => "550 Permission denied.", SITE: () => "500 Unknown command" };
    await publish(SITE);
    fs.chmodSync(path.join(folder, "a.txt"), 0o755);
    const changed = { ...SITE, "a.txt": "A", "b.txt": "B" };
    const { warnings } = await publish(changed);
    assert.deepEqual([live(), warnings.length], [changed, 1]);
    assert.match(warnings[0], /a\.txt has the permissions 6\d\d in place of 755/);
  });

  it("of a deletion never counts as one", async () => {
    const { server, publish, live } = await scene();
    await publish(SITE);
    const isInside = (name) => name.includes("/img");
    const barred = (name, usual) => (isInside(name) ? "550 Failed" : usual());
    server.on = { CWD: barred, DELE: barred, SIZE: barred, MDTM: barred };
    await assert.rejects(publish(without(SITE, "img/logo.png")), /logo\.png could not be deleted/);
    server.on = {};
    assert.deepEqual((await publish(without(SITE, "img/logo.png"))).deleted, ["img/logo.png"]);
    assert.deepEqual(live(), without(SITE, "img/logo.png"));
  });
});

describe("names", () => {
  const TWINS = { "readme.txt": "lower", "Readme.txt": "UPPER", "a.txt": "a" };

  it("that differ only by case are refused where the server merges them, and sent where it does not", async () => {
    const merging = await scene({}, { ignoresCase: true });
    await assert.rejects(merging.publish(TWINS), { ...refusal("names"), paths: ["Readme.txt", "readme.txt"] });
    assert.deepEqual([merging.server.sent("STOR"), fs.readdirSync(merging.folder)], [[], []]);
    assert.match(
      (await merging.publish(TWINS, { dryRun: true }).catch((error) => error)).message,
      /takes them for one/,
    );
    const exact = await scene();
    assert.deepEqual([(await exact.publish(TWINS)).warnings, exact.live()], [[], TWINS]);
  });

  it("that an earlier deploy merged end with the right content", async () => {
    const { server, folder, publish, live } = await scene();
    await publish(TWINS);
    fs.renameSync(path.join(folder, "Readme.txt"), path.join(folder, "readme.txt"));
    server.ignoresCase = true;
    const rest = without(TWINS, "Readme.txt");
    await deploy(connectTo(server), { localDir: writeTree(rest), remoteDir: "site" });
    assert.deepEqual(live(), rest);
  });

  it("that the server would change are refused before anything is sent", async () => {
    const { server, folder, publish } = await scene();
    server.on.MKD = (name, _usual, connection) => connection.MKD(name.replaceAll(":", "_").replace(/\.$/, ""));
    for (const name of ["12:30.png", "etc."]) {
      await assert.rejects(publish({ ...SITE, "é (1).txt": "", [name]: "" }), { ...refusal("names"), paths: [name] });
    }
    assert.deepEqual([server.sent("STOR"), fs.readdirSync(folder)], [[], []]);
  });

  it("with a leading dot are done without where the server forbids them", async () => {
    const { server, pool, folder, publish } = await scene({ strategy: "swap" });
    server.on.any = (name, usual, _connection, verb) =>
      WRITES.test(`${verb} `) && name.includes("/.") ? "553 Prohibited file name" : usual();
    await publish(SITE);
    await publish(SMALLER);
    const options = { remoteDir: "site", localDir: writeTree(SMALLER) };
    assert.deepEqual((await deploy(connectTo(server), { ...options, dryRun: true })).uploaded, []);
    await rollBack(connectTo(server), options);
    await runOperation(connectTo(server), { operation: "put", path: "site/c.txt", payload: "c" });
    assert.deepEqual(without(readTree(folder), "_labkit-manifest"), { ...SITE, "c.txt": "c" });
    await assert.rejects(
      deploy(pool, { remoteDir: "site", files: { ".htaccess": "" } }),
      /forbids names that begin with a dot/,
    );

    server.on = {};
    assert.deepEqual((await deploy(connectTo(server), options)).deleted, ["b.txt"]);
    assert.deepEqual(readTree(folder), { ...SMALLER, "c.txt": "c" });
  });
});

describe("a swap on a server whose listings hide files", () => {
  const hiding = (pattern) => (flags, _usual, connection) =>
    connection.sendListing(connection.names(flags).filter((name) => !pattern.test(name)));

  it("carries the access rules and a message's files, and says that it may miss others", async () => {
    const { server, folder, publish, run, live } = await scene({ strategy: "swap" });
    await publish(SITE);
    await run({ files: { "now.secret": "now" } });
    writeTree({ "img/.htaccess": "rules" }, folder);
    server.on.LIST = hiding(/^\.ht|secret$/);
    assert.match((await publish(SMALLER)).warnings.join(), /hides \.htaccess/);
    assert.deepEqual(live(), { ...SMALLER, "img/.htaccess": "rules", "now.secret": "now" });
  });

  it("is refused before it sends anything where all dot files are hidden", async () => {
    const { server, folder, publish } = await scene({ strategy: "swap", manifestDir: "private" });
    writeTree({ ".private": "" }, folder);
    server.on.LIST = hiding(/^\./);
    await assert.rejects(publish(SITE), refusal("cannot-carry"));
    assert.deepEqual([server.sent("STOR"), readTree(server.root)], [[], { "site/.private": "" }]);
  });
});

describe("adopting a site", () => {
  it("records the files with the same content, and claims no other", async () => {
    const { server, pool, folder, publish, live } = await scene();
    const there = { ...without(SITE, "a.txt"), "index.html": "HOME", "theirs.txt": "theirs" };
    writeTree(there, folder);
    const options = { remoteDir: "site", localDir: writeTree(SITE) };
    await adopt(pool, { ...options, dryRun: true });
    assert.deepEqual(
      server.commands.filter((line) => WRITES.test(line)),
      [],
    );
    const { adopted, differing, uploaded } = await adopt(pool, options);
    assert.deepEqual(
      [adopted, differing, uploaded, live()],
      [["b.txt", "img/logo.png"], ["a.txt", "index.html"], [], there],
    );
    const next = await publish(SMALLER);
    assert.deepEqual([next.uploaded, next.deleted], [differing, ["b.txt"]]);
    assert.deepEqual(live(), { ...SMALLER, "theirs.txt": "theirs" });
  });

  it("claims nothing behind a link, and warns where nothing matches", async () => {
    const { server, pool, folder } = await scene();
    writeTree({ "common/logo.png": "logo", "site/": "" }, server.root);
    fs.symlinkSync("../common", path.join(folder, "img"));
    const { adopted, warnings } = await adopt(pool, { remoteDir: "site", localDir: writeTree(SITE) });
    assert.deepEqual(adopted, []);
    assert.match(warnings[0], /No file in \/site matches/);
  });
});
