// The resample node's work on a whole signal, from source to parcel in one trip to a worker.
import { badInput, badSetting } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import { zoneOffsetMs } from "../../src/base/time-zone";
import { type PathMethod, smoothPath } from "../../src/signal/resample/path";
import { convertedLength, convertRate } from "../../src/signal/resample/rate-converter";
import { type Interpolation, resample } from "../../src/signal/resample/grid";
import { checkLength, extremes, ramp } from "../../src/signal/series";
import type { Method } from "../../src/signal/resample/spline";
import { decode, type SignalSource } from "../../src/payload/read";
import { asFloat64, asPoints, lengthOf, type PointSignal, type SampleSignal } from "../../src/payload/signal";
import { encode, type Output, type EncodedSignal } from "../../src/payload/write";

export interface ResampleSettings extends Omit<Interpolation, "method"> {
  method?: Method | `path-${PathMethod}`;
  /** At most one of these three. */
  count?: number;
  step?: number;
  rate?: number;
  align?: boolean;
  timeZone?: string;
  closed?: boolean;
  output?: Output;
}

type CurveSettings = ResampleSettings & Interpolation;

export function isPath(method: ResampleSettings["method"]): method is `path-${PathMethod}` {
  return method?.startsWith("path-") ?? false;
}

/** Where a grid aligned to the clock has a point, in ms: at a midnight of the time zone as it is at `timeMs`. */
export function clockOrigin(timeMs: number, timeZone = "local"): number {
  return 0 - zoneOffsetMs(timeMs, timeZone);
}

function resamplePoints(signal: PointSignal, settings: CurveSettings): PointSignal {
  const { axis } = signal;
  const { rate, align, timeZone } = settings;
  const step = rate === undefined ? settings.step : 1 / axis.seconds / rate;
  const [first, last] = extremes(signal.x);
  if (rate !== undefined && step !== undefined && !axis.isKnown && step > last - first && last > first) {
    throw badSetting(
      `At ${rate} Hz there is no second point in the ${formatNumber((last - first) * axis.seconds)} s that x was ` +
        'taken to span. Set "Unit of x", or use a step.',
    );
  }
  const origin = align ? (axis.isDate ? clockOrigin(first, timeZone) : 0) : undefined;
  const { x, y } = resample(signal, { ...settings, step, origin });
  if (x.length === 0)
    throw badInput(`No whole step of ${step} lies between x = ${first} and ${last}. Use a smaller step.`);
  if (step === undefined && settings.count === undefined) return { ...signal, x, y };
  const spacing = step ?? (last - first) / (x.length - 1);
  return { ...signal, x, y, sampleRateHz: rate ?? (axis.isKnown ? 1 / axis.seconds / spacing : undefined) };
}

/** The rate that the settings ask for, where they give a rate or a step. */
export function targetRateHz({ rate, step }: ResampleSettings): number | undefined {
  return rate ?? (step === undefined ? undefined : 1000 / step);
}

/** Works with x counted in samples, where a grid is exact. Steps and gaps are in ms where the samples have a rate. */
function resampleSamples(signal: SampleSignal, settings: CurveSettings): SampleSignal {
  const fromHz = signal.sampleRateHz;
  const length = lengthOf(signal);
  const inSamples = (span: number | undefined): number | undefined => span && (fromHz ? (span * fromHz) / 1000 : span);
  if (settings.rate !== undefined && fromHz === undefined) {
    throw badSetting("Resampling to a rate needs the rate that the samples have. Set msg.sampleRate, or use a count.");
  }
  const step = fromHz && settings.rate ? fromHz / settings.rate : inSamples(settings.step);
  const x = ramp(length);
  const options = { ...settings, step, maxGap: inSamples(settings.maxGap) };
  const channels = signal.channels.map((y) => resample({ x, y: asFloat64(y) }, options).y);
  const byCount = fromHz && (fromHz * (channels[0].length - 1)) / (length - 1);
  return { ...signal, channels, sampleRateHz: fromHz && (targetRateHz(settings) ?? byCount) };
}

/** Audio is band-limited, unless that is turned off, or a method is chosen and the rate does not fall. */
function convertAudio(signal: SampleSignal, settings: CurveSettings): SampleSignal | undefined {
  const { count, method, antiAlias } = settings;
  const fromHz = signal.sampleRateHz;
  if (signal.form !== "audio" || fromHz === undefined || antiAlias === false) return undefined;
  const length = lengthOf(signal);
  const toHz = count === undefined ? (targetRateHz(settings) ?? fromHz) : (fromHz * count) / length;
  if (toHz === fromHz) return signal;
  if (method !== undefined && toHz > fromHz) return undefined;
  checkLength(signal.channels.length * convertedLength(length, fromHz, toHz), "Use a lower rate.");
  return { ...signal, sampleRateHz: toHz, channels: signal.channels.map((y) => convertRate(y, fromHz, toHz)) };
}

function resamplePath(signal: PointSignal, method: PathMethod, { count, closed }: ResampleSettings): PointSignal {
  if (count === undefined) throw badSetting("A path is resampled to a number of points. Set the count.");
  const [x, y, z] = smoothPath(signal.z ? [signal.x, signal.y, signal.z] : [signal.x, signal.y], method, count, closed);
  return { ...signal, x, y, z, sampleRateHz: undefined };
}

/** A bound on the length of the result, to judge how much work it is. */
export function mostOutputs(source: SignalSource, settings: ResampleSettings): number {
  const { count, step, rate } = settings;
  if (step === undefined && rate === undefined) return count ?? 0;
  if (source.kind !== "points" && source.kind !== "samples") return Infinity;
  // A long source is much work whatever its result, and even finding its span would take a while.
  if (lengthOf(source) > 100_000) return Infinity;
  const { x, axis } = asPoints(source);
  const [first, last] = extremes(x);
  return (last - first) / (step ?? 1 / axis.seconds / (rate ?? 1));
}

export async function resampleSource(source: SignalSource, settings: ResampleSettings): Promise<EncodedSignal> {
  const signal = await decode(source);
  const { method, output } = settings;
  if (isPath(method))
    return encode(resamplePath(asPoints(signal), method.slice("path-".length) as PathMethod, settings), output);
  const curve = { ...settings, method };
  if (signal.kind === "points") return encode(resamplePoints(signal, curve), output);
  return encode(convertAudio(signal, curve) ?? resampleSamples(signal, curve), output);
}
