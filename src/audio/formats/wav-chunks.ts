// The container of a WAV file: RIFF, its big-endian form RIFX, and the 64-bit forms RF64 and BW64.
import { badInput } from "../../base/errors";

/** Real files have a dozen. The limit keeps a file of zeros from holding the event loop. */
const MAX_CHUNKS = 10_000;
const SIZE_IN_DS64 = 0xffffffff;

export const FORMAT_TAGS = {
  pcm: 1,
  msAdpcm: 2,
  float: 3,
  alaw: 6,
  ulaw: 7,
  imaAdpcm: 0x11,
  mp2: 0x50,
  mp3: 0x55,
  extensible: 0xfffe,
};

export interface WavContent {
  formatTag: number;
  channelCount: number;
  sampleRateHz: number;
  /** The size of a frame, or of a packet of compressed frames. */
  blockAlign: number;
  bitsPerSample: number;
  bigEndian: boolean;
  /** The length that a compressed file states, without the padding of its last packet. */
  statedFrames: number | undefined;
  data: Buffer;
}

export function isWav(file: Buffer): boolean {
  return /^(RIFF|RIFX|RF64|BW64)[^]{4}WAVE/.test(file.toString("latin1", 0, 12));
}

function hasChunkName(file: Buffer, at: number): boolean {
  return at + 8 <= file.length && /^\w[\w ]{3}$/.test(file.toString("latin1", at, at + 4));
}

export interface WavChunk {
  name: string;
  /** As far as the file holds it. */
  body: Buffer;
}

export function wavChunks(file: Buffer): WavChunk[] {
  const isBigEndian = file.toString("latin1", 0, 4) === "RIFX";
  const sizeAt = (at: number): number => (isBigEndian ? file.readUInt32BE(at) : file.readUInt32LE(at));
  const chunks: WavChunk[] = [];
  for (let at = 12; at + 8 <= file.length && chunks.length < MAX_CHUNKS;) {
    const name = file.toString("latin1", at, at + 4);
    let size = sizeAt(at + 4);
    at += 8;
    if (name === "data") {
      const ds64 = size === SIZE_IN_DS64 ? chunks.find((chunk) => chunk.name === "ds64")?.body : undefined;
      if (ds64 && ds64.length >= 16) size = Number(ds64.readBigUInt64LE(8));
      // A recorder that was cut off never filled the size in. In a file that is truly empty, another chunk follows.
      if (size === 0 && !(hasChunkName(file, at) && at + 8 + sizeAt(at + 4) <= file.length)) size = file.length;
    }
    chunks.push({ name, body: file.subarray(at, at + size) });
    at += size;
    // A chunk of odd size is padded, but some writers forget that.
    if (size % 2 === 1 && !hasChunkName(file, at)) at++;
  }
  return chunks;
}

export function readWavContent(file: Buffer): WavContent {
  const bigEndian = file.toString("latin1", 0, 4) === "RIFX";
  const uint16 = (bytes: Buffer, at: number): number => (bigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at));
  const uint32 = (bytes: Buffer, at: number): number => (bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at));
  const chunks = wavChunks(file);
  const [format, data, fact] = ["fmt ", "data", "fact"].map(
    (name) => chunks.find((chunk) => chunk.name === name)?.body,
  );
  if (!format || format.length < 16 || !data) {
    throw badInput("The WAV file is cut off or damaged before its sound starts. Send the whole file as one Buffer.");
  }
  const isExtensible = uint16(format, 0) === FORMAT_TAGS.extensible && format.length >= 28;
  return {
    // The true tag starts a GUID. In RIFX, writers differ on whether they swap 16 or 32 bits of that.
    formatTag: isExtensible ? uint16(format, 24) || uint16(format, 26) : uint16(format, 0),
    channelCount: uint16(format, 2),
    sampleRateHz: uint32(format, 4),
    blockAlign: uint16(format, 12),
    bitsPerSample: uint16(format, 14),
    bigEndian,
    statedFrames: fact && fact.length >= 4 ? uint32(fact, 0) : undefined,
    data,
  };
}
