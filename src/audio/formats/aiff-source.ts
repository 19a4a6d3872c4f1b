// AIFF and AIFF-C, as Apple's programs and samplers write them: big-endian chunks around plain samples.
import { badInput, describe } from "../../base/errors";
import { bytesPerFrame, type Pcm, type SampleType } from "./pcm";
import { damagedAudio } from "./source";

const MAX_CHUNKS = 10_000;
/** By the bytes that a sample takes. One of 12 or 20 bits sits in the high bits of its bytes. */
const INTEGER_TYPES: Partial<Record<number, SampleType>> = { 1: "s8", 2: "s16", 3: "s24", 4: "s32" };
/** The "compression types" of AIFF-C that are plain samples, in lower case. Without a type, the bit count gives it. */
const CODINGS = new Map<string, { sampleType?: SampleType; isLittleEndian?: boolean }>([
  ["none", {}],
  ["twos", {}],
  ["sowt", { isLittleEndian: true }],
  ["raw ", { sampleType: "u8" }],
  ["in24", { sampleType: "s24" }],
  ["42ni", { sampleType: "s24", isLittleEndian: true }],
  ["in32", { sampleType: "s32" }],
  ["23ni", { sampleType: "s32", isLittleEndian: true }],
  ["fl32", { sampleType: "f32" }],
  ["fl64", { sampleType: "f64" }],
  ["ulaw", { sampleType: "ulaw" }],
  ["alaw", { sampleType: "alaw" }],
]);

function readChunks(file: Buffer): Map<string, Buffer> {
  const chunks = new Map<string, Buffer>();
  for (let at = 12, count = 0; at + 8 <= file.length && count < MAX_CHUNKS; count++) {
    const name = file.toString("latin1", at, at + 4);
    const stated = file.readUInt32BE(at + 4);
    // A program that writes to a pipe never fills the size in.
    const size = name === "SSND" && stated === 0 ? file.length : stated;
    if (!chunks.has(name)) chunks.set(name, file.subarray(at + 8, at + 8 + size));
    at += 8 + size + (size % 2);
  }
  return chunks;
}

/** An 80-bit float: a sign, 15 bits of exponent, and 64 bits of mantissa with the leading one. */
function readExtended(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64BE(at + 2)) * 2 ** (bytes.readUInt16BE(at) - 16_383 - 63);
}

export function pcmInAiff(file: Buffer): Pcm {
  const chunks = readChunks(file);
  const [common, sound] = [chunks.get("COMM"), chunks.get("SSND")];
  if (!common || common.length < 18 || !sound || sound.length < 8) throw damagedAudio("AIFF");
  const [channelCount, statedFrames, bits] = [common.readUInt16BE(0), common.readUInt32BE(2), common.readUInt16BE(6)];
  const sampleRateHz = Math.round(readExtended(common, 8));
  if (channelCount === 0 || !(sampleRateHz >= 1 && sampleRateHz < 2 ** 32)) throw damagedAudio("AIFF");

  const hasCoding = file.toString("latin1", 8, 12) === "AIFC" && common.length >= 22;
  const codingName = hasCoding ? common.toString("latin1", 18, 22) : "NONE";
  const coding = CODINGS.get(codingName.toLowerCase());
  const sampleType = coding && (coding.sampleType ?? INTEGER_TYPES[Math.ceil(bits / 8)]);
  if (!sampleType) {
    throw badInput(
      `This AIFF file holds ${bits}-bit samples coded as ${describe(codingName)}, which labkit does not read. ` +
        "Convert it: ffmpeg -i in.aiff out.wav",
    );
  }
  const format = { sampleType, bigEndian: !coding.isLittleEndian, channelCount, sampleRateHz };
  const data = sound.subarray(8 + sound.readUInt32BE(0));
  return { data: statedFrames > 0 ? data.subarray(0, statedFrames * bytesPerFrame(format)) : data, format };
}
