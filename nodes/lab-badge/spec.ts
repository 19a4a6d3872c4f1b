import { isBadgeColour, readThresholds } from "../../src/report/badge/rules";
import { choice, number, text } from "../../src/runtime/settings/fields";
import { parsedLines } from "../../src/runtime/settings/parsed-field";
import { describeNode } from "../../src/runtime/settings/spec";

const colour = { test: isBadgeColour, expects: "a colour such as green, yellow, orange, red, blue, grey or #3a7" };

export default describeNode({
  type: "lab-badge",
  title: "badge",
  group: "report",
  outputs: ["SVG"],
  settings: {
    label: text({ label: "Label", icon: "tag", placeholder: "the row's label, or msg.topic" }),
    unit: text({ label: "Unit", icon: "balance-scale" }),
    colour: text({ label: "Colour", icon: "tint", default: "blue", valid: colour }),
    thresholds: parsedLines(readThresholds, {
      label: "Thresholds",
      icon: "sliders",
      placeholder: "0 red\n50 yellow\n80 green",
      hint: 'Each colour holds from its number up. Text works too: "failing red".',
      expects: 'a number or text and then a colour on each line, such as "80 green"',
    }),
    notation: choice({
      label: "Numbers",
      icon: "hashtag",
      options: { plain: "12345", grouped: "12,345", compact: "12.3K", si: "12.3 kHz (SI prefix)" },
      placeholder: "As they come",
    }),
    decimals: number({
      label: "Decimals",
      icon: "calculator",
      min: 0,
      max: 20,
      integer: true,
      placeholder: "automatic",
    }),
    style: choice({
      label: "Style",
      icon: "paint-brush",
      options: { flat: "Flat", "flat-square": "Square", plastic: "Plastic", "for-the-badge": "Large" },
      default: "flat",
      advanced: true,
    }),
    labelColour: text({ label: "Label colour", icon: "tint", default: "grey", valid: colour, advanced: true }),
  },
  label: ({ label }) => (label ? `${label} badge` : "badge"),
});
