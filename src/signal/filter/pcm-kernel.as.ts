// The inner loops of zero-phase filtering on 16-bit samples. A recursive filter has to wait for its last result, so
// two stretches of the signal run side by side, one in each lane. `runGroup` in sections.ts is the plain twin.

/** A state that decays in silence is cleared after each block, before it turns subnormal and slows the arithmetic. */
const NEGLIGIBLE: f64 = 1e-200;
const BLOCK_STEPS: i32 = 2048;

/** Fills `work` with pairs of doubles: a sample of the first stretch, and the one `distance` bytes after it. */
export function loadPairs(samples: usize, distance: usize, stride: usize, work: usize, count: i32): void {
  for (const end = work + 16 * count; work < end; work += 16, samples += stride) {
    const pair = i32x4.replace_lane(i32x4.splat(<i32>load<i16>(samples)), 1, <i32>load<i16>(samples + distance));
    v128.store(work, f64x2.convert_low_i32x4_s(pair));
  }
}

/** The reverse, rounding halves up and clipping. */
export function storePairs(samples: usize, distance: usize, stride: usize, work: usize, count: i32): void {
  const half = f64x2.splat(0.5);
  for (const end = work + 16 * count; work < end; work += 16, samples += stride) {
    const whole = i32x4.trunc_sat_f64x2_s_zero(f64x2.floor(f64x2.add(v128.load(work), half)));
    const clipped = i16x8.narrow_i32x4_s(whole, whole);
    v128.store16_lane(samples, clipped, 0);
    v128.store16_lane(samples + distance, clipped, 1);
  }
}

function cleared(state: v128): v128 {
  return v128.and(state, f64x2.ge(f64x2.abs(state), f64x2.splat(NEGLIGIBLE)));
}

/**
 * Three sections in transposed direct form II, from rest, over `count` pairs that lie `step` bytes apart.
 * @param group the gain, and then b1, b2, a1 and a2 of each section.
 */
export function runGroup(group: usize, work: usize, step: isize, count: i32): void {
  const gain = v128.load64_splat(group);
  const pb1 = v128.load64_splat(group, 8);
  const pb2 = v128.load64_splat(group, 16);
  const pa1 = v128.load64_splat(group, 24);
  const pa2 = v128.load64_splat(group, 32);
  const qb1 = v128.load64_splat(group, 40);
  const qb2 = v128.load64_splat(group, 48);
  const qa1 = v128.load64_splat(group, 56);
  const qa2 = v128.load64_splat(group, 64);
  const rb1 = v128.load64_splat(group, 72);
  const rb2 = v128.load64_splat(group, 80);
  const ra1 = v128.load64_splat(group, 88);
  const ra2 = v128.load64_splat(group, 96);
  let p1 = f64x2.splat(0);
  let p2 = p1;
  let q1 = p1;
  let q2 = p1;
  let r1 = p1;
  let r2 = p1;
  for (; count > 0; count -= BLOCK_STEPS) {
    for (const end = work + step * min(count, BLOCK_STEPS); work != end; work += step) {
      const x = f64x2.mul(gain, v128.load(work));
      const p = f64x2.add(x, p1);
      p1 = f64x2.sub(f64x2.add(f64x2.mul(pb1, x), p2), f64x2.mul(pa1, p));
      p2 = f64x2.sub(f64x2.mul(pb2, x), f64x2.mul(pa2, p));
      const q = f64x2.add(p, q1);
      q1 = f64x2.sub(f64x2.add(f64x2.mul(qb1, p), q2), f64x2.mul(qa1, q));
      q2 = f64x2.sub(f64x2.mul(qb2, p), f64x2.mul(qa2, q));
      const r = f64x2.add(q, r1);
      r1 = f64x2.sub(f64x2.add(f64x2.mul(rb1, q), r2), f64x2.mul(ra1, r));
      r2 = f64x2.sub(f64x2.mul(rb2, q), f64x2.mul(ra2, r));
      v128.store(work, r);
    }
    p1 = cleared(p1);
    p2 = cleared(p2);
    q1 = cleared(q1);
    q2 = cleared(q2);
    r1 = cleared(r1);
    r2 = cleared(r2);
  }
}
