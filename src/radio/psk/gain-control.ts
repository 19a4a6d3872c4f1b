// Undoes the steps that a receiver's automatic gain control (AGC) puts into one station's symbols.
//
// Noise and fading move a symbol's phase as much as the logarithm of its amplitude, and an AGC moves the amplitude
// alone. So a change of level that is far greater than the jitter of the phase around it is taken out. Any other is
// left in, since the depth of a fade tells the detector how far to trust a symbol.

/** The symbols after a step that have to show a steady phase, which noise after the end of a signal does not. */
const LOOK_AHEAD = 6;
const RING_MASK = 15;
/** A lone step is this many times the phase jitter, and at least this many nepers more. */
const LONE_STEP = { jitters: 3, nepers: 0.5 };
/** The level then stays within this share of the step. In a fade it comes back. */
const MAX_RETURN = 0.4;
/** In nepers. The level of noise spreads further. */
const MAX_SPREAD = 0.9;
/** The AGC is pumping while the level's variance is this many times the phase's. Far smaller steps count then. */
const PUMPING = { ratio: 2.2, least: 0.01, leak: 1 / 48, jitters: 1 };
/** A fall of more than 40 dB is the end of a signal in digital silence, whose phase is steady too. */
const MAX_STEP = 4.6;
/** In radians. Noise alone gives 0.9. */
const MAX_JITTER = 0.45;
/** Noise may hold its phase for a moment by chance. A fall that is soon followed by this much jitter is taken back. */
const NOISE_JITTER = 0.6;
const FALL_LEAK = 1 / 16;
const JITTER_LEAK = 1 / 8;
/** A step disturbs the phase of a symbol or two. Each counts for no more than this many times the usual jitter. */
const JITTER_CAP = 5;
/** A symbol is limited to this many times the signal's mean amplitude, so that a click leaves no lasting mark. */
const LIMIT = 2.5;
const LEVEL_LEAK = 0.35;
/** The gain creeps back to 1, since an AGC falls in steps and rises too slowly to be seen. */
const GAIN_LEAK = 0.001;
/** A symbol of which the noise blanker left less than this says nothing about the signal's level or shape. */
export const INTACT = 0.85;
const SILENCE = 1e-15;

/** One output of the matched filter, and the one half a symbol before it. */
export class FilteredSymbol {
  re = 0;
  im = 0;
  midRe = 0;
  midIm = 0;
  position = 0;
  /** The share of it that the noise blanker left. */
  weight = 1;
  /** The factor that undoes the AGC. */
  gain = 1;
  amplitude = SILENCE;
  unitRe = 0;
  unitIm = 0;
  /** The logarithm of the amplitude and the phase, both without the share of the neighbouring symbols. */
  level = Math.log(SILENCE);
  phase = 0;
  /** The square of what the phase moved by, beyond the keying. */
  jitter = 1;
}

export class GainControl {
  /** Symbols from `push` until their gain is set. */
  static readonly DELAY = LOOK_AHEAD + 1;
  gain = 1;
  private readonly ring = Array.from({ length: RING_MASK + 1 }, () => new FilteredSymbol());
  private count = 0;
  private logGain = 0;
  /** In nepers: what was made up for in the last few symbols. */
  private recentFall = 0;
  private pastJitter = 1;
  private levelVariance = 0;
  private phaseVariance = 0;
  private level = Math.log(SILENCE);

  /** The symbol that was pushed `age` symbols ago. Fill that of age −1, then push it. */
  at(age: number): FilteredSymbol {
    return this.ring[(this.count - 1 - age) & RING_MASK];
  }

  push(phases: number, meanPower: number): void {
    this.count++;
    const newest = this.at(0);
    newest.amplitude = Math.sqrt(newest.re * newest.re + newest.im * newest.im) + SILENCE;
    newest.unitRe = newest.re / newest.amplitude;
    newest.unitIm = newest.im / newest.amplitude;
    this.measure(this.at(2), this.at(1), newest, phases);
    const symbol = this.at(GainControl.DELAY);
    if (symbol.weight >= INTACT) this.settle(symbol);
    // What stays loud is no click.
    const lasting = Math.min(this.at(1).amplitude, this.at(2).amplitude, this.at(3).amplitude);
    const limit = LIMIT * Math.max(Math.sqrt(meanPower), this.gain * lasting);
    symbol.gain = meanPower > 0 ? Math.min(this.gain, limit / symbol.amplitude) : this.gain;
  }

  /** Each neighbour adds a sixth of itself. Only their phases are used, so that a loud one does not swamp the symbol. */
  private measure(before: FilteredSymbol, symbol: FilteredSymbol, after: FilteredSymbol, phases: number): void {
    const addedRe = (before.unitRe + after.unitRe) / 6;
    const addedIm = (before.unitIm + after.unitIm) / 6;
    const along = 1 + addedRe * symbol.unitRe + addedIm * symbol.unitIm;
    symbol.level = Math.log(symbol.amplitude / along);
    symbol.phase = Math.atan2(along * symbol.unitIm - addedIm, along * symbol.unitRe - addedRe);
    const steps = (phases * (symbol.phase - before.phase)) / (2 * Math.PI);
    symbol.jitter = (Math.PI * (steps - Math.round(steps))) ** 2;
    if (Math.min(before.weight, symbol.weight) < INTACT) return;
    // The noise before a signal is soon forgotten.
    const leak = this.phaseVariance > MAX_JITTER ** 2 ? JITTER_LEAK : PUMPING.leak;
    this.levelVariance += leak * (Math.min(1, (symbol.level - before.level) ** 2) - this.levelVariance);
    this.phaseVariance += leak * (Math.min(1, symbol.jitter) - this.phaseVariance);
  }

  private isStep(change: number, jitter: number): boolean {
    if (this.levelVariance > PUMPING.ratio * this.phaseVariance + PUMPING.least)
      return Math.abs(change) > PUMPING.jitters * jitter;
    if (Math.abs(change) < LONE_STEP.nepers + LONE_STEP.jitters * jitter) return false;
    // The symbol after this one may still lie on the step.
    let [lowest, highest] = [Infinity, -Infinity];
    for (let age = 1; age < LOOK_AHEAD - 1; age++) {
      lowest = Math.min(lowest, this.at(age).level - this.level);
      highest = Math.max(highest, this.at(age).level - this.level);
    }
    const nearest = change < 0 ? -highest : lowest;
    return (
      nearest > (1 - MAX_RETURN) * Math.abs(change) &&
      highest - lowest < Math.min(MAX_RETURN * nearest + 2 * jitter, MAX_SPREAD)
    );
  }

  private settle(symbol: FilteredSymbol): void {
    let [sum, worst] = [0, 0];
    for (let age = 1; age < LOOK_AHEAD; age++) {
      const later = this.at(age);
      const jitter = Math.abs(later.level - this.level) > MAX_STEP ? 1 : later.jitter;
      sum += jitter;
      worst = Math.max(worst, jitter);
    }
    const jitter = Math.sqrt(Math.max(this.pastJitter, (sum - worst) / (LOOK_AHEAD - 2)));
    const change = symbol.level - this.level;
    const isStep = jitter < MAX_JITTER && this.isStep(change, jitter);
    this.logGain -= (isStep ? change : 0) + GAIN_LEAK * this.logGain;
    this.recentFall = isStep ? Math.max(0, this.recentFall - change) : (1 - FALL_LEAK) * this.recentFall;
    if (jitter > NOISE_JITTER && this.recentFall > LONE_STEP.nepers) {
      this.logGain -= this.recentFall;
      this.recentFall = 0;
    }
    this.gain = Math.exp(this.logGain);
    this.level += isStep ? change : LEVEL_LEAK * change;
    this.pastJitter += JITTER_LEAK * (Math.min(symbol.jitter, JITTER_CAP * this.pastJitter + 0.01) - this.pastJitter);
  }
}
