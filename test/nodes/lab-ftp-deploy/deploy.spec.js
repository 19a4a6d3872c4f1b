const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, startNode } = require("../../support/flow");
const { startFtpServer } = require("../../support/ftp-server");
const { example } = require("../../support/project");
const { readTree, writeTree } = require("../../support/tree");
const { sleep, until } = require("../../support/wait");

async function start(settings, protocol = "ftp") {
  const server = await startFtpServer({ protocol });
  return { server, node: await startNode("lab-ftp-deploy", { server: "server", ...settings }, server.nodes()) };
}

describe("lab-ftp-deploy", () => {
  it("publishes msg.files over FTPS, and reports its progress", async () => {
    const { server, node } = await start({}, "ftps");
    const { payload } = await node.one({ files: { "a.txt": "12345" }, topic: "site" });
    assert.deepEqual([payload.uploaded, readTree(server.root)], [["a.txt"], { "a.txt": "12345" }]);
    const { payload: progress, topic } = node.outputs[1].at(-1);
    assert.deepEqual(progress, { phase: "uploading", done: 1, total: 1, bytes: 5, totalBytes: 5, path: "a.txt" });
    assert.equal(topic, "site");
    await node.statusShows(/^1 uploaded, 0 deleted, 0 unchanged$/);
  });

  it("lets no message lift a guard, and deploys nothing on a misspelt command", async () => {
    const { server, node } = await start();
    await node.refuses({ localDir: writeTree({}), allowEmpty: true }, "LAB_DEPLOY_REFUSED", /holds no file/);
    await node.refuses({ files: { a: "" }, command: "rolback" }, "LAB_BAD_INPUT");
    await node.refuses({}, "LAB_BAD_SETTING", /nothing to deploy/);
    assert.deepEqual(fs.readdirSync(server.root), []);
  });

  it("lets no stray property choose what a new node publishes, or where", async () => {
    const stray = { localDir: writeTree({ "private.txt": "" }), remoteDir: "elsewhere" };
    const { server, node } = await start({ fromMessage: false });
    await node.refuses(stray, "LAB_BAD_SETTING", /nothing to deploy/);
    await node.one({ ...stray, files: { "a.txt": "a" } });
    assert.deepEqual(readTree(server.root), { "a.txt": "a" });
  });

  it("adopts, swaps and rolls back, and asks for a typed local folder only where it needs one", async () => {
    const typed = { fromMessage: false, localDir: "folder", localDirType: "msg", remoteDir: "www", strategy: "swap" };
    const { server, node } = await start(typed);
    writeTree({ "www/a.txt": "one" }, server.root);
    await node.one({ command: "adopt", folder: writeTree({ "a.txt": "one" }) });
    await node.statusShows(/^1 adopted, 0 to upload$/);
    await node.one({ folder: writeTree({ "a.txt": "two" }) });
    await node.one({ command: "rollback" });
    assert.equal(readTree(server.root)["www/a.txt"], "one");
  });

  for (const how of ["a cancel", "a redeploy"]) {
    it(`stops at ${how}, and leaves the live file, no temporary file and no lock`, async () => {
      const { server, node } = await start({ localDir: writeTree({ "a.txt": "new" }) });
      writeTree({ "a.txt": "old" }, server.root);
      server.on.STOR = (_file, usual) => (server.sent("STOR").length === 2 ? usual().then(() => undefined) : usual());
      const running = node.refuses({}, "LAB_CANCELLED");
      await until(() => Object.values(readTree(server.root)).includes("new"));
      await (how === "a cancel" ? node.send({ command: "cancel" }) : node.flow.redeploy([]));
      await running;
      assert.deepEqual(readTree(server.root), { "a.txt": "old" });
    });
  }

  it('runs the example "Nightly site deploy"', async () => {
    const server = await startFtpServer({ protocol: "ftp" });
    const localDir = writeTree({ "index.html": "one" });
    const changes = {
      "nightly.server": server.nodes({ id: "nightly.server" })[0],
      "nightly.deploy": { localDir, remoteDir: "www" },
    };
    const flow = await deploy(example("Nightly site deploy", changes));
    const press = async (button) => {
      const { outputs } = flow.probe("nightly.deploy");
      flow.probe(`nightly.${button}`).node.receive({});
      await flow.probe("nightly.deploy").messages(outputs[0].length + 1);
      return readTree(server.root)["www/index.html"];
    };
    assert.deepEqual([await press("dry"), await press("night")], [undefined, "one"]);
    writeTree({ "index.html": "two" }, localDir);
    assert.deepEqual([await press("night"), await press("rollback")], ["two", "one"]);
  });

  it('runs the example "Deploy when a folder changes"', async () => {
    const server = await startFtpServer({ protocol: "ftp" });
    const localDir = writeTree({ "index.html": "one" });
    const flow = await deploy(
      example("Deploy when a folder changes", {
        "onchange.server": server.nodes({ id: "onchange.server" })[0],
        "onchange.watch": { d: false, files: localDir },
        "onchange.quiet": { duration: "0.01" },
        "onchange.deploy": { localDir },
      }),
    );
    // The watch starts a moment after the flow.
    const touch = () => fs.writeFileSync(path.join(localDir, "index.html.swp"), "");
    const watch = flow.probe("onchange.watch");
    await until(() => watch.outputs[0].length > 0 || touch() || sleep(300));
    await flow.probe("onchange.deploy").messages(1);
    assert.equal(readTree(server.root)["index.html"], "one");
    assert.equal(readTree(server.root)["index.html.swp"], undefined);
  });
});
