import { badInput } from "../../base/errors";
import { mp3Frames } from "./mp3-frames";
import { type AudioSource, damagedAudio, decodedBlock, type FrameBlock } from "./source";

const BLOCK_MP3_FRAMES = 32;
/** Loud music overshoots full scale a little. A damaged frame can do so a million times, and would drown the rest. */
const MAX_LEVEL = 2;

function limited(samples: Float32Array): Float32Array {
  for (let at = 0; at < samples.length; at++) {
    if (!(Math.abs(samples[at]) <= MAX_LEVEL)) samples[at] = samples[at] < 0 ? -MAX_LEVEL : MAX_LEVEL;
  }
  return samples;
}

/** The decoder gets the frames alone, so that it never takes a tag or a picture for sound. */
function* batches(file: Buffer): Generator<Buffer> {
  let batch: Buffer[] = [];
  for (const { start, end } of mp3Frames(file)) {
    if (batch.push(file.subarray(start, end)) < BLOCK_MP3_FRAMES) continue;
    yield Buffer.concat(batch);
    batch = [];
  }
  yield Buffer.concat(batch);
}

async function* decode(file: Buffer, channelCount: number): AsyncGenerator<FrameBlock> {
  const { MPEGDecoder } = await import("mpg123-decoder");
  const decoder = new MPEGDecoder();
  await decoder.ready;
  try {
    let decoded = 0;
    for (const batch of batches(file)) {
      const { channelData, samplesDecoded } = decoder.decode(batch);
      decoded += samplesDecoded;
      // It gives two channels for a mono file too.
      if (samplesDecoded > 0) yield decodedBlock(channelData.slice(0, channelCount).map(limited));
    }
    if (decoded === 0) throw damagedAudio("MP3");
  } finally {
    decoder.free();
  }
}

export function openMp3(file: Buffer): AudioSource {
  let sampleRateHz = 0;
  let channelCount = 1;
  let frameCount = 0;
  for (const frame of mp3Frames(file)) {
    sampleRateHz ||= frame.sampleRateHz;
    if (frame.sampleRateHz !== sampleRateHz) {
      throw badInput(
        `The MP3 file changes from ${sampleRateHz} Hz to ${frame.sampleRateHz} Hz, as joined files do. ` +
          "Send each part alone.",
      );
    }
    channelCount = Math.max(channelCount, frame.channelCount);
    frameCount += frame.length;
  }
  if (frameCount === 0) throw damagedAudio("MP3");
  return { sampleRateHz, channelCount, frameCount, depth: "s16", blocks: () => decode(file, channelCount) };
}
