// Band-limited rate conversion for any ratio: flat to 90% of the lower rate's Nyquist frequency, and at least 100 dB
// down from that frequency up. Output sample k lies at time k / toHz, so nothing is shifted. The signal is mirrored at
// its ends, so an offset does not ring there. The arithmetic is 32-bit: take a large offset off first.
import { badSetting } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import { planStages, type Stage } from "./rate-design";
import { type Convolve, convolvePlain, convolveSimd } from "./rate-kernel";
import { joinSamples } from "./rate-samples";

/** Samples that go through the stages together: few enough to stay in the processor's cache. */
const BLOCK_SAMPLES = 1 << 17;
const NOTHING = new Float32Array(0);

type Samples = Float32Array | Float64Array | readonly number[];

/** `count` samples from position `from`, of a signal that is mirrored at both its ends. */
function mirrored(samples: Float32Array, from: number, count: number): Float32Array {
  const period = Math.max(1, 2 * samples.length - 2);
  return new Float32Array(count).map((_, at) => {
    const folded = Math.abs(from + at) % period;
    return samples[Math.min(folded, period - folded)];
  });
}

/** Where a stage joins what it held with what is new. All share it, because allocating costs more than filtering. */
let workspace = NOTHING;

function joinInWorkspace(held: Float32Array, samples: Float32Array): Float32Array {
  const length = held.length + samples.length;
  if (length > workspace.length) workspace = new Float32Array(2 * length);
  workspace.set(held);
  workspace.set(samples, held.length);
  return workspace.subarray(0, length);
}

/** One stage, with the input that its next outputs still need. */
class StageStream {
  private held: Float32Array = NOTHING;
  /** Where the next output lies in `held`, in phases. */
  private position = 0;
  private started = false;

  constructor(
    private readonly stage: Stage,
    private readonly convolve: Convolve,
  ) {}

  process(samples: Float32Array, isLast: boolean): Float32Array {
    const { taps, phases, step } = this.stage;
    let input = joinInWorkspace(this.held, samples);
    if (!this.started) {
      if (input.length < (isLast ? 1 : taps / 2 + 1)) {
        this.held = input.slice();
        return NOTHING;
      }
      this.started = true;
      input = joinSamples([mirrored(input, 1 - taps / 2, taps / 2 - 1), input]);
    }
    if (isLast) input = joinSamples([input, mirrored(input, input.length, taps / 2)]);

    const end = (input.length - taps + 1) * phases;
    let count = Math.max(0, Math.ceil((end - this.position) / step));
    // Rounding can put the last output just past the input.
    if (count > 0 && this.position + (count - 1) * step >= end) count--;
    const output = count > 0 ? this.convolve(this.stage, input, this.position, count) : NOTHING;
    const next = this.position + count * step;
    const used = Math.floor(next / phases);
    this.position = next - used * phases;
    this.held = input.slice(used);
    return output;
  }
}

/** How many samples a whole signal of `length` has after conversion. */
export function convertedLength(length: number, fromHz: number, toHz: number): number {
  return Math.max(Math.min(1, length), Math.round((length * toHz) / fromHz));
}

/** Converts a stream that arrives in pieces of any size. */
export class RateConverter {
  private streams: StageStream[] = [];
  private taken = 0;
  private given = 0;
  private readonly stages: Stage[];

  constructor(
    readonly fromHz: number,
    readonly toHz: number,
    private readonly convolve: Convolve = convolveSimd ?? convolvePlain,
  ) {
    if (!(fromHz > 0 && toHz > 0 && Number.isFinite(fromHz / toHz + toHz / fromHz))) {
      throw badSetting(`Cannot convert from ${fromHz} Hz to ${toHz} Hz. Both rates must be numbers above 0.`);
    }
    this.stages = planStages(fromHz, toHz);
    this.reset();
  }

  /** How far the output that `process` has given lags behind the input. */
  get delaySeconds(): number {
    return (
      this.stages.reduceRight((later, { taps, step, phases }) => taps / 2 + (later * step) / phases, 0) / this.fromHz
    );
  }

  /** Takes the next samples, and gives the outputs that they complete, in a new array. */
  process(samples: Samples): Float32Array {
    const pieces: Float32Array[] = [];
    this.feed(samples, (piece) => pieces.push(piece.slice()));
    return pieces.length === 1 ? pieces[0] : joinSamples(pieces);
  }

  /** As `process`, with no new array: `take` must copy each piece before it returns. */
  feed(samples: Samples, take: (piece: Float32Array) => void): void {
    const input = samples instanceof Float32Array ? samples : new Float32Array(samples);
    // Going up, it is the output that has to fit a block.
    const blockLength = Math.ceil(BLOCK_SAMPLES * Math.min(1, this.fromHz / this.toHz));
    for (let at = 0; at < input.length; at += blockLength) {
      const piece = this.through(input.subarray(at, at + blockLength), false);
      this.given += piece.length;
      take(piece);
    }
    this.taken += input.length;
  }

  /** Ends the signal, gives its last outputs, and is then ready for another. */
  flush(): Float32Array {
    const rest = this.through(NOTHING, true).slice(0, convertedLength(this.taken, this.fromHz, this.toHz) - this.given);
    this.reset();
    return rest;
  }

  reset(): void {
    this.streams = this.stages.map((stage) => new StageStream(stage, this.convolve));
    this.taken = this.given = 0;
  }

  private through(block: Float32Array, isLast: boolean): Float32Array {
    return this.streams.reduce((samples, stream) => stream.process(samples, isLast), block);
  }
}

/** Converts a whole signal. The caller checks that `convertedLength` is within its limits. */
export function convertRate(samples: Samples, fromHz: number, toHz: number): Float32Array {
  const converter = new RateConverter(fromHz, toHz);
  const output = new Float32Array(convertedLength(samples.length, fromHz, toHz));
  let filled = 0;
  for (let at = 0; at < samples.length; at += BLOCK_SAMPLES) {
    converter.feed(samples.slice(at, at + BLOCK_SAMPLES), (piece) => {
      output.set(piece, filled);
      filled += piece.length;
    });
    reportProgress(at / samples.length);
  }
  output.set(converter.flush(), filled);
  return output;
}
