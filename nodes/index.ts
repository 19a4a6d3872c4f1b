// The one file that Node-RED loads. The build writes catalogue.json beside it, from the folders here.
import { createRequire } from "node:module";
import type { NodeAPI } from "node-red";
import type { Definition } from "../src/runtime/node/define";
import { type CatalogueEntry, registerAll } from "../src/runtime/node/register";

const load = createRequire(__filename);

export = (red: NodeAPI): void =>
  registerAll(
    red,
    load("./catalogue.json") as CatalogueEntry[],
    (type) => (load(`./${type}/node.js`) as { default: Definition }).default,
  );
