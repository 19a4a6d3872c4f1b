// Reads the x of a table from its one or several columns, and finds the time base: the unit of x, and its zone.
import { formatNumber } from "../../base/format";
import { DAY_MS, isoTime, zoneName } from "../../base/time-zone";
import { isBlank } from "../../base/values";
import { typicalStep } from "../../signal/series";
import type { ReadAs } from "../read-as";
import {
  type Axis,
  axisOf,
  type ColumnLabel,
  epochUnitOf,
  type ReadOptions,
  SECONDS,
  type TimeUnit,
  unitOfAxis,
} from "../signal";
import { type ClockReader, clockReaderOf, evidentClock, isNumericDate, joinDateParts } from "./date-parts";
import { fromPackedDate, fromSerialDate, isSerialDate } from "./dates";
import { isUnit, timeUnitIn, timeUnitOf } from "./names";
import { dateOrderIn, type Notes, zoneIn } from "./notes";
import { type CellReader, NumberColumn, type Place } from "./number-column";
import type { ColumnProfile } from "./profile";
import { TimeColumn } from "./time-column";
import { wallTimeReader } from "./wall-times";
import { isNumericTime, LOGGED_ROWS, SWEPT_NAME, type XChoice } from "./x-choice";

/** What the heading of a column of times says where 05:30 is minutes and seconds. */
const MINUTES_AND_SECONDS = /(?<![h:])\b(mm?|min):(ss?|sec)\b/i;
/** The spreadsheet's days of 2000 and 2050. */
const LIKELY_SERIALS = [36_526, 54_789];

/** Two sensors that share each time repeat it in half of the rows. */
const REPEAT_SHARE = 0.45;
const FEW_REPEATS = 4;

export interface XValues {
  values: Float64Array;
  axis: Axis;
  label: ColumnLabel;
  sampleRateHz?: number;
  readAs: Pick<ReadAs, "xUnit" | "timeZone" | "guessed">;
}

/** x from the interval that a file's notes give, in seconds. @param steps each row's number of intervals. */
export function fromTimeBase(steps: Float64Array, { intervalS = 1, startS = 0, isIntervalGuessed }: Notes): XValues {
  // Dividing by a whole rate gives 0.3 where multiplying by its step gives 0.30000000000000004.
  const sampleRateHz = Number((1 / intervalS).toPrecision(15));
  const first = Number((startS * sampleRateHz).toPrecision(15));
  for (let i = 0; i < steps.length; i++) steps[i] = (first + steps[i]) / sampleRateHz;
  const readAs: XValues["readAs"] = { xUnit: "s", guessed: isIntervalGuessed ? ["xUnit"] : [] };
  return {
    values: steps,
    axis: axisOf(steps, { unit: "s" }),
    label: { name: "time", unit: "s" },
    sampleRateHz,
    readAs,
  };
}

/** The unit in which a column steps by the interval that the notes give. */
function unitOfStep(
  { evenStep = NaN, unit }: ColumnProfile,
  { intervalS = NaN, isIntervalGuessed }: Notes,
): TimeUnit | undefined {
  if (isIntervalGuessed || unit !== undefined) return undefined;
  return (Object.keys(SECONDS) as TimeUnit[]).find(
    (each) => Math.abs((evenStep * SECONDS[each]) / intervalS - 1) < 0.01,
  );
}

function mayBeSerialDays(x: Float64Array): boolean {
  if (!(x[0] >= LIKELY_SERIALS[0] && x[0] < LIKELY_SERIALS[1] && typicalStep(x) <= 1)) return false;
  return x.every((days) => isSerialDate(days) || Number.isNaN(days));
}

/** Whether the numbers of a column such as "Timestamp" are a spreadsheet's days, and no count of seconds or ms. */
function areSerialDays({ words = "" }: ColumnProfile, x: Float64Array): boolean {
  if (!mayBeSerialDays(x)) return false;
  const isOff = (value: number, tolerance: number): boolean => Math.abs(value - Math.round(value)) > tolerance;
  // Whole seconds are odd fractions of a day.
  const areWholeSeconds = !x.some((days) => isOff(days * 86_400, 0.1));
  // A spreadsheet may show only five decimals, which is 0.9 s.
  const areWholeMinutes = !x.some((days) => isOff(days * 1440, 0.01));
  return ((areWholeSeconds || areWholeMinutes) && x.some((days) => isOff(days * 1000, 0.01))) || /stamp/.test(words);
}

export class XReader {
  /** The columns that have a reader: all of x, but for the time of day beside a date in text, which is read with it. */
  readonly columns: ColumnProfile[];
  readonly readers: CellReader[];
  /** For a time of day that is a number. */
  private readonly clockMs: ClockReader | undefined;
  private readonly namedZone: string | undefined;
  private readonly zone: string | undefined;

  constructor(
    private readonly choice: XChoice,
    private readonly options: ReadOptions,
    private readonly notes: Notes,
    placeOf: (column: ColumnProfile) => Place,
    capacity: number,
  ) {
    const { form, columns, fraction } = choice;
    const heading = columns.map(({ name, unit = "" }) => `${name} ${unit}`).join(" ");
    this.clockMs = form !== "parts" && columns.length > 1 ? clockReaderOf(columns[1]) : undefined;
    this.namedZone = zoneIn(heading) ?? notes.timeZone;
    this.zone = this.namedZone ?? options.timeZone;
    const timeOptions = {
      dateOrder: options.dateOrder,
      headingOrder: dateOrderIn(`${heading} ${notes.dateFormat ?? ""}`, columns[0].cells.join(" ")),
      timeZone: this.zone,
      isMinutes: MINUTES_AND_SECONDS.test(heading),
    };
    this.columns = form === "time" ? [columns[0], ...(fraction ? [fraction.column] : [])] : columns;
    this.readers = this.columns.map((column, i) =>
      (form === "time" && i === 0) || column.kind === "time"
        ? new TimeColumn(timeOptions, placeOf(column), capacity)
        : new NumberColumn(options.decimal, placeOf(column), capacity),
    );
  }

  /** The cell for a date in text whose time of day is in another column. */
  dateWithClock(date: unknown, clock: unknown): unknown {
    if (typeof date !== "string") return date;
    if (date.trim() === "" || isBlank(clock) || (typeof clock !== "string" && typeof clock !== "number"))
      return undefined;
    const ms = this.clockMs?.(Number(String(clock).replace(",", "."))) ?? NaN;
    if (Number.isNaN(ms)) return `${date} ${String(clock)}`;
    return `${date} ${Math.floor(ms / 3_600_000)}${new Date(Math.round(ms)).toISOString().slice(13, -1)}`;
  }

  /** @param sampleRateHz as the message gives it. */
  finish(commaHint: boolean | undefined, sampleRateHz: number | undefined): XValues {
    const { columns } = this.choice;
    const [first] = this.readers;
    if (first instanceof TimeColumn) return this.finishTimes(first, commaHint);
    const parts = (this.readers as (NumberColumn | TimeColumn)[]).map((reader) =>
      reader instanceof TimeColumn ? reader.finish().map((ms) => ms % DAY_MS) : reader.finish(commaHint),
    );
    const [x] = parts;
    const [column] = columns;
    const last = columns[columns.length - 1];
    if (this.choice.parts) return this.dates(joinDateParts(this.choice.parts, parts));
    const label = { name: column.name, unit: column.unit ?? (first as NumberColumn).unit };
    const unit = this.options.xUnit ?? timeUnitIn(label);
    const mayBeDate = !unit && (column.nameKind === "time" || column.nameKind === "timelike");
    const isPacked = mayBeDate && column.values.every((value) => value > 1e11 && !Number.isNaN(fromPackedDate(value)));
    const isDate = isPacked || (isNumericDate(column) && (!unit || last !== column));
    if (isDate || (mayBeDate && areSerialDays(column, x))) {
      const clockMs = (row: number): number => (last === column ? 0 : (this.clockMs?.(parts[1][row]) ?? parts[1][row]));
      const wallTimes = x.map(
        (date, row) => (date < 1e6 ? fromSerialDate(date) : fromPackedDate(date)) + Math.round(clockMs(row)),
      );
      return this.dates(wallTimes, !isDate);
    }
    const clockMs =
      unit || column.nameKind === "quantity" || column.nameKind === "counter" ? undefined : evidentClock(column);
    if (clockMs) return this.timesOfDay(x.map(clockMs), ["xUnit"]);
    const isCount = column.nameKind === "counter" || (column.counts && !isNumericTime(column));
    if (!unit && isCount && this.notes.intervalS) return fromTimeBase(x, this.notes);
    return this.finishNumbers(x, label, sampleRateHz);
  }

  warnings(x: XValues): string[] {
    return [...this.orderWarnings(x), ...this.unitWarnings(x)];
  }

  /** Says where the numbers of a time with no unit speak against the one that was guessed. */
  private unitWarnings({ values, axis, readAs }: XValues): string[] {
    const [column] = this.choice.columns;
    if (axis.isKnown || !readAs.guessed.includes("xUnit") || !isNumericTime(column)) return [];
    const guess = `Unit of x guessed: "${column.name}" was read as ${readAs.xUnit}`;
    if (mayBeSerialDays(values))
      return [`${guess}, but may be a spreadsheet's days. If so, call the column "date". Else set "Unit of x".`];
    // Clocks that count ms count whole ones.
    const isOdd = readAs.xUnit === "ms" && !column.isWhole && values.length > LOGGED_ROWS;
    return isOdd ? [`${guess}, but has decimals, as seconds do. Set "Unit of x".`] : [];
  }

  /** Says where x mostly stands still, or goes both ways. Newest first is an order too. */
  private orderWarnings({ values, axis }: XValues): string[] {
    const { form, columns, isGuess, warning } = this.choice;
    if (warning) return [warning];
    if (form === "number" && !isNumericTime(columns[0]) && !(isGuess && columns[0].isOrdered)) return [];
    let rises = 0;
    let falls = 0;
    let firstFall = 0;
    for (let i = values.length - 1; i > 0; i--) {
      if (values[i] > values[i - 1]) rises++;
      else if (values[i] < values[i - 1]) {
        falls++;
        firstFall = i;
      }
    }
    const repeats = values.length - 1 - rises - falls;
    if (repeats >= Math.max(FEW_REPEATS, REPEAT_SHARE * values.length))
      return [
        `x repeats: ${repeats} of ${values.length} rows have the "${columns[0].name}" of the row before. It may be too coarse, or the rows of several sensors.`,
      ];
    if (falls === 0 || rises === 0) return [];
    const show = (value: number): string => (axis.isDate ? isoTime(value, axis.timeZone) : formatNumber(value, 7));
    const first = `from ${show(values[firstFall - 1])} to ${show(values[firstFall])}`;
    const how = falls === 1 ? `once: ${first}` : `${falls} times: first ${first}`;
    return [`x goes back ${how}. If the clock restarted, the runs are mixed up: send each by itself.`];
  }

  private get label(): ColumnLabel {
    const [{ name, words }, ...others] = this.choice.columns;
    // Dates are written out in a form and zone of their own, which a name such as "Time, GMT-07:00" would belie.
    const isPlain = words && others.length === 0 && !/[([]/.test(name) && !zoneIn(name);
    return { name: isPlain ? name : "time" };
  }

  private finishTimes(reader: TimeColumn, commaHint: boolean | undefined): XValues {
    const values = reader.finish();
    const { fraction } = this.choice;
    if (fraction) {
      const parts = (this.readers[1] as NumberColumn).finish(commaHint);
      for (let row = 0; row < values.length; row++) values[row] += fraction.msPerUnit * (parts[row] || 0);
    }
    if (reader.kind !== "date") return this.timesOfDay(values, []);
    const result = this.moments(values, reader.usesZone);
    if (reader.isOrderGuessed) result.readAs.guessed.push("dateOrder");
    return result;
  }

  private timesOfDay(values: Float64Array, guessed: ReadAs["guessed"]): XValues {
    const label = { ...this.label, unit: "ms" };
    return { values, axis: axisOf(values, { unit: "ms" }), label, readAs: { xUnit: "ms", guessed } };
  }

  private dates(wallTimes: Float64Array, isGuess = false): XValues {
    const toMoment = wallTimeReader(this.zone);
    const result = this.moments(
      wallTimes.map((time) => toMoment(time)),
      true,
    );
    if (isGuess) result.readAs.guessed.push("xUnit");
    return result;
  }

  private moments(values: Float64Array, usesZone: boolean): XValues {
    const { timeZone = "local" } = this.options;
    const isZoneGuess = usesZone && !this.namedZone && timeZone === "local";
    return {
      values,
      axis: { ...axisOf(values, { isDate: true }), timeZone },
      label: this.label,
      readAs: {
        xUnit: "date",
        ...(usesZone && { timeZone: zoneName(this.zone) }),
        guessed: isZoneGuess ? ["timeZone"] : [],
      },
    };
  }

  private finishNumbers(values: Float64Array, label: ColumnLabel, sampleRateHz: number | undefined): XValues {
    const { xUnit, timeZone } = this.options;
    const [column] = this.choice.columns;
    const unit = xUnit ?? timeUnitIn(label) ?? timeUnitOf(this.notes.xUnit) ?? unitOfStep(column, this.notes);
    const hasOtherUnit = label.unit !== undefined && isUnit(label.unit);
    const falls = column.isOrdered && values[0] > values[values.length - 1];
    const isSweep = this.choice.isGuess && !epochUnitOf(values[0]) && (falls || this.notes.isSpectrum);
    const isNoTime =
      !unit && (hasOtherUnit || isSweep || column.nameKind === "quantity" || SWEPT_NAME.test(column.words ?? ""));
    const axis = { ...axisOf(values, { unit, sampleRateHz, isNoTime }), timeZone };
    if (isNoTime) return { values, axis, label, readAs: { xUnit: label.unit, guessed: [] } };
    const readAs: XValues["readAs"] = { xUnit: unitOfAxis(axis), guessed: axis.isKnown ? [] : ["xUnit"] };
    // The setting holds against the heading.
    return { values, axis, label: xUnit && label.unit === undefined ? { ...label, unit: xUnit } : label, readAs };
  }
}
