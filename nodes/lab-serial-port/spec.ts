import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, flag, number, text } from "../../src/runtime/settings/fields";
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
      icon: "flask",
      default: false,
      fixed: true,
      hint: "A made-up sensor in place of the port, to try flows without hardware.",
    }),
    simulation: choice({
      label: "Sensor",
      icon: "balance-scale",
      options: {
        pressure: "Pressure board with puffs",
        scale: "5 kg kitchen scale",
        beehive: "Beehive on a 100 kg cell",
      },
      default: "pressure",
      fixed: true,
      when: ({ simulate }) => Boolean(simulate),
    }),
    path: text({ label: "Port", icon: "usb", placeholder: "/dev/ttyUSB0 or COM3", fixed: true, required: when, when }),
    baudRate: number({
      label: "Baud rate",
      icon: "tachometer",
      default: 9600,
      initial: 115_200,
      min: 50,
      max: 12_000_000,
      integer: true,
      hint: "As in the sketch's Serial.begin(). labkit's HX710 firmware uses 115200.",
      when,
    }),
    findBaudRate: flag({
      label: "Find the rate",
      icon: "search",
      default: false,
      initial: true,
      fixed: true,
      hint: "Where this rate gives no readable text, try the other usual ones.",
      when,
    }),
    resetBoard: flag({
      label: "Restart board",
      icon: "power-off",
      default: true,
      fixed: true,
      hint: "Most Arduinos restart when the port is opened again. Untick this for a sketch that tares as it starts.",
      when,
    }),
    usbId: text({
      label: "USB identity",
      icon: "id-card-o",
      placeholder: "That of the first adapter opened",
      fixed: true,
      hint: "Set by a click in the list. The adapter is found by it when its port has another name.",
      advanced: true,
      when,
    }),
    silenceTimeout: duration({
      label: "Silent after",
      icon: "clock-o",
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
      icon: "refresh",
      default: false,
      fixed: true,
      hint: "This restarts most Arduinos, so a sketch that tares as it starts loses its zero.",
      advanced: true,
      when,
    }),
  },
  label({ simulate, simulation, path, baudRate, findBaudRate }) {
    if (simulate) return `SIMULATED ${simulation === "pressure" ? "sensor" : simulation}`;
    return path && !findBaudRate ? `${path}, ${baudRate} baud` : (path ?? "");
  },
});
