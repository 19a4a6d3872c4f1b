// Installs the package as the palette does. These are the only tests that use the npm registry.
const fs = require("node:fs");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { ROOT } = require("../../support/project");
const { run } = require("./programs");

const DASHBOARD = "@flowfuse/node-red-dashboard";
const NEWEST_DASHBOARD = require(`${DASHBOARD}/package.json`).version;
const QUIET = ["--prefer-offline", "--no-audit", "--no-fund", "--no-update-notifier"];

/** The files that a clone would have, uncommitted changes included, in a new folder. */
async function freshCopy() {
  const folder = tempDir();
  const listed = await run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const file of listed.split("\0").filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(folder, file));
  }
  return folder;
}

async function pack() {
  const folder = await freshCopy();
  fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(folder, "node_modules"));
  await run("npm", ["pack"], { cwd: folder });
  return path.join(
    folder,
    fs.readdirSync(folder).find((file) => file.endsWith(".tgz")),
  );
}

async function gitUrl() {
  const cwd = await freshCopy();
  const identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Snapshot"]]) {
    await run("git", [...identity, ...args], { cwd });
  }
  return `git+file://${cwd}`;
}

/** A new folder with these npm packages installed. */
async function npmInstall(args) {
  const cwd = tempDir();
  fs.writeFileSync(path.join(cwd, "package.json"), '{"name": "node-red-project", "private": true}');
  await run("npm", ["install", ...QUIET, ...args], { cwd });
  return cwd;
}

let tarball;
const installs = new Map();

/** The file that `npm pack` makes. */
function packed() {
  return (tarball ??= pack());
}

async function install(from, dashboard) {
  const source = from === "git" ? await gitUrl() : await packed();
  const others = dashboard ? [`${DASHBOARD}@${dashboard}`] : [];
  return npmInstall(["--omit=dev", "--engine-strict", source, ...others]);
}

/**
 * A Node-RED user folder with the package installed, `from` "pack" or "git", and that version of the Dashboard. Start it with
 * `startNodeRed({userDir, settings: {nodesDir: []}})`. Tests share the folder, so use it one at a time.
 */
function installedUserDir({ from = "pack", dashboard } = {}) {
  const key = `${from} ${dashboard}`;
  if (!installs.has(key)) installs.set(key, install(from, dashboard));
  return installs.get(key);
}

module.exports = { DASHBOARD, NEWEST_DASHBOARD, freshCopy, installedUserDir, npmInstall, packed };
