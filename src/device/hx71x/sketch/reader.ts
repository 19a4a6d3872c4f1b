// Follows one sketch: it chooses the reading among the numbers of a line, and among the kinds of line.
import { badInput, describe, type LabError, shorten } from "../../../base/errors";
import { physicalUnit, unitFactor } from "../units";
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
import { celsiusOf, isLibraryLabel, isTemperature, type PrintedField } from "./labels";
import { Restatements } from "./restatements";
import { fieldSetting, select, type Selector, selectorOf, undecided, undecidedIn } from "./selection";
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

export interface SketchReading extends PrintedField {
  timestamp: number;
  /** Its place among the `cells`. */
  cell?: number;
}

export interface SketchLine {
  /** More than one where earlier lines have turned out to be readings too, or where there are several cells. */
  readings: SketchReading[];
  temperatureC?: number;
  /** The name of the number that is read from this line on, where there were others to choose from. */
  choice?: string;
}

/** One kind of line, known by the number that would be read from it. */
interface Series {
  rank: number;
  name: string;
  lines: number;
  /** Its lines since the last one of the chosen series, and the number of that series' lines when it last came. */
  run: number;
  chosenLinesAtLast: number;
  /** How often it has come in turn with the chosen series. */
  turns: number;
  /** How often it has come back between the chosen series' lines, however far apart. */
  visits: number;
  /** Readings that wait for the series to be chosen. */
  held: SketchReading[];
  last: PrintedField;
  /** All numbers of its last line. */
  fields: PrintedField[];
  resolution?: number;
  counter: CounterWatch;
  restatements: Restatements<SketchReading>;
}

/** After this many lines a series is the sketch's way to print a reading, and no banner. */
const ESTABLISHED_LINES = 3;
/** Lines in a row that a series needs to replace an established one with better evidence. */
const LINES_TO_DEMOTE = 30;
/** A series with better evidence takes over where it comes at least this often. A rarer one is a summary or a banner. */
const MAX_GAP_LINES = 25;
/** A number in a sentence is believed after this many, which no countdown has. */
const LOOSE_LINES = 12;
/** After this many visits a series is printed beside the chosen one, and is no successor to it. */
const COMPANION_VISITS = 2;
const LINES_TO_MISS_FIELD = 10;
const MAX_SERIES = 32;

/** How many lines in a row show that the chosen series has ended, or was a banner. */
function runToReplace(chosen: Series, { rank }: Series): number {
  if (rank >= chosen.rank) return ESTABLISHED_LINES;
  if (chosen.lines > 1) return LINES_TO_DEMOTE;
  return rank <= RANK.unknownLabel ? LOOSE_LINES : ESTABLISHED_LINES;
}

/** Whether a series is another quantity of the same sketch, such as the humidity that goes on when the scale fails. */
function isCompanion(chosen: Series, { rank, visits, last }: Series): boolean {
  if (chosen.lines < ESTABLISHED_LINES || rank > chosen.rank) return false;
  if (visits >= COMPANION_VISITS || (rank === RANK.otherUnit && rank < chosen.rank)) return true;
  return last.name !== "" && last.name !== chosen.last.name && chosen.fields.some(({ name }) => name === last.name);
}

export class SketchReader {
  private readonly wanted: Selector | undefined;
  private readonly wantedTemperature: Selector | undefined;
  private readonly cells: Selector[];
  private readonly labels: string[];
  private readonly series = new Map<string, Series>();
  private readonly thermometers = new Set<string>();
  private readonly numbered = new NumberedLabels();
  private readonly glued = new GluedLabel();
  private readonly alternation = new AlternationWatch();
  /** The label that the last line ended with, and the series of the last line if that had one before it. */
  private heading: string | undefined;
  private headed: Series | undefined;
  private counters: CounterWatch[] = [];
  private columns: string[] | undefined;
  private chosen: Series | undefined;
  private announced: Series | undefined;
  private rival: Series | undefined;
  private unmatchedLines = 0;
  private lastName = "";

  constructor(private readonly settings: SketchSettings = {}) {
    const { field, temperatureField, cells = [] } = settings;
    this.wanted = field === undefined ? undefined : selectorOf(field);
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
    const isTitle = this.chosen?.last.name === "" && this.chosen.lines >= ESTABLISHED_LINES;
    return isTitle && rankOf(named, undefined) !== RANK.never ? fields : [named];
  }

  read(line: string, timestamp: number): SketchLine {
    const { heading, headed } = this;
    this.heading = this.headed = undefined;
    const fields = this.fieldsOf(line, heading);
    if (fields.length === 0) {
      this.columns = columnNames(line) ?? this.columns;
      this.heading = headingOf(line);
      if (!this.chosen) this.glued.watch(line);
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
    else if (headed && headed !== this.chosen && isLoneNumber(fields)) this.merge(headed, series);
    const { name, value, unit, resolution } = field;
    const reading = { name, value, unit, resolution, timestamp };
    if (series.restatements.skips(reading)) return { readings: [], temperatureC };
    const skipped = series.restatements.accept(reading);
    if (skipped) series.held.push(skipped);
    if (resolution !== undefined) series.resolution = Math.min(series.resolution ?? Infinity, resolution);
    reading.resolution = series.resolution;
    series.fields = fields;
    if (this.wanted === undefined && unit === undefined) this.checkCourse(series, field, line);
    if (!this.follows(series, field, fields.length > 1 || /^\w+:\S+$/.test(line))) {
      series.held = series.rank >= (this.chosen?.rank ?? 0) ? [...series.held.slice(-LOOSE_LINES), reading] : [];
      return { readings: [], temperatureC };
    }
    const readings = series.held.length > 0 ? [...series.held.splice(0), reading] : [reading];
    const hadChoice = fields.length > 1 || this.series.size > 1 || this.thermometers.size > 0;
    if (series === this.announced || !hadChoice || this.wanted !== undefined) return { readings, temperatureC };
    this.announced = series;
    return { readings, temperatureC, choice: series.name };
  }

  /** A heading that more numbers follow was the title of a list, so its number is the first of them. */
  private merge(headed: Series, list: Series): void {
    list.held.push(...headed.held);
    list.lines += headed.held.length;
    for (const [key, series] of this.series) if (series === headed) this.series.delete(key);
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
    const isBarometer = rank === RANK.unit && isAirPressure(field) && this.chosen?.last.unit !== field.unit;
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
    if ((this.chosen?.lines ?? 0) >= ESTABLISHED_LINES) return name;
    throw badInput(
      `Cannot tell yet whether the number in the label of ${describe(line)} counts lines or names a cell. ` +
        "Set the field, or list the cells to add up.",
    );
  }

  private seriesOf(field: PrintedField, fields: PrintedField[], name: string): Series {
    const { unit } = field;
    const quantity = unit && (unitFactor(unit, "g") ? "g" : unitFactor(unit, "Pa") ? "Pa" : unit);
    const key = `${name || fields.length}\n${quantity ?? ""}`;
    let series = this.series.get(key);
    if (!series) {
      if (this.series.size >= MAX_SERIES) {
        for (const [other, one] of this.series) if (one !== this.chosen) this.series.delete(other);
      }
      const rank = typeof this.wanted === "string" ? RANK.wantedUnit : this.rankOf(field);
      series = {
        rank,
        name: name === field.name ? fieldSetting(field, fields) : name || "1",
        lines: 0,
        run: 0,
        turns: 0,
        visits: 0,
        chosenLinesAtLast: -Infinity,
        held: [],
        last: field,
        fields,
        counter: new CounterWatch(),
        restatements: new Restatements(),
      };
      this.series.set(key, series);
    }
    return series;
  }

  /** Whether this line is a reading. A banner comes once and readings repeat, so a doubtful series must come again. */
  private follows(series: Series, field: PrintedField, looksLikeData: boolean): boolean {
    const { chosen } = this;
    series.lines++;
    series.last = field;
    if (series === chosen) {
      const { rival } = this;
      if (rival && chosen.lines - rival.chosenLinesAtLast <= ESTABLISHED_LINES)
        throw this.undecidedBetween(chosen, rival);
      this.rival = undefined;
      return true;
    }
    const isBelieved = series.lines >= this.linesToBelieve(series, field, looksLikeData);
    if (!chosen) return isBelieved && this.leadsAlone(series) && this.adopt(series);

    const since = chosen.lines - series.chosenLinesAtLast;
    series.chosenLinesAtLast = chosen.lines;
    series.run = since === 0 ? series.run + 1 : 1;
    if (since > 0) series.turns = since <= ESTABLISHED_LINES ? series.turns + 1 : 0;
    if (since > 0 && since < Infinity) series.visits++;
    // What was held while another series was read would come out of order.
    if (since > 0) series.held = [];
    const isEstablished = chosen.lines >= ESTABLISHED_LINES;
    if (series.rank > chosen.rank && isBelieved && (!isEstablished || since <= MAX_GAP_LINES))
      return this.adopt(series);
    if (isBelieved && series.run >= runToReplace(chosen, series)) {
      if (!isCompanion(chosen, series)) return this.adopt(series);
      throw badInput(
        `The reading ${describe(chosen.name)} has stopped, while ${describe(series.name)} goes on. ` +
          "Check the sensor, or set the field to the number to read.",
      );
    }
    const isAsLikely = series.rank === chosen.rank || (chosen.counter.hasOnlyCounted && series.rank > RANK.otherUnit);
    if (!isAsLikely || series.turns === 0 || isSameQuantity(chosen.last, field)) return false;
    throw this.undecidedBetween(chosen, (this.rival = series));
  }

  private linesToBelieve({ rank }: Series, { name, unit, isLoose }: PrintedField, looksLikeData: boolean): number {
    const hasLoadUnit = unit !== undefined && physicalUnit(unit) !== undefined;
    if (isLoose) return hasLoadUnit ? 2 : LOOSE_LINES;
    if (typeof this.wanted === "string" || looksLikeData) return 1;
    if (rank <= RANK.unknownLabel) return rank === RANK.unknownLabel ? 2 : ESTABLISHED_LINES;
    return hasLoadUnit && name.split(" ").length > 3 && !isLibraryLabel(name) ? 2 : 1;
  }

  /** Whether no other series that is as likely comes in turn with this one. */
  private leadsAlone(series: Series): boolean {
    for (const other of this.series.values()) {
      // One that has fallen behind was a banner.
      if (other === series || other.rank < series.rank || other.lines < series.lines - 1 || series.lines === 1)
        continue;
      if (other.rank > series.rank || other.lines < ESTABLISHED_LINES || series.lines < ESTABLISHED_LINES) return false;
      throw this.undecidedBetween(other, series);
    }
    return true;
  }

  private adopt(series: Series): true {
    this.chosen = series;
    this.rival = undefined;
    for (const other of this.series.values())
      Object.assign(other, { run: 0, turns: 0, visits: 0, chosenLinesAtLast: -Infinity });
    return true;
  }

  private undecidedBetween(first: Series, second: Series): LabError {
    return undecided("these lines", [first.name, second.name]);
  }
}
