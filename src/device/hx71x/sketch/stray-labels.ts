// Labels that are not where they belong: on the line before their number, or run into it.
import { printedFields } from "./fields";
import type { PrintedField } from "./labels";

const HEADING = /[:=：]\s*$/;
/** As in "W350.5" or Python's "b'350.5\r\n'". The number is the line's only one. */
const GLUED = /^(\D*\p{L}['"]?)(-?\d+(?:\.\d+)?)(?:\\[rn]|['"])*(\D*)$/u;
/** A name such as HX711 stays as it is, and a count of attempts only rises. A reading goes both ways. */
const LEAST_RISES_AND_FALLS = 2;

/** The label in a line such as "Weight:", which may be that of a number on the next line. */
export function headingOf(line: string): string | undefined {
  const fields = HEADING.test(line) ? printedFields(`${line} 0`) : [];
  return fields.length === 1 && fields[0].name !== "" ? fields[0].name : undefined;
}

export function isLoneNumber(fields: PrintedField[]): boolean {
  return fields.length === 1 && fields[0].name === "" && !fields[0].isLoose;
}

/** Tells a reading that follows its label with no space from a word that ends in digits. */
export class GluedLabel {
  private label = "";
  private last = NaN;
  private rises = 0;
  private falls = 0;
  private known: string | undefined;

  /** Learns from a line in which no number was found. */
  watch(line: string): void {
    const [, label, digits] = GLUED.exec(line) ?? [];
    const value = Number(digits);
    // A dash may only part the two, until the label has been seen without one.
    if (!(value >= 0)) return;
    if (label !== this.label) [this.label, this.last, this.rises, this.falls] = [label, value, 0, 0];
    if (value > this.last) this.rises++;
    if (value < this.last) this.falls++;
    this.last = value;
    if (Math.min(this.rises, this.falls) >= LEAST_RISES_AND_FALLS) this.known = label;
  }

  /** The line with a colon after its label, once that is known to be one. */
  parted(line: string): string {
    if (this.known === undefined) return line;
    const [, label, digits, rest] = GLUED.exec(line) ?? [];
    return label === this.known ? `${label.replace(/['"]$/, "")}: ${digits}${rest}` : line;
  }
}
