// Most recordings are 16-bit stereo, and mixing them sample by sample would take as long as converting their rate.
import path from "node:path";
import { loadKernel } from "../../base/wasm";

/** A multiple of four that stays in the processor's nearest cache. */
const SLICE_FRAMES = 4096;

const kernel = loadKernel<{ mixStereo16(frames: number, byteCount: number): void }>(
  path.join(__dirname, "stereo-kernel.wasm"),
);

/**
 * Fills `target` with the means of little-endian frames. Undefined where there is no SIMD: adding each channel at
 * half gain gives the same, because the sums are exact.
 */
export const mixStereo16 =
  kernel &&
  ((target: Float32Array, frames: Uint8Array): void => {
    const { buffer, address } = kernel.scratch(4 * SLICE_FRAMES);
    for (let at = 0; at < target.length; at += SLICE_FRAMES) {
      const count = Math.min(SLICE_FRAMES, target.length - at);
      new Uint8Array(buffer, address).set(frames.subarray(4 * at, 4 * (at + count)));
      kernel.exports.mixStereo16(address, 4 * count);
      target.set(new Float32Array(buffer, address, count), at);
    }
  });
