import { formatDuration } from "../../src/base/duration";
import { placement, styling } from "../../src/runtime/dashboard/fields";
import { duration } from "../../src/runtime/settings/duration-fields";
import { config, number, text } from "../../src/runtime/settings/fields";
import { channelField } from "../../src/runtime/settings/pcm-fields";
import { tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { topicsField } from "../lab-log-store/fields";

const BOUND = { fixed: true, advanced: true, placeholder: "automatic" } as const;

export default describeNode({
  type: "ui-lab-scope",
  title: "scope",
  group: "dashboard",
  outputs: [],
  property: { hint: "What is plotted." },
  settings: {
    ...placement,
    store: config("lab-log-store", {
      label: "Log",
      icon: "database",
      hint: "Shows what this log holds, also after a restart, and follows it live.",
    }),
    topics: { ...topicsField, fixed: true, when: ({ store }) => Boolean(store) },
    history: duration({
      label: "History",
      icon: "history",
      unit: "s",
      default: 60,
      min: 0.1,
      max: 3660 * 86_400,
      fixed: true,
      hint: "How far back live readings are shown. With a log, the viewer can go further.",
    }),
    unit: text({
      label: "Unit",
      icon: "balance-scale",
      placeholder: "msg.unit, or a table's own",
      hint: "Leave blank to give each topic its own.",
    }),
    yMin: number({ ...BOUND, label: "Lowest value", icon: "long-arrow-down" }),
    yMax: number({ ...BOUND, label: "Highest value", icon: "long-arrow-up", hint: "These two fix the left axis." }),
    maxGap: duration({
      ...BOUND,
      label: "Gap after",
      icon: "chain-broken",
      unit: "s",
      above: 0,
      hint: "A longer wait between readings breaks the line.",
    }),
    ...tableFields,
    yColumn: { ...tableFields.yColumn, initial: "*" },
    channel: channelField,
    ...styling,
  },
  label: ({ label, history }) => (label ? `scope: ${label}` : `scope ${formatDuration(1000 * history)}`),
});
