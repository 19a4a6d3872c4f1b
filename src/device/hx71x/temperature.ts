// Temperature compensation. The cell follows the air as a first-order lag, and its counts follow the cell in a line.
import { LabError } from "../../base/errors";
import { formatNumber } from "../../base/format";
import { LeastSquares } from "../../signal/least-squares";

export interface Compensation {
  /** Counts for each °C of the cell. */
  coefficient: number;
  lagMs: number;
  /** The cell's temperature at which nothing is corrected. */
  referenceC: number;
}

export interface TimedTemperature {
  timeMs: number;
  celsius: number;
}

/** The means of the readings in one stretch of time. */
export interface SpellBin extends TimedTemperature {
  counts: number;
  readings: number;
}

/** Readings under a constant load. Its bins widen as it goes on, so its size is bounded. */
export interface Spell {
  binMs: number;
  bins: SpellBin[];
}

export interface SpellFit {
  coefficient: number;
  lagMs: number;
  rangeC: number;
  /** In counts: the standard deviation of the spell, without the compensation and with it. */
  errorBefore: number;
  errorAfter: number;
  /** The cell's temperature at each bin. */
  cell: TimedTemperature[];
}

const MINUTE_MS = 60_000;
const FIRST_BIN_MS = 10_000;
const MAX_BINS = 1000;
const LEAST_BINS = 12;
const LEAST_RANGE_C = 3;
/** Where the temperature explains less of the error, something else has changed. */
const LEAST_REMOVED = 0.5;
const LAG_MS = { least: MINUTE_MS / 6, most: 240 * MINUTE_MS };
const LAG_STEPS = 10;
const LAG_ROUNDS = 3;
/** In a shorter spell, creep cannot be told from the day's warming. */
const CREEP_SPELL_MS = 20 * 60 * MINUTE_MS;

export function newSpell(): Spell {
  return { binMs: FIRST_BIN_MS, bins: [] };
}

function mergeInto(bin: SpellBin, other: SpellBin): void {
  bin.readings += other.readings;
  const share = other.readings / bin.readings;
  bin.timeMs += share * (other.timeMs - bin.timeMs);
  bin.counts += share * (other.counts - bin.counts);
  bin.celsius += share * (other.celsius - bin.celsius);
}

export function addToSpell(spell: Spell, bin: SpellBin): void {
  const last = spell.bins.at(-1);
  if (last && Math.floor(bin.timeMs / spell.binMs) <= Math.floor(last.timeMs / spell.binMs)) {
    // A reading from before the last bin has no place: the clock was set back.
    if (bin.timeMs > last.timeMs - spell.binMs) mergeInto(last, bin);
    return;
  }
  spell.bins.push(bin);
  if (spell.bins.length <= MAX_BINS) return;
  spell.binMs *= 2;
  for (const narrow of spell.bins.splice(0)) addToSpell(spell, narrow);
}

/** The cell's temperature after some time in air of this one. */
export function lagged(cellC: number, airC: number, elapsedMs: number, lagMs: number): number {
  return airC + (cellC - airC) * Math.exp(-Math.max(0, elapsedMs) / lagMs);
}

export function rangeOf(temperatures: TimedTemperature[]): number {
  const all = temperatures.map(({ celsius }) => celsius);
  return all.length > 0 ? Math.max(...all) - Math.min(...all) : 0;
}

function deviationOf(values: ArrayLike<number>): number {
  const all = Array.from(values);
  const mean = all.reduce((sum, value) => sum + value, 0) / all.length;
  return Math.sqrt(all.reduce((sum, value) => sum + (value - mean) ** 2, 0) / all.length);
}

/** Least squares at one lag. A decaying term stands for how far the cell was from the air as the spell began. */
function fitAtLag(bins: SpellBin[], lagMs: number): { residual: number; coefficient: number; cellC: number[] } {
  const [first] = bins;
  const followed = [first.celsius];
  for (let at = 1; at < bins.length; at++) {
    const airC = (bins[at - 1].celsius + bins[at].celsius) / 2;
    followed.push(lagged(followed[at - 1], airC, bins[at].timeMs - bins[at - 1].timeMs, lagMs));
  }
  const elapsed = bins.map(({ timeMs }) => timeMs - first.timeMs);
  const decay = elapsed.map((ms) => Math.exp(-ms / lagMs));
  const creep = elapsed[bins.length - 1] >= CREEP_SPELL_MS ? [elapsed] : [];
  const columns = [bins.map(() => 1), followed, decay, ...creep].map((column) => Float64Array.from(column));
  const left = Float64Array.from(bins, ({ counts }) => counts - first.counts);
  const [, coefficient, start] = new LeastSquares(columns).solve(left);
  // The cell starts no further from the air than the air itself moves. More would pass a change of load off as that.
  const reachC = rangeOf(bins);
  const startC = Math.max(-reachC, Math.min(reachC, coefficient ? start / coefficient : 0));
  const cellC = followed.map((celsius, at) => celsius + startC * decay[at]);
  return { residual: deviationOf(left), coefficient, cellC };
}

/** Searches a logarithmic grid, and then finer ones around its best point. */
function bestLag(bins: SpellBin[]): number {
  let { least, most } = LAG_MS;
  let best = least;
  for (let round = 0; round < LAG_ROUNDS; round++) {
    const ratio = (most / least) ** (1 / LAG_STEPS);
    const lags = Array.from({ length: LAG_STEPS + 1 }, (_, at) => least * ratio ** at);
    const residuals = lags.map((lagMs) => fitAtLag(bins, lagMs).residual);
    best = lags[residuals.indexOf(Math.min(...residuals))];
    [least, most] = [Math.max(LAG_MS.least, best / ratio), Math.min(LAG_MS.most, best * ratio)];
  }
  return best;
}

function refusal(problem: string, cure: string): LabError {
  return new LabError("LAB_CALIBRATION", `${problem} ${cure}`);
}

export function fitSpell({ bins }: Spell): SpellFit {
  const goOn = "The spell goes on: leave the load as it is, best for a day and a night, and apply it then.";
  const rangeC = rangeOf(bins);
  if (rangeC < LEAST_RANGE_C) {
    const span = `The temperature's range was only ${formatNumber(rangeC, 2)} °C`;
    throw refusal(`${span}, and at least ${LEAST_RANGE_C} °C is needed.`, goOn);
  }
  if (bins.length < LEAST_BINS) throw refusal("The spell is too short to show how the cell follows the air.", goOn);
  const lagMs = bestLag(bins);
  const { coefficient, cellC } = fitAtLag(bins, lagMs);
  const errorBefore = deviationOf(bins.map(({ counts }) => counts));
  const errorAfter = deviationOf(bins.map(({ counts }, at) => counts - coefficient * cellC[at]));
  if (!(errorAfter < (1 - LEAST_REMOVED) * errorBefore)) {
    const removed = errorBefore > 0 ? Math.max(0, Math.round(100 * (1 - errorAfter / errorBefore))) : 0;
    throw refusal(
      `The temperature explains only ${removed}% of the change in the readings.`,
      "Either the load changed, or the thermometer is far from the cell, or the cell needs no compensation. " +
        "Send learn-temperature to start again.",
    );
  }
  const cell = bins.map(({ timeMs }, at) => ({ timeMs, celsius: cellC[at] }));
  return { coefficient, lagMs, rangeC, errorBefore, errorAfter, cell };
}
