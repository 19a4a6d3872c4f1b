// An overdriven sound card cuts off the peaks of the audio. That mixes the strong signals into many weak ones.
import type { Peak } from "./band";

const BLOCK_SECONDS = 0.25;
const MAX_BLOCK_SAMPLES = 48_000;
/** The blocks that the meter remembers: as long as a station is judged by. */
const BLOCKS = 12;
/** A sample this close to the block's highest or lowest is at the rail. */
const RAIL_SHARE = 0.9999;
/** Fewer samples than this at the rail are the peaks of a clean signal. */
const MIN_CLIPPED_SHARE = 0.01;
/** In audio that is clipped all the time, products reach this share of the strongest signal's level anywhere. */
const SPLATTER_SHARE = 0.01;
/** The products of this many of the strongest signals, up to this order, lie at least 8 dB below them. */
const PARENTS = 3;
const MAX_ORDER = 7;
const PRODUCT_SHARE = 0.16;

/** Measures the share of samples that lie flat at the top or the bottom. */
export class ClipMeter {
  private readonly block: Float32Array;
  private filled = 0;
  private shares: number[] = [];

  constructor(readonly sampleRateHz: number) {
    this.block = new Float32Array(Math.min(MAX_BLOCK_SAMPLES, Math.ceil(BLOCK_SECONDS * sampleRateHz)));
  }

  /** The highest share of late, or 0 where the audio is not clipped. */
  get share(): number {
    const highest = Math.max(0, ...this.shares);
    return highest < MIN_CLIPPED_SHARE ? 0 : highest;
  }

  /** The samples that it takes to complete a block. No call of `process` may give more. */
  get room(): number {
    return this.block.length - this.filled;
  }

  process(samples: Float32Array): void {
    const { block } = this;
    block.set(samples, this.filled);
    this.filled = (this.filled + samples.length) % block.length;
    if (this.filled > 0) return;
    let [lowest, highest] = [0, 0];
    for (const sample of block) {
      if (sample < lowest) lowest = sample;
      if (sample > highest) highest = sample;
    }
    // A clean tone at a simple fraction of the sample rate hits its peak again and again, but not twice in a row.
    let [atRail, pairs, wasAtRail] = [0, 0, false];
    for (const sample of block) {
      const isAtRail = sample < RAIL_SHARE * lowest || sample > RAIL_SHARE * highest;
      if (isAtRail) atRail++;
      if (isAtRail && wasAtRail) pairs++;
      wasAtRail = isAtRail;
    }
    const isClipped = lowest < 0 && highest > 0 && pairs > 0;
    this.shares = [...this.shares.slice(1 - BLOCKS), isClipped ? atRail / block.length : 0];
  }
}

/** The frequencies of the odd-order harmonics and mixing products of some signals, folded as sampling does it. */
function productsOf(parentsHz: number[], sampleRateHz: number): number[] {
  let sums = [{ order: 0, frequencyHz: 0 }];
  // The more parents, the weaker each product of a high order, and the more of the band they would cover.
  const maxOrder = MAX_ORDER - 2 * (parentsHz.length - 1);
  for (const parentHz of parentsHz) {
    sums = sums.flatMap(({ order, frequencyHz }) =>
      Array.from({ length: 2 * (maxOrder - order) + 1 }, (_, index) => {
        const times = index - (maxOrder - order);
        return { order: order + Math.abs(times), frequencyHz: frequencyHz + times * parentHz };
      }),
    );
  }
  return sums
    .filter(({ order }) => order > 1 && order % 2 === 1)
    .map(({ frequencyHz }) => Math.abs(frequencyHz - sampleRateHz * Math.round(frequencyHz / sampleRateHz)));
}

/**
 * Leaves out the peaks that clipping explains.
 * @param peaks of the whole band, the strongest first.
 * @param toleranceHz how near to a product's frequency a peak has to be.
 */
export function withoutClippingProducts(peaks: Peak[], meter: ClipMeter, toleranceHz: number): Peak[] {
  const { share, sampleRateHz } = meter;
  if (share === 0 || peaks.length === 0) return peaks;
  const strongest = peaks[0].level;
  const parents = peaks.slice(0, PARENTS).filter(({ level }) => level > PRODUCT_SHARE * strongest);
  const productsHz = productsOf(
    parents.map(({ frequencyHz }) => frequencyHz),
    sampleRateHz,
  );
  return peaks.filter(({ frequencyHz, level }) => {
    if (level > PRODUCT_SHARE * strongest) return true;
    const isProduct = productsHz.some((productHz) => Math.abs(productHz - frequencyHz) < toleranceHz);
    return !isProduct && level > SPLATTER_SHARE * share * strongest;
  });
}
