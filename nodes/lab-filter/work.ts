// The filter node's work on a whole signal, from source to parcel in one trip to a worker.
import { badInput } from "../../src/base/errors";
import { filterWhole, reachOf, type WholeOptions } from "../../src/signal/filter/apply";
import { type FilterDesign, isMoving } from "../../src/signal/filter/design";
import { asEven, valuesAt } from "../../src/signal/resample/grid";
import { sorted, withoutMissing } from "../../src/signal/series";
import { decode, effortOf, type SignalSource } from "../../src/payload/read";
import { asFloat64, lengthOf, type PointSignal, type Signal } from "../../src/payload/signal";
import { encode, type Output, type EncodedSignal } from "../../src/payload/write";

/** Uneven points are filtered on an even grid, and the result is read back at their own x. */
function filterPoints(signal: PointSignal, design: FilterDesign, options: WholeOptions): PointSignal {
  const points = sorted(signal);
  if (isMoving(design)) return { ...signal, x: points.x, y: filterWhole(points.y, design, undefined, options) };
  if (points.x.length < 2)
    throw badInput("A filter in Hz needs points at two or more different x, to know their rate.");
  const even = asEven(points);
  const rateHz = 1 / signal.axis.seconds / even.step;
  filterWhole(even.y, design, rateHz, options);
  if (even.x === points.x) return { ...signal, ...points, sampleRateHz: signal.axis.isKnown ? rateHz : undefined };
  const y = valuesAt(withoutMissing(even), points.x, { method: "pchip" });
  return { ...signal, x: points.x, y: y.map((value, i) => (Number.isNaN(points.y[i]) ? NaN : value)) };
}

/** Cuts off the ends where a centred window did not fit. An even window has its middle between two points. */
function trimmed(signal: Signal, before: number, after: number): Signal {
  const end = lengthOf(signal) - after;
  if (signal.kind === "samples") return { ...signal, channels: signal.channels.map((y) => y.slice(before, end)) };
  const x = signal.x.slice(before, end).map((position, i) => (position + signal.x[after + i]) / 2);
  return { ...signal, x, y: signal.y.slice(before, end) };
}

/** The work that a filter takes beyond one quick pass, counted in samples. */
export function extraEffort(source: SignalSource, design: FilterDesign, { edges }: WholeOptions): number {
  // Each run between missing values is padded by a window, and uneven points may need a much finer grid.
  if (isMoving(design)) return (effortOf(source) * design.size) / 8 + design.size;
  if (edges === "gustafsson") return Infinity;
  return source.kind === "points" ? 20 * effortOf(source) : 0;
}

export async function filterSource(
  source: SignalSource,
  design: FilterDesign,
  options: WholeOptions & { output?: Output },
): Promise<EncodedSignal> {
  const signal = await decode(source);
  const filtered =
    signal.kind === "points"
      ? filterPoints(signal, design, options)
      : {
          ...signal,
          channels: signal.channels.map((y) => filterWhole(asFloat64(y), design, signal.sampleRateHz, options)),
        };
  const isTrimmed = isMoving(design) && options.extent === "valid" && options.zeroPhase !== false;
  return encode(isTrimmed ? trimmed(filtered, ...reachOf(design)) : filtered, options.output);
}
