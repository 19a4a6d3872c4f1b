// Follows one sketch, and chooses the reading among the numbers of a line. series.ts chooses among the kinds of line.
import { badInput, describe, shorten } from "../../../base/errors";
import { unitFactor } from "../units";
import {
  AlternationWatch,
  areNumberedCells,
  CounterWatch,
  isAirPressure,
  isSameQuantity,
  RANK,
  rankOf,
} from "./evidence";
import { checkPunctuation, columnNames, printedFields, rowFields } from "./fields";
import { NumberedLabels } from "./numbered-labels";
import { celsiusOf, isTemperature, type PrintedField } from "./labels";
import { fieldSetting, select, type Selector, selectorOf, undecidedIn } from "./selection";
import { type Series, SeriesChooser, type SketchReading } from "./series";
import { GluedLabel, headingOf, isLoneNumber } from "./stray-labels";

export interface SketchSettings {
  /** A label or a part of one, or a position from 1. Without it, the likeliest number is taken. */
  field?: string;
  temperatureField?: string;
  /** The fields of several cells, in place of `field`. */
  cells?: readonly string[];
  /** Where a line has several cells under a library's label, the first is read instead of asking which. */
  firstCell?: boolean;
  /** The unit of the readings. */
  unit?: string;
}

export interface SketchLine {
  /** More than one where earlier lines have turned out to be readings too, or where there are several cells. */
  readings: SketchReading[];
  temperatureC?: number;
  /** The name of the number that is read from this line on, where there were others to choose from. */
  choice?: string;
}

const LINES_TO_MISS_FIELD = 10;

export class SketchReader {
  private readonly wanted: Selector | undefined;
  private readonly wantedTemperature: Selector | undefined;
  private readonly cells: Selector[];
  private readonly labels: string[];
  private readonly series: SeriesChooser;
  private readonly thermometers = new Set<string>();
  private readonly numbered = new NumberedLabels();
  private readonly glued = new GluedLabel();
  private readonly alternation = new AlternationWatch();
  /** The label that the last line ended with, and the series of the last line if that had one before it. */
  private heading: string | undefined;
  private headed: Series | undefined;
  private counters: CounterWatch[] = [];
  private columns: string[] | undefined;
  private announced: Series | undefined;
  private unmatchedLines = 0;
  private lastName = "";

  constructor(private readonly settings: SketchSettings = {}) {
    const { field, temperatureField, cells = [] } = settings;
    this.wanted = field === undefined ? undefined : selectorOf(field);
    this.series = new SeriesChooser(typeof this.wanted === "string");
    this.wantedTemperature = temperatureField === undefined ? undefined : selectorOf(temperatureField);
    this.cells = cells.map(selectorOf);
    this.labels = [this.wanted, this.wantedTemperature, ...this.cells].filter((one) => typeof one === "string");
  }

  /** The numbers of a line, which may follow a heading. It changes nothing. */
  fieldsOf(line: string, heading?: string): PrintedField[] {
    const fields =
      (this.columns && rowFields(line, this.columns)) ?? printedFields(this.glued.parted(line), this.labels);
    if (heading === undefined || !isLoneNumber(fields)) return fields;
    const named = { ...fields[0], name: heading };
    // Where the readings have needed no label, "Readings:" is the banner of a board that has restarted.
    const isTitle = this.series.chosen?.last.name === "" && this.series.isEstablished;
    return isTitle && rankOf(named, undefined) !== RANK.never ? fields : [named];
  }

  read(line: string, timestamp: number): SketchLine {
    const { heading, headed } = this;
    this.heading = this.headed = undefined;
    const fields = this.fieldsOf(line, heading);
    if (fields.length === 0) {
      this.columns = columnNames(line) ?? this.columns;
      this.heading = headingOf(line);
      if (!this.series.chosen) this.glued.watch(line);
      return { readings: [] };
    }
    const thermometer = this.thermometerIn(fields);
    const temperatureC = thermometer && celsiusOf(thermometer);
    if (this.cells.length > 0) return { readings: this.cellsIn(fields, line, timestamp), temperatureC };

    const field = this.choose(fields, line, this.wantedTemperature === undefined ? undefined : thermometer);
    if (!field) {
      this.countUnmatched(fields, line);
      return { readings: [], temperatureC };
    }
    checkPunctuation(line, fields, field, typeof this.wanted === "number");
    this.lastName = this.withoutLineNumber(field.name, line);
    const series = this.seriesOf(field, fields, this.lastName);
    if (field.name === heading) this.headed = series;
    else if (headed && headed !== this.series.chosen && isLoneNumber(fields)) this.series.merge(headed, series);
    const { name, value, unit, resolution } = field;
    const reading = { name, value, unit, resolution, timestamp };
    if (series.restatements.skips(reading)) return { readings: [], temperatureC };
    const skipped = series.restatements.accept(reading);
    if (skipped) series.held.push(skipped);
    if (resolution !== undefined) series.resolution = Math.min(series.resolution ?? Infinity, resolution);
    reading.resolution = series.resolution;
    series.fields = fields;
    if (this.wanted === undefined && unit === undefined) this.checkCourse(series, field, line);
    if (!this.series.follows(series, field, fields.length > 1 || /^\w+:\S+$/.test(line))) {
      this.series.hold(series, reading);
      return { readings: [], temperatureC };
    }
    const readings = series.held.length > 0 ? [...series.held.splice(0), reading] : [reading];
    const hadChoice = fields.length > 1 || this.series.size > 1 || this.thermometers.size > 0;
    if (series === this.announced || !hadChoice || this.wanted !== undefined) return { readings, temperatureC };
    this.announced = series;
    return { readings, temperatureC, choice: series.name };
  }

  /** Refuses numbers whose course shows that they are not one load. */
  private checkCourse({ counter, fields }: Series, field: PrintedField, line: string): void {
    counter.push(field);
    if (isLoneNumber(fields)) {
      this.alternation.push(field);
      if (!this.alternation.isAlternating) return;
      throw badInput(
        "These lines seem to hold two quantities in turn. Print a label before each, or both on one line. " +
          "If they are all readings, set the field to 1.",
      );
    }
    if (!counter.hasOnlyCounted) return;
    const rivals = fields.filter((other) => other.name !== "" && this.rankOf(other) >= RANK.unknownLabel);
    if (rivals.some((other) => other !== field)) throw undecidedIn(line, rivals, fields);
  }

  private rankOf(field: PrintedField): number {
    const rank = rankOf(field, this.settings.unit);
    const isBarometer = rank === RANK.unit && isAirPressure(field) && this.series.chosen?.last.unit !== field.unit;
    return isBarometer ? RANK.unknownLabel : rank;
  }

  /** Unless it is named, a temperature is used only where the sketch prints just one. */
  private thermometerIn(fields: PrintedField[]): PrintedField | undefined {
    if (this.wantedTemperature !== undefined) return select(fields, this.wantedTemperature)[0];
    const found = fields.filter(isTemperature);
    for (const { name } of found) if (this.thermometers.size < 2) this.thermometers.add(name);
    return found.length === 1 && this.thermometers.size === 1 ? found[0] : undefined;
  }

  private cellsIn(fields: PrintedField[], line: string, timestamp: number): SketchReading[] {
    const readings = this.cells.flatMap((wanted, cell) => {
      const found = select(fields, wanted);
      if (found.length > 1)
        throw badInput(
          `The cell ${describe(wanted)} fits several numbers in ${describe(line)}. Give its whole label or its position.`,
        );
      if (found.length === 1) checkPunctuation(line, fields, found[0], typeof wanted === "number");
      return found.map((field) => ({ ...field, timestamp, cell }));
    });
    // Positions mean nothing in a line that lacks some of them.
    const isPartial = readings.length < this.cells.length && this.cells.some((wanted) => typeof wanted === "number");
    if (readings.length === 0 || isPartial) this.countUnmatched(fields, line);
    else this.unmatchedLines = -Infinity;
    return isPartial ? [] : readings;
  }

  /** Lines of numbers that never give a reading are an error, and not only text. */
  private countUnmatched(fields: PrintedField[], line: string): void {
    if (this.series.size > 0 || ++this.unmatchedLines < LINES_TO_MISS_FIELD) return;
    const { field, cells = [] } = this.settings;
    const wanted = cells.length > 0 ? cells.join(", ") : field;
    const names = fields.map((one) => describe(fieldSetting(one, fields))).join(", ");
    const problem = wanted === undefined ? "No number looks like a reading" : `No line holds ${describe(wanted)}`;
    throw badInput(`${problem}. The fields of ${describe(line)} are ${shorten(names, 160)}. Set the field to one.`);
  }

  private choose(fields: PrintedField[], line: string, thermometer?: PrintedField): PrintedField | undefined {
    const { wanted } = this;
    let best =
      wanted === undefined ? this.likeliest(fields.filter((field) => field !== thermometer)) : select(fields, wanted);
    if (best.length > 1 && wanted !== undefined) best = this.likeliest(best);
    if (best.every((field, at) => at === 0 || isSameQuantity(best[0], field))) return best[0];
    if (wanted === undefined && this.settings.firstCell && areNumberedCells(best)) return best[0];
    checkPunctuation(line, fields, best[0], false);
    throw undecidedIn(line, best, fields);
  }

  private likeliest(fields: PrintedField[]): PrintedField[] {
    if (fields.length === 1) return this.rankOf(fields[0]) === RANK.never ? [] : fields;
    const ranks = fields.map((field) => this.rankOf(field));
    if (ranks.includes(RANK.bare) && fields.some((field) => field.name !== "" || isAirPressure(field))) {
      // Beside a labelled number, a bare one is mostly a time or a line's number. But an unknown label may be that of
      // a whole list, as in "DATA:4211,3.5".
      const head = ranks.indexOf(RANK.unknownLabel);
      for (const [at, rank] of ranks.entries())
        if (rank === RANK.bare) ranks[at] = head >= 0 && at > head ? RANK.unknownLabel : RANK.never;
    }
    const top = Math.max(...ranks);
    const best = top === RANK.never ? [] : fields.filter((_field, at) => ranks[at] === top);
    if (best.length < 2 || top >= RANK.unit) return best;
    if (this.counters.length !== best.length) this.counters = best.map(() => new CounterWatch());
    best.forEach((field, at) => this.counters[at].push(field));
    // A load can rise evenly too, but most sketches print their counter first.
    const rest = best.filter((_field, at) => at > 0 || !this.counters[0].isCounter);
    const uncounted = rest.filter((field) => !this.counters[best.indexOf(field)].hasOnlyCounted);
    return uncounted.length > 0 ? uncounted : rest;
  }

  private withoutLineNumber(name: string, line: string): string {
    const numbered = this.numbered.judge(name);
    if (!numbered) return name;
    // The field has vouched for it, so it goes on as the series of the line before.
    if (this.wanted !== undefined) return this.lastName;
    if (numbered.isCounter) return numbered.stem;
    if (this.series.isEstablished) return name;
    throw badInput(
      `Cannot tell yet whether the number in the label of ${describe(line)} counts lines or names a cell. ` +
        "Set the field, or list the cells to add up.",
    );
  }

  private seriesOf(field: PrintedField, fields: PrintedField[], name: string): Series {
    const { unit } = field;
    const quantity = unit && (unitFactor(unit, "g") ? "g" : unitFactor(unit, "Pa") ? "Pa" : unit);
    const key = `${name || fields.length}\n${quantity ?? ""}`;
    return (
      this.series.get(key) ??
      this.series.add(key, {
        rank: typeof this.wanted === "string" ? RANK.wantedUnit : this.rankOf(field),
        name: name === field.name ? fieldSetting(field, fields) : name || "1",
        last: field,
        fields,
      })
    );
  }
}
