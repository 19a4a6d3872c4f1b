// What an entry of the table of known layouts holds.
import type { ColumnLabel } from "../signal";
import type { Block } from "./block";
import type { Notes } from "./notes";
import type { TableHints } from "./select";

/** What the general rules found. */
export interface FoundTable extends Pick<Block, "labels" | "width" | "valueColumns"> {
  /** The cells of each row above the data, or of the first rows where the notes stand beside it. */
  notes: string[][];
}

export interface LayoutFacts extends Pick<TableHints, "x" | "y" | "keys"> {
  labels?: ColumnLabel[];
  notes?: Notes;
  /** Columns that hold no data, whatever they look like. */
  ignored?: number[];
}

export interface Layout {
  name: string;
  /** Matches from the start of one of the file's first lines, in either case, with commas for delimiters and no quotes. */
  signature: RegExp;
  /** Changes each line before anything else is done. */
  rewrite?: (line: string) => string;
  /** How many columns at the left hold notes. */
  noteColumns?: number;
  /** A cell that only a header has, where a file may hold several tables. */
  headerCell?: string;
  read?: (table: FoundTable) => LayoutFacts;
}

/** The row of notes that starts with a key, with the key. */
export function noteRow({ notes }: FoundTable, key: string): string[] {
  return notes.findLast(([first]) => first === key) ?? [];
}
