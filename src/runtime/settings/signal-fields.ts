// The settings of every node that reads or writes signals. Bundled into the editor, so it uses nothing of Node.
import * as v from "valibot";
import { isTimeZone } from "../../base/time-zone";
import { choice, type Field, number, text } from "./fields";

/** By convention its name is `timeZone`. Its value is for the functions of base/time-zone.ts. */
export const timeZoneField: Field<string> = {
  kind: "text",
  label: "Time zone",
  icon: "globe",
  default: "local",
  advanced: true,
  hint: "For times that do not name theirs: local, utc, or a name such as Europe/Berlin.",
  expects: "local, utc, a name such as Europe/Berlin, or an offset such as -07:00",
  schema: v.pipe(
    v.string(),
    v.trim(),
    v.transform((zone) => (/^(local|utc)$/i.test(zone) ? zone.toLowerCase() : zone)),
    v.check(isTimeZone),
  ),
};

const columnName = v.union([v.string(), v.pipe(v.number(), v.finite(), v.transform(String))]);

/** A message may give an array, which becomes a name on each line. */
const yColumnField: Field<string | undefined> = {
  ...text({
    label: "Y columns",
    icon: "arrows-v",
    placeholder: "the first measurement",
    advanced: true,
    hint: "One, several with commas between them, or * for every measurement.",
  }),
  expects: "a column's name or number, a list of them, or *",
  schema: v.union([
    columnName,
    v.pipe(
      v.array(columnName),
      v.nonEmpty(),
      v.transform((names) => names.join("\n")),
    ),
  ]),
};

/** Spread these into a spec's settings, and hand the settings to `readSignal` or `gather`. */
export const tableFields = {
  xColumn: text({
    label: "X column",
    icon: "arrows-h",
    placeholder: "the time",
    advanced: true,
    hint: "For CSV and rows: a name, a number from 1, or none for evenly spaced samples.",
  }),
  yColumn: yColumnField,
  xUnit: choice({
    label: "Unit of x",
    icon: "clock-o",
    options: { ns: "ns", us: "µs", ms: "ms", s: "seconds", min: "minutes", h: "hours", d: "days" },
    placeholder: "Detect",
    advanced: true,
    hint: "For points whose x is a plain number. Hertz depend on it.",
  }),
  decimal: choice({
    label: "Decimal separator",
    icon: "calculator",
    options: { point: "Point: 1,234.5", comma: "Comma: 1.234,5" },
    placeholder: "Detect",
    advanced: true,
  }),
  dateOrder: choice({
    label: "Date order",
    icon: "calendar",
    options: {
      "day-first": "Day first: 31/01/2024",
      "month-first": "Month first: 01/31/2024",
      "year-first": "Year first: 24/01/31",
    },
    placeholder: "Detect",
    advanced: true,
  }),
  timeZone: timeZoneField,
  skipLines: choice({
    label: "Stray lines",
    icon: "eraser",
    options: { few: "Skip a few", any: "Skip any number", none: "Refuse the table" },
    default: "few",
    advanced: true,
    hint: "Lines among the data that cannot be read. Those skipped are counted in msg.readAs.",
  }),
};

/** By convention its name is `sampleRate`. */
export const sampleRateField = number({
  label: "Sample rate",
  icon: "tachometer",
  unit: "Hz",
  above: 0,
  placeholder: "from the input",
  advanced: true,
  hint: "For arrays and readings that come without msg.sampleRate.",
});

/** By convention its name is `output`. */
export const outputField = choice({
  label: "Output",
  icon: "sign-out",
  options: {
    same: "Same shape as the input",
    samples: "Array of numbers",
    points: "Points: [{x, y}]",
    pairs: "Pairs: [[x, y]]",
    columns: "Columns: {x: [], y: []}",
    rows: "Rows: [{time, name, …}]",
    csv: "CSV text",
    wav: "WAV file",
  },
  default: "same",
  advanced: true,
});
