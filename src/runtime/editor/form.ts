import { type ErrorCode, LabError } from "../../base/errors";
import { isBlank } from "../../base/values";
import { sourceOf } from "../settings/sources";
import { type Fields, inputId, mayBeTyped, type NodeSpec, type Values } from "../settings/spec";
import { type Control, controlFor, propertyControl } from "./controls";
import { applies, isOpenToMessage, problemIn, readLeniently } from "./validation";

/** The editor's copy of a node: its saved settings, and more that the editor keeps there. */
export type EditorNode = Record<string, unknown> & { id: string; name?: string };

/** The default export of a node's `editor.ts`, for what its form needs beyond rows of settings. */
export interface EditorHooks<F extends Fields = Fields> {
  open?(form: Form<F>): void;
  /** Stores structured settings on `form.node`. */
  save?(form: Form<F>): void;
}

/** A node's open form. */
export class Form<F extends Fields = Fields> {
  readonly root: HTMLElement;
  private readonly lifetime = new AbortController();
  private readonly controls = new Map<string, Control>();
  /** What `typed` gave when the form opened. */
  private readonly opened: Record<string, unknown>;

  constructor(
    readonly spec: NodeSpec<F>,
    readonly node: EditorNode,
  ) {
    this.root = $(`.labkit-form[data-type="${spec.type}"]`).last()[0];
    for (const name of Object.keys(spec.settings)) this.addControl(name);
    this.refresh();
    this.opened = this.typed();
    $(this.root).on("input change", () => {
      this.refresh();
      // One setting can make another wrong. The editor checks them all when any changes.
      $(this.input("name")).triggerHandler("change");
    });
    const fold = this.root.querySelector<HTMLDetailsElement>(":scope > details");
    if (fold) fold.open = Object.keys(spec.settings).some((name) => this.isFoldedAndSet(name));
  }

  /** Aborts when the form closes: end timers with it. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  close(): void {
    // An input that has the focus reports a change as it is removed, when its typedInput is gone.
    $(this.root).off("input change");
    this.lifetime.abort();
  }

  /** An element of the form, such as one from the node's `form.html`. */
  find<E extends HTMLElement = HTMLElement>(selector: string): E {
    const element = this.root.querySelector<E>(selector);
    if (!element) throw new Error(`The form of ${this.spec.type} has no ${selector}`);
    return element;
  }

  /** The input of a setting or credential. */
  input(name: string): HTMLInputElement {
    return this.find(`#${inputId(this.spec, name)}`);
  }

  /** Fills in a setting, as if the user had. */
  set(name: string, value: unknown): void {
    this.controls.get(name)?.set(value);
    $(this.input(name)).trigger("change");
  }

  /** The settings as typed so far, in the form in which a flow file holds them. */
  typed(): Record<string, unknown> {
    const typed: Record<string, unknown> = {};
    for (const name of Object.keys(this.spec.settings)) {
      const control = this.controls.get(name);
      typed[name] = control ? control.get() : this.node[name];
      const sourceType = control?.sourceType?.();
      if (sourceType) typed[`${name}Type`] = sourceType;
    }
    return typed;
  }

  values(): Values<F> {
    return readLeniently(this.spec, this.typed());
  }

  /** Calls `listener` now, and after every edit. */
  watch(listener: (values: Values<F>) => void): void {
    const notify = (): void => listener(this.values());
    $(this.root).on("input change", notify);
    notify();
  }

  /** Calls one of the node's actions in the runtime. A refusal rejects with its code and message. */
  async ask<Result>(action: string, request: Record<string, unknown> = {}): Promise<Result> {
    const reply = (await $.ajax({
      url: `labkit/${this.spec.type}/${action}`,
      method: "POST",
      contentType: "application/json",
      data: JSON.stringify({ id: this.node.id, ...request }),
    }).catch((failed: JQuery.jqXHR) => {
      throw new Error(`Node-RED did not answer (${failed.status} ${failed.statusText}).`);
    })) as { result: Result; error?: { code: ErrorCode; message: string } };
    if (reply.error) throw new LabError(reply.error.code, reply.error.message, reply.error);
    return reply.result;
  }

  /** Stores what was edited on the node. The rest stays as the flow file has it, blanks included. */
  save(): void {
    const typed = this.typed();
    for (const name of this.controls.keys()) {
      const [field, typeKey] = [this.spec.settings[name], `${name}Type`];
      if (field.kind === "config") continue;
      // The editor would copy the input's bare text over the value.
      this.input(name).removeAttribute("id");
      // A wrong value in a hidden row would stop the node with nothing to see in its form.
      if (!applies(this.spec, typed, field) && problemIn(this.spec, typed, name)) {
        Object.assign(this.node, { [name]: "", [typeKey]: undefined });
      } else if (typed[name] !== this.opened[name] || typed[typeKey] !== sourceOf(this.node, name)?.type) {
        Object.assign(this.node, { [name]: typed[name], [typeKey]: typed[typeKey] });
      }
    }
  }

  private addControl(name: string): void {
    const field = this.spec.settings[name];
    if (field.kind === "structured") return;
    const offersSources = mayBeTyped(this.spec, field);
    const input = this.input(name);
    const control = name === "property" ? propertyControl(input) : controlFor(input, name, field, offersSources);
    this.controls.set(name, control);
    if (field.kind === "config") return;
    const source = sourceOf(this.node, name);
    if (source?.type === "env" && !offersSources) control.set(`\${${source.expression}}`);
    else control.set(this.node[name], offersSources ? source?.type : undefined);
  }

  private refresh(): void {
    const typed = this.typed();
    for (const [name, field] of Object.entries({ ...this.spec.settings, ...this.spec.credentials })) {
      const row = this.root.querySelector<HTMLElement>(`[data-setting="${name}"]`);
      if (row && field.when) row.hidden = !applies(this.spec, typed, field);
      row?.classList.toggle("labkit-has-source", sourceOf(typed, name) !== undefined);
      this.controls.get(name)?.describeBlank?.(isOpenToMessage(this.spec, typed, name) ? `msg.${name}` : undefined);
    }
  }

  private isFoldedAndSet(name: string): boolean {
    const { advanced, kind, initial, default: byDefault } = this.spec.settings[name];
    const value = this.opened[name];
    if (!advanced || kind === "structured" || isBlank(value)) return false;
    return value !== byDefault && value !== initial;
  }
}
