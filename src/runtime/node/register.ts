// Registers every node type without loading any. A node's code and libraries load when a flow first uses it,
// which keeps Node-RED's start short, and lets a library that fails to load cost only its own node.
import type { Node, NodeAPI, NodeDef } from "node-red";
import { badInput, LabError, messageOf, toLabError } from "../../base/errors";
import { isRecord } from "../../base/values";
import type { Definition, Service } from "./define";
import { reportErrorsAsSentences } from "./problem";

/** What the build notes of each node, so that its spec need not load either. */
export interface CatalogueEntry {
  type: string;
  credentials: Record<string, { type: "text" | "password" }>;
}

type Loader = (type: string) => Definition;

function startNode(red: NodeAPI, node: Node, saved: NodeDef, load: () => Definition): void {
  red.nodes.createNode(node, saved);
  reportErrorsAsSentences(node);
  let definition: Definition;
  try {
    definition = load();
  } catch (cause) {
    const error = new LabError("LAB_UNAVAILABLE", `This node cannot load: ${messageOf(cause)}. Reinstall labkit.`);
    node.status({ fill: "red", shape: "ring", text: "cannot load" });
    node.error(error);
    node.on("input", (_msg, _send, done) => done(error));
    return;
  }
  definition.start(red, node, { ...saved });
}

async function perform(red: NodeAPI, definition: Definition, name: string, request: unknown): Promise<unknown> {
  if (!isRecord(request)) throw badInput("The request must be a JSON object.");
  const { findService } = await import("./context.js");
  const { spec, actions = {} } = definition;
  if (Object.hasOwn(actions, name)) return actions[name](request, red);
  if (name === "table-sample" && "xColumn" in spec.settings)
    return (await import("./table-sample.js")).previewSample(request);
  const service: Service | undefined = findService(red, spec.type, request.id);
  if (!service) throw new LabError("LAB_NOT_DEPLOYED", "Deploy this node first.");
  if (!service.actions || !Object.hasOwn(service.actions, name)) throw badInput("This node has no such action.");
  return service.actions[name](request, red);
}

export function registerAll(red: NodeAPI, catalogue: CatalogueEntry[], load: Loader): void {
  for (const { type, credentials } of catalogue) {
    const construct = function (this: Node, saved: NodeDef): void {
      startNode(red, this, saved, () => load(type));
    };
    red.nodes.registerType(type, construct, Object.keys(credentials).length > 0 ? { credentials } : undefined);
  }

  red.httpAdmin.post("/labkit/:type/:action", red.auth.needsPermission("labkit.write"), (request, response) => {
    const { type, action } = request.params as Record<string, string>;
    if (!catalogue.some((entry) => entry.type === type)) return void response.sendStatus(404);
    // A page on another site can post a form to an editor without a login, but cannot post JSON.
    const body: unknown = request.is("application/json") ? request.body : undefined;
    Promise.resolve()
      .then(() => perform(red, load(type), action, body))
      .then((result) => response.json({ result }))
      .catch((thrown: unknown) => {
        const error = toLabError(thrown);
        // Status 200: a refusal is an answer for the form to show, not a fault for the browser's console.
        response.json({ error: { ...error, message: error.message } });
      });
  });
}
