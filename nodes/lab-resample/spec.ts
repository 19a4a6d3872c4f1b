import { formatDuration } from "../../src/base/duration";
import { formatNumber } from "../../src/base/format";
import { duration, span } from "../../src/runtime/settings/duration-fields";
import { choice, type FieldOptions, flag, number, text } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { outputField, sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { isIntervalMethod } from "../../src/signal/resample/interval-methods";

type When = NonNullable<FieldOptions["when"]>;

const isPath: When = ({ method }) => String(method).startsWith("path-");
const isInterval: When = ({ method }) => isIntervalMethod(method);
const isCurve: When = (settings) => !isPath(settings) && !isInterval(settings);
export const TARGETS = ["count", "step", "rate"] as const;

/** Once one of count, step and rate is filled in, the empty ones go. */
function isOffered(name: string): When {
  return (settings) =>
    settings[name] !== undefined ||
    (isPath(settings) ? name === "count" : TARGETS.every((other) => settings[other] === undefined));
}

const { xColumn, yColumn, ...spellings } = tableFields;

export default describeNode({
  type: "lab-resample",
  title: "resample, mean, spline",
  group: "signal",
  outputs: ["resampled signal"],
  settings: {
    method: choice({
      label: "Method",
      icon: "line-chart",
      options: {
        mean: "Mean of each interval",
        min: "Minimum of each interval",
        max: "Maximum of each interval",
        median: "Median of each interval",
        sum: "Sum of each interval",
        count: "Count of each interval",
        last: "Last value of each interval",
        natural: "Natural cubic",
        "not-a-knot": "Not-a-knot cubic",
        pchip: "PCHIP (no overshoot)",
        akima: "Akima",
        linear: "Linear",
        previous: "Previous value",
        "path-cubic": "Path: chord-length cubic",
        "path-catmull-rom": "Path: Catmull-Rom",
        "path-bezier": "Path: Bézier",
        "path-chaikin": "Path: Chaikin",
      },
      placeholder: "Natural cubic; band-limited for audio",
    }),
    step: span({
      label: "Step",
      unit: "unit of x",
      hint: "For dates and readings, the unit of x is ms.",
      required: (settings) => isInterval(settings) && settings.rate === undefined && settings.count === undefined,
      when: isOffered("step"),
    }),
    rate: number({ label: "Rate", icon: "tachometer", unit: "Hz", above: 0, when: isOffered("rate") }),
    count: number({
      label: "Count",
      icon: "hashtag",
      unit: "points",
      min: 2,
      integer: true,
      hint: "Give a step, a rate or a count. With none, missing values are filled in place.",
      required: isPath,
      when: isOffered("count"),
    }),
    closed: flag({ label: "Closed loop", icon: "circle-o", default: false, when: isPath }),
    align: flag({
      label: "Align to clock",
      icon: "clock-o",
      default: false,
      hint: "Keeps to whole steps, such as on the hour.",
      when: (settings) => !isPath(settings) && settings.count === undefined,
    }),
    maxGap: span({
      label: "Longest gap",
      icon: "chain-broken",
      unit: "unit of x",
      placeholder: "fill all",
      hint: "Longer gaps stay gaps.",
      when: (settings) => isCurve(settings) || settings.method === "sum" || settings.method === "count",
    }),
    lateness: duration({
      label: "Wait for late readings",
      icon: "hourglass-half",
      unit: "s",
      default: 0,
      min: 0,
      advanced: true,
      hint: "Keeps a live interval open so long past its end.",
      when: isInterval,
    }),
    antiAlias: flag({
      label: "Anti-alias",
      icon: "filter",
      default: true,
      advanced: true,
      hint: "Low-passes evenly sampled input before going down in rate.",
      when: isCurve,
    }),
    lookahead: number({
      label: "Look ahead",
      icon: "forward",
      unit: "readings",
      default: 16,
      min: 1,
      max: 48,
      integer: true,
      advanced: true,
      hint: "For live readings. Fewer give less delay and a rougher curve.",
      when: ({ method }) => method === undefined || method === "natural" || method === "not-a-knot",
    }),
    output: outputField,
    sampleRate: { ...sampleRateField, label: "Input rate", hint: "For arrays that come without msg.sampleRate." },
    xColumn,
    yColumn,
    zColumn: text({ label: "Z column", icon: "cube", placeholder: "z, if there is one", advanced: true, when: isPath }),
    ...spellings,
    channel: { ...channelField, placeholder: "all" },
    ...pcmFields,
  },
  label({ method, count, step, rate }) {
    if (isPath({ method })) return count ? `path of ${count} points` : "smooth path";
    const every = typeof step === "object" ? formatDuration(step.ms) : step && formatNumber(step);
    if (isIntervalMethod(method)) return every ? `${method} of each ${every}` : `${method} of each interval`;
    if (rate) return `resample to ${formatNumber(rate)} Hz`;
    if (every) return `resample every ${every}`;
    return count ? `resample to ${count} points` : "resample";
  },
});
