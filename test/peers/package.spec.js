// The package as users get it.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { name: PACKAGE } = require("../../package.json");
const { afterTest } = require("../support/cleanup");
const { startFtpServer } = require("../support/ftp-server");
const { ROOT, allSpecs, example, exampleNames } = require("../support/project");
const { writeTree } = require("../support/tree");
const { installedUserDir, npmInstall } = require("./support/installed");
const { startNodeRed } = require("./support/node-red-process");
const { run } = require("./support/programs");
const { published } = require("./support/station");

/** Runs the Station example from the installed package, and checks what the editor is served. */
async function checkInstalled(userDir) {
  const webHost = await startFtpServer();
  const [{ credentials, ...server }, trust] = webHost.nodes();
  const flows = example("Station", { "station.publish": { server: server.id }, "station.schedule": { repeat: "5" } });
  const nodeRed = await startNodeRed({
    userDir,
    settings: { nodesDir: [] },
    flows: [...flows.filter(({ id }) => id !== "station.server"), server, trust],
    credentials: { [server.id]: credentials },
  });
  afterTest(() => nodeRed.stop());
  const get = (route) => fetch(`${nodeRed.url}/${route}`, { headers: { accept: "application/json" } });

  const {
    nodes: [nodeSet],
    path: loadedFrom,
  } = await (await get(`nodes/${PACKAGE}`)).json();
  assert.ok(loadedFrom.startsWith(userDir), loadedFrom);
  assert.deepEqual(
    nodeSet.types,
    allSpecs().map(({ type }) => type),
  );
  for (const { type } of allSpecs().filter(({ group }) => group !== "config")) {
    const icon = await (await get(`icons/${PACKAGE}/${type}.svg`)).text();
    assert.equal(icon, fs.readFileSync(path.join(ROOT, "icons", `${type}.svg`), "utf8"));
  }
  const offered = await (await get(`library/examples/flows/${PACKAGE}`)).json();
  assert.deepEqual(offered.map(({ fn }) => path.basename(fn, ".json")).sort(), exampleNames().sort());

  const { report, wav } = await published(webHost.root);
  assert.match(report, /kPa \(simulated\)$/);
  assert.equal(wav.toString("latin1", 8, 12), "WAVE");
  assert.doesNotMatch(nodeRed.output, /\[error\]/);
}

describe("the package, installed as the palette does", () => {
  for (const from of ["pack", "git"]) {
    it(`from ${from} has every node, icon and example, and runs the station`, async () =>
      checkInstalled(await installedUserDir({ from })));
  }

  it("loads every node's code with the runtime dependencies alone", async () => {
    const folder = path.join(await installedUserDir(), "node_modules", PACKAGE, "dist");
    const files = fs.readdirSync(folder, { recursive: true }).filter((file) => /(?<!worker)\.js$/.test(file));
    const script = "const files = process.argv.slice(1); files.forEach((file) => require('./' + file)); files.length";
    assert.equal(Number(await run(process.execPath, ["-p", script, ...files], { cwd: folder })), files.length);
  });

  it("is a typed library", async () => {
    const cwd = await installedUserDir();
    const use = `import { LabError } from "${PACKAGE}";\nconst code: number = new LabError("LAB_X", "").code;`;
    writeTree({ "use.cts": use }, cwd);
    const types = ["--typeRoots", path.join(ROOT, "node_modules", "@types"), "--types", "node"];
    const args = [require.resolve("typescript/lib/tsc.js"), "--noEmit", "--strict", "--module", "node20", ...types];
    const { stdout } = await run(process.execPath, [...args, "use.cts"], { cwd }).catch((error) => error);
    assert.match(stdout, /^use\.cts\(2,7\): error TS2322.*\n( .*\n)*$/);
  });
});

describe("on Node-RED 5 and Node 24", () => {
  it("the unit and node tests pass", async function () {
    this.timeout(1_200_000);
    const others = ["@flowfuse/node-red-dashboard", "node-red-contrib-influxdb", "node-red-node-email"];
    const versioned = others.map((name) => `${name}@${require(`${name}/package.json`).version}`);
    const folder = await npmInstall(["node@24", "node-red@5", ...versioned]);
    const node = path.join(folder, "node_modules", ".bin", "node");
    const specs = ["--parallel", "--jobs", "3", "--ignore", "test/peers/**", "test/**/*.spec.js"];
    const env = { ...process.env, LABKIT_NODE_RED: folder };
    const version =
      "require('./test/support/runtime').nodeRed().then(({RED}) => process.exit(console.log(RED.version())))";
    assert.match(await run(node, ["-e", version], { cwd: ROOT, env }), /^5\./);
    assert.match(await run(node, [require.resolve("mocha/bin/mocha.js"), ...specs], { cwd: ROOT, env }), /\d+ passing/);
  });
});
