// The x at which a whole signal's result is wanted, worked out once for all of its columns.
import { formatDuration } from "../../src/base/duration";
import { badSetting, codeOf, overLimit } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { requireMemory } from "../../src/base/memory";
import { lengthOf, type Signal } from "../../src/payload/signal";
import { checkRoom } from "../../src/payload/write";
import type { Span } from "../../src/runtime/settings/duration-fields";
import { LARGER_STEP } from "../../src/signal/resample/grid";
import { checkLength, extremes } from "../../src/signal/series";
import type { ResampleSettings } from "./settings";

/** In the unit of x. Samples count themselves, so that their grid is exact. */
export interface Target {
  first: number;
  last: number;
  step: number | undefined;
  maxGap: number | undefined;
  /** The length of a unit of x. Undefined for samples with no rate. */
  unitMs: number | undefined;
}

/** What a value takes of the heap in an array of numbers, and in an object or a line of text. */
const [NUMBER_BYTES, POINT_BYTES, CELL_BYTES] = [8, 120, 48];

export function targetOf(signal: Signal, settings: ResampleSettings): Target {
  const { rate } = settings;
  const isSamples = signal.kind === "samples";
  const [first, last] = isSamples ? [0, lengthOf(signal) - 1] : extremes(signal.x);
  const unitsPerSecond = isSamples ? signal.sampleRateHz : 1 / signal.axis.seconds;
  const fromMs = (ms: number): number => {
    if (unitsPerSecond !== undefined) return Number(((ms * unitsPerSecond) / 1000).toPrecision(15));
    throw badSetting(
      "Resampling to a rate or a time needs the rate that the samples have. Set msg.sampleRate, or use a count.",
    );
  };
  // A bare number is in ms for samples with a rate.
  const inUnits = (span: Span | undefined): number | undefined =>
    typeof span === "object" ? fromMs(span.ms) : span && isSamples && unitsPerSecond ? fromMs(span) : span;
  const step = rate === undefined ? inUnits(settings.step) : (unitsPerSecond ?? fromMs(1000)) / rate;
  const isTimed = rate !== undefined || typeof settings.step === "object";
  if (!isSamples && isTimed && step !== undefined && !signal.axis.isKnown && step > last - first && last > first) {
    const { seconds } = signal.axis;
    throw badSetting(
      `${rate ? `At ${rate} Hz` : `With a step of ${formatDuration(1000 * step * seconds)}`} there is no second point ` +
        `in the ${formatNumber((last - first) * seconds)} s that x was taken to span. Set "Unit of x", or use a step with no unit.`,
    );
  }
  return { first, last, step, maxGap: inUnits(settings.maxGap), unitMs: unitsPerSecond && 1000 / unitsPerSecond };
}

/** What each point of the result takes of the heap, once it is in the shape that is asked for. */
function heapBytesOf(signal: Signal, { output }: ResampleSettings): number {
  const others = signal.others?.length ?? 0;
  const isTable = others > 0 || signal.kind === "points" || signal.form === "table";
  if (output === "wav" || (output === "same" && !isTable && signal.form !== "array")) return 0;
  if (output === "csv") return CELL_BYTES * (2 + others);
  if (output === "columns" || (output === "same" && signal.form === "columns")) return NUMBER_BYTES * (2 + others);
  return output === "samples" || (output === "same" && !isTable) ? NUMBER_BYTES : POINT_BYTES + CELL_BYTES * others;
}

/** Refuses a result that could not be made or sent, before any of it is worked out. */
export function checkResultSize(
  count: number,
  signal: Signal,
  { step, unitMs }: Target,
  settings: ResampleSettings,
): void {
  const columnCount = (signal.kind === "samples" ? signal.channels.length : 1) + (signal.others?.length ?? 0);
  const isTime = signal.kind === "samples" || signal.axis.isKnown;
  const asked = step && (unitMs && isTime ? formatDuration(step * unitMs) : formatNumber(step));
  const advice = step === undefined ? "Ask for fewer." : LARGER_STEP;
  const subject = asked ? `With a step of ${asked}, a result of` : "A result of";
  const heapBytes = heapBytesOf(signal, settings);
  try {
    if (heapBytes > 0) checkRoom(count, heapBytes);
  } catch (error) {
    if (codeOf(error) !== "LAB_LIMIT") throw error;
    throw overLimit(`${subject} ${counted(count, "point")} is too large for a message on this machine. ${advice}`);
  }
  checkLength(count * columnCount, advice);
  // Its x, and for each column the values and their copy in the shape that is asked for.
  requireMemory(count * (8 + 16 * columnCount), `${subject} ${counted(count, "point")}`, advice);
}
