// From audio to one complex number a symbol: the matched filter, the symbol clock and the whitening filter.
import type { AudioHistory } from "./audio-history";

const TURN = 2 * Math.PI;
/** A power that keeps digital silence from dividing by zero. */
export const TINY = 1e-30;

/**
 * After the matched filter each symbol holds a sixth of both its neighbours, and the noise is correlated likewise.
 * That factors as (1 + ECHO z)(1 + ECHO / z). Undoing one factor leaves white noise, and each symbol with this much of
 * the one before, which the sequence detector counts as signal.
 */
export const ECHO = 3 - 2 * Math.SQRT2;

/** How much of the evidence for the symbol timing is forgotten at each symbol. */
const TIMING_LEAK = 1 / 100;
/** The timing that a signal was found with counts as this many symbols' evidence. */
const FOUND_TIMING_SYMBOLS = 30;
/** A symbol has no more say in the timing for being louder than this many times the power that was found. */
const LOUD = 2;
/** The share of each timing correction that is put down to the sender's clock rate. */
const CLOCK_GAIN = 1 / 250;
const MAX_CLOCK_ERROR = 0.01;
/** The filter is centred anew when the carrier has moved by this many turns a symbol. */
const RECENTRE_TURNS = 0.02;

/** The filter that matches a raised-cosine pulse two symbols long. A steady carrier gives its amplitude. */
export class MatchedFilter {
  /** The result of `measure`, with the carrier's phase at the centre left in. */
  re = 0;
  im = 0;
  /** The carrier that the filter is centred on, in turns a sample. */
  carrier = NaN;
  private readonly cosine: Float64Array;
  private readonly sine: Float64Array;

  constructor(
    private readonly history: AudioHistory,
    private readonly symbolSamples: number,
  ) {
    this.cosine = new Float64Array(Math.ceil(symbolSamples));
    this.sine = new Float64Array(this.cosine.length);
  }

  tune(carrier: number): this {
    this.carrier = carrier;
    for (let n = 0; n < this.cosine.length; n++) {
      const weight = (1 + Math.cos((Math.PI * n) / this.symbolSamples)) / this.symbolSamples;
      this.cosine[n] = weight * Math.cos(TURN * carrier * n);
      this.sine[n] = weight * Math.sin(TURN * carrier * n);
    }
    return this;
  }

  /** Filters around a position in the stream, and gives the power there. */
  measure(position: number): number {
    const { cosine, sine } = this;
    const { samples, origin } = this.history;
    const centre = (Math.round(position) - origin) | 0;
    let re = samples[centre] * cosine[0];
    let im = 0;
    for (let n = 1; n < cosine.length; n++) {
      const early = samples[centre - n];
      const late = samples[centre + n];
      re += (early + late) * cosine[n];
      im += (early - late) * sine[n];
    }
    this.re = re;
    this.im = im;
    return re * re + im * im;
  }
}

/** Where a signal's symbols lie. */
export interface Lock {
  /** In turns a sample. */
  carrier: number;
  /** The position of one symbol's centre. */
  position: number;
  /** The mean power of a symbol. */
  power: number;
  /** How far the power at a symbol's centre exceeds that between symbols. */
  ripple: number;
}

/** Takes a signal's symbols one by one, and follows their timing. */
export class SymbolSampler {
  /** The symbol that `next` gave. */
  re = 0;
  im = 0;
  /** In turns a sample. The owner steers it. */
  carrier: number;
  /** The centre of the next symbol to be filtered. */
  private centre: number;
  private period: number;
  private turns = 0;
  private timingWeight: number;
  private readonly loudPower: number;
  private readonly filter: MatchedFilter;
  /** The two filtered symbols that wait for their successors, as re, im, re, im. */
  private readonly waiting = new Float64Array(4);

  /** @param from the position to start at. */
  constructor(
    private readonly history: AudioHistory,
    private readonly symbolSamples: number,
    lock: Lock,
    from: number,
  ) {
    this.carrier = lock.carrier;
    this.period = symbolSamples;
    this.centre = lock.position + symbolSamples * Math.ceil((from - lock.position) / symbolSamples);
    this.loudPower = LOUD * lock.power + TINY;
    this.timingWeight = (FOUND_TIMING_SYMBOLS * lock.ripple) / this.loudPower;
    this.filter = new MatchedFilter(history, symbolSamples).tune(lock.carrier);
  }

  /** The centre of the symbol that `next` gave. */
  get position(): number {
    return this.centre - 3 * this.period;
  }

  /** Takes the next symbol, or gives false where its audio has not arrived yet. */
  next(): boolean {
    const { filter, waiting, centre } = this;
    if (centre + 1.5 * this.symbolSamples + 2 > this.history.end) return false;
    if (Math.abs(this.carrier - filter.carrier) * this.symbolSamples > RECENTRE_TURNS) filter.tune(this.carrier);
    const power = filter.measure(centre);
    const cos = Math.cos(TURN * this.turns);
    const sin = Math.sin(TURN * this.turns);
    const re = filter.re * cos + filter.im * sin;
    const im = filter.im * cos - filter.re * sin;
    this.re = waiting[0] - ECHO * (waiting[2] - ECHO * re);
    this.im = waiting[1] - ECHO * (waiting[3] - ECHO * im);
    waiting[0] = waiting[2];
    waiting[1] = waiting[3];
    waiting[2] = re;
    waiting[3] = im;
    this.centre += this.period + this.timingError(power);
    this.turns = (this.turns + this.carrier * (Math.round(this.centre) - Math.round(centre))) % 1;
    return true;
  }

  /**
   * The power ripples at the symbol rate, and the ripple's phase is the timing (Oerder and Meyr). It is averaged as a
   * vector, so a faded signal hardly moves the clock, and a new one pulls it in at once.
   */
  private timingError(power: number): number {
    const { filter, centre, symbolSamples } = this;
    const between = filter.measure(centre + symbolSamples / 2);
    const early = filter.measure(centre - symbolSamples / 4);
    const late = filter.measure(centre + symbolSamples / 4);
    const weight = 1 / Math.max(this.loudPower, (power + between + early + late) / 4);
    const along = (1 - TIMING_LEAK) * this.timingWeight + weight * (power - between);
    const across = weight * (late - early);
    this.timingWeight = Math.sqrt(along * along + across * across);
    const error = (symbolSamples * Math.atan2(across, along)) / TURN;
    const [shortest, longest] = [symbolSamples * (1 - MAX_CLOCK_ERROR), symbolSamples * (1 + MAX_CLOCK_ERROR)];
    this.period = Math.max(shortest, Math.min(longest, this.period + CLOCK_GAIN * error));
    return error;
  }
}
