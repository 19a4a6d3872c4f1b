// Finds the frames of a FLAC stream (RFC 9639). A frame does not state its size: it ends where the next one starts.

const STREAM_INFO_END = 42;
const MAX_METADATA_BLOCKS = 10_000;
const MAX_HEADER_BYTES = 16;
/** How far from the file's end the last frames are looked for. Tags with a picture may follow them. */
const MAX_TAIL_BYTES = 1 << 23;

export interface FlacStream {
  sampleRateHz: number;
  channelCount: number;
  bitsPerSample: number;
  /** False where the frames refer to the STREAMINFO block for their sample rate or their bits. */
  hasFormatInFrames: boolean;
  first: FlacFrame;
}

export interface FlacFrame {
  start: number;
  /** Samples in each channel. */
  length: number;
  /** Counts frames or, where their length varies, samples. */
  number: number;
  countsSamples: boolean;
  /** The codes for sample rate, bits and channel count, which all frames of a stream share. */
  formatCode: number;
}

function crc8(bytes: Buffer): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 7 : 0)) & 0xff;
  }
  return crc;
}

const CRC16_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x8005 : 0);
  return crc;
});

/** The longest start of `bytes` that ends in its own checksum, as a frame does. */
export function checkedLength(bytes: Buffer): number {
  let length = 0;
  for (let at = 0, crc = 0; at < bytes.length; at++) {
    crc = ((crc & 0xff) << 8) ^ CRC16_TABLE[(crc >> 8) ^ bytes[at]];
    if (crc === 0) length = at + 1;
  }
  return length;
}

function frameAt(file: Buffer, start: number): FlacFrame | undefined {
  if (file[start] !== 0xff || (file[start + 1] & 0xfe) !== 0xf8) return undefined;
  const header = Buffer.alloc(MAX_HEADER_BYTES);
  file.copy(header, 0, start);
  const [lengthCode, rateCode, channelCode] = [header[2] >> 4, header[2] & 15, header[3] >> 4];
  // The number is coded as a character is in UTF-8, with up to seven bytes.
  const leadingOnes = Math.clz32(~header[4] << 24);
  if (lengthCode === 0 || channelCode > 10 || leadingOnes === 1 || leadingOnes > 7) return undefined;
  let number = header[4] & (0x7f >> leadingOnes);
  let at = 5;
  for (; at < 4 + leadingOnes; at++) number = number * 64 + (header[at] & 63);

  let length = lengthCode === 1 ? 192 : lengthCode < 6 ? 144 << lengthCode : 1 << lengthCode;
  if (lengthCode === 6 || lengthCode === 7) {
    length = header.readUIntBE(at, lengthCode - 5) + 1;
    at += lengthCode - 5;
  }
  if (rateCode >= 12) at += rateCode === 12 ? 1 : 2;
  if (crc8(header.subarray(0, at)) !== header[at]) return undefined;
  // The codes from 8 up are the ways to code a stereo pair, which change from frame to frame.
  const formatCode = (rateCode << 8) | ((channelCode >= 8 ? 1 : channelCode) << 4) | (header[3] & 15);
  return { start, length, number, countsSamples: (header[1] & 1) === 1, formatCode };
}

/** Early encoders counted samples without saying so. */
function follows(frame: FlacFrame, before: FlacFrame): boolean {
  const step = frame.number - before.number;
  return frame.formatCode === before.formatCode && (step === before.length || (step === 1 && !frame.countsSamples));
}

function findFrame(file: Buffer, from: number, isWanted: (frame: FlacFrame) => boolean): FlacFrame | undefined {
  for (let at = file.indexOf(0xff, from); at >= 0; at = file.indexOf(0xff, at + 1)) {
    const frame = frameAt(file, at);
    if (frame && isWanted(frame)) return frame;
  }
  return undefined;
}

export function nextFlacFrame(file: Buffer, before: FlacFrame): FlacFrame | undefined {
  return findFrame(file, before.start + 2, (frame) => follows(frame, before));
}

/** Where the metadata blocks say that the frames start. Some taggers get a block's size wrong. */
function afterMetadata(file: Buffer): number {
  for (let at = 4, count = 0; at + 4 <= file.length && count < MAX_METADATA_BLOCKS; count++) {
    const isLast = file[at] >= 0x80;
    at += 4 + file.readUIntBE(at + 1, 3);
    if (isLast) return at;
  }
  return STREAM_INFO_END;
}

export function readFlacStream(file: Buffer): FlacStream | undefined {
  if (file.length < STREAM_INFO_END || file.readUIntBE(5, 3) !== STREAM_INFO_END - 8) return undefined;
  const format = file.readUInt32BE(18);
  const first = frameAt(file, afterMetadata(file)) ?? findFrame(file, STREAM_INFO_END, ({ number }) => number === 0);
  const [sampleRateHz, channelCount, bitsPerSample] = [
    format >>> 12,
    ((format >> 9) & 7) + 1,
    ((format >> 4) & 31) + 1,
  ];
  if (!first || sampleRateHz === 0) return undefined;
  const hasFormatInFrames = first.formatCode >> 8 > 0 && (first.formatCode & 15) > 0;
  return { sampleRateHz, channelCount, bitsPerSample, hasFormatInFrames, first };
}

/**
 * The samples in each channel, by the number of the last frame. STREAMINFO has no count where the encoder wrote to a
 * pipe, and too high a one where the file is cut off. Any bytes can look like one header, but not like two in a row.
 */
export function flacLength(file: Buffer, first: FlacFrame): number {
  const later: FlacFrame[] = [];
  const earliest = Math.max(first.start, file.length - MAX_TAIL_BYTES);
  for (let at = file.lastIndexOf(0xff); at >= earliest && later.length < 100; at = file.lastIndexOf(0xff, at - 1)) {
    const frame = frameAt(file, at);
    if (!frame) continue;
    const last = later.find((candidate) => follows(candidate, frame));
    if (last) {
      const samplesEach = last.number - frame.number === 1 ? first.length : 1;
      return Math.max(0, (last.number - first.number) * samplesEach + last.length);
    }
    later.push(frame);
  }
  return first.length;
}
