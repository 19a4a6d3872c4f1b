import { partOptions } from "../../src/device/avr/parts";
import { MAX_DIVIDER } from "../../src/device/avr/timer";
import { choice, number } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-avr-timer",
  title: "AVR timer",
  group: "device",
  outputs: ["timer settings and C code"],
  settings: {
    part: choice({ label: "Part", icon: "microchip", options: partOptions(), default: "ATmega328P" }),
    clock: number({ label: "Clock", icon: "clock-o", unit: "Hz", default: 16_000_000, min: 1, max: 100_000_000 }),
    frequency: number({ label: "Frequency", icon: "signal", unit: "Hz", default: 1000, above: 0 }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { interrupt: "Interrupt", "square-wave": "Square wave on the timer's pin" },
      default: "interrupt",
    }),
    timer: choice({
      label: "Timer",
      icon: "hourglass-half",
      options: { Timer1: "Timer1 (classic, 16 bits)", Timer2: "Timer2 (classic, 8 bits)", TCA: "TCA (modern)" },
      placeholder: "The part's 16-bit timer",
    }),
    maxDivider: number({
      label: "Largest divider",
      icon: "filter",
      default: MAX_DIVIDER,
      min: 1,
      max: MAX_DIVIDER,
      integer: true,
      advanced: true,
      hint: "The software divider counts interrupts. 1 leaves all dividing to the hardware.",
    }),
  },
  label: ({ part, frequency }) => `${part} timer ${frequency} Hz`,
});
