// What the reader made of a table. Flows get it as `msg.readAs`.
import { shorten } from "../base/errors";
import { counted } from "../base/format";

export interface ReadAs {
  /** The instrument or program whose layout was recognised. */
  layout?: string;
  /** Absent where the rows were read as evenly spaced samples. */
  xColumn?: string;
  yColumns: string[];
  /** A unit of time, "date", or whatever else the heading gives, such as "Hz". */
  xUnit?: string;
  /** The zone in which dates without one of their own were read. */
  timeZone?: string;
  /** The settings that the table left open, and for which a value was assumed. */
  guessed: ("xColumn" | "yColumn" | "xUnit" | "dateOrder" | "timeZone")[];
  /** Columns of values that were not read. */
  leftOut: string[];
  /** Lines among the data that were no data. */
  skippedLines: number;
  /** What may make the result wrong, such as a clock that restarts. */
  warnings: string[];
}

/** For a result in hertz, which a wrong guess at the unit of x spoils. Plain x and y are in ms by convention. */
export function warnOfGuessedHertz(readAs: ReadAs | undefined): ReadAs | undefined {
  if (!readAs?.guessed.includes("xUnit") || readAs.xColumn === "x" || readAs.warnings.length > 0) return readAs;
  const warning = `Hertz rest on a guess: "${readAs.xColumn}" was taken to be in ${readAs.xUnit}. Set "Unit of x".`;
  return { ...readAs, warnings: [warning] };
}

/** A few words for a node's status: "Temp by Time, 2 columns left out". Empty for plain x and y with nothing to add. */
export function summarize(readAs: ReadAs): string {
  const { xColumn, yColumns, xUnit, guessed, leftOut, skippedLines, warnings } = readAs;
  const values = yColumns.length > 2 ? counted(yColumns.length, "column") : shorten(yColumns.join(", "), 30);
  const isPlain = xColumn === "x" && values === "y";
  return [
    !isPlain && values + (xColumn === undefined ? "" : ` by ${shorten(xColumn, 20)}`),
    guessed.includes("xUnit") && !isPlain && `x guessed as ${xUnit}`,
    leftOut.length > 0 && `${counted(leftOut.length, "column")} left out`,
    skippedLines > 0 && `${counted(skippedLines, "line")} skipped`,
    warnings.length > 0 && shorten(warnings[0].split(/[.:] /)[0], 40),
  ]
    .filter(Boolean)
    .join(", ");
}
