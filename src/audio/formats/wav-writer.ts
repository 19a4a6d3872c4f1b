import { badSetting, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { FORMAT_TAGS } from "./wav-chunks";

/** Unsigned, signed or float, and the bits of a sample. */
export type WavDepth = "u8" | "s16" | "s24" | "s32" | "f32";

/** The sizes in the header have 32 bits, and many readers take them as signed. */
const MAX_DATA_BYTES = 2_000_000_000;
const MAX_UINT32 = 2 ** 32 - 1;

/** Writes samples `stride` bytes apart, from the start of `view`. */
type PutSamples = (samples: ArrayLike<number>, view: DataView, stride: number) => void;

function level(sample: number, fullScale: number): number {
  return Math.max(-fullScale, Math.min(fullScale - 1, Math.floor(sample * fullScale + 0.5)));
}

const DEPTHS: Record<WavDepth, { bytes: number; put: PutSamples }> = {
  u8: {
    bytes: 1,
    put(samples, view, stride) {
      for (let at = 0; at < samples.length; at++) view.setUint8(at * stride, 128 + level(samples[at], 2 ** 7));
    },
  },
  s16: {
    bytes: 2,
    put(samples, view, stride) {
      for (let at = 0; at < samples.length; at++) view.setInt16(at * stride, level(samples[at], 2 ** 15), true);
    },
  },
  s24: {
    bytes: 3,
    put(samples, view, stride) {
      for (let at = 0; at < samples.length; at++) {
        const value = level(samples[at], 2 ** 23);
        view.setUint16(at * stride, value, true);
        view.setInt8(at * stride + 2, value >> 16);
      }
    },
  },
  s32: {
    bytes: 4,
    put(samples, view, stride) {
      for (let at = 0; at < samples.length; at++) view.setInt32(at * stride, level(samples[at], 2 ** 31), true);
    },
  },
  f32: {
    bytes: 4,
    put(samples, view, stride) {
      for (let at = 0; at < samples.length; at++) view.setFloat32(at * stride, samples[at], true);
    },
  },
};

export interface WavLayout {
  formatTag: number;
  channelCount: number;
  sampleRateHz: number;
  bitsPerSample: number;
  frameCount: number;
  /** The size of a frame, or of a packet of compressed frames. */
  blockAlign: number;
  /** The frames in such a packet. */
  packetFrames?: number;
}

function littleEndian(bytes: 2 | 4, ...values: number[]): Buffer {
  const fields = Buffer.alloc(bytes * values.length);
  values.forEach((value, at) => fields.writeUIntLE(value, at * bytes, bytes));
  return fields;
}

function chunk(name: string, ...fields: Buffer[]): Buffer {
  const body = Buffer.concat(fields);
  return Buffer.concat([Buffer.from(name), littleEndian(4, body.length), body]);
}

function dataSize({ frameCount, blockAlign, packetFrames = 1 }: WavLayout): number {
  return Math.ceil(frameCount / packetFrames) * blockAlign;
}

/** The chunks that describe the sound. */
function formatChunks(layout: WavLayout): Buffer {
  const { formatTag, channelCount, sampleRateHz, bitsPerSample, frameCount, blockAlign, packetFrames = 1 } = layout;
  const format = [
    littleEndian(2, formatTag, channelCount),
    littleEndian(4, sampleRateHz, Math.min(MAX_UINT32, Math.round((sampleRateHz * blockAlign) / packetFrames))),
    littleEndian(2, blockAlign, bitsPerSample),
  ];
  if (formatTag === FORMAT_TAGS.pcm) return chunk("fmt ", ...format);
  // Every other codec states the size of its further fields, and its length in frames.
  const further = packetFrames > 1 ? littleEndian(2, 2, packetFrames) : littleEndian(2, 0);
  return Buffer.concat([chunk("fmt ", ...format, further), chunk("fact", littleEndian(4, frameCount))]);
}

/** The size of the whole file, in which the sound is padded to an even number of bytes. */
export function wavBytes(layout: WavLayout): number {
  return "RIFF....WAVEdata....".length + formatChunks(layout).length + 2 * Math.ceil(dataSize(layout) / 2);
}

/** A WAV file of zero bytes, and the part of it that the caller fills with sound. */
export function emptyWav(layout: WavLayout): { file: Buffer; data: Buffer } {
  const { channelCount, sampleRateHz, blockAlign } = layout;
  const dataBytes = dataSize(layout);
  if (!Number.isInteger(sampleRateHz) || sampleRateHz < 1 || sampleRateHz > MAX_UINT32) {
    throw badSetting(`A WAV file cannot have a rate of ${sampleRateHz} Hz. Choose a whole number of Hz, from 1 up.`);
  }
  if (dataBytes > MAX_DATA_BYTES || blockAlign > 0xffff) {
    throw overLimit(
      `${formatBytes(dataBytes)} in ${counted(channelCount, "channel")} do not fit a WAV file. Send smaller parts.`,
    );
  }
  const file = Buffer.alloc(wavBytes(layout));
  const head = Buffer.concat([
    Buffer.from("RIFF"),
    littleEndian(4, file.length - 8),
    Buffer.from("WAVE"),
    formatChunks(layout),
    Buffer.from("data"),
    littleEndian(4, dataBytes),
  ]);
  head.copy(file);
  return { file, data: file.subarray(head.length, head.length + dataBytes) };
}

/** Fills a WAV file of a known length, a piece of a channel at a time. Whole-number depths clip what lies outside −1 to 1. */
export class WavWriter {
  readonly file: Buffer;
  /** The part of the file that holds the frames. */
  readonly data: Buffer;

  constructor(
    private readonly channelCount: number,
    frameCount: number,
    sampleRateHz: number,
    private readonly depth: WavDepth,
  ) {
    const { bytes } = DEPTHS[depth];
    const formatTag = depth === "f32" ? FORMAT_TAGS.float : FORMAT_TAGS.pcm;
    const blockAlign = bytes * channelCount;
    const layout = { formatTag, channelCount, sampleRateHz, bitsPerSample: 8 * bytes, frameCount, blockAlign };
    ({ file: this.file, data: this.data } = emptyWav(layout));
  }

  /** @param channelIndex counted from 0. */
  write(channelIndex: number, firstFrame: number, samples: ArrayLike<number>): void {
    const { bytes, put } = DEPTHS[this.depth];
    const stride = bytes * this.channelCount;
    const own = this.data.subarray(firstFrame * stride + channelIndex * bytes);
    put(samples, new DataView(own.buffer, own.byteOffset, own.length), stride);
  }
}

/** Channels of equal length as a WAV file. */
export function writeWavChannels(
  channels: readonly ArrayLike<number>[],
  sampleRateHz: number,
  depth: WavDepth = "s16",
): Buffer {
  const writer = new WavWriter(channels.length, channels[0].length, sampleRateHz, depth);
  channels.forEach((samples, index) => writer.write(index, 0, samples));
  return writer.file;
}

/** Mono samples from −1 to 1 as a WAV file. */
export function writeWav(samples: ArrayLike<number>, sampleRateHz: number, depth: WavDepth = "s16"): Buffer {
  return writeWavChannels([samples], sampleRateHz, depth);
}
