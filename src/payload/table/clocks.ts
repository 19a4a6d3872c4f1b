// Tells the columns that say the time once more from those that measure something.
import { epochUnitOf, SECONDS } from "../signal";
import { clockBeside, isNumericDate, joinDateParts } from "./date-parts";
import type { ColumnProfile } from "./profile";
import { isNumericTime, type XChoice } from "./x-choice";

/** Fewer steps than this keep pace by chance. */
const TELLING_STEPS = 8;
/** Hours with three decimals step by 0.016 or 0.017 in a minute. */
const PACE_TOLERANCE = 0.05;
/** Times since 1970 that differ by less than this share lie within some weeks. */
const NEAR_SHARE = 0.001;

const TIME_UNIT_WORD = /(^| )(days|hours|hrs|minutes|secs|seconds|(nano|micro|milli)seconds)( |$)/;
const PART_OF_SECOND = /^(nano|micro|milli)seconds$/;

/** The x of each sampled row in ms, where x is a date, a time of day or a time since 1970. */
function sampledMs({ form, columns, parts }: XChoice): number[] | undefined {
  if (parts)
    return [
      ...joinDateParts(
        parts,
        parts.map(({ column }) => Float64Array.from(column.numbers)),
      ),
    ];
  const { kind, numbers, values } = columns[columns.length - 1];
  if (kind === "time") return numbers;
  const unit = form === "number" ? epochUnitOf(values[0]) : undefined;
  return unit && numbers.map((value) => 1000 * SECONDS[unit] * value);
}

/** Whether a column goes up as the time does, in some unit of time. */
function keepsPace({ numbers }: ColumnProfile, timesMs: number[], leastSteps: number): boolean {
  const secondsPerUnit = timesMs
    .slice(1)
    .flatMap((time, row) =>
      time > timesMs[row] ? [(time - timesMs[row]) / 1000 / (numbers[row + 1] - numbers[row])] : [],
    );
  const fitsUnit = (seconds: number): boolean =>
    secondsPerUnit.filter((each) => Math.abs(each / seconds - 1) < PACE_TOLERANCE).length >=
    0.8 * secondsPerUnit.length;
  return secondsPerUnit.length >= leastSteps && Object.values(SECONDS).some(fitsUnit);
}

/** Whether a column of numbers that is not x is a clock too: an uptime, the local time beside UTC, or a sunrise. */
export function isFurtherClock(column: ColumnProfile, x: XChoice | undefined, all: ColumnProfile[]): boolean {
  const { words, nameKind, values, index } = column;
  const isOpen = words === undefined || words === "t" || TIME_UNIT_WORD.test(words);
  const timesMs = x && isOpen ? sampledMs(x) : undefined;
  // Beside a true time, t is a temperature as often as not.
  if (words === "t" && timesMs) return keepsPace(column, timesMs, 1) || epochUnitOf(values[0]) !== undefined;
  if (isNumericTime(column) || (timesMs && PART_OF_SECOND.test(words ?? ""))) return true;
  if (!x || (nameKind !== "other" && nameKind !== "timelike") || column.unit !== undefined) return false;
  const [start] = x.columns[0].values;
  const isEpoch = x.form === "number" && isNumericTime(x.columns[0]) && epochUnitOf(start) !== undefined;
  if (isEpoch && Math.abs(values[0] / start - 1) < NEAR_SHARE) return true;
  if (!isOpen) return false;
  const before = index > 0 ? all[index - 1] : undefined;
  const isDate = isNumericDate(column) || (before && isNumericDate(before) && clockBeside(before, [column]));
  if (isDate && words === undefined) return true;
  return timesMs !== undefined && keepsPace(column, timesMs, TELLING_STEPS);
}
