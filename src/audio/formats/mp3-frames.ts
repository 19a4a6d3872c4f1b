// Finds the frames of an MPEG audio file, layer II or III, among its tags, cover pictures and damage.

const MPEG1_LAYER3_KBPS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0];
const MPEG1_LAYER2_KBPS = [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 0];
const MPEG2_KBPS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0];
/** By the version bits: MPEG-2.5, reserved, MPEG-2, MPEG-1. */
const SAMPLE_RATES_HZ = [[11025, 12000, 8000], [], [22050, 24000, 16000], [44100, 48000, 32000]];
/** Any bytes can look like one header. This many in a row, each where the last frame ends, are no accident. */
const CONVINCING_RUN = 4;
/** A file with no tag may start with padding, or in the middle of a frame where it was cut from a stream. */
const MAX_LEAD_BYTES = 1 << 14;

export interface Mp3Frame {
  start: number;
  end: number;
  sampleRateHz: number;
  channelCount: number;
  /** Samples in each channel. */
  length: number;
}

function frameAt(file: Buffer, start: number): Mp3Frame | undefined {
  if (start + 4 > file.length || file[start] !== 0xff || file[start + 1] < 0xe0) return undefined;
  const version = (file[start + 1] >> 3) & 3;
  const layer = 4 - ((file[start + 1] >> 1) & 3);
  const rates = version !== 3 ? MPEG2_KBPS : layer === 3 ? MPEG1_LAYER3_KBPS : MPEG1_LAYER2_KBPS;
  const kbps = rates[file[start + 2] >> 4];
  const sampleRateHz = SAMPLE_RATES_HZ[version].at((file[start + 2] >> 2) & 3);
  if ((layer !== 2 && layer !== 3) || !kbps || !sampleRateHz) return undefined;
  const length = layer === 3 && version !== 3 ? 576 : 1152;
  const end = start + Math.floor((125 * length * kbps) / sampleRateHz) + ((file[start + 2] >> 1) & 1);
  return { start, end, sampleRateHz, channelCount: file[start + 3] >> 6 === 3 ? 1 : 2, length };
}

function startsRun(file: Buffer, first: Mp3Frame): boolean {
  for (let count = 1, { end } = first; count < CONVINCING_RUN; count++) {
    // A very short sound has fewer frames, and then only an ID3v1 tag may follow.
    if (count > 1 && (end === file.length || file.toString("latin1", end, end + 3) === "TAG")) return true;
    const next = frameAt(file, end);
    if (next?.sampleRateHz !== first.sampleRateHz) return false;
    end = next.end;
  }
  return true;
}

/** The position after an ID3v2 tag that starts at `at`, or `at` where none does. */
export function afterId3(file: Buffer, at: number): number {
  if (at + 10 > file.length || file[at] !== 0x49 || file.toString("latin1", at, at + 3) !== "ID3") return at;
  const size = file.subarray(at + 6, at + 10);
  if (file[at + 3] < 2 || file[at + 3] > 4 || size.some((byte) => byte > 127)) return at;
  const footerBytes = file[at + 5] & 0x10 ? 10 : 0;
  return at + 10 + size.reduce((sum, byte) => sum * 128 + byte, 0) + footerBytes;
}

/** The first frame that starts a run, at most `maxGapBytes` after `from` and any tag there. */
function findFrame(file: Buffer, from: number, maxGapBytes = Infinity): Mp3Frame | undefined {
  const start = afterId3(file, from);
  for (let at = file.indexOf(0xff, start); at >= 0 && at - start <= maxGapBytes; at = file.indexOf(0xff, at + 1)) {
    const frame = frameAt(file, at);
    if (frame && startsRun(file, frame)) return frame;
  }
  return undefined;
}

export function isMp3(file: Buffer): boolean {
  return afterId3(file, 0) > 0 || findFrame(file, 0, MAX_LEAD_BYTES) !== undefined;
}

/** Every whole frame of the file. */
export function* mp3Frames(file: Buffer): Generator<Mp3Frame> {
  let frame = findFrame(file, 0);
  while (frame && frame.end <= file.length) {
    yield frame;
    const next = frameAt(file, frame.end);
    frame = next?.sampleRateHz === frame.sampleRateHz ? next : findFrame(file, frame.end);
  }
}
