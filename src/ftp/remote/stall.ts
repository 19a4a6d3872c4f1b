// Tells a slow upload from one that has stopped. The buffers of both systems take in megabytes at once, so a sender
// can wait for minutes with nothing to show, while the server still works through them.

/** What the send and receive buffers of Linux hold at most, unless they are tuned. */
const BUFFERED_BYTES = 10e6;
/** Where the server cannot be asked, it is given the time that it would need at this rate. */
const SLOWEST_BYTES_PER_MS = 4;

export class StallCheck {
  private sentBytes = 0;
  private sentAt = 0;
  private storedBytes = 0;

  /** @param askSize gives the file's size on the server, or undefined where there is no way to ask. */
  constructor(private readonly askSize: () => Promise<number | undefined>) {}

  noteSent(bytes: number): void {
    this.sentBytes += bytes;
    this.sentAt = performance.now();
  }

  /** Called each time that the timeout has passed in silence. */
  async isMoving(): Promise<boolean> {
    if (this.sentBytes === 0) return false;
    const size = await this.askSize();
    if (size === undefined) {
      return performance.now() - this.sentAt < Math.min(this.sentBytes, BUFFERED_BYTES) / SLOWEST_BYTES_PER_MS;
    }
    const hasGrown = size > this.storedBytes;
    this.storedBytes = size;
    return hasGrown;
  }
}
