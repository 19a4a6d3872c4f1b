// The span of time that a query names.
import { badSetting, describe } from "../base/errors";
import { parseDuration } from "../base/duration";
import { DAY_MS, fromWallTime, isoTime, toWallTime } from "../base/time-zone";
import { timeOf } from "../payload/reading";

const DAYS_AGO: Record<string, number | undefined> = { today: 0, yesterday: 1 };
const ISO_DAY = /^\d{4}-\d\d-\d\d$/;

export interface SpanSettings {
  /** In ms. */
  last: number | undefined;
  from: string | undefined;
  to: string | undefined;
  timeZone: string;
}

function momentOf(given: string, label: string, timeZone: string, nowMs: number): number {
  const text = given.trim().toLowerCase();
  // The end of a span is not in it, and "now" should hold a reading of this very millisecond.
  if (text === "now") return nowMs + 1;
  const days = Object.hasOwn(DAYS_AGO, text) ? DAYS_AGO[text] : undefined;
  if (days !== undefined)
    return fromWallTime((Math.floor(toWallTime(nowMs, timeZone) / DAY_MS) - days) * DAY_MS, timeZone);
  const agoMs = /^-| ago$/.test(text) ? parseDuration(text.replace(/^-| ago$/, "")) : undefined;
  if (agoMs !== undefined) return nowMs - agoMs;
  try {
    return timeOf({ timestamp: ISO_DAY.test(text) ? `${text} 00:00` : given.trim() }, { timeZone });
  } catch {
    const forms = 'a time such as "2025-06-01 14:00", ms since 1970, "today", "yesterday" or "2 d ago"';
    throw badSetting(`The setting "${label}" must be ${forms}, not ${describe(given)}.`);
  }
}

/** `last` counts back from `to` or from now; with `from` alone it counts on. An end that is undefined is open. */
export function spanOfSettings(settings: SpanSettings, nowMs = Date.now()): { from?: number; to?: number } {
  const { last, timeZone } = settings;
  const from = settings.from === undefined ? undefined : momentOf(settings.from, "From", timeZone, nowMs);
  const to = settings.to === undefined ? undefined : momentOf(settings.to, "To", timeZone, nowMs);
  if (from !== undefined && to !== undefined) {
    if (from < to) return { from, to };
    throw badSetting(`"From" (${isoTime(from, timeZone)}) must be before "To" (${isoTime(to, timeZone)}).`);
  }
  if (last === undefined) return { from, to };
  if (from !== undefined) return { from, to: from + last };
  return { from: (to ?? nowMs) - last, to: to ?? nowMs + 1 };
}
