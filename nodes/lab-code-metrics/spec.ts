import { choice, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-code-metrics",
  title: "code metrics",
  group: "report",
  outputs: ["rows"],
  settings: {
    metric: text({
      label: "Metric",
      icon: "line-chart",
      hint: 'Such as MaintainabilityIndex, or NDepend\'s "Lines of Code".',
    }),
    level: choice({
      label: "Level",
      icon: "sitemap",
      options: { assembly: "Assembly", namespace: "Namespace", type: "Type", member: "Member" },
      default: "type",
      hint: "What each row of a CodeMetricsReport stands for.",
    }),
    runs: choice({
      label: "Runs",
      icon: "history",
      options: { latest: "The latest", history: "All" },
      default: "latest",
      hint: "Of an NDepend trend file.",
    }),
    order: choice({
      label: "Rank",
      icon: "sort-amount-desc",
      options: { descending: "Highest first", ascending: "Lowest first" },
      placeholder: "Automatic",
    }),
    top: number({ label: "Keep", icon: "filter", unit: "rows", min: 1, integer: true, placeholder: "all" }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { rows: "Rows", html: "HTML table", csv: "CSV" },
      default: "rows",
    }),
    dateOrder: choice({
      label: "Dates",
      icon: "calendar",
      options: { "month-first": "Month first", "day-first": "Day first" },
      placeholder: "Automatic",
      advanced: true,
    }),
  },
  label: ({ metric, top }) => (metric ?? "code metrics") + (top ? `, top ${top}` : ""),
});
