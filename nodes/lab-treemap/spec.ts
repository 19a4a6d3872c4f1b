import { SCALE_TITLES } from "../../src/report/colour-scale";
import { choice, type FieldOptions, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const isSvg: FieldOptions["when"] = ({ output }) => output === "svg";

export default describeNode({
  type: "lab-treemap",
  title: "treemap",
  group: "report",
  outputs: ["treemap"],
  settings: {
    valueKey: text({ label: "Area by", icon: "th-large", default: "value", hint: "A property of each item." }),
    colourKey: text({
      label: "Colour by",
      icon: "tint",
      placeholder: "colourValue",
      hint: "A second number, shown with a legend.",
    }),
    groupKey: text({ label: "Group by", icon: "object-group" }),
    width: number({ label: "Width", icon: "arrows-h", unit: "px", default: 960, above: 0, max: 100_000 }),
    height: number({ label: "Height", icon: "arrows-v", unit: "px", default: 600, above: 0, max: 100_000 }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { svg: "SVG", rectangles: "Rectangles" },
      default: "svg",
    }),
    labelKey: text({ label: "Label by", icon: "tag", default: "label", advanced: true }),
    separator: text({
      label: "Separator",
      icon: "sitemap",
      advanced: true,
      hint: 'With "/", the label src/wav.ts lies in the group src.',
    }),
    unit: text({ label: "Unit", icon: "balance-scale", advanced: true, when: isSvg }),
    colourMap: choice({
      label: "Colour map",
      icon: "paint-brush",
      options: SCALE_TITLES,
      default: "viridis",
      advanced: true,
    }),
    min: number({ label: "Darkest at", icon: "moon-o", placeholder: "the least value", advanced: true }),
    max: number({ label: "Lightest at", icon: "sun-o", placeholder: "the greatest value", advanced: true }),
  },
  label: ({ valueKey }) => (valueKey === "value" ? "treemap" : `treemap of ${valueKey}`),
});
