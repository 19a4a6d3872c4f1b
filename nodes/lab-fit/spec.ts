import * as v from "valibot";
import { span } from "../../src/runtime/settings/duration-fields";
import { choice, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

const distance = span({
  label: "Extrapolate by",
  icon: "forward",
  unit: "unit of x",
  placeholder: "the span of the data",
  hint: "0 gives no extrapolation.",
});

export default describeNode({
  type: "lab-fit",
  title: "fit exponential",
  group: "signal",
  outputs: ["parameters"],
  settings: {
    model: choice({
      label: "Model",
      icon: "superscript",
      options: { exponential: "Exponential", "double-exponential": "Double exponential" },
      default: "exponential",
    }),
    offset: number({
      label: "Final value",
      icon: "minus",
      placeholder: "fitted",
      hint: "The b of y = m·exp(−t·x) + b, where you know it.",
    }),
    extrapolate: { ...distance, schema: v.union([distance.schema, number({ label: "", min: 0, max: 0 }).schema]) },
    curvePoints: number({
      label: "Curve length",
      icon: "line-chart",
      unit: "points",
      default: 100,
      min: 2,
      max: 100_000,
      integer: true,
      advanced: true,
    }),
    minRSquared: number({
      label: "Minimum R²",
      icon: "check",
      default: 0.5,
      min: 0,
      max: 1,
      advanced: true,
      hint: "A poorer fit is an error.",
    }),
    history: number({
      label: "Fit the last",
      icon: "history",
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
      icon: "repeat",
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
