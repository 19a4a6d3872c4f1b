// From audio to one complex number a symbol: the symbol clock, the gain control and the whitening filter.
import type { Audio } from "./audio-history";
import { receiveFilter, type Rejection } from "./canceller";
import { GainControl, INTACT } from "./gain-control";
import type { ReceiveFilter } from "./matched-filter";

const TURN = 2 * Math.PI;
/** A power that keeps digital silence from dividing by zero. */
export const TINY = 1e-30;

/**
 * After the matched filter each symbol holds a sixth of both its neighbours, and the noise is correlated likewise.
 * That factors as (1 + POSTCURSOR z)(1 + POSTCURSOR / z). Undoing one factor leaves white noise, and each symbol with
 * this much of the one before, which the sequence detector counts as signal.
 */
export const POSTCURSOR = 3 - 2 * Math.SQRT2;
/** The symbols between the newest that was filtered and the one that is given out. */
export const SAMPLER_DELAY = GainControl.DELAY + 2;

/** How much of the evidence for the symbol timing is forgotten at each symbol. */
const TIMING_LEAK = 1 / 100;
/** The timing that a signal was found with counts as this many symbols' evidence. */
const FOUND_TIMING_SYMBOLS = 30;
/** A symbol has no more say in the timing for being louder than this many times the signal's mean power. */
const LOUD = 2;
/** The share of each timing correction that is put down to the sender's clock rate. */
const CLOCK_GAIN = 1 / 250;
const MAX_CLOCK_ERROR = 0.01;
/** The filter is centred anew when the carrier has moved by this many turns a symbol. */
const RECENTRE_TURNS = 0.02;
/** For a train of pulses, these weights of the two nearer and the two further symbols give the value between them. */
const NEAR_WEIGHT = 0.58;
const FAR_WEIGHT = -0.09;
const MAX_STRAY = 0.5;

/** Where a signal's symbols lie. */
export interface Lock {
  /** In turns a sample. */
  carrier: number;
  /** The position of one symbol's centre. */
  position: number;
  /** The mean power of a symbol. */
  power: number;
  /** How far the amplitude at a symbol's centre exceeds that between symbols. */
  ripple: number;
  rejection: Rejection;
}

/** Takes a signal's symbols one by one, and follows their timing. */
export class SymbolSampler {
  /** The symbol that `next` gave, its centre, and the gain that it was given. */
  re = 0;
  im = 0;
  position = 0;
  gain = 1;
  /** The share of it that the noise blanker left. It is scaled back up, so its noise is greater by the inverse. */
  weight = 1;
  /**
   * Where the phase reversed on the way to that symbol: the power half way there that no train of pulses explains, as
   * a share of the two symbols' power. It is 0 for clean PSK, and `MAX_STRAY` for a tone.
   */
  stray: number | undefined;
  /** The symbols in a row, up to the newest that was filtered, whose phase moved by less than 45°. */
  steadyFor = 0;
  /** In turns a sample. The owner steers it. */
  carrier: number;
  /** The centre of the next symbol to be filtered. */
  private centre: number;
  private period: number;
  private turns = 0;
  private timingWeight: number;
  private filter: ReceiveFilter;
  private readonly symbols = new GainControl();

  /** @param from the position to start at. */
  constructor(
    private readonly history: Audio,
    private readonly symbolSamples: number,
    lock: Lock,
    from: number,
  ) {
    this.carrier = lock.carrier;
    this.period = symbolSamples;
    this.centre = lock.position + symbolSamples * Math.ceil((from - lock.position) / symbolSamples);
    this.timingWeight = (FOUND_TIMING_SYMBOLS * lock.ripple) / Math.sqrt(LOUD * lock.power + TINY);
    this.filter = receiveFilter(history, symbolSamples, lock.carrier, lock.rejection);
    for (let age = 0; age < SAMPLER_DELAY; age++)
      this.symbols.at(age).position = this.centre - (age + 1) * symbolSamples;
  }

  get isRejecting(): boolean {
    return this.filter.reach > this.symbolSamples + 1;
  }

  reject(rejection: Rejection): void {
    this.filter = receiveFilter(this.history, this.symbolSamples, this.carrier, rejection);
  }

  /**
   * Takes the next symbol, or gives false where its audio has not arrived yet.
   * @param meanPower of the symbols that it has given.
   */
  next(phases: number, meanPower: number): boolean {
    const { filter, symbols, centre, symbolSamples } = this;
    if (!(centre + symbolSamples / 4 + filter.reach + 2 <= this.history.end)) return false;
    if (Math.abs(this.carrier - filter.carrier) * symbolSamples > RECENTRE_TURNS) filter.tune(this.carrier);
    const [last, symbol] = [symbols.at(0), symbols.at(-1)];
    const middle = Math.round(centre - symbolSamples / 2);
    const between = this.measure(middle, this.turns - this.carrier * (Math.round(centre) - middle));
    symbol.midRe = this.re;
    symbol.midIm = this.im;
    const power = this.measure(centre, this.turns);
    const { re, im } = this;
    symbol.re = re;
    symbol.im = im;
    symbol.position = centre;
    symbol.weight = this.history.gainAround(centre, symbolSamples);
    this.steadyFor = re * last.re + im * last.im > Math.abs(im * last.re - re * last.im) ? this.steadyFor + 1 : 0;
    symbols.push(phases, meanPower);
    this.whiten();
    this.checkShape();
    this.centre += this.period + this.timingError(power, between, (LOUD * meanPower) / symbols.gain ** 2 + TINY);
    this.turns = (this.turns + this.carrier * (Math.round(this.centre) - Math.round(centre))) % 1;
    return true;
  }

  /** Leaves the filter's output in `re` and `im`, less the carrier's phase in turns. */
  private measure(position: number, turns: number): number {
    const { filter } = this;
    const power = filter.measure(position);
    const cos = Math.cos(TURN * turns);
    const sin = Math.sin(TURN * turns);
    this.re = filter.re * cos + filter.im * sin;
    this.im = filter.im * cos - filter.re * sin;
    return power;
  }

  private whiten(): void {
    const symbol = this.symbols.at(SAMPLER_DELAY);
    const next = this.symbols.at(SAMPLER_DELAY - 1);
    const nextButOne = this.symbols.at(SAMPLER_DELAY - 2);
    const [near, far] = [-POSTCURSOR * next.gain, POSTCURSOR ** 2 * nextButOne.gain];
    const own = symbol.gain / symbol.weight;
    this.re = own * symbol.re + near * next.re + far * nextButOne.re;
    this.im = own * symbol.im + near * next.im + far * nextButOne.im;
    this.position = symbol.position;
    this.gain = symbol.gain;
    this.weight = symbol.weight;
  }

  /** PSK passes through zero half way between opposite symbols. A tone off the carrier, or another baud rate, does not. */
  private checkShape(): void {
    const first = this.symbols.at(SAMPLER_DELAY + 2);
    const from = this.symbols.at(SAMPLER_DELAY + 1);
    const to = this.symbols.at(SAMPLER_DELAY);
    const last = this.symbols.at(SAMPLER_DELAY - 1);
    this.stray = undefined;
    if (Math.min(from.weight, to.weight) < INTACT) return;
    if (-(from.re * to.re + from.im * to.im) <= Math.abs(from.re * to.im - from.im * to.re)) return;
    const strayRe = to.midRe - NEAR_WEIGHT * (from.re + to.re) - FAR_WEIGHT * (first.re + last.re);
    const strayIm = to.midIm - NEAR_WEIGHT * (from.im + to.im) - FAR_WEIGHT * (first.im + last.im);
    const power = ((to.re - from.re) ** 2 + (to.im - from.im) ** 2) / 4;
    this.stray = Math.min(MAX_STRAY, (strayRe * strayRe + strayIm * strayIm) / power);
  }

  /**
   * The amplitude ripples at the symbol rate, and the ripple's phase is the timing (Oerder and Meyr). It is averaged as a
   * vector, so a faded signal hardly moves the clock, and a new one pulls it in at once.
   */
  private timingError(power: number, between: number, loudPower: number): number {
    const { filter, centre, symbolSamples } = this;
    const early = filter.measure(centre - symbolSamples / 4);
    const late = filter.measure(centre + symbolSamples / 4);
    const weight = 1 / Math.sqrt(Math.max(loudPower, (power + between + early + late) / 4));
    const along = (1 - TIMING_LEAK) * this.timingWeight + weight * (Math.sqrt(power) - Math.sqrt(between));
    const across = weight * (Math.sqrt(late) - Math.sqrt(early));
    this.timingWeight = Math.sqrt(along * along + across * across);
    const error = (symbolSamples * Math.atan2(across, along)) / TURN;
    const [shortest, longest] = [symbolSamples * (1 - MAX_CLOCK_ERROR), symbolSamples * (1 + MAX_CLOCK_ERROR)];
    this.period = Math.max(shortest, Math.min(longest, this.period + CLOCK_GAIN * error));
    return error;
  }
}
