// Quantised levels as bytes: bare, for a header or a flash chip, or in a WAV file.
import os from "node:os";
import { ImaEncoder } from "../formats/ima-adpcm";
import { FORMAT_TAGS } from "../formats/wav-chunks";
import { emptyWav, wavBytes, type WavLayout } from "../formats/wav-writer";

/** 4 stands for IMA ADPCM, which is made from 16-bit levels. */
export type Bits = 4 | 8 | 16;

const ADPCM_PACKET = { blockAlign: 256, packetFrames: 505 };

export function rawSize(sampleCount: number, bits: Bits): number {
  return Math.ceil((sampleCount * bits) / 8);
}

/**
 * 8 bits are unsigned, and 16 bits signed and little-endian. ADPCM is one run of codes from a state of zero, the
 * first in the high half of each byte, as in the standard's reference code.
 */
export function packRaw(
  levels: Int16Array,
  bits: Bits,
  bytes: Buffer = Buffer.alloc(rawSize(levels.length, bits)),
): Buffer {
  if (bits === 16) {
    bytes.set(new Uint8Array(levels.buffer, levels.byteOffset, levels.byteLength));
    return os.endianness() === "LE" ? bytes : bytes.swap16();
  }
  if (bits === 8) {
    for (let at = 0, { length } = levels; at < length; at++) bytes[at] = levels[at] + 128;
  } else {
    const encoder = new ImaEncoder(levels);
    for (let at = 0; at < bytes.length; at++) bytes[at] = (encoder.encode(2 * at) << 4) | encoder.encode(2 * at + 1);
  }
  return bytes;
}

function wavLayout(frameCount: number, bits: Bits, sampleRateHz: number): WavLayout {
  const codec =
    bits === 4
      ? { formatTag: FORMAT_TAGS.imaAdpcm, ...ADPCM_PACKET }
      : { formatTag: FORMAT_TAGS.pcm, blockAlign: bits / 8 };
  return { ...codec, channelCount: 1, sampleRateHz, bitsPerSample: bits, frameCount };
}

export function wavSize(sampleCount: number, bits: Bits, sampleRateHz: number): number {
  return wavBytes(wavLayout(sampleCount, bits, sampleRateHz));
}

/** In a WAV file each packet starts with a whole sample and the step, and the first code is in the low half. */
function fillAdpcmPackets(data: Buffer, levels: Int16Array): void {
  const encoder = new ImaEncoder(levels);
  for (let start = 0, at = 0; start < data.length; start += ADPCM_PACKET.blockAlign) {
    encoder.sample = levels[at++];
    data.writeInt16LE(encoder.sample, start);
    data[start + 2] = encoder.stepIndex;
    for (let byte = start + 4; byte < start + ADPCM_PACKET.blockAlign; byte++, at += 2) {
      data[byte] = encoder.encode(at) | (encoder.encode(at + 1) << 4);
    }
  }
}

export function packWav(levels: Int16Array, bits: Bits, sampleRateHz: number): Buffer {
  const { file, data } = emptyWav(wavLayout(levels.length, bits, sampleRateHz));
  if (bits === 4) fillAdpcmPackets(data, levels);
  else packRaw(levels, bits, data);
  return file;
}
