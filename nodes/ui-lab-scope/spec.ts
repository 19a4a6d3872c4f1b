import { placement, styling } from "../../src/runtime/dashboard/fields";
import { duration } from "../../src/runtime/settings/duration-fields";
import { number, text } from "../../src/runtime/settings/fields";
import { channelField } from "../../src/runtime/settings/pcm-fields";
import { tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

const BOUND = { fixed: true, advanced: true, placeholder: "automatic" } as const;

export default describeNode({
  type: "ui-lab-scope",
  title: "scope",
  group: "dashboard",
  outputs: [],
  settings: {
    ...placement,
    history: duration({
      label: "History",
      unit: "s",
      default: 60,
      min: 0.1,
      max: 31 * 86_400,
      fixed: true,
      hint: "How far back live readings are shown.",
    }),
    unit: text({ label: "Unit", hint: "Leave blank to give each topic its own, in msg.unit." }),
    yMin: number({ ...BOUND, label: "Lowest value" }),
    yMax: number({ ...BOUND, label: "Highest value", hint: "These two fix the left axis." }),
    ...tableFields,
    channel: channelField,
    ...styling,
  },
  label: ({ label, history }) => (label ? `scope: ${label}` : `scope ${history} s`),
});
