// One value for the readings of an interval.
import { requireMemory } from "../../base/memory";
import type { IntervalMethod } from "./interval-methods";
import { quickselect } from "../quickselect";

/** Rearranges the values. */
function median(values: Float64Array): number {
  const upper = quickselect(values, values.length >> 1);
  if (values.length % 2 === 1) return upper;
  return (upper + values.subarray(0, values.length >> 1).reduce((a, b) => Math.max(a, b))) / 2;
}

function doubled(values: Float64Array): Float64Array {
  requireMemory(2 * values.byteLength, "The median of so long an interval", "Use a shorter step, or the mean.");
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}

/** Takes readings in any order. Only a median has to keep them. */
export class IntervalSummary {
  count = 0;
  private sum = 0;
  /** Kahan's compensation: what rounding has dropped from the sum. */
  private lost = 0;
  private min = Infinity;
  private max = -Infinity;
  private lastX = -Infinity;
  private lastY = NaN;
  private values: Float64Array | undefined;

  constructor(private readonly method: IntervalMethod) {
    if (method === "median") this.values = new Float64Array(8);
  }

  reset(): void {
    this.count = this.sum = this.lost = 0;
    this.min = Infinity;
    this.max = this.lastX = -Infinity;
  }

  add(x: number, y: number): void {
    const term = y - this.lost;
    const sum = this.sum + term;
    this.lost = sum - this.sum - term;
    this.sum = sum;
    if (y < this.min) this.min = y;
    if (y > this.max) this.max = y;
    if (x >= this.lastX) {
      this.lastX = x;
      this.lastY = y;
    }
    if (this.values) {
      if (this.count === this.values.length) this.values = doubled(this.values);
      this.values[this.count] = y;
    }
    this.count++;
  }

  /** As in pandas, an empty interval has a sum and a count of 0, and no other value: NaN. */
  result(): number {
    const { method, count, values } = this;
    if (method === "count") return count;
    if (method === "sum") return this.sum;
    if (count === 0) return NaN;
    if (values) return median(values.subarray(0, count));
    if (method === "mean") return this.sum / count;
    return method === "min" ? this.min : method === "max" ? this.max : this.lastY;
  }
}
