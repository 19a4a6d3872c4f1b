// The demo's flows: the Station and Beehive examples pointed at the demo's web host, and the pages of a dashboard.
import { filesIn, read } from "../build/files";
import { HOST } from "./ftps-server";

type FlowNode = Record<string, unknown> & { id: string; wires?: string[][] };

/** These change at each start, so the flows, which the user may have edited and are kept, name them by variable. */
const SERVER = {
  name: "the demo's web host",
  host: HOST,
  port: "${DEMO_FTP_PORT}",
  login: "env",
  passwordEnv: "DEMO_FTP_PASSWORD",
  tls: "demo.trust",
};
const TRUST = {
  id: SERVER.tls,
  type: "tls-config",
  name: "the demo's certificate",
  cert: "",
  key: "",
  ca: "${DEMO_FTP_CERTIFICATE}",
  verifyservercert: true,
};

/** For each output of a station node, the dashboard's link nodes that listen to it. */
const TAPS: Record<string, string[][]> = {
  "station.sensor": [["demo.readingsOut"]],
  "station.publish": [["demo.resultOut"], ["demo.progressOut"]],
};

/** What the demo sets in the examples' nodes. */
const CHANGES: Record<string, object> = {
  "station.server": SERVER,
  "station.publish": { dryRun: "$exists(dryRun)", dryRunType: "jsonata" },
  "hive.publish": { server: "station.server" },
  "hive.chart": { note: "A simulated hive: these readings are made up." },
  "hive.page": { ui: "demo.ui", theme: "demo.theme" },
  "hive.group": { name: "A simulated hive, with weeks of made-up history" },
};
/** The demo has one web host and one dashboard. */
const LEFT_OUT = ["hive.server", "hive.ui", "hive.theme"];

export const CREDENTIALS = { "station.server": { user: "demo" } };

function nodesIn(file: string): FlowNode[] {
  return JSON.parse(read(file).toString()) as FlowNode[];
}

export function demoFlows(): FlowNode[] {
  const examples = ["Station", "Beehive scale"]
    .flatMap((name) => nodesIn(`examples/${name}.json`))
    .filter(({ id }) => !LEFT_OUT.includes(id))
    .map((node) => {
      const wires = node.wires?.map((targets, output) => [...targets, ...(TAPS[node.id]?.[output] ?? [])]);
      return { ...node, ...CHANGES[node.id], wires };
    });
  return [...examples, TRUST, ...filesIn("scripts/demo/pages").flatMap(nodesIn)];
}
