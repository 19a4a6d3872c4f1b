// Uncompressed samples, as a WAV file holds them and as a recorder or receiver pipes them.
import { badInput } from "../../base/errors";
import { type ByteStream, isBytes } from "../../base/values";
import { type FrameBlock, monoOf, type AudioSource } from "./source";
import { mixStereo16 } from "./stereo-kernel";
import type { WavDepth } from "./wav-writer";

/** A float sample past this is damage, and would overflow in a filter. */
const MAX_FLOAT = 1e20;
/** Small enough to stay in the processor's cache while each channel is taken from it. */
const BLOCK_BYTES = 1 << 19;

/** Adds `gain` times the samples that lie `stride` bytes apart, from the start of `view`. */
type AddSamples = (target: Float32Array, view: DataView, stride: number, gain: number, little: boolean) => void;

function tableOf(level: (code: number) => number): AddSamples {
  const levels = Float32Array.from({ length: 256 }, (_, code) => level(code));
  return (target, view, stride, gain) => {
    for (let at = 0; at < target.length; at++) target[at] += gain * levels[view.getUint8(at * stride)];
  };
}

/** ITU-T G.711: a sign, a 3-bit exponent and a 4-bit mantissa, with all bits inverted. */
function muLawLevel(code: number): number {
  const magnitude = (((~code & 15) * 8 + 132) << ((~code >> 4) & 7)) - 132;
  return (code & 128 ? magnitude : -magnitude) / 32768;
}

/** ITU-T G.711, with every other bit inverted. */
function aLawLevel(code: number): number {
  const exponent = ((code ^ 0x55) >> 4) & 7;
  const mantissa = ((code ^ 0x55) & 15) * 16 + 8;
  const magnitude = exponent === 0 ? mantissa : (mantissa + 256) << (exponent - 1);
  return (code & 128 ? magnitude : -magnitude) / 32768;
}

function checked(sample: number): number {
  if (Math.abs(sample) <= MAX_FLOAT) return sample;
  throw badInput(`The audio holds the sample ${sample}. It is damaged, or its samples are not really floats.`);
}

// Each type has a loop of its own. One loop with a callback is several times slower once it has met two types.
const SAMPLE_TYPES = {
  u8: { bytes: 1, depth: "u8", add: tableOf((code) => (code - 128) / 128) },
  s8: { bytes: 1, depth: "u8", add: tableOf((code) => ((code ^ 128) - 128) / 128) },
  ulaw: { bytes: 1, depth: "s16", add: tableOf(muLawLevel) },
  alaw: { bytes: 1, depth: "s16", add: tableOf(aLawLevel) },
  s16: {
    bytes: 2,
    depth: "s16",
    add(target, view, stride, gain, little) {
      const scale = gain / 2 ** 15;
      for (let at = 0; at < target.length; at++) target[at] += scale * view.getInt16(at * stride, little);
    },
  },
  s24: {
    bytes: 3,
    depth: "s24",
    add(target, view, stride, gain, little) {
      const scale = gain / 2 ** 23;
      const [high, low] = little ? [2, 0] : [0, 1];
      for (let at = 0; at < target.length; at++) {
        target[at] += scale * ((view.getInt8(at * stride + high) << 16) | view.getUint16(at * stride + low, little));
      }
    },
  },
  s32: {
    bytes: 4,
    depth: "s32",
    add(target, view, stride, gain, little) {
      const scale = gain / 2 ** 31;
      for (let at = 0; at < target.length; at++) target[at] += scale * view.getInt32(at * stride, little);
    },
  },
  s64: {
    bytes: 8,
    depth: "s32",
    add(target, view, stride, gain, little) {
      const scale = gain / 2 ** 63;
      for (let at = 0; at < target.length; at++) target[at] += scale * Number(view.getBigInt64(at * stride, little));
    },
  },
  f32: {
    bytes: 4,
    depth: "f32",
    add(target, view, stride, gain, little) {
      for (let at = 0; at < target.length; at++) target[at] += gain * checked(view.getFloat32(at * stride, little));
    },
  },
  f64: {
    bytes: 8,
    depth: "f32",
    add(target, view, stride, gain, little) {
      for (let at = 0; at < target.length; at++) target[at] += gain * checked(view.getFloat64(at * stride, little));
    },
  },
} satisfies Record<string, { bytes: number; depth: WavDepth; add: AddSamples }>;

export type SampleType = keyof typeof SAMPLE_TYPES;

export interface PcmFormat {
  sampleType: SampleType;
  bigEndian?: boolean;
  channelCount: number;
  sampleRateHz: number;
}

export function bytesPerFrame({ sampleType, channelCount }: PcmFormat): number {
  return SAMPLE_TYPES[sampleType].bytes * channelCount;
}

/** The whole frames in `bytes`. */
export function pcmBlock(bytes: Uint8Array, format: PcmFormat): FrameBlock {
  const type = SAMPLE_TYPES[format.sampleType];
  const stride = bytesPerFrame(format);
  const isStereo16 = format.sampleType === "s16" && format.channelCount === 2 && !format.bigEndian;
  const mix = isStereo16 ? mixStereo16 : undefined;
  return {
    frameCount: Math.floor(bytes.length / stride),
    channelCount: format.channelCount,
    addTo(target, channelIndex, gain) {
      const own = bytes.subarray(channelIndex * type.bytes);
      type.add(target, new DataView(own.buffer, own.byteOffset, own.length), stride, gain, !format.bigEndian);
    },
    mixInto: mix && ((target) => mix(target, bytes)),
  };
}

/** Samples with no header. */
export interface Pcm<Data = Uint8Array> {
  data: Data;
  format: PcmFormat;
}

export function pcmSource({ data, format }: Pcm<Uint8Array | ByteStream>): AudioSource {
  const frameBytes = bytesPerFrame(format);
  const blockBytes = frameBytes * Math.ceil(BLOCK_BYTES / frameBytes);
  return {
    sampleRateHz: format.sampleRateHz,
    channelCount: format.channelCount,
    frameCount: Math.floor(data.length / frameBytes),
    depth: SAMPLE_TYPES[format.sampleType].depth,
    async *blocks() {
      if (!isBytes(data)) for await (const piece of data.pieces(blockBytes)) yield pcmBlock(piece, format);
      else
        for (let at = 0; at < data.length; at += blockBytes) yield pcmBlock(data.subarray(at, at + blockBytes), format);
    },
  };
}

/** Decodes a stream of raw PCM whose chunks may be cut anywhere, even inside a sample. */
export class PcmDecoder {
  private partFrame = Buffer.alloc(0);

  /** @param channel counted from 1; without it the channels are mixed. */
  constructor(
    readonly format: PcmFormat,
    readonly channel?: number,
  ) {}

  /** The samples that this chunk completes, from −1 to 1. */
  process(chunk: Uint8Array): Float32Array {
    const bytes = this.partFrame.length > 0 ? Buffer.concat([this.partFrame, chunk]) : chunk;
    const block = pcmBlock(bytes, this.format);
    this.partFrame = Buffer.from(bytes.subarray(block.frameCount * bytesPerFrame(this.format)));
    return monoOf(block, this.channel);
  }

  reset(): void {
    this.partFrame = Buffer.alloc(0);
  }
}
