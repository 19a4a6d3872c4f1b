// Names that are written over two lines, as "Hi" above "Temp" and "Low" above "Temp". The upper line counts only where
// the lower has a name twice, and the two together tell more columns apart.
import type { ColumnLabel } from "../signal";
import { kindOfCell } from "./cells";

/** With spaces between the columns, this share of the upper words has to end within a place of a name's end. */
const ALIGNED_SHARE = 0.6;

/**
 * @param upper the cells above the names.
 * @param columns those that have a name and are no time.
 */
export function withUpperNames(labels: ColumnLabel[], upper: string[], columns: number[]): ColumnLabel[] {
  const distinct = (all: ColumnLabel[]): number =>
    new Set(columns.map((index) => `${all[index]?.name} ${all[index]?.unit}`)).size;
  const words = columns.map((index) => upper[index]).filter(Boolean);
  const isNames = words.length > columns.length / 2 && words.every((word) => kindOfCell(word) === "text");
  if (!isNames || distinct(labels) === columns.length) return labels;
  const stacked = labels.map((label, index) =>
    columns.includes(index) && upper[index] ? { ...label, name: `${upper[index]} ${label.name}`.trim() } : label,
  );
  return distinct(stacked) > distinct(labels) ? stacked : labels;
}

/** The words of `upper` that stand over each word of `lower`, in columns that are lined up on the right. */
export function wordsAbove(upper: string, lower: string): string[] {
  const endOf = (word: RegExpExecArray): number => word.index + word[0].length;
  const ends = [...lower.matchAll(/\S+/g)].map(endOf);
  const words = [...upper.matchAll(/\S+/g)];
  const aligned = words.filter((word) => ends.some((end) => Math.abs(endOf(word) - end) <= 1));
  if (aligned.length < ALIGNED_SHARE * words.length) return [];
  const columnOf = (word: RegExpExecArray): number => ends.findIndex((end) => endOf(word) <= end + 1);
  const columns = words.map(columnOf);
  return ends.map((_, column) => words.filter((_word, at) => columns[at] === column).join(" "));
}
