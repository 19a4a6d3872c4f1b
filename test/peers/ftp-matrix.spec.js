// The same promises on every real server, with its usual settings and with awkward ones. `AuditedSite` compares the
// server's disk with each result, byte for byte and mode for mode.
const assert = require("node:assert/strict");
const { createHash, randomBytes } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { seededRandom } = require("../../dist/src/base/random");
const { runOperation } = require("../../dist/src/ftp/client/operations");
const { temporaryPath } = require("../../dist/src/ftp/remote/own-names");
const { keepCoreDumps } = require("../support/core-dumps");
const { connectTo } = require("../support/ftp-server");
const { AuditedSite } = require("./support/ftp-audit");
const { behindFragileLink, openSsh, proftpd, pureFtpd, pyftpdlib, vsftpd } = require("./support/ftp-servers");

const NO_DOTS = 'PathDenyFilter "(^|/)\\\\.[^/.]"';
const NO_CHMOD = ["<Limit SITE_CHMOD>", "DenyAll", "</Limit>"];
const sftp = (settings) => ({ protocol: "sftp", settings });

/** Each server with its settings, and what those keep it from doing. vsftpd gives anonymous users no SITE CHMOD. */
const HOSTS = {
  vsftpd: [vsftpd, {}, { usual: true, noChmod: true }],
  "vsftpd, umask 077, hiding .ht*": [
    vsftpd,
    { settings: "anon_umask=077 hide_file=.ht*" },
    { noChmod: true, hides: true },
  ],
  "vsftpd without SIZE": [vsftpd, { settings: "cmds_denied=SIZE", protocol: "ftp" }, { noChmod: true }],
  "vsftpd, forbidding dot names": [
    vsftpd,
    { settings: "deny_file={.*,*/.*}", protocol: "ftp" },
    { noChmod: true, noDots: true, hides: true },
  ],
  "Pure-FTPd": [pureFtpd, {}, { usual: true }],
  "Pure-FTPd, umask 137:027, forbidding dot names": [pureFtpd, { settings: ["-U", "137:027", "-X"] }, { noDots: true }],
  ProFTPD: [proftpd, {}, { usual: true, noResume: true }],
  "ProFTPD, umask 077, LIST without dot files": [
    proftpd,
    { settings: ["Umask 077", 'ListOptions "-l" strict', "AllowStoreRestart on"] },
    {},
  ],
  "ProFTPD, forbidding chmod and dot names": [
    proftpd,
    { settings: [NO_DOTS, ...NO_CHMOD] },
    { noChmod: true, noDots: true, noResume: true },
  ],
  pyftpdlib: [pyftpdlib, {}, { usual: true }],
  "pyftpdlib, umask 077": [pyftpdlib, { settings: ["--umask", "077"] }, {}],
  OpenSSH: [openSsh, {}, { usual: true }],
  "OpenSSH, umask 077, without chmod or replacing renames": [
    openSsh,
    { settings: "-u 077 -P setstat,posix-rename" },
    { noChmod: true },
  ],
  "ProFTPD's SFTP": [proftpd, sftp([]), { usual: true }],
  "ProFTPD's SFTP, umask 077, forbidding dot names": [
    proftpd,
    sftp(["Umask 077", "AllowStoreRestart on", NO_DOTS]),
    { noDots: true },
  ],
};

const SAME = { "empty.txt": "", "run.cgi": "#!/bin/sh", "odd/-dash [1] {a,b} #%;*.txt": "odd" };
/** Between the two: changed pages, a rename by letter case, a file that becomes a folder, and the reverse. */
const ONE = {
  ...SAME,
  "index.html": "a".repeat(3000),
  "été/é a.png": "A".repeat(2000),
  kind: "file",
  "old/x.css": "x",
};
const TWO = {
  ...SAME,
  "index.html": "b".repeat(3000),
  "run.cgi": "#!/bin/bash",
  "été/É a.png": "B",
  "kind/in.txt": "in",
  old: "file",
};
const THEIRS = { "odd/theirs.png": "a visitor's", "uploads/a.jpg": "another's" };
const LARGE = randomBytes(3e6);

for (const [name, [startServer, settings, limits]] of Object.entries(HOSTS)) {
  describe(`deploys to ${name}`, () => {
    keepCoreDumps();
    let link;
    let sites = 0;
    before(async () => (link = await behindFragileLink((address) => startServer({ ...settings, ...address }))));
    after(() => link?.stop());
    afterEach(() => link.mend());

    const justified = [limits.noChmod && "has the permissions", limits.hides && "hides .ht|has an .htaccess"];
    const expectedWarnings = new RegExp(justified.filter(Boolean).join("|") || "$^");
    const newSite = (options) =>
      new AuditedSite(link, connectTo(link), {
        remoteDir: `www${++sites}/site`,
        maxDeletePercent: 100,
        expectedWarnings,
        ...options,
      });
    /** It gives up at once, where a real pool would wait for the link to come back. */
    const impatient = () => connectTo(link, { retries: 0 });

    it("syncs, keeps permissions and other people's files, and repairs what changed there", async () => {
      const site = newSite();
      const rules = limits.noDots ? {} : { ".htaccess": "Options -Indexes", ".well-known/a.txt": "a" };
      await site.publish({ ...ONE, ...rules });
      site.addByHand(THEIRS, { "index.html": 0o644, "run.cgi": 0o750 });
      const { uploaded } = await site.publish(TWO);
      assert.deepEqual(uploaded, ["index.html", "kind/in.txt", "old", "run.cgi", "été/É a.png"]);
      fs.rmSync(path.join(site.live, "kind"), { recursive: true });
      fs.writeFileSync(path.join(site.live, "old"), "FILE");
      assert.deepEqual((await site.publish(TWO, { verify: "content" })).uploaded, ["kind/in.txt", "old"]);
    });

    it("swaps and rolls back, with hidden files, visitors' files and permissions", async () => {
      const site = newSite({ strategy: "swap" });
      await site.publish(ONE);
      const rules = { ".htaccess": "Require valid-user", "odd/.htpasswd": "anna:x" };
      site.addByHand(
        { ...THEIRS, ...(!limits.noDots && rules) },
        { "": 0o2775, odd: 0o2770, "index.html": 0o644, "run.cgi": 0o750 },
      );
      await site.publish(TWO);
      await site.rollBackTo(ONE);
      assert.deepEqual(
        ["", "odd", "run.cgi"].map((each) => site.modeOf(each)),
        [0o2775, 0o2770, 0o750],
      );
      if (!limits.noDots) return;
      site.addByHand(rules);
      await site.refuses(TWO, { code: "LAB_DEPLOY_REFUSED", reason: "cannot-carry" });
    });

    it("adopts a site that is there, and then sends only what differs", async () => {
      const site = newSite();
      site.addByHand({ ...ONE, ...THEIRS, "index.html": "c".repeat(3000) });
      const { differing } = await site.adopt({ ...ONE, "new.html": "new" });
      assert.deepEqual(differing, ["index.html", "new.html"]);
      assert.deepEqual((await site.publish(ONE)).uploaded, ["index.html"]);
      await site.publish(TWO);
    });

    it("sends the execute bit when asked", async () => {
      const site = newSite();
      const files = { "run.cgi": "#!/bin/sh", "a.txt": "a" };
      await site.publish(files);
      fs.chmodSync(path.join(site.source(files), "run.cgi"), 0o755);
      const { uploaded, warnings } = await site.publish(files, { sendExecuteBit: true });
      assert.deepEqual(
        [uploaded, site.modeOf("run.cgi") & 0o100, warnings.length],
        [["run.cgi"], ...(limits.noChmod ? [0, 1] : [0o100, 0])],
      );
    });

    it("finishes a large file after a cancel or a cut, and mends a hole in its first part", async () => {
      const site = newSite();
      const files = { "large.bin": LARGE };
      await site.publish({ "large.bin": "old" });
      const controller = new AbortController();
      link.breakAfter(0.5e6, () => (link.isDown = true));
      assert.equal((await site.attempt(impatient(), files)).temporary, true);
      link.mend();
      const onProgress = ({ bytes }) => bytes > 2.5e6 && controller.abort(new Error("stop"));
      assert.match(String(await site.attempt(site.pool, files, { signal: controller.signal, onProgress })), /stop/);
      site.assertWhole("after a cancel");
      await site.publish(files);

      const next = { "large.bin": Buffer.from(LARGE).reverse() };
      const sha256 = createHash("sha256").update(next["large.bin"]).digest("hex");
      const part = Buffer.from(next["large.bin"].subarray(0, 2e6)).fill(0, 1.9e6, 1.9e6 + 816);
      fs.writeFileSync(temporaryPath(`${site.live}/large.bin`, sha256, limits.noDots ? "_" : "."), part);
      site.addByHand({});
      site.isUnsettled = true;
      const sentBefore = link.sentBytes;
      await site.publish(next);
      if (!limits.noResume)
        assert.ok(link.sentBytes - sentBefore < 1.5e6, `${link.sentBytes - sentBefore} bytes were sent`);
    });

    it("puts, resumes and appends the right bytes, and keeps permissions", async () => {
      const site = newSite();
      const bytes = LARGE.subarray(0, 200_000);
      const holed = Buffer.from(bytes.subarray(0, 150_000)).fill(0, 100, 200);
      site.addByHand(
        { start: bytes.subarray(0, 1000), holed, log: bytes.subarray(0, 1000), page: "old" },
        { page: 0o664 },
      );
      const run = (operation, file, more) =>
        runOperation(site.pool, { operation, path: `${site.options.remoteDir}/${file}`, payload: bytes, ...more });
      await run("put", "start", { resume: true });
      await run("put", "holed", { resume: true });
      const { warnings } = await run("put", "page");
      assert.deepEqual(
        [site.modeOf("page") === 0o664, warnings?.length],
        limits.noChmod ? [false, 1] : [true, undefined],
      );
      // ProFTPD forbids appending unless it is told otherwise.
      const mayAppend = startServer !== proftpd || settings.settings?.includes("AllowStoreRestart on");
      const appending = run("append", "log", { payload: bytes.subarray(1000) });
      await (mayAppend ? appending : assert.rejects(appending, { code: "LAB_FTP_REFUSED", temporary: false }));
      assert.deepEqual(fs.readdirSync(site.live).sort(), ["holed", "log", "page", "start"]);
      for (const file of ["start", "holed", "page", ...(mayAppend ? ["log"] : [])]) {
        assert.ok(fs.readFileSync(path.join(site.live, file)).equals(bytes), file);
      }
    });

    for (const [strategy, points] of [
      ["sync", limits.usual ? 12 : 4],
      ["swap", limits.usual ? 6 : 2],
    ]) {
      it(`stays whole through ${points} seeded cuts and cancels of a ${strategy}`, async () => {
        const site = newSite({ strategy });
        const versions = [ONE, TWO];
        const random = seededRandom(sites + name.length);
        await site.publish(ONE);
        site.addByHand(THEIRS);
        const before = link.bytes;
        await site.publish(TWO);
        const bytes = link.bytes - before;
        const fragile = impatient();
        for (let round = 0, current = 1; round < points; round++) {
          const point = 1 + Math.floor(((round + random()) * bytes) / points);
          const how = ["cut", "cancel", "cut", "short cut"][round % 4];
          const what = `after a ${how} at byte ${point}`;
          const controller = new AbortController();
          if (how === "cancel")
            link.callAfter(point, () => controller.abort(Object.assign(new Error(), { temporary: true })));
          else link.breakAfter(point, () => (link.isDown = how === "cut"));
          const error = await site.attempt(how === "cut" ? fragile : site.pool, versions[1 - current], {
            signal: controller.signal,
          });
          // Where the link comes back at once, the same run has to get through.
          assert.ok(!error || (error.temporary && how !== "short cut"), `${what}: ${error?.stack}`);
          link.mend();
          site.assertWhole(what, strategy === "swap" ? versions : undefined);
          // Going back to the old version is the harder case: the manifest must not take it for unchanged.
          current = random() < 0.5 ? 0 : 1;
          await site.publish(versions[current], {}, what);
        }
      });
    }
  });
}
