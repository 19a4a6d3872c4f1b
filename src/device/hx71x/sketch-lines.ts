// Reads what other people's sketches print, and tells their readings from their banners.
import { badInput, describe } from "../../base/errors";

export interface PrintedField {
  /** In lower case; empty for a bare number. */
  label: string;
  /** NaN for Arduino's "nan", "inf" and "ovf". */
  value: number;
  unit?: string;
}

const UNIT = String.raw`[mk]?g|grams?|lbs?|oz|[hk]?Pa|m?bar|psi|mmHg|[cm]mH2O|mV|N|%|°?[CF]`;
/** A number on its own, so not the 711 of HX711, the 10 of get_units(10) or a part of 0.5.2, and then any unit. */
const NUMBER = new RegExp(
  String.raw`(?<![\w.(+-])([-+]?(?:\d+(?:\.\d+)?(?:e[-+]?\d+)?|nan|inf|ovf))` +
    String.raw`(?:[ \t,]?(${UNIT})(?!\w|\s*[:=]))?(?![\w.:/-])`,
  "gi",
);
const SEPARATORS = /^[\s,;|"{}]*$/;
const BEFORE_LABEL = /^[\s,;|"{>]+/;
/** The time that the Arduino IDE's serial monitor can put before each line. */
const MONITOR_TIME = /^\d\d:\d\d:\d\d\.\d{3} -> /;
const FAMILIAR_LABEL =
  /^(|(hx71\w+ |one )?reading|units|value|get_units\(\d+\)|load_cell.* output val|weight|pressure|raw|counts)$/;
/** Sketches print these beside their readings, or once as they start. */
const OTHER_LABEL =
  /version|firmware|factor|calib|offset|baud|(?<![a-z])(zero|tare|gain|rate|pin|time|timestamp|millis|ms)(?![a-z])/;

/** As in "1,25 kg", but not in OpenScale's "4211,1.25,kg,". */
const MAYBE_DECIMAL_COMMA = /(?<![\d.])\d+,\d+(?![\d.]|,[a-z])/i;
/** Where something else parts the fields, a comma between digits is inside a number, whichever field is wanted. */
const COMMA_IN_NUMBER = /^(?=.*\d,\d).*(;|"\d+,\d)/;

/** Lines in one form after which it counts as the sketch's way to print a reading. */
const LINES_TO_ESTABLISH = 3;
const MAX_FORMS = 32;

function labelOf(gap: string, wanted: string | undefined): string | undefined {
  const text = gap.replace(BEFORE_LABEL, "").trimEnd().toLowerCase();
  if (text.endsWith(":") || text.endsWith("=")) return text.slice(0, -1).replace(/"$/, "").trimEnd();
  // With no colon, words before a number are mostly prose: "Starting in 3".
  return FAMILIAR_LABEL.test(text) || text === wanted ? text : undefined;
}

/** The numbers of a line with their labels, or none where it is prose. `wanted` is a label that needs no colon. */
function printedFields(line: string, wanted?: string): PrintedField[] {
  const text = line.replace(MONITOR_TIME, "");
  const fields: PrintedField[] = [];
  let end = 0;
  NUMBER.lastIndex = 0;
  for (let match = NUMBER.exec(text); match; match = NUMBER.exec(text)) {
    const label = labelOf(text.slice(end, match.index), wanted);
    // Then the number is a part of the next label: "Load_cell 1 output val:".
    if (label === undefined) continue;
    fields.push({ label, value: Number(match[1]), unit: match[2] });
    end = NUMBER.lastIndex;
  }
  const isProse = fields.at(-1)?.label === "" && !SEPARATORS.test(text.slice(end));
  return isProse ? [] : fields;
}

function likeliestField(fields: PrintedField[], line: string): PrintedField | undefined {
  const named = fields.filter(({ label, unit }) => label !== "" || unit !== undefined);
  const candidates = named.filter(({ label }) => !OTHER_LABEL.test(label));
  if (named.length > 0 && candidates.length === 0) return undefined;
  if (fields.length > 1 && (named.length === 0 || MAYBE_DECIMAL_COMMA.test(line))) {
    throw badInput(
      `Cannot tell which number in ${describe(line)} is the reading. ` +
        "Set the field to its position, counting from 1. A decimal comma must be a point.",
    );
  }
  return candidates.find(({ label }) => FAMILIAR_LABEL.test(label)) ?? candidates[0] ?? fields[0];
}

/** Follows one sketch. It learns the form of its readings, and from then on takes no other line for one. */
export class SketchReader {
  private readonly position: number | undefined;
  private readonly label: string | undefined;
  private readonly sightings = new Map<string, number>();
  private established: string | undefined;

  /** @param field a label or a part of one, or a position from 1. Without it, the likeliest number is taken. */
  constructor(field?: string) {
    const wanted = field?.trim().toLowerCase();
    if (wanted && /^\d+$/.test(wanted)) this.position = Number(wanted);
    else this.label = wanted?.replace(/\s*[:=]$/, "");
  }

  /** The reading in a line, or undefined for any other line. */
  read(line: string): PrintedField | undefined {
    const fields = printedFields(line, this.label);
    const chosen = this.choose(fields, line);
    if (!chosen) return undefined;
    if (COMMA_IN_NUMBER.test(line)) {
      throw badInput(`A number in ${describe(line)} holds a comma. Print it with a decimal point and no grouping.`);
    }
    const isFamiliar =
      this.label !== undefined || fields.length > 1 || FAMILIAR_LABEL.test(chosen.label) || /^\w+:\S+$/.test(line);
    return this.accepts(fields.map(({ label }) => label).join("\n"), isFamiliar) ? chosen : undefined;
  }

  private choose(fields: PrintedField[], line: string): PrintedField | undefined {
    const { label: wanted, position } = this;
    if (position !== undefined) {
      return fields.every(({ label }) => OTHER_LABEL.test(label)) ? undefined : fields[position - 1];
    }
    if (wanted === undefined) return likeliestField(fields, line);
    return (
      fields.find(({ label }) => label === wanted) ??
      fields.find(({ label }) => label.includes(wanted) && !OTHER_LABEL.test(label))
    );
  }

  /** A banner comes once, and readings repeat. A new form takes over when the established one has stopped. */
  private accepts(form: string, isFamiliar: boolean): boolean {
    if (form === this.established) {
      if (this.sightings.size > 0) this.sightings.clear();
      return true;
    }
    if (this.sightings.size >= MAX_FORMS) this.sightings.clear();
    const count = (this.sightings.get(form) ?? 0) + 1;
    this.sightings.set(form, count);
    if (count < LINES_TO_ESTABLISH) return this.established === undefined && (isFamiliar || count > 1);
    this.established = form;
    this.sightings.clear();
    return true;
  }
}
