// Real servers with one setting each that misleads a client which takes replies at face value.
const assert = require("node:assert/strict");
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const iconv = require("iconv-lite");
const { runOperation } = require("../../dist/src/ftp/client/operations");
const { deploy } = require("../../dist/src/ftp/deploy/deploy");
const { afterTest, tempDir } = require("../support/cleanup");
const { keepCoreDumps } = require("../support/core-dumps");
const { connectTo } = require("../support/ftp-server");
const { readTree, writeTree } = require("../support/tree");
const { sleep } = require("../support/wait");
const { AuditedSite } = require("./support/ftp-audit");
const { giveToServer, openSsh, proftpd, pureFtpd, pyftpdlib, vsftpd } = require("./support/ftp-servers");

const SITE = { "index.html": "home", "a.html": "a", "b.html": "b", "docs/old.pdf": "pdf", "docs/new.pdf": "pdf" };
const CHANGED = { ...SITE, "index.html": "changed" };
const proftpdSftp = () => proftpd({ protocol: "sftp" });
const SERVERS = { vsftpd, pureFtpd, proftpd, pyftpdlib, openSsh, proftpdSftp };
const refusal = (reason, message = /./) => ({ code: "LAB_DEPLOY_REFUSED", reason, message });

async function siteOn(starting, options = {}, poolOptions = {}) {
  const server = await starting;
  afterTest(() => server.stop());
  return new AuditedSite(server, connectTo(server, poolOptions), { remoteDir: "www/site", ...options });
}

describe("awkward hosts", () => {
  keepCoreDumps();

  for (const [name, startServer] of Object.entries(SERVERS)) {
    it(`${name}: a swap carries a name that is not UTF-8, or is refused`, async () => {
      const site = await siteOn(startServer(), { strategy: "swap" });
      await site.publish(SITE);
      const file = Buffer.concat([Buffer.from(site.live), Buffer.from("/caf\xe9.jpg", "latin1")]);
      fs.writeFileSync(file, "photo");
      giveToServer(site.live);
      // These lose the byte before we see it.
      if (/pyftpdlib|Ssh|Sftp/.test(name)) return site.refuses(CHANGED, refusal("cannot-carry", /caf.\.jpg/));
      const { warnings } = await deploy(site.pool, { ...site.options, localDir: site.source(CHANGED) });
      const live = [file, path.join(site.live, "index.html")].map((each) => fs.readFileSync(each, "utf8"));
      assert.deepEqual([live, warnings], [["photo", "changed"], []]);
    });

    it(`${name}: a folder that may not be read is not taken for an empty one`, async () => {
      const site = await siteOn(startServer());
      await site.publish(SITE);
      const docs = path.join(site.live, "docs");
      fs.chmodSync(docs, 0o311);
      const localPath = tempDir();
      const download = runOperation(site.pool, { operation: "download", path: "www/site", localPath });
      await assert.rejects(download, { code: "LAB_FTP_REFUSED", failed: ["docs"], temporary: false });
      assert.equal(readTree(localPath)["index.html"], "home");

      fs.chmodSync(docs, 0);
      const smaller = Object.fromEntries(Object.entries(SITE).filter(([file]) => file !== "docs/old.pdf"));
      assert.match(String(await site.attempt(site.pool, smaller)), /old\.pdf could not be deleted/);
      fs.chmodSync(docs, 0o755);
      assert.deepEqual((await site.publish(smaller)).deleted, ["docs/old.pdf"]);
    });
  }

  for (const name of ["vsftpd", "pureFtpd", "proftpd", "pyftpdlib"]) {
    it(`${name}: names with the byte 0xFF arrive right, or are refused`, async () => {
      const site = await siteOn(SERVERS[name](), {}, { encoding: "windows-1251" });
      const names = ["память.html", "пять.html", "яя.html"];
      const options = { ...site.options, localDir: writeTree(Object.fromEntries(names.map((each) => [each, each]))) };
      const stored = () => fs.readdirSync(site.live, "buffer").map((bytes) => iconv.decode(bytes, "windows-1251"));
      // pyftpdlib reads every name as UTF-8.
      if (name === "pyftpdlib") await assert.rejects(deploy(site.pool, options), refusal("names", /name encoding/));
      else await deploy(site.pool, options);
      const put = await runOperation(site.pool, { operation: "put", path: names[0], payload: "" });
      assert.equal(put.warnings?.length, name === "pyftpdlib" ? 1 : undefined);
      assert.deepEqual(stored().sort(), name === "pyftpdlib" ? [] : [".labkit-manifest", ...names]);
    });
  }

  it("refuses a swap where vsftpd hides every dot file, and syncs there", async () => {
    const site = await siteOn(vsftpd({ settings: "hide_file=.*" }), { strategy: "swap" });
    site.addByHand({ ".private": "secret" });
    await site.refuses(SITE, refusal("cannot-carry", /leaves dot files out/));
    await site.publish(SITE, { strategy: "sync" });
    await site.refuses(CHANGED, refusal("cannot-carry"), { dryRun: true });
  });

  for (const protocol of ["ftps", "sftp"]) {
    it(`refuses a swap over ${protocol} where ProFTPD bars the account from names that it must carry`, async () => {
      const settings = ['PathDenyFilter "(htaccess|[.]php)$"'];
      const site = await siteOn(proftpd({ protocol, settings }), { strategy: "swap" });
      await site.publish(SITE);
      site.addByHand({ "docs/.htaccess": "Require valid-user", "form.php": "", "photo.jpg": "" });
      await site.refuses(CHANGED, { ...refusal("cannot-carry"), paths: ["docs/.htaccess", "form.php"] });
    });
  }

  it("refuses a name that ProFTPD rewrites", async () => {
    const rules = ["LoadModule mod_rewrite.c", "RewriteEngine on", "RewriteMap replace int:replaceall"];
    const settings = [...rules, "RewriteCondition %m ^(MKD|STOR|RNTO)$", 'RewriteRule "^(.*)$" "${replace:!$1! !_}"'];
    const site = await siteOn(proftpd({ settings }));
    await site.publish(SITE);
    await site.refuses({ ...SITE, "price list.pdf": "" }, { ...refusal("names", /" "/), paths: ["price list.pdf"] });
  });

  for (const connections of [4, 1]) {
    it(`waits for an upload that vsftpd slows down, with ${connections} connections`, async () => {
      const pool = { connections, retries: 0, timeoutMs: 2000 };
      const site = await siteOn(vsftpd({ settings: "anon_max_rate=150000" }), {}, pool);
      await site.publish({ "photo.jpg": randomBytes(900_000) });
    });
  }

  it("logs in again where ProFTPD's TLS session has expired, even to append", async () => {
    const settings = ["TLSProtocol TLSv1.2", "TLSSessionCache internal: 2", "AllowStoreRestart on"];
    const site = await siteOn(proftpd({ settings }));
    await site.publish(SITE);
    await sleep(3100);
    await site.publish(CHANGED);
    await sleep(3100);
    await runOperation(site.pool, { operation: "append", path: "www/site/a.html", payload: "!" });
    assert.equal(readTree(site.live)["a.html"], "a!");
  });

  it("renames by case and keeps permissions in a folder that Pure-FTPd lists only in part", async () => {
    const site = await siteOn(pureFtpd({ settings: ["-L", "10:5"] }));
    const others = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`${at}.txt`, ""]));
    const scripts = Array.from({ length: 12 }, (_, at) => `run${at}.cgi`);
    const version = (logo) => ({ [logo]: logo, ...Object.fromEntries(scripts.map((name) => [name, logo])) });
    await site.publish(version("Logo.png"));
    site.addByHand(others, Object.fromEntries(scripts.map((name) => [name, 0o755])));
    assert.deepEqual((await site.publish(version("logo.png"))).deleted, ["Logo.png"]);
  });

  it("says that files must be deleted by hand where Pure-FTPd's quota is used up", async () => {
    const site = await siteOn(pureFtpd({ settings: ["-n", "1000:1"] }));
    await site.publish(SITE);
    fs.writeFileSync(path.join(site.server.root, ".ftpquota"), "2000 5000000\n");
    const smaller = Object.fromEntries(Object.entries(SITE).slice(1));
    await site.refuses(smaller, { code: "LAB_FTP_REFUSED", reason: "full", message: /delete some files by hand/ });
  });

  it("mentions free space where OpenSSH's disk is full", async () => {
    const site = await siteOn(openSsh());
    fs.symlinkSync("/dev/full", path.join(site.server.root, "full"));
    const request = { operation: "put", path: "full", payload: "text", inPlace: true };
    await assert.rejects(runOperation(site.pool, request), { code: "LAB_FTP_REFUSED", message: /free space/ });
  });
});
