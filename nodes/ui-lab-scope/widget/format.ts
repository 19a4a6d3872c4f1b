import { formatNumber } from "../../../src/base/format";
import type { AxisKind, ViewRange } from "../../../src/display/scope/traces";

const DAY_MS = 86_400_000;

export const X_UNITS: Partial<Record<AxisKind, string>> = { seconds: " s", hertz: " Hz" };

export function isTime(axis: AxisKind): boolean {
  return axis === "live" || axis === "date";
}

export function withUnit(value: number, unit: string): string {
  return `${formatNumber(value, 6)} ${unit}`.trimEnd();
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

function spansDays(axis: AxisKind, { from, to }: ViewRange): boolean {
  return axis === "date" || to - from > DAY_MS;
}

export function formatX(axis: AxisKind, x: number, view: ViewRange): string {
  return isTime(axis) ? formatTime(x, 1, spansDays(axis, view)) : formatNumber(x, 8) + (X_UNITS[axis] ?? "");
}
