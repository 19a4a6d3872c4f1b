import os from "node:os";
import path from "node:path";
import type { Node, NodeAPI } from "node-red";
import { badSetting, type LabError, toLabError } from "../../base/errors";
import { type PathRule, resolveLocalPath } from "../settings/local-path";
import { takesBlanksFromMessage } from "../settings/sources";
import type { Fields, Values } from "../settings/spec";
import { PayloadProperty } from "./property";
import { type State, StatusLine, type StatusText } from "./status";

/** A Node-RED message, or the properties to put on one. */
export type Message = Record<string, unknown>;

/** What the setup of each live node returned, or the error that it threw. */
export const instances = new WeakMap<Node, { service: object } | { failure: LabError }>();

/** The service of a live labkit node of the given type. A node that failed to start throws its error here. */
export function findService(red: NodeAPI, type: string, id: unknown): object | undefined {
  const node = typeof id === "string" ? (red.nodes.getNode(id) as Node | null) : null;
  const instance = node?.type === type ? instances.get(node) : undefined;
  if (instance && "failure" in instance) throw instance.failure;
  return instance?.service;
}

/** A config node's definition, as far as its users need it. `Service` is what its setup returns. */
export interface ServiceType<Service> {
  spec: { type: string; title: string };
  /** Never set: it only carries the type. */
  service?: Service;
}

/** A live node, as its own code sees it. */
export class Context<F extends Fields = Fields> {
  readonly statusLine: StatusLine;
  /** The settings from the editor, with defaults for the blanks. A handler gets them completed from its message. */
  settings!: Values<F>;
  /** Where the payload lies in a message. The runtime sets it, along with the settings. */
  property: PayloadProperty;
  private readonly lifetime = new AbortController();

  constructor(
    readonly red: NodeAPI,
    /** Node-RED's own object, for what this class does not cover. */
    readonly raw: Node,
    /** The node as the flow file holds it. */
    readonly saved: Record<string, unknown>,
  ) {
    this.statusLine = new StatusLine((status) => raw.status(status));
    this.property = new PayloadProperty(red.util);
  }

  get id(): string {
    return this.raw.id;
  }

  get credentials(): Readonly<Record<string, string | undefined>> {
    return this.raw.credentials ?? {};
  }

  /** Aborts when the node closes. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  get pathRule(): PathRule {
    const { fileWorkingDirectory } = this.red.settings as { fileWorkingDirectory?: string };
    return { workingDirectory: fileWorkingDirectory, prefersStartFolder: takesBlanksFromMessage(this.saved) };
  }

  /** Resolves a path that is no setting, such as one that a command names. A `localPath` setting comes resolved. */
  localPath(given: string): string {
    return resolveLocalPath(given, this.pathRule);
  }

  /** A path in labkit's own folder, inside Node-RED's user folder. Each part stays one name, whatever it holds. */
  dataPath(...parts: string[]): string {
    const names = parts.map((part) => encodeURIComponent(part).replace(/^\./, "%2E"));
    return path.join(this.red.settings.userDir ?? path.join(os.homedir(), ".node-red"), "labkit", ...names);
  }

  /** The service of the config node that a setting names. */
  service<Service>({ spec }: ServiceType<Service>, id: string | undefined): Service {
    const service = findService(this.red, spec.type, id);
    if (!service) throw badSetting(`No ${spec.title} is chosen. Open the node and choose or add one.`);
    return service as Service;
  }

  status(state: State, text: StatusText): void {
    this.statusLine.set(state, text);
  }

  /** Sends a new message that no input caused, such as a reading from a port. */
  send(msg: Message, output = 0): void {
    if (this.signal.aborted) return;
    if (output > 0) this.raw.send([...Array<null>(output).fill(null), msg]);
    else this.raw.send(this.property.isPayload ? msg : this.property.apply({}, msg, output));
  }

  /** Reports a failure that no input caused: to the status, and to a catch node or else the log. */
  fail(thrown: unknown): void {
    if (this.signal.aborted) return;
    const error = toLabError(thrown);
    this.status("error", error.message);
    this.raw.error(error, {});
  }

  close(reason: LabError): void {
    this.lifetime.abort(reason);
    this.statusLine.close();
  }
}
