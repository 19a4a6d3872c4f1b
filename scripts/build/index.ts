// Builds dist/ and resources/. It only strips types: `npm run typecheck` checks them.
import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { filesIn, read, ROOT, write } from "./files";
import { buildKernels } from "./kernels";
import { buildManual } from "./manual";
import { buildNodes } from "./nodes";

/** Code for the browser is bundled, and kernels have their own compiler. */
const NOT_FOR_NODE = /\/(editor|widget)(\/|\.ts$)|\.(as|d)\.ts$/;
/**
 * esbuild exports through getters, and calling two of them at each use of an import slows the signal loops. This makes
 * them plain properties, so a module must not export a variable that it changes later.
 */
const PLAIN_EXPORTS =
  'if (module.exports.__esModule) module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });';

for (const folder of ["dist", "resources"]) fs.rmSync(path.join(ROOT, folder), { recursive: true, force: true });

const sources = [...filesIn("src"), ...filesIn("nodes")].filter((file) => !NOT_FOR_NODE.test(file));
buildSync({
  absWorkingDir: ROOT,
  entryPoints: sources.filter((file) => file.endsWith(".ts")),
  outdir: "dist",
  outbase: ".",
  format: "cjs",
  platform: "node",
  target: "node20.19",
  // import() becomes require(): one module cache, in which the worker pool looks functions up.
  supported: { "dynamic-import": false },
  footer: { js: PLAIN_EXPORTS },
});
for (const asset of sources.filter((file) => file.startsWith("src/") && !file.endsWith(".ts"))) {
  write(`dist/${asset}`, read(asset));
}
buildKernels();
buildNodes();
buildManual();

if (process.argv.includes("--declarations")) {
  const compiler = require.resolve("typescript/lib/tsc.js");
  execFileSync(process.execPath, [compiler, "-p", "tsconfig.declarations.json"], { cwd: ROOT, stdio: "inherit" });
}
