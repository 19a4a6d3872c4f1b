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
  settings: {
    ...placement,
    minFrequency: number({ label: "From", unit: "Hz", default: 0, min: 0, fixed: true }),
    maxFrequency: number({ label: "To", unit: "Hz", above: 0, fixed: true, placeholder: "half the sample rate" }),
    history: duration({ label: "History", unit: "s", default: 30, min: 2, max: 86_400, fixed: true }),
    colourMap: choice({
      ...FOLDED,
      label: "Colours",
      options: { inferno: "inferno", viridis: "viridis" },
      default: "inferno",
    }),
    resolution: number({
      ...FOLDED,
      label: "Resolution",
      unit: "Hz",
      above: 0,
      placeholder: "a thousandth of the band",
      hint: "A finer one blurs time.",
    }),
    floor: number({ ...FOLDED, label: "Darkest level", unit: "dB", placeholder: "follows the noise" }),
    range: number({
      ...FOLDED,
      label: "Range",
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
