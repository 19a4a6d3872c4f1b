// Smooth curves through points in the order given, in any number of dimensions. They may double back and cross.
import { badInput } from "../../base/errors";
import { reportProgress } from "../../base/progress";
import { checkLength, ramp } from "../series";
import { hermite, interpolate } from "./spline";

export type PathMethod = "cubic" | "catmull-rom" | "bezier" | "chaikin";

/** One array for each dimension. */
type Path = Float64Array[];

/** A point's pull on a spline at least halves with each knot, so this many copies past each end close it exactly. */
const WRAPPED_POINTS = 56;

function picked(path: Path, indices: ArrayLike<number>): Path {
  return path.map((axis) => Float64Array.from(indices, (index) => axis[index]));
}

function distance(path: Path, from: number, to: number): number {
  return Math.hypot(...path.map((axis) => axis[to] - axis[from]));
}

/** Drops points with a missing coordinate, and those that repeat the one before them where `isDistinct`. */
function cleaned(path: Path, closed: boolean, isDistinct: boolean): Path {
  const kept: number[] = [];
  for (let i = 0; i < path[0].length; i++) {
    if (path.some((axis) => Number.isNaN(axis[i]))) continue;
    if (!isDistinct || kept.length === 0 || distance(path, kept[kept.length - 1], i) > 0) kept.push(i);
  }
  if (closed && kept.length > 1 && distance(path, kept[0], kept[kept.length - 1]) === 0) kept.pop();
  return picked(path, kept);
}

/** A closed path from its first point round to it again, with `extra` more points before and after. */
function wrapped(path: Path, extra: number): Path {
  const n = path[0].length;
  const indices = ramp(n + 1 + 2 * extra, 1, -extra).map((index) => ((index % n) + n) % n);
  return picked(path, indices);
}

/** An open path with each end continued straight by one point. */
function continued(path: Path): Path {
  return path.map((axis) => {
    const last = axis.length - 1;
    return Float64Array.from([2 * axis[0] - axis[1], ...axis, 2 * axis[last] - axis[last - 1]]);
  });
}

/** The curve's parameter at each point, and `count` even values of it that leave out `extra` points at each end. */
function parameters(path: Path, power: number, extra: number, count: number): [Float64Array, Float64Array] {
  const knots = new Float64Array(path[0].length);
  for (let i = 1; i < knots.length; i++) {
    // Points that differ only by rounding must still be told apart.
    knots[i] = knots[i - 1] + Math.max(distance(path, i - 1, i) ** power, 4 * Number.EPSILON * knots[i - 1]);
  }
  const [first, last] = [knots[extra], knots[knots.length - 1 - extra]];
  return [knots, ramp(count, (last - first) / (count - 1), first).fill(last, -1)];
}

/** A natural or periodic cubic spline of the distance along the chords. */
function cubic(path: Path, count: number, closed: boolean): Path {
  const points = closed ? wrapped(path, WRAPPED_POINTS) : path;
  const [knots, at] = parameters(points, 1, closed ? WRAPPED_POINTS : 0, count);
  return points.map((axis) => {
    const y = new Float64Array(count);
    interpolate({ x: knots, y: axis }, "natural", { x: at, y });
    return y;
  });
}

/** The centripetal kind, which makes no loop or cusp between two points. */
function catmullRom(path: Path, count: number, closed: boolean): Path {
  const points = closed ? wrapped(path, 1) : continued(path);
  const [knots, at] = parameters(points, 0.5, 1, count);
  return points.map((axis) => {
    const gradient = (from: number, to: number): number => (axis[to] - axis[from]) / (knots[to] - knots[from]);
    const slopes = new Float64Array(axis.length);
    for (let i = 1; i < axis.length - 1; i++)
      slopes[i] = gradient(i - 1, i) - gradient(i - 1, i + 1) + gradient(i, i + 1);
    const y = new Float64Array(count);
    hermite({ x: knots, y: axis }, slopes, { x: at, y });
    return y;
  });
}

/** Sums Bernstein's weights outwards from the largest, since at a high degree the others underflow. */
function bezierAt(controls: Float64Array, t: number): number {
  const degree = controls.length - 1;
  const largest = Math.round(t * degree);
  let sum = controls[largest];
  let weights = 1;
  for (let i = largest, weight = 1; i < degree && weight > Number.EPSILON; i++) {
    weights += weight *= ((degree - i) * t) / ((i + 1) * (1 - t));
    sum += weight * controls[i + 1];
  }
  for (let i = largest, weight = 1; i > 0 && weight > Number.EPSILON; i--) {
    weights += weight *= (i * (1 - t)) / ((degree - i + 1) * t);
    sum += weight * controls[i - 1];
  }
  return sum / weights;
}

/** One curve with all the points as controls. Closed, it starts and ends mid-way along the closing side. */
function bezier(path: Path, count: number, closed: boolean): Path {
  return path.map((axis, dimension) => {
    const joint = (axis[0] + axis[axis.length - 1]) / 2;
    const controls = closed ? Float64Array.from([joint, ...axis, joint]) : axis;
    return ramp(count).map((k) => {
      reportProgress((dimension + k / count) / path.length);
      return bezierAt(controls, k / (count - 1));
    });
  });
}

/** Where Chaikin's corner cutting ends up: the quadratic B-spline, which touches the middle of each side. */
function chaikin(path: Path, count: number, closed: boolean): Path {
  if (!closed && path[0].length === 2) return bezier(path, count, false);
  return (closed ? wrapped(path, 1).map((axis) => axis.subarray(1)) : path).map((axis) => {
    const corners = axis.length - 2;
    return ramp(count).map((k) => {
      const along = (k / (count - 1)) * corners;
      const i = Math.min(corners - 1, Math.floor(along));
      const t = along - i;
      const from = !closed && i === 0 ? axis[0] : (axis[i] + axis[i + 1]) / 2;
      const to = !closed && i === corners - 1 ? axis[i + 2] : (axis[i + 1] + axis[i + 2]) / 2;
      return (1 - t) ** 2 * from + 2 * t * (1 - t) * axis[i + 1] + t * t * to;
    });
  });
}

const CURVES = { cubic, "catmull-rom": catmullRom, bezier, chaikin };

/**
 * Gives exactly `count` points, two or more, along a curve. A closed one ends on its first point.
 * @param path an array for each dimension.
 */
export function smoothPath(path: Path, method: PathMethod, count: number, closed = false): Path {
  checkLength(count * path.length, "Ask for fewer points.");
  // A repeated control point pulls the curve towards it, which is the user's to choose.
  const points = cleaned(path, closed, method === "cubic" || method === "catmull-rom");
  const needed = closed ? 3 : 2;
  if (points[0].length < needed) {
    throw badInput(
      `${closed ? "A closed" : "An open"} path needs ${needed} or more different points, but got ${points[0].length}.`,
    );
  }
  const curve = CURVES[method](points, count, closed);
  if (closed) for (const axis of curve) axis[count - 1] = axis[0];
  return curve;
}
