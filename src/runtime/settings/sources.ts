// How a flow file says where a setting's value comes from. Bundled into the editor, so it uses nothing of Node.
import { isBlank } from "../../base/values";

/** The values of `<name>Type`, as in the core nodes. With any other, such as `num`, `<name>` is the value itself. */
export const SOURCE_TYPES = ["msg", "flow", "global", "env", "jsonata"] as const;

export interface TypedSource {
  type: (typeof SOURCE_TYPES)[number];
  expression: string;
}

export function sourceOf(saved: Record<string, unknown>, name: string): TypedSource | undefined {
  const type = SOURCE_TYPES.find((known) => known === saved[`${name}Type`]);
  const expression = saved[name];
  return type && { type, expression: isBlank(expression) ? "" : `${expression as string}`.trim() };
}

export function describeSource({ type, expression }: TypedSource): string {
  if (type === "jsonata") return `the expression ${expression}`;
  return type === "env" ? `the environment variable ${expression}` : `${type}.${expression}`;
}

/** True for a node that was saved without `fromMessage`. The editor saves false on a new one. */
export function takesBlanksFromMessage({ fromMessage }: Record<string, unknown>): boolean {
  return !/^(false|0)$/i.test(String(fromMessage));
}
