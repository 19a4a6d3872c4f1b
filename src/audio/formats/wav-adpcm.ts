// The two 4-bit codecs of WAV files. Both come in packets that start with the decoder's state for each channel.
import { clamp16, IMA_STEPS, nextSample, nextStepIndex } from "./ima-adpcm";

export interface AdpcmCodec {
  /** How many frames a packet of this size holds. The last one of a file may be short. */
  framesIn(packetBytes: number, channelCount: number): number;
  /** Fills `samples` with one channel of a packet. */
  decode(packet: Buffer, channelCount: number, channelIndex: number, samples: Float32Array): void;
}

/** After a 4-byte head each, the channels take turns with 4 bytes of codes, low half first. */
export const IMA_ADPCM: AdpcmCodec = {
  framesIn(packetBytes, channelCount) {
    const codeBytes = packetBytes - 4 * channelCount;
    if (codeBytes < 0) return 0;
    return 1 + (channelCount === 1 ? 2 * codeBytes : 8 * Math.floor(codeBytes / (4 * channelCount)));
  },
  decode(packet, channelCount, channelIndex, samples) {
    let sample = packet.readInt16LE(4 * channelIndex);
    let stepIndex = Math.min(IMA_STEPS.length - 1, packet[4 * channelIndex + 2]);
    samples[0] = sample / 32768;
    for (let at = 0; at < samples.length - 1; at++) {
      const byte = packet[4 * (((at >> 3) + 1) * channelCount + channelIndex) + ((at >> 1) & 3)];
      const code = at & 1 ? byte >> 4 : byte & 15;
      sample = nextSample(sample, stepIndex, code);
      stepIndex = nextStepIndex(stepIndex, code);
      samples[at + 1] = sample / 32768;
    }
  },
};

/** The weights of the last two samples, in 256ths. Every file lists these seven. */
const MS_PREDICTORS = [
  [256, 0],
  [512, -256],
  [0, 0],
  [192, 64],
  [240, 0],
  [460, -208],
  [392, -232],
];
const MS_ADAPTATION = [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
/** Keeps the step of a damaged packet within 32-bit arithmetic. */
const MS_MAX_STEP = 1 << 21;

/** After the predictors, steps and two samples of all channels, the channels take turns code by code, high half first. */
export const MS_ADPCM: AdpcmCodec = {
  framesIn(packetBytes, channelCount) {
    const codeBytes = packetBytes - 7 * channelCount;
    return codeBytes < 0 ? 0 : 2 + Math.floor((2 * codeBytes) / channelCount);
  },
  decode(packet, channelCount, channelIndex, samples) {
    const [lastWeight, earlierWeight] = MS_PREDICTORS[packet[channelIndex]] ?? MS_PREDICTORS[0];
    let step = packet.readInt16LE(channelCount + 2 * channelIndex);
    let last = packet.readInt16LE(3 * channelCount + 2 * channelIndex);
    let earlier = packet.readInt16LE(5 * channelCount + 2 * channelIndex);
    samples[0] = earlier / 32768;
    samples[1] = last / 32768;
    for (let at = 2, nibble = 14 * channelCount + channelIndex; at < samples.length; at++, nibble += channelCount) {
      const code = nibble & 1 ? packet[nibble >> 1] & 15 : packet[nibble >> 1] >> 4;
      const predicted = (last * lastWeight + earlier * earlierWeight) >> 8;
      earlier = last;
      last = clamp16(predicted + ((code ^ 8) - 8) * step);
      step = Math.max(16, Math.min(MS_MAX_STEP, (MS_ADAPTATION[code] * step) >> 8));
      samples[at] = last / 32768;
    }
  },
};
