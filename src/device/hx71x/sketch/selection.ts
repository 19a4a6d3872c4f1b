// The `field` setting: which numbers it picks, and how to name a number in it.
import { badInput, describe, type LabError, shorten } from "../../../base/errors";
import { isSetting, type PrintedField } from "./labels";

/** A label in lower case, or a position. */
export type Selector = string | number;

export function selectorOf(field: string): Selector {
  const text = field.trim().toLowerCase();
  return /^\d+$/.test(text) ? Number(text) : text.replace(/\s*[:=]$/, "");
}

/** A whole label is preferred to a last key of JSON, and that to a part of a label. */
export function select(fields: PrintedField[], wanted: Selector): PrintedField[] {
  if (typeof wanted === "number") {
    const isBanner = fields.every((field) => field.isLoose || isSetting(field));
    return isBanner ? [] : fields.slice(wanted - 1, wanted);
  }
  const tests = [
    (label: string) => label === wanted,
    (label: string) => label.endsWith(`.${wanted}`),
    (label: string) => label.includes(wanted) && (!isSetting({ name: label }) || isSetting({ name: wanted })),
  ];
  for (const test of tests) {
    const found = fields.filter(({ name }) => test(name.toLowerCase()));
    if (found.length > 0) return found;
  }
  return [];
}

/** What to set `field` to, to read this number of a line. */
export function fieldSetting(field: PrintedField, fields: PrintedField[]): string {
  const isUnique = fields.filter(({ name }) => name === field.name).length === 1;
  return isUnique && /\p{L}/u.test(field.name) ? field.name : String(fields.indexOf(field) + 1);
}

export function undecided(where: string, names: string[]): LabError {
  return badInput(
    `Cannot tell which number in ${where} is the reading. Set the field to one of ` +
      `${shorten(names.map(describe).join(", "), 160)}, or list the cells to add up. A decimal comma must be a point.`,
  );
}

export function undecidedIn(line: string, rivals: PrintedField[], fields: PrintedField[]): LabError {
  const names = rivals.map((field) => fieldSetting(field, fields));
  return undecided(describe(line), names);
}
