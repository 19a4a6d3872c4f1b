// Raw PCM has no marks between its samples. Once a pipe or a network has lost an odd byte, each sample's low byte is
// taken for its high one, and all that follows is white noise at full scale.
import { bytesPerFrame, PcmDecoder, type PcmFormat } from "../../audio/formats/pcm";
import { unpredictedShare } from "./noise-blanker";

const BLOCK_FRAMES = 256;
/** Random bytes give a third. Only audio that is clipped flat is as loud and as hard to predict. */
const GARBLED_POWER = 0.15;
/** Another alignment has to be this many times easier to predict. */
const IMPROVEMENT = 4;

/** Decodes a stream of raw PCM in blocks, and finds the start of its frames again after bytes were lost. */
export class FrameAligner {
  private held: Uint8Array = new Uint8Array(0);
  /** The blocks in a row that could not be decoded. */
  private unreadable = 0;
  private readonly decoder: PcmDecoder;
  private readonly frameBytes: number;

  /** @param channel counted from 1; without it the channels are mixed. */
  constructor(
    readonly format: PcmFormat,
    channel?: number,
  ) {
    this.decoder = new PcmDecoder(format, channel);
    this.frameBytes = bytesPerFrame(format);
  }

  /** The samples of each block that this chunk completes. */
  *process(chunk: Uint8Array): Generator<Float32Array> {
    const blockBytes = BLOCK_FRAMES * this.frameBytes;
    this.held = Buffer.concat([this.held, chunk]);
    while (this.held.length >= blockBytes + this.frameBytes) {
      const bytes = this.held;
      const { skip, samples } = this.align(bytes, blockBytes);
      this.held = bytes.subarray(skip + blockBytes);
      // The block in which a float's byte went missing fits no alignment. After more, the decoder's error is thrown.
      this.unreadable = samples ? 0 : this.unreadable + 1;
      if (this.unreadable === 1) yield new Float32Array(BLOCK_FRAMES);
      else yield samples ?? this.decoder.process(bytes.subarray(0, blockBytes));
    }
  }

  /** The whole frames that are still held. A part of one stays, should the stream go on. */
  flush(): Float32Array {
    const { held } = this;
    const wholeBytes = held.length - (held.length % this.frameBytes);
    this.held = held.subarray(wholeBytes);
    return this.decoder.process(held.subarray(0, wholeBytes));
  }

  private align(bytes: Uint8Array, blockBytes: number): { skip: number; samples?: Float32Array } {
    const { sampleType, channelCount } = this.format;
    const samples = this.decode(bytes.subarray(0, blockBytes));
    // Floats may have any scale, but misread ones are soon too large for the decoder.
    const garbled = sampleType.startsWith("f") ? Infinity : GARBLED_POWER / channelCount;
    const error = samples ? predictionError(samples, garbled) : Infinity;
    for (let lost = 1; error >= garbled && lost < this.frameBytes / channelCount; lost++) {
      const skip = this.frameBytes - lost;
      const shifted = this.decode(bytes.subarray(skip, skip + blockBytes));
      if (shifted && predictionError(shifted, 0) < error / IMPROVEMENT) return { skip, samples: shifted };
    }
    return { skip: 0, samples };
  }

  private decode(block: Uint8Array): Float32Array | undefined {
    try {
      return this.decoder.process(block);
    } catch {
      return undefined;
    }
  }
}

/** The power that linear prediction leaves. Where the whole power is below `enough`, that is given instead. */
function predictionError(samples: Float32Array, enough: number): number {
  let power = 0;
  for (const sample of samples) power += (sample * sample) / samples.length;
  return power < enough ? power : power * unpredictedShare(samples);
}
