// What the runtime, the editor and the build all know of a node. Bundled into the editor, so it uses nothing of Node.
import * as v from "valibot";
import { badSetting, describe } from "../../base/errors";
import { isBlank } from "../../base/values";
import type { Field, FieldOptions } from "./fields";

export type Fields = Record<string, Field>;
export type Values<F extends Fields> = { readonly [Name in keyof F]: F[Name]["default"] };
export type SettingsOf<Spec extends { settings: Fields }> = Values<Spec["settings"]>;

export interface Credential extends Pick<FieldOptions, "label" | "hint" | "advanced" | "when"> {
  type: "text" | "password";
  /** The setting under whose row it stands. Credentials come last otherwise. */
  after?: string;
}

export interface NodeSpec<F extends Fields = Fields> {
  /** The node type, and the name of its folder and icon. */
  type: string;
  /** The name in the palette. */
  title: string;
  /** Colours the node; `config` makes it a config node. */
  group: "device" | "signal" | "audio" | "radio" | "publish" | "report" | "text" | "dashboard" | "config";
  /** A label for each output. */
  outputs: string[];
  settings: F;
  credentials?: Record<string, Credential>;
  /** What an unnamed node says on the canvas, such as "low-pass 5 Hz". */
  label?(this: void, settings: Values<F>): string;
}

export function describeNode<F extends Fields>(spec: NodeSpec<F>): NodeSpec<F> {
  return spec;
}

/** Node-RED puts the variable's value in place of this before a node starts, and leaves it where there is none. */
export const ENVIRONMENT_REFERENCE = /^\$\{.+\}$/;

/** The id by which the editor binds an input to a setting. */
export function inputId(spec: NodeSpec, name: string): string {
  return `${spec.group === "config" ? "node-config-input" : "node-input"}-${name}`;
}

/** `msg.sampleRate` always describes the payload, so it never stands in for a setting. */
export function isFromMessage(spec: NodeSpec, name: string, field: Field): boolean {
  return spec.group !== "config" && !field.fixed && name !== "sampleRate";
}

/** @param source names the value in an error. */
export function parseSetting(field: Field, value: unknown, source: string): unknown {
  if (isBlank(value)) return field.default;
  const result = v.safeParse(field.schema, value);
  if (result.success) return result.output;
  throw badSetting(`${source} must be ${field.expects}, not ${describe(value)}.`);
}

/** The settings as the editor made them, with defaults for the blanks. */
export function readSettings<F extends Fields>(spec: NodeSpec<F>, saved: Record<string, unknown>): Values<F> {
  const entries = Object.entries(spec.settings).map(([name, field]) => {
    const value = saved[name];
    if (typeof value === "string" && ENVIRONMENT_REFERENCE.test(value)) {
      throw badSetting(`The setting "${field.label}" names the environment variable ${value}, which is not set.`);
    }
    return [name, parseSetting(field, value, `The setting "${field.label}"`)];
  });
  return Object.fromEntries(entries) as Values<F>;
}

/** Gives the function that fills a node's blank settings from a message. */
export function messageSettings<F extends Fields>(
  spec: NodeSpec<F>,
  saved: Record<string, unknown>,
): (msg: Record<string, unknown>) => Values<F> {
  const configured = readSettings(spec, saved);
  const open = Object.entries(spec.settings).filter(
    ([name, field]) => isFromMessage(spec, name, field) && isBlank(saved[name]),
  );
  return (msg) => {
    let settings = configured;
    for (const [name, field] of open) {
      if (msg[name] !== undefined) settings = { ...settings, [name]: parseSetting(field, msg[name], `msg.${name}`) };
    }
    return settings;
  };
}
