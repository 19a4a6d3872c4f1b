const path = require("node:path");
const { deploy, rollBack } = require("../../dist/src/ftp/deploy/deploy");
const { connectTo, startFtpServer } = require("../support/ftp-server");
const { readTree, writeTree } = require("../support/tree");

const SITE = { "index.html": "home", "a.txt": "a", "b.txt": "b", "img/logo.png": "logo" };
const WRITES = /^(STOR|APPE|DELE|MKD|RMD|RNFR|RNTO|SITE) /;
const without = (files, ...names) =>
  Object.fromEntries(Object.entries(files).filter(([name]) => !names.includes(name)));

/** A server with the remote folder "site". `publish` takes a source's files, and `run` any options. */
async function scene(defaults = {}, quirks = {}) {
  const server = await startFtpServer({ protocol: "ftp", ...quirks });
  const pool = connectTo(server, { connections: 2, retries: 1 });
  const folder = path.join(server.root, "site");
  const options = { remoteDir: "site", ...defaults };
  const run = (more) => deploy(pool, { ...options, ...more });
  return {
    ...{ server, pool, folder, run },
    publish: (files, more) => run({ localDir: writeTree(files), ...more }),
    rollBack: () => rollBack(pool, options),
    live: () => readTree(folder),
    /** The names that uploads were given, in order. */
    published: () =>
      server
        .sent("RNTO")
        .map((to) => to.replace("/site/", ""))
        .filter((name) => !name.includes("labkit")),
  };
}

const refusal = (reason) => ({ code: "LAB_DEPLOY_REFUSED", reason });

module.exports = { SITE, WRITES, refusal, scene, without };
