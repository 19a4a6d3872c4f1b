const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { deploy } = require("../../support/flow");
const { startFtpServer } = require("../../support/ftp-server");
const { example } = require("../../support/project");

describe('running the example "Check links, then deploy"', () => {
  it("publishes a site only once its broken link is mended", async () => {
    const host = await startFtpServer({ protocol: "ftp" });
    const localDir = tempDir();
    const report = path.join(tempDir(), "report.html");
    const flow = await deploy(
      example("Check links, then deploy", {
        "checked.start": { props: [{ p: "localDir", v: localDir, vt: "str" }] },
        "checked.save": { filename: path.join(localDir, "index.html") },
        "checked.report": { filename: report },
        "checked.server": { ...host.nodes()[0], id: "checked.server" },
      }),
    );
    await flow.probe("checked.save").messages();
    flow.probe("checked.start").node.receive();
    await flow.probe("checked.report").messages();
    assert.match(fs.readFileSync(report, "utf8"), /1 broken link[^]*bench\.jpg/);
    assert.deepEqual([flow.probe("checked.check").outputs[1], host.connectionCount], [[], 0]);

    fs.writeFileSync(path.join(localDir, "bench.jpg"), "photo");
    flow.probe("checked.start").node.receive();
    await flow.probe("checked.deploy").messages();
    assert.equal(fs.readFileSync(path.join(host.root, "bench.jpg"), "utf8"), "photo");
  });
});
