import { duration } from "../../src/runtime/settings/duration-fields";
import { flag, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const when = ({ simulate }: Record<string, unknown>): boolean => !simulate;

export default describeNode({
  type: "lab-serial-port",
  title: "serial port",
  group: "config",
  outputs: [],
  settings: {
    simulate: flag({
      label: "Simulate",
      default: false,
      fixed: true,
      hint: "A made-up pressure sensor in place of the port, to try flows without hardware.",
    }),
    path: text({ label: "Port", placeholder: "/dev/ttyUSB0 or COM3", required: true, when }),
    baudRate: number({
      label: "Baud rate",
      default: 9600,
      min: 50,
      max: 12_000_000,
      integer: true,
      hint: "As in the sketch's Serial.begin(). labkit's HX710 firmware uses 115200.",
      when,
    }),
    silenceTimeout: duration({
      label: "Silent after",
      unit: "s",
      default: 10,
      min: 0,
      max: 86_400,
      hint: "Report a device that sends nothing for this long; 0 for never.",
      advanced: true,
      when,
    }),
    reopenWhenSilent: flag({
      label: "Reopen if silent",
      default: false,
      fixed: true,
      hint: "This restarts most Arduinos, so a sketch that tares as it starts loses its zero.",
      advanced: true,
      when,
    }),
  },
  label: ({ simulate, path, baudRate }) => (simulate ? "SIMULATED sensor" : path ? `${path}, ${baudRate} baud` : ""),
});
