// Fits y = m·exp(−t·(x − x0)) + b, or two such terms, and refuses a result that the data does not support.
import { badInput, LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { FASTEST_GROWTH, fastestDecay, fitExponentials, type Problem, type Solution, varianceOf } from "./exponentials";
import { extremes, type Series, sorted, withoutMissing } from "../series";

export interface FitOptions {
  model?: "exponential" | "double-exponential";
  /** Fixes b. */
  offset?: number;
  /** A fit that explains less of the variance is refused. 0.5 by default. */
  minRSquared?: number;
  /** The x at which m holds. By default 0, unless the data lies so far from it that m would overflow. */
  x0?: number;
}

/** One term. A rising curve that levels off has a negative m, and growth has a negative t. */
interface Term {
  m: number;
  t: number;
  /** 1 / t, in the unit of x. */
  tau: number;
}

/** A second term has the names m2, t2 and tau2, and is the one that decays more slowly. */
export type Parameters = Term & { b: number; m2?: number; t2?: number; tau2?: number };

export interface Fit extends Parameters {
  x0: number;
  /** The standard error of each parameter. */
  errors: Parameters;
  rSquared: number;
  /** The standard deviation of the points about the curve. */
  noise: number;
  /** How many points were fitted. */
  count: number;
}

/** exp() of more than this leaves m too little room below overflow. */
const MAX_EXPONENT = 400;
/** A rate must be this many standard errors from zero. */
const SIGNIFICANT = 2;
/** Even exact data is only this exact, as a share of its range. */
const ROUNDING_NOISE = 1e-10;
/** A curve that bends less over the span of the data is a straight line. */
const SLOWEST_RATE = 1e-4;

function noFit(reason: string): LabError {
  return new LabError("LAB_NO_FIT", reason);
}

function checkDetermined(problem: Problem, { rates, weights }: Solution, errorOf: (index: number) => number): void {
  const isLoose = (value: number, index: number): boolean => !(Math.abs(value) > SIGNIFICANT * errorOf(index));
  const isTooFast = rates.some((rate) => rate > fastestDecay(problem) || rate <= FASTEST_GROWTH);
  const isTooSlow = rates.some((rate, term) => Math.abs(rate) < SLOWEST_RATE || isLoose(rate, weights.length + term));
  if (
    rates.length > 1 &&
    (isTooFast || isTooSlow || rates.some((_, term) => isLoose(SIGNIFICANT * weights[term], term)))
  ) {
    throw noFit("The data does not show two separate time constants. Use the single exponential.");
  }
  if (isTooFast || (isTooSlow && Math.abs(rates[0]) > fastestDecay(problem) / 20)) {
    throw noFit("The change is over within a point or two, so its rate is unknown. Sample faster.");
  }
  if (isTooSlow)
    throw noFit("The data is too near a straight line to show a time constant. Record for longer, or fix the offset.");
}

export function fitExponential(series: Series, options: FitOptions = {}): Fit {
  const { offset, minRSquared = 0.5 } = options;
  const terms = options.model === "double-exponential" ? 2 : 1;
  const unknowns = 2 * terms + Number(offset === undefined);
  const { x, y } = withoutMissing(series);
  if (x.length <= unknowns || sorted({ x, y }).x.length < unknowns) {
    throw badInput(
      `This fit needs values at ${unknowns + 1} or more different x, but got ${counted(sorted({ x, y }).x.length, "value")}.`,
    );
  }
  const [[first, last], [lowest, highest]] = [extremes(x), extremes(y)];
  const [span, range, base] = [last - first, highest - lowest, offset ?? lowest];
  if (range === 0) throw noFit(`Every value is ${lowest}, so there is no curve to fit. Check the source.`);
  const problem = {
    x: x.map((each) => (each - first) / span),
    y: y.map((each) => (each - base) / range),
    hasOffset: offset === undefined,
  };

  const solution = fitExponentials(problem, terms);
  const { rates, weights, squaredError } = solution;
  const mean = problem.y.reduce((sum, each) => sum + each) / y.length;
  const rSquared = 1 - squaredError / problem.y.reduce((sum, each) => sum + (each - mean) ** 2, 0);
  if (!(rSquared >= minRSquared)) {
    throw noFit(
      `The data does not follow an exponential: R² is ${formatNumber(rSquared, 2)} at best. ` +
        'Send only the part after the step, or lower "Least R²".',
    );
  }
  const noise = Math.sqrt(squaredError / (y.length - unknowns));
  const variance = varianceOf(problem, solution);
  /** The standard error, for unit noise, of a weighted sum of the unknowns. */
  const spread = (sum: Record<number, number>): number =>
    Math.sqrt(variance(Array.from({ length: unknowns }, (_, index) => sum[index] ?? 0)));
  checkDetermined(problem, solution, (index) => Math.max(noise, ROUNDING_NOISE) * spread({ [index]: 1 }));

  const x0 = options.x0 ?? (rates.every((rate) => Math.abs((rate * first) / span) < MAX_EXPONENT) ? 0 : first);
  const shift = (first - x0) / span;
  const [values, errors] = [[] as Term[], [] as Term[]];
  rates.forEach((rate, term) => {
    const [scale, t, rateIndex] = [range * Math.exp(rate * shift), rate / span, weights.length + term];
    const tError = (noise * spread({ [rateIndex]: 1 })) / span;
    values.push({ m: scale * weights[term], t, tau: 1 / t });
    errors.push({
      m: scale * noise * spread({ [term]: 1, [rateIndex]: weights[term] * shift }),
      t: tError,
      tau: tError / t / t,
    });
  });
  return {
    ...named(values, offset ?? base + range * weights[terms]),
    x0,
    errors: named(errors, offset === undefined ? range * noise * spread({ [terms]: 1 }) : 0),
    rSquared,
    noise: range * noise,
    count: y.length,
  };
}

function named([first, second]: Term[], b: number): Parameters {
  return { ...first, ...(second && { m2: second.m, t2: second.t, tau2: second.tau }), b };
}

/** The fitted curve at any x. */
export function fittedValue({ m, t, m2 = 0, t2 = 0, b, x0 }: Fit, x: number): number {
  return m * Math.exp(-t * (x - x0)) + m2 * Math.exp(-t2 * (x - x0)) + b;
}
