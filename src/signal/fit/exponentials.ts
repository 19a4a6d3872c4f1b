// Least squares for a sum of exponentials, y = Σ a·exp(−rate·x) + offset, with x scaled to run from 0 to 1.
// For given rates the rest is linear (variable projection), so only the rates are searched for, and need no guess.
import { dot, LeastSquares } from "../least-squares";
import { ramp, type Series, sorted } from "../series";

export interface Problem extends Series {
  hasOffset: boolean;
}

export interface Solution {
  rates: number[];
  /** The amplitude for each rate, and then the offset where there is one. */
  weights: number[];
  squaredError: number;
}

/** Faster growth over the span of the data would overflow when squared. */
export const FASTEST_GROWTH = -300;
/** A decay by this many time constants between the first two points leaves no trace of its rate. */
const FASTEST_DECAY_PER_STEP = 20;
const SLOWEST_SCANNED = 0.1;
const SCAN_FACTOR = 2;
/** The search for a start uses about this many points for each term, and the result is then refined on all. */
const SCAN_POINTS = 400;
const STARTS = 4;
const MAX_ITERATIONS = 200;
const CONVERGED = 1e-10;

function basis({ x, hasOffset }: Problem, rates: number[]): Float64Array[] {
  const columns = rates.map((rate) => {
    const column = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) column[i] = Math.exp(-rate * x[i]);
    return column;
  });
  return hasOffset ? [...columns, new Float64Array(x.length).fill(1)] : columns;
}

/** How the curve moves with each rate. */
function rateColumns(problem: Problem, { rates, weights }: Solution): Float64Array[] {
  return basis({ ...problem, hasOffset: false }, rates).map((column, term) => {
    for (let i = 0; i < column.length; i++) column[i] *= -weights[term] * problem.x[i];
    return column;
  });
}

function solveLinear(problem: Problem, rates: number[]): Solution & { linear: LeastSquares; residual: Float64Array } {
  const linear = new LeastSquares(basis(problem, rates));
  const residual = problem.y.slice();
  const weights = linear.solve(residual);
  return { rates, weights, squaredError: dot(residual, residual), linear, residual };
}

/** Gauss-Newton on the rates, with Kaufman's Jacobian, halving each step until it helps. */
function refine(problem: Problem, start: number[]): Solution {
  let best = solveLinear(problem, start);
  for (let iteration = 0, hasMoved = true; hasMoved && iteration < MAX_ITERATIONS; iteration++) {
    const { rates, linear, residual, squaredError } = best;
    const columns = rateColumns(problem, best);
    for (const column of columns) linear.solve(column);
    const step = new LeastSquares(columns).solve(residual);
    const size = Math.max(...step.map((change, term) => Math.abs(change) / (1 + Math.abs(rates[term]))));
    hasMoved = false;
    for (let share = Math.min(1, 1 / size); !hasMoved && share * size > CONVERGED; share /= 2) {
      const trial = solveLinear(
        problem,
        rates.map((rate, term) => Math.max(FASTEST_GROWTH, rate + share * step[term])),
      );
      hasMoved = trial.squaredError < squaredError;
      if (hasMoved) best = trial;
    }
  }
  return { rates: best.rates, weights: best.weights, squaredError: best.squaredError };
}

/** About `count` of the points: spread evenly, and more closely at the start, where a fast decay shows. */
function thinned(problem: Problem, count: number): Problem {
  const { x, y } = sorted(problem);
  if (x.length <= count) return { ...problem, x, y };
  const early = ramp(count / 4, 4 / count).map((share) => x.length ** share - 1);
  const picks = [...new Set([...early, ...ramp(count, (x.length - 1) / (count - 1))].map(Math.round))];
  return { ...problem, x: Float64Array.from(picks, (i) => x[i]), y: Float64Array.from(picks, (i) => y[i]) };
}

/** The fastest decay that the points can show. */
export function fastestDecay({ x }: Problem): number {
  return FASTEST_DECAY_PER_STEP / x.reduce((nearest, each) => (each > 0 ? Math.min(nearest, each) : nearest), 1);
}

function byError(a: Solution, b: Solution): number {
  return a.squaredError - b.squaredError;
}

/** The best fit with one or two terms, fastest decay first. */
export function fitExponentials(problem: Problem, terms: 1 | 2): Solution {
  const few = thinned(problem, SCAN_POINTS * terms);
  const scanned: number[] = [];
  for (let rate = SLOWEST_SCANNED, end = Math.min(1e12, fastestDecay(problem)); rate < end; rate *= SCAN_FACTOR) {
    scanned.push(...(-rate > FASTEST_GROWTH ? [rate, -rate] : [rate]));
  }
  const refineBest = (starts: number[][], count: number): Solution[] =>
    starts
      .map((rates) => solveLinear(few, rates))
      .sort(byError)
      .slice(0, count)
      .map(({ rates }) => refine(few, rates));
  let [best] = refineBest(
    scanned.map((rate) => [rate]),
    1,
  );
  if (terms === 2) {
    // A weak second term shows only beside the exact rate of the strong one, and two strong ones only as a pair.
    const besideBest = scanned.map((rate) => [best.rates[0], rate]);
    const pairs = scanned.flatMap((rate, index) => scanned.slice(0, index).map((other) => [rate, other]));
    [best] = [...refineBest(besideBest, STARTS), ...refineBest(pairs, STARTS)].sort(byError);
  }
  return refine(
    problem,
    best.rates.toSorted((a, b) => b - a),
  );
}

/** Gives the variance of a weighted sum of the solution's weights and then its rates, for noise of unit variance. */
export function varianceOf(problem: Problem, solution: Solution): (weights: number[]) => number {
  const jacobian = new LeastSquares([...basis(problem, solution.rates), ...rateColumns(problem, solution)]);
  return (weights) => jacobian.variance(weights);
}
