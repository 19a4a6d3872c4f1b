// The settings of every node that reads or writes signals. Bundled into the editor, so it uses nothing of Node.
import { choice, number, text } from "./fields";

/** Spread these into a spec's settings, and hand the settings to `readSignal` or `gather`. */
export const tableFields = {
  xColumn: text({
    label: "X column",
    placeholder: "the time, or the first",
    advanced: true,
    hint: "For CSV and rows: a name, or a number from 1.",
  }),
  yColumn: text({ label: "Y column", placeholder: "the first other with numbers", advanced: true }),
  xUnit: choice({
    label: "Unit of x",
    options: { us: "µs", ms: "ms", s: "seconds", min: "minutes", h: "hours", d: "days" },
    placeholder: "Detect",
    advanced: true,
    hint: "For points whose x is a plain number. Hertz depend on it.",
  }),
  decimal: choice({
    label: "Decimal separator",
    options: { point: "Point: 1,234.5", comma: "Comma: 1.234,5" },
    placeholder: "Detect",
    advanced: true,
  }),
  dateOrder: choice({
    label: "Date order",
    options: { "day-first": "Day first: 31/01/2024", "month-first": "Month first: 01/31/2024" },
    placeholder: "Detect",
    advanced: true,
  }),
  timeZone: choice({
    label: "Time zone",
    options: { local: "Local", utc: "UTC" },
    default: "local",
    advanced: true,
    hint: "For times that do not name theirs.",
  }),
};

/** By convention its name is `sampleRate`. */
export const sampleRateField = number({
  label: "Sample rate",
  unit: "Hz",
  above: 0,
  placeholder: "from the input",
  advanced: true,
  hint: "For arrays and readings that come without msg.sampleRate.",
});

/** By convention its name is `output`. */
export const outputField = choice({
  label: "Output",
  options: {
    same: "Same shape as the input",
    samples: "Array of numbers",
    points: "Points: [{x, y}]",
    pairs: "Pairs: [[x, y]]",
    columns: "Columns: {x: [], y: []}",
    wav: "WAV file",
  },
  default: "same",
  advanced: true,
});
