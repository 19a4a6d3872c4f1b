// Time zones: "local", "utc", an IANA name such as "Europe/Berlin", or a fixed offset such as "-07:00".
// A wall time is what a zone's clocks show, written as the ms at which UTC clocks show the same.
// Bundled into the editor too, so it uses nothing of Node.

export const DAY_MS = 86_400_000;

const FIXED_OFFSET = /^(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$/i;
const MAX_TIME_MS = 8.64e15;
const MAX_CACHED = 4096;

/** How far a zone's clocks are ahead of UTC at a moment, in ms. */
type OffsetRule = (timeMs: number) => number;

const rules = new Map<string, OffsetRule>();

function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes = "0"] = FIXED_OFFSET.exec(text) ?? [];
  return sign ? (sign === "-" ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes)) + 0 : undefined;
}

/** Asking Intl takes microseconds, so each day is asked for once: no zone changes its clocks twice in a day. */
function ianaRule(timeZone: string): OffsetRule {
  const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  const ask: OffsetRule = (timeMs) => {
    const text = format.format(Math.max(-MAX_TIME_MS, Math.min(MAX_TIME_MS, timeMs)));
    const [, sign, hours = "0", minutes = "0", seconds = "0"] = /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
    return (sign === "+" || !sign ? 1000 : -1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
  };
  const days = new Map<number, { before: number; changeMs: number; after: number }>();
  return (timeMs) => {
    const start = Math.floor(timeMs / DAY_MS) * DAY_MS;
    let day = days.get(start);
    if (!day) {
      const [before, after] = [ask(start), ask(start + DAY_MS)];
      let [low, high] = [start, start + DAY_MS];
      while (before !== after && high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (ask(middle) === before) low = middle;
        else high = middle;
      }
      if (days.size >= MAX_CACHED) days.clear();
      days.set(start, (day = { before, changeMs: high, after }));
    }
    return timeMs < day.changeMs ? day.before : day.after;
  };
}

function ruleOf(zone: string): OffsetRule {
  let rule = rules.get(zone);
  if (rule) return rule;
  const name = zone.trim().toLowerCase();
  const fixed = name === "utc" ? 0 : parseOffset(name);
  if (name === "local") rule = (timeMs) => 0 - 60_000 * new Date(timeMs).getTimezoneOffset();
  else rule = fixed === undefined ? ianaRule(name) : () => fixed;
  if (rules.size >= MAX_CACHED) rules.clear();
  rules.set(zone, rule);
  return rule;
}

export function isTimeZone(zone: string): boolean {
  try {
    ruleOf(zone);
    return true;
  } catch {
    return false;
  }
}

/** How far the zone's clocks are ahead of UTC at a moment, in ms. */
export function zoneOffsetMs(timeMs: number, zone = "local"): number {
  return Number.isFinite(timeMs) ? ruleOf(zone)(timeMs) : NaN;
}

export function toWallTime(timeMs: number, zone = "local"): number {
  return timeMs + zoneOffsetMs(timeMs, zone);
}

/**
 * The moment at which the zone's clocks show a wall time. Where they show it twice, that is the earlier. Where they
 * skip it, it is read as if they had not been put forward yet.
 */
export function fromWallTime(wallTime: number, zone = "local"): number {
  if (!Number.isFinite(wallTime)) return NaN;
  const offsetAt = ruleOf(zone);
  const before = offsetAt(wallTime - DAY_MS);
  const after = offsetAt(wallTime + DAY_MS);
  const hasChanged = before !== after && offsetAt(wallTime - before) !== before && offsetAt(wallTime - after) === after;
  return wallTime - (hasChanged ? after : before);
}

/** The name to show for a zone: for "local", the one that this computer is set to. */
export function zoneName(zone = "local"): string {
  if (/^local$/i.test(zone)) return new Intl.DateTimeFormat().resolvedOptions().timeZone ?? "local";
  return /^utc$/i.test(zone) ? "UTC" : zone;
}

/** An offset as ISO 8601 writes it, such as "-07:00". */
export function formatOffset(offsetMs: number): string {
  const minutes = Math.round(Math.abs(offsetMs) / 60_000);
  const digits = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0"));
  return `${offsetMs < 0 ? "-" : "+"}${digits.join(":")}`;
}

/**
 * A moment in ISO 8601, as the zone's clocks show it: "2024-07-01T14:05:00+02:00", or with "Z" for UTC.
 * @param decimals of the seconds.
 */
export function isoTime(timeMs: number, zone = "local", decimals: 0 | 3 | 6 = 0): string {
  const wholeMs = Math.floor(timeMs + 0.0005);
  const offsetMs = 60_000 * Math.round(zoneOffsetMs(wholeMs, zone) / 60_000);
  const wall = new Date(wholeMs + offsetMs).toISOString().slice(0, decimals === 0 ? -5 : -1);
  const micros = decimals === 6 ? String(Math.abs(Math.round(1000 * (timeMs - wholeMs)))).padStart(3, "0") : "";
  return wall + micros + (offsetMs === 0 ? "Z" : formatOffset(offsetMs));
}
