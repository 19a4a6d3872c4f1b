import { bytesPerFrame, PcmDecoder, type PcmFormat } from "../audio/formats/pcm";
import type { Reading } from "./reading";
import { axisOf, type PointSignal } from "./signal";

/** The last values of a stream, to be worked on as a whole signal. x is in ms. */
export class StreamHistory {
  length = 0;
  /** Values since the last `take`. */
  fresh = 0;
  isUntried = true;
  private readonly x: number[] = [];
  private readonly y: number[] = [];
  private decoder: PcmDecoder | undefined;
  private frameCount = 0;

  /** @param limit how many values to keep. */
  addReading({ timeMs, value }: Reading, limit: number): void {
    this.x.push(timeMs);
    this.y.push(value);
    this.fresh++;
    this.length = Math.min(limit, this.length + 1);
    // Dropping the old half at once keeps the cost of each value constant.
    if (this.x.length > 2 * limit) for (const column of [this.x, this.y]) column.splice(0, column.length - this.length);
  }

  /** Raw PCM, whose x counts from the start of the stream. Of a long chunk only the end is decoded. */
  addChunk(chunk: Uint8Array, format: PcmFormat, channel: number | undefined, limit: number): void {
    const frameBytes = bytesPerFrame(format);
    const skipped = Math.max(0, Math.floor(chunk.length / frameBytes) - limit - 1);
    if (JSON.stringify([format, channel]) !== JSON.stringify([this.decoder?.format, this.decoder?.channel]))
      this.decoder = undefined;
    this.frameCount += skipped;
    for (const value of (this.decoder ??= new PcmDecoder(format, channel)).process(
      chunk.subarray(skipped * frameBytes),
    )) {
      this.addReading({ timeMs: (1000 * this.frameCount++) / format.sampleRateHz, value }, limit);
    }
  }

  take(): PointSignal {
    const [x, y] = [this.x, this.y].map((column) => new Float64Array(column.slice(-this.length)));
    this.fresh = 0;
    this.isUntried = false;
    return { kind: "points", x, y, form: "objects", axis: axisOf(x, { unit: "ms" }) };
  }
}
