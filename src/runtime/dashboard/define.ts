// A node with a widget. What it shows is shared by all browsers, until a message is sent to some of them alone.
import { isRecord } from "../../base/values";
import type { Context, Message } from "../node/context";
import { type Definition, defineStatefulNode, type Handler, type Service } from "../node/define";
import type { Fields, NodeSpec } from "../settings/spec";
import { attach, type WidgetFields } from "./attach";
import { type Answers, Feed, type Viewer } from "./feed";

export interface Widget<F extends Fields> extends Pick<Service, "close"> {
  input: Handler<F>;
  /** `frame` gives what is to be drawn; others serve the user's actions. */
  answers: Answers;
}

/** It calls `changed` whenever there is something new to draw. */
type Setup<F extends Fields> = (node: Context<F>, changed: () => void) => Widget<F>;

/** One state of a widget, and the link to the browsers that show it. */
class View<F extends Fields> {
  readonly feed: Feed;
  readonly widget: Widget<F>;

  constructor(node: Context<F>, setup: Setup<F>) {
    this.feed = new Feed(node.id);
    this.widget = setup(node, () => this.feed.changed());
    this.feed.answers = this.widget.answers;
  }

  async close(removed: boolean): Promise<void> {
    this.feed.close();
    await this.widget.close?.(removed);
  }
}

/** What the Dashboard lets a message change on any widget, and for whom. */
function stateIn(msg: Message): Message | undefined {
  let state: Message | undefined;
  for (const key of ["enabled", "visible", "class"]) if (msg[key] !== undefined) (state ??= {})[key] = msg[key];
  if (isRecord(msg.ui_update)) (state ??= {}).ui_update = msg.ui_update;
  return state && msg._client !== undefined ? { ...state, _client: msg._client } : state;
}

/** @param defaultRows the height where none is set; 0 lets the content decide. */
export function defineWidget<F extends WidgetFields>(
  spec: NodeSpec<F>,
  defaultRows: number,
  setup: Setup<F>,
): Definition {
  return defineStatefulNode(spec, (node) => {
    const shared = new View(node, setup);
    const personal = new Map<Viewer, View<F>>();
    const dashboard = attach(node, defaultRows, (viewer, question, origin) =>
      (personal.get(viewer) ?? shared).feed.receive(viewer, question, origin),
    );

    function personalView(viewer: Viewer): View<F> {
      const view = personal.get(viewer) ?? new View(node, setup);
      // The browser starts afresh, since what it has drawn belongs to the shared view.
      if (!personal.has(viewer)) viewer.emit(`labkit:${node.id}:restart`);
      personal.set(viewer, view);
      return view;
    }

    function dropViewsOfClosedPages(): void {
      for (const [viewer, view] of personal) {
        if (viewer.connected) continue;
        personal.delete(viewer);
        view.close(false).catch((error: unknown) => node.fail(error));
      }
    }

    return {
      input(msg, settings, job) {
        const state = stateIn(msg);
        if (state) dashboard.setState(state);
        if (state && msg.payload === undefined && msg.reset === undefined) return;
        const recipients = dashboard.recipientsOf(msg);
        if (!recipients && personal.size === 0) return shared.widget.input(msg, settings, job);
        dropViewsOfClosedPages();
        const views = recipients?.map(personalView) ?? [shared, ...personal.values()];
        return (async (): Promise<void> => {
          for (const { widget } of views) await widget.input(msg, settings, job);
        })();
      },
      async close(removed) {
        await Promise.all([shared, ...personal.values()].map((view) => view.close(removed)));
      },
    };
  });
}
