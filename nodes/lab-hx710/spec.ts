import { PHYSICAL_UNITS } from "../../src/device/hx71x/units";
import { choice, config, flag, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

type Settings = Record<string, unknown>;

const units: Record<string, string> = {
  ...Object.fromEntries(PHYSICAL_UNITS.map((unit) => [unit, unit])),
  mV: "mV at the bridge",
  "mV/V": "mV/V at the bridge",
  counts: "counts",
};
// A stream's filters and scale must not change from one line to the next, so no message sets any of these.
const fixed = true;
const folded = { fixed, advanced: true };
const isLoadCell = ({ preset }: Settings): boolean => preset === "load-cell";

export default describeNode({
  type: "lab-hx710",
  title: "HX710 HX711 scale",
  group: "device",
  outputs: ["readings", "events"],
  settings: {
    port: config("lab-serial-port", { label: "Port", hint: "Choose none where the lines arrive as messages." }),
    chip: choice({
      label: "Chip",
      options: { HX710A: "HX710A", HX710B: "HX710B", HX711: "HX711" },
      default: "HX710B",
      fixed,
    }),
    unit: choice({ label: "Unit", options: units, placeholder: "As calibrated", fixed }),
    preset: choice({
      label: "Nominal scale",
      options: { MPS20N0040D: "40 kPa board, MPS20N0040D (nominal)", "load-cell": "Load cell (nominal)" },
      placeholder: "None: counts until calibrated",
      hint: "A guess from the sensor's type, which can be far off. A calibration replaces it.",
      fixed,
    }),
    capacity: number({ label: "Rated load", unit: "kg", default: 5, above: 0, fixed, when: isLoadCell }),
    sensitivity: number({ label: "Rated output", unit: "mV/V", default: 1, above: 0, fixed, when: isLoadCell }),
    referenceVoltage: number({
      label: "Reference",
      unit: "V",
      default: 5,
      above: 0,
      max: 6,
      hint: "Measure it across the bridge. Many HX711 boards give about 4.3 V.",
      fixed,
      when: ({ unit }) => unit === "mV",
    }),
    mode: choice({
      label: "Mode",
      options: {
        "10Hz": "Bridge, 10 Hz",
        "40Hz": "Bridge, 40 Hz",
        temperature: "Temperature",
        supply: "Supply, DVDD − AVDD",
        A128: "Channel A, gain 128",
        A64: "Channel A, gain 64",
        B32: "Channel B, gain 32",
      },
      placeholder: "As the board is set",
      hint: "labkit's firmware is switched to it. For another sketch, say what that uses.",
      ...folded,
    }),
    encoding: choice({
      label: "Encoding",
      options: {
        signed: "Signed",
        "offset-binary": "Offset binary: zero is 8388608",
        unsigned: "Unsigned: −1 is 16777215",
      },
      default: "signed",
      hint: "How your own sketch prints counts.",
      ...folded,
    }),
    field: text({
      label: "Field",
      placeholder: "The likeliest",
      hint: "Where a line has several numbers: a label, or a position from 1.",
      valid: { test: (field) => !/^\s*(0+|-\d+)\s*$/.test(field), expects: "a label, or a position from 1" },
      ...folded,
    }),
    framing: choice({
      label: "A message holds",
      options: { lines: "Whole lines", stream: "Any piece of a stream" },
      default: "lines",
      when: ({ port }) => !port,
      ...folded,
    }),
    topic: text({ label: "Topic", placeholder: "None", when: ({ port }) => Boolean(port), ...folded }),
    rejectSpikes: flag({ label: "Reject spikes", default: true, ...folded }),
    average: number({ label: "Average", unit: "readings", default: 1, min: 1, max: 10_000, integer: true, ...folded }),
    maxRate: number({ label: "Send at most", unit: "per s", placeholder: "Every reading", above: 0, ...folded }),
    stableReadings: number({
      label: "Stable over",
      unit: "readings",
      default: 10,
      min: 2,
      max: 1000,
      integer: true,
      ...folded,
    }),
    stableBand: number({
      label: "Stable within",
      placeholder: "The sensor's noise",
      hint: "Highest less lowest, in the unit of the readings.",
      above: 0,
      ...folded,
    }),
    curve: choice({
      label: "Through points",
      options: { line: "Best straight line", segments: "From point to point" },
      default: "line",
      ...folded,
    }),
  },
  label: ({ chip, unit }) => (unit ? `${chip} ${unit}` : chip),
});
