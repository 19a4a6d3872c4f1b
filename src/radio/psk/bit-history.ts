// Distortion makes readable copies of a strong station: harmonics and mixing products from clipping, and sidebands
// from hum. Whatever its frequency, a copy carries the same bits at the same moments.

const RING_MASK = 255;
/** The share of a copy's symbols during which its original must have been heard. */
const MIN_OVERLAP = 0.6;
/** Noise spoils up to this share of a copy's bits, but hardly one that the detector is sure of. */
const MAX_DIFFERING_SHARE = 0.2;
const MAX_SURE_DIFFERENCES = 1;
const SURE = 0.9999;

const ABSENT = -1;
/** Added to a bit that is sure. */
const SURE_FLAG = 2;

/** The last bits of one signal. */
export class BitHistory {
  private readonly bits = new Int8Array(RING_MASK + 1).fill(ABSENT);
  private count = 0;
  /** Of the newest bit, in symbols. */
  private position = 0;

  /**
   * @param position in symbols from the start of the stream.
   * @param bit undefined where the signal was not heard.
   */
  add(position: number, bit: number | undefined, certainty: number): void {
    this.bits[this.count++ & RING_MASK] = bit === undefined ? ABSENT : bit + (certainty > SURE ? SURE_FLAG : 0);
    this.position = position;
  }

  /** The clicks of hard keying lie half a symbol from their original, so the alignments on both sides are tried. */
  repeats(original: BitHistory): boolean {
    const lag = original.position - this.position;
    return this.matches(original, Math.floor(lag)) || this.matches(original, Math.ceil(lag));
  }

  private matches(original: BitHistory, shift: number): boolean {
    let [heard, shared, differing, surelyDiffering] = [0, 0, 0, 0];
    for (let age = 0; age <= RING_MASK; age++) {
      const [own, other] = [this.at(age), original.at(age + shift)];
      if (own === ABSENT) continue;
      heard++;
      if (other === ABSENT) continue;
      shared++;
      if (((own ^ other) & 1) === 0) continue;
      differing++;
      if (own & other & SURE_FLAG) surelyDiffering++;
    }
    const isAlike = differing <= MAX_DIFFERING_SHARE * shared && surelyDiffering <= MAX_SURE_DIFFERENCES;
    return isAlike && shared > MIN_OVERLAP * heard;
  }

  private at(age: number): number {
    return age < 0 || age > RING_MASK ? ABSENT : this.bits[(this.count - 1 - age) & RING_MASK];
  }
}
