// Cancels a neighbour whose sidebands lie on top of a station, where no filter can part the two.
//
// Morse and BPSK only scale their carrier, so their two sidebands are each other's complex conjugate. The sideband
// that faces away from the station is clean, and tells what the other one adds (widely linear filtering).
import FFT from "fft.js";
import type { Audio } from "./audio-history";
import { MatchedFilter, type ReceiveFilter, type RejectionMask } from "./matched-filter";

const TURN = 2 * Math.PI;
/** The neighbour's phase is measured each half symbol, and averaged over this many such steps to each side. */
const PHASE_STEPS = 5;
const CACHE_MASK = 31;
/** The search for the neighbour's exact carrier: its steps, and how far it goes in symbol rates. */
const LINE_STEPS = 512;
const LINE_REACH = 0.25;
/** Cancelling has to leave less than this share of the power. It also doubles the noise. */
const WORTHWHILE = 0.85;

/** How a station's neighbours are kept out. With neither, the filter is the plain one. */
export interface Rejection {
  mask?: RejectionMask;
  /** The carrier of the neighbour to cancel, in turns a sample. */
  neighbour?: number;
}

class CancellingFilter implements ReceiveFilter {
  re = 0;
  im = 0;
  carrier = NaN;
  readonly reach: number;
  private readonly own: MatchedFilter;
  private readonly mirror: MatchedFilter;
  private readonly centre: MatchedFilter;
  /** The square of the neighbour at each step, less its carrier: step, re, im. */
  private readonly squares = new Float64Array(3 * (CACHE_MASK + 1)).fill(NaN);

  constructor(
    audio: Audio,
    private readonly symbolSamples: number,
    private readonly neighbour: number,
  ) {
    this.own = new MatchedFilter(audio, symbolSamples);
    this.mirror = new MatchedFilter(audio, symbolSamples);
    this.centre = new MatchedFilter(audio, symbolSamples).tune(neighbour);
    this.reach = Math.ceil((1 + PHASE_STEPS / 2) * symbolSamples) + 1;
  }

  tune(carrier: number): this {
    this.carrier = carrier;
    this.own.tune(carrier);
    this.mirror.tune(2 * this.neighbour - carrier);
    return this;
  }

  measure(position: number): number {
    const { own, mirror, squares } = this;
    const here = (2 * position) / this.symbolSamples;
    let [sumRe, sumIm] = [0, 0];
    for (let step = Math.ceil(here - PHASE_STEPS); step < here + PHASE_STEPS; step++) {
      const at = this.squareAt(step);
      const weight = (1 - ((step - here) / PHASE_STEPS) ** 2) ** 2;
      sumRe += weight * squares[at + 1];
      sumIm += weight * squares[at + 2];
    }
    const twicePhase = Math.atan2(sumIm, sumRe) + TURN * ((2 * this.neighbour * Math.round(position)) % 1);
    const [cos, sin] = [Math.cos(twicePhase), Math.sin(twicePhase)];
    own.measure(position);
    mirror.measure(position);
    this.re = own.re - (cos * mirror.re + sin * mirror.im);
    this.im = own.im - (sin * mirror.re - cos * mirror.im);
    return this.re * this.re + this.im * this.im;
  }

  /** Gives the place of a step in `squares`. */
  private squareAt(step: number): number {
    const at = 3 * (step & CACHE_MASK);
    if (this.squares[at] !== step)
      this.squares.set([step, ...square(this.centre, (step * this.symbolSamples) / 2)], at);
    return at;
  }
}

/** Squaring takes the keying off a filter's output. */
function square(filter: MatchedFilter, position: number): [number, number] {
  const power = filter.measure(position);
  const angle = 2 * Math.atan2(filter.im, filter.re) - TURN * ((2 * filter.carrier * Math.round(position)) % 1);
  return [power * Math.cos(angle), power * Math.sin(angle)];
}

export function receiveFilter(
  audio: Audio,
  symbolSamples: number,
  carrier: number,
  rejection: Rejection,
): ReceiveFilter {
  if (rejection.neighbour !== undefined)
    return new CancellingFilter(audio, symbolSamples, rejection.neighbour).tune(carrier);
  return new MatchedFilter(audio, symbolSamples, rejection.mask).tune(carrier);
}

const lineFft = new FFT(LINE_STEPS);
const [lineInput, lineSpectrum] = [new Float64Array(2 * LINE_STEPS), new Float64Array(2 * LINE_STEPS)];

/**
 * The exact carrier of a neighbour, if cancelling it helps in the audio from a position on. It does not where the
 * neighbour is of another kind, or where a third station lies on its far side.
 */
export function cancellable(
  audio: Audio,
  symbolSamples: number,
  carrier: number,
  roughNeighbour: number,
  from: number,
): number | undefined {
  const count = Math.min(LINE_STEPS / 2, Math.floor((audio.end - from) / symbolSamples) - PHASE_STEPS);
  const plain = new MatchedFilter(audio, symbolSamples).tune(roughNeighbour);
  lineInput.fill(0);
  for (let step = 0; step < 2 * count; step++)
    lineInput.set(square(plain, from + (step * symbolSamples) / 2), 2 * step);
  lineFft.transform(lineSpectrum, lineInput);
  let [best, bestPower] = [0, 0];
  for (let step = -LINE_REACH * LINE_STEPS; step <= LINE_REACH * LINE_STEPS; step++) {
    const at = 2 * (step & (LINE_STEPS - 1));
    const power = lineSpectrum[at] ** 2 + lineSpectrum[at + 1] ** 2;
    if (power > bestPower) [best, bestPower] = [step, power];
  }
  const neighbour = roughNeighbour + best / LINE_STEPS / symbolSamples;
  const cancelling = new CancellingFilter(audio, symbolSamples, neighbour).tune(carrier);
  plain.tune(carrier);
  const mirror = new MatchedFilter(audio, symbolSamples).tune(2 * neighbour - carrier);
  let [before, after, opposite] = [0, 0, 0];
  for (let symbol = 0; symbol < count; symbol++) {
    before += plain.measure(from + symbol * symbolSamples);
    opposite += mirror.measure(from + symbol * symbolSamples);
    after += cancelling.measure(from + symbol * symbolSamples);
  }
  // A station on the far side would be reflected onto this one.
  return after < WORTHWHILE * before && opposite < before ? neighbour : undefined;
}
