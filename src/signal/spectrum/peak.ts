// Finds the strongest tone in a spectrum, between the bins. A sine leaves the window's own transform around its
// frequency, so the heights of the neighbouring bins tell where it lies and how much of it the nearest bin missed.
import { indexAtOrBefore, ramp } from "../series";
import { periodicWindow, type WindowName } from "../windows";

/** The shape of a window's main lobe, counted in bins, hardly depends on its length. */
const MODEL_LENGTH = 128;
/** Entries in the table for a tone from 0 to half a bin off. */
const STEPS = 64;

interface Lobe {
  lean: Float64Array;
  height: Float64Array;
}

const lobes = new Map<WindowName, Lobe>();

/** Rises with the tone's distance from the bin. With no window both neighbours rise, so the farther is left out. */
function leanOf(window: WindowName, nearer: number, peak: number, farther: number): number {
  return (window === "rectangular" ? nearer : nearer - farther) / peak;
}

function lobeOf(window: WindowName): Lobe {
  const weights = periodicWindow(window, MODEL_LENGTH);
  const response = (bins: number): number => {
    const part = (wave: (angle: number) => number): number =>
      weights.reduce((sum, weight, i) => sum + weight * wave((2 * Math.PI * bins * i) / MODEL_LENGTH), 0);
    return Math.hypot(part(Math.cos), part(Math.sin));
  };
  const offsets = ramp(STEPS + 1, 0.5 / STEPS);
  const heights = offsets.map(response);
  return {
    lean: offsets.map((offset, i) => leanOf(window, response(1 - offset), heights[i], response(1 + offset))),
    height: heights.map((height) => height / heights[0]),
  };
}

/**
 * The highest local maximum above bin 0, so that an offset is no peak. Gives bin 0 where there is none.
 * @param power squared amplitudes, as from `SpectrumFrames`, of a frame of `size` samples.
 * @param binCount how many of the bins may hold the peak.
 */
export function findPeak(
  power: Float64Array,
  size: number,
  window: WindowName,
  binCount = power.length,
): { bin: number; amplitude: number } {
  // The first and last bin have no mirror image to share with, which undoes the lobe's shape there.
  const level = (k: number): number => (k === 0 || 2 * k === size ? 4 * power[k] : (power[k] ?? 0));
  let best = 0;
  for (let k = 1, highest = 0; k < binCount; k++) {
    if (power[k] > highest && level(k) > level(k - 1) && level(k) >= level(k + 1)) highest = power[(best = k)];
  }
  if (best === 0 || best === power.length - 1) return { bin: best, amplitude: Math.sqrt(power[best]) };

  if (!lobes.has(window)) lobes.set(window, lobeOf(window));
  const { lean, height } = lobes.get(window) as Lobe;
  const [below, peak, above] = [best - 1, best, best + 1].map((k) => Math.sqrt(level(k)));
  const measured = leanOf(window, Math.max(below, above), peak, Math.min(below, above));
  const i = Math.min(STEPS - 1, indexAtOrBefore(lean, measured));
  const share = Math.max(0, Math.min(1, (measured - lean[i]) / (lean[i + 1] - lean[i])));
  return {
    bin: best + (Math.sign(above - below) * (i + share) * 0.5) / STEPS,
    amplitude: peak / (height[i] + share * (height[i + 1] - height[i])),
  };
}
