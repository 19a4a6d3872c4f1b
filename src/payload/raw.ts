// Raw PCM as a stream through a node: chunks come in cut anywhere, and go out in the format in which they came.
import { bytesPerFrame, PcmDecoder, type PcmFormat } from "../audio/formats/pcm";
import { type WavDepth, writeWavChannels } from "../audio/formats/wav-writer";
import { badSetting } from "../base/errors";
import { inSlices } from "../base/pace";

import type { Samples } from "../signal/filter/sections";
import { indexAtOrBefore } from "../signal/series";

/** A chunk may be a whole recording, so it is worked on in pieces. */
const SLICE_FRAMES = 1024;

/** What is done to one channel. */
export interface Processor {
  process(samples: Float32Array): Samples;
  flush?(): Samples;
}

/** A one-byte format, companded or not, is written by looking for the nearest of its 256 levels. */
function encodeBytes(channels: Float32Array[], format: PcmFormat): Buffer {
  const everyCode = Uint8Array.from({ length: 256 }, (_, code) => code);
  const levels = new PcmDecoder({ ...format, channelCount: 1 }).process(everyCode);
  const codes = everyCode.toSorted((a, b) => levels[a] - levels[b]);
  const thresholds = Array.from(codes, (code, i) => (i === 0 ? -Infinity : (levels[code] + levels[codes[i - 1]]) / 2));
  const bytes = Buffer.alloc(channels.length * channels[0].length);
  channels.forEach((samples, index) => {
    samples.forEach((sample, i) => (bytes[i * channels.length + index] = codes[indexAtOrBefore(thresholds, sample)]));
  });
  return bytes;
}

/** Interleaves channels as raw PCM. */
export function encodeRaw(channels: Float32Array[], format: PcmFormat): Buffer {
  const sampleBytes = bytesPerFrame({ ...format, channelCount: 1 });
  if (sampleBytes === 1) return encodeBytes(channels, format);
  if (sampleBytes > 4 || (format.bigEndian && sampleBytes > 2))
    throw badSetting("This raw format can be read but not written.");
  // The samples of a WAV file are raw PCM. They end the file, but for a byte that makes its length even.
  const length = sampleBytes * channels.length * channels[0].length;
  const file = writeWavChannels(channels, 1, format.sampleType as WavDepth);
  const bytes = file.subarray(file.length - (length % 2) - length, file.length - (length % 2));
  return format.bigEndian ? bytes.swap16() : bytes;
}

async function joinInTurns(pieces: Float32Array[], abort?: AbortSignal): Promise<Float32Array> {
  const joined = new Float32Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  const append = (index: number): void => {
    joined.set(pieces[index], filled);
    filled += pieces[index].length;
  };
  await inSlices(pieces.length, 1, append, abort);
  return joined;
}

export class RawStream {
  private readonly lanes: { decoder: PcmDecoder; processor: Processor }[];

  /** @param channel counted from 1; without it each channel is processed on its own. */
  constructor(
    private readonly format: PcmFormat,
    channel: number | undefined,
    createProcessor: () => Processor,
  ) {
    const channels = channel ? [channel] : Array.from({ length: format.channelCount }, (_, index) => index + 1);
    this.lanes = channels.map((each) => ({ decoder: new PcmDecoder(format, each), processor: createProcessor() }));
  }

  /** Gives the processed samples of each channel. */
  async process(chunk: Uint8Array, abort?: AbortSignal): Promise<Float32Array[]> {
    const pieces = this.lanes.map((): Float32Array[] => []);
    const work = (start: number, end: number): void =>
      this.lanes.forEach(({ decoder, processor }, index) => {
        pieces[index].push(new Float32Array(processor.process(decoder.process(chunk.subarray(start, end)))));
      });
    await inSlices(chunk.length, SLICE_FRAMES * bytesPerFrame(this.format), work, abort);
    return Promise.all(pieces.map((lane) => joinInTurns(lane, abort)));
  }

  flush(): Float32Array[] {
    return this.lanes.map(({ processor }) => new Float32Array(processor.flush?.() ?? []));
  }
}
