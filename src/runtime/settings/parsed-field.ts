// Bundled into the editor too, so it uses nothing of Node.
import * as v from "valibot";
import type { Field, FieldOptions } from "./fields";

/**
 * A box of lines with a small grammar of its own, such as a list of corners. The node gets what `parse` makes of the
 * text, or of the data that a message gives in its place. `parse` gives undefined for a value that is wrong.
 */
export function parsedLines<T>(
  parse: (value: unknown) => T | undefined,
  options: FieldOptions & { expects: string },
): Field<T | undefined> {
  const schema = v.pipe(
    v.unknown(),
    v.transform(parse),
    v.check((parsed) => parsed !== undefined),
  );
  return { ...options, kind: "lines", default: undefined, schema };
}
