// Takes crashes of static out while they are still short. After a narrow filter each would spread over several symbols.

const BLOCK_SECONDS = 0.004;
/** The blocks on each side that a block is compared with. A crash may fill up to half of them. */
const SIDE_BLOCKS = 16;
const BLOCKS = 2 * SIDE_BLOCKS + 1;
/** A block with this many times the usual power is a crash. The peaks of PSK reach twice. */
const CRASH_RATIO = 6;
const OFFSET_BLOCKS = 16;

/**
 * Turns down each block that is far louder than both what precedes and what follows it, so a strong station that
 * starts or stops is left alone. It also takes out any DC offset, which would hide the crashes.
 */
export class NoiseBlanker {
  private readonly blocks: Float32Array[];
  private readonly powers = new Float64Array(BLOCKS);
  private readonly side = new Float64Array(SIDE_BLOCKS);
  private count = 0;
  private filled = 0;
  private offset = 0;

  /** @param give takes the cleaned samples, 64 ms late. It must not keep the array. */
  constructor(
    sampleRateHz: number,
    private readonly give: (samples: Float32Array) => void,
  ) {
    this.blocks = Array.from({ length: BLOCKS }, () => new Float32Array(Math.round(BLOCK_SECONDS * sampleRateHz)));
  }

  process(samples: Float32Array): void {
    for (let at = 0; at < samples.length;) {
      const block = this.blocks[this.count % BLOCKS];
      let { filled } = this;
      while (filled < block.length && at < samples.length) block[filled++] = samples[at++];
      this.filled = filled % block.length;
      if (this.filled === 0) this.complete(block);
    }
  }

  /** Gives the samples that are still held. */
  flush(): void {
    this.process(new Float32Array((SIDE_BLOCKS + 1) * this.blocks[0].length).fill(this.offset));
  }

  private complete(block: Float32Array): void {
    const { offset } = this;
    let sum = 0;
    let power = 0;
    for (let at = 0; at < block.length; at++) {
      const sample = (block[at] -= offset);
      sum += sample;
      power += sample * sample;
    }
    this.powers[this.count++ % BLOCKS] = power;
    this.offset += sum / block.length / Math.min(this.count, OFFSET_BLOCKS);
    if (this.count > SIDE_BLOCKS) this.release(this.count - 1 - SIDE_BLOCKS);
  }

  private release(index: number): void {
    const block = this.blocks[index % BLOCKS];
    const allowed = this.powers[index % BLOCKS] / CRASH_RATIO;
    const usual = Math.max(this.usualPower(index, -1, allowed), this.usualPower(index, 1, allowed));
    if (usual < allowed) for (let at = 0; at < block.length; at++) block[at] *= usual / allowed;
    this.give(block);
  }

  /** The median power on one side of a block. Where that reaches `enough`, as it nearly always does, nothing is sorted. */
  private usualPower(index: number, direction: number, enough: number): number {
    const { side, powers } = this;
    let reaching = 0;
    for (let away = 1; away <= SIDE_BLOCKS; away++) {
      side[away - 1] = powers[(index + direction * away + BLOCKS) % BLOCKS];
      if (side[away - 1] >= enough && ++reaching === SIDE_BLOCKS / 2) return enough;
    }
    return side.sort()[SIDE_BLOCKS / 2];
  }
}
