import { requireMemory } from "../../base/memory";

function allocate(length: number): Float64Array {
  requireMemory(8 * length, "A column of the table", "Send it in parts, or ask for fewer columns.");
  return new Float64Array(length);
}

/** A list of numbers that grows outside the heap. */
export class NumberList {
  /** Lower it to take the last numbers back. */
  length = 0;
  private values: Float64Array;

  constructor(capacity = 16) {
    this.values = allocate(Math.max(1, Math.ceil(capacity)));
  }

  push(value: number): void {
    if (this.length === this.values.length) this.grow(1);
    this.values[this.length++] = value;
  }

  append(values: Float64Array): void {
    if (this.length + values.length > this.values.length) this.grow(values.length);
    this.values.set(values, this.length);
    this.length += values.length;
  }

  at(index: number): number {
    return index >= 0 && index < this.length ? this.values[index] : NaN;
  }

  /** The numbers, in the list's own memory. */
  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }

  private grow(more: number): void {
    const full = this.view();
    (this.values = allocate(Math.ceil(1.5 * full.length) + more)).set(full);
  }
}
