// A data line that is stuck high reads as −1 count, and one that is stuck low as 0. A converter's noise never rests so.

const STUCK_READINGS = 4;
/** A sketch that tares and prints whole grams does rest there. It gives itself away by other numbers this near zero. */
const NEAR_ZERO = 3;

export class StuckLineWatch {
  private value = NaN;
  private run = 0;
  private hasBeenNearZero = false;
  private hasBeenZero = false;

  /**
   * @param isNoisy whether the stream's noise is that of a converter.
   * @param expectsCounts whether the settings show that zero counts is no resting point.
   */
  judge(counts: number, isNoisy: boolean, expectsCounts: boolean): "stuck" | "suspect" | undefined {
    this.run = counts === this.value ? this.run + 1 : 1;
    this.value = counts;
    if (counts !== 0 && counts !== -1) {
      this.hasBeenNearZero ||= Math.abs(counts) <= NEAR_ZERO;
      return undefined;
    }
    this.hasBeenZero ||= counts === 0;
    const isOdd = !this.hasBeenNearZero && (counts === 0 ? expectsCounts : !this.hasBeenZero);
    if (!isNoisy && !isOdd) return undefined;
    return this.run >= STUCK_READINGS ? "stuck" : "suspect";
  }
}
