import { type ErrorCode, LabError } from "../../base/errors";
import { type Fields, inputId, type NodeSpec, parseSetting, type Values } from "../settings/spec";

/** The editor's copy of a node: its saved settings, and more that the editor keeps there. */
export type EditorNode = Record<string, unknown> & { id: string; name?: string };

/** The default export of a node's `editor.ts`, for what its form needs beyond rows of settings. */
export interface EditorHooks<F extends Fields = Fields> {
  open?(form: Form<F>): void;
  /** Stores structured settings on `form.node`. */
  save?(form: Form<F>): void;
}

/** Settings for a label or a preview: one that is wrong, or names an environment variable, counts as blank. */
export function readLeniently<F extends Fields>(spec: NodeSpec<F>, saved: Record<string, unknown>): Values<F> {
  const entries = Object.entries(spec.settings).map(([name, field]) => {
    try {
      return [name, parseSetting(field, saved[name], name)];
    } catch {
      return [name, field.default];
    }
  });
  return Object.fromEntries(entries) as Values<F>;
}

/** A node's open form. */
export class Form<F extends Fields = Fields> {
  readonly root: HTMLElement;
  private readonly lifetime = new AbortController();

  constructor(
    private readonly spec: NodeSpec<F>,
    readonly node: EditorNode,
  ) {
    this.root = $(`.labkit-form[data-type="${spec.type}"]`).last()[0];
  }

  /** Aborts when the form closes: end timers with it. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  close(): void {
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

  /** The settings as typed so far, in the form in which a flow file holds them. */
  typed(): Record<string, unknown> {
    const entries = Object.entries(this.spec.settings).map(([name, field]): [string, unknown] => {
      if (field.kind === "structured") return [name, this.node[name]];
      const { type, checked, value } = this.input(name);
      // "_ADD_" is the editor's value for a config picker with nothing chosen.
      return [name, type === "checkbox" ? checked : value === "_ADD_" ? "" : value];
    });
    return Object.fromEntries(entries);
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
}
