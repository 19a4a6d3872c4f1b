// Whether a load is at rest. Movement is judged against the noise that the sensor has shown at rest, so a load that
// keeps swinging or rising never becomes the measure of itself.
import { RingBuffer } from "./filters";

/** The noise is measured in blocks of this many samples. */
const BLOCK = 10;
const POOLED_BLOCKS = 16;
/** Blocks of one noise differ in variance by less than this factor. */
const SAME_NOISE = 9;
/** A block whose variance is this many times what its second differences explain is a smooth movement. */
const SMOOTH = 6;
/** A block whose trend is this many σ of its own scatter is no rest. */
const SLOPED_SIGMAS = 6;
/** A sketch that prints a moving average has noise that wanders. This is the most that the test for a trend allows it. */
const MAX_WANDER = 4;
/** Noise can really grow, as when a fan starts. It is believed by this factor in variance for each such block. */
const NOISE_GROWTH = 1.1;
/** In counts: more than any working converter has. */
const MAX_NOISE = 10_000;
/** Before a first block: the most noise that is believed, as a share of the level, in counts and in last digits. */
const EARLY_NOISE = { share: 0.01, counts: 300, digits: 3 };
/** How many σ a sample may lie from the mean, and a trend from none. */
const SPREAD_SIGMAS = 4;
const TREND_SIGMAS = 3.5;
/** Where readings are slow, those older than this are not waited for. */
const WINDOW_MS = 30_000;
const LEAST_WINDOW = 3;
const LEVEL_SAMPLES = 16;
/** Nearer than this many σ to another calibration point, a level differs from it by noise alone. */
const SAME_LEVEL_SIGMAS = 3;

interface Window {
  mean: number;
  least: number;
  most: number;
  /** The least-squares slope, scaled so that white noise of σ gives it a standard deviation of σ. */
  trend: number;
  /** The variance about that line. */
  scatter: number;
}

function windowOf(recent: RingBuffer, count: number): Window {
  const origin = recent.at(0);
  let [sum, squares, moment, least, most] = [0, 0, 0, 0, 0];
  for (let age = 0; age < count; age++) {
    const value = recent.at(age) - origin;
    sum += value;
    squares += value * value;
    moment += value * (age - (count - 1) / 2);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const trend = count > 1 ? moment / Math.sqrt((count * (count * count - 1)) / 12) : 0;
  const scatter = count > 2 ? Math.max(0, squares - (sum * sum) / count - trend * trend) / (count - 2) : 0;
  return { mean: origin + sum / count, least: origin + least, most: origin + most, trend, scatter };
}

/** The variance of the white noise that would give these second differences. */
function roughnessOf(recent: RingBuffer): number {
  let squares = 0;
  for (let age = 2; age < BLOCK; age++) squares += (recent.at(age) - 2 * recent.at(age - 1) + recent.at(age - 2)) ** 2;
  return squares / (BLOCK - 2) / 6;
}

/** The variance of the quietest stretches. It falls at once, and rises only slowly. */
export class RestNoise {
  variance = 0;
  private roughness = 0;
  private blocks = 0;

  get isKnown(): boolean {
    return this.blocks > 0;
  }

  /** 1 for white noise, and more for noise that has been smoothed. */
  get wander(): number {
    return this.roughness > 0 ? Math.min(MAX_WANDER, Math.max(1, this.variance / this.roughness)) : 1;
  }

  learn(recent: RingBuffer, resolution: number | undefined): void {
    const { scatter, least, most, trend } = windowOf(recent, BLOCK);
    // Many sketches print 0 for anything near it, and a converter's counts never stand still. Neither tells the noise.
    if (least === most && (most === 0 || resolution === undefined)) return;
    const floorVariance = ((resolution ?? 1) / 2) ** 2;
    const [variance, roughness] = [Math.max(scatter, floorVariance), Math.max(roughnessOf(recent), floorVariance)];
    const isSloped = Math.abs(trend) > SLOPED_SIGMAS * Math.sqrt(variance);
    if (isSloped || variance > SMOOTH * roughness || variance > MAX_NOISE ** 2) return;
    if (this.isKnown && variance > SAME_NOISE * this.variance) {
      // A step or a swing is smoother than noise.
      if (variance > roughness) return;
      this.variance *= NOISE_GROWTH;
      this.roughness *= NOISE_GROWTH;
      return;
    }
    // One block in thousands is far quieter than its noise by chance, so a settled figure needs a wider margin.
    if (variance * SAME_NOISE * this.blocks < this.variance) this.blocks = 0;
    this.blocks = Math.min(this.blocks + 1, POOLED_BLOCKS);
    this.variance += (variance - this.variance) / this.blocks;
    this.roughness += (roughness - this.roughness) / this.blocks;
  }
}

/** Where a stream stands, and whether it stands still. A `band` is highest less lowest, and replaces the noise. */
export class Stability {
  private readonly recent: RingBuffer;
  private readonly times: RingBuffer;
  private pushes = 0;
  private resolution: number | undefined;

  /** @param noise outlives a break in the stream. */
  constructor(
    private readonly samples: number,
    private readonly noise = new RestNoise(),
  ) {
    this.recent = new RingBuffer(Math.max(samples, LEVEL_SAMPLES));
    this.times = new RingBuffer(samples);
  }

  /** The standard deviation at rest, and at least half a last digit. */
  get sigma(): number {
    const { recent, noise, resolution } = this;
    const floor = (resolution ?? 1) / 2;
    if (noise.isKnown || recent.length === 0) return Math.max(floor, Math.sqrt(noise.variance));
    const { mean, scatter } = windowOf(recent, Math.min(recent.length, BLOCK));
    const believed = resolution === undefined ? EARLY_NOISE.counts : EARLY_NOISE.digits * resolution;
    const most = Math.min(MAX_NOISE, Math.max(EARLY_NOISE.share * Math.abs(mean), believed));
    const rough = recent.length < BLOCK ? Infinity : (SMOOTH / 2) * roughnessOf(recent);
    return Math.max(floor, Math.min(Math.sqrt(Math.min(scatter, rough)), most));
  }

  push(counts: number, timestamp = 0, resolution?: number): void {
    this.recent.push(counts);
    this.times.push(timestamp);
    this.resolution = resolution;
    if (++this.pushes % BLOCK === 0) this.noise.learn(this.recent, resolution);
  }

  /** @param shown what an average has made of the stream. It must have caught up. */
  isStable(band?: number, shown = this.recent.at(0)): boolean {
    const count = this.windowLength();
    if (count === undefined) return false;
    const window = windowOf(this.recent, count);
    return this.isAtRest(window, count, band) && Math.abs(shown - window.mean) <= (band ?? SPREAD_SIGMAS * this.sigma);
  }

  /** Whether the newest samples show movement. Too few samples show none, and nor does a step that is over. */
  isMoving(band?: number): boolean {
    if (this.recent.length < LEAST_WINDOW || this.isStable(band)) return false;
    const count = Math.min(this.samplesSinceChange(band), this.samples);
    return count < LEAST_WINDOW || !this.isAtRest(windowOf(this.recent, count), count, band);
  }

  /** The mean of the samples since the last change of load. */
  level(): number | undefined {
    if (this.recent.length === 0) return undefined;
    return this.recent.mean(Math.min(this.samplesSinceChange(), LEVEL_SAMPLES));
  }

  isWithinNoise(distance: number): boolean {
    return Math.abs(distance) <= (this.noise.isKnown ? SAME_LEVEL_SIGMAS * this.sigma : 0);
  }

  private samplesSinceChange(band?: number): number {
    const { recent } = this;
    const reach = band ?? 1.5 * SPREAD_SIGMAS * this.sigma;
    let count = 1;
    while (count < recent.length && Math.abs(recent.at(count) - recent.at(0)) <= reach) count++;
    return count;
  }

  /** Undefined while there are too few samples. */
  private windowLength(): number | undefined {
    const { times, samples } = this;
    const oldestMs = times.at(0) - WINDOW_MS;
    if (times.at(times.length - 1) >= oldestMs) return times.length === samples ? samples : undefined;
    let count = Math.min(samples, LEAST_WINDOW);
    while (count < times.length && times.at(count) >= oldestMs) count++;
    return count <= times.length ? count : undefined;
  }

  private isAtRest({ mean, least, most, trend }: Window, count: number, band: number | undefined): boolean {
    if (band !== undefined) return most - least <= band;
    const { sigma } = this;
    const { wander } = this.noise;
    // A longer window holds rarer samples, and sees slighter trends than matter.
    const allowance = Math.sqrt(Math.max(1, count / BLOCK));
    return (
      Math.max(most - mean, mean - least) <= SPREAD_SIGMAS * sigma * Math.sqrt(wander * allowance) &&
      Math.abs(trend) <= TREND_SIGMAS * sigma * wander * allowance
    );
  }
}
