// What the editor can tell of a node's settings, as a flow file holds them, before any message has come.
import { messageOf } from "../../base/errors";
import { isBlank } from "../../base/values";
import type { Field } from "../settings/fields";
import { sourceOf, takesBlanksFromMessage, type TypedSource } from "../settings/sources";
import {
  ENVIRONMENT_REFERENCE,
  type Fields,
  isFromMessage,
  mayBeTyped,
  type NodeSpec,
  parseSetting,
  type Values,
} from "../settings/spec";

type Saved = Record<string, unknown>;

declare const RED: { utils: { validateTypedProperty(value: string, type: string, options: object): true | string } };

/** A value for a label or a preview: one that is wrong, or names an environment variable, counts as blank. */
export function readValue(field: Field, value: unknown): unknown {
  try {
    return parseSetting(field, value, "");
  } catch {
    return field.default;
  }
}

/** As `readValue`, for all settings. One with a typed source counts as blank too. */
export function readLeniently<F extends Fields>(spec: NodeSpec<F>, saved: Saved): Values<F> {
  const entries = Object.entries(spec.settings).map(([name, field]) => [
    name,
    readValue(field, sourceOf(saved, name) ? "" : saved[name]),
  ]);
  return Object.fromEntries(entries) as Values<F>;
}

function namesVariable(value: unknown): boolean {
  return typeof value === "string" && ENVIRONMENT_REFERENCE.test(value);
}

/** Calls a function of the settings, and lists those that it read whose value is known only at run time. */
function evaluate<Result>(
  spec: NodeSpec,
  saved: Saved,
  compute: (values: Values<Fields>) => Result,
): { result: Result; unknown: string[] } {
  const unknown: string[] = [];
  const watched = new Proxy(readLeniently(spec, saved), {
    get(values, name: string): unknown {
      if (sourceOf(saved, name) || namesVariable(saved[name])) unknown.push(name);
      return values[name];
    },
  });
  return { result: compute(watched), unknown };
}

/** A row whose condition rests on a value that comes later may apply, so it is shown. */
export function applies(spec: NodeSpec, saved: Saved, { when }: Pick<Field, "when">): boolean {
  if (!when) return true;
  const { result, unknown } = evaluate(spec, saved, when);
  return result || unknown.length > 0;
}

/** Undefined where the label would show a default in place of a value that comes later. */
export function labelOf(spec: NodeSpec, saved: Saved): string | undefined {
  if (!spec.label) return undefined;
  const { result, unknown } = evaluate(spec, saved, spec.label);
  return unknown.some((name) => spec.settings[name]?.default !== undefined) ? undefined : result;
}

/** Whether `msg.<name>` would fill this setting if it were blank. */
export function isOpenToMessage(spec: NodeSpec, saved: Saved, name: string): boolean {
  return takesBlanksFromMessage(saved) && isFromMessage(spec, name, spec.settings[name]);
}

function isRequired(spec: NodeSpec, saved: Saved, name: string): boolean {
  const { required = false, when } = spec.settings[name];
  if (isOpenToMessage(spec, saved, name)) return false;
  const { result, unknown } = evaluate(
    spec,
    saved,
    (values) => when?.(values) !== false && (typeof required === "function" ? required(values) : required),
  );
  return result && unknown.length === 0;
}

export function problemWith(field: Field, value: unknown): string | undefined {
  if (namesVariable(value)) return undefined;
  try {
    parseSetting(field, value, field.label);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function problemWithSource(spec: NodeSpec, field: Field, { type, expression }: TypedSource): string | undefined {
  if (type !== "env" && !mayBeTyped(spec, field)) return `${field.label} is set in the editor only.`;
  if (expression === "") return `${field.label} names nothing to read.`;
  const verdict = RED.utils.validateTypedProperty(expression, type, { label: field.label });
  return verdict === true ? undefined : verdict;
}

/** Why a setting would stop the node, in a sentence. */
export function problemIn(spec: NodeSpec, saved: Saved, name: string): string | undefined {
  const [field, source] = [spec.settings[name], sourceOf(saved, name)];
  if (source) return problemWithSource(spec, field, source);
  if (isBlank(saved[name])) return isRequired(spec, saved, name) ? `${field.label} is required.` : undefined;
  if (name === "property") return problemWithSource(spec, { ...field, fixed: false }, propertySource(saved));
  return problemWith(field, saved[name]);
}

function propertySource({ property }: Saved): TypedSource {
  return { type: "msg", expression: String(property).trim() };
}
