/** The share of a raised-cosine pulse from −1 to 1 that lies below `x`. */
function pulseArea(x: number): number {
  return x <= -1 ? 0 : x >= 1 ? 1 : (1 + x + Math.sin(Math.PI * x) / Math.PI) / 2;
}

/** Samples that are addressed by their position in a stream. */
export interface Audio {
  readonly samples: Float32Array;
  /** The position of `samples[0]`. */
  readonly origin: number;
  /** The position up to which they may be read. */
  readonly end: number;
  /** The mean gain of the noise blanker under a raised-cosine pulse that reaches `halfWidth` to each side. */
  gainAround(position: number, halfWidth: number): number;
}

/** The newest stretch of an endless stream, addressed by position in the stream. Before its start lies silence. */
export class AudioHistory implements Audio {
  /** The samples taken so far. */
  end = 0;
  readonly samples: Float32Array;
  origin: number;
  /** The stretches that the noise blanker turned down, the oldest first. */
  private blanked: { from: number; to: number; gain: number }[] = [];

  /** @param length how far back a reader may look, and the most that one call may append. */
  constructor(private readonly length: number) {
    this.samples = new Float32Array(2 * length);
    this.origin = -length;
  }

  gainAround(position: number, halfWidth: number): number {
    let lost = 0;
    for (let at = this.blanked.length - 1; at >= 0 && this.blanked[at].to > position - halfWidth; at--) {
      const { from, to, gain } = this.blanked[at];
      lost += (1 - gain) * (pulseArea((to - position) / halfWidth) - pulseArea((from - position) / halfWidth));
    }
    return 1 - lost;
  }

  /** @param gain what the noise blanker has multiplied the samples by. */
  append(more: Float32Array, gain = 1): void {
    if (gain < 1) this.blanked.push({ from: this.end, to: this.end + more.length, gain });
    const filled = this.end - this.origin;
    if (filled + more.length > this.samples.length) {
      this.samples.copyWithin(0, filled - this.length, filled);
      this.origin = this.end - this.length;
      this.blanked = this.blanked.filter(({ to }) => to > this.origin);
    }
    this.samples.set(more, this.end - this.origin);
    this.end += more.length;
  }
}
