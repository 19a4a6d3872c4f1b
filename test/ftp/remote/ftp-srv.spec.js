const assert = require("node:assert/strict");
const { once } = require("node:events");
const { FtpSrv } = require("ftp-srv");
const { afterTest, tempDir } = require("../../support/cleanup");
const { startNode } = require("../../support/flow");
const { identity, serverNodes } = require("../../support/ftp-server");
const { readTree, writeTree } = require("../../support/tree");

const SIGNALS = ["SIGTERM", "SIGINT", "SIGQUIT"];

async function startFtpSrv(root) {
  const { cert, key, ca } = await identity();
  const log = new Proxy({}, { get: (_, name) => () => (name === "child" ? log : undefined) });
  const server = new FtpSrv({ url: "ftp://127.0.0.1", pasv_url: "127.0.0.1", tls: { cert, key }, log });
  // It would end the process on these.
  for (const signal of SIGNALS) process.off(signal, process.listeners(signal).at(-1));
  server.getNextPasvPort = () => Promise.resolve(0);
  server.on("login", (_login, accept) => accept({ root }));
  await once(server.server.listen(0, "127.0.0.1"), "listening");
  afterTest(() => server.close());
  return { protocol: "ftps", host: "127.0.0.1", port: server.server.address().port, user: "a", password: "b", ca };
}

describe("lab-ftp-deploy on ftp-srv, the demo's server", () => {
  it("publishes a folder, and then a change to it", async () => {
    const root = tempDir();
    const site = { "index.html": "one", "a b/é.bin": "x".repeat(200_000), empty: "" };
    const localDir = writeTree(site);
    const others = serverNodes(await startFtpSrv(root));
    const node = await startNode("lab-ftp-deploy", { server: "server", localDir }, others);
    await node.one({});
    writeTree({ "index.html": "two" }, localDir);
    assert.deepEqual((await node.one({})).payload.uploaded, ["index.html"]);
    assert.deepEqual(readTree(root), { ...site, "index.html": "two" });
  });
});
