// The first sound track of an M4A, MP4, MOV or 3GP file. Its boxes (ISO/IEC 14496-12) describe it, and ffmpeg decodes it.
import { badInput } from "../../base/errors";
import { ffmpegSource } from "./ffmpeg-source";
import { type AudioInfo, type AudioSource, damagedAudio } from "./source";

const FORMAT = { name: "M4A or MP4", demuxer: "mov" } as const;
const MAX_BOXES = 200_000;
/** The track's duration may leave out the encoder's delay and the padding of its last packet. */
const SLACK_FRAMES = 4096;
/** By the channel configuration of AAC. With 0, a program config element lists them. */
const AAC_CHANNELS = [0, 1, 2, 3, 4, 5, 6, 8];
/** The object types of HE-AAC, versions 1 and 2. */
const [AAC_WITH_BAND_REPLICATION, AAC_WITH_PARAMETRIC_STEREO] = [5, 29];

/** The content of each box of a type, among those that fill `bytes`. */
function boxesIn(bytes: Buffer | undefined, type: string): Buffer[] {
  const found: Buffer[] = [];
  for (let at = 0, count = 0; bytes && at + 8 <= bytes.length && count < MAX_BOXES; count++) {
    const stated = bytes.readUInt32BE(at);
    const isLong = stated === 1 && at + 16 <= bytes.length;
    const size = isLong ? Number(bytes.readBigUInt64BE(at + 8)) : stated || bytes.length - at;
    if (size < 8) break;
    if (bytes.toString("latin1", at + 4, at + 8) === type)
      found.push(bytes.subarray(at + (isLong ? 16 : 8), at + size));
    at += size;
  }
  return found;
}

function boxAt(bytes: Buffer | undefined, path: string): Buffer | undefined {
  return path.split("/").reduce((outer, type) => boxesIn(outer, type).at(0), bytes);
}

/** Throws a RangeError, as a read past a box's end does. */
function needed(box: Buffer | undefined): Buffer {
  if (!box) throw new RangeError("A box is missing.");
  return box;
}

/** The bytes that come before a field, where a box has one 32-bit field for each flag that is set. */
function optionalBytes(flags: number, masks: number[]): number {
  return 4 * masks.filter((mask) => flags & mask).length;
}

/** The duration of a track's samples in movie fragments, which a recorder writes so that a crash loses little. */
function fragmentTicks(file: Buffer, movie: Buffer, trackId: number): number {
  const defaults = boxesIn(boxAt(movie, "mvex"), "trex").find((box) => box.readUInt32BE(4) === trackId);
  let ticks = 0;
  for (const fragment of boxesIn(file, "moof").flatMap((box) => boxesIn(box, "traf"))) {
    const header = needed(boxAt(fragment, "tfhd"));
    if (header.readUInt32BE(4) !== trackId) continue;
    const flags = header.readUInt32BE(0);
    const ticksEach =
      flags & 8 ? header.readUInt32BE(8 + optionalBytes(flags, [1, 1, 2])) : needed(defaults).readUInt32BE(12);
    for (const run of boxesIn(fragment, "trun")) {
      const [runFlags, count] = [run.readUInt32BE(0), run.readUInt32BE(4)];
      const first = 8 + optionalBytes(runFlags, [1, 4]);
      const stride = optionalBytes(runFlags, [0x100, 0x200, 0x400, 0x800]);
      if (runFlags & 0x100) for (let at = 0; at < count; at++) ticks += run.readUInt32BE(first + at * stride);
      else ticks += count * ticksEach;
    }
  }
  return ticks;
}

function tableTicks(table: Buffer): number {
  let ticks = 0;
  for (let at = 8, left = table.readUInt32BE(4); left > 0; at += 8, left--) {
    ticks += table.readUInt32BE(at) * table.readUInt32BE(at + 4);
  }
  return ticks;
}

/** Counts the single channels and the pairs of a program config element (ISO/IEC 14496-3, 4.4.1.1). */
function programChannelCount(element: Buffer): number {
  let at = 10;
  const read = (bits: number): number => {
    const value = (element.readUInt16BE(at >> 3) >> (16 - (at % 8) - bits)) & (2 ** bits - 1);
    at += bits;
    return value;
  };
  const elementCount = read(4) + read(4) + read(4);
  let channelCount = read(2);
  at += 7;
  for (const mixdownBits of [4, 4, 3]) if (read(1)) at += mixdownBits;
  for (let index = 0; index < elementCount; index++) channelCount += 1 + (read(5) >> 4);
  return channelCount;
}

/** The sample entry of AAC often says 2 channels for mono. The decoder's own configuration, nested in `esds`, is true. */
function aacChannelCount(entry: Buffer): number {
  let at = entry.indexOf("esds");
  if (at < 0) return 0;
  at += 8;
  // Three descriptors inside each other, each a tag, a length of several bytes, and fields that we pass over.
  for (const [tag, fieldBytes] of [
    [3, 3],
    [4, 13],
    [5, 0],
  ]) {
    if (entry[at++] !== tag) return 0;
    while (entry[at] >= 0x80) at++;
    at += 1 + fieldBytes;
  }
  const config = entry.readUInt16BE(at);
  const hasListedRate = ((config >> 7) & 15) !== 15;
  if (config >> 11 === AAC_WITH_PARAMETRIC_STEREO) return 2;
  if (config >> 11 > AAC_WITH_BAND_REPLICATION || !hasListedRate) return 0;
  const count = AAC_CHANNELS.at((config >> 3) & 15) ?? 0;
  return (config & 0x7f) === 0 && config >> 11 < AAC_WITH_BAND_REPLICATION
    ? programChannelCount(entry.subarray(at + 2))
    : count;
}

function describeTrack(file: Buffer, movie: Buffer, track: Buffer): AudioInfo {
  const [trackHeader, mediaHeader] = [needed(boxAt(track, "tkhd")), needed(boxAt(track, "mdia/mdhd"))];
  // Version 1 of these boxes has 64-bit times before the field.
  const [trackId, ticksASecond] = [trackHeader, mediaHeader].map((box) => box.readUInt32BE(box[0] === 1 ? 20 : 12));
  const tables = boxAt(track, "mdia/minf/stbl");
  const entry = needed(boxAt(tables, "stsd")).subarray(8);
  const codec = entry.toString("latin1", 4, 8);
  const isQuickTime2 = entry.readUInt16BE(16) === 2;
  // The entry's field is too short for rates from 65,536 Hz, and has the rate before doubling for HE-AAC.
  const entryRateHz = isQuickTime2 ? Math.round(entry.readDoubleBE(40)) : entry.readUInt16BE(32);
  const isRate = ticksASecond >= 8000 && ticksASecond !== 90_000 && ticksASecond <= 384_000;
  const sampleRateHz = isRate ? Math.max(entryRateHz, ticksASecond) : entryRateHz;
  const entryChannels = isQuickTime2 ? entry.readUInt32BE(48) : entry.readUInt16BE(24);
  const channelCount = /^(samr|sawb)$/.test(codec) ? 1 : aacChannelCount(entry) || entryChannels;
  if (!(sampleRateHz > 0 && ticksASecond > 0 && channelCount > 0 && channelCount <= 64))
    throw damagedAudio(FORMAT.name);
  const ticks = tableTicks(needed(boxAt(tables, "stts"))) + fragmentTicks(file, movie, trackId);
  const frameCount = ticks > 0 ? Math.ceil((ticks * sampleRateHz) / ticksASecond) + SLACK_FRAMES : 0;
  return {
    sampleRateHz,
    channelCount,
    frameCount,
    depth: codec === "alac" && entry.readUInt16BE(26) > 16 ? "s24" : "s16",
  };
}

export function openMp4(file: Buffer): AudioSource {
  try {
    const movie = needed(boxAt(file, "moov"));
    const track = boxesIn(movie, "trak").find((box) => boxAt(box, "mdia/hdlr")?.toString("latin1", 8, 12) === "soun");
    if (!track) throw badInput("This MP4 file has no sound track.");
    return ffmpegSource(file, FORMAT, describeTrack(file, movie, track));
  } catch (error) {
    throw error instanceof RangeError ? damagedAudio(FORMAT.name) : error;
  }
}
