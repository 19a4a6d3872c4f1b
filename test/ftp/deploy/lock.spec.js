const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy } = require("../../../dist/src/ftp/deploy/deploy");
const { connectTo } = require("../../support/ftp-server");
const { writeTree } = require("../../support/tree");
const { until } = require("../../support/wait");
const { SITE, scene } = require("../scene");

describe("two deploys to one target", () => {
  const STRANGER = "0123456789ab-1-01234567";

  it("run one after the other, also through two pools", async () => {
    const { server, publish, published, live } = await scene();
    const other = Object.fromEntries(Object.keys(SITE).map((name) => [name, "other"]));
    const second = deploy(connectTo(server), { localDir: writeTree(other), remoteDir: "/site/" });
    await Promise.all([publish(SITE), second]);
    assert.equal(new Set(published().slice(0, 4)).size, 4);
    assert.ok([SITE, other].some((files) => Object.entries(live()).every(([name, text]) => files[name] === text)));
  });

  for (const lock of ["site/.labkit-lock", ".site.labkit-lock"]) {
    it(`wait for another machine's ${lock}, and break it once it stands still`, async () => {
      const { server, publish, live } = await scene({ leaseMs: 300 });
      const folder = path.join(writeTree({ [`${lock}/${STRANGER}-0/`]: "" }, server.root), lock);
      let beats = 0;
      server.on.LIST = (_flags, usual) => {
        assert.ok(beats === 4 || server.sent("STOR").length === 0);
        if (beats < 4)
          fs.renameSync(path.join(folder, `${STRANGER}-${beats}`), path.join(folder, `${STRANGER}-${++beats}`));
        return usual();
      };
      const phases = new Set();
      await publish(SITE, { onProgress: ({ phase }) => phases.add(phase) });
      assert.deepEqual([beats, phases.has("waiting"), live()], [4, true, SITE]);
      assert.deepEqual(fs.readdirSync(server.root), ["site"]);
    });
  }

  it("stop the one that stalled and lost its lock, before it changes a file", async () => {
    const { server, folder, publish, live } = await scene({ leaseMs: 40 });
    server.on.STOR = async (file, usual) => {
      if (server.sent("STOR").length !== 2) return usual();
      const stalled = performance.now();
      fs.rmSync(path.join(folder, ".labkit-lock"), { recursive: true });
      await until(() => performance.now() - stalled > 40);
      return usual();
    };
    await assert.rejects(publish({ "a.txt": "a" }), { code: "LAB_DEPLOY_LOCKED" });
    assert.deepEqual(live(), {});
  });
});
