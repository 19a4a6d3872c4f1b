// The receive filter: matched to the pulse, and where a neighbour is strong, also weighted against it.
import type { Audio } from "./audio-history";

const TURN = 2 * Math.PI;
/** A mask has this many weights in each symbol rate, and reaches `MASK_REACH` weights to each side of the carrier. */
export const MASK_STEPS = 8;
export const MASK_REACH = 10;
/** How far a masked filter reaches to each side in time. The plain one reaches one symbol. */
export const MASKED_SYMBOLS = MASK_STEPS / 2;

/** A weight from 0 to 1 for each frequency around the carrier, from the lowest. */
export type RejectionMask = Float64Array;

/** Whether a mask takes much of the signal too: of what lies within half a symbol rate of the carrier. */
export function cutsIntoSignal(mask: RejectionMask): boolean {
  return mask.some((weight, at) => weight < 0.8 && Math.abs(at - MASK_REACH) <= MASK_STEPS / 2);
}

/** The spectrum of the raised-cosine pulse, at a distance from the carrier in symbol rates. */
export function pulseSpectrum(distance: number): number {
  const x = 2 * Math.abs(distance);
  if (x < 1e-6) return 1;
  return Math.abs(x - 1) < 1e-6 ? 0.5 : Math.sin(Math.PI * x) / (Math.PI * x * (1 - x * x));
}

export interface ReceiveFilter {
  /** The result of `measure`, with the carrier's phase at the centre left in. */
  readonly re: number;
  readonly im: number;
  /** The carrier that the filter is centred on, in turns a sample. */
  readonly carrier: number;
  /** The samples that it reads on each side. */
  readonly reach: number;
  tune(carrier: number): this;
  /** Filters around a position in the stream, and gives the power there. */
  measure(position: number): number;
}

/** The filter that matches a raised-cosine pulse two symbols long. A steady carrier gives its amplitude. */
export class MatchedFilter implements ReceiveFilter {
  re = 0;
  im = 0;
  carrier = NaN;
  readonly reach: number;
  /** One side of the taps. The other is its complex conjugate, as the frequency response is real. */
  private readonly cosine: Float64Array;
  private readonly sine: Float64Array;
  private readonly span: number;

  constructor(
    private readonly history: Audio,
    private readonly symbolSamples: number,
    private readonly mask?: RejectionMask,
  ) {
    this.span = (mask ? MASKED_SYMBOLS : 1) * symbolSamples;
    this.reach = Math.ceil(this.span);
    // The taps beside the centre come in pairs, so the last may be 0.
    this.cosine = new Float64Array(this.reach | 1);
    this.sine = new Float64Array(this.reach | 1);
  }

  /** Without a mask the taps are the pulse. With one they are designed by frequency sampling, under a Hann window. */
  tune(carrier: number): this {
    const { symbolSamples, mask, span } = this;
    this.carrier = carrier;
    const response = mask?.map((weight, at) => (weight * pulseSpectrum((at - MASK_REACH) / MASK_STEPS)) / MASK_STEPS);
    const lowest = mask ? carrier - MASK_REACH / MASK_STEPS / symbolSamples : carrier;
    const [wave, window] = [new Oscillator(lowest), new Oscillator(0.5 / span)];
    for (let n = 0; n < this.reach; n++, wave.step(), window.step()) {
      let re = response ? 0 : 1;
      let im = 0;
      // Horner's rule. The window's phase turns by just the spacing of the weights.
      for (let at = (response?.length ?? 0) - 1; response && at >= 0; at--) {
        const turnedRe = re * window.re - im * window.im;
        im = re * window.im + im * window.re;
        re = turnedRe + response[at];
      }
      const weight = (1 + window.re) / symbolSamples;
      this.cosine[n] = weight * (re * wave.re - im * wave.im);
      this.sine[n] = weight * (re * wave.im + im * wave.re);
    }
    return this;
  }

  measure(position: number): number {
    const { cosine, sine } = this;
    const { samples, origin } = this.history;
    const centre = (Math.round(position) - origin) | 0;
    let re = samples[centre] * cosine[0];
    let im = 0;
    // Two taps a turn, with `| 0` to spare the checks for overflow, take a quarter less time.
    for (let n = 1, end = cosine.length; n < end; n = (n + 2) | 0) {
      const next = (n + 1) | 0;
      const early = samples[(centre - n) | 0];
      const late = samples[(centre + n) | 0];
      const earlier = samples[(centre - next) | 0];
      const later = samples[(centre + next) | 0];
      re += (early + late) * cosine[n] + (earlier + later) * cosine[next];
      im += (early - late) * sine[n] + (earlier - later) * sine[next];
    }
    this.re = re;
    this.im = im;
    return re * re + im * im;
  }
}

/** A unit phasor that turns by a fixed angle, with no call of `Math.sin` for each step. */
class Oscillator {
  re = 1;
  im = 0;
  private readonly cos: number;
  private readonly sin: number;

  constructor(turnsPerStep: number) {
    this.cos = Math.cos(TURN * turnsPerStep);
    this.sin = Math.sin(TURN * turnsPerStep);
  }

  step(): void {
    const { re, im, cos, sin } = this;
    this.re = re * cos - im * sin;
    this.im = re * sin + im * cos;
  }
}
