// The running windows that a stream of counts passes through.

/** The newest numbers of a stream. */
export class RingBuffer {
  length = 0;
  private readonly values: number[] = [];
  private newest = -1;

  constructor(readonly capacity: number) {}

  push(value: number): void {
    this.newest = (this.newest + 1) % this.capacity;
    this.values[this.newest] = value;
    this.length = this.values.length;
  }

  /** Age 0 is the newest. */
  at(age: number): number {
    return this.values[age <= this.newest ? this.newest - age : this.newest - age + this.capacity];
  }

  /** The mean of the newest `count`. */
  mean(count = this.length): number {
    let sum = 0;
    for (let age = 0; age < count; age++) sum += this.at(age);
    return sum / count;
  }

  /** Of an even number, the lower of the middle two, so that the result is always a value of the stream. */
  median(): number {
    return this.values.toSorted((a, b) => a - b)[(this.length - 1) >> 1];
  }
}

export class MovingAverage {
  private readonly recent: RingBuffer;
  private sum = 0;
  private pushes = 0;

  constructor(length: number) {
    this.recent = new RingBuffer(length);
  }

  push(value: number): number {
    const { recent } = this;
    this.sum += value - (recent.length === recent.capacity ? recent.at(recent.length - 1) : 0);
    recent.push(value);
    // Summing afresh once a window keeps rounding errors from adding up over months.
    if (++this.pushes % recent.capacity === 0) {
      this.sum = 0;
      for (let age = 0; age < recent.length; age++) this.sum += recent.at(age);
    }
    return this.sum / recent.length;
  }
}

/** Removes runs of glitches that are shorter than half its length, and delays the stream by as much. */
export class MovingMedian {
  private readonly recent: RingBuffer;

  constructor(length: number) {
    this.recent = new RingBuffer(length);
  }

  push(value: number): number {
    if (this.recent.capacity === 1) return value;
    this.recent.push(value);
    return this.recent.median();
  }
}
