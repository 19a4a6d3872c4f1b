const fs = require("node:fs");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { ROOT } = require("../../support/project");
const { freePort, start } = require("./programs");

/**
 * Starts Node-RED with its editor as a process of its own, on loopback. It finds this checkout, unless
 * `settings.nodesDir` is emptied for a `userDir` with the package installed. `node` is the command that runs it.
 * The caller calls `stop()`.
 */
async function startNodeRed({
  flows = [],
  credentials = {},
  userDir = tempDir(),
  settings,
  env,
  from = ROOT,
  node = [process.execPath],
} = {}) {
  const port = await freePort();
  const save = (file, text) => fs.writeFileSync(path.join(userDir, file), text);
  const allSettings = {
    uiHost: "127.0.0.1",
    uiPort: port,
    nodesDir: [ROOT],
    flowFile: "flows.json",
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...settings,
  };
  save("settings.js", `module.exports = ${JSON.stringify(allSettings)};`);
  save("flows.json", JSON.stringify(flows));
  save("flows_cred.json", JSON.stringify(credentials));
  const red = require.resolve("node-red/red.js", { paths: [from] });
  const handle = start(node[0], [...node.slice(1), red, "--userDir", userDir], { env: { ...process.env, ...env } });
  await handle.printed(/Started flows/, 300_000).catch(async (error) => {
    await handle.stop();
    throw error;
  });
  return Object.assign(handle, { url: `http://127.0.0.1:${port}`, userDir });
}

module.exports = { startNodeRed };
