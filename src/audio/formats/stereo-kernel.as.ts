/** Turns frames of 16-bit stereo into the means of their two samples, as floats, in place and four at a time. */
export function mixStereo16(frames: usize, byteCount: usize): void {
  const scale = f32x4.splat(1.0 / 65536);
  for (const end = frames + byteCount; frames < end; frames += 16) {
    const sums = i32x4.extadd_pairwise_i16x8_s(v128.load(frames));
    v128.store(frames, f32x4.mul(f32x4.convert_i32x4_s(sums), scale));
  }
}
