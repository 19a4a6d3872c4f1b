import { formatNumber } from "../../../src/base/format";
import type { AxisKind } from "../../../src/display/scope/frame";
import type { ScopePicture } from "../../../src/display/scope/picture";

const DAY_MS = 86_400_000;

export const X_UNITS: Partial<Record<AxisKind, string>> = { seconds: " s", hertz: " Hz" };

export function isTime(axis: AxisKind): boolean {
  return axis === "live" || axis === "date";
}

/**
 * Five digits, but more where the trace moves only in later ones, and fewer where those would be noise.
 * @param range from the trace's lowest value to its highest.
 */
export function formatValue(value: number, range: number): string {
  const orderOf = (size: number): number => Math.floor(Math.log10(Math.abs(size)));
  if (value === 0 || !(range > 1e-13 * Math.abs(value))) return formatNumber(value, 6);
  const beyondRange = orderOf(value) - orderOf(range);
  const digits = Math.max(2, Math.min(Math.max(5, beyondRange + 3), beyondRange + 4));
  return formatNumber(value, Math.min(15, digits));
}

/** An axis's numbers, with as many decimals as their step needs. */
export function tickLabels(ticks: number[], step: number): string[] {
  const largest = Math.max(...ticks.map(Math.abs));
  if (largest >= 1e9 || (largest > 0 && largest < 1e-4)) {
    return ticks.map((tick) => (tick === 0 ? "0" : Number(tick.toPrecision(12)).toExponential()));
  }
  const [mantissa, exponent] = Number(step.toPrecision(3)).toExponential().split("e");
  const decimals = Math.max(0, (mantissa.split(".")[1]?.length ?? 0) - Number(exponent));
  return ticks.map((tick) => tick.toFixed(Math.min(20, decimals)));
}

/** The viewer's local time, to no finer a part than `stepMs` calls for. */
export function formatTime(timeMs: number, stepMs: number, withDate: boolean): string {
  const time = new Date(timeMs);
  const padded = (value: number, digits = 2): string => String(value).padStart(digits, "0");
  const date = `${time.getFullYear()}-${padded(time.getMonth() + 1)}-${padded(time.getDate())}`;
  if (stepMs >= DAY_MS) return date;
  let text = `${padded(time.getHours())}:${padded(time.getMinutes())}`;
  if (stepMs < 60_000) text += `:${padded(time.getSeconds())}`;
  if (stepMs < 1000) text += `.${padded(time.getMilliseconds(), 3)}`;
  return withDate ? `${date} ${text}` : text;
}

/** The axis to draw. Live readings need dates too where they come from a log, or reach back further than a day. */
export function shownAxis({ axis, extent, homeLength }: ScopePicture): AxisKind {
  return axis === "live" && (homeLength !== undefined || extent.to - extent.from > DAY_MS) ? "date" : axis;
}

export function formatX(axis: AxisKind, x: number): string {
  if (!isTime(axis)) return formatNumber(x, 8) + (X_UNITS[axis] ?? "");
  return formatTime(x, axis === "date" && x % 1000 === 0 ? 1000 : 1, axis === "date");
}
