// The inner loops of the rate converter. `convolvePlain` in rate-kernel.ts is their twin: change both together.
//
// Every output is summed in the same order, in four lanes that are added at the end, so it does not matter which of
// the loops makes it. Offsets are constants wherever they can be, because those cost no instruction.

/** 16 taps, added to the lanes of `sum`. */
function addTaps(sum: v128, samples: usize, h0: v128, h1: v128, h2: v128, h3: v128): v128 {
  const first = f32x4.add(f32x4.mul(v128.load(samples), h0), f32x4.mul(v128.load(samples, 16), h1));
  const second = f32x4.add(f32x4.mul(v128.load(samples, 32), h2), f32x4.mul(v128.load(samples, 48), h3));
  return f32x4.add(sum, f32x4.add(first, second));
}

function total(sum: v128): f32 {
  const pairs = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

function dot(samples: usize, row: usize, rowBytes: usize): f32 {
  let sum = f32x4.splat(0);
  for (const end = row + rowBytes; row < end; row += 64, samples += 64) {
    sum = inline.always(
      addTaps(sum, samples, v128.load(row), v128.load(row, 16), v128.load(row, 32), v128.load(row, 48)),
    );
  }
  return inline.always(total(sum));
}

/** Makes the outputs that share one row, four at a time so that each tap is loaded once for all four. */
function convolveRow(
  samples: usize,
  samplesStride: usize,
  row: usize,
  rowBytes: usize,
  output: usize,
  outputStride: usize,
  outputEnd: usize,
): void {
  for (; output + 3 * outputStride < outputEnd; output += 4 * outputStride, samples += 4 * samplesStride) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let taps = row, x = samples; taps < row + rowBytes; taps += 64, x += 64) {
      const h0 = v128.load(taps);
      const h1 = v128.load(taps, 16);
      const h2 = v128.load(taps, 32);
      const h3 = v128.load(taps, 48);
      a = inline.always(addTaps(a, x, h0, h1, h2, h3));
      b = inline.always(addTaps(b, x + samplesStride, h0, h1, h2, h3));
      c = inline.always(addTaps(c, x + 2 * samplesStride, h0, h1, h2, h3));
      d = inline.always(addTaps(d, x + 3 * samplesStride, h0, h1, h2, h3));
    }
    store<f32>(output, inline.always(total(a)));
    store<f32>(output + outputStride, inline.always(total(b)));
    store<f32>(output + 2 * outputStride, inline.always(total(c)));
    store<f32>(output + 3 * outputStride, inline.always(total(d)));
  }
  for (; output < outputEnd; output += outputStride, samples += samplesStride) {
    store<f32>(output, inline.always(dot(samples, row, rowBytes)));
  }
}

/** Writes `count` outputs. The first lies `start` phases into the input, and each next one `step` further. */
export function convolve(
  input: usize,
  output: usize,
  count: usize,
  table: usize,
  taps: usize,
  phases: usize,
  start: f64,
  step: f64,
): void {
  const rowBytes: usize = 4 * taps;
  // With a whole step, the rows come round again every `phases` outputs.
  const isPeriodic = step == Math.floor(step);
  for (let at: usize = 0; at < count && !(isPeriodic && at == phases); at++) {
    const position = start + (at as f64) * step;
    const whole = position as usize;
    const samples = input + 4 * (whole / phases);
    const row = table + (whole % phases) * rowBytes;
    if (isPeriodic) {
      convolveRow(samples, 4 * (step as usize), row, rowBytes, output + 4 * at, 4 * phases, output + 4 * count);
    } else {
      const before = inline.always(dot(samples, row, rowBytes));
      const after = inline.always(dot(samples, row + rowBytes, rowBytes));
      store<f32>(output + 4 * at, before + ((position - (whole as f64)) as f32) * (after - before));
    }
  }
}
