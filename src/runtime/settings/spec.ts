// What the runtime, the editor and the build all know of a node. Bundled into the editor, so it uses nothing of Node.
import * as v from "valibot";
import { badSetting, describe } from "../../base/errors";
import { isBlank } from "../../base/values";
import { type Field, type FieldOptions, flag, text } from "./fields";

export type Fields = Record<string, Field>;
export type Values<F extends Fields> = { readonly [Name in keyof F]: F[Name]["default"] };
export type SettingsOf<Spec extends { settings: Fields }> = Values<Spec["settings"]>;

export interface Credential extends Pick<FieldOptions, "label" | "icon" | "hint" | "advanced" | "when"> {
  type: "text" | "password";
  /** The setting under whose row it stands. Credentials come last otherwise. */
  after?: string;
}

export interface NodeSpec<F extends Fields = Fields> {
  /** The node type, and the name of its folder and icon. */
  type: string;
  /** The name in the palette. Its search looks only at this and the type, so it holds the words that people try. */
  title: string;
  /** Colours the node; `config` makes it a config node. */
  group: "device" | "signal" | "log" | "audio" | "radio" | "publish" | "report" | "text" | "dashboard" | "config";
  /** A label for each output. */
  outputs: string[];
  settings: F;
  credentials?: Record<string, Credential>;
  /** What an unnamed node says on the canvas, such as "low-pass 5 Hz". */
  label?(this: void, settings: Values<F>): string;
}

const property = text({
  label: "Property",
  icon: "ellipsis-h",
  default: "payload",
  fixed: true,
  hint: "What is read from the message, and replaced by the result.",
});

const fromMessage = flag({
  label: "Blanks from msg",
  icon: "envelope-o",
  default: true,
  initial: false,
  fixed: true,
  advanced: true,
  hint: "A blank setting takes any msg property of its name, even one that another node left there.",
});

/** Adds the settings that every node has. A spec's own `property` only changes that row, as with `when` or `hint`. */
export function describeNode<F extends Fields>(spec: NodeSpec<F> & { property?: Partial<FieldOptions> }): NodeSpec<F> {
  if (spec.group === "config") return spec;
  const hasBlanks = Object.entries(spec.settings).some(([name, field]) => isFromMessage(spec, name, field));
  const advanced = spec.group !== "signal" && spec.group !== "log";
  const common = { property: { ...property, advanced, ...spec.property }, ...(hasBlanks && { fromMessage }) };
  return { ...spec, settings: { ...spec.settings, ...common } };
}

/** Node-RED puts the variable's value in place of this before a node starts, and leaves it where there is none. */
export const ENVIRONMENT_REFERENCE = /^\$\{.+\}$/;

/** The id by which the editor binds an input to a setting. */
export function inputId(spec: NodeSpec, name: string): string {
  return `${spec.group === "config" ? "node-config-input" : "node-input"}-${name}`;
}

/** What a blank stands for, as the form and the help show it. */
export function defaultText(field: Field): string {
  if (field.default === undefined) return field.placeholder ?? "";
  if (typeof field.default === "boolean") return field.default ? "yes" : "no";
  const value = typeof field.default === "string" ? field.default : JSON.stringify(field.default);
  return field.options?.[value] ?? value;
}

/** Whether `<name>Type` may name a source that is read for each message. */
export function mayBeTyped({ group }: Pick<NodeSpec, "group">, field: Field): boolean {
  return group !== "config" && !field.fixed;
}

/** Whether a blank is open to `msg.<name>`. `msg.sampleRate` always describes the payload, so it fills no blank. */
export function isFromMessage(spec: Pick<NodeSpec, "group">, name: string, field: Field): boolean {
  return mayBeTyped(spec, field) && name !== "sampleRate";
}

/** @param source names the value in an error. */
export function parseSetting(field: Field, value: unknown, source: string): unknown {
  if (isBlank(value)) return field.default;
  const result = v.safeParse(field.schema, value);
  if (result.success) return result.output;
  throw badSetting(`${source} must be ${field.expects}, not ${describe(value)}.`);
}

/** A setting as the editor saved it, or its default where it is blank. */
export function readSetting(field: Field, value: unknown): unknown {
  if (typeof value === "string" && ENVIRONMENT_REFERENCE.test(value)) {
    throw badSetting(`The setting "${field.label}" names the environment variable ${value}, which is not set.`);
  }
  return parseSetting(field, value, `The setting "${field.label}"`);
}

/** Reads plain values by a spec, with no typed sources and no message. */
export function readSettings<F extends Fields>(spec: NodeSpec<F>, saved: Record<string, unknown>): Values<F> {
  const entries = Object.entries(spec.settings).map(([name, field]) => [name, readSetting(field, saved[name])]);
  return Object.fromEntries(entries) as Values<F>;
}
