// Labels for a result that is another quantity than its input, such as a count or a rate of change.
import type { ColumnLabel } from "./signal";

/** A label with another unit, or with none. A name that holds the old unit, as "Weight (g)" does, changes with it. */
export function withUnit({ name, unit: old }: ColumnLabel, unit: string | undefined): ColumnLabel {
  const bracketed = [`(${old})`, `[${old}]`].find((text) => old && name.includes(text));
  if (!bracketed) return { name, unit };
  const replacement = unit ? `${bracketed[0]}${unit}${bracketed.at(-1)}` : "";
  return { name: name.replace(bracketed, () => replacement).trim() || name, unit };
}
