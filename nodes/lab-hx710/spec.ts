import { PHYSICAL_UNITS } from "../../src/device/hx71x/units";
import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, flag, localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

type Settings = Record<string, unknown>;

const MAX_CELLS = 16;

const physicalUnits: Record<string, string> = Object.fromEntries(PHYSICAL_UNITS.map((unit) => [unit, unit]));
const units: Record<string, string> = {
  ...physicalUnits,
  mV: "mV at the bridge",
  "mV/V": "mV/V at the bridge",
  counts: "counts",
};
// A stream's filters and scale must not change from one line to the next, so no message sets any of these.
const fixed = true;
const folded = { fixed, advanced: true };
const isLoadCell = ({ preset }: Settings): boolean => preset === "load-cell";

const hasPort = ({ port, spiDevice }: Settings): boolean => Boolean(port) || Boolean(spiDevice);
const readsLines = ({ port, spiDevice }: Settings): boolean => Boolean(port) || !spiDevice;
const FIELD = { test: (field: string) => !/^\s*(0+|-\d+)\s*$/.test(field), expects: "a label, or a position from 1" };

export function cellNames(list: string): string[] {
  return list.split(",").map((name) => name.trim());
}

function isCellList(list: string): boolean {
  const names = cellNames(list);
  const isName = (name: string): boolean => name !== "" && FIELD.test(name);
  return names.length >= 2 && names.length <= MAX_CELLS && names.every(isName) && new Set(names).size === names.length;
}

export default describeNode({
  type: "lab-hx710",
  title: "HX710 HX711 scale",
  group: "device",
  outputs: ["readings", "events"],
  settings: {
    port: config("lab-serial-port", {
      label: "Port",
      icon: "usb",
      hint: "Choose none for SPI, or where the readings arrive as messages.",
    }),
    spiDevice: localPath({
      label: "SPI device",
      icon: "plug",
      placeholder: "None, or such as /dev/spidev0.0",
      hint: "For a chip wired to a Raspberry Pi: its clock to MOSI, its data to MISO.",
      fixed,
      when: ({ port }) => !port,
    }),
    chip: choice({
      label: "Chip",
      icon: "microchip",
      options: { HX710A: "HX710A", HX710B: "HX710B", HX711: "HX711" },
      default: "HX710B",
      fixed,
    }),
    unit: choice({ label: "Unit", icon: "balance-scale", options: units, placeholder: "As calibrated", fixed }),
    preset: choice({
      label: "Nominal scale",
      icon: "tag",
      options: { MPS20N0040D: "40 kPa board, MPS20N0040D (nominal)", "load-cell": "Load cell (nominal)" },
      placeholder: "None: counts until calibrated",
      hint: "A guess from the sensor's type, which can be far off. A calibration replaces it.",
      fixed,
    }),
    capacity: number({ label: "Rated load", icon: "cube", unit: "kg", default: 5, above: 0, fixed, when: isLoadCell }),
    sensitivity: number({
      label: "Rated output",
      icon: "bolt",
      unit: "mV/V",
      default: 1,
      above: 0,
      fixed,
      when: isLoadCell,
    }),
    referenceVoltage: number({
      label: "Bridge supply",
      icon: "battery-full",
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
      icon: "sliders",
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
      icon: "code",
      options: {
        signed: "Signed",
        "offset-binary": "Offset binary: zero is 8388608",
        unsigned: "Unsigned: −1 is 16777215",
      },
      default: "signed",
      hint: "How your own sketch prints counts.",
      when: readsLines,
      ...folded,
    }),
    field: text({
      label: "Field",
      icon: "crosshairs",
      placeholder: "The likeliest",
      hint: "Where a line has several numbers: a label, or a position from 1.",
      valid: FIELD,
      when: readsLines,
      fixed,
    }),
    inputUnit: choice({
      label: "Input unit",
      icon: "sign-in",
      options: physicalUnits,
      placeholder: "Counts",
      hint: "For a sketch or an ESP that sends a weight or pressure with no unit.",
      when: readsLines,
      ...folded,
    }),
    cells: text({
      label: "Cells to add",
      icon: "th-large",
      placeholder: "None, or such as 1, 2, 3, 4",
      hint: "The labels, positions or topics of the cells under one platform.",
      valid: { test: isCellList, expects: `2 to ${MAX_CELLS} different labels, positions or topics, parted by commas` },
      when: readsLines,
      ...folded,
    }),
    firstCell: flag({
      label: "First of several",
      icon: "list-ol",
      default: true,
      initial: false,
      hint: "Where a line has Load_cell 1 and Load_cell 2, read the first instead of asking which.",
      when: readsLines,
      ...folded,
    }),
    temperatureField: text({
      label: "Temperature field",
      icon: "thermometer-half",
      placeholder: "The only temperature",
      hint: "The label or position of the temperature to compensate for.",
      valid: FIELD,
      when: readsLines,
      ...folded,
    }),
    temperatureTopic: text({
      label: "Temperature topic",
      icon: "thermometer-half",
      placeholder: "None",
      hint: "A message with this topic holds the temperature, and no reading.",
      ...folded,
    }),
    framing: choice({
      label: "Framing",
      icon: "scissors",
      options: { lines: "A message holds whole lines", stream: "A message holds any piece of a stream" },
      default: "lines",
      when: (settings) => !hasPort(settings),
      ...folded,
    }),
    topic: text({
      label: "Topic",
      icon: "tasks",
      placeholder: "None",
      when: (settings) => hasPort(settings) || Boolean(settings.cells),
      ...folded,
    }),
    rejectSpikes: flag({ label: "Reject spikes", icon: "filter", default: true, ...folded }),
    maxSpikeWait: duration({
      label: "Longest wait",
      icon: "hourglass-half",
      unit: "s",
      default: 5,
      min: 0,
      hint: "A jump waits for the next reading to bear it out, unless readings are further apart than this.",
      when: ({ rejectSpikes }) => Boolean(rejectSpikes),
      ...folded,
    }),
    median: number({
      label: "Median",
      icon: "sort-amount-asc",
      unit: "readings",
      default: 1,
      min: 1,
      max: 99,
      integer: true,
      hint: "5 removes two glitches in a row, and the top of any peak as short.",
      ...folded,
    }),
    average: number({
      label: "Average",
      icon: "area-chart",
      unit: "readings",
      default: 1,
      min: 1,
      max: 10_000,
      integer: true,
      ...folded,
    }),
    decimals: number({
      label: "Round to",
      icon: "calculator",
      unit: "decimals",
      placeholder: "No rounding",
      min: 0,
      max: 9,
      integer: true,
      ...folded,
    }),
    maxRate: number({
      label: "Send at most",
      icon: "tachometer",
      unit: "per s",
      placeholder: "Every reading",
      above: 0,
      ...folded,
    }),
    stableReadings: number({
      label: "Stable over",
      icon: "anchor",
      unit: "readings",
      default: 10,
      min: 2,
      max: 1000,
      integer: true,
      ...folded,
    }),
    stableBand: number({
      label: "Stable within",
      icon: "arrows-v",
      placeholder: "The sensor's noise at rest",
      hint: "Highest less lowest, in the unit of the readings.",
      above: 0,
      ...folded,
    }),
    zeroTracking: number({
      label: "Zero tracking",
      icon: "dot-circle-o",
      placeholder: "Off",
      hint: "The most drift to take for zero, in the unit of the readings. A load that creeps past it is shown in full.",
      above: 0,
      ...folded,
    }),
    curve: choice({
      label: "Calibration curve",
      icon: "line-chart",
      options: { line: "Best straight line", segments: "From point to point" },
      default: "line",
      ...folded,
    }),
  },
  label: ({ chip, unit }) => (unit ? `${chip} ${unit}` : chip),
});
