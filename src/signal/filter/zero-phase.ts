// Filters a whole signal forwards and then backwards, in place, so that nothing is delayed.
import { overLimit } from "../../base/errors";
import { requireMemory } from "../../base/memory";
import { reportProgress } from "../../base/progress";
import { LeastSquares } from "../least-squares";
import { type Section, SectionFilter } from "./sections";

/** How far a transient must fall to count as gone. */
const DECAYED = 1e-14;
/** The most numbers in the matrix of Gustafsson's method, which then takes 400 MB. */
const MAX_MATRIX_VALUES = 50_000_000;

/** Where the filter's state matters: a first-order section uses only one of its two values. */
function usedStates(sections: readonly Section[]): number[] {
  return sections.flatMap(({ a2, b2 }, index) => (a2 === 0 && b2 === 0 ? [2 * index] : [2 * index, 2 * index + 1]));
}

/** As `scipy.signal.sosfiltfilt`: each end is turned about its last point, by less where the signal is too short. */
export function filterPadded(sections: readonly Section[], data: Float64Array): void {
  const last = data.length - 1;
  const padding = new Float64Array(Math.min(last, 3 * (usedStates(sections).length + 1)));
  const before = padding.map((_, i) => 2 * data[0] - data[padding.length - i]);
  const after = padding.map((_, i) => 2 * data[last] - data[last - 1 - i]);
  const filter = new SectionFilter(sections).reset(before[0] ?? data[0]);
  for (const part of [before, data, after]) filter.process(part);
  filter.reset(after.at(-1) ?? data[last]);
  for (const part of [after, data]) filter.processBackwards(part);
}

/** The samples that the slowest pole takes to die away. */
export function transientLength(sections: readonly Section[]): number {
  const radii = sections.map(({ a1, a2 }) => {
    const discriminant = a1 * a1 - 4 * a2;
    return discriminant < 0 ? Math.sqrt(a2) : (Math.abs(a1) + Math.sqrt(discriminant)) / 2;
  });
  return Math.ceil(Math.log(DECAYED) / Math.log(Math.max(...radii))) + 8 * sections.length;
}

/** The two ends of a long signal, joined: what lies between has no say in how the edges come out. */
function bothEnds(data: Float64Array, each: number): Float64Array {
  if (data.length <= 2 * each) return data;
  const ends = data.slice(0, 2 * each);
  ends.set(data.subarray(-each), each);
  return ends;
}

/**
 * As `scipy.signal.filtfilt` with `method="gust"`. Gustafsson (1996) starts the two passes from the states for which
 * forwards-then-backwards comes nearest to backwards-then-forwards.
 */
export function filterGustafsson(sections: readonly Section[], data: Float64Array): void {
  const states = usedStates(sections);
  // With no more samples than unknowns, any result fits, zero included.
  if (data.length <= 2 * states.length) return filterPadded(sections, data);
  const ends = bothEnds(data, transientLength(sections));
  if (2 * states.length * ends.length > MAX_MATRIX_VALUES) {
    throw overLimit(
      "The filter rings too long for Gustafsson's edges. Use padded edges, or resample to a lower rate first.",
    );
  }
  const matrixBytes = 8 * (2 * states.length + 6) * ends.length;
  requireMemory(matrixBytes, "Working out Gustafsson's edges", "Use padded edges, or resample to a lower rate first.");
  const startingFrom = (values: number[]): SectionFilter => {
    const filter = new SectionFilter(sections);
    values.forEach((value, index) => (filter.state[states[index]] = value));
    return filter;
  };
  const forwards = (samples: Float64Array): Float64Array => startingFrom([]).process(samples.slice());
  const backwards = (samples: Float64Array): Float64Array => startingFrom([]).processBackwards(samples.slice());
  const minus = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value - b[i]);

  // What a unit of each starting state adds to the difference between the two orders. At the far end it is mirrored.
  const atStart = states.map((state) => {
    const ringing = startingFrom(states.map((other) => Number(other === state))).process(new Float64Array(ends.length));
    return minus(backwards(ringing), ringing);
  });
  const atEnd = atStart.map((column) => column.map((value) => -value).reverse());
  const best = new LeastSquares([...atStart, ...atEnd]).solve(
    minus(forwards(backwards(ends)), backwards(forwards(ends))),
  );
  startingFrom(best.slice(0, states.length)).process(data);
  reportProgress(0.5);
  startingFrom(best.slice(states.length)).processBackwards(data);
}
