import type { FLACDecoder } from "@wasm-audio-decoders/flac" with { "resolution-mode": "import" };
import { ffmpegSource } from "./ffmpeg-source";
import {
  checkedLength,
  type FlacFrame,
  flacLength,
  type FlacStream,
  nextFlacFrame,
  readFlacStream,
} from "./flac-frames";
import { type AudioSource, damagedAudio, decodedBlock, type FrameBlock } from "./source";

const BLOCK_FRAMES = 1 << 16;
/** The decoder gives infinite samples at any other depth. */
const DECODED_BITS = [8, 16, 24, 32];

interface Batch {
  frames: Buffer[];
  /** Samples in each channel. */
  length: number;
  /** The last frame comes alone, since only it may be cut off. */
  isLast?: boolean;
}

function* batches(file: Buffer, first: FlacFrame): Generator<Batch> {
  let batch: Batch = { frames: [], length: 0 };
  let frame = first;
  for (let next = nextFlacFrame(file, frame); next; frame = next, next = nextFlacFrame(file, frame)) {
    batch.frames.push(file.subarray(frame.start, next.start));
    batch.length += frame.length;
    if (batch.length < BLOCK_FRAMES) continue;
    yield batch;
    batch = { frames: [], length: 0 };
  }
  if (batch.length > 0) yield batch;
  const rest = file.subarray(frame.start);
  yield { frames: [rest.subarray(0, checkedLength(rest))], length: frame.length, isLast: true };
}

/**
 * Gives no channels where a frame is damaged. The decoder corrupts its own memory on such a frame, so it gets only
 * those whose checksum holds, and is left to the garbage collector rather than freed.
 */
async function decodeFrames(decoder: FLACDecoder, frames: Buffer[]): Promise<Float32Array[]> {
  if (frames.some((frame) => frame.length === 0 || checkedLength(frame) < frame.length)) return [];
  const decoded = await decoder.decodeFrames(frames).catch(() => undefined);
  return decoded?.errors.length === 0 ? decoded.channelData : [];
}

async function* decode(file: Buffer, stream: FlacStream, frameCount: number): AsyncGenerator<FrameBlock> {
  const { FLACDecoder } = await import("@wasm-audio-decoders/flac");
  const decoder = new FLACDecoder();
  await decoder.ready;
  // The decoder divides by the greatest value, and the other readers by the power of two above it.
  const gain = 1 - 2 ** (1 - stream.bitsPerSample);
  let done = 0;
  for (const { frames, length, isLast } of batches(file, stream.first)) {
    // A damaged header, or a change of format, ends the chain of frames early.
    const isInPlace = isLast ? done + length === frameCount : done + length < frameCount;
    const channels = isInPlace ? await decodeFrames(decoder, frames) : [];
    const isSound = channels.length === stream.channelCount && channels[0].length === length;
    if (!isSound && isInPlace && isLast && done > 0) return;
    if (!isSound) throw damagedAudio("FLAC", done / stream.sampleRateHz);
    done += length;
    yield decodedBlock(channels, gain);
  }
}

export function openFlac(file: Buffer): AudioSource {
  const stream = readFlacStream(file);
  if (!stream) throw damagedAudio("FLAC");
  const { sampleRateHz, channelCount, bitsPerSample } = stream;
  const frameCount = flacLength(file, stream.first);
  const depth = bitsPerSample <= 16 ? "s16" : bitsPerSample <= 24 ? "s24" : "s32";
  const info = { sampleRateHz, channelCount, frameCount, depth } as const;
  if (stream.hasFormatInFrames && DECODED_BITS.includes(bitsPerSample)) {
    return { ...info, blocks: () => decode(file, stream, frameCount) };
  }
  return ffmpegSource(file, { name: `${bitsPerSample}-bit, ${sampleRateHz} Hz FLAC`, demuxer: "flac" }, info);
}
