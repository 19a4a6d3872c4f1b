// The settings that every widget has. The Dashboard's layout tools read and write them under these names.
import * as v from "valibot";
import { config, number, structured, text } from "../settings/fields";

const SIZE = { min: 0, max: 1000, integer: true, fixed: true, placeholder: "automatic" } as const;

export const placement = {
  group: config("ui-group", { label: "Group", required: true }),
  width: number({ ...SIZE, label: "Width", unit: "columns" }),
  height: number({ ...SIZE, label: "Height", unit: "rows" }),
  label: text({ label: "Title", fixed: true }),
  /** Set by dragging in the Dashboard's sidebar. A new widget goes last in its group. */
  order: structured(v.pipe(v.union([v.number(), v.string()]), v.transform(Number), v.finite()), {
    label: "Order",
    expects: "a number",
    default: Number.MAX_SAFE_INTEGER,
    fixed: true,
  }),
};

/** Spread last, so that it ends the folded settings. */
export const styling = {
  className: text({ label: "CSS class", fixed: true, advanced: true }),
};
