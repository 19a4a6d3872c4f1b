// Installs what is missing, then builds. Plain JavaScript, because it runs before any dependency exists.
const { execSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");

/** @returns {boolean} whether every required package is there in the version that the lock file names. */
function isInstalled() {
  const { packages } = require("../package-lock.json");
  return Object.entries(packages).every(([folder, { version, optional }]) => {
    if (!folder || optional) return true;
    const manifest = path.join(root, folder, "package.json");
    return fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, "utf8")).version === version;
  });
}

if (isInstalled()) execSync("npm run -s build", { cwd: root, stdio: "inherit" });
else {
  console.log("Installing labkit's dependencies, and building it. This takes a minute or more, the first time only.");
  // It builds too, through the prepare script. The level undoes the silence that `npm run -s` hands down.
  execSync("npm ci --include=dev --loglevel=notice --progress", { cwd: root, stdio: "inherit" });
}
