// Deploys that are cut off anywhere: every live file stays whole, and the next run leaves an exact copy.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, rollBack } = require("../../dist/src/ftp/deploy/deploy");
const { afterTest } = require("../support/cleanup");
const { keepCoreDumps } = require("../support/core-dumps");
const { connectTo, startFtpServer } = require("../support/ftp-server");
const { readTree, writeTree } = require("../support/tree");
const { behindFragileLink, giveToServer, vsftpd } = require("./support/ftp-servers");
const { start } = require("./support/programs");

const SAME = { "same.txt": "same", "empty.txt": "" };
const THEIRS = { "img/theirs.png": "a visitor's" };
const VERSIONS = [
  { ...SAME, "index.html": "a".repeat(3000), "img/é a.png": "A".repeat(2000), kind: "file", "old/x.css": "x" },
  { ...SAME, "index.html": "b".repeat(3000), "img/É a.png": "B".repeat(2000), "kind/in.txt": "in", "new/": "" },
];

/** A site that changes between two versions, with a file in it that is not ours. */
class Scene {
  sources = VERSIONS.map((files) => writeTree(files));
  current = 0;

  constructor(server, options) {
    this.server = server;
    this.options = { remoteDir: "www/site", maxDeletePercent: 100, ...options };
    this.live = path.join(server.root, "www/site");
    writeTree(THEIRS, this.live);
    if (process.getuid() === 0) giveToServer(server.root);
  }

  optionsFor(version) {
    return { ...this.options, localDir: this.sources[version] };
  }

  assertWhole(what) {
    const { strategy } = this.options;
    // Between the renames of a swap, the site is the previous version.
    const folder = fs.existsSync(this.live) ? this.live : path.join(this.live, "../.site.labkit-previous");
    const files = Object.entries(readTree(folder)).filter(([name]) => !/\.labkit-|\/$|theirs/.test(name));
    const fits = (version) => files.every(([name, content]) => version[name] === content);
    for (const [name, content] of files) {
      assert.ok(
        VERSIONS.some((version) => version[name] === content),
        `${name} is broken ${what}`,
      );
    }
    if (strategy === "swap") assert.ok(VERSIONS.some(fits), `versions are mixed ${what}`);
    const names = files.map(([name]) => name);
    const page = files.find(([name]) => name === "index.html")?.[1];
    const needed = page && [...Object.keys(SAME), page.startsWith("a") ? "img/é a.png" : "img/É a.png"];
    if (!this.server.cannotReplace)
      assert.ok(
        needed?.every((name) => names.includes(name)),
        `a file is missing ${what}`,
      );
  }

  assertExact(version, what) {
    assert.deepEqual(readTree(this.live), { ...VERSIONS[version], ...THEIRS }, what);
    const beside = fs
      .readdirSync(path.dirname(this.live))
      .filter((name) => !/^(site|\.site\.labkit-previous)$/.test(name));
    assert.deepEqual(beside, [], what);
    const manifests = this.options.manifestDir ? fs.readdirSync(path.join(this.server.root, "private")) : [];
    assert.ok(manifests.length <= 2 && manifests.every((name) => name.startsWith("labkit-manifest-")), what);
    this.current = version;
  }

  async publish(pool, version, what) {
    const { warnings } = await deploy(pool, this.optionsFor(version));
    assert.deepEqual(warnings, [], what);
    this.assertExact(version, what);
  }

  /** Brings the site to where each further deploy does the same work. */
  async settle(pool) {
    for (const version of [0, 1, 0]) await this.publish(pool, version);
  }
}

/** A pool whose server goes out of reach after a cut. It gives up at once, where a real one would wait. */
const impatient = (server, options) => connectTo(server, { retries: 0, ...options });

describe("a deploy to vsftpd whose process is killed", () => {
  keepCoreDumps();
  async function startScene(strategy, protocol) {
    const link = await behindFragileLink(vsftpd);
    afterTest(() => link.stop());
    const server = { ...link, protocol };
    const scene = new Scene(server, { strategy });
    const pool = connectTo(server);
    await scene.settle(pool);
    const before = link.bytes;
    await scene.publish(pool, 1);
    return { link, server, scene, pool, bytes: link.bytes - before };
  }

  for (const strategy of ["sync", "swap"]) {
    it(`is mended by the next ${strategy}`, async () => {
      const { link, server, scene, pool, bytes } = await startScene(strategy, "ftp");
      for (let step = 1; step <= 6; step++) {
        const argument = JSON.stringify([{ ...server, root: undefined }, scene.optionsFor(1 - scene.current)]);
        const child = start(process.execPath, [require.resolve("./support/ftp-deploy-process"), argument]);
        link.breakAfter(Math.floor((step * bytes) / 9), () => child.child.kill("SIGKILL"));
        await child.ended;
        assert.equal(child.child.signalCode, "SIGKILL", child.output);
        link.mend();
        scene.assertWhole(`after kill ${step}`);
        await scene.publish(pool, step % 3 ? 1 - scene.current : scene.current, `after kill ${step}`);
      }
    });
  }
});

describe("a deploy that loses its server at each change in turn", () => {
  const CHANGES = /^(STOR|RNTO|DELE|MKD|RMD)$/;

  /** Runs `attempt` again and again. Each time one more change is carried out, and its reply is lost. */
  async function atEveryChange(server, attempt, recover) {
    for (let point = 1; ; point++) {
      let count = 0;
      server.on.any = async (_argument, usual, connection, verb) => {
        if (count >= point) return connection.cut();
        const isLast = CHANGES.test(verb) && ++count === point;
        const reply = await usual().catch(() => "550 No");
        return isLast ? connection.cut() : reply;
      };
      await attempt().catch((error) => assert.ok(error.temporary, error.stack));
      server.on = {};
      await recover(`after change ${point}`, point);
      if (count < point) return assert.ok(point > 8);
    }
  }

  const CASES = {
    "a sync": [{}, {}],
    "a sync to a Windows server": [{}, { ignoresCase: true, cannotReplace: true }],
    "a swap with its manifest outside": [{ strategy: "swap", manifestDir: "private" }, {}],
  };

  for (const [name, [options, quirks]] of Object.entries(CASES)) {
    it(`mends ${name}`, async () => {
      const server = await startFtpServer({ protocol: "ftp", ...quirks });
      const [scene, pool, fragile] = [
        new Scene(server, options),
        connectTo(server),
        impatient(server, { connections: 1 }),
      ];
      await scene.settle(pool);
      await atEveryChange(
        server,
        () => deploy(fragile, scene.optionsFor(1)),
        async (what, point) => {
          scene.assertWhole(what);
          if (point % 2) await scene.publish(pool, 1, what);
          await scene.publish(pool, 0, what);
        },
      );
    });
  }

  it("mends a rollback, by a sync as well", async () => {
    const server = await startFtpServer({ protocol: "ftp" });
    const scene = new Scene(server, { strategy: "swap", manifestDir: "private" });
    const [pool, fragile] = [connectTo(server), impatient(server, { connections: 1 })];
    await scene.settle(pool);
    await atEveryChange(
      server,
      () => rollBack(fragile, scene.options),
      async (what) => {
        scene.assertWhole(what);
        await deploy(pool, { ...scene.optionsFor(1), strategy: "sync" });
        assert.deepEqual(readTree(scene.live), { ...VERSIONS[1], ...THEIRS }, what);
        await scene.publish(pool, 0, what);
      },
    );
  });
});
