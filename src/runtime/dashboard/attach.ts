// Attaches a widget to Dashboard 2. All that the runtime knows of the Dashboard's insides is in this file.
import path from "node:path";
import type { NodeAPI } from "node-red";
import { badSetting, codeOf, type LabError } from "../../base/errors";
import { isRecord } from "../../base/values";
import type { Context, Message } from "../node/context";
import type { Fields } from "../settings/spec";
import type { Viewer } from "./feed";
import type { placement } from "./fields";

const DASHBOARD = "@flowfuse/node-red-dashboard";
const TESTED_VERSIONS = "1.27 to 1.31";
const PACKAGE = "@labkit/node-red-labkit";
const RESOURCES = path.join(__dirname, "..", "..", "..", "..", "resources");

export type WidgetFields = Fields & typeof placement;
type InputListener = (msg: Message, send: () => void, done: () => void) => unknown;

interface Base {
  ui: { widgets: Map<string, { src?: object }> };
  uiShared: { connections: Record<string, Viewer & { id: string }> } | null;
  stores: { state: { set(base: Base, node: object, msg: Message, property: string, value: unknown): void } };
  /** The types that are ticked under "Accept Client Data" in the Dashboard's sidebar. */
  acceptsClientConfig?: string[];
}

interface Group {
  type: string;
  register(node: object, config: object, hooks: object): void;
  getBase(): Base | null;
}

interface Plugin {
  hooks?: { onIsValidConnection?: (connection: Viewer, msg: Message) => boolean };
}

export interface Attachment {
  /** Hands `enabled`, `visible`, `class` and `ui_update` to the Dashboard, which keeps and applies them. */
  setState(state: Message): void;
  /** The browsers that `msg._client` picks. Undefined where the message is for all, now and later. */
  recipientsOf(msg: Message): Viewer[] | undefined;
}

/** `origin` holds `_client`, where the Dashboard is set to tell who asked. */
export type QuestionListener = (viewer: Viewer, question: unknown, origin: Message) => void;

function unfitDashboard(): LabError {
  return badSetting(`This widget needs Dashboard ${TESTED_VERSIONS}. The installed one lacks parts that it relies on.`);
}

function isInstalled(red: NodeAPI): boolean {
  try {
    red.require(DASHBOARD);
    return true;
  } catch (error) {
    // The Dashboard has no entry point, so this fails either way. Only an unknown module is "not allowed".
    return codeOf(error) !== "module_not_allowed";
  }
}

function findGroup(red: NodeAPI, id: string | undefined): Group {
  const group = id ? (red.nodes.getNode(id) as unknown as Partial<Group> | null) : null;
  if (group?.type === "ui-group" && group.register) return group as Group;
  if (!isInstalled(red)) throw badSetting(`Dashboard 2 is not installed. Install ${DASHBOARD}.`);
  if (!id) throw badSetting("No dashboard group is chosen. Open the node and choose or add one.");
  throw badSetting("The dashboard group is missing, disabled or has no page. Check it, or choose another.");
}

function findBase(group: Group): Base {
  if (typeof group.getBase !== "function") throw unfitDashboard();
  const base = group.getBase();
  if (!base) throw badSetting("The dashboard page belongs to no dashboard. Open the page and choose its UI.");
  const { ui, uiShared, stores } = base as Partial<Base>;
  if (!ui?.widgets?.get || !uiShared?.connections || !stores?.state?.set) throw unfitDashboard();
  return base;
}

const served = new Set<string>();

/** Node-RED serves a package's resources only along with the editor. */
function serveBundle(red: NodeAPI, type: string): void {
  if ((red.settings.httpAdminRoot as unknown) === false) {
    throw badSetting("Browsers cannot load this widget while httpAdminRoot is false. Set disableEditor instead.");
  }
  if (!red.settings.disableEditor || served.has(type)) return;
  served.add(type);
  red.httpAdmin.get(`/resources/${PACKAGE}/${type}.js`, (_request, response) =>
    response.sendFile(`${type}.js`, { root: RESOURCES }),
  );
}

/** The Dashboard's own rule: a socket's id, and whatever its plugins for users and logins check. */
function recipientsOf(red: NodeAPI, base: Base, type: string, msg: Message): Viewer[] | undefined {
  if (!isRecord(msg._client) || !base.acceptsClientConfig?.includes(type)) return undefined;
  const { socketId } = msg._client;
  const { plugins } = red as unknown as { plugins: { getByType(type: string): Plugin[] } };
  const checks = plugins.getByType("node-red-dashboard-2").filter(({ hooks }) => hooks?.onIsValidConnection);
  if (!socketId && checks.length === 0) return undefined;
  return Object.values(base.uiShared?.connections ?? {}).filter(
    (socket) =>
      (!socketId || socket.id === socketId) &&
      checks.every(({ hooks }) => hooks?.onIsValidConnection?.(socket, msg) !== false),
  );
}

export function attach(node: Context<WidgetFields>, defaultRows: number, onQuestion: QuestionListener): Attachment {
  const { red, raw, id, settings } = node;
  const { type } = raw;
  const group = findGroup(red, settings.group);
  const base = findBase(group);
  serveBundle(red, type);

  // Given the real node, the Dashboard would listen to its input and send every message to every browser.
  let onInput: InputListener | undefined;
  const standIn = {
    id,
    type,
    on(event: "input" | "close", listener: InputListener & (() => void)): void {
      if (event === "input") onInput = listener;
      else raw.on("close", listener);
    },
  };
  const layout = { width: settings.width ?? 0, height: settings.height || defaultRows };
  const config = { ...settings, ...layout, id, type, z: raw.z, name: raw.name };
  group.register(standIn, config, {
    onInput: () => undefined,
    // The one hook that is told which browser spoke, and that outlives a deploy on an open page.
    onChange({ _client }: Message, question: unknown, viewer: Viewer | undefined): void {
      if (viewer) onQuestion(viewer, question, _client ? { _client } : {});
      else node.fail(unfitDashboard());
    },
  });

  // The Dashboard finds widgets by itself only in packages that have "node-red-dashboard-2-" in their name.
  const registered = base.ui.widgets.get(id);
  if (!registered || !onInput) throw unfitDashboard();
  registered.src = { package: PACKAGE, name: type, src: `${type}.js`, component: "Widget" };

  const ignore = (): void => undefined;
  return {
    setState(state) {
      const label = isRecord(state.ui_update) ? state.ui_update.label : undefined;
      if (label !== undefined) base.stores.state.set(base, standIn, state, "label", label);
      onInput?.(state, ignore, ignore);
    },
    recipientsOf: (msg) => recipientsOf(red, base, type, msg),
  };
}
