import * as v from "valibot";
import { formatDuration } from "../../src/base/duration";
import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, type Field, flag, text } from "../../src/runtime/settings/fields";
import { timeZoneField } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { topicsField } from "../lab-log-store/fields";

/** A message may also give a Date. */
function moment(options: Parameters<typeof text>[0]): Field<string | undefined> {
  const field = text({ ...options, default: undefined }) as Field<string | undefined>;
  const isDate = (value: unknown): boolean => Object.prototype.toString.call(value) === "[object Date]";
  const asNumber = v.transform((value: unknown) => (isDate(value) ? Number(value) : value));
  return { ...field, schema: v.pipe(v.unknown(), asNumber, field.schema), expects: "a date or a time" };
}

export default describeNode({
  type: "lab-log-query",
  title: "query log",
  group: "log",
  outputs: ["readings"],
  property: { hint: "Where the answer goes." },
  settings: {
    store: config("lab-log-store", { label: "Store", icon: "database", hint: "With none, the default log file." }),
    topics: topicsField,
    last: duration({ label: "Last", icon: "history", unit: "s", above: 0, max: 1e10, placeholder: "everything" }),
    step: duration({
      label: "Step",
      icon: "arrows-h",
      unit: "s",
      min: 0.001,
      max: 1e9,
      placeholder: "every reading",
      hint: "Gives one value for each interval of this length.",
    }),
    method: choice({
      label: "Method",
      icon: "calculator",
      options: {
        mean: "Mean",
        range: "Mean, with minimum and maximum",
        min: "Minimum",
        max: "Maximum",
        median: "Median",
        sum: "Sum",
        count: "Number of readings",
        last: "Last reading",
      },
      default: "mean",
      hint: "For each step.",
    }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { rows: "Rows: [{time, topic, …}]", points: "Points: a message for each topic", csv: "CSV text" },
      default: "rows",
    }),
    from: moment({
      label: "From",
      icon: "calendar",
      advanced: true,
      hint: 'Such as 2025-06-01 14:00, "today" or "2 d ago".',
    }),
    to: moment({ label: "To", icon: "calendar", advanced: true, hint: "The first moment that is left out." }),
    timeZone: {
      ...timeZoneField,
      hint: "In which days start and dates are read: local, utc, or such as Europe/Berlin.",
    },
    allowDelete: flag({
      label: "Allow delete",
      icon: "trash",
      default: false,
      fixed: true,
      advanced: true,
      hint: 'Lets the command "delete" remove the readings that this node would give.',
    }),
  },
  label: ({ last, step, method }) =>
    `query${last ? ` last ${formatDuration(1000 * last)}` : " log"}` +
    (step ? `, ${formatDuration(1000 * step)} ${method}` : ""),
});
