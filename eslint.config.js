const js = require("@eslint/js");
const { defineConfig, globalIgnores } = require("eslint/config");
const globals = require("globals");
const typescript = require("typescript-eslint");

/** What each folder of src/ may import, besides itself and base/. */
const LAYERS = {
  base: [],
  signal: [],
  audio: ["signal"],
  radio: ["audio", "signal"],
  payload: ["audio", "signal"],
  device: ["signal"],
  log: ["payload", "signal"],
  ftp: [],
  web: [],
  report: ["payload", "signal"],
  text: [],
  display: ["log", "payload", "audio", "signal"],
  runtime: ["payload", "audio", "signal"],
};

/** Imports are relative, so the pattern that reaches a sibling of `folder` depends on how deep a file lies. */
function layerRule([folder, allowed], depth) {
  const barred = Object.keys(LAYERS).filter((other) => ![folder, "base", ...allowed].includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./){${depth + 1}}(${[...barred, "\\.\\./nodes"].join("|")})/`,
      message: "Imports point one way: see docs/architecture.md.",
    },
  ];
  if (folder !== "runtime") patterns.push({ regex: "node-red", message: "Only src/runtime/ knows Node-RED." });
  return {
    files: [`src/${folder}/${"*/".repeat(depth)}*.ts`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

module.exports = defineConfig(
  globalIgnores(["dist", "resources", ".demo", ".scratch"]),
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["test/**/*.js"], languageOptions: { globals: globals.mocha } },
  // Callbacks that these tests hand to the browser run in the page.
  { files: ["test/{peers,bench}/**/*.js"], languageOptions: { globals: { ...globals.browser, RED: false, $: false } } },
  {
    files: ["**/*.ts"],
    ignores: ["**/*.as.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: ["error", "always", { null: "ignore" }],
    },
  },
  // AssemblyScript has its own type checker, which the build runs.
  { files: ["**/*.as.ts"], extends: [typescript.configs.recommended] },
  Object.entries(LAYERS).flatMap((layer) => [0, 1, 2, 3].map((depth) => layerRule(layer, depth))),
);
