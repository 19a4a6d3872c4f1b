// Settings that are a length of time. Bundled into the editor too, so it uses nothing of Node.
import * as v from "valibot";
import { parseDuration, type TimeUnit } from "../../base/duration";
import { type Defaulted, type Field, type FieldOptions, number, type NumberOptions } from "./fields";

const AS_TEXT = 'or a time such as "90 s" or "10 min"';

function durationIn(value: unknown, unit: TimeUnit): number | undefined {
  return typeof value === "string" ? parseDuration(value, unit) : undefined;
}

/** A number in `unit`, or text with a unit of its own. The node gets a number in `unit`, as are the bounds. */
export function duration<Options extends NumberOptions & { unit: TimeUnit }>(
  options: Options,
): Defaulted<Options, number> {
  const plain = number(options);
  const schema = v.pipe(
    v.unknown(),
    v.transform((value) => durationIn(value, options.unit) ?? value),
    plain.schema,
  );
  return { ...plain, kind: "duration", schema, expects: `${plain.expects}, ${AS_TEXT}` };
}

/** A distance along an axis: a bare number is in the axis's own unit. */
export type Span = number | { ms: number };

/** A positive `Span`. `unit` names what a bare number is in, such as "unit of x". */
export function span(options: FieldOptions & { unit: string }): Field<Span | undefined> {
  const plain = number({ ...options, above: 0 });
  const timed = v.pipe(
    v.unknown(),
    v.transform((value): unknown => durationIn(value, "ms")),
    plain.schema,
    v.transform((ms) => ({ ms })),
  );
  return {
    ...plain,
    kind: "duration",
    schema: v.union([plain.schema, timed]),
    expects: `${plain.expects}, ${AS_TEXT}`,
  };
}
