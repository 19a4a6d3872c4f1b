import { config, flag, text } from "../../src/runtime/settings/fields";
import { tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-log",
  title: "log to SQLite",
  group: "log",
  outputs: ["the same message"],
  property: { hint: "What is logged." },
  settings: {
    store: config("lab-log-store", { label: "Store", icon: "database", hint: "With none, the default log file." }),
    topic: text({ label: "Topic", icon: "tasks", placeholder: "msg.topic", hint: "The name to log readings under." }),
    unit: text({ label: "Unit", icon: "balance-scale", placeholder: "msg.unit, or a table's own" }),
    prefix: flag({
      label: "Prefix names",
      icon: "sitemap",
      default: true,
      advanced: true,
      hint: 'Logs a field or a column "weight" of the topic "hive" as "hive/weight".',
    }),
    ...tableFields,
    xUnit: { ...tableFields.xUnit, hint: "For a table whose times are plain numbers." },
    yColumn: { ...tableFields.yColumn, placeholder: "every measurement" },
  },
  label: ({ topic }) => (topic ? `log ${topic}` : "log"),
});
