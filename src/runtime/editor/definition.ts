// Makes the editor's definition of a node from its spec.
import { messageOf } from "../../base/errors";
import { isBlank } from "../../base/values";
import type { Field } from "../settings/fields";
import { ENVIRONMENT_REFERENCE, type NodeSpec, parseSetting } from "../settings/spec";
import { type EditorHooks, type EditorNode, Form, readLeniently } from "./form";

const COLOURS: Record<NodeSpec["group"], string | undefined> = {
  device: "#8fc9a8",
  signal: "#8fbce0",
  log: "#a9c4b8",
  audio: "#e6bf83",
  radio: "#e5a08e",
  publish: "#b7a9de",
  report: "#c2cc85",
  text: "#d9aec9",
  dashboard: "#7fc6cc",
  config: undefined,
};

const openForms = new Map<string, Form>();

function problemWith(field: Field, value: unknown): string | undefined {
  if (isBlank(value)) return field.required ? `${field.label} is required.` : undefined;
  if (typeof value === "string" && ENVIRONMENT_REFERENCE.test(value)) return undefined;
  try {
    parseSetting(field, value, field.label);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function property(spec: NodeSpec, field: Field): object {
  if (field.kind === "config") return { value: "", type: field.configType, required: field.required ?? false };
  const isCheckbox = field.kind === "flag" && field.fixed;
  return {
    value: isCheckbox || field.kind === "structured" ? field.default : "",
    // The editor shows a reason only for a validator that declares a second parameter.
    validate(this: EditorNode, value: unknown, options: unknown): true | string {
      void options;
      const settings = openForms.get(this.id)?.values() ?? readLeniently(spec, this);
      return (field.when?.(settings) === false ? undefined : problemWith(field, value)) ?? true;
    },
  };
}

/** Makes the inputs show what a hand-written or older flow holds, so that saving the form loses nothing. */
function showSaved(spec: NodeSpec, form: Form): void {
  for (const [name, field] of Object.entries(spec.settings)) {
    if (field.kind === "structured" || field.kind === "config") continue;
    const input: HTMLInputElement | HTMLSelectElement = form.input(name);
    const saved = form.node[name];
    const parsed = readLeniently(spec, form.node)[name];
    if (input.type === "checkbox") input.checked = parsed === true;
    else if (isBlank(saved)) input.value = "";
    else if (input instanceof HTMLSelectElement) {
      const isOffered = !problemWith(field, saved) && !ENVIRONMENT_REFERENCE.test(saved as string);
      const value = String(isOffered ? parsed : saved);
      if (!isOffered) input.add(new Option(value, value));
      input.value = value;
    } else input.value = Array.isArray(saved) ? saved.join("\n") : `${saved as string}`;
  }
}

function open(spec: NodeSpec, form: Form): void {
  showSaved(spec, form);
  form.watch((values) => {
    for (const [name, { when }] of Object.entries({ ...spec.settings, ...spec.credentials })) {
      const row = form.root.querySelector<HTMLElement>(`[data-setting="${name}"]`);
      if (row && when) row.hidden = !when(values);
    }
  });
  const typed = form.typed();
  const isChanged = ([name, field]: [string, Field]): boolean =>
    Boolean(field.advanced) && field.kind !== "structured" && !isBlank(typed[name]) && typed[name] !== field.default;
  if (Object.entries(spec.settings).some(isChanged)) form.find<HTMLDetailsElement>(":scope > details").open = true;
}

/** A wrong value in a hidden row would stop the node with nothing to see in its form. */
function clearHiddenMistakes(spec: NodeSpec, form: Form): void {
  const [typed, values] = [form.typed(), form.values()];
  for (const [name, field] of Object.entries(spec.settings)) {
    if (field.kind === "structured" || field.kind === "config") continue;
    if (field.when?.(values) === false && problemWith(field, typed[name])) form.input(name).value = "";
  }
}

export function editorDefinition(spec: NodeSpec, hooks: EditorHooks): object {
  const properties = Object.entries(spec.settings).map(([name, field]) => [name, property(spec, field)] as const);
  const close = function (this: EditorNode): void {
    openForms.get(this.id)?.close();
    openForms.delete(this.id);
  };
  const onCanvas = {
    category: "labkit",
    color: COLOURS[spec.group],
    icon: `${spec.type}.svg`,
    inputs: 1,
    outputs: spec.outputs.length,
    outputLabels: spec.outputs,
    labelStyle(this: EditorNode): string {
      return this.name ? "node_label_italic" : "";
    },
  };
  return {
    ...(spec.group === "config" ? { category: "config" } : onCanvas),
    paletteLabel: spec.title,
    defaults: { name: { value: "" }, ...Object.fromEntries(properties) },
    credentials: spec.credentials,
    label(this: EditorNode): string {
      return this.name || spec.label?.(readLeniently(spec, this)) || spec.title;
    },
    oneditprepare(this: EditorNode): void {
      const form = new Form(spec, this);
      open(spec, form);
      openForms.set(this.id, form);
      hooks.open?.(form);
    },
    oneditsave(this: EditorNode): void {
      const form = openForms.get(this.id);
      if (!form) return;
      hooks.save?.(form);
      clearHiddenMistakes(spec, form);
      close.call(this);
    },
    oneditcancel: close,
    oneditdelete: close,
  };
}
