import { choice, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-fit",
  title: "fit",
  group: "signal",
  outputs: ["parameters"],
  settings: {
    model: choice({
      label: "Model",
      options: { exponential: "Exponential", "double-exponential": "Double exponential" },
      default: "exponential",
    }),
    offset: number({
      label: "Offset",
      placeholder: "fitted",
      hint: "The b of y = m·exp(−t·x) + b, where you know it.",
    }),
    extrapolate: number({
      label: "Extrapolate by",
      min: 0,
      placeholder: "the span of the data",
      hint: "In the unit of x.",
    }),
    curvePoints: number({
      label: "Curve",
      unit: "points",
      default: 100,
      min: 2,
      max: 100_000,
      integer: true,
      advanced: true,
    }),
    minRSquared: number({
      label: "Least R²",
      default: 0.5,
      min: 0,
      max: 1,
      advanced: true,
      hint: "A poorer fit is an error.",
    }),
    history: number({
      label: "Keep",
      unit: "readings",
      default: 1000,
      min: 6,
      max: 100_000,
      integer: true,
      advanced: true,
      hint: "Live readings are fitted over the last so many.",
    }),
    every: number({
      label: "Fit every",
      unit: "readings",
      default: 10,
      min: 0,
      integer: true,
      advanced: true,
      hint: 'With 0, only on msg.command = "fit".',
    }),
    sampleRate: { ...sampleRateField, hint: "For arrays that come without msg.sampleRate." },
    ...tableFields,
    channel: channelField,
    ...pcmFields,
  },
  label: ({ model }) => (model === "exponential" ? "fit exponential" : "fit two exponentials"),
});
