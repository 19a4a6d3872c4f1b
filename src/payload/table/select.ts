// Chooses the columns of a table, be it CSV, rows or pairs, and makes a signal of them.
import { badInput, badSetting, describe, shorten } from "../../base/errors";
import { hasMissing } from "../../signal/series";
import { type CellKind, Column, kindOfCell } from "./column";
import { fromSerialDate, isSerialDate } from "./dates";
import { axisOf, type PointSignal, type ReadOptions, type Signal, unitInName } from "../signal";

const TIME_NAME = /^(t|ts|x|epoch|unix\w*|millis|elapsed.*|(up)?time.*|date.*|datum|zeit.*|uhrzeit)$/;
/** Columns that number the rows, which are x only where nothing better is. */
const COUNTER_NAME = /^(|#|id|index|no\.?|nr\.?|n|row|sample)$/;
const TIME_OF_DAY = /^\s*\d{1,2}:\d\d/;

/** What most of a column's cells are, of those that hold anything. */
export function kindOfColumn(cells: unknown[]): CellKind {
  const kinds = cells.map(kindOfCell).filter((kind) => kind !== "missing");
  const share = (kind: CellKind): number => kinds.filter((each) => each === kind).length / kinds.length;
  if (kinds.length === 0) return "missing";
  return share("text") > 0.5 ? "text" : share("time") > share("number") ? "time" : "number";
}

/** "Pressure (kPa)" as "pressure". */
function bareName(name: string): string {
  return plainName(name).replace(/\s*[([][^([]*[)\]]$/, "");
}

function plainName(name: string): string {
  return name.normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase();
}

function findColumn(wanted: string, names: string[] | undefined, width: number): number {
  for (const simplify of [String, plainName, bareName]) {
    const matches = (names ?? []).flatMap((name, index) =>
      simplify(name) === plainName(wanted) || name === wanted ? [index] : [],
    );
    if (matches.length === 1) return matches[0];
    if (matches.length > 1)
      throw badSetting(`Several columns are called ${describe(wanted)}. Give its number instead.`);
  }
  if (/^[1-9]\d*$/.test(wanted.trim()) && Number(wanted) <= width) return Number(wanted) - 1;
  const offered = names ? shorten(names.join(", "), 200) : `unnamed; give a number from 1 to ${width}`;
  throw badSetting(`There is no column ${describe(wanted)}. The columns are ${offered}.`);
}

interface Choice {
  /** Undefined for a single column of values. */
  x: number | undefined;
  /** The time of day, where x holds the date alone. */
  clock: number | undefined;
  y: number;
  others: number[];
  leftOut: number[];
  z: number | undefined;
}

/** A column, as far as its name and a sample of its cells tell. */
interface Candidate {
  index: number;
  name: string | undefined;
  kind: CellKind;
  /** The first of its dates or times, as text. */
  firstTime: string;
}

function called(pattern: RegExp): (column: Candidate) => boolean {
  return ({ name }) => name !== undefined && pattern.test(name);
}

function isClock({ kind, firstTime }: Candidate): boolean {
  return kind === "time" && TIME_OF_DAY.test(firstTime);
}

/** The columns of numbers, with those that only count the rows last. */
function numbersIn(columns: Candidate[]): Candidate[] {
  const isCounter = (column: Candidate): number => Number(called(COUNTER_NAME)(column));
  return columns.filter(({ kind }) => kind === "number").sort((a, b) => isCounter(a) - isCounter(b));
}

/** The x among the columns that are not taken yet: a date, else a time, else the first with numbers to spare. */
function guessX(free: Candidate[], needsY: boolean): Candidate | undefined {
  const times = free.filter(({ kind }) => kind === "time");
  const numbers = numbersIn(free);
  const named = free.filter(called(TIME_NAME)).find(({ kind }) => kind !== "text" || numbers.length < 2);
  const time = times.find((column) => !isClock(column)) ?? times.at(0) ?? named;
  if (time || !needsY) return time ?? numbers.at(0);
  if (free.length === 2) return free[0];
  // With one measurement and a counter, the counter is x.
  return numbers.length < 2 ? undefined : called(COUNTER_NAME)(numbers[1]) ? numbers[1] : numbers[0];
}

function chooseColumns(names: string[] | undefined, sample: unknown[][], options: ReadOptions): Choice {
  const width = sample.reduce((widest, row) => Math.max(widest, row.length), names?.length ?? 0);
  const all = Array.from({ length: width }, (_, index): Candidate => {
    const cells = sample.map((row) => row[index]);
    const kind = kindOfColumn(cells);
    const firstTime = kind === "time" ? String(cells.find((cell) => kindOfCell(cell) === "time")) : "";
    return { index, name: names && bareName(names[index] ?? ""), kind, firstTime };
  });
  const given = (wanted: string | undefined): Candidate | undefined =>
    wanted === undefined ? undefined : all[findColumn(wanted, names, width)];
  const [namedX, namedY, namedZ] = [/^x$/, /^y$/, /^z$/].map((pattern) => all.find(called(pattern)));

  const { yColumn } = options;
  const isOne = yColumn === undefined || names?.includes(yColumn);
  const listed = yColumn === "*" ? [] : isOne ? [yColumn] : yColumn.split(/[,\n]/);
  let [x, y] = [given(options.xColumn), given(listed[0])];
  const z = options.withZ ? (given(options.zColumn) ?? (names ? namedZ : all.at(2))) : undefined;
  const free = (): Candidate[] => all.filter((column) => column !== x && column !== y && column !== z);
  if (namedY !== x) y ??= namedY;
  // Beside a z that is not part of a path, as in an accelerometer's log, x is a measurement and the time is the axis.
  if (namedX !== y && (!namedZ || z)) x ??= namedX;
  x ??= guessX(free(), y === undefined);
  const clock = x?.kind === "time" && !x.firstTime.includes(":") ? free().find(isClock) : undefined;
  // A column of words comes last, so that the error can quote its first cell.
  y ??= [...numbersIn(free()), ...free()].find((column) => column !== clock);
  if (!y) throw badInput("Found no column of values. Give each point an x and a y.");
  const rest = numbersIn(free()).map(({ index }) => index);
  const others = yColumn === "*" ? rest : listed.slice(1).map((name) => findColumn(name ?? "", names, width));
  const leftOut = rest.filter((index) => !others.includes(index));
  return { x: x?.index, clock: clock?.index, y: y.index, z: z?.index, others, leftOut };
}

/** Reads a table row by row. */
export class TableReader {
  private readonly choice: Choice;
  private readonly x: Column;
  private readonly y: Column;
  private readonly z: Column | undefined;
  private readonly others: Column[];

  /**
   * @param sample some of the rows, by which the columns are chosen.
   * @param place names a row in an error.
   */
  constructor(
    private readonly names: string[] | undefined,
    sample: unknown[][],
    private readonly options: ReadOptions,
    place: (row: number) => string,
    rowCount?: number,
  ) {
    const { x, y, z } = (this.choice = chooseColumns(names, sample, options));
    const column = (index = 0, takesTimes = false): Column => {
      const name = names?.[index] ? describe(names[index]) : index + 1;
      return new Column({ ...options, takesTimes }, (row) => `${place(row)}, column ${name}`, rowCount);
    };
    [this.x, this.y, this.z] = [column(x, true), column(y), z === undefined ? undefined : column(z)];
    this.others = this.choice.others.map((index) => column(index));
  }

  /** @param cell gives the cell of a column, counted from 0. */
  add(cell: (column: number) => unknown, row: number): void {
    const { x, clock, y, z = 0 } = this.choice;
    if (x !== undefined) this.x.add(clock === undefined ? cell(x) : dateWithTime(cell(x), cell(clock)), row);
    this.y.add(cell(y), row);
    this.z?.add(cell(z), row);
    this.others.forEach((column, i) => column.add(cell(this.choice.others[i]), row));
  }

  /** @param commaHint whether the file's layout suggests decimal commas. */
  finish(form: PointSignal["form"], sampleRateHz: number | undefined, commaHint?: boolean): Signal {
    const { x, y, others, leftOut } = this.choice;
    const label = (index: number): { name: string; unit?: string } => {
      const name = this.names?.[index] || `column ${index + 1}`;
      return { name, unit: /[([](.+)[)\]]$/.exec(name)?.[1] };
    };
    const nameOf = (index: number): string => label(index).name;
    const signal = this.finishFirst(form, sampleRateHz, commaHint);
    const xValues = this.x.finish(commaHint);
    const keep = (_: number, i: number): boolean => !Number.isNaN(xValues[i]);
    if (signal.kind === "points") signal.axis.timeZone = this.options.timeZone;
    return {
      ...signal,
      xLabel: x === undefined ? undefined : label(x),
      label: label(y),
      others: others.map((index, i) => ({ ...label(index), values: this.others[i].finish(commaHint).filter(keep) })),
      readAs: {
        xColumn: x === undefined ? undefined : nameOf(x),
        yColumns: [y, ...others].map(nameOf),
        guessed: [],
        leftOut: leftOut.map(nameOf),
        skippedLines: 0,
        warnings: [],
      },
    };
  }

  private finishFirst(form: PointSignal["form"], sampleRateHz: number | undefined, commaHint?: boolean): Signal {
    const columns = [this.x, this.y, ...(this.z ? [this.z] : [])];
    const shown = columns.find(({ timeKind, proven }) => !timeKind && proven[0] !== proven[1]);
    const read = columns.map((column) => column.finish(shown?.proven[1] ?? commaHint));
    if (this.choice.x === undefined) return { kind: "samples", channels: [read[1]], sampleRateHz, form: "table" };
    const [x, y, z] = hasMissing(read[0])
      ? read.map((values) => values.filter((_, i) => !Number.isNaN(read[0][i])))
      : read;
    const name = `${this.names?.[this.choice.x] ?? ""} ${this.x.unit ?? ""}`;
    const { xUnit, timeZone } = this.options;
    const unit = this.x.timeKind ? "ms" : (xUnit ?? unitInName(name));
    if (!unit && /^\s*(date|datum)/i.test(name) && isSerialDate(x[0]) && x.every(isSerialDate)) {
      const times = x.map((days) => fromSerialDate(days, timeZone));
      return { kind: "points", x: times, y, z, form, axis: axisOf(times, { isDate: true }) };
    }
    const axis = axisOf(x, { isDate: this.x.timeKind === "date", unit, sampleRateHz });
    return { kind: "points", x, y, z, form, axis, sampleRateHz };
  }
}

function dateWithTime(date: unknown, time: unknown): unknown {
  const isWhole = typeof date === "string" && typeof time === "string" && date.trim() !== "" && time.trim() !== "";
  return isWhole ? `${date} ${time}` : undefined;
}
