// Most recordings are 16-bit, and in plain JavaScript converting their samples takes as long as filtering them.
import path from "node:path";
import { loadKernel } from "../../base/wasm";
import { groupsOf, type Section } from "./sections";

type MovePairs = (samples: number, distance: number, stride: number, work: number, count: number) => void;

const PAIR_BYTES = 16;
const GROUP_BYTES = 13 * 8;

const kernel = loadKernel<{
  loadPairs: MovePairs;
  storePairs: MovePairs;
  runGroup: (group: number, work: number, step: number, count: number) => void;
}>(path.join(__dirname, "pcm-kernel.wasm"));

/**
 * Filters every channel of little-endian 16-bit frames at zero phase, and gives the frames between the margins, which
 * hold only until the next call. Undefined where there is no SIMD.
 * @param margin frames at each end, in which the filter settles. An even number of frames must lie between them.
 */
export const filterFrames16 =
  kernel &&
  ((sections: readonly Section[], frames: Uint8Array, channelCount: number, margin: number): Uint8Array => {
    const { loadPairs, storePairs, runGroup } = kernel.exports;
    const groups = groupsOf(sections);
    const stride = 2 * channelCount;
    const half = (frames.length / stride - 2 * margin) / 2;
    const count = half + 2 * margin;
    const { buffer, address: work } = kernel.scratch(PAIR_BYTES * count + GROUP_BYTES * groups.length + frames.length);
    const coefficients = work + PAIR_BYTES * count;
    const samples = coefficients + GROUP_BYTES * groups.length;
    new Float64Array(buffer, coefficients, 13 * groups.length).set(
      groups.flatMap(({ gain, sections: three }) => [gain, ...three.flatMap(({ b1, b2, a1, a2 }) => [b1, b2, a1, a2])]),
    );
    new Uint8Array(buffer, samples).set(frames);
    const addresses = groups.map((_, index) => coefficients + GROUP_BYTES * index);
    for (let first = samples; first < samples + stride; first += 2) {
      loadPairs(first, half * stride, stride, work, count);
      for (const group of addresses) runGroup(group, work, PAIR_BYTES, count);
      for (const group of addresses) runGroup(group, coefficients - PAIR_BYTES, -PAIR_BYTES, count - margin);
      storePairs(first + margin * stride, half * stride, stride, work + PAIR_BYTES * margin, half);
    }
    return new Uint8Array(buffer, samples + margin * stride, 2 * half * stride);
  });
