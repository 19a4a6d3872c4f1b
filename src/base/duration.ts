// Lengths of time as people write them. Bundled into the editor too, so it uses nothing of Node.
import { formatNumber } from "./format";

export const MS_PER_UNIT = { ns: 1e-6, µs: 1e-3, ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 } as const;
export type TimeUnit = keyof typeof MS_PER_UNIT;

/** A month has no fixed length, so it is no unit here, and neither is "M". A year is 365 days. */
const SPELLINGS: [RegExp, number][] = [
  [/^(ns|nanoseconds?)$/i, MS_PER_UNIT.ns],
  [/^([uµμ]s|microseconds?)$/i, MS_PER_UNIT.µs],
  [/^(ms|msecs?|milliseconds?)$/i, MS_PER_UNIT.ms],
  [/^(s|secs?|seconds?)$/i, MS_PER_UNIT.s],
  [/^m$/, MS_PER_UNIT.min],
  [/^(mins?|minutes?)$/i, MS_PER_UNIT.min],
  [/^(h|hrs?|hours?)$/i, MS_PER_UNIT.h],
  [/^(d|days?)$/i, MS_PER_UNIT.d],
  [/^(w|wk|weeks?)$/i, 7 * MS_PER_UNIT.d],
  [/^(y|yr|years?)$/i, 365 * MS_PER_UNIT.d],
];
const TERM = /\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([a-zµμ]+)\s*/giy;
const MAX_LENGTH = 100;

/** The length of "10 min", "1.5h" or "1 h 30 min" in `unit`. Undefined for other text, and for a bare number. */
export function parseDuration(text: string, unit: TimeUnit = "ms"): number | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  let [totalMs, end] = [0, 0];
  for (const [term, amount, word] of text.matchAll(TERM)) {
    const ms = SPELLINGS.find(([spelling]) => spelling.test(word))?.[1];
    if (ms === undefined) return undefined;
    totalMs += Number(amount) * ms;
    end += term.length;
  }
  // Rounding makes "1.1 h" 3960 s, where the bare product is one bit more.
  return end > 0 && end === text.length ? Number((totalMs / MS_PER_UNIT[unit]).toPrecision(15)) : undefined;
}

/** In the largest unit that gives a whole number: "10 min", "90 s". Below that, "0.5 ms". */
export function formatDuration(ms: number): string {
  const isWhole = (unit: TimeUnit): boolean => ms !== 0 && Number.isInteger(ms / MS_PER_UNIT[unit]);
  const unit = (["d", "h", "min"] as const).find(isWhole) ?? (ms > 0 && ms < 1000 ? "ms" : "s");
  return `${formatNumber(ms / MS_PER_UNIT[unit])} ${unit}`;
}
