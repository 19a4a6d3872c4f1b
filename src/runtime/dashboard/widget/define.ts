// Wraps a widget, written against the plain DOM, as the Vue component that the Dashboard loads.
import { messageOf } from "../../../base/errors";
import { element, setText } from "./dom";
import { Link, type Socket } from "./link";
import sharedStyle from "./widget.css";

/** What a widget is given: its frame on the page, and the way to its node. */
export interface Shell<Settings> {
  settings: Settings;
  link: Link;
  /** Aborts when the widget leaves the page. */
  signal: AbortSignal;
  /** The widget appends its content here. */
  root: HTMLElement;
  /** Beside the title, for a line of facts. */
  caption: HTMLElement;
  toolbar: HTMLElement;
  /** Shows a remark or a problem under the widget; empty text clears it. */
  tell(this: void, text: string): void;
  /** Runs a user's action, and tells them if it fails. */
  attempt(this: void, action: () => Promise<unknown>): void;
}

interface StateMessage {
  ui_update?: { label?: string };
}

interface Component<Settings> {
  id: string;
  props: Settings;
  state: { enabled?: boolean };
  $el: HTMLElement;
  $socket: Socket;
  $dataTracker?(id: string, onInput: () => void, onLoad: () => void, onState: (msg: StateMessage) => void): void;
  lifetime: AbortController;
  /** The title, which a message may have changed. */
  title: HTMLElement;
}

declare const Vue: { h(tag: string, attributes: object): unknown };

function createShell<Settings extends { label?: string }>(component: Component<Settings>): Shell<Settings> {
  const { $el, $socket, id, props, lifetime, title } = component;
  const caption = element("span", { class: "labkit-caption" });
  const toolbar = element("span", { class: "labkit-toolbar" });
  const root = element("div", { class: "labkit-body" });
  const notice = element("div", { class: "labkit-notice", role: "status" });
  $el.replaceChildren(element("div", { class: "labkit-header" }, title, caption, toolbar), root, notice);
  const tell = (text: string): void => setText(notice, text);
  const attempt = (action: () => Promise<unknown>): void => {
    tell("");
    action().catch((error: unknown) => tell(messageOf(error)));
  };
  const { signal } = lifetime;
  const link = new Link($socket, id, tell, signal);
  return { settings: { ...props }, link, signal, root, caption, toolbar, tell, attempt };
}

/** The Dashboard makes its widgets anew after each deploy and each reconnection, so `mount` always starts clean. */
export function defineWidgetView<Settings extends { label?: string }>(
  type: string,
  style: string,
  mount: (shell: Shell<Settings>) => void,
): void {
  // The shared rules go first, where they cannot override those of a widget that loaded earlier.
  document.head.prepend(element("style", {}, sharedStyle));
  document.head.append(element("style", {}, style));
  const start = (component: Component<Settings>): void => {
    const lifetime = (component.lifetime = new AbortController());
    const event = `labkit:${component.id}:restart`;
    const restart = (): void => {
      lifetime.abort();
      start(component);
    };
    component.$socket.on(event, restart);
    lifetime.signal.addEventListener("abort", () => component.$socket.off(event, restart));
    mount(createShell(component));
  };
  const Widget = {
    // An old Dashboard has no tracker. The widget still starts, so that its node learns of that.
    inject: { $socket: {}, $dataTracker: { default: undefined } },
    props: ["id", "props", "state"],
    created(this: Component<Settings>): void {
      this.title = element("span", { class: "labkit-title" }, String(this.props.label ?? ""));
      // This applies msg.enabled, msg.visible and msg.class. Our own data does not pass through it.
      const ignore = (): void => undefined;
      this.$dataTracker?.(this.id, ignore, ignore, ({ ui_update }) => {
        if (ui_update?.label !== undefined) setText(this.title, String(ui_update.label));
      });
    },
    mounted(this: Component<Settings>): void {
      start(this);
    },
    unmounted(this: Component<Settings>): void {
      this.lifetime.abort();
    },
    render(this: Component<Settings>): unknown {
      return Vue.h("div", { class: "labkit-widget", inert: this.state.enabled === false });
    },
  };
  Object.assign(window, { [type]: { Widget } });
}
