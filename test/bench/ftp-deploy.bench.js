// lab-ftp-deploy beside `lftp mirror`: Pure-FTPd and pyftpdlib, TLS, a 40 ms round trip, 300 files, 4 connections.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { run, tool } = require("../peers/support/programs");
const { behindSlowLink, pureFtpd, pyftpdlib } = require("../peers/support/ftp-servers");
const { afterTest, tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { serverNodes } = require("../support/ftp-server");
const { readTree } = require("../support/tree");
const { benchmark, reportRatio, timeMs } = require("./measure");

const ROUND_TRIP_MS = 40;

/** Gives a function that deploys a folder to a server with both rivals, and reports the ratio. */
function rivalsOn(server, localDir) {
  afterTest(() => server.stop());
  const lftp = () => {
    const script = `set ssl:ca-file ${server.ca}; set ftp:ssl-force yes; set ftp:ssl-protect-data yes; set cmd:fail-exit yes;
      open -u "${server.user},${server.password}" -p ${server.port} ${server.host};
      mirror -R --delete --parallel=4 ${localDir} theirs`;
    return run("lftp", ["--norc", "-c", script], { env: { ...process.env, HOME: tempDir(), LC_ALL: "C.UTF-8" } });
  };
  return async (name, uploads, atMost) => {
    // A new flow each time, so that we too pay for connecting and logging in.
    const node = await startNode(
      "lab-ftp-deploy",
      { server: "server", localDir, remoteDir: "ours" },
      serverNodes(server),
    );
    const oursMs = await timeMs(async () => assert.equal((await node.one({})).payload.uploaded.length, uploads), 1);
    await node.flow.stop();
    reportRatio(name, oursMs, "lftp", await timeMs(lftp, 1), atMost);
    for (const copy of ["ours", "theirs"]) {
      assert.deepEqual(readTree(path.join(server.root, copy), "base64"), readTree(localDir, "base64"), copy);
    }
  };
}

benchmark(async () => {
  const [localDir, edited] = [tempDir(), tempDir()];
  await run(tool("make-site"), [localDir]);
  const { changed } = JSON.parse(await run(tool("make-site"), [edited, "--change", 3]));
  await rivalsOn(await pyftpdlib({ roundTripMs: ROUND_TRIP_MS }), localDir)("first deploy, pyftpdlib", 300, 0.55);

  const compare = rivalsOn(await behindSlowLink(pureFtpd, ROUND_TRIP_MS), localDir);
  await compare("first deploy", 300, 0.45);
  await compare("no change", 0, 0.4);
  for (const name of changed) fs.copyFileSync(path.join(edited, name), path.join(localDir, name));
  await compare("3 changes", 3, 0.4);
  await run(tool("make-site"), [localDir]);
  await compare("all rebuilt, 3 differ", 3, 0.1);
});
