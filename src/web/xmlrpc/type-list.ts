// The types that a user names for a call's parameters. Bundled into the editor too, so it uses nothing of Node.

export const TYPE_NAMES = ["auto", "int", "i8", "double", "boolean", "string", "dateTime", "base64"] as const;

export type TypeName = (typeof TYPE_NAMES)[number];

/** From text such as "string, double". Undefined where a word is no type. */
export function readTypeList(text: string): TypeName[] | undefined {
  const words = text.toLowerCase().match(/[^\s,]+/g) ?? [];
  const names = words.map((word) => TYPE_NAMES.find((name) => name.toLowerCase() === word));
  return names.every((name) => name !== undefined) ? names : undefined;
}
