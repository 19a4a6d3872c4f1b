// Several cells under one platform, each with its own converter.
import { LabError } from "../../base/errors";
import { LeastSquares } from "../../signal/least-squares";
import { RingBuffer } from "./filters";

/** A cell is missing once another has given this many readings without it. */
const MISSED_READINGS = 4;
const LEVEL_READINGS = 3;
/** Cells of one platform differ by less than this factor. More means that two places were too alike to tell apart. */
const MAX_GAIN_RATIO = 3;

export interface Corner {
  /** The counts of each cell, less those of the empty platform. */
  changes: number[];
  load: number;
  unit: string;
}

export class Platform {
  /** The cells' levels at the last tare, and the known loads since. */
  zeros: number[] | undefined;
  corners: Corner[] = [];
  private readonly recent: RingBuffer[];
  /** Each cell's readings since the last sum. */
  private readonly fresh: number[];

  constructor(readonly names: readonly string[]) {
    this.recent = names.map(() => new RingBuffer(LEVEL_READINGS));
    this.fresh = names.map(() => 0);
  }

  get latest(): number[] {
    return this.recent.map((readings) => readings.at(0));
  }

  get levels(): number[] {
    return this.recent.map((readings) => readings.median());
  }

  /** The names of the cells that have fallen silent. */
  get missing(): string[] {
    return Math.max(...this.fresh) < MISSED_READINGS ? [] : this.names.filter((_name, cell) => this.fresh[cell] === 0);
  }

  /** Gives the sum once every cell has a new reading, so that none is counted twice or left out. */
  add(cell: number, counts: number, gains?: number[]): number | undefined {
    this.recent[cell].push(counts);
    this.fresh[cell]++;
    if (this.fresh.includes(0)) return undefined;
    this.fresh.fill(0);
    return weightedSum(this.latest, gains);
  }
}

export function weightedSum(counts: number[], gains?: number[]): number {
  return counts.reduce((sum, one, cell) => sum + one * (gains?.[cell] ?? 1), 0);
}

/** The gains that make a load read the same wherever it stands, with a mean size of 1, and the load of one count. */
export function balanceCells(corners: Corner[]): { gains: number[]; loadPerCount: number } {
  const columns = corners[0].changes.map((_change, cell) => Float64Array.from(corners, ({ changes }) => changes[cell]));
  const slopes = new LeastSquares(columns).solve(Float64Array.from(corners, ({ load }) => load));
  const sizes = slopes.map(Math.abs);
  if (!(MAX_GAIN_RATIO * Math.min(...sizes) > Math.max(...sizes))) {
    throw new LabError(
      "LAB_CALIBRATION",
      "These places do not tell the cells apart, or one cell hardly answers. Tare, and put the load right over each cell in turn.",
    );
  }
  const loadPerCount = sizes.reduce((sum, size) => sum + size) / sizes.length;
  return { gains: slopes.map((slope) => slope / loadPerCount), loadPerCount };
}
