// Makes the editor's definition of a node from its spec.
import type { Field } from "../settings/fields";
import type { NodeSpec } from "../settings/spec";
import { type EditorHooks, type EditorNode, Form } from "./form";
import { sizePicker } from "./size-picker";
import { tableSample } from "./table-sample";
import { applies, labelOf, problemIn } from "./validation";

declare const RED: { nodes: { node(id: unknown): { valid?: boolean } | undefined } };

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

/** Run on every form, before the node's own. Each looks whether the node is one that it serves. */
const SHARED_HOOKS: EditorHooks[] = [sizePicker, tableSample];

const openForms = new Map<string, Form>();

/** What the editor saves on a new node. A box stays blank, and shows its default in grey. */
function newValue(name: string, field: Field): unknown {
  const isAlwaysShown = name === "property" || ["choice", "flag", "structured"].includes(field.kind);
  return field.initial ?? (isAlwaysShown ? field.default : undefined) ?? "";
}

function editorProperty(spec: NodeSpec, name: string, field: Field): object {
  const { configType: type, required = false } = field;
  if (type && typeof required === "boolean" && !field.when) return { value: "", type, required };
  return {
    value: newValue(name, field),
    ...(type && { type }),
    // The editor shows a reason only for a validator that declares a second parameter.
    validate(this: EditorNode, value: unknown, options: unknown): true | string {
      void options;
      const saved = openForms.get(this.id)?.typed() ?? { ...this, [name]: value };
      if (!applies(spec, saved, field)) return true;
      if (type && RED.nodes.node(saved[name])?.valid === false) return `${field.label} is not set up.`;
      return problemIn(spec, saved, name) ?? true;
    },
  };
}

/** `<name>Type` has no value on a new node, so a flow file holds it only for a setting with a source. */
function editorProperties(spec: NodeSpec): Record<string, object> {
  const properties: Record<string, object> = { name: { value: "" } };
  for (const [name, field] of Object.entries(spec.settings)) {
    properties[name] = editorProperty(spec, name, field);
    if (field.kind !== "config" && field.kind !== "structured") properties[`${name}Type`] ??= { value: undefined };
  }
  return properties;
}

/** The editor gives a new config node none of its defaults that are false or 0. */
function completeNewConfigNode(spec: NodeSpec, node: EditorNode): void {
  if (spec.group !== "config" || RED.nodes.node(node.id)) return;
  for (const [name, field] of Object.entries(spec.settings)) node[name] ??= newValue(name, field);
}

export function editorDefinition(spec: NodeSpec, ownHooks: EditorHooks): Record<string, unknown> {
  const hooks = [...SHARED_HOOKS, ownHooks];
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
    defaults: editorProperties(spec),
    ...(spec.credentials && { credentials: spec.credentials }),
    label(this: EditorNode): string {
      return this.name || labelOf(spec, this) || spec.title;
    },
    oneditprepare(this: EditorNode): void {
      completeNewConfigNode(spec, this);
      const form = new Form(spec, this);
      openForms.set(this.id, form);
      for (const hook of hooks) hook.open?.(form);
    },
    oneditsave(this: EditorNode): void {
      const form = openForms.get(this.id);
      if (!form) return;
      for (const hook of hooks) hook.save?.(form);
      form.save();
      close.call(this);
    },
    oneditcancel: close,
    oneditdelete: close,
  };
}
