// What the decoders have in common. A frame is one sample of every channel.
import { badInput, badSetting, type LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import type { WavDepth } from "./wav-writer";

export interface AudioInfo {
  sampleRateHz: number;
  channelCount: number;
  /** What the file really holds, whatever its header claims. A compressed file may decode to slightly fewer. */
  frameCount: number;
  /** The depth at which `writeWav` keeps the file's samples. */
  depth: WavDepth;
}

/** A run of frames, decoded on demand: a channel that nobody asks for costs nothing. */
export interface FrameBlock {
  frameCount: number;
  channelCount: number;
  /** Adds a channel, counted from 0, times `gain` to `target`, which is as long as the block. */
  addTo(target: Float32Array, channelIndex: number, gain: number): void;
  /** Fills `target` with the mean of all channels, where there is a faster way than adding each. */
  mixInto?(target: Float32Array): void;
}

export interface AudioSource extends AudioInfo {
  blocks(): Iterable<FrameBlock> | AsyncIterable<FrameBlock>;
}

/** @param seconds how far the sound is good, where some of it is. */
export function damagedAudio(formatName: string, seconds = 0): LabError {
  if (seconds === 0)
    return badInput(`The ${formatName} file is cut off or damaged. Send the whole file as one Buffer.`);
  return badInput(
    `The ${formatName} file is damaged soon after ${formatNumber(seconds, 3)} s. ` +
      "Copy it again, or keep what is left of it: ffmpeg -i yourfile out.wav",
  );
}

/** A block of samples that are decoded already, but for a factor. */
export function decodedBlock(channels: Float32Array[], scale = 1): FrameBlock {
  return {
    frameCount: channels[0].length,
    channelCount: channels.length,
    addTo(target, channelIndex, gain) {
      const samples = channels[channelIndex];
      const factor = gain * scale;
      for (let at = 0; at < target.length; at++) target[at] += factor * samples[at];
    },
  };
}

/**
 * One channel of a block, counted from 1, or else the mean of all.
 * @param samples an array of the block's length to use again.
 */
export function monoOf(
  block: FrameBlock,
  channel: number | undefined,
  samples: Float32Array = new Float32Array(block.frameCount),
): Float32Array {
  const { channelCount } = block;
  if (channel === undefined && block.mixInto) {
    block.mixInto(samples);
    return samples;
  }
  samples.fill(0);
  if (channel === undefined) {
    for (let index = 0; index < channelCount; index++) block.addTo(samples, index, 1 / channelCount);
  } else if (Number.isInteger(channel) && channel >= 1 && channel <= channelCount) {
    block.addTo(samples, channel - 1, 1);
  } else {
    throw badSetting(
      `There is no channel ${channel}: the audio has ${counted(channelCount, "channel")}. Leave it blank to mix all.`,
    );
  }
  return samples;
}
