// From counts to a quantity: by measured points, by a sensor's nominal figures, or as the bridge's voltage.
import { badInput, LabError, overLimit } from "../../base/errors";
import { formatNumber } from "../../base/format";
import { type Input, millivoltsPerVolt } from "./chip";
import type { Compensation, TimedTemperature } from "./temperature";
import { unitFactor } from "./units";

export const MAX_POINTS = 100;
/** 75 mV at 5 V over 40 kPa: the middle of what is quoted for these sensors, which differ by a third either way. */
const MPS20N0040D_KPA_PER_MV_PER_V = 40 / (75 / 5);

/** A correction of a printed weight is within this factor of 1. No cell gives as few as this many counts a gram. */
const MAX_CORRECTION = 5;
/** Counts, other than by chance, are larger than this. Printed weights are smaller. */
const LEAST_COUNTS = 10_000;

export interface CalibrationPoint {
  raw: number;
  value: number;
}

export interface Calibration {
  /** The unit of the points' values. */
  unit?: string;
  /** In order of counts. */
  points: CalibrationPoint[];
  /** The counts that read as zero. */
  tare?: number;
  /** What `raw` and `tare` are in: "counts", or the unit that a sketch printed. Undefined where that was not recorded. */
  rawUnit?: string;
  /** The air's temperature at the last tare. */
  tareTemperature?: TimedTemperature;
  compensation?: Compensation;
  /** What each cell of a platform is multiplied by. */
  gains?: number[];
}

export const UNCALIBRATED: Calibration = { points: [] };

export interface ScaleSettings {
  unit: string | undefined;
  preset: "MPS20N0040D" | "load-cell" | undefined;
  /** A load cell's rated load in kg, and its output there in mV/V. */
  capacity: number;
  sensitivity: number;
  referenceVoltage: number;
  curve: "line" | "segments";
}

export interface Scale {
  convert: (counts: number) => number;
  /** Undefined while the values are still counts. */
  unit?: string;
  basis: "counts" | "nominal" | "calibrated";
  /** Why the numbers that come in cannot go through it. */
  problem?: LabError;
}

function refusal(message: string): LabError {
  return new LabError("LAB_CALIBRATION", message);
}

/** A calibration of these points alone. Their values must rise or fall steadily with the counts. */
export function withPoints(points: CalibrationPoint[], unit: string): Calibration {
  if (points.length > MAX_POINTS) throw overLimit(`A calibration holds at most ${MAX_POINTS} points. Use fewer.`);
  const sorted = points.toSorted((a, b) => a.raw - b.raw);
  const direction = sorted.length > 1 ? Math.sign(sorted[1].value - sorted[0].value) : 0;
  sorted.slice(1).forEach((point, at) => {
    const before = sorted[at];
    if (point.raw > before.raw && direction * (point.value - before.value) > 0) return;
    const [first, second] = [before, point].map(
      ({ raw, value }) => `${formatNumber(value)} ${unit} at ${Math.round(raw)}`,
    );
    throw refusal(
      `${first} and ${second} counts do not fit one rising or falling scale. Check the value, or tare and start again.`,
    );
  });
  return { unit, points: sorted };
}

/**
 * Adds a known load, in place of any earlier point of the same value. A tare starts a new series, with the tare as its
 * zero, so that "tare, then a known weight" is right whatever went before.
 */
export function withKnownLoad(
  calibration: Calibration,
  point: CalibrationPoint,
  unit: string,
  isWithinNoise: (distance: number) => boolean,
): Calibration {
  const { tare, points, unit: earlierUnit = unit } = calibration;
  const factor = unitFactor(earlierUnit, unit);
  if (tare === undefined && factor === undefined) {
    throw refusal(`The earlier points are in ${earlierUnit}, which is no ${unit}. Use that unit, or tare first.`);
  }
  const series = tare === undefined ? points : [{ raw: tare, value: 0 }];
  const others = series
    .map(({ raw, value }) => ({ raw, value: value * (factor ?? 1) }))
    .filter(({ value }) => Math.abs(value - point.value) > 1e-9 * Math.abs(value));
  const twin = others.find(({ raw }) => isWithinNoise(raw - point.raw));
  if (twin) {
    throw refusal(
      `The sensor reads the same as it did at ${formatNumber(twin.value)} ${unit}. ` +
        "Apply the load, let the reading settle, and try again.",
    );
  }
  return withPoints([...others, point], unit);
}

/** The least-squares line. */
function lineThrough(points: CalibrationPoint[]): Scale["convert"] {
  const mean = (of: (point: CalibrationPoint) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [raw, value] = [mean((point) => point.raw), mean((point) => point.value)];
  const covariance = mean((point) => (point.raw - raw) * (point.value - value));
  const variance = mean((point) => (point.raw - raw) ** 2);
  return (counts) => value + ((counts - raw) * covariance) / variance;
}

/** Straight from each point to the next, and onward at both ends. */
function segmentsThrough(points: CalibrationPoint[]): Scale["convert"] {
  return (counts) => {
    let at = 1;
    while (at < points.length - 1 && counts > points[at].raw) at++;
    const [from, to] = [points[at - 1], points[at]];
    return from.value + ((counts - from.raw) * (to.value - from.value)) / (to.raw - from.raw);
  };
}

/** How far the worst point lies off the best straight line, in the points' unit. */
export function linearityError({ points }: Calibration): number | undefined {
  if (points.length < 3) return undefined;
  const line = lineThrough(points);
  return Math.max(...points.map(({ raw, value }) => Math.abs(line(raw) - value)));
}

/** Whether a calibration was made on numbers in this unit. Where it does not say, its size does. */
function isMadeOn(printedUnit: string | undefined, { rawUnit, points, unit = "", tare = 0 }: Calibration): boolean {
  if (rawUnit !== undefined) return rawUnit === (printedUnit ?? "counts");
  if (printedUnit === undefined) return true;
  const factor = points.length >= 2 ? unitFactor(printedUnit, unit) : undefined;
  if (!factor) return [tare, ...points.map(({ raw }) => raw)].every((raw) => Math.abs(raw) < LEAST_COUNTS);
  const line = lineThrough(points);
  return Math.abs(Math.log(Math.abs(line(1) - line(0)) / factor)) < Math.log(MAX_CORRECTION);
}

function mismatchOf(
  calibration: Calibration,
  scale: Scale,
  { unit }: ScaleSettings,
  printedUnit?: string,
): LabError | undefined {
  if (!isMadeOn(printedUnit, calibration)) {
    const [now, then] = [printedUnit ?? "counts", calibration.rawUnit ?? "counts"];
    return refusal(
      `The sensor now gives ${now}, but its calibration was made on other numbers, in ${then}. ` +
        "Clear the calibration, or set the field to the number that it was made on.",
    );
  }
  if (printedUnit === undefined || scale.basis === "calibrated" || unit === undefined || unit === "counts")
    return undefined;
  if (unitFactor(printedUnit, unit)) return undefined;
  return badInput(
    `The sensor gives ${printedUnit}, which cannot be shown in ${unit}. Change the node's unit or its field.`,
  );
}

/** A number with a unit is no count, so no nominal scale applies to it. */
function untaredScale(
  { points, unit }: Calibration,
  input: Input,
  settings: ScaleSettings,
  printedUnit?: string,
): Scale {
  const gain = printedUnit === undefined ? input.gain : undefined;
  const counts: Scale = { convert: (raw) => raw, unit: printedUnit, basis: "counts" };
  const bridge = (perMvPerV: number, bridgeUnit: string): Scale =>
    gain ? { convert: (raw) => perMvPerV * millivoltsPerVolt(raw, gain), unit: bridgeUnit, basis: "nominal" } : counts;
  if (settings.unit === "counts") return counts;
  if (gain && settings.unit === "mV") return bridge(settings.referenceVoltage, "mV");
  if (gain && settings.unit === "mV/V") return bridge(1, "mV/V");
  if (points.length >= 2) {
    return { convert: (settings.curve === "line" ? lineThrough : segmentsThrough)(points), unit, basis: "calibrated" };
  }
  if (settings.preset === "MPS20N0040D") return bridge(MPS20N0040D_KPA_PER_MV_PER_V, "kPa");
  return settings.preset === "load-cell" ? bridge(settings.capacity / settings.sensitivity, "kg") : counts;
}

/**
 * The scale in the unit of the settings. One that cannot be converted to it keeps its own.
 * @param printedUnit that of the numbers that come in, where they are not counts.
 */
export function scaleOf(calibration: Calibration, input: Input, settings: ScaleSettings, printedUnit?: string): Scale {
  const untared = untaredScale(calibration, input, settings, printedUnit);
  const { convert, unit, basis } = untared;
  const zero = calibration.tare === undefined ? 0 : convert(calibration.tare);
  const factor = unit && settings.unit ? unitFactor(unit, settings.unit) : undefined;
  const scaled = (counts: number): number => (convert(counts) - zero) * (factor ?? 1);
  // Rounding makes 1.26 kg 1260 g, where the bare product is one bit less.
  const isPrinted = printedUnit !== undefined && basis === "counts";
  return {
    convert: isPrinted ? (printed) => Math.round(1e9 * scaled(printed)) / 1e9 : scaled,
    unit: factor ? settings.unit : unit,
    basis,
    problem: mismatchOf(calibration, untared, settings, printedUnit),
  };
}
