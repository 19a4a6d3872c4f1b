/** Splits a double into two halves whose products are exact (Veltkamp). */
const SPLITTER = 2 ** 27 + 1;

/** The columns of a stored summary, in the order in which `merge` takes and `toRow` gives them. */
export const SUMMARY_COLUMNS = "first_time, last_time, count, sum, sum_error, min, max, last";

function highHalf(value: number): number {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

/**
 * What a summary holds of some readings, which are added in order of time. The sum is kept in two doubles (Knuth's
 * TwoSum), so it does not depend on whether it was made from readings or from other summaries.
 */
export class Aggregate {
  firstTime = NaN;
  lastTime = NaN;
  count = 0;
  min = Infinity;
  max = -Infinity;
  last = NaN;
  private high = 0;
  private low = 0;

  get sum(): number {
    return this.high + this.low;
  }

  /** The quotient is corrected by its exact remainder (Dekker), so equal readings have just their value as mean. */
  get mean(): number {
    const { count, high, low } = this;
    const q = high / count;
    const [qHigh, nHigh] = [highHalf(q), highHalf(count)];
    const [qLow, nLow] = [q - qHigh, count - nHigh];
    const product = q * count;
    const productError = qHigh * nHigh - product + qHigh * nLow + qLow * nHigh + qLow * nLow;
    return q + (high - product - productError + low) / count;
  }

  add(time: number, value: number): void {
    if (this.count++ === 0) this.firstTime = time;
    this.lastTime = time;
    this.last = value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.addToSum(value);
  }

  merge([firstTime, lastTime, count, sum, sumError, min, max, last]: number[]): void {
    if (this.count === 0) this.firstTime = firstTime;
    this.count += count;
    this.lastTime = lastTime;
    this.last = last;
    if (min < this.min) this.min = min;
    if (max > this.max) this.max = max;
    this.addToSum(sum);
    this.low += sumError;
  }

  toRow(): number[] {
    const { sum } = this;
    return [this.firstTime, this.lastTime, this.count, sum, this.high - sum + this.low, this.min, this.max, this.last];
  }

  private addToSum(value: number): void {
    const sum = this.high + value;
    const taken = sum - this.high;
    this.low += this.high - (sum - taken) + (value - taken);
    this.high = sum;
  }
}
