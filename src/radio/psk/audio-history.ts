/** The newest stretch of an endless stream, addressed by position in the stream. Before its start lies silence. */
export class AudioHistory {
  /** The samples taken so far. */
  end = 0;
  readonly samples: Float32Array;
  /** The position of `samples[0]`. */
  origin: number;

  /** @param length how far back a reader may look, and the most that one call may append. */
  constructor(private readonly length: number) {
    this.samples = new Float32Array(2 * length);
    this.origin = -length;
  }

  since(position: number): Float32Array {
    return this.samples.subarray(position - this.origin, this.end - this.origin);
  }

  append(more: Float32Array): void {
    const filled = this.end - this.origin;
    if (filled + more.length > this.samples.length) {
      this.samples.copyWithin(0, filled - this.length, filled);
      this.origin = this.end - this.length;
    }
    this.samples.set(more, this.end - this.origin);
    this.end += more.length;
  }
}
