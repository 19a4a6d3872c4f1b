// Bundled into the editor too, so it uses nothing of Node.

export const INTERVAL_METHODS = ["mean", "min", "max", "median", "sum", "count", "last"] as const;
export type IntervalMethod = (typeof INTERVAL_METHODS)[number];

export function isIntervalMethod(method: unknown): method is IntervalMethod {
  return INTERVAL_METHODS.includes(method as IntervalMethod);
}
