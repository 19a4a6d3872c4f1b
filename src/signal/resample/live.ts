// Turns unevenly timed readings into even ones as they come, with the code that does it for a whole series.
import { overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { REACH_STEPS } from "./anti-alias";
import { gridPoints, gridRange, type Interpolation, isCoarser, valuesAt } from "./grid";
import { evenStep, indexAtOrBefore, type Series } from "../series";
import type { Method } from "./spline";

export interface LiveOptions extends Interpolation {
  step: number;
  /** Puts the points at this x plus whole steps. Without it they start at the first reading. */
  origin?: number;
  /** Readings that a natural or not-a-knot spline waits for. Each makes its error about four times smaller. */
  lookahead?: number;
}

const DEFAULT_LOOKAHEAD = 16;
/** The readings past an interval that settle the curve in it. */
const LOOKAHEAD: Partial<Record<Method, number>> = { akima: 2, pchip: 1, linear: 0, previous: 0 };
/** Past readings that a spline is worked out from. Older ones would change it by less than rounding does. */
const HISTORY = 48;
/** Steps that must be even before a stream counts as evenly sampled. */
const STEPS_TO_JUDGE = 16;
/** A pause of more steps than this is a gap whatever `maxGap` says: it is an outage, or the clock was set. */
export const MAX_FILLED_STEPS = 100_000;
/** After so many late readings in a row, the clock must have been set back. */
export const LATE_TO_RESTART = 32;
/** The low-pass holds 32 steps of readings, so this bounds its memory and its time for one output. */
const MAX_READINGS_PER_STEP = 5000;

const NONE: Series = { x: new Float64Array(0), y: new Float64Array(0) };

function joined(a: Series, b: Series): Series {
  if (a.x.length === 0) return b;
  return { x: Float64Array.from([...a.x, ...b.x]), y: Float64Array.from([...a.y, ...b.y]) };
}

export class LiveResampler {
  /** Readings that were dropped because the output had already passed their time. */
  dropped = 0;
  private x: number[] = [];
  private y: number[] = [];
  /** How many readings each value is the mean of. */
  private shares: number[] = [];
  private bounds: [number, number] = [Infinity, -Infinity];
  private origin: number | undefined;
  private lastGiven = -Infinity;
  /** The number on the grid of the next point to give. */
  private next = -Infinity;
  private lateInRow = 0;
  private isJudged = false;
  /** The step of an even stream that is being low-passed. */
  private inputStep: number | undefined;
  private readonly lookahead: number;
  private readonly maxGap: number;

  constructor(private readonly options: LiveOptions) {
    this.lookahead = LOOKAHEAD[options.method ?? "natural"] ?? options.lookahead ?? DEFAULT_LOOKAHEAD;
    this.maxGap = Math.min(options.maxGap ?? Infinity, MAX_FILLED_STEPS * options.step);
    this.reset();
  }

  /** How far the output lags behind the newest reading, in the unit of x. */
  get delay(): number {
    return this.x.length === 0 ? 0 : this.newest - Math.max(this.lastGiven, this.x[0]);
  }

  /** The x of the newest reading; NaN before the first. */
  get newest(): number {
    return this.x.at(-1) ?? NaN;
  }

  /** How long the low-pass before a drop in rate holds each point back, in the unit of x. 0 where there is none. */
  get lowPassDelay(): number {
    return this.inputStep === undefined ? 0 : REACH_STEPS * this.options.step;
  }

  get hasGiven(): boolean {
    return this.lastGiven > -Infinity;
  }

  /** Takes a reading, and gives the points of the grid that it settles. */
  process(x: number, y: number): Series {
    const { newest } = this;
    let ended = NONE;
    // A reading from before a gap is late too, even where no point has been given since.
    if ((x <= this.lastGiven && x !== newest) || this.x[0] - x > this.maxGap) {
      if (++this.lateInRow < LATE_TO_RESTART) {
        this.dropped++;
        return NONE;
      }
      ended = this.flush();
    } else if (x - newest > this.maxGap) ended = this.endStretch();
    this.lateInRow = 0;
    this.insert(x, y);
    if (!this.isJudged) this.judge();
    return joined(ended, this.isJudged ? this.giveUpTo(this.settledUpTo()) : NONE);
  }

  /** Ends the stream and gives its last points. The next reading starts a new one. */
  flush(): Series {
    const rest = this.endStretch();
    this.reset();
    return rest;
  }

  reset(): void {
    [this.x, this.y, this.shares] = [[], [], []];
    this.bounds = [Infinity, -Infinity];
    this.origin = this.options.origin;
    this.lastGiven = this.next = -Infinity;
    this.isJudged = this.options.antiAlias === false;
    this.inputStep = undefined;
  }

  private insert(x: number, y: number): void {
    const at = x > (this.x.at(-1) ?? -Infinity) ? this.x.length - 1 : indexAtOrBefore(this.x, x);
    if (this.x[at] === x) this.y[at] += (y - this.y[at]) / ++this.shares[at];
    else {
      const place = x < this.x[at] ? at : at + 1;
      this.x.splice(place, 0, x);
      this.y.splice(place, 0, y);
      this.shares.splice(place, 0, 1);
    }
    this.bounds = [Math.min(y, this.bounds[0]), Math.max(y, this.bounds[1])];
  }

  /** Decides from the first readings whether the stream is even and goes down in rate. */
  private judge(): void {
    if (this.x.length < 2) return;
    const { step } = this.options;
    // One odd step among the first few is within what a whole series may have, so judgement waits for a second.
    this.inputStep = this.stepToLowPass(1);
    this.isJudged = this.inputStep === undefined || this.x.length > STEPS_TO_JUDGE;
    if (!this.isJudged || step <= MAX_READINGS_PER_STEP * (this.inputStep ?? step)) return;
    this.reset();
    throw overLimit(
      `Anti-aliasing a live stream is limited to ${counted(MAX_READINGS_PER_STEP, "reading")} for each step. ` +
        "Go down with two nodes in a row, or turn anti-aliasing off.",
    );
  }

  private stepToLowPass(mostStrays?: number): number | undefined {
    const inputStep = evenStep(new Float64Array(this.x), mostStrays);
    return isCoarser(this.options.step, inputStep) ? inputStep : undefined;
  }

  /** Later readings cannot change the curve up to here. */
  private settledUpTo(): number {
    const { x, lookahead, inputStep } = this;
    // The slope at the first point comes from the first three.
    if (x.length < Math.min(3, 2 * lookahead + 1)) return -Infinity;
    const byMethod = x[x.length - 1 - lookahead] ?? -Infinity;
    return inputStep === undefined ? byMethod : Math.min(byMethod, x[x.length - 1] - this.reach(inputStep));
  }

  /** How far to either side the low-pass needs readings, with a margin for their jitter. */
  private reach(inputStep: number): number {
    return 1.01 * REACH_STEPS * this.options.step + inputStep;
  }

  private endStretch(): Series {
    if (!this.isJudged) this.inputStep = this.stepToLowPass();
    const rest = this.giveUpTo(this.newest);
    [this.x, this.y, this.shares] = [[], [], []];
    return rest;
  }

  private giveUpTo(end: number): Series {
    if (!(end >= this.x[0])) return NONE;
    const { inputStep, options, bounds } = this;
    const { step } = options;
    const origin = (this.origin ??= this.x[0]);
    const [first, to] = gridRange(this.x[0], end, step, origin);
    const from = Math.max(first, this.next);
    let given = NONE;
    if (from <= to) {
      const x = gridPoints(from, to, step, origin);
      const readings = { x: new Float64Array(this.x), y: new Float64Array(this.y) };
      const lowPass = inputStep === undefined ? undefined : { inputStep, outputStep: step, bounds };
      given = { x, y: valuesAt(readings, x, { method: options.method }, lowPass) };
      this.next = to + 1;
      this.lastGiven = x[x.length - 1];
    }
    this.forgetBefore(inputStep === undefined ? end : end - this.reach(inputStep));
    return given;
  }

  /** Drops old readings an eighth at a time, which keeps the cost of each constant. */
  private forgetBefore(needed: number): void {
    const spare = indexAtOrBefore(this.x, needed) - HISTORY;
    if (spare > this.x.length / 8) for (const column of [this.x, this.y, this.shares]) column.splice(0, spare);
  }
}
