import { badInput, type LabError } from "../../base/errors";
import { openMp3 } from "./mp3-source";
import { type Pcm, pcmSource, type SampleType } from "./pcm";
import { type FrameBlock, decodedBlock, type AudioSource } from "./source";
import { type AdpcmCodec, IMA_ADPCM, MS_ADPCM } from "./wav-adpcm";
import { FORMAT_TAGS, readWavContent, type WavContent } from "./wav-chunks";

const ADPCM_BLOCK_BYTES = 1 << 15;
/** How many samples are looked at to tell where 24 bits lie in their 4 bytes. */
const PROBED_SAMPLES = 10_000;

/** By format tag, and by the bytes that a sample takes. Samples of 12 or 20 bits sit in the high bits of theirs. */
const SAMPLE_TYPES: Record<number, Record<number, SampleType | undefined> | undefined> = {
  [FORMAT_TAGS.pcm]: { 1: "u8", 2: "s16", 3: "s24", 4: "s32", 8: "s64" },
  [FORMAT_TAGS.float]: { 4: "f32", 8: "f64" },
  [FORMAT_TAGS.alaw]: { 1: "alaw" },
  [FORMAT_TAGS.ulaw]: { 1: "ulaw" },
};

const OTHER_CODECS: Record<number, string | undefined> = {
  0x20: "Yamaha ADPCM",
  0x22: "TrueSpeech",
  0x31: "GSM 6.10",
  0x45: "G.726",
  0xff: "AAC",
  0x161: "WMA",
  0x28f: "G.722",
  0x2000: "AC-3",
  0xf1ac: "FLAC",
};

function unknownCodec({ formatTag, bitsPerSample }: WavContent): LabError {
  const name = OTHER_CODECS[formatTag] ?? `${bitsPerSample}-bit samples of codec 0x${formatTag.toString(16)}`;
  return badInput(`This WAV file holds ${name}, which labkit does not read. Convert it: ffmpeg -i in.wav out.wav`);
}

/**
 * `arecord -f S24_LE` puts its 24 bits at the low end of 4 bytes, against the standard, which leaves that byte 0.
 * Seen from one byte earlier they are at the high end, with a stray byte below them that is too small to matter.
 */
function alignedHigh({ data, bitsPerSample, bigEndian }: WavContent): Buffer {
  if (bitsPerSample !== 24 || bigEndian) return data;
  // An odd step meets both channels of a stereo file.
  const stride = 4 * (Math.floor(data.length / 4 / PROBED_SAMPLES) | 1);
  for (let at = 0; at < data.length; at += stride) {
    if (data[at] !== 0) return Buffer.from(data.buffer, data.byteOffset - 1, data.length);
  }
  return data;
}

function pcmOf(content: WavContent): Pcm {
  const { formatTag, channelCount, sampleRateHz, blockAlign, bitsPerSample, bigEndian } = content;
  const types = SAMPLE_TYPES[formatTag] ?? {};
  const needed = Math.ceil(bitsPerSample / 8);
  // The frame size tells of wider containers, but careless writers get it wrong.
  const isPadded = needed === 3 && blockAlign === 4 * channelCount;
  const sampleType = types[isPadded ? 4 : needed];
  if (!sampleType) throw unknownCodec(content);
  const data = isPadded ? alignedHigh(content) : content.data;
  return { data, format: { sampleType, bigEndian, channelCount, sampleRateHz } };
}

function openAdpcm(content: WavContent, codec: AdpcmCodec): AudioSource {
  const { channelCount, sampleRateHz, blockAlign, statedFrames = 0, data } = content;
  const packetFrames = codec.framesIn(blockAlign, channelCount);
  if (content.bitsPerSample !== 4 || packetFrames === 0) throw unknownCodec(content);
  const held =
    Math.floor(data.length / blockAlign) * packetFrames + codec.framesIn(data.length % blockAlign, channelCount);
  const frameCount = statedFrames > Math.max(0, held - packetFrames) ? Math.min(held, statedFrames) : held;
  const blockFrames = packetFrames * Math.ceil(ADPCM_BLOCK_BYTES / blockAlign);

  function channelFrom(firstFrame: number, channelIndex: number): Float32Array {
    const samples = new Float32Array(Math.min(blockFrames, frameCount - firstFrame));
    for (let at = 0; at < samples.length; at += packetFrames) {
      const packet = data.subarray(((firstFrame + at) / packetFrames) * blockAlign);
      codec.decode(packet, channelCount, channelIndex, samples.subarray(at, at + packetFrames));
    }
    return samples;
  }

  function* blocks(): Generator<FrameBlock> {
    for (let frame = 0; frame < frameCount; frame += blockFrames) {
      yield decodedBlock(Array.from({ length: channelCount }, (_, index) => channelFrom(frame, index)));
    }
  }
  return { sampleRateHz, channelCount, frameCount, depth: "s16", blocks };
}

function contentOf(file: Buffer): WavContent {
  const content = readWavContent(file);
  if (content.channelCount === 0 || content.sampleRateHz === 0) {
    throw badInput("The WAV file's header is damaged: it gives no sample rate or no channels. Export the file again.");
  }
  return content;
}

/** The samples of a file, unless they are compressed. */
export function pcmInWav(file: Buffer): Pcm | undefined {
  const content = contentOf(file);
  return SAMPLE_TYPES[content.formatTag] && pcmOf(content);
}

export function openWav(file: Buffer): AudioSource {
  const content = contentOf(file);
  switch (content.formatTag) {
    case FORMAT_TAGS.imaAdpcm:
      return openAdpcm(content, IMA_ADPCM);
    case FORMAT_TAGS.msAdpcm:
      return openAdpcm(content, MS_ADPCM);
    case FORMAT_TAGS.mp2:
    case FORMAT_TAGS.mp3:
      return openMp3(content.data);
    default:
      return pcmSource(pcmOf(content));
  }
}
