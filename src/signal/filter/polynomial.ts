// Savitzky–Golay filters, which fit a polynomial to each window. Bundled into the editor too, for the response plot.
import { badSetting, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { reportProgress } from "../../base/progress";
import { dot } from "../least-squares";
import { ramp, type Series } from "../series";
import type { PolynomialDesign } from "./design";

/** The most points times window times terms, for uneven points. That much takes about a minute. */
const MAX_UNEVEN_WORK = 5e9;

/**
 * Least squares by Forsythe's method, with polynomials that are orthogonal over the points:
 * p[k+1](u) = (u − a[k])·p[k](u) − b[k]·p[k−1](u), where u is x scaled to run from −1 to 1.
 */
export class PolynomialFit {
  private readonly u: Float64Array;
  /** Each polynomial at the points. */
  private readonly basis: Float64Array[];
  private readonly norms: number[] = [];
  private readonly a: number[] = [];
  private readonly shares: number[] = [];
  private centre = 0;
  private halfSpan = 1;

  /** With too few points for the degree, it is lowered. */
  constructor(size: number, degree: number) {
    this.u = new Float64Array(size);
    this.basis = Array.from({ length: Math.min(size, degree + 1) }, () => new Float64Array(size).fill(1));
  }

  /** Takes the rising positions of the points, from `x[from]` on. */
  place(x: ArrayLike<number>, from = 0): this {
    const { u, basis, norms, a } = this;
    this.halfSpan = (x[from + u.length - 1] - x[from]) / 2 || 1;
    this.centre = x[from] + this.halfSpan;
    for (let i = 0; i < u.length; i++) u[i] = (x[from + i] - this.centre) / this.halfSpan;
    for (let k = 0; k < basis.length; k++) {
      const [p, next] = [basis[k], basis[k + 1]];
      let moment = 0;
      for (let i = 0; i < u.length; i++) moment += u[i] * p[i] * p[i];
      norms[k] = dot(p, p);
      a[k] = moment / norms[k];
      if (!next) break;
      const [earlier, b] = [basis[Math.max(0, k - 1)], this.b(k)];
      for (let i = 0; i < u.length; i++) next[i] = (u[i] - a[k]) * p[i] - b * earlier[i];
    }
    return this;
  }

  /** Takes the values at the points, from `y[from]` on. */
  fit(y: ArrayLike<number>, from = 0): this {
    const { basis, norms, shares } = this;
    // Summing differences keeps a large offset from costing digits.
    const level = y[from];
    for (let k = 0; k < basis.length; k++) {
      const p = basis[k];
      let sum = 0;
      for (let i = 0; i < p.length; i++) sum += p[i] * (y[from + i] - level);
      shares[k] = sum / norms[k];
    }
    shares[0] += level;
    return this;
  }

  /** A derivative of the fitted polynomial; the 0th is its value. NaN where the points are too few to have it. */
  valueAt(x: number, derivative: number): number {
    if (derivative >= this.basis.length) return NaN;
    return this.basisAt(x, derivative).reduce((sum, value, k) => sum + value * this.shares[k], 0);
  }

  /** The weights of the points that give `valueAt`, whatever their values. */
  weightsAt(x: number, derivative: number): Float64Array {
    const factors = this.basisAt(x, derivative).map((value, k) => value / this.norms[k]);
    return this.u.map((_, i) => factors.reduce((sum, factor, k) => sum + factor * this.basis[k][i], 0));
  }

  private b(k: number): number {
    return k === 0 ? 0 : this.norms[k] / this.norms[k - 1];
  }

  /** A derivative of each polynomial, from the recurrence differentiated as often. */
  private basisAt(x: number, derivative: number): number[] {
    const u = (x - this.centre) / this.halfSpan;
    let lower: number[] = [];
    for (let order = 0; order <= derivative; order++) {
      const values = [order === 0 ? 1 : 0];
      for (let k = 0; k + 1 < this.basis.length; k++) {
        const fromLower = order === 0 ? 0 : (order * lower[k]) / this.halfSpan;
        values.push((u - this.a[k]) * values[k] + fromLower - (k === 0 ? 0 : this.b(k) * values[k - 1]));
      }
      lower = values;
    }
    return lower;
  }
}

export function checkPolynomial({ size, degree, derivative = 0 }: PolynomialDesign): void {
  if (size % 2 === 0)
    throw badSetting(`A Savitzky–Golay window has a middle sample. Make its length odd, not ${size}.`);
  if (degree >= size)
    throw badSetting(`A polynomial of degree ${degree} needs a window of more than ${degree} samples. Make it longer.`);
  if (derivative > degree)
    throw badSetting(`Derivative ${derivative} of a polynomial of degree ${degree} is always 0. Raise the degree.`);
}

/** As scipy's `savgol_coeffs` with `use="dot"`. @param position of the result in the window, from 0. */
export function polynomialWeights(design: PolynomialDesign, position: number, sampleRateHz = 1): Float64Array {
  checkPolynomial(design);
  const { size, degree, derivative = 0 } = design;
  const weights = new PolynomialFit(size, degree).place(ramp(size)).weightsAt(position, derivative);
  return weights.map((weight) => weight * sampleRateHz ** derivative);
}

/**
 * Filters an unbroken run in place, with ends as in scipy's `savgol_filter`: from the first and the last whole window.
 * @param centred filters the rest.
 */
export function withFittedEnds(
  run: Float64Array,
  { size, degree, derivative = 0 }: PolynomialDesign,
  sampleRateHz = 1,
  centred: (run: Float64Array) => void,
): void {
  const length = Math.min(size, run.length);
  const fit = new PolynomialFit(length, degree).place(ramp(length));
  const fitted = (from: number): Float64Array => {
    fit.fit(run, from);
    return ramp(length).map((i) => fit.valueAt(i, derivative) * sampleRateHz ** derivative);
  };
  const [first, last] = [fitted(0), fitted(run.length - length)];
  if (run.length <= size) return run.set(first);
  centred(run);
  const half = size >> 1;
  run.set(first.subarray(0, half));
  run.set(last.subarray(size - half), run.length - half);
}

/**
 * The filter for points that are unevenly spaced, in place: each window is fitted at its own x. Derivatives are for
 * each unit of x.
 * @param run with rising x, and no missing value.
 * @param isCentred false puts each point at the end of its window.
 */
export function filterUneven({ x, y }: Series, design: PolynomialDesign, isCentred: boolean): void {
  const { degree, derivative = 0 } = design;
  const size = Math.min(design.size, y.length);
  if (size * y.length * (degree + 1) > MAX_UNEVEN_WORK) {
    throw overLimit(
      `A window of ${size} over ${counted(y.length, "uneven point")} would take too long. Put them on a grid with the resample node first.`,
    );
  }
  const fit = new PolynomialFit(size, degree);
  const values = y.slice();
  let placed = -1;
  for (let i = 0; i < y.length; i++) {
    const from = Math.max(0, Math.min(y.length - size, isCentred ? i - (size >> 1) : i - size + 1));
    if (from !== placed) fit.place(x, from).fit(values, from);
    placed = from;
    y[i] = fit.valueAt(x[i], derivative);
    if (i % 4096 === 0) reportProgress(i / y.length);
  }
}
