import { formatNumber } from "../../src/base/format";
import { choice, type FieldOptions, flag, number, text } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { outputField, sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

type When = NonNullable<FieldOptions["when"]>;

const isPath: When = ({ method }) => String(method).startsWith("path-");
const isCurve: When = (settings) => !isPath(settings);
const TARGETS = ["count", "step", "rate"];

/** Once one of count, step and rate is filled in, the empty ones go. */
function isOffered(name: string): When {
  return (settings) =>
    settings[name] !== undefined ||
    (isPath(settings) ? name === "count" : TARGETS.every((other) => settings[other] === undefined));
}

const { xColumn, yColumn, ...spellings } = tableFields;

export default describeNode({
  type: "lab-resample",
  title: "resample, spline",
  group: "signal",
  outputs: ["resampled signal"],
  settings: {
    method: choice({
      label: "Method",
      options: {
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
      placeholder: "Default: natural cubic; band-limited for audio",
    }),
    rate: number({ label: "Rate", unit: "Hz", above: 0, when: isOffered("rate") }),
    step: number({
      label: "Step",
      above: 0,
      hint: "In the unit of x. Times are in ms: 60000 is a minute.",
      when: isOffered("step"),
    }),
    count: number({
      label: "Count",
      unit: "points",
      min: 2,
      integer: true,
      hint: "Give a rate, a step or a count. With none, missing values are filled in place.",
      when: isOffered("count"),
    }),
    closed: flag({ label: "Closed", default: false, when: isPath }),
    align: flag({
      label: "Align to clock",
      default: false,
      hint: "Puts points on whole steps, such as on the minute.",
      when: (settings) => isCurve(settings) && settings.count === undefined,
    }),
    maxGap: number({
      label: "Longest gap",
      above: 0,
      placeholder: "fill all",
      hint: "In the unit of x. Longer gaps stay gaps.",
      when: isCurve,
    }),
    antiAlias: flag({
      label: "Anti-alias",
      default: true,
      advanced: true,
      hint: "Low-passes evenly sampled input before going down in rate.",
      when: isCurve,
    }),
    lookahead: number({
      label: "Look ahead",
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
    zColumn: text({ label: "Z column", placeholder: "z, if there is one", advanced: true, when: isPath }),
    ...spellings,
    channel: { ...channelField, placeholder: "all" },
    ...pcmFields,
  },
  label({ method, count, step, rate }) {
    if (isPath({ method })) return count ? `path of ${count} points` : "smooth path";
    if (rate) return `resample to ${formatNumber(rate)} Hz`;
    if (step) return `resample every ${formatNumber(step)}`;
    return count ? `resample to ${count} points` : "resample";
  },
});
