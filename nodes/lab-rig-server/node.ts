import type { Rig } from "../../src/radio/rig/transmitter";
import { defineConfigNode } from "../../src/runtime/node/define";
import spec from "./spec";

export default defineConfigNode(spec, (node): Rig => {
  // Two nodes that name one radio share its queue and its record. Node would try "localhost" as IPv6 first.
  const host = node.settings.host
    .trim()
    .toLowerCase()
    .replace(/^localhost$/, "127.0.0.1");
  const { port } = node.settings;
  return { address: { host, port }, recordFile: node.dataPath("rigs", `${host}_${port}.json`) };
});
