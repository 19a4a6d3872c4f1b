// What a waterfall holds, and the frames that it cuts from that for each browser.
import * as v from "valibot";
import { type FrequencyBand, type WaterfallRow, ROWS, toColumns } from "./spectrogram";
import { type StationLabel, Stations } from "./stations";

/** The colours span at least this, so that mere noise does not look like signals. */
const MIN_RANGE_DB = 30;
/** The noise floor lies this far above the darkest colour, which keeps its texture. */
const FLOOR_MARGIN_DB = 4;
/** The automatic levels move only by more than this, since a move repaints every row. */
const HYSTERESIS_DB = 4;
const FLOOR_SAMPLES = 128;

const REQUEST = v.object({
  columns: v.pipe(v.number(), v.integer(), v.minValue(1)),
  /** From the last frame that the browser drew with these columns. */
  have: v.optional(v.object({ epoch: v.number(), rowCount: v.number() })),
});
export type WaterfallRequest = v.InferInput<typeof REQUEST>;

export interface Levels {
  lowDb: number;
  highDb: number;
}

export interface WaterfallFrame {
  band: FrequencyBand | undefined;
  levels: Levels;
  /** Changes when rows that were sent earlier no longer hold. */
  epoch: number;
  /** Rows since the start. */
  rowCount: number;
  height: number;
  columns: number;
  /** The rows that the browser lacks, newest first, from 0 at the low level to 255 at the high. */
  data: Uint8Array;
  stations: StationLabel[];
  tunedHz: number | undefined;
}

function median(values: number[]): number {
  return Float32Array.from(values).sort()[values.length >> 1];
}

export class Waterfall {
  tunedHz: number | undefined;
  /** Newest first. */
  private rows: (WaterfallRow & { floorDb: number; peakDb: number })[] = [];
  private rowCount = 0;
  private epoch = 0;
  private levels: Levels = { lowDb: 0, highDb: 0 };
  private stations = new Stations();

  /** @param floorDb the level of the darkest colour; without it, the levels follow the signal. */
  constructor(
    private readonly rangeDb: number,
    private readonly floorDb?: number,
  ) {}

  /** Undefined while there is nothing to show. */
  get band(): FrequencyBand | undefined {
    return this.rows.at(0)?.band;
  }

  add(row: WaterfallRow): void {
    const { band, levelsDb } = row;
    const shown = this.band;
    if (shown && (shown.fromHz !== band.fromHz || shown.toHz !== band.toHz)) this.clear();
    const stride = levelsDb.length / FLOOR_SAMPLES;
    const floorDb = median(Array.from({ length: FLOOR_SAMPLES }, (_, at) => levelsDb[Math.floor(at * stride)]));
    let peakDb = floorDb;
    for (const level of levelsDb) if (level > peakDb) peakDb = level;
    if (this.rows.unshift({ ...row, floorDb, peakDb }) > ROWS) this.rows.pop();
    this.rowCount++;
  }

  /** A label lasts until the row at which its station was last heard has scrolled away. */
  hear(frequencyHz: number, text: string, snrDb: number | undefined): void {
    this.stations.hear(frequencyHz, text, snrDb, this.rowCount);
  }

  clear(): void {
    this.rows = [];
    this.stations = new Stations();
    this.epoch++;
  }

  frame(request: unknown): WaterfallFrame {
    const { have, ...wanted } = v.parse(REQUEST, request);
    this.adjustLevels();
    const { band, rows, rowCount, epoch, levels, tunedHz } = this;
    const columns = Math.min(wanted.columns, rows.at(0)?.levelsDb.length ?? 1);
    const fresh = have?.epoch === epoch ? rows.slice(0, Math.max(0, rowCount - have.rowCount)) : rows;
    const shades = new Uint8ClampedArray(fresh.length * columns);
    const scale = 255 / (levels.highDb - levels.lowDb);
    fresh.forEach(({ levelsDb }, row) => {
      const pooled = toColumns(levelsDb, -0.5, levelsDb.length - 0.5, columns);
      for (let at = 0; at < columns; at++) shades[row * columns + at] = (pooled[at] - levels.lowDb) * scale;
    });
    const stations = this.stations.since(rowCount - ROWS);
    const data = new Uint8Array(shades.buffer);
    return { band, levels, epoch, rowCount, height: ROWS, columns, data, stations, tunedHz };
  }

  private adjustLevels(): void {
    if (this.rows.length === 0) return;
    const { lowDb, highDb } = this.wantedLevels();
    const isSet = this.levels.lowDb < this.levels.highDb;
    const drift = Math.max(Math.abs(lowDb - this.levels.lowDb), Math.abs(highDb - this.levels.highDb));
    if (isSet && drift <= HYSTERESIS_DB) return;
    this.levels = { lowDb, highDb };
    this.epoch++;
  }

  private wantedLevels(): Levels {
    const { rows, rangeDb, floorDb } = this;
    if (floorDb !== undefined) return { lowDb: floorDb, highDb: floorDb + rangeDb };
    const noiseDb = Math.round(median(rows.map((row) => row.floorDb))) - FLOOR_MARGIN_DB;
    const highDb = Math.ceil(Math.max(noiseDb + Math.min(rangeDb, MIN_RANGE_DB), ...rows.map((row) => row.peakDb)));
    return { lowDb: Math.max(noiseDb, highDb - rangeDb), highDb };
  }
}
