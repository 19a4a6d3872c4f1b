// A filter in Hz from WAV to WAV, a stretch at a time, so that the only large memory that it takes is the result's.
// At zero phase each stretch is filtered with a margin on both sides, in which the filter's transient dies away.
import { bytesPerFrame, type Pcm, pcmBlock, pcmSource } from "../../src/audio/formats/pcm";
import { monoOf } from "../../src/audio/formats/source";
import { WavWriter } from "../../src/audio/formats/wav-writer";
import { counted } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { reportProgress } from "../../src/base/progress";
import type { ByteStream } from "../../src/base/values";
import type { EncodedSignal } from "../../src/payload/write";
import { StreamFilter } from "../../src/signal/filter/apply";
import { type RecursiveDesign, sectionsOf } from "../../src/signal/filter/design";
import { filterFrames16 } from "../../src/signal/filter/pcm-kernel";
import { filterPadded, transientLength } from "../../src/signal/filter/zero-phase";

/** A stretch this long stays in the processor's cache from the forward pass to the backward one. */
const MIN_STRETCH_FRAMES = 1 << 16;
/** The margins are filtered twice. A stretch this many times as long makes that cheap. */
const STRETCH_MARGINS = 16;
/** WebAssembly never gives memory back, so a longer stretch is left to JavaScript. */
const MAX_KERNEL_BYTES = 1 << 23;
const PIECE_BYTES = 1 << 19;

/** A stretch with its margins, which are shorter at the ends of the file. All counts are of frames. */
interface Stretch {
  frames: Uint8Array;
  start: number;
  length: number;
  before: number;
  after: number;
}

async function* stretchesOf(
  { data, format }: Pcm<ByteStream>,
  longest: number,
  margin: number,
): AsyncGenerator<Stretch> {
  const frameBytes = bytesPerFrame(format);
  const frameCount = Math.floor(data.length / frameBytes);
  const held = new Uint8Array(Math.min(frameCount, longest + 2 * margin) * frameBytes);
  let [start, filled] = [0, 0];
  for await (const piece of data.pieces(PIECE_BYTES)) {
    for (let at = 0; start < frameCount;) {
      const [before, length] = [Math.min(margin, start), Math.min(longest, frameCount - start)];
      const after = Math.min(margin, frameCount - start - length);
      const wanted = (before + length + after) * frameBytes;
      const part = piece.subarray(at, at + wanted - filled);
      held.set(part, filled);
      at += part.length;
      filled += part.length;
      if (filled < wanted) break;
      yield { frames: held.subarray(0, wanted), start, length, before, after };
      start += length;
      filled = (Math.min(margin, start) + after) * frameBytes;
      held.copyWithin(0, wanted - filled, wanted);
    }
  }
}

export async function filterWav(
  pcm: Pcm<ByteStream>,
  design: RecursiveDesign,
  { zeroPhase, channel }: { zeroPhase: boolean; channel: number | undefined },
): Promise<EncodedSignal> {
  const { format } = pcm;
  const { sampleRateHz, frameCount, channelCount, depth } = pcmSource(pcm);
  const sections = sectionsOf(design, sampleRateHz);
  const channels = channel ? [channel] : Array.from({ length: channelCount }, (_, index) => index + 1);
  const margin = zeroPhase ? Math.min(frameCount, transientLength(sections)) : 0;
  const longest = Math.max(MIN_STRETCH_FRAMES, STRETCH_MARGINS * margin);
  const heldFrames = Math.min(frameCount, longest + 2 * margin);
  // The result, and one stretch as bytes, as floats and as doubles.
  const bytes = (pcm.data.length * channels.length) / channelCount + heldFrames * (bytesPerFrame(format) + 12);
  requireMemory(bytes, `Filtering ${counted(frameCount * channels.length, "sample")}`, "Send them in parts.");

  const writer = new WavWriter(channels.length, frameCount, sampleRateHz, depth);
  const causal = channels.map(() => new StreamFilter(design, sampleRateHz));
  const [floats, doubles] = [new Float32Array(heldFrames), new Float64Array(heldFrames)];
  const isAll16 = format.sampleType === "s16" && !format.bigEndian && channels.length === channelCount;
  const suitsKernel =
    zeroPhase && isAll16 && (channel ?? 1) === 1 && heldFrames * (2 * channelCount + 8) <= MAX_KERNEL_BYTES;
  for await (const { frames, start, length, before, after } of stretchesOf(pcm, longest, margin)) {
    reportProgress(start / frameCount);
    if (filterFrames16 && suitsKernel && before === margin && after === margin) {
      writer.data.set(filterFrames16(sections, frames, channelCount, margin), 2 * channelCount * start);
      continue;
    }
    const block = pcmBlock(frames, format);
    const samples = doubles.subarray(0, block.frameCount);
    for (const [index, each] of channels.entries()) {
      samples.set(monoOf(block, each, floats.subarray(0, block.frameCount)));
      if (zeroPhase) filterPadded(sections, samples);
      else causal[index].process(samples);
      writer.write(index, start, samples.subarray(before, before + length));
    }
  }
  return { form: "binary", data: writer.file, length: frameCount, sampleRateHz };
}
