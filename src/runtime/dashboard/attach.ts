// Attaches a widget to Dashboard 2. All that the runtime knows of the Dashboard's insides is in this file.
import path from "node:path";
import type { NodeAPI } from "node-red";
import { badSetting, codeOf } from "../../base/errors";
import { isRecord } from "../../base/values";
import type { Context, Message } from "../node/context";
import { type Answers, Feed, type Viewer } from "./feed";
import type { placement } from "./fields";
import { type Definition, defineStatefulNode, type Handler } from "../node/define";
import type { Fields, NodeSpec } from "../settings/spec";

const DASHBOARD = "@flowfuse/node-red-dashboard";
const PACKAGE = "@labkit/node-red-labkit";
const RESOURCES = path.join(__dirname, "..", "..", "..", "..", "resources");
/** What the Dashboard lets a message change on any widget. */
const STATE_PROPERTIES = ["enabled", "visible", "class"];

type WidgetFields = Fields & typeof placement;
type InputListener = (msg: Message, send: () => void, done: () => void) => unknown;

interface Group {
  type: string;
  register(node: object, config: object, hooks: object): void;
  getBase(): { ui: { widgets: Map<string, { src?: object }> } } | null;
}

export interface Widget<F extends Fields> {
  input: Handler<F>;
  /** `frame` gives what is to be drawn; others serve the user's actions. */
  answers: Answers;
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

/** Registers the widget, and gives the function that hands a change of state to the Dashboard. */
function attach(node: Context<WidgetFields>, feed: Feed, defaultRows: number): (state: Message) => void {
  const { red, raw, id, settings } = node;
  const { type } = raw;
  const group = findGroup(red, settings.group);
  const base = group.getBase();
  if (!base) throw badSetting("The dashboard page belongs to no dashboard. Open the page and choose its UI.");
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
    onChange: (_msg: unknown, question: unknown, viewer: Viewer) => feed.receive(viewer, question),
  });

  // The Dashboard finds widgets by itself only in packages that have "node-red-dashboard-2-" in their name.
  const registered = base.ui.widgets.get(id);
  if (!registered) throw badSetting(`The Dashboard did not take this widget. Upgrade ${DASHBOARD}.`);
  registered.src = { package: PACKAGE, name: type, src: `${type}.js`, component: "Widget" };

  const ignore = (): void => undefined;
  return (state) => void onInput?.(state, ignore, ignore);
}

function stateIn(msg: Message): Message | undefined {
  let state: Message | undefined;
  for (const key of STATE_PROPERTIES) if (msg[key] !== undefined) (state ??= {})[key] = msg[key];
  if (isRecord(msg.ui_update) && "class" in msg.ui_update) (state ??= {}).class = msg.ui_update.class;
  return state;
}

/**
 * A node with a widget. Its `setup` calls `changed` whenever there is something new to draw.
 * @param defaultRows the height where none is set; 0 lets the content decide.
 */
export function defineWidget<F extends WidgetFields>(
  spec: NodeSpec<F>,
  defaultRows: number,
  setup: (node: Context<F>, changed: () => void) => Widget<F>,
): Definition {
  return defineStatefulNode(spec, (node) => {
    const feed = new Feed(node.id);
    const widget = setup(node, () => feed.changed());
    feed.answers = widget.answers;
    const setState = attach(node, feed, defaultRows);
    return {
      input(msg, settings, job) {
        const state = stateIn(msg);
        if (state) setState(state);
        if (!state || msg.payload !== undefined || msg.reset !== undefined) return widget.input(msg, settings, job);
      },
      close: () => feed.close(),
    };
  });
}
