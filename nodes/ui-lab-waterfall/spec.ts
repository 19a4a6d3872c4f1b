import { placement, styling } from "../../src/runtime/dashboard/fields";
import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { describeNode } from "../../src/runtime/settings/spec";

const FOLDED = { fixed: true, advanced: true } as const;

export default describeNode({
  type: "ui-lab-waterfall",
  title: "waterfall",
  group: "dashboard",
  outputs: ["tuned frequency"],
  property: { hint: "What is shown." },
  settings: {
    ...placement,
    minFrequency: number({ label: "From", icon: "long-arrow-left", unit: "Hz", default: 0, min: 0, fixed: true }),
    maxFrequency: number({
      label: "To",
      icon: "long-arrow-right",
      unit: "Hz",
      above: 0,
      fixed: true,
      placeholder: "half the sample rate",
    }),
    history: duration({ label: "History", icon: "history", unit: "s", default: 30, min: 2, max: 86_400, fixed: true }),
    colourMap: choice({
      ...FOLDED,
      label: "Colours",
      icon: "paint-brush",
      options: { inferno: "inferno", viridis: "viridis" },
      default: "inferno",
    }),
    resolution: number({
      ...FOLDED,
      label: "Resolution",
      icon: "search-plus",
      unit: "Hz",
      above: 0,
      placeholder: "a thousandth of the band",
      hint: "A finer one blurs time.",
    }),
    floor: number({ ...FOLDED, label: "Darkest level", icon: "adjust", unit: "dB", placeholder: "follows the noise" }),
    range: number({
      ...FOLDED,
      label: "Range",
      icon: "arrows-v",
      unit: "dB",
      default: 60,
      min: 1,
      max: 300,
      hint: "From the darkest colour to the lightest, at most.",
    }),
    ...pcmFields,
    channel: channelField,
    ...styling,
  },
  label: ({ label, minFrequency, maxFrequency }) =>
    label ? `waterfall: ${label}` : maxFrequency ? `waterfall ${minFrequency}–${maxFrequency} Hz` : "waterfall",
});
