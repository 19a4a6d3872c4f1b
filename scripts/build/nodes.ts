// Finds every folder in nodes/ and builds what Node-RED needs for it: catalogue entry, editor page, icon, widget.
import { buildSync, type BuildOptions } from "esbuild";
import { createRequire } from "node:module";
import { editorDefinition } from "../../src/runtime/editor/definition";
import type { CatalogueEntry } from "../../src/runtime/node/register";
import type { NodeSpec } from "../../src/runtime/settings/spec";
import { exists, filesIn, read, ROOT, write } from "./files";
import { formMarkup, settingsHelp } from "./form";
import { manualLink } from "./manual";

const BROWSER: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  format: "iife",
  target: "es2020",
  minifySyntax: true,
  minifyWhitespace: true,
  loader: { ".css": "text" },
};

function readSpecs(): NodeSpec[] {
  const load = createRequire(__filename);
  return filesIn("nodes")
    .filter((file) => file.endsWith("/spec.ts"))
    .map((file) => (load(`${ROOT}/${file}`) as { default: NodeSpec }).default);
}

function catalogueEntry({ type, credentials = {} }: NodeSpec): CatalogueEntry {
  const kinds = Object.entries(credentials).map(([name, secret]) => [name, { type: secret.type }] as const);
  return { type, credentials: Object.fromEntries(kinds) };
}

/**
 * The flow library reads a package's nodes from the text of its `registerType("name", {…})` calls. It takes no spread,
 * wants the looks as literals, and the names of the settings and credentials written out.
 */
function definitionLiteral(spec: NodeSpec, variable: string): string {
  const members = Object.entries(editorDefinition(spec, {})).map(([key, value]) => {
    if (typeof value === "function") return `${key}: ${variable}.${key}`;
    if (key !== "defaults" && key !== "credentials") return `${key}: ${JSON.stringify(value)}`;
    const names = Object.keys(value as object).map((name) => `${name}: ${variable}.${key}.${name}`);
    return `${key}: { ${names.join(", ")} }`;
  });
  return `{ ${members.join(", ")} }`;
}

function editorScript(specs: NodeSpec[]): string {
  const registrations = specs.map((spec, index) => {
    const { type } = spec;
    const hasHooks = exists(`nodes/${type}/editor.ts`);
    return `import spec${index} from "./nodes/${type}/spec";
      ${hasHooks ? `import hooks${index} from "./nodes/${type}/editor";` : `const hooks${index} = {};`}
      const definition${index} = editorDefinition(spec${index}, hooks${index});
      RED.nodes.registerType("${type}", ${definitionLiteral(spec, `definition${index}`)});`;
  });
  const contents = `import { editorDefinition } from "./src/runtime/editor/definition";${registrations.join("")}`;
  const { outputFiles } = buildSync({ ...BROWSER, stdin: { contents, resolveDir: ROOT }, write: false });
  return outputFiles[0].text;
}

function templates(spec: NodeSpec): string {
  const extra = exists(`nodes/${spec.type}/form.html`) ? read(`nodes/${spec.type}/form.html`).toString() : "";
  const help = read(`nodes/${spec.type}/help.html`).toString() + settingsHelp(spec) + manualLink(spec.type);
  return (
    `<script type="text/html" data-template-name="${spec.type}">\n${formMarkup(spec, extra)}\n</script>\n` +
    `<script type="text/html" data-help-name="${spec.type}">\n${help}\n</script>\n`
  );
}

export function buildNodes(): void {
  const specs = readSpecs();
  write("dist/nodes/catalogue.json", JSON.stringify(specs.map(catalogueEntry)));
  write(
    "dist/nodes/index.html",
    `<style>\n${read("src/runtime/editor/form.css").toString()}</style>\n` +
      `<script type="text/javascript">\n${editorScript(specs)}</script>\n${specs.map(templates).join("")}`,
  );
  // Node-RED looks for icons beside the node file, not at the package's root.
  for (const icon of filesIn("icons")) write(`dist/nodes/${icon}`, read(icon));
  for (const { type } of specs.filter((spec) => exists(`nodes/${spec.type}/widget.ts`))) {
    buildSync({ ...BROWSER, minify: true, entryPoints: [`nodes/${type}/widget.ts`], outfile: `resources/${type}.js` });
  }
}
