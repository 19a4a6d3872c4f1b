// Chooses, among the kinds of line that a sketch prints, the one that holds the readings.
import { badInput, describe, type LabError } from "../../../base/errors";
import { physicalUnit } from "../units";
import { CounterWatch, isSameQuantity, RANK } from "./evidence";
import { isLibraryLabel, type PrintedField } from "./labels";
import { Restatements } from "./restatements";
import { undecided } from "./selection";

export interface SketchReading extends PrintedField {
  timestamp: number;
  /** Its place among the `cells`. */
  cell?: number;
}

/** One kind of line, known by the number that would be read from it. */
export interface Series {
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

export class SeriesChooser {
  chosen: Series | undefined;
  private rival: Series | undefined;
  private readonly series = new Map<string, Series>();

  /** @param isNamed whether a setting gives the reading's label. */
  constructor(private readonly isNamed: boolean) {}

  get size(): number {
    return this.series.size;
  }

  get isEstablished(): boolean {
    return (this.chosen?.lines ?? 0) >= ESTABLISHED_LINES;
  }

  get(key: string): Series | undefined {
    return this.series.get(key);
  }

  add(key: string, { rank, name, last, fields }: Pick<Series, "rank" | "name" | "last" | "fields">): Series {
    if (this.series.size >= MAX_SERIES) {
      for (const [other, one] of this.series) if (one !== this.chosen) this.series.delete(other);
    }
    const series: Series = {
      rank,
      name,
      last,
      fields,
      lines: 0,
      run: 0,
      turns: 0,
      visits: 0,
      chosenLinesAtLast: -Infinity,
      held: [],
      counter: new CounterWatch(),
      restatements: new Restatements(),
    };
    this.series.set(key, series);
    return series;
  }

  /** Keeps a reading of a series that may yet be chosen. */
  hold(series: Series, reading: SketchReading): void {
    series.held = series.rank >= (this.chosen?.rank ?? 0) ? [...series.held.slice(-LOOSE_LINES), reading] : [];
  }

  /** A heading that more numbers follow was the title of a list, so its number is the first of them. */
  merge(headed: Series, list: Series): void {
    list.held.push(...headed.held);
    list.lines += headed.held.length;
    for (const [key, series] of this.series) if (series === headed) this.series.delete(key);
  }

  /** Whether this line is a reading. A banner comes once and readings repeat, so a doubtful series must come again. */
  follows(series: Series, field: PrintedField, looksLikeData: boolean): boolean {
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
    if (series.rank > chosen.rank && isBelieved && (!this.isEstablished || since <= MAX_GAP_LINES))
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
    if (this.isNamed || looksLikeData) return 1;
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
