// Reads a table row by row, be it CSV, rows or pairs, and makes a signal of the columns that were chosen.
import { badInput, describe, type LabError } from "../../base/errors";
import { counted } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { hasMissing, ramp } from "../../signal/series";
import { joinColumns } from "../columns";
import type { ReadAs } from "../read-as";
import type { ColumnLabel, PointSignal, ReadOptions, Signal, ValueColumn } from "../signal";
import { blankMissingMarks } from "./missing-marks";
import type { Notes } from "./notes";
import { type CellReader, NumberColumn, type Place } from "./number-column";
import type { NumberList } from "./number-list";
import { type ColumnProfile, profileColumns } from "./profile";
import { MAX_COLUMNS } from "./scanner";
import { type Choice, chooseColumns, describeColumns, type TableHints } from "./select";
import { chooseSeries, SensorIndex } from "./sensors";
import { endsInTotals } from "./totals";
import { columnsOf } from "./x-choice";
import { fromTimeBase, XReader, type XValues } from "./x-reader";

/** So many stray lines are always few, if three times as many are good. Beyond that it goes by their share. */
export const FEW_LINES = 5;
const FEW_SHARE = 0.05;

/** The row that is being read. */
export interface RowCells {
  value(column: number): unknown;
  text(column: number): string;
}

export interface TableSource extends TableHints {
  labels: ColumnLabel[] | undefined;
  /** Runs of rows from all over the table, by which the columns are chosen. */
  sample: unknown[][];
  /** About how many rows there are. */
  rowCount: number;
  place: Place;
  form: PointSignal["form"];
  /** As the message gives it. */
  sampleRateHz: number | undefined;
  /** Whether the table has decimal commas, where that shows. */
  commaHint?: boolean;
  layout?: string;
  notes?: Notes;
}

/** Leaves out the rows that have no x. */
function withKnownX(x: Float64Array, columns: Float64Array[]): Float64Array[] {
  return hasMissing(x)
    ? [x, ...columns].map((values) => values.filter((_, i) => !Number.isNaN(x[i])))
    : [x, ...columns];
}

export class TableReader {
  /** Added to by whoever feeds the rows. */
  readonly warnings: string[] = [];
  readonly choice: Choice;
  /** The column of each cell that is read: those of x, then the values. */
  readonly indexes: number[];
  length = 0;
  private readonly all: ColumnProfile[];
  private readonly x: XReader | undefined;
  private readonly values: NumberColumn[];
  private readonly readers: CellReader[];
  /** The column whose time of day is joined to the date, or -1. */
  private readonly clockIndex: number;
  /** For each reader, whether `*` took a column that seemed empty. It may be one of remarks. */
  private readonly isOptional: boolean[];
  private readonly sensors: SensorIndex | undefined;
  private skipped = 0;
  private firstProblem: LabError | undefined;
  /** For each sensor with cells that are no numbers: how many, and the first. */
  private readonly unread = new Map<number, { count: number; problem: LabError }>();

  constructor(
    private readonly source: TableSource,
    private readonly options: ReadOptions,
  ) {
    const { labels, sample, rowCount, notes = {} } = source;
    this.all = profileColumns(labels, sample, options.decimal ? options.decimal === "comma" : source.commaHint);
    // Names with no heading stand beside the values, as in the lines of a log.
    const isLog = source.mayBeSamples || (!labels && this.all.some(({ words }) => words !== undefined));
    const mayBeSamples = Boolean(notes.intervalS ?? source.sampleRateHz ?? isLog);
    const { x, y, z, keys } = (this.choice = chooseColumns(this.all, options, { ...source, mayBeSamples }));
    const placeOf =
      ({ name, words, index }: ColumnProfile): Place =>
      (row) =>
        `${source.place(row)}, column ${words ? describe(name) : index + 1}`;
    const valueColumns = z ? [...y, z] : y;
    // A date takes two numbers while it is read.
    requireMemory(8 * rowCount * (valueColumns.length + 2), "The table", "Send it in parts, or ask for fewer columns.");
    this.x = x && new XReader(x, options, notes, placeOf, rowCount);
    this.values = valueColumns.map((column) => new NumberColumn(options.decimal, placeOf(column), rowCount, column));
    this.readers = [...(this.x?.readers ?? []), ...this.values];
    const xColumns = this.x?.columns ?? [];
    this.indexes = [...xColumns, ...valueColumns].map(({ index }) => index);
    this.isOptional = this.indexes.map(
      (index) => options.yColumn?.trim() === "*" && y.length > 1 && this.all[index].kind === "missing",
    );
    this.warnings.push(...this.choice.warnings);
    this.clockIndex = x?.columns.find((column) => !xColumns.includes(column))?.index ?? -1;
    const keyNames = keys.map(({ name }) => name);
    this.sensors = keys.length > 0 ? new SensorIndex(keyNames, rowCount) : undefined;
  }

  /** Gives the reason, with nothing added, where the row is no data. It is then for the caller to `skip`. */
  add(cells: RowCells, row: number): (() => LabError) | undefined {
    const { readers, indexes, clockIndex, sensors } = this;
    let problem: (() => LabError) | undefined;
    for (let i = 0; i < readers.length; i++) {
      const cell =
        i === 0 && clockIndex >= 0
          ? this.x?.dateWithClock(cells.value(indexes[0]), cells.value(clockIndex))
          : cells.value(indexes[i]);
      if (readers[i].add(cell, row)) continue;
      if (this.isOptional[i] && readers[i].add(NaN, row)) continue;
      problem = refusalOf(readers[i], cell, row);
      // In a long table a whole sensor may have words for values, which does the others no harm.
      if (sensors && this.x && i >= this.x.readers.length) readers[i].add(NaN, row);
      else {
        for (const reader of readers) reader.truncate(this.length);
        return problem;
      }
    }
    if (sensors) this.addSensor(sensors, cells, problem);
    this.length++;
    return undefined;
  }

  /** The list that each column fills, where all are plain columns of numbers. Whoever adds to them raises `length`. */
  get numberLists(): Map<number, NumberList> | undefined {
    const { readers, indexes } = this;
    const lists = new Map(
      readers.flatMap((reader, i) => (reader instanceof NumberColumn ? [[indexes[i], reader.values] as const] : [])),
    );
    return !this.sensors && lists.size === readers.length ? lists : undefined;
  }

  /** Counts a line that is no data. */
  skip(problem: () => LabError): void {
    this.firstProblem ??= problem();
    if (this.options.skipLines === "none") throw this.firstProblem;
    this.skipped++;
  }

  /** The last x so far, where that is a plain number. */
  get lastX(): number {
    const [first] = this.x?.readers ?? [];
    return first instanceof NumberColumn ? first.values.at(this.length - 1) : NaN;
  }

  /** @param footerLines how many of the skipped lines came after the last row. Those are never too many. */
  finish(footerLines = 0): Signal {
    const { source, choice, sensors } = this;
    this.checkSkipped(
      this.skipped - (this.length > footerLines ? Math.max(0, footerLines - 1) : 0),
      this.length,
      this.firstProblem,
    );

    const shown = this.readers.find(
      (reader) => reader instanceof NumberColumn && reader.proven.point !== reader.proven.comma,
    );
    const commaHint = shown instanceof NumberColumn ? shown.proven.comma : source.commaHint;
    const read = this.values.map((column) => column.finish(commaHint));
    const columns = choice.y.flatMap(({ name, unit, index }, i): ValueColumn[] => {
      if (!source.isPositional && this.isOptional[this.indexes.indexOf(index)] && read[i].every(Number.isNaN))
        return [];
      const fill = source.isPositional || name === "y" ? undefined : blankMissingMarks(read[i]);
      if (fill !== undefined)
        this.warnings.push(`${fill} read as missing: in "${name}" it lies far from all other values.`);
      return [{ name, unit: unit ?? this.values[i].unit, values: read[i] }];
    });
    const hasOwnBase = !this.x && source.notes?.intervalS && !source.sampleRateHz;
    const x = hasOwnBase
      ? fromTimeBase(ramp(this.length), source.notes ?? {})
      : this.x?.finish(commaHint, source.sampleRateHz);
    if (x?.axis.isDate && !sensors && endsInTotals(x.values, read)) x.values[x.values.length - 1] = NaN;
    if (x && hasMissing(x.values)) this.dropRowsWithoutX(x, read);
    const leftOut = choice.leftOut.map(({ name }) => name);
    const guessed: ReadAs["guessed"] = [];
    if (choice.x ? choice.x.isGuess : !x && this.options.xColumn === undefined && leftOut.length + columns.length > 1)
      guessed.push("xColumn");

    const isSplit = sensors && (sensors.count > 1 || source.keys !== undefined || choice.sensors.length > 0);
    if (sensors && !isSplit) this.countUnread(0, this.length);
    const split = isSplit ? this.splitBySensor(sensors, x, columns) : undefined;
    const signal = split?.signal ?? this.signalOf(x, columns, choice.z && read.at(-1));
    if (choice.isYGuess || split?.isGuess) guessed.push("yColumn");
    const readAs: ReadAs = {
      ...(source.layout && { layout: source.layout }),
      ...(x && {
        xColumn:
          columnsOf(choice.x)
            .map(({ name }) => name)
            .join(" + ") || x.label.name,
      }),
      yColumns: [signal.label, ...(signal.others ?? [])].map((label) => label?.name ?? ""),
      ...x?.readAs,
      guessed: [...guessed, ...(x?.readAs.guessed ?? [])],
      leftOut: [...(split?.leftOut ?? []), ...leftOut],
      skippedLines: this.skipped,
      warnings: [...new Set(this.warnings)],
    };
    return { ...signal, readAs };
  }

  /** A value with no x is lost, as that of a row of totals should be. So it is counted. */
  private dropRowsWithoutX({ values: x, label }: XValues, columns: Float64Array[]): void {
    let count = 0;
    for (let row = 0; row < x.length; row++) {
      if (!Number.isNaN(x[row])) continue;
      if (columns.some((values) => !Number.isNaN(values[row]))) count++;
      for (const values of columns) values[row] = NaN;
    }
    this.skipped += count;
    if (count > Math.max(FEW_LINES, FEW_SHARE * x.length))
      this.warnings.push(`Rows with no x: ${count} were left out, as their "${label.name}" is empty.`);
  }

  private addSensor(sensors: SensorIndex, cells: RowCells, problem: (() => LabError) | undefined): void {
    const { keys, unitKey } = this.choice;
    const sensor = sensors.add(
      keys.map(({ index }) => cells.text(index)),
      unitKey && cells.text(unitKey.index),
    );
    if (!problem) return;
    const unread = this.unread.get(sensor) ?? { count: 0, problem: problem() };
    unread.count++;
    this.unread.set(sensor, unread);
  }

  /** The cells of a sensor that were no numbers count as stray lines, once that sensor is asked for. */
  private countUnread(sensor: number, rowCount: number): void {
    const { count = 0, problem } = this.unread.get(sensor) ?? {};
    this.unread.delete(sensor);
    this.checkSkipped(count, rowCount - count, problem);
    this.skipped += count;
  }

  private checkSkipped(skipped: number, kept: number, problem: LabError | undefined): void {
    const { skipLines = "few" } = this.options;
    const areFew = 3 * skipped <= kept && skipped <= Math.max(FEW_LINES, FEW_SHARE * kept);
    if (!problem || (kept > 0 && skipLines !== "none" && (areFew || skipLines === "any"))) return;
    if (kept === 0 || skipLines === "none") throw problem;
    const lines = `${counted(skipped, "line")} of ${(skipped + kept).toLocaleString("en-US")} cannot be read`;
    throw badInput(`${problem.message} ${lines}: to go on without, set "Stray lines" to skip any number.`);
  }

  private signalOf(x: XValues | undefined, columns: ValueColumn[], z?: Float64Array): Signal {
    const { form, sampleRateHz } = this.source;
    const labelled = (values: Float64Array[]): Pick<Signal, "label" | "others"> => ({
      label: { name: columns[0].name, unit: columns[0].unit },
      others: columns.slice(1).map((column, i) => ({ ...column, values: values[i + 1] })),
    });
    const read = columns.map(({ values }) => values);
    if (!x) return { kind: "samples", channels: [read[0]], sampleRateHz, form: "table", ...labelled(read) };
    const [positions, ...values] = withKnownX(x.values, z ? [...read, z] : read);
    this.warnings.push(...(this.x?.warnings({ ...x, values: positions }) ?? []));
    return {
      ...{ kind: "points", x: positions, y: values[0], z: z && values.at(-1), form, axis: x.axis, xLabel: x.label },
      sampleRateHz: x.sampleRateHz ?? sampleRateHz,
      ...labelled(values),
    };
  }

  private splitBySensor(
    sensors: SensorIndex,
    x: XValues | undefined,
    columns: ValueColumn[],
  ): { signal: Signal; leftOut: string[]; isGuess: boolean } {
    const series = sensors.series(columns);
    if (series.length === 0) return { signal: this.signalOf(x, columns), leftOut: [], isGuess: false };
    const names = this.choice.sensors;
    const takesAll = this.options.yColumn?.trim() === "*";
    const ofFirst = series.filter(({ sensor }) => sensor === series[0].sensor);
    const chosen =
      names.length > 0 ? chooseSeries(series, names, describeColumns(this.all)) : takesAll ? series : ofFirst;
    sensors.requireRoom(chosen, MAX_COLUMNS);
    const parts = chosen.map(({ name, unit, sensor, column }) => {
      const values = sensors.partOf(column.values, sensor);
      this.countUnread(sensor, values.length);
      return this.signalOf(x && { ...x, values: sensors.partOf(x.values, sensor) }, [{ name, unit, values }]);
    });
    const leftOut = series.filter((each) => !chosen.includes(each)).map(({ name }) => name);
    const isGuess = names.length === 0 && leftOut.length > 0;
    if (isGuess)
      this.warnings.push(
        `Several sensors: only "${chosen[0].sensorName}" was read. Name others in "Y columns", or * for all.`,
      );
    return { signal: joinColumns(x ? parts : padded(parts)), leftOut, isGuess };
  }
}

/** Outside the loop that reads, where a closure would cost an allocation for each cell. */
function refusalOf(reader: CellReader, cell: unknown, row: number): () => LabError {
  return () => reader.refusal(cell, row);
}

/** Samples of several sensors, each made as long as the longest. */
function padded(parts: Signal[]): Signal[] {
  const channels = parts.map((part) => (part.kind === "samples" ? part.channels[0] : part.y));
  const longest = Math.max(...channels.map(({ length }) => length));
  return parts.map((part, i) => {
    const values = new Float64Array(longest).fill(NaN);
    values.set(channels[i]);
    return { ...part, channels: [values] };
  });
}
