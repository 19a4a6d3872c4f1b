// Runs any of the filters, over a whole signal or over a stream.
import { badInput } from "../../base/errors";
import { counted } from "../../base/format";
import { type FilterDesign, isMoving, sectionsOf, weightsOf } from "./design";
import { polynomialWeights, withFittedEnds } from "./polynomial";
import { SectionFilter } from "./sections";
import { hasMissing } from "../series";
import { MovingMean, MovingMedian } from "./smoothing";
import { filterGustafsson, filterPadded } from "./zero-phase";

export interface WholeOptions {
  /** No delay: a recursive filter runs both ways, and a moving one is centred. On by default. */
  zeroPhase?: boolean;
  /** For a recursive filter at zero phase. */
  edges?: "pad" | "gustafsson";
  /**
   * What a centred window sees past the ends: their mirror image or zeros. `valid` leaves those outputs missing.
   * With `same`, Savitzky–Golay takes its ends from the polynomial of the first and last whole window.
   */
  extent?: "same" | "same-zeros" | "valid";
}

interface Causal {
  reset(level: number): Causal;
  process(data: Float64Array): Float64Array;
}

function causalFilter(design: FilterDesign, sampleRateHz: number | undefined): Causal {
  if (!isMoving(design)) return new SectionFilter(sectionsOf(design, sampleRateHz));
  if (design.kind === "savitzky-golay") return new MovingMean(polynomialWeights(design, design.size - 1, sampleRateHz));
  return design.kind === "median" ? new MovingMedian(design.size) : new MovingMean(weightsOf(design));
}

/** Calls `work` on each unbroken run of values. */
export function forEachRun(data: Float64Array, work: (run: Float64Array, start: number) => void): void {
  let start = 0;
  for (let i = hasMissing(data) ? 0 : data.length; i < data.length; i++) {
    if (!Number.isNaN(data[i])) continue;
    if (i > start) work(data.subarray(start, i), start);
    start = i + 1;
  }
  if (start < data.length) work(data.subarray(start), start);
}

/** Filters a stream in place. It starts from its first value with no transient, and so again after missing values. */
export class StreamFilter {
  private readonly filter: Causal;
  private isRunning = false;

  constructor(design: FilterDesign, sampleRateHz?: number) {
    this.filter = causalFilter(design, sampleRateHz);
  }

  process(data: Float64Array): Float64Array {
    forEachRun(data, (run, start) => {
      if (start > 0 || !this.isRunning) this.filter.reset(run[0]);
      this.filter.process(run);
    });
    if (data.length > 0) this.isRunning = !Number.isNaN(data[data.length - 1]);
    return data;
  }
}

/** How many samples a centred window reaches before and after its output. */
export function reachOf({ size }: { size: number }): [before: number, after: number] {
  return [size >> 1, (size - 1) >> 1];
}

function filterCentred(
  filter: Causal,
  design: { size: number },
  extent: WholeOptions["extent"],
  run: Float64Array,
): void {
  const [before, after] = reachOf(design);
  const n = run.length;
  const beyond = (index: number): number => {
    const folded = ((index % (2 * n)) + 2 * n) % (2 * n);
    return extent === "same-zeros" ? 0 : run[Math.min(folded, 2 * n - 1 - folded)];
  };
  const padded = new Float64Array(before + n + after);
  padded.set(run, before);
  for (let i = 1; i <= before; i++) padded[before - i] = beyond(-i);
  for (let i = 0; i < after; i++) padded[before + n + i] = beyond(n + i);
  run.set(
    filter
      .reset(0)
      .process(padded)
      .subarray(before + after),
  );
  if (extent === "valid") run.fill(NaN, 0, before).fill(NaN, Math.max(0, n - after));
}

/** Filters a whole signal in place. Missing values (NaN) stay, and each run between them is filtered on its own. */
export function filterWhole(
  data: Float64Array,
  design: FilterDesign,
  sampleRateHz: number | undefined,
  { zeroPhase = true, edges = "pad", extent = "same" }: WholeOptions = {},
): Float64Array {
  if (!zeroPhase) return new StreamFilter(design, sampleRateHz).process(data);
  if (isMoving(design)) {
    if (extent === "valid" && data.length < design.size) {
      throw badInput(`A window of ${design.size} does not fit in ${counted(data.length, "sample")}. Make it shorter.`);
    }
    const isPolynomial = design.kind === "savitzky-golay";
    const filter = isPolynomial
      ? new MovingMean(polynomialWeights(design, (design.size - 1) / 2, sampleRateHz))
      : causalFilter(design, sampleRateHz);
    const centred = (run: Float64Array): void => filterCentred(filter, design, extent, run);
    if (!isPolynomial || extent !== "same") forEachRun(data, centred);
    else forEachRun(data, (run) => withFittedEnds(run, design, sampleRateHz, centred));
  } else {
    const sections = sectionsOf(design, sampleRateHz);
    forEachRun(data, (run) => (edges === "pad" ? filterPadded : filterGustafsson)(sections, run));
  }
  return data;
}
