// Takes crashes of static out while they are still short. After a narrow filter each would spread over several symbols.

const BLOCK_SECONDS = 0.004;
/** A block is compared with the median of this many before it. A crash is over once as many are quiet again. */
const SIDE_BLOCKS = 16;
/** What is still loud after this many blocks is no crash, but a new level. */
const LONGEST_BLOCKS = 100;
const RING_BLOCKS = LONGEST_BLOCKS + 2 * SIDE_BLOCKS;
/** A block with this many times the usual power is a crash. The peaks of PSK reach twice. */
const CRASH_RATIO = 6;
const MIN_GAIN = 1e-4;
/** A block is a tone, and no crash, where linear prediction leaves less than this share of its power. */
const TONE_RESIDUAL = 0.1;
/** The time constant of the filter that takes out a DC offset. */
const OFFSET_SECONDS = 0.064;

/** The share of a block's power that second-order linear prediction (the covariance method) cannot foretell. */
export function unpredictedShare(block: Float32Array): number {
  let [c00, c01, c02, c11, c12, c22] = [0, 0, 0, 0, 0, 0];
  for (let at = 2; at < block.length; at++) {
    const [x0, x1, x2] = [block[at], block[at - 1], block[at - 2]];
    c00 += x0 * x0;
    c01 += x0 * x1;
    c02 += x0 * x2;
    c11 += x1 * x1;
    c12 += x1 * x2;
    c22 += x2 * x2;
  }
  const determinant = c11 * c22 - c12 * c12;
  return determinant > 0 ? 1 - (c22 * c01 * c01 - 2 * c12 * c01 * c02 + c11 * c02 * c02) / determinant / c00 : 1;
}

/**
 * Turns down each block that is far louder than both what precedes and what follows it, so a strong station that
 * starts or stops is left alone, as is a dot of Morse. It also takes out any DC offset, which would hide the crashes.
 */
export class NoiseBlanker {
  private readonly blocks: Float32Array[];
  /** Of a block that was turned down, the usual power that it was compared with. */
  private readonly powers = new Float64Array(RING_BLOCKS);
  private readonly side = new Float64Array(SIDE_BLOCKS);
  private readonly offsetSamples: number;
  private completed = 0;
  private released = 0;
  private filled = 0;
  private offset = 0;

  /** @param give takes the cleaned samples and their gain, up to 0.4 s late in a crash. It must not keep the array. */
  constructor(
    sampleRateHz: number,
    private readonly give: (samples: Float32Array, gain: number) => void,
  ) {
    this.offsetSamples = OFFSET_SECONDS * sampleRateHz;
    this.blocks = Array.from({ length: RING_BLOCKS }, () => new Float32Array(Math.round(BLOCK_SECONDS * sampleRateHz)));
  }

  process(samples: Float32Array): void {
    for (let at = 0; at < samples.length;) {
      const block = this.blocks[this.completed % RING_BLOCKS];
      let { filled } = this;
      while (filled < block.length && at < samples.length) block[filled++] = samples[at++];
      this.filled = filled % block.length;
      if (this.filled === 0) this.complete(block);
    }
  }

  /** Gives the samples that are still held. */
  flush(): void {
    this.process(new Float32Array(this.blocks[0].length).fill(this.offset));
    while (this.released < this.completed) this.release(1);
  }

  private complete(block: Float32Array): void {
    let { offset } = this;
    const leak = 1 / Math.min((this.completed + 1) * block.length, this.offsetSamples);
    if (this.completed === 0) offset = block.reduce((sum, sample) => sum + sample) / block.length;
    let power = 0;
    // The offset moves with every sample. In steps of a block it would mix a strong hum up into the band.
    for (let at = 0; at < block.length; at++) {
      const sample = (block[at] -= offset);
      offset += leak * sample;
      power += sample * sample;
    }
    this.powers[this.completed++ % RING_BLOCKS] = power;
    this.offset = offset;
    while (this.released < this.completed) {
      const gain = this.gainOf(this.released);
      if (gain === undefined) return;
      this.release(gain);
    }
  }

  private release(gain: number): void {
    const index = this.released++ % RING_BLOCKS;
    const block = this.blocks[index];
    if (gain < 1) for (let at = 0; at < block.length; at++) block[at] *= gain;
    this.powers[index] *= gain;
    this.give(block, gain);
  }

  /** A crash is weighted by the inverse of its power, as maximal-ratio combining has it. Undefined: too early to tell. */
  private gainOf(index: number): number | undefined {
    const block = this.blocks[index % RING_BLOCKS];
    const allowed = this.powers[index % RING_BLOCKS] / CRASH_RATIO;
    const before = index < SIDE_BLOCKS ? allowed : this.usualPower(index - SIDE_BLOCKS, allowed);
    if (before >= allowed || unpredictedShare(block) < TONE_RESIDUAL) return 1;
    if (this.completed - index <= SIDE_BLOCKS) return undefined;
    const after = this.usualPower(this.completed - SIDE_BLOCKS, allowed);
    if (after >= allowed) return this.completed - index > LONGEST_BLOCKS ? 1 : undefined;
    return Math.max(MIN_GAIN, Math.max(before, after) / (CRASH_RATIO * allowed));
  }

  /** The median power of the blocks from one on. Where that reaches `enough`, as it mostly does, nothing is sorted. */
  private usualPower(first: number, enough: number): number {
    const { side, powers } = this;
    let reaching = 0;
    for (let at = 0; at < SIDE_BLOCKS; at++) {
      side[at] = powers[(first + at) % RING_BLOCKS];
      if (side[at] >= enough && ++reaching === SIDE_BLOCKS / 2) return enough;
    }
    return side.sort()[SIDE_BLOCKS / 2];
  }
}
